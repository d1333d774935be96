"""Samples until the intervals are narrow enough, or until time or work runs out.

Sampling goes in stages. Each stage is planned from the ones before, by counted work alone, and its rounds have seeds of
their own. So the answer does not depend on the workers.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from ...errors import ExecutorLostError, TimeUpError
from ..arrays import Ints
from ..runtime.limits import SECOND
from ..runtime.run import Run
from . import proof
from .allocation import divided, within_limits, work_needed
from .assessment import LEAST_CAUTION, Assessment
from .contract import Learning, Precision
from .intervals import Estimate, Target, quantile, within_ranges
from .proof import Placed, Proof
from .source import Aim, Source

Ending = Literal["tolerance", "effort", "time limit", "interrupt", "executor", "rounding"]

MOST_WORK = 100 * SECOND
"""With no time limit, sampling ends after this much work, which takes two cores about a minute."""

_MOST_SECONDS = 100
"""It also ends after this long, since a user's function can be far slower than it is counted."""

_GAP = 0.1
"""The part of the error that solvers may spend on stopping short. It costs at most a quarter more samples."""

_FIRST_SOLVES = 1000
"""At first, one solve may take this small a part of all the work, so that the first stage takes at most a tenth."""

_PROOF_GROWTH = 1.4
"""A proof may multiply the work that the normal approximation would need by this."""

_SMALL_GROWTH, _SMALL_WORK, _TINY_WORK = 10, SECOND / 3, SECOND / 50
"""Or by ten, if that adds no more than a third of a second. A few hundredths of a second it may always add."""

_HOPE = 1.25
"""A proof is dropped on the way if it is forecast to take this many times what it may."""

_PROOF_WIDTH = 1.5
"""If sampling ends early, proven intervals are given unless they are this many times wider than the others."""

_LONG_STAGE, _LOST_PART = SECOND, 0.25
"""A proof cannot use a stage that was cut short, so a longer stage adds only this part to the work."""


class Part(NamedTuple):
    """`factor` times a game whose quantities stand at `positions` among those of the whole game."""

    stream: Callable[[list[int], Run], Source]
    """Makes the game's stream, given its seed."""
    factor: float
    positions: Ints


class Outcome(NamedTuple):
    estimate: Estimate
    samples: int
    ending: Ending
    is_proven: bool


def estimate(parts: Sequence[Part], target: Target, seed: int, effort: float, run: Run) -> Outcome:
    """Estimate the sum of the parts.

    `effort` is the part of the usual work that it may take, or of the time left if there is a time limit. With less
    than all of it, the estimate only illustrates, and none is spent on a proof.
    """
    sampling = _Sampling(parts, target, seed, effort, run)
    try:
        ending = sampling.go()
    except (KeyboardInterrupt, TimeUpError, ExecutorLostError) as stop:
        ending = ending_of(stop) if run.seconds_left() < math.inf or not isinstance(stop, TimeUpError) else "effort"
        if not all(stream.ready for stream in sampling.streams):
            raise
    found, is_proven = sampling.best(ending == "tolerance")
    return Outcome(found, sum(stream.solves for stream in sampling.streams), ending, is_proven)


def ending_of(stop: BaseException) -> Ending:
    """Why sampling ended, given the exception that ended it."""
    if isinstance(stop, TimeUpError):
        return "time limit"
    return "executor" if isinstance(stop, ExecutorLostError) else "interrupt"


def _labels(parts: Sequence[Part], streams: Sequence[Source], count: int) -> Ints:
    """A label for each quantity, equal for those that are in one class in every stream, and 0 if it is in none."""
    labels, fresh = np.zeros(count, np.int64), 1
    for part, stream in zip(parts, streams, strict=True):
        keys = labels[part.positions] * len(stream.labels) + stream.labels
        labels[part.positions], fresh = fresh + np.unique(keys, return_inverse=True)[1], fresh + len(keys)
    return labels


def _affordable(work: float) -> float:
    """The work that a proof may take, if the other intervals take this much."""
    return max(_PROOF_GROWTH * work, min(_SMALL_GROWTH * work + _TINY_WORK, work + _SMALL_WORK))


class _Sampling:
    def __init__(self, parts: Sequence[Part], target: Target, seed: int, effort: float, run: Run) -> None:
        self._parts, self._target, self._run, count = parts, target, run, len(target.known)
        self.streams = [part.stream([seed, number], run) for number, part in enumerate(parts)]
        self._places = [
            Placed(np.append(at, count), factor * np.append(np.ones(len(at)), len(at))) for _, factor, at in parts
        ]
        self._limited = run.time_limit is not None
        self._most_work = effort * (MOST_WORK if run.time_limit is None else run.time_limit * SECOND)
        self._most_seconds = effort * (run.seconds_left() if self._limited else _MOST_SECONDS)
        labels, widths = _labels(parts, self.streams, count), target.bounds[1] - target.bounds[0]
        self._distinct = 1 + len(np.unique(labels[labels > 0]))
        """How many intervals differ, with that of the sum."""
        is_bounded = np.isfinite(widths).all() and all(stream.oracle.marginals is not None for stream in self.streams)
        has_room = run.fits(4 * proof.BYTES * count)
        self._proof = Proof(self._places, labels, widths) if is_bounded and has_room and effort == 1 else None
        self._proof_work = self._most_work
        """The work at which a proof is given up, once the other intervals are narrow enough."""

    def assess(self) -> Assessment:
        return Assessment.of(self.streams, self._places, self._target, self._distinct)

    def _proven(self) -> Estimate | None:
        """The proven intervals, once they are all finite."""
        if self._proof is None or not np.isfinite((intervals := self._proof.intervals())[1]).all():
            return None
        return within_ranges(*intervals, self._target)

    def best(self, is_done: bool) -> tuple[Estimate, bool]:
        """The estimate to give, and whether its intervals are proven."""
        target, found, proven = self._target, self.assess().estimate, self._proven()
        if all(stream.finished for stream in self.streams):
            return found, True
        widest = target.tolerance if is_done else _PROOF_WIDTH * found.width(target)
        return (proven, True) if proven is not None and proven.width(target) <= widest else (found, False)

    def go(self) -> Ending:
        """Sample until the tolerance is met or the effort is spent."""
        run, target, deadline = self._run, self._target, self._run.seconds_used() + self._most_seconds
        guess = abs(target.total or 0) / len(target.known)  # The largest share is at least this.
        effort = self._most_work / _FIRST_SOLVES / (len(self._parts) or 1)
        precision = Precision(_GAP * target.tolerance * max(guess, target.scale), effort)
        for stream, part in zip(self.streams, self._parts, strict=True):
            count = stream.next_counts[0]
            stream.plan(count, Aim(self._share_of(precision, part), quantile(self._distinct, count)))
            for _ in stream.draw(count):
                run.report("sampling", 0)
                if self._limited and stream.ready and run.seconds_used() > deadline:
                    break
        with run.attempt(math.inf, seconds=deadline - run.seconds_used() if self._limited else self._most_seconds):
            while (proven := self._proven()) is None or proven.width(target) > target.tolerance:
                width = (now := self.assess()).estimate.width(target)
                is_spent = now.work > self._most_work and not self._limited
                if width <= target.tolerance:
                    self._proof_work = min(self._proof_work, _affordable(now.work))
                    if is_spent or now.work * self._growth_for_proof(now, now.goal) > self._proof_work:
                        break
                elif is_spent:
                    return "effort"
                if not all(stream.finished for stream in self.streams):
                    precision = self._stage(now, width, precision)
                elif width > target.tolerance and any(stream.can_refine for stream in self.streams):
                    precision = precision._replace(effort=8 * precision.effort)
                    for stream, part in zip(self.streams, self._parts, strict=True):
                        stream.plan(0, Aim(self._share_of(precision, part), now.quantile))
                else:
                    is_met = width <= target.tolerance or now.estimate.errors.max() < 1e-300
                    return "tolerance" if is_met else "rounding"
        return "tolerance"

    def _share_of(self, precision: Precision, part: Part) -> Precision:
        return precision._replace(gap=precision.gap / abs(part.factor) / len(self._parts))

    def _needs(self, now: Assessment, error: float, sought: Proof | None) -> list[float]:
        return work_needed(self.streams, self._places, now, error, sought.log_odds if sought else 0.0)

    def _growth_for_proof(self, now: Assessment, error: float) -> float:
        """How many times over the work must grow for the proof to reach the tolerance, which is about this error."""
        if self._proof is None or not error or all(stream.finished for stream in self.streams):
            return math.inf
        width = math.inf if (proven := self._proven()) is None else proven.width(self._target)
        if 0 < width < 3 * self._target.tolerance:  # It is near enough to be scaled, which also allows for normalising.
            error = self._target.tolerance / width * float(self._proof.intervals()[1][:-1].max())
        counts = divided(now.work, self._needs(now, error, self._proof), self.streams)
        outlooks = [stream.outlook(count) for stream, count in zip(self.streams, counts, strict=True)]
        return 1.02 + self._proof.stages_needed(outlooks, error, float(now.whole.bias[:-1].max()))

    def _stage(self, now: Assessment, width: float, precision: Precision) -> Precision:
        """Plan and draw one stage, and return the precision that it had.

        `growth` is how many times over the work must still grow, and `final` the error from chance that is left then.
        """
        tolerance = self._target.tolerance
        worst = [int(now.chance_errors(1)[:-1].argmax())]
        chance, bias = float(now.chance_errors(1, worst)[0]), float(now.bias()[:-1].max())
        goal = (chance + bias) * tolerance / width if 0 < width < math.inf else 0.0
        wanted = max(goal - bias, goal * (chance / (chance + bias or 1)) / 2)
        most = max(self._most_work / (now.work + 1) * 1.01, 1.3 if self._limited else 1.01)
        growth = 1.04
        while growth < most and now.chance_errors(growth / 1.02, worst)[0] > wanted:
            growth *= 1.03 if growth < 16 else 1.5
        final = max(float(now.chance_errors(growth, worst)[0]), wanted)
        # The first errors overstate the final ones, so solves stay precise until a fair part of the work is done.
        out_of_reach = growth >= most and now.work > self._most_work / 20
        sure = tolerance * float((np.abs(now.estimate.values) - now.estimate.errors).max(initial=self._target.scale))
        precision = self._next_precision(precision, final if out_of_reach else sure, bias / (final or 1), out_of_reach)

        if self._proof is not None and now.work > _TINY_WORK / 4:  # The very first forecasts are too rough.
            plain, proving = (sum(self._needs(now, final, each)) for each in (None, self._proof))
            if proving > _HOPE * _affordable(plain):
                self._proof = None  # The samples can then go where they lower the variance most.
        for_proof = self._growth_for_proof(now, final + bias)
        if now.work * for_proof <= min(_affordable(now.work * growth), self._proof_work):
            growth = max(for_proof, 1.04)
        work = now.work * (min(growth, most) - 1)
        if self._proof is not None and not any(each.oracle.learning == Learning.ALL for each in self.streams):
            work = min(work, max(_LONG_STAGE, _LOST_PART * now.work))
        for done in self._draw(now, work, final, precision):
            errors = f"errors up to {width / math.sqrt(done):.2g} of the largest share"
            self._run.report(f"sampling: {errors}", done / growth)
        return precision

    def _draw(self, now: Assessment, work: float, final: float, precision: Precision) -> Iterator[float]:
        """Draw a stage of about this much work. After each round, yield how many times over the work has grown."""
        needs, log_odds = self._needs(now, final, self._proof), self._proof.log_odds if self._proof else 0.0
        counts = within_limits(divided(work, needs, self.streams), self.streams)
        for number, (stream, part) in enumerate(zip(self.streams, self._parts, strict=True)):
            error, guess = final / abs(part.factor) / math.sqrt(len(counts)), LEAST_CAUTION * now.spreads[number]
            aim = Aim(self._share_of(precision, part), now.quantile, error, guess, log_odds, needs[number])
            stream.plan(counts[number], aim)
        outlooks = [each.outlook(count) for each, count in zip(self.streams, counts, strict=True) if log_odds]
        for stream, count in zip(self.streams, counts, strict=True):
            for _ in stream.draw(count):
                yield sum(each.work for each in self.streams) / (now.work + 1)
        if self._proof is not None:
            self._proof.add(outlooks, final, [stream.stage() for stream in self.streams])

    def _next_precision(self, precision: Precision, error: float, bias: float, out_of_reach: bool) -> Precision:
        """Give solves more effort if stopping short is what widens the errors, and less if more samples would help.

        `error` is the final error to expect, and `bias` the part of it that stopping short makes now.
        """
        effort = precision.effort
        if bias > 1 / 2:
            effort = min(4 * effort, 10 * self._most_work / _FIRST_SOLVES)
        elif out_of_reach and bias < 1 / 4:
            effort = min(effort, 4 * max(stream.work / (stream.solves or 1) for stream in self.streams)) / 2
        return Precision(max(_GAP * error, precision.gap), max(effort, 1e5))
