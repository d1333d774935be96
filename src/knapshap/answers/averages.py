"""Means of independent samples, with intervals that hold for all of them at once."""

import math
from collections.abc import Callable
from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np

from ..engine.arrays import Flags, Floats
from ..engine.runtime.limits import SECOND
from ..engine.runtime.run import Run
from ..engine.sampling.estimate import ending_of
from ..engine.sampling.intervals import quantile
from ..errors import ExecutorLostError, TimeUpError, TooBigError
from ..games.base import BaseGame
from .question import EXACT_WITHIN, Found, Question
from .semivalues.sampling import warn_of_shortfall

_EFFORT = 60 * SECOND
"""Without a time limit, sampling stops after about a minute, as it does for semivalues."""

_FEWEST_SAMPLES, _FEWEST_TO_STOP = 30, 1000
"""The textbook's fewest samples for a normal interval, and enough to be sure of seeing an event of chance 1%."""

_BATCH_FLAGS = 2**21
"""A batch of coalitions has about this many flags. As floats they take 16 MB."""

_FLAG_WORK = 10
"""Drawing, packing and sorting a flag is a few passes of NumPy, each counted as a few nanoseconds."""


class Evaluator:
    """Finds v(S) for batches of coalitions, and counts the work. A coalition is not solved twice in one batch."""

    def __init__(self, game: BaseGame, run: Run) -> None:
        self._game, self._run, self.work, self.largest = game, run, 0.0, 0.0

    def in_batches(self, count: int, coalitions: Callable[[slice], Flags], samples: int) -> Floats:
        """v(S), shape (samples, count). `coalitions` makes a range of them, shape (samples, range, agents)."""
        step = max(1, _BATCH_FLAGS // (samples * len(self._game)))
        return np.hstack([self._batch(coalitions(slice(first, first + step))) for first in range(0, count, step)])

    def _batch(self, coalitions: Flags) -> Floats:
        self._run.check()
        rows = coalitions.reshape(-1, coalitions.shape[-1])
        packed = np.ascontiguousarray(np.packbits(rows, axis=1))
        _, first, again = np.unique(packed.view(f"V{packed.shape[1]}").ravel(), True, True)
        values = self._game._evaluate(rows[first], self._run)
        self.work += _FLAG_WORK * rows.size + self._game._workload().evaluation * len(first)
        self.largest = max(self.largest, float(np.abs(values).max()))
        return values[again].reshape(coalitions.shape[:-1])


class Sampler(NamedTuple):
    """Unbiased samples of several quantities at once."""

    draw: Callable[[Evaluator, np.random.Generator, int], Floats]
    """Gives so many independent samples, shape (samples, quantities)."""
    coalitions: int
    """How many coalitions one sample values."""
    spans: Floats | None
    """For each quantity, the width of the range in which its samples must lie, if that is known."""
    scale: float = 0.0
    """The tolerance is a part of the largest mean, or of this if it is larger."""


def averages(game: BaseGame, sampler: Sampler, question: Question, run: Run) -> Found:
    """Sample until the widest error is within the tolerance, or until the work or the time is used up.

    Each round has a seed of its own, so it can be drawn on any worker. Here, `_evaluate` brings its own threads.
    """
    work_each = sampler.coalitions * (game._workload().evaluation + _FLAG_WORK * len(game))
    if run.time_limit is None and _FEWEST_SAMPLES * work_each > 10 * _EFFORT:
        raise TooBigError("even a few samples would take many minutes; a time limit lets it try")
    run.require(64 * sampler.coalitions, "one sample")
    batch = int(max(1, min(_BATCH_FLAGS // (sampler.coalitions * len(game)), _FEWEST_TO_STOP)))
    rounds = ((question.seed, number, min(batch, 2 ** min(number, 20))) for number in count())
    moments, look_at, ending = _Moments(), _FEWEST_TO_STOP, "effort"
    rounding = 4 * error if (error := game._evaluation_error()) < math.inf else 0.0
    try:
        for drawn in run.distribute(partial(_draw, game, sampler), rounds, 1):
            moments = moments.joined(drawn)
            run.report("sampling", min(moments.work / _EFFORT, 1))
            if moments.samples >= look_at:
                look_at += look_at // 4
                if moments.width(sampler, rounding) <= question.tolerance:
                    ending = "tolerance"
                    break
            if run.time_limit is None and moments.work > _EFFORT and moments.samples >= _FEWEST_SAMPLES:
                break
    except (TimeUpError, ExecutorLostError, KeyboardInterrupt) as stop:
        if moments.samples < _FEWEST_SAMPLES:
            raise
        ending = ending_of(stop)
    warn_of_shortfall(moments.width(sampler, rounding), question.tolerance, ending)
    errors, solved = moments.errors(sampler.spans, rounding), moments.samples * sampler.coalitions
    return Found(np.asarray(moments.means), errors, "sampling", "confidence", solved, ending)


class _Moments(NamedTuple):
    samples: int = 0
    means: Floats | float = 0.0
    norms: Floats | float = 0.0
    """The roots of the sums of squared deviations from the means. The squares themselves could overflow."""
    largest: float = 0.0
    largest_value: float = 0.0
    work: float = 0.0

    def joined(self, other: "_Moments") -> "_Moments":
        """Merge by Chan's formula, which subtracts no large numbers."""
        samples, shift = self.samples + other.samples, other.means - self.means
        norms = np.hypot(np.hypot(self.norms, other.norms), shift * math.sqrt(self.samples * other.samples / samples))
        largest = max(self.largest, other.largest), max(self.largest_value, other.largest_value)
        means = self.means + shift * (other.samples / samples)
        return _Moments(samples, means, norms, *largest, self.work + other.work)

    def errors(self, spans: Floats | None, rounding: float) -> Floats:
        """Bernstein's form: a normal interval, and room for samples that are too rare to have been seen yet.

        Where the range of the samples is not known, the widest that has been seen stands in for it.
        """
        z = quantile(np.size(self.means), self.samples)
        spans = np.full(np.shape(self.means), 2 * (self.largest or self.largest_value)) if spans is None else spans
        rounding += EXACT_WITHIN * np.abs(self.means).max() + 4 * math.ulp(self.largest_value)
        normal = z * self.norms / math.sqrt((self.samples - 1) * self.samples)
        return np.asarray(normal + z**2 / 2 * spans / self.samples + rounding * (spans > 0))

    def width(self, sampler: Sampler, rounding: float) -> float:
        """The widest error as a part of the largest mean."""
        error = float(self.errors(sampler.spans, rounding).max())
        largest = max(float(np.abs(self.means).max()), sampler.scale)
        return error / largest if largest else 0.0 if error <= rounding + 4 * math.ulp(self.largest_value) else math.inf


def _draw(game: BaseGame, sampler: Sampler, order: tuple[int, int, int], run: Run) -> _Moments:
    """One round, given the seed, its number and its size."""
    values = Evaluator(game, run)
    samples = sampler.draw(values, np.random.default_rng(order[:2]), order[2])
    means, largest = samples.mean(axis=0), float(np.abs(samples).max())
    norms = largest * np.linalg.norm((samples - means) / (largest or 1), axis=0)
    return _Moments(len(samples), means, norms, largest, values.largest, values.work)
