"""Checks the unions in which agents act."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ..errors import InputError
from .alignment import check_aligned
from .names import unknown_name
from .numbers import as_list, is_missing, shown


def union_labels(owners: Any, names: Sequence[Hashable]) -> list[Hashable]:
    """Each agent's union, which is None for an agent on its own.

    `owners` has each agent's label, in order or by name. Or it has each union's members, in a list or by label.
    """
    by_key = isinstance(owners, Mapping)
    entries = dict(owners) if by_key else dict(enumerate(as_list(owners, "the owners")))
    known = set(names)
    if entries and all(_lists_members(entry, known) for entry in entries.values()):
        return _by_name(((name, label) for label, members in entries.items() for name in members), names)
    if by_key:
        return _by_name(entries.items(), names)
    if len(entries) != len(names):
        raise InputError(f"there are {len(entries)} owners for {len(names)} agents")
    check_aligned(names, (owners,))
    return list(map(as_label, entries.values()))


def with_unowned(labels: Sequence[Hashable], names: Sequence[Hashable], unowned: str) -> list[Hashable]:
    """The agents' owners. If `unowned` is "separate", an agent with none becomes an owner under its own name."""
    if not isinstance(unowned, str) or unowned not in ("open", "separate"):
        raise InputError(f"unowned must be 'open' or 'separate', not {shown(unowned)}")
    owners, taken = list(labels), {None, *labels}
    for position, name in enumerate(names if unowned == "separate" else ()):
        if owners[position] is None:
            while as_label(name) in taken:
                name = f"{name} (no owner)"
            owners[position] = name
            taken.add(name)
    return owners


def _lists_members(entry: Any, names: set[Hashable]) -> bool:
    """A tuple may be a label too, so it counts as a list of members only if it holds the agents' names alone."""
    if isinstance(entry, tuple | frozenset):
        return all(isinstance(name, Hashable) and name in names for name in entry)
    return isinstance(entry, list | set | range | np.ndarray)


def _by_name(pairs: Iterable[tuple[Any, Any]], names: Sequence[Hashable]) -> list[Hashable]:
    known, labels = set(names), {}
    for name, label in pairs:
        if not isinstance(name, Hashable) or name not in known:
            raise InputError(f"the unions: {unknown_name(name, names)}")
        if name in labels:
            raise InputError(f"the unions list {shown(name)} more than once")
        labels[name] = as_label(label)
    if missing := [name for name in names if name not in labels]:
        raise InputError(f"the unions leave out {shown(missing[0])}; an agent on its own needs a union too, or None")
    return [labels[name] for name in names]


def as_label(owner: Any, what: str = "an owner") -> Hashable:
    """The label as a plain Python value, or None if it is blank or missing."""
    owner = owner.item() if isinstance(owner, np.generic) else owner
    if not isinstance(owner, Hashable):
        raise InputError(f"{what} must be hashable, such as text or a number, unlike {shown(owner)}")
    return None if is_missing(owner) or (isinstance(owner, str) and not owner.strip()) else owner
