"""Means of independent samples, with intervals that hold for all of them at once."""

import math
import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..engine.arrays import Flags, Floats
from ..engine.runtime.limits import SECOND
from ..engine.runtime.run import Run
from ..engine.sampling.intervals import quantile
from ..errors import KnapshapWarning, TimeUpError, TooBigError
from ..games.base import Game
from ..solvers.exact import EXACT_WITHIN
from ..solvers.sampling import shortfall_message
from .shared import Found

_EFFORT = 60 * SECOND
"""Without a time limit, sampling stops after about a minute, as it does for semivalues."""

_FEWEST_SAMPLES, _FEWEST_TO_STOP = 30, 1000
"""The textbook's fewest samples for a normal interval, and enough to be sure of seeing an event of chance 1%."""

_BATCH_FLAGS = 2**21
"""A batch of coalitions has about this many flags. As floats they take 16 MB."""

_FLAG_WORK = 10
"""Drawing, packing and sorting a flag is a few passes of NumPy, each counted as a few nanoseconds."""

_REMEMBERED_AGENTS = 22
"""Up to here every coalition's value is remembered, in a table of at most 32 MB."""


class Values:
    """Finds v(S) for batches of coalitions, and counts the work. A coalition is not solved twice in one batch."""

    def __init__(self, game: Game, run: Run) -> None:
        self._game, self._run, self._work_each = game, run, game._workload().evaluation
        small = len(game) <= _REMEMBERED_AGENTS and run.fits(16 * 2 ** len(game))
        self._known = np.full(2 ** len(game), np.nan) if small else None
        self.work, self.coalitions, self.largest = 0.0, 0, 0.0

    def __call__(self, coalitions: Flags) -> Floats:
        """v(S) for an array whose last axis has a flag for each agent."""
        self._run.check()
        rows = coalitions.reshape(-1, coalitions.shape[-1])
        self.work, self.coalitions = self.work + _FLAG_WORK * rows.size, self.coalitions + len(rows)
        if self._known is None:
            packed = np.ascontiguousarray(np.packbits(rows, axis=1))
            _, first, again = np.unique(packed.view(f"V{packed.shape[1]}").ravel(), True, True)
            return self._solve(rows[first])[again].reshape(coalitions.shape[:-1])
        masks = rows @ (1 << np.arange(rows.shape[1]))
        if len(unknown := np.flatnonzero(np.isnan(self._known[masks]))):
            new, first = np.unique(masks[unknown], return_index=True)
            self._known[new] = self._solve(rows[unknown[first]])
        return np.asarray(self._known[masks].reshape(coalitions.shape[:-1]))

    def in_batches(self, count: int, coalitions: Callable[[slice], Flags], samples: int) -> Floats:
        """v(S), shape (samples, count). `coalitions` makes a range of them, shape (samples, range, agents)."""
        step = max(1, _BATCH_FLAGS // (samples * len(self._game)))
        return np.hstack([self(coalitions(slice(first, first + step))) for first in range(0, count, step)])

    def _solve(self, rows: Flags) -> Floats:
        values = self._game._evaluate(rows, self._run)
        self.work += self._work_each * len(rows)
        self.largest = max(self.largest, float(np.abs(values).max()))
        return values


class Sampler(NamedTuple):
    """Unbiased samples of several quantities at once."""

    draw: Callable[[Values, np.random.Generator, int], Floats]
    """Gives so many independent samples, shape (samples, quantities)."""
    coalitions: int
    """How many coalitions one sample values."""
    spans: Floats | None
    """For each quantity, the width of the range in which its samples must lie, if that is known."""
    scale: float = 0.0
    """The tolerance is a part of the largest mean, or of this if it is larger."""


def averages(game: Game, sampler: Sampler, tolerance: float, seed: int, run: Run) -> Found:
    """Sample until the widest error is within the tolerance, or until the work or the time is used up."""
    values, random = Values(game, run), np.random.default_rng(seed)
    work_each = sampler.coalitions * (game._workload().evaluation + _FLAG_WORK * len(game))
    if run.time_limit is None and _FEWEST_SAMPLES * work_each > 10 * _EFFORT:
        raise TooBigError("even a few samples would take many minutes; a time limit lets it try")
    run.require(64 * sampler.coalitions, "one sample")
    batch = int(max(1, min(_BATCH_FLAGS // (sampler.coalitions * len(game)), _FEWEST_TO_STOP)))
    moments, look_at, ending = _Moments(), _FEWEST_TO_STOP, None
    try:
        while ending is None:
            moments = moments.with_samples(sampler.draw(values, random, batch))
            run.report("sampling", min(values.work / _EFFORT, 1))
            if moments.count >= look_at:
                look_at += look_at // 4
                ending = "tolerance" if _width(moments, sampler, values) <= tolerance else None
            if run.time_limit is None and values.work > _EFFORT and moments.count >= _FEWEST_SAMPLES:
                ending = ending or "effort"
    except (TimeUpError, KeyboardInterrupt) as stop:
        if moments.count < _FEWEST_SAMPLES:
            raise
        ending = "time limit" if isinstance(stop, TimeUpError) else "interrupt"
    if ending != "tolerance":
        message = shortfall_message(_width(moments, sampler, values), tolerance, ending)
        warnings.warn(message, KnapshapWarning, stacklevel=2)
    errors = moments.errors(sampler.spans, values.largest)
    return Found(np.asarray(moments.means), errors, "sampling", "confidence", values.coalitions, ending)


class _Moments(NamedTuple):
    count: int = 0  # type: ignore[assignment]
    means: Floats | float = 0.0
    squares: Floats | float = 0.0
    """The sums of squared deviations from the means."""
    largest: float = 0.0

    def with_samples(self, samples: Floats) -> "_Moments":
        """Merge in a batch by Chan's formula, which subtracts no large numbers."""
        count, means = self.count + len(samples), samples.mean(axis=0)
        shift = (means - self.means) ** 2 * (self.count * len(samples) / count)
        squares = self.squares + ((samples - means) ** 2).sum(axis=0) + shift
        largest = max(self.largest, float(np.abs(samples).max()))
        return _Moments(count, self.means + (means - self.means) * (len(samples) / count), squares, largest)

    def errors(self, spans: Floats | None, largest_value: float) -> Floats:
        """Bernstein's form: a normal interval, and room for samples that are too rare to have been seen yet.

        Where the range of the samples is not known, the widest that has been seen stands in for it.
        """
        z = quantile(np.size(self.means), self.count)
        spans = np.full(np.shape(self.means), 2 * (self.largest or largest_value)) if spans is None else spans
        rounding = EXACT_WITHIN * np.abs(self.means).max() + 4 * math.ulp(largest_value)
        normal = z * np.sqrt(self.squares / (self.count - 1) / self.count)
        return np.asarray(normal + z**2 / 2 * spans / self.count + rounding * (spans > 0))


def _width(moments: _Moments, sampler: Sampler, values: Values) -> float:
    """The widest error as a part of the largest mean."""
    error = float(moments.errors(sampler.spans, values.largest).max())
    largest = max(float(np.abs(moments.means).max()), sampler.scale)
    return error / largest if largest else 0.0 if error <= 4 * math.ulp(values.largest) else math.inf
