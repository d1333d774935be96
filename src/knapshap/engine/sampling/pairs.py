"""Interactions of pairs as weighted sums of values, so that one solved coalition is a sample for every pair."""

from itertools import product
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Ints
from .products import pattern_chances

_ABSENT, _PRESENT, _FREE = range(3)
"""What a pattern asks of an agent."""


class PairWeights(NamedTuple):
    """A pair's interaction in a game r is the sum over sizes s of E[r(S) · signed[k, s]], if S has k of the two.

    S is a uniformly random coalition of size s. Pairs stand in the order of `numpy.triu_indices`.
    """

    signed: Floats

    @classmethod
    def of(cls, chances: Floats) -> "PairWeights":
        """The weights under which s of the other n − 2 agents are present with chance chances[s]."""
        signed, patterns = np.zeros((3, len(chances) + 2)), pattern_chances(3, 3, len(chances) + 1)
        for present in range(3):
            sizes = slice(present, present + len(chances))
            signed[present, sizes] = (-1) ** present * chances / patterns[present, 2 - present, sizes]
        return cls(signed)

    @property
    def agents(self) -> int:
        return int(self.signed.shape[1]) - 1

    def times(self, factors: Floats) -> "PairWeights":
        return PairWeights(self.signed * factors)

    def chances(self) -> Floats:
        """The chance of each row of `signed` for a given pair, at each size."""
        patterns = pattern_chances(3, 3, self.agents)
        return np.array([patterns[0, 2], 2 * patterns[1, 1], patterns[2, 0]])

    def root_mean_square(self) -> Floats:
        """The typical size of a pair's weight in a coalition of each size."""
        return np.asarray(np.sqrt((self.chances() * self.signed**2).sum(axis=0)))

    def _table(self, longest: int, basis: Floats) -> Floats:
        """A pair's interaction in the game that is a column of `basis` at each size where a pattern holds, or else 0.

        Entry [a, b, j, k] is for a pattern that asks a and b of the pair, with j agents present and k absent in all.
        """
        chances = pattern_chances(longest + 3, longest + 3, self.agents)
        table = np.zeros((3, 3, longest + 1, longest + 1, basis.shape[1]))
        for asked, flags in product(np.ndindex(3, 3), np.ndindex(2, 2)):
            if all(each in (flag, _FREE) for each, flag in zip(asked, flags, strict=True)):
                free = [flag for each, flag in zip(asked, flags, strict=True) if each == _FREE]
                longer = chances[sum(free) :, len(free) - sum(free) :][: longest + 1, : longest + 1]
                table[asked] += (longer * self.signed[sum(flags)]) @ basis
        return table

    def of_patterns(self, agents: Ints, present: Flags, amounts: Floats, basis: Floats) -> Floats:
        """The interactions in a sum of patterns, each of which asks some agents to be present and some absent.

        `agents` and `present` have a row for each pattern, and −1 pads the first. Where a pattern holds, it is worth
        its row of `amounts` times the row of `basis` for the coalition's size.
        """
        count, is_asked, table = self.agents, agents >= 0, self._table(agents.shape[1], basis)
        ins, outs, asks = (is_asked & present).sum(axis=1), (is_asked & ~present).sum(axis=1), present.astype(int)

        def values(first: Ints | int, second: Ints | int) -> Floats:
            return np.asarray(np.vecdot(table[first, second, ins, outs], amounts))

        neither, cells, by_agent = values(_FREE, _FREE), np.zeros(count**2), np.zeros(count)
        extras = [values(column, _FREE) - neither for column in asks.T]
        for first, rows in enumerate(is_asked.T):
            by_agent += np.bincount(agents[rows, first], extras[first][rows], count)
            for second in range(first):
                both = values(asks[:, first], asks[:, second]) - extras[first] - extras[second] - neither
                kept = rows & is_asked[:, second]
                cells += np.bincount(agents[kept, first] * count + agents[kept, second], both[kept], count**2)
        return _upper(neither.sum(), by_agent, cells.reshape(count, count) + cells.reshape(count, count).T)

    def of_quadratic(self, sizes: Ints, heights: Floats, linear: Floats, square: Floats) -> Floats:
        """The interactions in the game that is heights + linear·x + x·square·x at these sizes, and 0 at the others."""
        basis = np.zeros((self.agents + 1, 2))
        basis[sizes, 0], basis[sizes, 1] = 1, heights
        table, linear = self._table(2, basis)[:, :, :, 0], linear + np.diag(square)
        products = square + square.T - 2 * np.diag(np.diag(square))
        neither, one, both = table[_FREE, _FREE, :, 0], table[_PRESENT, _FREE, :, 0], table[_PRESENT, _PRESENT, 2, 0]
        constant = table[_FREE, _FREE, 0, 1] + neither[1] * linear.sum() + neither[2] * products.sum() / 2
        by_agent = (one[1] - neither[1]) * linear + (one[2] - neither[2]) * products.sum(axis=1)
        return _upper(constant, by_agent, (both - 2 * one[2] + neither[2]) * products)


def _upper(constant: float, by_agent: Floats, matrix: Floats) -> Floats:
    """For each pair, the sum of the constant, both agents' entries, and its entry of the matrix."""
    return np.asarray((matrix + by_agent + (by_agent + constant)[:, None])[~np.tri(len(matrix), dtype=bool)])


class Pairs(NamedTuple):
    """The pairs of so many agents, each a class of its own. It serves a stream as `Classes` does."""

    agents: int

    @property
    def labels(self) -> Ints:
        return np.arange(self.agents * (self.agents - 1) // 2)

    @property
    def counts(self) -> Ints:
        return np.ones(self.agents * (self.agents - 1) // 2, np.int64)

    @property
    def work(self) -> float:
        """The work of drawing one coalition and adding it up, most of which is two products of matrices."""
        return 8 * self.agents + 0.15 * self.agents**2

    def means(self, values: Floats) -> Floats:
        return np.append(values, values.mean())

    def steps(self, by_agent: Floats) -> Floats:
        """A second difference is the difference of two marginal contributions of either agent."""
        return self.means(2 * np.minimum.outer(by_agent, by_agent)[~np.tri(self.agents, dtype=bool)])

    def moments(self, coalitions: Flags, amounts: Floats) -> Floats:
        """As `Classes.moments`, where the rows of `amounts` are for a pair with none, one and both in the coalition."""
        flags, sizes, moments = coalitions.astype(float), coalitions.sum(axis=1), []
        chances = PairWeights(np.zeros((3, self.agents + 1))).chances()[:, sizes]
        for power in (1, 2):
            none, one, both = amounts**power
            pairs = _upper(none.sum(), (one - none) @ flags, (flags.T * (both - 2 * one + none)) @ flags)
            moments.append(np.append(pairs, ((chances * amounts).sum(axis=0) ** power).sum()))
        return np.array([moments[0], np.maximum(moments[1], 0)])
