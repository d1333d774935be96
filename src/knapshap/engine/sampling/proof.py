"""Intervals that are a theorem: they hold for all quantities at once, whenever sampling stops.

Sampling goes in stages, and all that shapes a stage is fixed before it is drawn. Its estimate Y of a quantity μ is then
a known number plus a sum of independent terms X, and E[Y] = μ. For a stake a that is also fixed beforehand, with
a·|X| < 1, the product of (1 − a·X) · exp(a·E[X]) over all terms of all stages is a positive supermartingale. By Ville's
inequality it never exceeds 1 / δ, but with chance δ. Since −log(1 − z) ≤ z + g(|z|)·z², where g rises from 1/2,

    Σ a·(μ − Y) ≤ log(1 / δ) + Σ g·a²·X²,

and the same holds for Y − μ. This is the empirical Bernstein confidence sequence of Waudby-Smith and Ramdas,
*Estimating means of bounded random variables by betting*, 2024.

It needs bounded terms, and a game bounds what one agent can add far better than it bounds v(S). So residuals are
clipped at a cap. What is clipped off is a game too, which is 0 but for the outliers, and in which no agent adds more
than it can add to the residual. So an outlier's true effect on a quantity is at most its weight times that bound, and
counting this against each side in turn gives bounded terms whose means enclose μ.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints

_RISK = 0.05

_SCALES, _PRIORS = np.array([[1, 0.4, 2.5, 6, 16, 40], [0.75, 0.05, 0.05, 0.05, 0.05, 0.05]])
"""The stakes suit the error that is aimed at. Multiples of them share the risk, in case sampling ends elsewhere."""

_MOST_STAKED = 0.95
"""The most that a·|X| may come to. The nearer it is to 1, the more an outlier costs."""

_USUAL_CURVATURE = 0.6
"""The g to plan with. It is 1/2 for small terms, and more where a few terms are large."""

BYTES = 8 * 3 * len(_SCALES)
"""The memory for each quantity."""


class Outlook(NamedTuple):
    """What is known of a stage's estimate before it is drawn, for each quantity and then for their mean."""

    deviation: Floats
    """A forecast of its standard deviation. A poor one widens the interval, and cannot make it false."""
    reach: Floats
    """The most that one term can be, even for an outlier."""


class Stage(NamedTuple):
    """What one stage of one stream gave. The arrays are laid out as an `Outlook`'s are."""

    means: Floats
    norms: Floats
    """The root of the sum of the squared terms."""
    bias: Floats
    """The most that rounding, and solves that stopped short, can have moved the means."""
    largest: Floats | float
    """No term was larger than this."""
    outliers: int


class Placed(NamedTuple):
    """Where a stream's quantities and their mean stand among the game's and their sum, and the factor of each."""

    positions: Ints
    factors: Floats


class Proof:
    """A confidence sequence for the quantities of a sum of games, and for their sum, which comes last."""

    def __init__(self, places: Sequence[Placed], labels: Ints, widths: Floats) -> None:
        """Quantities with equal `labels` have one interval, and those with label 0 are not sampled.

        The risk is split among the intervals and their two sides. Half of it goes mainly to those whose ranges have
        the greatest `widths`, since they need the most samples.
        """
        quantities, (_, first, classes) = len(labels), np.unique(labels, return_index=True, return_inverse=True)
        wide = (np.where(labels > 0, widths, 0)[first] / (widths[labels > 0].max(initial=0) or 1)) ** 3
        risks = _RISK / 2 * (1 / (len(first) + 1) + np.append((wide / (wide.sum() or 1))[classes], 0))
        self._places, self._logs = places, np.log(2 / np.outer(_PRIORS, risks))
        self._stakes, self._sums, self._penalties = np.zeros((3, len(_SCALES), quantities + 1))
        self._constant = np.zeros((2, quantities + 1))
        """The value and the error of quantities that the last stage did not leave to chance."""
        self._is_constant = np.zeros(quantities + 1, dtype=bool)

    @property
    def log_odds(self) -> float:
        """log(1 / δ) for one side of the interval with the widest range."""
        return float(self._logs[0].min())

    def _joined(self, outlooks: Sequence[Outlook]) -> Outlook:
        deviation, reach = np.zeros((2, self._stakes.shape[1]))
        for (at, factors), outlook in zip(self._places, outlooks, strict=True):
            deviation[at] = np.hypot(deviation[at], factors * outlook.deviation)
            reach[at] = np.maximum(reach[at], np.abs(factors) * outlook.reach)
        return Outlook(deviation, reach)

    @staticmethod
    def _stakes_for(whole: Outlook, error: float) -> Floats:
        """The stakes that suit a final error of this size for the noisiest quantity, and less for the others."""
        widest = np.maximum(whole.deviation, whole.deviation[:-1].max())
        errors = error * np.append(np.ones(len(widest) - 1), widest[-1] / (widest[0] or widest[-1] or 1))
        with np.errstate(divide="ignore", over="ignore"):
            ideal = _SCALES[:, None] * (
                errors / (2 * _USUAL_CURVATURE) / (widest + 1e-300) / (whole.deviation + 1e-300)
            )
            return np.where(whole.reach > 0, np.minimum(ideal, _MOST_STAKED / whole.reach), 0)

    def add(self, outlooks: Sequence[Outlook], error: float, stages: Sequence[Stage]) -> None:
        """Take in a stage of every stream. The outlooks and the `error` to aim at were fixed before it was drawn."""
        whole = self._joined(outlooks)
        stakes, totals = self._stakes_for(whole, error), np.zeros_like(self._constant)
        for (at, factors), outlook, stage in zip(self._places, outlooks, stages, strict=True):
            own = stakes[:, at] * np.abs(factors)
            squares = _curvature(own * np.minimum(stage.largest, outlook.reach)) * (own * stage.norms) ** 2
            self._penalties[:, at] += squares - stage.outliers * np.log1p(-own * outlook.reach)
            totals[:, at] += factors * stage.means, np.abs(factors) * stage.bias
        self._stakes += stakes
        self._sums += stakes * totals[0]
        self._penalties += stakes * totals[1]
        self._constant, self._is_constant = totals, whole.reach == 0

    def intervals(self) -> tuple[Floats, Floats]:
        """The centre and the half-width of each quantity's narrowest interval."""
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            errors, centres = (self._logs + self._penalties) / self._stakes, np.nan_to_num(self._sums / self._stakes)
        best = errors.argmin(axis=0), np.arange(errors.shape[1])
        values, errors = np.where(self._is_constant, self._constant, [centres[best], errors[best]])
        return values, errors

    def stages_needed(self, outlooks: Sequence[Outlook], error: float, bias: float) -> float:
        """How many stages with these outlooks it would take to reach this error, of which `bias` is not from chance."""
        whole = self._joined(outlooks)
        stakes = self._stakes_for(whole, error - bias)[0]
        gains = stakes * (error - bias) - _USUAL_CURVATURE * (stakes * whole.deviation) ** 2
        lacking = self._logs[0] + self._penalties[0] - error * self._stakes[0]
        is_open = ((whole.reach > 0) & (lacking > 0))[:-1]
        return float((lacking[:-1][is_open] / gains[:-1][is_open]).max(initial=0)) if error > bias else math.inf


def _curvature(z: Floats) -> Floats:
    """g(z) = (−log(1 − z) − z) / z², or a little more where z is so small that this would cancel."""
    z = np.maximum(z, 1e-3)
    return np.asarray((-np.log1p(-z) - z) / z**2)
