"""The shares of what the Gaussian process gets wrong, from more values than the process itself can hold.

It is Horvitz and Thompson's estimator on the distinct coalitions among independent draws, so it is unbiased.
"""

import numpy as np

from ..arrays import Flags, Floats
from .drawing import drawn, keys_of, size_chances, size_counts
from .posterior import Posterior


class Residuals:
    """Under a symmetric index a coalition is drawn with its complement, which cancels the even part of the residual.

    Attributes
    ----------
    draws : int
        How many draws have been made, of which some may have been repeats.
    """

    def __init__(self, posterior: Posterior) -> None:
        self._posterior, self._index, self._agents = posterior, posterior.index, posterior.rows.shape[1]
        self._modelled, self._drawn = set(keys_of(posterior.rows)), set[bytes]()
        self._sums = np.zeros((2, self._agents + 1, self._agents + 1))
        """By size, the sums of the terms and of their squares, for each agent and last for the sum of all shares."""
        self.draws = 0

    def draw(self, count: int, random: np.random.Generator) -> Flags:
        """The coalitions that so many draws call for, of which there are at most twice as many."""
        rows = drawn(self._index, self._agents, count, random)
        rows = rows ^ rows[:, :1] if self._index.is_symmetric else rows
        fresh = {key: at for at, key in enumerate(keys_of(rows)) if key not in self._drawn}
        self._drawn.update(fresh)
        self._units, self._count = rows[list(fresh.values())], count
        rows = np.vstack([self._units, ~self._units]) if self._index.is_symmetric else self._units
        self._is_new = np.array([key not in self._modelled for key in keys_of(rows)], dtype=bool)
        return np.asarray(rows[self._is_new])

    def add(self, rows: Flags, values: Floats) -> None:
        """Take in the values of the last draw. The residual is 0 wherever the process has seen the value."""
        agents, units, residuals = self._agents, self._units, np.zeros(len(self._is_new))
        residuals[self._is_new] = (values - self._posterior.predictions(rows)) / (self._posterior.scale or 1)
        if self._index.is_symmetric:
            residuals = (residuals[: len(units)] - residuals[len(units) :]) / 2
        # A term is the residual times the coalition's coefficient in the share, over its chance in one draw.
        sizes, weights = units.sum(axis=1), np.pad(self._index.size_weights(agents), 1)
        inside, outside = weights[sizes] / np.maximum(sizes, 1), -weights[sizes + 1] / np.maximum(agents - sizes, 1)
        terms = np.where(units, inside[:, None], outside[:, None])
        terms *= (agents * residuals / size_chances(self._index, agents)[sizes])[:, None]
        terms = np.column_stack([terms, terms.sum(axis=1)])
        np.add.at(self._sums[0], sizes, terms)
        np.add.at(self._sums[1], sizes, terms**2)
        self.draws += self._count

    def moments(self) -> tuple[Floats, Floats]:
        """The estimates and their standard errors, for each share and last for their sum."""
        once = size_chances(self._index, self._agents) / size_counts(self._agents) * (1 + self._index.is_symmetric)
        once = once.clip(1e-300, 1 - 1e-16)
        ever = -np.expm1(self.draws * np.log1p(-once))
        weights, scale = once / ever, self._posterior.scale or 1
        return scale * (weights @ self._sums[0]), scale * np.sqrt((1 - ever) * weights**2 @ self._sums[1])
