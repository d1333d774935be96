"""Random coalitions of one oracle, each of which is a sample for every agent or for every pair.

The first samples are the pilot. They are kept, and the controls are fitted to them again whenever they have grown.
Later samples are corrected by the last fit and only added up, so memory does not grow with them.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..runtime.run import Run
from .bands import Bands, drawable, per_draw
from .contract import Learning, Oracle, Precision, Ranges, largest_steps
from .controls import FOLDS, Controls, Training, Weights
from .drawing import Classes, all_coalitions
from .fitting import fit_controls
from .pairs import Pairs
from .proof import Outlook, Stage
from .regression import Linear
from .rounds import Plan, Samples, Tally
from .source import ROUND_WORK, ROUNDS, UNSEEN, Aim, Source, Summary

_PILOTS = {
    Learning.SIZES: (1000, 0),
    Learning.QUICK: (3000, 20),
    Learning.LINEAR: (2000, 100),
    Learning.ALL: (20_000, 20),
}
"""The pilot's samples: a fixed number, and so many more for each agent."""

_PILOT_FLAGS = 2**25
"""The pilot's matrix has at most this many flags. With the copies that a fit makes, they take some 300 MB."""

_FEWEST_SAMPLES, _FIRST_STAGE = 4 * FOLDS, 96
"""Fewer samples say nothing reliable about their own variance. The first stage tells how many more are needed."""

_MOST_GROWTH = {Learning.SIZES: 12, Learning.QUICK: 16, Learning.LINEAR: 4, Learning.ALL: 2}
"""How many times over a stage may multiply the pilot. Where controls keep improving, fewer samples may be needed."""

_REFIT, _FIT_WORK = 1.5, 100
"""The controls are fitted again once the pilot has grown by half. That takes some 100 ns for each of its flags."""

_ROUND_SAMPLES = 2**16
"""A round returns three numbers for each sample, which this keeps to about a megabyte."""

_FITTED_PAIRS = 1000
"""If values are dear and there are no more pairs than this, their interactions are also fitted by regression."""


class _Mean(NamedTuple):
    """An estimate by class from so many samples.

    `means` and `variances` have a row for the terms, and one for their errors.
    """

    samples: int
    means: Floats
    variances: Floats
    """The variances of a single sample, not of the mean."""
    chances: Floats

    @classmethod
    def of(cls, count: int, tally: Tally, exact: Floats, chances: Floats) -> "_Mean":
        sums, squares = np.swapaxes([tally.moments + tally.clipped_off, tally.errors], 0, 1) / max(count, 1)
        return cls(count, sums + exact, np.maximum(squares - sums**2, 0) * (count / max(count - 1, 1)), chances)


class Stream(Source):
    """Estimates a weighted sum of an oracle's values for each class of agents, or for each pair."""

    def __init__(
        self,
        oracle: Oracle,
        weights: Weights,
        classes: Classes | Pairs,
        ranges: Ranges | None,
        seed: list[int],
        run: Run,
    ) -> None:
        """`ranges` are the bounds of the oracle's agents in the game."""
        super().__init__(oracle, seed, run)
        weights, agents, self.labels = drawable(weights), weights.agents, classes.labels
        self._bands, self._open = Bands(weights), (weights.root_mean_square() > 0).astype(float)
        self._plan = Plan(oracle, weights, classes, oracle.spread or 1.0, Precision(), self._open, Controls())
        self._step = None if ranges is None else float(classes.steps(largest_steps(ranges)).max())
        """The largest bound serves all quantities. A coalition that is missed unbalances the terms of every agent, even
        of one that adds nothing to it, since its neighbours may have been listed."""
        self._groups = oracle.groups
        if isinstance(classes, Pairs) and oracle.learning == Learning.ALL and len(self.labels) <= _FITTED_PAIRS:
            self._groups = list(combinations(range(agents), 2))
        fixed, per_agent = _PILOTS[oracle.learning]
        flags = _PILOT_FLAGS if run.fits(12 * _PILOT_FLAGS) else _PILOT_FLAGS // 8
        columns = agents + len(self._groups)
        self._pilot_size = max(min(fixed + per_agent * columns, flags // columns), _FIRST_STAGE)
        self._drawn: list[Samples] = []
        self._listed: list[Samples] = []
        """The pilot's random samples, and all coalitions of the sizes that are not drawn but listed."""
        self._draws = np.zeros(len(self._open))
        """How many of the pilot's samples each size was to get."""
        self._pilot: _Mean | None = None
        self._exact, self._largest_exact = np.zeros((2, len(classes.counts) + 1)), 0.0
        """The part of the estimate that is not sampled under the first fold's controls, with its error, and the largest
        residual in it."""
        self._later, self._later_count, self._later_draws = self._plan.empty_tally(), 0, np.zeros(len(self._open))
        self._is_proving, self._fitted, self._needed = False, 0, math.inf
        self._listed_effort = math.inf
        """The least effort that a listed coalition has had."""
        self._stage: Stage | None = None

    @property
    def finished(self) -> bool:
        return not self._open.any()

    @property
    def ready(self) -> bool:
        return self.finished or self.count >= _FEWEST_SAMPLES

    @property
    def _is_in_pilot(self) -> bool:
        """A pilot that could not grow by a third is not fitted again."""
        return 4 * self.count <= 3 * self._pilot_size

    @property
    def next_counts(self) -> tuple[int, int]:
        if not self.count:
            return _FIRST_STAGE, _FIRST_STAGE
        if self._is_in_pilot:
            return ROUNDS, min(_MOST_GROWTH[self.oracle.learning] * self.count, self._pilot_size) - self.count
        return ROUNDS, (_MOST_GROWTH[Learning.SIZES] - 1) * self.count

    def plan(self, count: int, aim: Aim) -> None:
        self._solve_listed_again(aim.precision)
        self._plan, self._is_proving = replace(self._plan, precision=aim.precision), aim.log_odds > 0
        self._needed = aim.work
        self._list_sizes([size for size in (0, self._plan.weights.agents) if self._open[size]])
        while not self.finished:
            unit, bands = self._plan.unit, self._bands
            unseen = bands.mean * (0 if self._step is None else UNSEEN * self._step / unit)
            if self._is_proving:
                unseen = aim.log_odds * bands.heaviest * self._bounds()[1].max()
            chances = bands.allocation(self._open, aim.guess / unit, unseen, aim.quantile, aim.error / unit)
            if self._is_in_pilot and self.oracle.learning == Learning.QUICK:  # Its fit needs samples of every size.
                even = self._open * self._plan.weights.root_mean_square()
                chances = 0.2 * chances + 0.8 * even / even.sum()
            self._plan = replace(self._plan, chances=chances)
            if not self._is_in_pilot or not (sizes := self._worth_listing(count)):
                break
            self._list_sizes(sizes)

    @property
    def can_refine(self) -> bool:
        return not self._later_count and any(len(self._inexact(part)) for part in self._listed)

    def _inexact(self, listed: Samples) -> Ints:
        """The rows whose solves ran out of effort."""
        is_wide = listed.errors * self._plan.unit > 1.01 * self._plan.precision.gap
        return np.flatnonzero(is_wide & (listed.work >= self._listed_effort / 4))

    def _solve_listed_again(self, precision: Precision) -> None:
        """A listed coalition's error is never averaged away, so the pilot solves it again when it gets more effort."""
        if self._later_count or precision.effort < 2 * self._listed_effort:
            self._listed_effort = min(self._listed_effort, precision.effort)
            return
        solve = replace(self._plan, precision=precision).solve
        for part in self._listed:
            rows = self._inexact(part)
            for row, solved in zip(rows, self._distribute(solve, part.coalitions[rows, None]), strict=True):
                part.values[row], part.errors[row], part.work[row] = solved.values[0], solved.errors[0], solved.work[0]
                self.solves, self.work, self._pilot = self.solves + 1, self.work + solved.work[0], None
        self._listed_effort = precision.effort

    def _bounds(self) -> tuple[float, Floats]:
        """The cap on residuals, and that plus the most that an outlier can add for each class, in the plan's unit.

        No listed coalition is an outlier. Nor is one of a size at which a companion leaves no gap, though the control
        that is fitted to the other sizes need not be 0 there.
        """
        assert self.oracle.marginals is not None
        self._pilot_mean()
        plan, agents = self._plan, self._plan.weights.agents
        steps = largest_steps(self.oracle.marginals) / plan.unit + plan.controls.steps(agents, 0)
        by_size = (each for each in plan.controls.kept[0] if isinstance(each, Linear) and self.oracle.weights)
        height = sum(float(np.abs(each.heights[:, 0]).max()) for each in by_size)
        cap = max(1.5 * self._bands.largest().max(), steps.max() / 8, self._largest_exact, height)
        return cap, cap + plan.classes.steps(steps)

    def _by_quantity(self, by_class: Floats) -> Floats:
        return by_class.take(np.append(self.labels, -1))

    def _leverage(self) -> Floats:
        """The mean of several quantities has less noise than one of them."""
        return np.asarray(1 / np.sqrt(np.append(self._plan.classes.counts, len(self.labels))))

    def outlook(self, count: int) -> Outlook:
        if self.finished:
            return Outlook(*np.zeros((2, len(self.labels) + 1)))
        plan, bounds = self._plan, self._bounds()[1]
        has_later = self._later_count >= max(self.count / 2, _FEWEST_SAMPLES)
        deviation = np.sqrt((self._later_mean() if has_later else self._pilot_mean()).variances[0] / count)
        reach = bounds * per_draw(self._bands.heaviest, plan.chances) / count
        return Outlook(self._by_quantity(plan.unit * deviation), self._by_quantity(plan.unit * reach))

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

    def draw(self, count: int) -> Iterator[None]:
        """For a proof, each round is added up under the controls of the earlier stages, even if it joins the pilot."""
        in_pilot, self._stage = self._is_in_pilot, None
        if self.finished:
            return
        if self._is_proving or not in_pilot:
            self._pilot_mean()
        self._plan = plan = replace(self._plan, cap=self._bounds()[0] if self._is_proving else math.inf)
        exact, tally, affordable = self._exact, plan.empty_tally(), ROUND_WORK * (self.solves + 1) / (self.work + 1)
        each = int(min(affordable, _ROUND_SAMPLES, math.ceil(count / ROUNDS))) or 1
        numbered = enumerate(range(0, count, each), self._rounds)
        orders = (([*self._seed, number], min(each, count - first)) for number, first in numbered)
        for drawn in self._distribute(plan.draw_samples if in_pilot else plan.draw_round, orders):
            draws = len(drawn.sizes) * plan.chances
            if in_pilot:
                self._drawn, self._draws, self._pilot = [*self._drawn, drawn], self._draws + draws, None
            else:
                self._bands.add(drawn.sizes, drawn.residuals, drawn.work)
                self._later, self._later_draws = self._later + drawn.tally, self._later_draws + draws
                self._later_count, tally = self._later_count + len(drawn.sizes), tally + drawn.tally
            self.count, self.solves = self.count + len(drawn.sizes), self.solves + len(drawn.sizes)
            self.work, self._rounds = self.work + drawn.work.sum(), self._rounds + 1
            yield
        if self._is_proving:
            if in_pilot:
                samples = Samples.joined(self._drawn[-math.ceil(count / each) :])
                tally = plan.tally(samples, plan.residuals(samples, 0), plan.chances)
            means, bias = exact + np.array([tally.moments[0], tally.errors[0]]) / count
            norms = plan.unit * (np.sqrt(tally.moments[1]) + np.sqrt(tally.errors[1])) / count
            by_class = self._known() + plan.unit * means, norms, self._rounded(bias)
            means, norms, bias = map(self._by_quantity, by_class)
            self._stage = Stage(means, norms, bias, plan.unit * tally.largest / count, tally.outliers)
        if in_pilot and self._is_worth_fitting():
            self._fit()
            self._fitted = self.count

    def stage(self) -> Stage:
        if self._stage is None:
            listed = self.summary()
            return Stage(listed.values, listed.noise, listed.bias, 0.0, 0)
        return self._stage

    def _known(self) -> Floats | float:
        """Without a companion, the known shares are those of an additive game, whose pairs do not interact."""
        classes = self._plan.classes
        return 0.0 if isinstance(classes, Pairs) else classes.means(np.zeros(len(self.labels)) + self.oracle.known)

    def _rounded(self, bias: Floats) -> Floats:
        """The bias in the game's own unit, with the rounding of the sums and of the companion's shares."""
        rounding = 8 * np.spacing(max((np.abs(part.values).max() for part in self._listed), default=0))
        return np.asarray(self._plan.unit * (bias + rounding) + self.oracle.known_error)

    def _pilot_samples(self) -> tuple[Samples, Ints, Floats]:
        """The pilot's samples, the number of each, which is −1 if it is listed, and how many there are of each size."""
        samples, listed = Samples.joined(self._listed + self._drawn), sum(len(part.sizes) for part in self._listed)
        numbers = np.append(np.full(listed, -1), np.arange(len(samples.sizes) - listed))
        draws = np.where(self._open, self._draws, np.bincount(samples.sizes[:listed], minlength=len(self._open)))
        kept = (numbers < 0) | (self._open[samples.sizes] > 0)
        return samples if kept.all() else samples.take(kept), numbers[kept], draws

    def _is_worth_fitting(self) -> bool:
        """A fit that takes longer than the sampling that is left cannot pay for itself."""
        work = _FIT_WORK * self.count * (self._plan.weights.agents + len(self._groups))
        is_too_dear = self.oracle.learning == Learning.QUICK and work > self._needed - self.work
        return self.count >= _REFIT * self._fitted and not is_too_dear

    def _fit(self) -> None:
        samples, numbers, draws = self._pilot_samples()
        largest = float(np.abs(samples.values).max(initial=0))
        if not any(self._plan.controls.kept) and largest and not 1e-9 < largest < 1e9:
            self._rescale(largest)
            samples = self._pilot_samples()[0]
        # A quick fit serves the later samples, whose sizes go by their weights. Any other serves the pilot itself.
        power = 1 if self.oracle.learning == Learning.QUICK else 2
        weights = (self._plan.weights.root_mean_square()[samples.sizes] / draws[samples.sizes]) ** power
        training = Training.of(samples.coalitions, samples.sizes, samples.values, weights / weights.mean(), numbers)
        self._plan = replace(self._plan, controls=fit_controls(training, self.oracle, self._groups, self._run))
        self._pilot = None

    def _rescale(self, factor: float) -> None:
        """Change the unit, once the first values show how large they are."""
        self._plan = replace(self._plan, unit=self._plan.unit * factor)
        for parts in (self._listed, self._drawn):
            parts[:] = [part._replace(values=part.values / factor, errors=part.errors / factor) for part in parts]

    def _pilot_mean(self) -> _Mean:
        """Each fold of the pilot is corrected by its own controls, and so are the listed sizes, in proportion."""
        if self._pilot is None:
            plan, exact = replace(self._plan, cap=math.inf), np.zeros_like(self._exact)
            tally, chances = plan.empty_tally(), self._open * self._draws / max(self.count, 1)
            self._bands.clear()
            if self._listed or self._drawn:
                samples, numbers, draws = self._pilot_samples()
                listed = samples.take(numbers < 0)
                for fold in reversed(range(FOLDS)):
                    own = samples.take((numbers >= 0) & (numbers % FOLDS == fold))
                    residuals, of_listed = plan.residuals(own, fold), plan.residuals(listed, fold)
                    tally += plan.tally(own, residuals, chances)
                    self._bands.add(own.sizes, residuals, own.work)
                    known, sums = plan.controls.exact(plan.weights, fold), plan.tally(listed, of_listed, draws)
                    known = plan.classes.means(np.zeros(len(self.labels)) + known)
                    self._exact = np.array([sums.moments[0] + known, sums.errors[0]])
                    self._largest_exact = float((np.abs(of_listed) + listed.errors).max(initial=0))
                    fold_share = len(range(fold, self.count, FOLDS)) / self.count if self.count else 1 / FOLDS
                    exact += self._exact * fold_share
            self._pilot = _Mean.of(self.count, tally, exact, chances)
        return self._pilot

    def _later_mean(self) -> _Mean:
        return _Mean.of(self._later_count, self._later, self._exact, self._later_draws / self._later_count)

    def summary(self) -> Summary:
        """The estimate so far. The pilot was drawn before the allocation was tuned, so it counts less if noisier."""
        parts = [self._pilot_mean()]
        trust = [float(parts[0].samples or 1)]
        if self._later_count >= _FEWEST_SAMPLES:
            parts.append(self._later_mean())
            before, now = (part.variances[0, :-1].mean() + 1e-300 for part in parts)
            trust = [trust[0] * (min(now / before, 1) if parts[1].samples > parts[0].samples else 1), parts[1].samples]
        shares = np.array(trust) / sum(trust)
        values, bias = np.average([part.means for part in parts], axis=0, weights=shares)
        weighed = zip(shares, parts, strict=True)
        variances = sum(share**2 * part.variances / (part.samples or 1) for share, part in weighed)
        draws = np.sum([part.samples * part.chances for part in parts], axis=0)
        unit, bands, leverage = self._plan.unit, self._bands, self._leverage()
        noise, bias_noise = unit * np.sqrt(variances)
        seen = unit * per_draw(bands.heaviest * bands.largest(), draws) * leverage
        unseen, possible = 0 * leverage, per_draw(bands.heaviest, draws) * leverage
        if self._step is not None:
            unseen, possible = UNSEEN * self._step * per_draw(bands.mean, draws) * leverage, unseen
        by_class = self._known() + unit * values, noise, self._rounded(bias), bias_noise, seen, unseen, possible
        return Summary(*map(self._by_quantity, by_class))
