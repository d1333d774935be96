"""Samples until the intervals are narrow enough, or until time, work or patience runs out."""

import time
from functools import partial
from itertools import count
from typing import Literal, NamedTuple

import numpy as np

from ...errors import ExecutorLostError, TimeUpError
from ..arrays import Floats, Ints, part_errors
from ..indices import SHAPLEY, Index
from ..runtime.limits import SECOND
from ..runtime.run import Run
from .contract import Sampler
from .rounds import Rounds
from .stage import Plan, Stage

Ending = Literal["tolerance", "effort", "time limit", "interrupt", "executor"]
_STOPS: dict[type, Ending] = {KeyboardInterrupt: "interrupt", TimeUpError: "time limit", ExecutorLostError: "executor"}

_FEWEST_ROUNDS, _ROUNDS_TO_STOP, _ROUNDS_WANTED = 3, 32, 250
_MOST_WORK = 75 * SECOND
_MOST_SECONDS = 100
"""Work is counted so that runs repeat. This ends a run anyway when a user's function is far slower than counted."""
_LONGEST_ROUND = SECOND / 10
_ROUND_WORK = 2e5
_CELL_BYTES = 1300
"""For each band and kind of agent: the rounds kept to plan from, and the planning."""


class Target(NamedTuple):
    """What is known beforehand about all of a game's agents."""

    total: float
    kinds: Ints | None
    bounds: tuple[Floats, Floats] | None
    """On each marginal. They meet for an agent that is not sampled."""
    tolerance: float
    normalize: bool
    effort: float
    resolution: float
    """How finely floats can tell the game's values apart."""


class Estimate(NamedTuple):
    values: Floats
    errors: Floats
    sum_error: float
    orders: int
    ending: Ending = "tolerance"

    def width(self, normalize: bool) -> float:
        """The widest error as a part of the largest share, after normalising if that is to come."""
        sizes, total = np.abs(self.values), abs(self.values.sum())
        if not sizes.any() or (normalize and total <= self.sum_error):
            return np.inf if self.errors.any() else 0.0
        errors = total * part_errors(self.values, self.errors, self.sum_error) if normalize else self.errors
        return float(errors.max() / sizes.max())


def estimate(sampler: Sampler, index: Index, target: Target, seed: int, run: Run) -> Estimate:
    """Rounds have their own seeds and are taken in order, so the answer does not depend on the workers."""
    sampling = _Sampling(sampler, index, target, seed, run)
    try:
        ending = sampling.go()
    except (KeyboardInterrupt, TimeUpError, ExecutorLostError) as stop:
        if sampling.best is None:
            raise
        ending = _STOPS[type(stop)]
    assert sampling.best is not None
    return sampling.best._replace(ending=ending)


class _Sampling:
    def __init__(self, sampler: Sampler, index: Index, target: Target, seed: int, run: Run) -> None:
        self._sampler, self._target, self._run = sampler, target, run
        self.best: Estimate | None = None
        self._work_left = target.effort * _MOST_WORK if run.time_limit is None else np.inf
        self._give_up_at = time.monotonic() + target.effort * _MOST_SECONDS if run.time_limit is None else np.inf
        sampled = sampler.positions
        self._rounds = Rounds(sampler, index, sampled if target.kinds is None else target.kinds[sampled], seed)
        self._design, self._counts, self._largest_seen = self._rounds.design, self._rounds.counts, 0.0
        self._known = self._rounds.by_kind(np.zeros((1, len(sampled))) + sampler.known)[0]
        self._others = np.zeros(len(sampled)) if target.bounds is None else target.bounds[0].copy()
        self._others[sampled] = 0
        self._total = target.total - self._others.sum() if index == SHAPLEY else None
        run.hold(_CELL_BYTES * len(self._design.chances) * len(self._counts))
        run.require(0, "sampling it")

    def go(self) -> Ending:
        """A pilot stage, and as long as it leaves much to do, up to two more, each planned from the one before."""
        bands, counts = len(self._design.chances), self._counts
        plan = Plan(np.ones(bands, dtype=np.int64), np.zeros((bands, len(counts))), np.ones(len(counts)) / counts.sum())
        total = None if self._total is None else self._total - (self._known * counts).sum()
        number, unit = 0, float(self._reach().max()) or 1.0
        while isinstance(outcome := self._run_stage(Stage(self._design, plan, counts, total, unit), number), Plan):
            plan, number = outcome, number + 1
        return outcome

    def _run_stage(self, stage: Stage, number: int) -> Ending | Plan:
        run, target, earlier, threaded = self._run, self._target, self.best, self._sampler.threaded
        workers = run.workers_for(self._sampler.memory, "sampling it") if threaded else 1
        rounds = run.distribute(partial(self._rounds.draw, stage.plan, number), count(), workers, watched=threaded)
        while True:
            drawn = next(rounds)
            stage.add(drawn)
            self._largest_seen = max(self._largest_seen, drawn.largest)
            self._work_left -= drawn.whole_work + _ROUND_WORK
            if stage.rounds < _FEWEST_ROUNDS:
                continue
            current = self._estimate(stage)
            width = current.width(target.normalize)
            done = width <= target.tolerance and stage.rounds >= _ROUNDS_TO_STOP
            self.best = current if done or earlier is None or width <= earlier.width(target.normalize) else earlier
            if done:
                return "tolerance"
            shown = max(self.best.width(target.normalize), target.tolerance)
            run.report(f"sampling: errors up to {shown:.2g} of the largest share", (target.tolerance / shown) ** 2)
            if self._work_left < 0 or time.monotonic() > self._give_up_at:
                return "effort"
            if stage.rounds == _ROUNDS_TO_STOP and number < 2 and (plan := self._next_plan(stage, number, width)):
                return plan

    def _next_plan(self, stage: Stage, number: int, width: float) -> Plan | None:
        """A new plan throws this stage's rounds away, so there is one only if they are a small part of the work."""
        work = stage.work + _ROUND_WORK * stage.rounds
        needed = min(work * min(width / self._target.tolerance, 1e9) ** 2, self._work_left)
        round_work = min(needed / _ROUNDS_WANTED, _LONGEST_ROUND)
        if needed < 8 * work or (number and round_work < 3 * work / stage.rounds):
            return None
        if number == 0 and needed > 300 * work:  # so much work deserves a plan from a better pilot
            round_work /= 8
        return stage.better_plan(self._reach(), round_work)

    def _bounds(self) -> tuple[Floats, Floats]:
        if self._target.bounds is None:
            return np.full(len(self._counts), -np.inf), np.full(len(self._counts), np.inf)
        agents = self._sampler.positions[self._rounds.first]
        return self._target.bounds[0][agents], self._target.bounds[1][agents]

    def _reach(self) -> Floats:
        """How far apart an agent's marginals can be. If the game cannot say, twice the largest one seen."""
        least, most = self._bounds()
        guess = 2 * self._largest_seen or abs(self._target.total) or 1.0
        return np.where(np.isfinite(most), most - least, guess)

    def _estimate(self, stage: Stage) -> Estimate:
        """The stage's intervals for all agents, moved into each one's range without changing their sum."""
        means, errors = stage.intervals(self._reach())
        unbiased, (least, most) = means[:-1] + self._known, self._bounds()
        values = np.clip(unbiased, least, most)  # which only brings them closer to the truth
        moved = np.zeros(len(values))
        if self._total is not None and (surplus := (values * self._counts).sum() - self._total):
            slack = np.minimum(values - least if surplus > 0 else most - values, errors[:-1] + abs(surplus))
            moved = slack * min(1, abs(surplus) / ((slack * self._counts).sum() or 1))
            values -= np.sign(surplus) * moved
        rounding = 1e-10 * np.abs(values).max() + self._target.resolution
        widths = np.minimum(errors[:-1] + moved + rounding, np.maximum(most - values, values - least))
        sum_error = 0.0 if self._total is not None else errors[-1] + (np.abs(values - unbiased) * self._counts).sum()
        all_values, all_errors = self._others.copy(), np.zeros(len(self._others))
        sampled, kinds = self._sampler.positions, self._rounds.kinds
        all_values[sampled], all_errors[sampled] = values[kinds], widths[kinds]
        return Estimate(all_values, all_errors, sum_error, 2 * stage.rounds * int(stage.plan.trees.max()))
