"""The mathematics of the ranking games: a sum of top-k games, one for each query, each with its own order."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial

import numpy as np

from ...engine.arrays import Exact, Flags, Floats, Ints, membership
from ...engine.enumeration.tally import enumeration_work
from ...engine.forms import EPSILON, Curves, Form, Shares
from ...engine.indices import Index
from ...engine.queries.blocks import Block, Queries
from ...engine.queries.credits import Credits
from ...engine.ranking import exact_chances, fractions_in_order
from ...engine.runtime.run import Run
from ...engine.workload import Workload
from ...inputs.numbers import Numbers
from ..base import BaseGame, Total
from ..best_few import BestFewGame
from ..by_owner import ByOwner
from ..description import Description
from ..nested_caps import NestedCaps

_FRACTION_WORK = 10_000
"""The few operations on fractions that one entry takes, while they are short."""

_ENTRY_ALLOWANCE = 3000
"""The dearest pass in floats, that of Owen values among many unions, takes about this for one entry."""

_BLOCK_WORK = 200_000
"""The calls from Python that value a coalition exactly in one block."""


class FirstFewGame(BaseGame):
    """Each query gains the values of its first k candidates that are present, and the sum is multiplied by a factor."""

    def __init__(self, queries: Queries, k: int, factor: Exact = 1) -> None:
        self._names, self._queries, self._credits = range(queries.agents), queries, Credits(queries, k, factor)

    def _describe(self) -> Description[BaseGame]:
        return Description(queries=self._credits)

    def _value(self, members: Sequence[int], run: Run) -> Exact:
        if not len(members):
            return 0
        present, total = membership(members, len(self) + 1), Fraction(0)
        for block in self._queries.each_block(run):
            listed = present[block.agents]
            total += self._queries.gain(block, listed & (listed.cumsum(axis=1) <= self._credits.places), True)
        return self._credits.factor * total

    def _total(self, run: Run, effort: float = math.inf) -> Total:
        queries, k = self._queries, self._credits.k
        if k not in queries.totals:
            task = partial(_first_gains, queries, self._credits.places)
            queries.totals[k] = sum(queries.stream("finding the total", task, 1, run))
        return Total(self._credits.factor * queries.totals[k])

    def _evaluate(self, coalitions: Flags, run: Run) -> Floats:
        from ...engine.queries.valuing import gains

        return float(self._credits.factor) * gains(self._queries, self._credits.places, coalitions, run)

    def _evaluation_error(self) -> float:
        places = self._credits.places
        return EPSILON * (8 + places) * float(self._credits.factor) * self._queries.largest_gain(places)

    @cached_property
    def _ranges(self) -> tuple[Floats, Floats]:
        if not self._credits.places:
            return np.zeros(len(self)), np.zeros(len(self))
        least, most = self._queries.marginal_range(self._credits.places)
        return float(self._credits.factor) * least, float(self._credits.factor) * most

    def _marginal_range(self) -> tuple[Floats, Floats]:
        return self._ranges

    def _form(self, run: Run, exact: bool) -> Form:
        return _QueryByQuery(self._credits)

    def _merged(self, owners: Ints) -> BaseGame:
        return _AmongOwners(self, owners, self._credits.owned_by(owners))

    def _summands(self, run: Run) -> Iterator[tuple[Exact, BaseGame, Ints]]:
        """Each gap between two values of a query multiplies the game that counts up to k of the agents before it."""
        for agents, values in _exact_queries(self._credits, run):
            for count, (value, below) in enumerate(zip(values, [*values[1:], 0], strict=True), 1):
                if value != below:
                    counting = BestFewGame(
                        range(count), Numbers(np.ones(count), "value", range(count)), self._credits.k
                    )
                    yield value - below, counting, agents[:count]

    def _workload(self) -> Workload:
        """A coalition of half the agents has filled a query's k places after about 2k entries."""
        queries = self._queries
        evaluation = 100 + len(self) + 2 * min(queries.entries, (2 * self._credits.k + 8) * len(queries.names))
        exactly = _BLOCK_WORK * queries.blocks + _FRACTION_WORK * queries.entries
        workload = Workload(enumeration_work(len(self), exactly), evaluation, has_formula=True)
        # Sampling ranks every query too, so the allowance grows with them.
        return workload._replace(exact_allowance=max(workload.exact_allowance, _ENTRY_ALLOWANCE * queries.entries))


class _AmongOwners(ByOwner):
    def __init__(self, game: BaseGame, owners: Ints, credits: Credits) -> None:
        super().__init__(game, owners)
        self._credits = credits

    def _describe(self) -> Description[BaseGame]:
        return Description(queries=self._credits)

    def _form(self, run: Run, exact: bool) -> Form:
        return _QueryByQuery(self._credits)

    def _workload(self) -> Workload:
        allowance = self._game._workload().exact_allowance
        return super()._workload()._replace(exact_allowance=allowance, enumerate_first=False, has_formula=True)


@dataclass(frozen=True)
class _QueryByQuery(Form):
    """Floats are never given up for their work, since one sampled coalition would already rank every query."""

    credits: Credits

    def floats(self, index: Index, run: Run) -> Shares:
        return self.credits.shares(index, run)

    def curves(self, nodes: Floats, run: Run) -> Curves:
        return self.credits.curves(nodes, run)

    def fractions(self, index: Index, run: Run) -> list[Fraction]:
        credits, shares = self.credits, [Fraction(0)] * len(self.credits)
        chances: list[Fraction] = []
        for agents, values in _exact_queries(credits, run):
            run.spend(_FRACTION_WORK * len(values))
            if credits.owners is None:
                chances = chances or exact_chances(index, credits.places, credits.queries.depth, run)
            with run.releasing():
                if credits.owners is None:
                    parts = fractions_in_order(values, chances, run)
                else:
                    agents, parts = _owners_fractions(credits.owners[agents], values, credits.places, index, run)
            for agent, part in zip(agents.tolist(), parts, strict=True):
                shares[agent] += part
        return shares


def _owners_fractions(owners: Ints, values: list[Exact], k: int, index: Index, run: Run) -> tuple[Ints, list[Fraction]]:
    """One query's owners, and their shares. The query is a single cap, under which rows are taken in their order."""
    present, numbers = np.unique(np.append(owners, -1), return_inverse=True)
    order = list(range(len(values)))
    form = NestedCaps.of(numbers[:-1] - 1, order, values, [(order, k)])
    return present[1:], form.fractions(index, run) if form and len(present) > 1 else []


def _exact_queries(credits: Credits, run: Run) -> Iterator[tuple[Ints, list[Exact]]]:
    """The candidates in order, and their exact values times the factor, of each query that can gain anything."""
    queries = credits.queries
    for number, block in enumerate(queries.each_block(run) if credits.places else ()):
        for row in queries.gaining(block).tolist():
            run.report("working out fractions", (number + row / len(block.queries)) / queries.blocks)
            values = [credits.factor * value for value in queries.exact(block, row)]
            yield block.agents[row, : len(values)], values


def _first_gains(queries: Queries, k: int, blocks: Iterator[Block], run: Run) -> Exact:
    return sum(queries.first_gain(block, k) for block in blocks)
