"""The samples of one oracle, and the estimate that they give.

The first samples are the pilot. They are kept, and the controls are fitted to them again whenever they have grown.
Later samples are corrected by the last fit and only added up, so memory does not grow with them.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..runtime.run import Run
from .bands import Bands, drawable
from .contract import Learning, Oracle, Precision, Summary
from .controls import FOLDS, Training
from .drawing import Classes, all_coalitions
from .fitting import fit_controls
from .rounds import Plan, Samples, Tally

_PILOTS = {Learning.SIZES: (1000, 0), Learning.LINEAR: (2000, 100), Learning.ALL: (20_000, 20)}
"""The pilot's samples: a fixed number, and so many more for each agent. Fitting takes about 1 µs for each flag."""

_PILOT_FLAGS = 2**25
"""The pilot's matrix has at most this many flags. With the copies that a fit makes, they take some 300 MB."""

_FEWEST_SAMPLES = 4 * FOLDS
"""Fewer samples say nothing reliable about their own variance."""

_ROUND_WORK = 2e7
"""A round takes about 20 ms, which is long beside handing it to a worker and too short for a user to notice."""

_ROUNDS = 8
"""A stage has at least this many rounds, so that all cores have work and little is lost on Ctrl-C."""

_ROUND_SAMPLES = 2**16
"""A round returns three numbers for each sample, which this keeps to about a megabyte."""


class _Mean(NamedTuple):
    """An estimate by class from so many samples.

    Each row of `means` and `variances` is for one of a `Tally`'s arrays.
    """

    samples: int
    means: Floats
    variances: Floats
    """The variances of a single sample, not of the mean."""
    chances: Floats

    @classmethod
    def of(cls, count: int, tally: Tally, exact: Floats, chances: Floats) -> "_Mean":
        sums, squares = np.swapaxes(tally, 0, 1) / max(count, 1)
        return cls(count, sums + exact, np.maximum(squares - sums**2, 0) * (count / max(count - 1, 1)), chances)


class Stream:
    """Draws samples of one oracle on request. The same requests give the same samples, on any workers."""

    def __init__(self, oracle: Oracle, labels: Ints, seed: list[int], precision: Precision, run: Run) -> None:
        """`labels` are the symmetry classes of the oracle's agents."""
        self.oracle, self._seed, self._run, weights = oracle, seed, run, drawable(oracle.weights)
        self.count, self.solves, self.work, self._rounds = 0, 0, 0.0, 0
        self._bands, self._open = Bands(weights), (weights.root_mean_square() > 0).astype(float)
        self._plan = Plan(oracle, weights, Classes.of(labels), oracle.spread or 1.0, precision, self._open)
        fixed, per_agent = _PILOTS[oracle.learning]
        flags = _PILOT_FLAGS if run.fits(12 * _PILOT_FLAGS) else _PILOT_FLAGS // 8
        columns = len(labels) + len(oracle.groups)
        self._pilot_size = max(min(fixed + per_agent * columns, flags // columns), 2 * _FEWEST_SAMPLES)
        self._drawn: list[Samples] = []
        self._listed: list[Samples] = []
        """The pilot's random samples, and all coalitions of the sizes that are not drawn but listed."""
        self._draws = np.zeros(len(self._open))
        """How many of the pilot's samples each size was to get."""
        self._pilot: _Mean | None = None
        self._exact = np.zeros((2, len(self._plan.classes.counts) + 1))
        """The part of the estimate that is not sampled under the first fold's controls, and its error."""
        self._later, self._later_count, self._later_draws = self._plan.empty_tally(), 0, np.zeros(len(self._open))
        self._list_sizes([size for size in (0, weights.agents) if self._open[size]])

    @property
    def finished(self) -> bool:
        """Whether every size has been listed, so that nothing is left to chance."""
        return not self._open.any()

    @property
    def ready(self) -> bool:
        """Whether there are enough samples for a `summary`."""
        return self.finished or self.count >= _FEWEST_SAMPLES

    def plan(self, count: int, precision: Precision, quantile: float, error: float, unseen: float) -> None:
        """Prepare to reach `count` samples and this error. `unseen` is as for `Bands.allocation`."""
        self._plan = replace(self._plan, precision=precision)
        while not self.finished:
            unit = self._plan.unit
            chances = self._bands.allocation(self._open, unseen / unit, quantile, error / unit)
            self._plan = replace(self._plan, chances=chances)
            if self.count >= self._pilot_size or not (sizes := self._worth_listing(count - self.count)):
                break
            self._list_sizes(sizes)

    def _worth_listing(self, draws: int) -> list[int]:
        """The outermost open sizes, if listing them takes fewer solves than drawing, and the pilot has room."""
        agents, room = self._plan.weights.agents, self._pilot_size // 2 - sum(len(part.sizes) for part in self._listed)
        ends = {int(size) for size in np.flatnonzero(self._open)[[0, -1]] if min(size, agents - size) < 20}
        expected = self._draws + draws * self._plan.chances
        return [size for size in sorted(ends) if math.comb(agents, size) <= min(2 * expected[size], room)]

    def _list_sizes(self, sizes: list[int]) -> None:
        for size in sizes:
            coalitions = all_coalitions(size, self._plan.weights.agents)
            pieces = np.array_split(coalitions, min(len(coalitions), 2))
            self._listed.append(Samples.joined(list(self._distribute(self._plan.solve, pieces))))
            self._open[size], self._pilot = 0, None
            self.solves, self.work = self.solves + len(coalitions), self.work + self._listed[-1].work.sum()

    def _distribute(self, task: Callable[[Any, Run], Any], items: Iterable[Any]) -> Iterator[Any]:
        oracle, run = self.oracle, self._run
        workers = run.workers_for(oracle.memory, "sampling it") if oracle.threaded else 1
        return run.distribute(task, items, workers, watched=oracle.threaded)

    def draw(self, count: int) -> Iterator[None]:
        """Draw until there are `count` samples, or until the pilot is full. It yields after each round."""
        in_pilot = self.count < self._pilot_size
        wanted = 0 if self.finished else (min(count, self._pilot_size) if in_pilot else count) - self.count
        if not in_pilot:
            self._pilot_mean()
        if wanted <= 0:
            return
        affordable = _ROUND_WORK * (self.solves + 1) / (self.work + 1)
        each = int(min(affordable, _ROUND_SAMPLES, math.ceil(wanted / _ROUNDS))) or 1
        numbered = enumerate(range(0, wanted, each), self._rounds)
        orders = (([*self._seed, number], min(each, wanted - first)) for number, first in numbered)
        for drawn in self._distribute(self._plan.draw_samples if in_pilot else self._plan.draw_round, orders):
            draws = len(drawn.sizes) * self._plan.chances
            if in_pilot:
                self._drawn, self._draws, self._pilot = [*self._drawn, drawn], self._draws + draws, None
            else:
                self._bands.add(drawn.sizes, drawn.residuals, drawn.work)
                self._later, self._later_draws = self._later + drawn.tally, self._later_draws + draws
                self._later_count += len(drawn.sizes)
            self.count, self.solves = self.count + len(drawn.sizes), self.solves + len(drawn.sizes)
            self.work, self._rounds = self.work + drawn.work.sum(), self._rounds + 1
            yield
        if in_pilot:
            self._fit()

    def _pilot_samples(self) -> tuple[Samples, Ints, Floats]:
        """The pilot's samples, the fold of each, which is −1 if it is listed, and how many there are of each size."""
        samples, listed = Samples.joined(self._listed + self._drawn), sum(len(part.sizes) for part in self._listed)
        folds = np.append(np.full(listed, -1), np.arange(len(samples.sizes) - listed) % FOLDS)
        draws = np.where(self._open, self._draws, np.bincount(samples.sizes[:listed], minlength=len(self._open)))
        kept = (folds < 0) | (self._open[samples.sizes] > 0)
        return samples if kept.all() else samples.take(kept), folds[kept], draws

    def _fit(self) -> None:
        samples, folds, draws = self._pilot_samples()
        if not self._plan.controls and (largest := float(np.abs(samples.values).max())) and not 1e-9 < largest < 1e9:
            self._rescale(largest)
            samples = self._pilot_samples()[0]
        weights = (self._plan.weights.root_mean_square()[samples.sizes] / draws[samples.sizes]) ** 2
        weights, own = (weights / weights.mean())[:, None], folds[:, None] == np.arange(FOLDS)
        targets = np.repeat(samples.values[:, None], FOLDS, axis=1)
        training = Training(samples.coalitions, samples.sizes, targets, weights * ~own, weights * own)
        self._plan = replace(self._plan, controls=fit_controls(training, self.oracle, self._run))
        self._pilot = None

    def _rescale(self, factor: float) -> None:
        """Change the unit, once the first values show how large they are."""
        self._plan = replace(self._plan, unit=self._plan.unit * factor)
        for parts in (self._listed, self._drawn):
            parts[:] = [part._replace(values=part.values / factor, errors=part.errors / factor) for part in parts]

    def _pilot_mean(self) -> _Mean:
        """Each fold of the pilot is corrected by its own controls, and so are the listed sizes, in proportion."""
        if self._pilot is None:
            plan, tally, exact = self._plan, self._plan.empty_tally(), np.zeros_like(self._exact)
            chances = self._open * self._draws / max(self.count, 1)
            self._bands.clear()
            if self._listed or self._drawn:
                samples, folds, draws = self._pilot_samples()
                listed = samples.take(folds < 0)
                for fold in reversed(range(FOLDS)):
                    own = samples.take(folds == fold)
                    residuals = plan.residuals(own, fold)
                    tally += plan.tally(own, residuals, chances)
                    self._bands.add(own.sizes, residuals, own.work)
                    self._exact = np.array(plan.tally(listed, plan.residuals(listed, fold), draws))[:, 0]
                    self._exact[0] += sum(plan.classes.means(each.shares(plan.weights, fold)) for each in plan.controls)
                    fold_share = len(range(fold, self.count, FOLDS)) / self.count if self.count else 1 / FOLDS
                    exact += self._exact * fold_share
            self._pilot = _Mean.of(self.count, tally, exact, chances)
        return self._pilot

    def summary(self) -> Summary:
        """The estimate so far. The pilot was drawn before the allocation was tuned, so it counts less if noisier."""
        parts = [self._pilot_mean()]
        trust = [float(parts[0].samples or 1)]
        if self._later_count >= _FEWEST_SAMPLES:
            parts.append(_Mean.of(self._later_count, self._later, self._exact, self._later_draws / self._later_count))
            before, now = (part.variances[0, :-1].mean() + 1e-300 for part in parts)
            trust = [trust[0] * (min(now / before, 1) if parts[1].samples > parts[0].samples else 1), parts[1].samples]
        shares = np.array(trust) / sum(trust)
        values, bias = np.average([part.means for part in parts], axis=0, weights=shares)
        weighed = zip(shares, parts, strict=True)
        variances = sum(share**2 * part.variances / (part.samples or 1) for share, part in weighed)
        draws = np.sum([part.samples * part.chances for part in parts], axis=0)
        classes, unit = self._plan.classes, self._plan.unit
        leverage = 1 / np.sqrt(np.append(classes.counts, len(classes.labels)))
        seen, possible = (self._bands.heaviest_draw(draws, residuals) for residuals in (self._bands.largest(), 1.0))
        known = classes.means(np.zeros(len(classes.labels)) + self.oracle.known)
        noise, bias_noise = unit * np.sqrt(variances)
        rounding = 8 * np.spacing(max((np.abs(part.values).max() for part in self._listed), default=0))
        by_class = known + unit * values, noise, unit * (bias + rounding) + self.oracle.known_error, bias_noise
        agents = np.append(classes.labels, -1)
        return Summary(*(each[agents] for each in (*by_class, unit * seen * leverage, possible * leverage)))
