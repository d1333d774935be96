"""Agents' names: any hashable values, by default the positions 0, 1, 2 and so on."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from difflib import get_close_matches
from typing import Any

import numpy as np

from ..errors import InputError
from .alignment import check_aligned
from .numbers import as_list, shown, whole_number


def agent_names(names: Any, count: int, *columns: Any) -> Sequence[Hashable]:
    """Distinct names for `count` agents. A repeated name gets a number each time it stands: ``Ana #1``, ``Ana #2``.

    Every game takes its names from here, and passes as `columns` its other arguments that have an entry for each
    agent, as the user gave them. They are checked to list the agents in one order.
    """
    names = list(names) if hasattr(names, "__next__") else names
    check_aligned(names, columns)
    if names is None:
        return range(count)
    listed = as_list(names, "the names")
    if len(listed) != count:
        raise InputError(f"there are {len(listed)} names for {count} agents")
    try:
        counts = Counter(listed)
    except TypeError as error:
        raise InputError(f"names must be hashable, such as text or numbers ({error})") from None
    if len(counts) < count:
        seen: Counter[Hashable] = Counter()
        for position, name in enumerate(listed):
            while counts[name] > 1 and listed[position] in counts:
                seen[name] += 1
                listed[position] = f"{name} #{seen[name]}"
    return tuple(listed)


def listed_agents(agents: Any, *columns: Any) -> Sequence[Hashable]:
    """As `agent_names`, for a game whose data refers to agents by name, so that a repeated name is an error.

    A number in place of the names stands for so many agents.
    """
    if isinstance(agents, int | np.integer) or getattr(agents, "shape", None) == ():
        return agent_names(None, whole_number(agents, "the number of agents"), *columns)
    listed = as_list(agents, "the agents")
    names = agent_names(agents if hasattr(agents, "equals") else listed, len(listed), *columns)
    if names != tuple(listed):
        raise InputError(f"agent {shown(Counter(listed).most_common(1)[0][0])} is listed more than once")
    return names


def unknown_name(name: Any, names: Iterable[Hashable]) -> str:
    """The message for a name that no agent has."""
    texts = {str(known): known for known in names}
    close = [text for text in texts if text.casefold().startswith(str(name).casefold())][:3]
    if not close and len(texts) < 10_000:
        close = get_close_matches(str(name), texts, n=3)
    hint = f"; did you mean {' or '.join(shown(texts[text]) for text in close)}?" if close else ""
    return f"no agent is named {shown(name)}{hint}"


def positions_of(coalition: Any, positions: Mapping[Hashable, int]) -> list[int]:
    """The positions of the agents with these names, rising, each once."""
    if isinstance(coalition, str | bytes) or not np.iterable(coalition):
        raise InputError(f"a coalition is a collection of names, such as [{shown(coalition)}]")
    found = set()
    for name in coalition:
        if isinstance(name, bool | np.bool_) and not isinstance(next(iter(positions), None), bool):
            raise InputError("a coalition is a collection of names, not of True and False")
        if not isinstance(name, Hashable) or name not in positions:
            raise InputError(unknown_name(name, positions))
        found.add(positions[name])
    return sorted(found)
