"""Divides the work of a stage among the streams."""

import math
from collections.abc import Sequence

import numpy as np

from .assessment import LEAST_CAUTION, Assessment
from .proof import Placed
from .source import Source


def work_needed(
    streams: Sequence[Source], places: Sequence[Placed], now: Assessment, error: float, log_odds: float
) -> list[float]:
    """The work that each stream needs for the whole to reach this error. `log_odds` is as in an `Aim`.

    Noise calls for Neyman's allocation. What may not have been seen calls for samples of its own in each stream.
    """
    error, merits, sums, needs = error or 1.0, [], np.zeros(len(now.whole.values)), []
    for stream, (at, factors), summary in zip(streams, places, now.parts, strict=True):
        merits.append(now.quantile * np.abs(factors) * summary.noise / error * math.sqrt(stream.work))
        sums[at] += merits[-1]
    for number, (stream, (at, factors), summary) in enumerate(zip(streams, places, now.parts, strict=True)):
        if log_odds:
            jumps = log_odds * stream.outlook(stream.count).reach
        else:
            extremes = np.maximum(summary.seen, LEAST_CAUTION * now.spreads[number] * summary.possible)
            jumps = np.maximum(now.quantile**2 / 2 * extremes, summary.unseen)
        for_noise = float((merits[number] * sums[at])[:-1].max())
        for_jumps = abs(factors[0]) * float(jumps[:-1].max()) / error * stream.work
        needs.append(0 if stream.finished else (for_noise + math.hypot(for_noise, 2 * for_jumps)) / 2)
    return needs


def divided(work: float, needs: Sequence[float], streams: Sequence[Source]) -> list[int]:
    """The samples of each stream, if this work is divided in proportion to their needs."""
    parts = np.array(needs) / sum(needs) if sum(needs) else np.full(len(needs), 1 / len(needs))
    rates = [stream.count / (stream.work or 1) for stream in streams]
    return [math.ceil(count) or 1 for count in work * parts * rates]


def within_limits(counts: Sequence[int], streams: Sequence[Source]) -> list[int]:
    """The counts within what each stream allows, and as far as possible in the same proportions."""
    pairs = list(zip(counts, streams, strict=True))
    scale = min([1.0, *(stream.next_counts[1] / count for count, stream in pairs if not stream.finished)])
    return [max(int(scale * count), stream.next_counts[0]) for count, stream in pairs]
