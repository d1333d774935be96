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

_SORTING = 24
"""A task returns six numbers for each place in an agent's lists, and sorts them several times, so it should be long."""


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

    @property
    def ranks(self) -> Ints:
        """If the entries are sorted by group: each one's place in its group."""
        sizes = np.bincount(self.groups)
        return np.asarray(np.arange(len(self.places)) - np.repeat(np.cumsum(sizes) - sizes, sizes))

    def at(self, chosen: Ints) -> "Earnings":
        return Earnings(*(each[chosen] for each in self))

    def joined(self, others: list["Earnings"], most: int) -> "Earnings":
        """The `most` of each group that are largest in size, falling within the group. The earlier query wins a tie."""
        both = Earnings(*map(np.concatenate, zip(self, *others, strict=True)))
        both = both.at(np.lexsort((both.queries, -np.abs(both.amounts), both.groups)))
        return both.at(np.flatnonzero(both.ranks < most))


def largest_earnings(queries: Queries, crediting: Crediting, agents: Ints, most: int, run: Run) -> Earnings:
    """The `most` largest gains and losses of each of these agents, in the first column of the weighing."""
    found, task = Earnings.none(), partial(_largest, crediting, agents, most)
    doing = f"comparing the {queries.nouns[1]}"
    for part in queries.stream(doing, task, _SORTING * most * len(agents), run, crediting.entry_bytes):
        found = found.joined([part], most)
    return found


def _largest(crediting: Crediting, agents: Ints, most: int, blocks: Iterator[Block], run: Run) -> Earnings:
    found, places, least = Earnings.none(), np.full(crediting.count + 1, -1), np.zeros(2 * len(agents))
    places[agents] = np.arange(len(agents))
    waiting: list[Earnings] = []
    for block in blocks:
        credit = next(crediting.credits(block, run))
        sizes, own = np.abs(credit.amounts), places[credit.agents[:, : credit.amounts.shape[1]]]
        rows, columns = np.nonzero((own >= 0) & (sizes > _ROUNDING * sizes.max(axis=1)[:, None]))
        new = Earnings(own[rows, columns], block.queries[rows], credit.amounts[rows, columns])
        waiting.append(new.at(np.flatnonzero(np.abs(new.amounts) >= least[new.groups])))
        if sum(len(each.places) for each in waiting) > len(found.places):
            found, waiting = found.joined(waiting, most), []
            # Once a group is full, only an amount that reaches its last one needs to be sorted.
            last = np.flatnonzero(found.ranks == most - 1)
            least[found.groups[last]] = np.abs(found.amounts[last])
    return found.joined(waiting, most)
