"""Coverage and independent sets in one form, for the search: up to k agents are picked, and each touches some rows.

A selection is worth its agents' own values plus the prices of the rows that it touches. In coverage the rows are the
items. For independent sets they are cliques that cover the edges, which have no price and may be touched only once.
"""

from itertools import chain
from typing import NamedTuple

import numpy as np

from ...engine.arrays import Floats, Ints


class Lists(NamedTuple):
    """List k is entries[starts[k]:starts[k + 1]]."""

    starts: Ints
    entries: Ints

    @classmethod
    def of(cls, lists: list[list[int]]) -> "Lists":
        return cls(np.cumsum([0, *map(len, lists)]), np.array(list(chain(*lists)), dtype=np.uint32))

    def inverted(self, count: int) -> "Lists":
        """For each of `count` entries, the lists that have it."""
        owners = np.repeat(np.arange(len(self.starts) - 1, dtype=np.uint32), np.diff(self.starts))
        order = np.argsort(self.entries, kind="stable")
        return Lists(np.searchsorted(self.entries[order], np.arange(count + 1)), owners[order])


class SetSystem(NamedTuple):
    rows: Lists
    """The rows of each agent."""
    members: Lists
    """The agents of each row."""
    values: Ints
    prices: Ints
    scaled_values: Floats
    scaled_prices: Floats
    """The same numbers divided by `scale`, as floats."""
    scale: int
    exclusive: bool
    labels: Ints
    """A label for each agent, such that a selection gains from at most one agent with each label."""
    picks: int

    @classmethod
    def of(cls, rows: list[list[int]], values: Ints, prices: Ints, labels: list[int], picks: int) -> "SetSystem":
        """The rows are exclusive if the agents have values of their own."""
        lists, scale = Lists.of(rows), max(int(values.max()), int(prices.max(initial=0)))
        return cls(
            rows=lists,
            members=lists.inverted(len(prices)),
            values=values,
            prices=prices,
            scaled_values=np.asarray(values / scale, dtype=float),
            scaled_prices=np.asarray(prices / scale, dtype=float),
            scale=scale,
            exclusive=bool(values.any()),
            labels=np.array(labels, np.int64),
            picks=min(picks, len(rows)),
        )
