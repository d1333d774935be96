"""Games given coalition by coalition: as a table, or as Corollary 3's sum of small tables."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import combinations, count
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from ..engine.arrays import Exact, Flags, Floats
from ..engine.enumeration.tally import enumeration_work, tally
from ..engine.forms import Form
from ..engine.runtime.run import Run
from ..engine.scaled import Scaled
from ..engine.workload import Workload
from ..errors import AgentError, InputError
from ..inputs.coalitions import by_coalition, labelled_values, named_coalitions, warn_of_unread_labels
from ..inputs.names import listed_agents, positions_of, unknown_name
from ..inputs.numbers import Number, Numbers, as_list, as_sequence, shown
from .base import BaseGame
from .description import Description
from .game import Game, SumGame

if TYPE_CHECKING:
    import pandas


def table_form(agents: int, table: Numbers, run: Run, exact: bool) -> Form:
    """The form of a game whose values are listed in binary order."""
    in_floats = not exact and table.floats_suffice
    counts, unit, rounding = Scaled.of_floats(table.floats) if in_floats else Scaled.of(table.exact_within(run), run)
    return tally(agents, [counts], unit, run, rounding)


def members_of(mask: int, names: Sequence[Hashable]) -> list[Hashable]:
    """The names of the agents whose bits are set."""
    return [name for bit, name in enumerate(names) if mask >> bit & 1]


def checked_table(values: Any, names: Sequence[Hashable]) -> Numbers:
    """Check the values of all coalitions, which are in binary order. An error names the coalition at fault."""
    try:
        return Numbers(values, "value", range(len(values)))
    except AgentError as error:
        raise InputError(f"coalition {shown(members_of(error.position, names))}: {error.cause}") from None


class TableGame(Game):
    """A game that lists the value of every coalition.

    ::

        v(S) = values[S]

    Only the empty coalition may be left out, and is then worth 0.

    Parameters
    ----------
    values : dict, pandas.Series, data frame or iterable of numbers
        The values by coalition, or as a vector. A coalition is a tuple or frozenset of names, or a text such as
        ``"a+b"`` or ``"{a, b}"``. A Series has the coalitions as its index, and a data frame as a column.
    agents : int or iterable of hashable, optional
        The agents' names in order. By default they stand in order of first appearance, or go by position.
    order : {"binary", "size"}, optional
        The order of a vector, which must be stated: ∅, 1, 2, 12, 3, 13, 23, 123, or ∅, 1, 2, 3, 12, 13, 23, 123 as in
        R's CoopGame.

    References
    ----------
    Shapley, A Value for n-Person Games, Contributions to the Theory of Games II, 1953.

    Examples
    --------
    >>> import knapshap as ks
    >>> ks.TableGame(values={"a": 1, "b": 2, "a+b": 4}).value(["a", "b"])
    4.0
    >>> ks.TableGame(values=[0, 0, 0, 60, 48, 36, 72], order="size", agents=["x", "y", "z"]).value(["x", "z"])
    48.0
    """

    def __init__(
        self,
        *,
        values: Mapping[Any, Number] | Iterable[Number] | pandas.DataFrame,
        agents: int | Iterable[Hashable] | None = None,
        order: Literal["binary", "size"] | None = None,
    ) -> None:
        if isinstance(values, Mapping) and order is not None:
            raise InputError("a dict of coalitions has no order; leave that argument out")
        names = None if agents is None else listed_agents(agents)
        if (pairs := labelled_values(values)) is None:
            table = self._from_vector(as_sequence(values, "the values"), names, order)
        else:
            try:
                table = self._from_pairs(named_coalitions(pairs, names or ()), names)
            except InputError as error:
                if order is None:
                    raise
                table = self._from_vector([value for _, value in pairs], names, order)
                if _labelled_table(values) not in (None, checked_table(table, self._names).exact):
                    raise
                warn_of_unread_labels(error, order)
        self._table = checked_table(table, self._names)

    def _from_pairs(self, pairs: list[tuple[Any, Any]], agents: Any) -> list[Any]:
        if agents is None:  # A frozenset is sorted, since its own order changes from run to run.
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
            agents = f"the {len(self)} agents {shown(list(self._names))}"
            raise InputError(f"coalition {shown(missing)} has no value; every coalition of {agents} needs one")
        return [table[mask] for mask in range(len(table))]

    def _from_vector(self, vector: Any, agents: Any, order: str | None) -> Any:
        if order not in ("binary", "size"):
            orders = 'order="binary" (1, 2, 12, 3, ...) or order="size" (1, 2, 3, 12, ...)'
            raise InputError(f"a vector needs its order stated: {orders}")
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
        """The values are at hand, so each is estimated at the few nanoseconds of an array lookup."""
        return Workload(enumeration_work(len(self), 5), evaluation=200 + 10 * len(self), enumerate_first=True)

    def _describe(self) -> Description[BaseGame]:
        return Description("what the table gives for it")

    def _data(self) -> dict[str, Any]:
        return {"agents": list(self._names), "order": "binary", "values": self._table.exact}


class MultiIssueGame(SumGame):
    """A sum of small tables, each about some of the agents.

    ::

        v(S) = Σ v_t(S ∩ C_t),  over the issues t, where issue t concerns the agents C_t

    Parameters
    ----------
    agents : int or iterable of hashable
        The agents' names, which must differ, or how many agents there are.
    issues : iterable of TableGame or dict
        The table of each issue, or the values by coalition from which a `TableGame` is made.

    References
    ----------
    Conitzer and Sandholm, Computing Shapley Values, Manipulating Value Division Schemes, and Checking Core Membership
    in Multi-Issue Domains, AAAI 2004.

    Examples
    --------
    >>> import knapshap as ks
    >>> issues = [{"a": 1}, {"b": 0, "c": 0, "b+c": 5}]
    >>> ks.MultiIssueGame(agents=["a", "b", "c"], issues=issues).value(["b", "c"])
    5.0
    """

    def __init__(self, *, agents: int | Iterable[Hashable], issues: Iterable[TableGame | Mapping[Any, Number]]) -> None:
        names, tables = listed_agents(agents), []
        known = set(names)
        for number, issue in enumerate(as_list(issues, "the issues"), 1):
            try:
                if isinstance(issue, TableGame):
                    tables.append(issue)
                elif (pairs := labelled_values(issue)) is not None:
                    tables.append(TableGame(values=by_coalition(named_coalitions(pairs, known))))
                else:
                    raise InputError(f"expected a TableGame or a dict of coalitions, not {shown(issue)}")
                for name in tables[-1].names:
                    if name not in known:
                        raise InputError(unknown_name(name, names))
            except InputError as error:
                raise InputError(f"issue {number}: {error}") from None
        self._tables = tables
        super().__init__([(1, table) for table in tables], names)

    def _data(self) -> dict[str, Any]:
        return {"agents": list(self._names), "issues": [table._data() for table in self._tables]}


def _labelled_table(values: Any) -> list[Exact] | None:
    """The values in binary order as their labels alone give them, if those are the coalitions of any agents."""
    try:
        return TableGame(values=values)._table.exact
    except InputError:
        return None
