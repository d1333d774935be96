"""Products of membership flags, each of which is 1 if a coalition has all the agents of one group."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Flags, Floats, Ints
from ..compiler.kernels import kernel
from .weights import SizeWeights

_TYPICAL_PART = 0.7
"""The correlations are those in coalitions with this part of the agents, where products vary most."""

_MOST_INVERTED = 2000
"""Inverting a larger matrix would take longer than the fit that it shortens."""


class Products(NamedTuple):
    """Group k has the agents members[starts[k]:starts[k + 1]]."""

    starts: Ints
    members: Ints
    chances: Floats
    """Entry [j, s] is the chance that a coalition of size s has j given agents."""

    @classmethod
    def of(cls, groups: Sequence[Sequence[int]], agents: int) -> "Products":
        lengths = [len(group) for group in groups]
        members = np.array([agent for group in groups for agent in group], np.int64)
        return cls(np.cumsum([0, *lengths]), members, pattern_chances(max(lengths, default=0) + 2, 1, agents)[:, 0])

    @property
    def lengths(self) -> Ints:
        return np.diff(self.starts)

    def beside(self, coalitions: Flags) -> Flags:
        """The coalitions with a further column for each product."""
        if not len(self.members):
            return np.ascontiguousarray(coalitions)
        columns = np.empty((len(coalitions), coalitions.shape[1] + len(self.lengths)), dtype=bool)
        columns[:, : coalitions.shape[1]] = coalitions
        _multiply(self.starts, self.members, np.empty(columns.shape[1], np.uint64), columns)
        return columns

    def padded(self, agents: int) -> Ints:
        """A row with the agents of each column of `beside`, which is filled up with −1."""
        lengths = np.append(np.ones(agents, np.int64), self.lengths)
        rows = np.full((len(lengths), lengths.max()), -1)
        rows[np.arange(lengths.max()) < lengths[:, None]] = np.append(np.arange(agents), self.members)
        return rows

    def precision(self, agents: int, ridge: float) -> Callable[[Floats], Floats]:
        """Multiplication by about the inverse of the correlations among the columns of `beside`.

        A product goes together with its agents and with the products that share them. `ridge` is what each column adds
        to the noise of a fit. Where that is large, or the columns are many, only their variances are heeded.
        """
        lengths = np.append(np.ones(agents), self.lengths)
        means = _TYPICAL_PART**lengths
        variances = means * (1 - means) / (_TYPICAL_PART * (1 - _TYPICAL_PART))
        if not len(self.members) or len(lengths) > _MOST_INVERTED:
            return lambda rows: rows / variances[:, None]
        has = np.zeros((len(lengths), agents + 1), np.float32)
        np.put_along_axis(has, self.padded(agents), 1, axis=1)
        covariances = np.outer(means, means) * (_TYPICAL_PART ** -(has[:, :-1] @ has[:, :-1].T).astype(float) - 1)
        gram = covariances / (_TYPICAL_PART * (1 - _TYPICAL_PART)) + np.diag(
            variances * (0.01 + ridge * len(lengths) / 4)
        )
        return partial(np.matmul, np.linalg.inv(gram))

    def means(self, factors: Floats) -> Floats:
        """For each row of factors, one for each product, the mean of their weighted sum at each size."""
        by_length = [np.bincount(self.lengths, row, len(self.chances)) for row in factors]
        return np.asarray(np.reshape(by_length, (len(factors), len(self.chances))) @ self.chances)

    def shares(self, weights: SizeWeights, factors: Floats, by_size: Floats) -> Floats:
        """The shares of a sum of the products, with a term for each row of factors times a column of `by_size`."""
        chances, lengths = self.chances, self.lengths
        inside, outside = ((chances * each) @ by_size for each in weights)
        # An agent outside a group is present with it with the chance of a group that is one longer.
        own, others = inside[lengths], inside[lengths + 1] - outside[lengths] + outside[lengths + 1]
        own, others = np.vecdot(factors.T, own), np.vecdot(factors.T, others)
        return np.asarray(others.sum() + np.bincount(self.members, np.repeat(own - others, lengths), weights.agents))


def pattern_chances(ins: int, outs: int, agents: int) -> Floats:
    """Entry [j, k, s] is the chance that a coalition of size s has j given agents and lacks k others."""
    sizes, chances = np.arange(agents + 1.0), np.ones((ins, outs, agents + 1))
    for present, absent in list(np.ndindex(ins, outs))[1:]:
        open_ones = agents - sizes - (absent - 1) if absent else sizes - (present - 1)
        earlier = chances[present, absent - 1] if absent else chances[present - 1, 0]
        chances[present, absent] = earlier * np.maximum(open_ones, 0) / max(agents - present - absent + 1, 1)
    return chances


@kernel
def _multiply(starts: Ints, members: Ints, words: NDArray[np.uint64], columns: Flags) -> None:
    """Write the products to the last columns, given the agents' flags in the first.

    It takes 64 rows at a time, as the bits of the scratch space `words`, which has an entry for each column.
    """
    agents, one = columns.shape[1] - len(starts) + 1, np.uint64(1)
    products = words[agents:]
    for first in range(0, len(columns), 64):
        for agent in range(agents):
            words[agent] = 0
        for row in range(first, min(first + 64, len(columns))):
            flags, bit = columns[row], np.uint64(row - first)
            for agent in range(agents):
                words[agent] |= np.uint64(flags[agent]) << bit
        for group in range(len(products)):
            products[group] = ~np.uint64(0)
            for at in range(starts[group], starts[group + 1]):
                products[group] &= words[members[at]]
        for row in range(first, min(first + 64, len(columns))):
            flags, bit = columns[row, agents:], np.uint64(row - first)
            for group in range(len(products)):
                flags[group] = products[group] >> bit & one
