"""Intervals from the normal approximation, with room for what is rare. They also say how many samples are needed."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..runtime.limits import SECOND
from .intervals import Estimate, Target, combined, quantile, within_ranges
from .proof import Placed
from .source import Source, Summary

_CAUTION_WORK = SECOND / 20
"""In a game without bounds, up to this much work is spent on ruling out coalitions more extreme than any seen."""

_CAUTION_ERROR, LEAST_CAUTION = 1 / 3, 0.02
"""Beyond that work, the allowance for them is cut to this part of the error, but not below that part of itself."""


class Assessment(NamedTuple):
    """The estimate so far, and what its errors are made of."""

    estimate: Estimate
    whole: Summary
    parts: list[Summary]
    spreads: list[float]
    quantile: float
    goal: float
    """The error that is asked for."""
    work: float

    @classmethod
    def of(cls, streams: Sequence[Source], places: Sequence[Placed], target: Target, distinct: int) -> "Assessment":
        """Combine the streams. A game that cannot bound its gaps is taken to allow twice its largest share."""
        summaries, spreads = [stream.summary() for stream in streams], []
        for stream, summary in zip(streams, summaries, strict=True):
            guess = 2 * np.abs(summary.values).max(initial=target.scale) or 1.0
            spreads.append(guess if stream.oracle.spread is None else stream.oracle.spread)
        whole = combined(places, summaries, spreads, len(target.known))
        freedom = min((stream.freedom for stream in streams if not stream.finished), default=10**9)
        largest = np.abs(np.clip(whole.values[:-1] + target.known, *target.bounds)).max(initial=target.scale)
        goal, work = target.tolerance * largest, sum(stream.work for stream in streams)
        now = cls(Estimate(*whole[:2], 0), whole, summaries, spreads, quantile(distinct, freedom), goal, work)
        return now._replace(estimate=within_ranges(whole.values, now.chance_errors(1) + now.bias(), target))

    def bias(self) -> Floats:
        return self.whole.bias + self.quantile * self.whole.bias_noise

    def chance_errors(self, growth: float, at: slice | list[int] = slice(None)) -> Floats:
        """The errors that come from chance, as they will be once the samples have been multiplied by `growth`.

        Like Wilson's interval, each counts a few pseudo-observations as extreme as any seen. A game's own bounds on
        what has not been seen count in full. A guess at them is cut if it would cost much.
        """
        noise = self.quantile * self.whole.noise / math.sqrt(growth)
        pseudo_count = self.quantile**2 / 2
        seen, possible = (pseudo_count * each[at] / growth for each in (self.whole.seen, self.whole.possible))
        affordable = max(self.goal, noise[:-1].max()) * max(_CAUTION_ERROR, _CAUTION_WORK / (growth * self.work + 1))
        cut = np.clip(affordable / (pseudo_count * self.whole.possible[:-1].max() / growth or 1), LEAST_CAUTION, 1)
        return np.asarray(np.hypot(noise[at], np.max([seen, self.whole.unseen[at] / growth, cut * possible], axis=0)))
