"""Samples until the intervals are narrow enough, or until time or work runs out.

Sampling goes in stages. Each stage is planned from the ones before, by counted work alone, and its rounds have seeds of
their own. So the answer does not depend on the workers.
"""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from ...errors import ExecutorLostError, TimeUpError
from ..arrays import Floats
from ..runtime.limits import SECOND
from ..runtime.run import Run
from .contract import Learning, Precision, Summary
from .intervals import Estimate, Part, Target, combined, quantile, within_ranges
from .stream import Stream

Ending = Literal["tolerance", "effort", "time limit", "interrupt", "executor"]

MOST_WORK = 100 * SECOND
"""With no time limit, sampling ends after this much work, which takes two cores about a minute."""

_MOST_SECONDS = 100
"""It also ends after this long, since a user's function can be far slower than it is counted."""

_FIRST_STAGE = 96
"""Enough samples to tell how many more are needed, within a factor of two or so."""

_MOST_GROWTH = {Learning.SIZES: 12, Learning.LINEAR: 4, Learning.ALL: 2}
"""How many times over a stage may multiply the samples.

Where controls keep improving, fewer may turn out to be needed.
"""

_CAUTION_WORK = SECOND / 20
"""Up to this much work, which nobody notices, is spent on ruling out coalitions more extreme than any seen."""

_CAUTION_ERROR, _LEAST_CAUTION = 1 / 3, 0.02
"""Beyond that work, the allowance for them is cut to this part of the error, but not below that part of itself."""

_GAP = 0.1
"""The part of the error that solvers may spend on stopping short. It costs at most a quarter more samples."""

_FIRST_SOLVES = 1000
"""At first, one solve may take this small a part of all the work, so that the first stage takes at most a tenth."""


class Outcome(NamedTuple):
    estimate: Estimate
    samples: int
    ending: Ending


def estimate(parts: Sequence[Part], target: Target, seed: int, effort: float, run: Run) -> Outcome:
    """Estimate the sum of the parts.

    `effort` is the part of the usual work that it may take, or of the time left if there is a time limit.
    """
    sampling = _Sampling(parts, target, effort, run)
    try:
        ending = sampling.go(seed)
    except (KeyboardInterrupt, TimeUpError, ExecutorLostError) as stop:
        ending = ending_of(stop) if run.seconds_left() < math.inf or not isinstance(stop, TimeUpError) else "effort"
        if not sampling.ready():
            raise
    return Outcome(sampling.assess().estimate, sum(stream.solves for stream in sampling.streams), ending)


def ending_of(stop: BaseException) -> Ending:
    """Why sampling ended, given the exception that ended it."""
    if isinstance(stop, TimeUpError):
        return "time limit"
    return "executor" if isinstance(stop, ExecutorLostError) else "interrupt"


class _Assessment(NamedTuple):
    """The estimate so far, and what its errors are made of."""

    estimate: Estimate
    whole: Summary
    parts: list[Summary]
    spreads: list[float]
    quantile: float
    goal: float
    """The error that is asked for."""
    work: float

    def bias(self) -> Floats:
        return self.whole.bias + self.quantile * self.whole.bias_noise

    def chance_errors(self, growth: float, agents: slice | list[int] = slice(None)) -> Floats:
        """The errors that come from chance, as they will be once the samples have been multiplied by `growth`.

        Like Wilson's interval, each counts a few pseudo-observations, for what is rare and has not been seen. With no
        variance at all, the error is then what a Poisson count of 0 allows.
        """
        noise = self.quantile * self.whole.noise / math.sqrt(growth)
        pseudo_count = self.quantile**2 / 2
        seen, possible = (pseudo_count * each[agents] / growth for each in (self.whole.seen, self.whole.possible))
        affordable = max(self.goal, noise[:-1].max()) * max(_CAUTION_ERROR, _CAUTION_WORK / (growth * self.work + 1))
        cut = np.clip(affordable / (pseudo_count * self.whole.possible[:-1].max() / growth or 1), _LEAST_CAUTION, 1)
        return np.asarray(np.hypot(noise[agents], np.maximum(seen, cut * possible)))


class _Sampling:
    def __init__(self, parts: Sequence[Part], target: Target, effort: float, run: Run) -> None:
        self._parts, self._target, self._run = parts, target, run
        self.streams: list[Stream] = []
        self._limited = run.time_limit is not None
        self._most_work = effort * (MOST_WORK if run.time_limit is None else run.time_limit * SECOND)
        self._most_seconds = effort * (run.seconds_left() if self._limited else _MOST_SECONDS)
        self._intervals = 1 + min(len(target.known), sum(len(np.unique(part.classes)) for part in parts))

    def ready(self) -> bool:
        return len(self.streams) == len(self._parts) and all(stream.ready for stream in self.streams)

    def go(self, seed: int) -> Ending:
        """Sample until the tolerance is met or the effort is spent."""
        run, target, deadline = self._run, self._target, self._run.seconds_used() + self._most_seconds
        guess = abs(target.total or 0) / len(target.known)  # The largest share is at least this.
        effort = self._most_work / _FIRST_SOLVES / (len(self._parts) or 1)
        precision = Precision(_GAP * target.tolerance * guess, effort)
        for number, part in enumerate(self._parts):
            stream = Stream(part.oracle, part.classes, [seed, number], self._share_of(precision, part), run)
            stream.plan(_FIRST_STAGE, self._share_of(precision, part), quantile(self._intervals, _FIRST_STAGE), 0, 0)
            self.streams.append(stream)
            for _ in stream.draw(_FIRST_STAGE):
                run.report("sampling", 0)
                if self._limited and stream.ready and run.seconds_used() > deadline:
                    break
        with run.attempt(math.inf, seconds=deadline - run.seconds_used() if self._limited else self._most_seconds):
            while (width := (now := self.assess()).estimate.width(target.normalize)) > target.tolerance:
                is_spent = now.work > self._most_work and not self._limited
                if is_spent or all(stream.finished for stream in self.streams):
                    return "effort"
                precision = self._stage(now, width, precision)
        return "tolerance"

    def _share_of(self, precision: Precision, part: Part) -> Precision:
        return precision._replace(gap=precision.gap / abs(part.factor) / len(self._parts))

    def assess(self) -> _Assessment:
        """Combine the streams. A game that cannot bound its gaps is taken to allow twice its largest share."""
        target, summaries = self._target, [stream.summary() for stream in self.streams]
        spreads = []
        for part, summary in zip(self._parts, summaries, strict=True):
            spread = part.oracle.spread
            spreads.append((2 * np.abs(summary.values).max() or 1.0) if spread is None else spread)
        whole = combined(self._parts, summaries, spreads, len(target.known))
        fewest = min((stream.count for stream in self.streams if not stream.finished), default=10**9)
        goal = target.tolerance * np.abs(np.clip(whole.values[:-1] + target.known, *target.bounds)).max()
        work = sum(stream.work for stream in self.streams)
        unbounded = Estimate(*whole[:2], 0)
        now = _Assessment(unbounded, whole, summaries, spreads, quantile(self._intervals, fewest), goal, work)
        return now._replace(estimate=within_ranges(whole.values, now.chance_errors(1) + now.bias(), target))

    def _stage(self, now: _Assessment, width: float, precision: Precision) -> Precision:
        """Plan and draw one stage, and return the precision that it had."""
        run, tolerance = self._run, self._target.tolerance
        worst = [int(now.chance_errors(1)[:-1].argmax())]
        chance, bias = float(now.chance_errors(1, worst)[0]), float(now.bias()[:-1].max())
        wanted = max((chance + bias) * tolerance / width - bias, chance * tolerance / width / 2)
        most = max(self._most_work / (now.work + 1) * 1.01, 1.3 if self._limited else 1.01)
        growth = 1.04
        while growth < most and now.chance_errors(growth / 1.02, worst)[0] > wanted:
            growth *= 1.03 if growth < 16 else 1.5
        final = max(float(now.chance_errors(growth, worst)[0]), wanted)
        # The first errors overstate the final ones, so solves stay precise until a fair part of the work is done.
        out_of_reach = growth >= most and now.work > self._most_work / 20
        sure = tolerance * float((np.abs(now.estimate.values) - now.estimate.errors).max())
        precision = self._next_precision(precision, final if out_of_reach else sure, bias / final, out_of_reach)

        counts = self._counts(now, min(growth, most))
        for stream, part, spread, count in zip(self.streams, self._parts, now.spreads, counts, strict=True):
            error = final / abs(part.factor) / math.sqrt(len(counts))
            stream.plan(count, self._share_of(precision, part), now.quantile, error, _LEAST_CAUTION * spread)
            for _ in stream.draw(count):
                done = sum(each.work for each in self.streams) / (now.work + 1)
                run.report(f"sampling: errors up to {width / math.sqrt(done):.2g} of the largest share", done / growth)
        return precision

    def _next_precision(self, precision: Precision, error: float, bias: float, out_of_reach: bool) -> Precision:
        """Give solves more effort if stopping short is what widens the errors, and less if more samples would help.

        `error` is the final error to expect, and `bias` the part of it that stopping short makes now.
        """
        effort = precision.effort
        if bias > 1 / 2:
            effort = min(4 * effort, self._most_work / _FIRST_STAGE)
        elif out_of_reach and bias < 1 / 4:
            effort = min(effort, 4 * max(stream.work / (stream.solves or 1) for stream in self.streams)) / 2
        return Precision(max(_GAP * error, precision.gap), max(effort, 1e5))

    def _counts(self, now: _Assessment, growth: float) -> list[int]:
        """How many samples each stream should have after this stage. Work goes where it lowers the error most."""
        merits = []
        for stream, part, summary, spread in zip(self.streams, self._parts, now.parts, now.spreads, strict=True):
            jump = np.maximum(summary.seen, _LEAST_CAUTION * spread * summary.possible)
            error = abs(part.factor) * np.hypot(summary.noise, now.quantile / 2 * jump)[:-1].max()
            merits.append(0 if stream.finished else error * math.sqrt(stream.work))
        counts = []
        for stream, merit in zip(self.streams, merits, strict=True):
            due = growth * now.work * (merit / sum(merits) if sum(merits) else 1) / (stream.work or 1)
            counts.append(math.ceil(stream.count * min(due, _MOST_GROWTH[stream.oracle.learning])))
        return counts
