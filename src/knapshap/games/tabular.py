"""Games given coalition by coalition: as a table, or as Corollary 3's sum of small tables."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import combinations, count
from typing import Any, Literal

import numpy as np

from ..engine.arrays import Exact, Flags, Floats
from ..engine.enumeration.tally import enumeration_work, tally
from ..engine.forms import Form
from ..engine.runtime.run import Run
from ..engine.scaled import Scaled
from ..engine.workload import Workload
from ..errors import AgentError, InputError
from ..inputs.names import listed_agents, positions_of, unknown_name
from ..inputs.numbers import Numbers, as_list, as_sequence, shown
from .interfaces import Savable
from .sums import SumGame


def table_form(agents: int, table: Numbers, run: Run, exact: bool) -> Form:
    counts, unit, rounding = (
        Scaled.of(table.exact) if exact or not table.floats_suffice else Scaled.of_floats(table.floats)
    )
    return tally(agents, [counts], unit, run, rounding)


def members_of(mask: int, names: Sequence[Hashable]) -> list[Hashable]:
    return [name for bit, name in enumerate(names) if mask >> bit & 1]


def checked_table(values: Any, names: Sequence[Hashable]) -> Numbers:
    """The values of all coalitions, in binary order."""
    try:
        return Numbers(values, "value", range(len(values)))
    except AgentError as error:
        raise InputError(f"coalition {shown(members_of(error.position, names))}: {error.cause}") from None


class TableGame(Savable):
    """A game that lists the value of every coalition. Only the empty one may be left out, and is then worth 0.

    `values` is a dict from tuples or frozensets of names to numbers, or a vector. A vector needs its `order`:
    ``"binary"`` (∅, 1, 2, 12, 3, 13, 23, 123) or ``"size"`` (∅, 1, 2, 3, 12, 13, 23, 123, as in R's CoopGame).

    >>> TableGame(values={("a",): 1, ("b",): 2, ("a", "b"): 4}).value(["a", "b"])
    4.0
    >>> TableGame(values=[0, 0, 0, 60, 48, 36, 72], order="size", agents=["x", "y", "z"]).value(["x", "z"])
    48.0
    """

    def __init__(self, *, values: Any, agents: Any = None, order: Literal["binary", "size"] | None = None) -> None:
        if isinstance(values, Mapping):
            if order is not None:
                raise InputError("a dict of coalitions has no order; leave that argument out")
            table = self._from_pairs(list(values.items()), agents)
        else:
            table = self._from_vector(as_sequence(values, "the values"), agents, order)
        self._table = checked_table(table, self._names)

    def _from_pairs(self, pairs: list[tuple[Any, Any]], agents: Any) -> list[Any]:
        pairs = [(key if isinstance(key, tuple | frozenset) else (key,), value) for key, value in pairs]
        if agents is None:  # the order within a frozenset changes from run to run
            ordered = (sorted(key, key=repr) if isinstance(key, frozenset) else key for key, _ in pairs)
            agents = list(dict.fromkeys(name for key in ordered for name in key))
        self._names = listed_agents(agents)
        table: dict[int, Any] = {}
        for key, value in pairs:
            mask = sum(1 << position for position in positions_of(key, self._positions))
            if mask in table:
                raise InputError(f"coalition {shown(list(key))} is given twice")
            table[mask] = value
        table.setdefault(0, 0)
        if len(table) < 1 << len(self):
            missing = members_of(next(mask for mask in count() if mask not in table), self._names)
            raise InputError(
                f"coalition {shown(missing)} has no value; every coalition of the {len(self)} agents needs one"
            )
        return [table[mask] for mask in range(len(table))]

    def _from_vector(self, vector: Any, agents: Any, order: str | None) -> Any:
        if order not in ("binary", "size"):
            raise InputError(
                'a vector needs its order stated: order="binary" (1, 2, 12, 3, ...) or order="size" (1, 2, 3, 12, ...)'
            )
        self._names = listed_agents(max((len(vector) + 1).bit_length() - 1, 0) if agents is None else agents)
        size = 1 << min(len(self), 64)
        if len(vector) not in (size, size - 1):
            raise InputError(f"{len(vector)} values are not those of {len(self)} agents' 2^{len(self)} coalitions")
        if len(vector) < size:
            vector = [0, *vector] if isinstance(vector, list) else np.insert(vector, 0, 0)
        if order == "binary":
            return vector
        bits = [1 << agent for agent in range(len(self))]
        places = np.argsort([sum(chosen) for members in range(len(self) + 1) for chosen in combinations(bits, members)])
        return [vector[place] for place in places] if isinstance(vector, list) else vector[places]

    def _value(self, members: Sequence[int], run: Run) -> Exact:
        return self._table.at(sum(1 << member for member in members))

    def _form(self, run: Run, exact: bool) -> Form:
        return table_form(len(self), self._table, run, exact)

    _enumerated = _form

    def _evaluate(self, coalitions: Flags, run: Run) -> Floats:
        return self._table.floats[coalitions @ (1 << np.arange(len(self)))]

    def _workload(self) -> Workload:
        return Workload(enumeration_work(len(self), 5), evaluation=200 + 10 * len(self), enumerate_first=True)

    def _data(self) -> dict[str, Any]:
        return {"agents": list(self._names), "order": "binary", "values": self._table.exact}


class MultiIssueGame(SumGame):
    """v(S) is the sum over issues of the issue's value for those members of S whom it concerns.

    Each issue is a `TableGame`, or a dict of coalitions from which one is made.

    >>> issues = [{("a",): 1}, {("b",): 0, ("c",): 0, ("b", "c"): 5}]
    >>> MultiIssueGame(agents=["a", "b", "c"], issues=issues).value(["b", "c"])
    5.0

    Conitzer and Sandholm, Computing Shapley Values, Manipulating Value Division Schemes, and Checking Core Membership
    in Multi-Issue Domains, AAAI 2004.
    """

    def __init__(self, *, agents: Any, issues: Iterable[TableGame | Mapping[Any, Any]]) -> None:
        names, tables = listed_agents(agents), []
        known = set(names)
        for number, issue in enumerate(as_list(issues, "the issues"), 1):
            try:
                if not isinstance(issue, TableGame | Mapping):
                    raise InputError(f"expected a TableGame or a dict of coalitions, not {shown(issue)}")
                tables.append(issue if isinstance(issue, TableGame) else TableGame(values=issue))
                for name in tables[-1].names:
                    if name not in known:
                        raise InputError(unknown_name(name, names))
            except InputError as error:
                raise InputError(f"issue {number}: {error}") from None
        self._tables = tables
        super().__init__([(1, table) for table in tables], names)

    def _data(self) -> dict[str, Any]:
        return {"agents": list(self._names), "issues": [table._data() for table in self._tables]}
