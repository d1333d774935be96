"""From the estimates of a game's terms to intervals that hold for all of its agents at once."""

from collections.abc import Sequence
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, part_errors
from .proof import Placed
from .source import Summary

_RISK = 0.0125
"""The promise is 5%. A quarter of it is used, which leaves room for skewed samples and for the stopping rule."""

_ROUNDING = 1e-10
"""Errors are never below this part of the largest share, as exact shares are no closer."""

_CANCELLING = 1e-13
"""The rounding of a part's estimate, as a part of its largest share. It stays when the parts cancel."""


class Target(NamedTuple):
    """What is known beforehand about all of a game's quantities, which are shares or pairs, and what is asked."""

    known: Floats
    """The part of each share that is not sampled."""
    bounds: tuple[Floats, Floats]
    """The least and the most that each share can be, which may be infinite."""
    total: float | None
    """What the shares must add up to, if that is known."""
    total_error: float
    tolerance: float
    normalize: bool
    known_errors: Floats | float = 0.0
    """The rounding in `known`."""
    scale: float = 0.0
    """The tolerance is a part of the largest quantity, or of this if it is larger."""


class Estimate(NamedTuple):
    values: Floats
    errors: Floats
    sum_error: float

    def width(self, target: Target) -> float:
        """The widest error as a part of the largest share, after normalising if that is to come."""
        largest, total, normalize = (
            np.abs(self.values).max(initial=target.scale),
            abs(self.values.sum()),
            target.normalize,
        )
        if not largest or (normalize and total <= self.sum_error):
            return np.inf if self.errors.any() else 0.0
        errors = total * part_errors(self.values, self.errors, self.sum_error) if normalize else self.errors
        return float(errors.max() / largest)


def quantile(intervals: int, samples: int) -> float:
    """Student's quantile, to first order, with the risk split evenly over the intervals."""
    normal = -NormalDist().inv_cdf(_RISK / 2 / intervals)
    return normal * (1 + (normal**2 + 1) / (4 * max(samples, 1)))


def combined(places: Sequence[Placed], summaries: Sequence[Summary], spreads: Sequence[float], count: int) -> Summary:
    """The summary of a whole game with so many quantities, whose last entries are for their sum.

    Its `possible` is for a sample as extreme as the `spreads` of the parts allow.
    """
    whole = Summary(*np.zeros((len(Summary._fields), count + 1)))
    for (at, factors), summary, spread in zip(places, summaries, spreads, strict=True):
        scale = np.abs(factors)
        whole.values[at] += factors * summary.values
        whole.bias[at] += scale * (summary.bias + _CANCELLING * np.abs(summary.values).max() * (len(places) > 1))
        whole.noise[at] = np.hypot(whole.noise[at], scale * summary.noise)
        whole.bias_noise[at] = np.hypot(whole.bias_noise[at], scale * summary.bias_noise)
        whole.seen[at] = np.maximum(whole.seen[at], scale * summary.seen)
        whole.unseen[at] += scale * summary.unseen
        whole.possible[at] = np.maximum(whole.possible[at], scale * summary.possible * spread)
    return whole


def within_ranges(values: Floats, errors: Floats, target: Target) -> Estimate:
    """Move the estimates into each agent's range, and then so that they add up to the total.

    Both arrays have a last entry for the sum. Moving an estimate into its range only brings it closer to the truth, but
    any further move is added to its error.
    """
    unbiased, (least, most), errors, sum_error = values[:-1] + target.known, target.bounds, errors[:-1], errors[-1]
    errors = errors + target.known_errors
    values = np.clip(unbiased, least, most)
    sum_error += np.abs(values - unbiased).sum()
    if target.total is not None:
        surplus, sum_error = values.sum() - target.total, target.total_error
        slack = np.minimum(
            values - least if surplus > 0 else most - values, errors + abs(surplus) * (errors / (errors.max() or 1))
        )
        moved = slack * min(1, abs(surplus) / (slack.sum() or 1))
        values, errors = values - np.sign(surplus) * moved, errors + moved
    rounding = _ROUNDING * np.abs(values).max() * (least < most)
    return Estimate(values, np.minimum(errors, np.maximum(most - values, values - least)) + rounding, sum_error)
