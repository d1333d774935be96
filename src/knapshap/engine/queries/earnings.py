"""Finds the queries that make the largest parts of some agents' shares."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..runtime.run import Run
from .blocks import Block, Queries
from .crediting import Crediting

_ROUNDING = 1e-12
"""An amount that is a smaller part of its query's largest is taken for rounding."""


class Earnings(NamedTuple):
    """An entry for each pair of an agent and a query."""

    places: Ints
    """Where the agent stands among those that were asked about."""
    queries: Ints
    amounts: Floats

    @classmethod
    def none(cls) -> "Earnings":
        return cls(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0))

    @property
    def groups(self) -> Ints:
        """Each agent has a group of gains and a group of losses."""
        return np.asarray(2 * self.places + (self.amounts < 0))

    def at(self, chosen: Ints) -> "Earnings":
        return Earnings(*(each[chosen] for each in self))

    def joined(self, others: "Earnings", most: int) -> "Earnings":
        """The `most` of each group that are largest in size, falling within the group. The earlier query wins a tie."""
        both = Earnings(*map(np.concatenate, zip(self, others, strict=True)))
        both = both.at(np.lexsort((both.queries, -np.abs(both.amounts), both.groups)))
        groups = both.groups
        return both.at(np.flatnonzero(np.arange(len(groups)) - np.searchsorted(groups, groups) < most))


def largest_earnings(queries: Queries, crediting: Crediting, agents: Ints, most: int, run: Run) -> Earnings:
    """The `most` largest gains and losses of each of these agents, in the first column of the weighing."""
    found, task = Earnings.none(), partial(_largest, crediting, agents, most)
    doing = f"comparing the {queries.nouns[1]}"
    for part in queries.stream(doing, task, 6 * most * len(agents), run, crediting.entry_bytes):
        found = found.joined(part, most)
    return found


def _largest(crediting: Crediting, agents: Ints, most: int, blocks: Iterator[Block], run: Run) -> Earnings:
    found, places, least = Earnings.none(), np.full(crediting.count + 1, -1), np.zeros(2 * len(agents))
    places[agents] = np.arange(len(agents))
    for block in blocks:
        credit = next(crediting.credits(block, run))
        sizes, own = np.abs(credit.amounts), places[credit.agents[:, : credit.amounts.shape[1]]]
        rows, columns = np.nonzero((own >= 0) & (sizes > _ROUNDING * sizes.max(axis=1)[:, None]))
        new = Earnings(own[rows, columns], block.queries[rows], credit.amounts[rows, columns])
        found = found.joined(new.at(np.flatnonzero(np.abs(new.amounts) >= least[new.groups])), most)
        # Once a group is full, only an amount that reaches its last one needs to be sorted.
        groups = found.groups
        last = np.flatnonzero(np.arange(len(groups)) - np.searchsorted(groups, groups) == most - 1)
        least[groups[last]] = np.abs(found.amounts[last])
    return found
