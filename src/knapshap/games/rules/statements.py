"""The rules that users give to a knapsack or top-k game."""

import re
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, cast

import numpy as np

from ...engine.arrays import Exact
from ...errors import InputError
from ...inputs.numbers import Number, as_list, non_negative, shown, whole_number
from ...inputs.unions import as_label

ANY = "*"
"""The label of a slot that takes any agent."""


class Rule:
    """The base of all rules. A rule speaks of agents by name, and is checked against them when the game is made."""


class ByLabel(Rule):
    """A rule with a number for the selected agents of each label."""

    def __init__(self, limits: dict[Hashable, Exact], by: Any, column: str | None) -> None:
        """In `limits`, the key None holds the limit of every label that has none of its own."""
        heading = getattr(by, "name", None) if column is None else column
        self._limits, self._column = limits, None if heading is None else str(heading)
        self._labels: list[list[Hashable]] | dict[Hashable, list[Hashable]] | None = None
        if isinstance(by, Mapping):
            self._labels = {name: self._labels_in(cell) for name, cell in by.items()}
        elif by is not None:
            self._labels = [self._labels_in(cell) for cell in as_list(by, "the labels")]
        elif set(limits) - {None}:
            raise InputError("a limit for each label needs the agents' labels too, as by=[...]")
        self._by = by if hasattr(by, "iloc") else None  # A pandas column is kept so that its index can be checked.

    def __repr__(self) -> str:
        limits = {label: limit if isinstance(limit, int) else float(limit) for label, limit in self._limits.items()}
        limit = limits[None] if set(limits) == {None} else limits
        return f"<{type(self).__name__} {limit!r}{'' if self._labels is None else ' by ' + (self._column or 'label')}>"

    @staticmethod
    def _labels_in(cell: Any) -> list[Hashable]:
        """One agent's labels. A tuple is a single label, so that two columns can be zipped into one."""
        cells = sorted(cell, key=repr) if isinstance(cell, set | frozenset) else cell
        labels = [as_label(each, "a label") for each in (cells if isinstance(cells, list | np.ndarray) else [cells])]
        return [label for label in dict.fromkeys(labels) if label is not None]


class Cap(ByLabel):
    """The rule that at most so many agents are selected: in all, or with the same label.

    Parameters
    ----------
    limit : int or dict
        The most agents. With `by`, it holds for each label. A dict gives labels their own limits, and its key None
        gives that of all other labels, which otherwise have none. A key that no agent has as a label is an error.
    by : iterable or mapping, optional
        Each agent's label, in order or by name. An agent may have a list of labels, and then counts towards each. One
        whose label is None or blank is not limited.
    column : str, optional
        What the labels are, such as "club", for messages and results. By default it is the name of a pandas column.

    Examples
    --------
    >>> import knapshap as ks
    >>> rules = [ks.Cap(1, by=["north", "north", "south"])]
    >>> ks.TopKGame(values=[9, 7, 4], k=2, rules=rules).best_selection()
    (0, 2)
    """

    def __init__(
        self, limit: int | Mapping[Any, int], by: Iterable[Any] | None = None, *, column: str | None = None
    ) -> None:
        super().__init__({label: whole_number(each, "a cap") for label, each in _by_label(limit)}, by, column)


class SubBudget(ByLabel):
    """The rule that the selected agents with the same label cost at most so much.

    Parameters
    ----------
    limit : number or dict
        The budget of each label. A dict gives labels their own budgets, as for `Cap`.
    by : iterable or mapping
        Each agent's label, as for `Cap`. An agent with several labels counts in full towards each.
    column : str, optional
        What the labels are, as for `Cap`.
    cost : str, optional
        The label of the costs that are limited. A game with several budgets needs it.

    Examples
    --------
    >>> import knapshap as ks
    >>> rules = [ks.SubBudget({"parks": 5}, by=["parks", "parks", "roads"])]
    >>> ks.KnapsackGame(costs=[3, 4, 5], values=[6, 7, 2], budget=9, rules=rules).best_selection()
    (1, 2)
    """

    def __init__(
        self,
        limit: Number | Mapping[Any, Number],
        by: Iterable[Any],
        *,
        column: str | None = None,
        cost: str | None = None,
    ) -> None:
        if by is None:
            raise InputError("a sub-budget needs the agents' labels, as by=[...]")
        super().__init__({label: non_negative(each, "a sub-budget") for label, each in _by_label(limit)}, by, column)
        self._cost = None if cost is None else str(cost)


class Minimum(ByLabel):
    """The rule that at least so many agents are selected: in all, or with the same label.

    A small coalition may be unable to meet a minimum. So a coalition first takes its mandatory agents, then comes as
    close to the minimums as it can, counted as the total of missing agents, and then earns the most. An agent that a
    minimum forces in can push better ones out, and get a negative share. All agents together must be able to meet
    every minimum. For "exactly one", give a `Cap` too.

    Parameters
    ----------
    limit : int or dict
        The fewest agents. With `by`, it holds for each label. A dict gives labels their own minimums, as for `Cap`.
    by : iterable or mapping, optional
        Each agent's label, as for `Cap`. An agent with several labels counts towards each.
    column : str, optional
        What the labels are, as for `Cap`.

    Examples
    --------
    >>> import knapshap as ks
    >>> rules = [ks.Minimum({"south": 1}, by=["north", "south"])]
    >>> ks.shapley(ks.TopKGame(values=[9, 1], k=1, names=["shop", "clinic"], rules=rules))
    <Result shapley, exact: {'shop': 4.5, 'clinic': -3.5}>
    """

    def __init__(
        self, limit: int | Mapping[Any, int], by: Iterable[Any] | None = None, *, column: str | None = None
    ) -> None:
        super().__init__({label: whole_number(each, "a minimum") for label, each in _by_label(limit)}, by, column)


class Slots(ByLabel):
    """The rule that each selected agent fills one place, in a slot that takes one of its labels.

    Places may stay empty, unless a `Minimum` asks for as many agents as there are places. An agent that fits no slot is
    never selected.

    Parameters
    ----------
    places : dict
        The number of places in each slot. A key has the labels that the slot takes, as a tuple or as a text such as
        ``"PG/SG"``. The key ``"*"`` takes any agent. A label that no agent has is an error.
    by : iterable or mapping
        Each agent's labels, in order or by name: a list, a tuple, or a text that separates them by ``/``, ``;`` or
        ``,``.
    column : str, optional
        What the labels are, as for `Cap`.

    References
    ----------
    Hall, On Representatives of Subsets, Journal of the London Mathematical Society 10, 1935.

    Examples
    --------
    >>> import knapshap as ks
    >>> rules = [ks.Slots({"guard": 1, "centre": 1, "*": 1}, by=["guard", "guard", "guard", "guard/centre"])]
    >>> ks.TopKGame(values=[9, 8, 7, 2], k=3, rules=rules).best_selection()
    (0, 1, 3)
    """

    def __init__(self, places: Mapping[Any, int], by: Iterable[Any], *, column: str | None = None) -> None:
        if not hasattr(places, "items") or not len(places):
            raise InputError(
                f"slots are a dict from labels to numbers of places, such as {{'a/b': 2}}, not {shown(places)}"
            )
        if by is None:
            raise InputError("slots need the agents' labels, as by=[...]")
        counts: dict[Hashable, Exact] = {}
        for key, count in places.items():
            if not (labels := tuple(self._labels_in(key))):
                raise InputError(f"a slot needs a label, or {ANY!r} for any agent, unlike {shown(key)}")
            counts[labels] = counts.get(labels, 0) + whole_number(count, "a number of places")
        super().__init__(counts, by, column)

    @property
    def _slots(self) -> list[tuple[tuple[Hashable, ...], int]]:
        """Each slot's labels, and its number of places."""
        return [(cast(tuple[Hashable, ...], labels), int(count)) for labels, count in self._limits.items()]

    @staticmethod
    def _labels_in(cell: Any) -> list[Hashable]:
        labels = ByLabel._labels_in(list(cell) if isinstance(cell, tuple) else cell)
        parts = (split_labels(label) if isinstance(label, str) else [label] for label in labels)
        return list(dict.fromkeys(label for part in parts for label in part))


class NamingRule(Rule):
    """A rule about some agents that it names."""

    def __init__(self, *names: Hashable) -> None:
        for name in names:
            if not isinstance(name, Hashable):
                raise InputError(f"{type(self).__name__} takes each name as an argument, not {shown(name)}")
        self._names = [name.item() if isinstance(name, np.generic) else name for name in names]

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(map(repr, self._names))})"


class Requires(NamingRule):
    """The rule that an agent is selected only with all of some others.

    An agent with a negative value can then be selected, and can earn a share. Agents that require each other in a cycle
    are selected all or none.

    Parameters
    ----------
    name : hashable
        The agent.
    *needed : hashable
        Its prerequisites.

    Examples
    --------
    >>> import knapshap as ks
    >>> game = ks.TopKGame(values=[-2, 8], k=2, names=["road", "mill"], rules=[ks.Requires("mill", "road")])
    >>> ks.shapley(game)
    <Result shapley, exact: {'road': 3, 'mill': 3}>
    """

    def __init__(self, name: Hashable, *needed: Hashable) -> None:
        super().__init__(name, *needed)


class Conflict(NamingRule):
    """The rule that an agent is never selected with any of some others.

    Those others may still be selected with each other. For one option out of several, use a `Cap` of 1 by label.

    Parameters
    ----------
    name : hashable
        The agent.
    *others : hashable
        The agents that it excludes, and that exclude it.

    Examples
    --------
    >>> import knapshap as ks
    >>> ks.TopKGame(values=[9, 7, 4], k=3, rules=[ks.Conflict(0, 1, 2)]).best_selection()
    (1, 2)
    """

    def __init__(self, name: Hashable, *others: Hashable) -> None:
        super().__init__(name, *others)


class Mandatory(NamingRule):
    """The rule that an agent is selected whenever it, and all that it requires, are in the coalition.

    It can then push better agents out, and get a negative share. All mandatory agents must fit together.

    Parameters
    ----------
    *names : hashable
        The mandatory agents.

    Examples
    --------
    >>> import knapshap as ks
    >>> ks.shapley(ks.TopKGame(values=[9, 1], k=1, names=["shop", "drain"], rules=[ks.Mandatory("drain")]))
    <Result shapley, exact: {'shop': 4.5, 'drain': -3.5}>
    """


def _by_label(limit: Any) -> list[tuple[Hashable, Any]]:
    if not hasattr(limit, "items"):
        return [(None, limit)]
    pairs = [(as_label(label, "a label"), each) for label, each in limit.items()]
    if any(label is None and given is not None for (label, _), (given, _) in zip(pairs, limit.items(), strict=True)):
        raise InputError("a blank label has no limit; the key None gives the limit of all labels that are not listed")
    return pairs


def split_labels(text: str) -> list[str]:
    """The labels in a text that separates them by slashes, semicolons or commas."""
    return [label for part in re.split("[/;,]", text) if (label := part.strip())]
