"""A game whose v(S) costs money: every call is counted, and none is made twice."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..engine.arrays import Exact, Flags, Floats, Ints, membership
from ..engine.enumeration.tally import check_size, table_coalitions
from ..engine.forms import Form
from ..engine.runtime.run import Run
from ..engine.workload import Workload
from ..errors import InputError
from ..inputs.numbers import Numbers
from .base import BaseGame
from .by_owner import by_owner
from .description import Description
from .forwarding import Forwarding
from .game import Game
from .sums import Combination
from .tabular import table_form

_ENTRY_BYTES = 300
"""A value with its key in a dictionary, and its copies in a table."""

_BATCH = 1024
"""So many entries of a table are asked for at a time."""


class Ledger:
    """The values that have been paid for. Whatever asks for more, it never makes more than `limit` calls."""

    def __init__(self, limit: int) -> None:
        self.limit, self.calls, self._known = limit, 0, dict[BaseGame, dict[bytes, Exact]]()

    def values(self, game: BaseGame, coalitions: Flags, run: Run) -> Iterator[Exact]:
        known, keys = self._known.setdefault(game, {}), [row.tobytes() for row in np.packbits(coalitions, axis=1)]
        new = {key: at for at, key in enumerate(keys) if key not in known}
        run.require(_ENTRY_BYTES * (self.calls + len(new)), "the values that have been paid for")
        if self.calls + len(new) > self.limit:
            raise InputError(f"this needs more than the {self.limit:,} evaluations that are allowed")
        bought = game._batches_of_values(coalitions[list(new.values())], run)
        waiting = iter(new)
        for key in keys:
            while key not in known:
                for value in next(bought):  # All values of one call are entered at once, so that none is lost.
                    known[next(waiting)], self.calls = value, self.calls + 1
            yield known[key]


class Paid(BaseGame):
    """A game whose values go through a ledger, among the owners of its agents. `owners` is as for `_merged`."""

    def __init__(self, game: BaseGame, owners: Ints, ledger: Ledger) -> None:
        self.game, self._owners, self._ledger = game, owners, ledger
        self._names = range(int(owners.max(initial=-1)) + 1)
        self._table: Numbers | None = None
        self.tabulated = 0
        """How many entries of its table have been paid for."""

    def values(self, coalitions: Flags, run: Run) -> Iterator[Exact]:
        with_open = np.column_stack([coalitions, np.ones(len(coalitions), dtype=bool)])
        return self._ledger.values(self.game, with_open[:, self._owners], run)

    def _value(self, members: Sequence[int], run: Run) -> Exact:
        return next(self.values(membership(members, len(self))[None, :], run))

    def _evaluate(self, coalitions: Flags, run: Run) -> Floats:
        return np.array(list(self.values(coalitions, run)), dtype=float)

    def table(self, run: Run) -> Numbers:
        """The values of all coalitions, in binary order."""
        if self._table is None:
            check_size(len(self), 0, run)
            size, started, values = 2 ** len(self), run.seconds_used(), []
            run.require(_ENTRY_BYTES * size, f"a table of its 2^{len(self)} coalitions")
            for first in range(0, size, _BATCH):
                run.report("evaluating coalitions", first / size)
                for value in self.values(table_coalitions(first, _BATCH, len(self)), run):
                    values.append(value)
                    self.tabulated = len(values)
                    if run.time_limit:
                        run.keep_pace(started, len(values) / size)
            self._table = Numbers(values, "value", range(size))
        return self._table

    def start_of_table(self, most: int) -> Flags:
        """The coalitions that `table` has valued, up to so many."""
        if not self.tabulated:
            return np.zeros((0, len(self)), dtype=bool)
        return table_coalitions(0, min(most, self.tabulated), len(self))

    def _form(self, run: Run, exact: bool) -> Form:
        return table_form(len(self), self.table(run), run, exact)

    _enumerated = _form

    def _workload(self) -> Workload:
        return super()._workload()._replace(enumerate_first=True)


class PaidTerm(NamedTuple):
    factor: Exact
    game: Paid
    positions: Ints


class PlacedSum(Combination):
    """A sum whose terms come with their agents' positions, so that their own names do not matter."""

    def __init__(self, terms: Sequence[tuple[Exact, BaseGame, Ints]], names: Sequence[Hashable]) -> None:
        self._placed, self._terms, self._names = list(terms), [term[:2] for term in terms], names


class Metered(Forwarding, Game):
    """A game under a limit on evaluations, for the length of one request.

    The calls of the users' functions in it are counted. If it has none, its own v(S) takes their place.

    Attributes
    ----------
    _paid, _free : list
        The terms that are counted and those that are not, each with its factor and its agents' positions.
    """

    def __init__(self, game: BaseGame, limit: int) -> None:
        self._game, self._names, self._ledger = game, game.names, Ledger(limit)
        whole = 1, game, np.arange(len(game))
        leaves = list(_leaves(*whole))
        for cause in filter(None, (leaf._uncountable for _, leaf, _ in leaves)):
            raise InputError(cause)
        has_function = any(leaf._is_function for _, leaf, _ in leaves)
        self._paid, self._free = list[PaidTerm](), list[tuple[Exact, BaseGame, Ints]]()
        for factor, leaf, owners in _collected(leaves) if has_function else [whole]:
            positions, numbers = np.unique(np.append(owners, -1), return_inverse=True)
            if leaf._is_function or not has_function:
                self._paid.append(PaidTerm(factor, Paid(leaf, numbers[:-1] - 1, self._ledger), positions[1:]))
            elif len(positions) > len(leaf):  # Each agent is its own owner.
                self._free.append((factor, leaf, owners))
            else:
                self._free.append((factor, by_owner(leaf, numbers[:-1] - 1), positions[1:]))

    @cached_property
    def _inner(self) -> BaseGame:
        return PlacedSum([*self._paid, *self._free], self._names)

    def _calls_for_all(self) -> int:
        """The calls that give every value of the game. Several terms can share a function."""
        needs: dict[BaseGame, int] = {}
        for _, term, _ in self._paid:
            needs[term.game] = needs.get(term.game, 0) + 2 ** len(term)
        return sum(min(need, 2 ** len(function)) for function, need in needs.items())

    def _describe(self) -> Description[BaseGame]:
        """It keeps back the structure by which an answer could go round the ledger."""
        return self._game._describe()._replace(limits={}, vote=None, top_k=None, rounded=None)

    def _selection(self, run: Run, effort: float = math.inf) -> Ints:
        return self._game._selection(run, effort)


def _leaves(factor: Exact, game: BaseGame, owners: Ints) -> Iterator[tuple[Exact, BaseGame, Ints]]:
    """The games inside all sums and owners, each with its factor and the outermost owners of its agents."""
    if (parts := game._made_of()) is None:
        yield factor, game, owners
    for inner, part, at in parts or ():
        yield from _leaves(factor * inner, part, np.append(owners, -1)[at])


def _collected(terms: list[tuple[Exact, BaseGame, Ints]]) -> list[tuple[Exact, BaseGame, Ints]]:
    """The terms, with those that are multiples of each other added up, and without any that come to 0."""
    factors: dict[tuple[BaseGame, tuple[int, ...]], Exact] = {}
    for factor, game, owners in terms:
        key = game, tuple(owners.tolist())
        factors[key] = factors.get(key, 0) + factor
    return [(factor, game, np.array(owners, np.int64)) for (game, owners), factor in factors.items() if factor]
