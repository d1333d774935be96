"""What the samples so far say about each band of coalition sizes, and which sizes to draw next."""

import numpy as np

from ..arrays import Floats, Ints
from .controls import Weights

_BANDS = 24
"""Even a pilot of a few hundred samples then has a dozen in each band, and variances change little within one."""

_MIXES = (0.05, 0.15, 0.3, 0.5, 0.7, 0.9)
"""The parts of the draws that may be spent on keeping the largest single contribution small."""

_NEGLIGIBLE = 1e-15
"""Sizes that weigh less than this part of the heaviest are never drawn, since floats could not show their effect."""


def drawable(weights: Weights) -> Weights:
    """The weights, with those of negligible sizes set to 0."""
    typical = weights.root_mean_square()
    return weights.times(1.0 * (typical > _NEGLIGIBLE * typical.max() / len(typical)))


def per_draw(amounts: Floats, draws: Floats) -> float:
    """The largest ratio of a size's amount to its number of draws, among the sizes that are drawn."""
    return float((amounts[draws > 0] / draws[draws > 0]).max(initial=0))


class Bands:
    """Statistics of the residuals, which are what the controls leave of the values, by band of sizes."""

    def __init__(self, weights: Weights) -> None:
        self._typical, self.heaviest = weights.root_mean_square(), np.abs(weights.signed).max(axis=0)
        self.mean = (weights.chances() * np.abs(weights.signed)).sum(axis=0)
        """The largest and the mean weight that a coalition of each size has for one quantity."""
        before = np.cumsum(self._typical) - self._typical
        bands = (before / (self._typical.sum() or 1) * _BANDS).astype(int)
        self.of_size: Ints = np.unique(bands, return_inverse=True)[1]
        """The band of each size. Bands have about equal weight, and are numbered without gaps."""
        self._sums = np.zeros((3, self.of_size[-1] + 1))
        """The count of the samples, the sum of their squared residuals, and their work."""
        self._largest = np.zeros(self.of_size[-1] + 1)

    def clear(self) -> None:
        self._sums[:], self._largest[:] = 0, 0

    def add(self, sizes: Ints, residuals: Floats, work: Floats) -> None:
        bands = self.of_size[sizes]
        self._sums += [np.bincount(bands, amounts, len(self._largest)) for amounts in (None, residuals**2, work)]
        np.maximum.at(self._largest, bands, np.abs(residuals))

    def largest(self) -> Floats:
        """For each size, the largest residual seen in its band or a neighbouring one."""
        padded = np.pad(self._largest, 1)
        return np.asarray(np.maximum(self._largest, np.maximum(padded[:-2], padded[2:]))[self.of_size])

    def allocation(self, open_sizes: Floats, guess: float, unseen: Floats, quantile: float, error: float) -> Floats:
        """The chances of the sizes that reach this error with the least work. `open_sizes` is 0 for those to leave out.

        Neyman's allocation makes the variance least, but leaves rare sizes with heavy weights, which widen the
        intervals. So it is mixed with chances under which every size has the same largest contribution. `guess` is the
        residual to reckon with where none as large has been seen, and `unseen` is what the intervals must allow for
        each size, times its number of draws.
        """
        counts, squares, work = self._sums
        largest = np.maximum(self.largest(), guess) + 1e-100
        variances = (squares[self.of_size] + largest**2 / 4) / (counts[self.of_size] + 1)
        costs = ((work + (work.sum() + 1) / (counts.sum() + 1)) / (counts + 1))[self.of_size]
        neyman = open_sizes * self._typical * np.sqrt(variances / costs)
        level = open_sizes * np.maximum(quantile**2 / 2 * self.heaviest * largest, unseen)

        def work_needed(chances: Floats) -> float:
            noise = quantile**2 * ((self._typical**2 * variances)[chances > 0] / chances[chances > 0]).sum()
            return float((noise + np.hypot(noise, 2 * error * per_draw(level, chances))) * np.vecdot(chances, costs))

        mixtures: list[Floats] = [(1 - mix) * neyman / neyman.sum() + mix * level / level.sum() for mix in _MIXES]
        return min(mixtures, key=work_needed)
