"""Samples of Owen values, each of which is one agent's marginal contribution.

An agent's coalition has some of the other unions whole, and some members of its own. So coalitions cannot be shared
between unions. Instead each agent gets as many samples as it needs, which for most agents is few.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Ints
from ..compiler.kernels import kernel
from ..indices import Index
from ..runtime.run import Run
from .contract import Oracle, Precision, Ranges, ranges_at
from .drawing import Classes, draw_coalitions
from .proof import Outlook, Stage
from .source import BATCH_BYTES, ROUND_WORK, ROUNDS, UNSEEN, Aim, Source, Summary

_STRATA = 8
"""A sweep has one sample from each of so many equally likely ranges of the number of other unions present."""

_FEWEST_SWEEPS, _MOST_GROWTH = 3, 6
"""Three sweeps give a standard error 16 degrees of freedom. A stage may multiply the samples by six."""

_AGENT_WORK = 3
"""Drawing the two coalitions of a sample takes about this many nanoseconds for each agent."""


class _Sweeps(NamedTuple):
    """Solved sweeps. The matrices have a row for each sweep and a column for each stratum."""

    classes: Ints
    marginals: Floats
    errors: Floats
    work: float


@dataclass(frozen=True)
class _Plan:
    """All that a worker needs to draw rounds."""

    oracle: Oracle
    unions: Ints
    agents: Ints
    """One agent of each class."""
    cumulative: Floats
    """The distribution of the number of other unions present."""
    point: float | None
    """The chance of each other member of the agent's own union. If it is None, that chance is uniformly random."""
    precision: Precision

    def draw_round(self, order: tuple[list[int], Ints], run: Run) -> _Sweeps:
        """Draw and solve a sweep for each of these classes, given the round's seed."""
        (seed, classes), columns = order, len(self.unions)
        random, step = np.random.Generator(np.random.SFC64(seed)), max(BATCH_BYTES // (2 * _STRATA * columns), 1)
        batches = [self._batch(classes[first : first + step], random, run) for first in range(0, len(classes), step)]
        marginals, errors, work = (np.concatenate(each).reshape(-1, _STRATA) for each in zip(*batches, strict=True))
        return _Sweeps(classes, marginals, errors, float(work.sum()) + _AGENT_WORK * columns * work.size)

    def _batch(self, classes: Ints, random: np.random.Generator, run: Run) -> tuple[Floats, Floats, Floats]:
        agents = np.repeat(self.agents[classes], _STRATA)
        points = (np.arange(len(agents)) % _STRATA + random.random(len(agents))) / _STRATA
        sizes = np.searchsorted(self.cumulative[:-1], points, side="right")
        others = draw_coalitions(sizes, len(self.cumulative) - 1, random)
        chances = random.random(len(agents)) if self.point is None else np.full(len(agents), self.point)
        uniforms = random.random(int(np.bincount(self.unions)[self.unions[agents]].sum()))
        coalitions = np.empty((2 * len(agents), len(self.unions)), dtype=bool)
        by_union = np.argsort(self.unions, kind="stable"), np.append(0, np.cumsum(np.bincount(self.unions)))
        present = np.empty(len(self.cumulative), dtype=bool)
        _fill(agents, self.unions, by_union, others, (chances, uniforms), present, coalitions)
        values, errors, work = self.oracle.solve(coalitions, self.precision, run)
        run.check()  # A kernel that was halted has left its values incomplete.
        rounding = np.spacing(np.abs(values).max())
        return values[1::2] - values[::2], errors[1::2] + errors[::2] + rounding, work[1::2] + work[::2]


@kernel
def _fill(
    agents: Ints,
    unions: Ints,
    by_union: tuple[Ints, Ints],
    others: Flags,
    own: tuple[Floats, Floats],
    present: Flags,
    coalitions: Flags,
) -> None:
    """Write two rows of `coalitions` for each entry of `agents`: one without that agent, and then one with it.

    `by_union` lists the agents by union, and where each union starts in that list. `others` has a row of flags for the
    other unions. `own` has the chance of the members of the agent's union, and a uniform number for each of them.
    `present` is scratch space with an entry for each union.
    """
    (members, starts), (chances, uniforms), used = by_union, own, 0
    for row in range(len(agents)):
        union, flags, without, joined = unions[agents[row]], others[row], coalitions[2 * row], coalitions[2 * row + 1]
        for other in range(len(flags)):
            present[np.uint64(other + (other >= union))] = flags[other]
        for agent in range(len(unions)):
            without[agent] = present[np.uint64(unions[agent])]
        for member in members[starts[union] : starts[union + 1]]:
            without[member], used = uniforms[used] < chances[row], used + 1
        for agent in range(len(unions)):
            joined[agent] = without[agent]
        without[agents[row]], joined[agents[row]] = False, True


class MarginalStream(Source):
    """Estimates the Owen value, or the Banzhaf–Owen value, of each of an oracle's agents."""

    def __init__(
        self, oracle: Oracle, index: Index, unions: Ints, labels: Ints, ranges: Ranges | None, seed: list[int], run: Run
    ) -> None:
        """Agents with equal `labels` are interchangeable and in one union. `ranges` are their bounds in the game."""
        super().__init__(oracle, seed, run)
        unions, self._classes = np.unique(unions, return_inverse=True)[1], Classes.of(labels)
        self.labels, agents = self._classes.labels, np.unique(self._classes.labels, return_index=True)[1]
        cumulative, point = (
            np.cumsum(index.size_weights(unions.max() + 1)),
            None if index.point is None else float(index.point),
        )
        self._plan = _Plan(oracle, unions, agents, cumulative / cumulative[-1], point, Precision())
        self._widths = None if ranges is None else (ranges[1] - ranges[0])[agents]
        self._unit, self._sweeps, self._needs = 0.0, np.zeros(len(agents), np.int64), np.ones(len(agents))
        self._means, self._squares = np.zeros((2, len(agents), _STRATA))
        """For each class and stratum, the mean and the sum of squared deviations, which count in the unit."""
        self._errors, self._largest = np.zeros((2, len(agents))), np.zeros(len(agents))
        """For each class, the sum of the solves' errors and of their squares, and the largest deviation."""
        self._centres, self._stage = np.zeros_like(self._means), np.zeros((6, len(agents)))
        """The means before this stage. Its sweeps; the sums of its deviations and errors, and of their squares; the
        largest of both together."""

    @property
    def ready(self) -> bool:
        return bool(self._sweeps.min() >= _FEWEST_SWEEPS)

    @property
    def freedom(self) -> int:
        return int(_STRATA * (self._sweeps[self._needs.argmax()] - 1))

    @property
    def next_counts(self) -> tuple[int, int]:
        fewest = _STRATA * len(self._sweeps) * (1 if self.count else _FEWEST_SWEEPS)
        return fewest, max(fewest, (_MOST_GROWTH - 1) * self.count)

    def _deviations(self) -> Floats:
        """The standard deviation of one sample within its stratum, for each class."""
        return np.asarray(self._unit * np.sqrt(self._squares.mean(axis=1) / np.maximum(self._sweeps - 1, 1)))

    def _reaches(self) -> Floats:
        assert self.oracle.marginals is not None
        least, most = ranges_at(self.oracle.marginals, self._plan.agents)
        return most - least

    def plan(self, count: int, aim: Aim) -> None:
        """Each class needs samples for its noise, and for what it may not have seen."""
        self._plan = replace(self._plan, precision=aim.precision)
        if aim.error:
            jumps = aim.quantile**2 / 2 * np.maximum(self._unit * self._largest, aim.guess)
            jumps = jumps if self._widths is None else np.maximum(jumps, UNSEEN * self._widths)
            jumps = np.maximum(jumps, aim.log_odds * self._reaches()) if aim.log_odds else jumps
            self._needs = (aim.quantile * self._deviations() / aim.error) ** 2 + jumps / aim.error + 1

    def _next_sweeps(self, count: int) -> Ints:
        """Half of the samples make up for what the classes lack, and half go by what they need in all."""
        parts = self._needs / self._needs.sum()
        lacking = np.maximum(parts * (self.count + count) / _STRATA - self._sweeps, 1e-9)
        return np.array(np.maximum(np.rint((parts + lacking / lacking.sum()) / 2 * count / _STRATA), 1), np.int64)

    def _by_agent(self, by_class: Floats, for_mean: float) -> Floats:
        return np.append(by_class[self.labels], for_mean)

    def _added(self, by_class: Floats) -> Floats:
        """For each agent, and then for their mean, numbers that add up."""
        return self._by_agent(by_class, by_class[self.labels].mean())

    def _independent(self, by_class: Floats) -> Floats:
        """The same for numbers whose squares add up."""
        return self._by_agent(by_class, np.hypot.reduce(by_class * self._classes.counts) / len(self.labels))

    def _single(self, by_class: Floats) -> Floats:
        """The same for the effects of one sample."""
        return self._by_agent(by_class, (by_class * self._classes.counts).max() / len(self.labels))

    def outlook(self, count: int) -> Outlook:
        samples = _STRATA * self._next_sweeps(count)
        return Outlook(
            self._independent(self._deviations() / np.sqrt(samples)), self._single(self._reaches() / samples)
        )

    def draw(self, count: int) -> Iterator[None]:
        self._centres, self._stage = self._means.copy(), np.zeros_like(self._stage)
        if self.oracle.marginals is not None and self._unit:
            least, most = (each[self._plan.agents, None] / self._unit for each in self.oracle.marginals)
            self._centres = np.clip(self._centres, least, most)
        sweeps = self._next_sweeps(count)
        # Every class gets its sweeps evenly over the stage, so that any first part of it serves all of them.
        classes = np.repeat(np.arange(len(sweeps)), sweeps)
        turns = np.arange(len(classes)) - (np.cumsum(sweeps) - sweeps)[classes]
        classes = classes[np.argsort(turns / sweeps[classes], kind="stable")]
        affordable = ROUND_WORK * self.count / _STRATA / self.work if self.count else 4
        each = max(int(min(affordable, math.ceil(len(classes) / ROUNDS))), 1)
        numbered = enumerate(range(0, len(classes), each), self._rounds)
        orders = (([*self._seed, number], classes[first : first + each]) for number, first in numbered)
        for drawn in self._distribute(self._plan.draw_round, orders):
            self._add(drawn)
            yield

    def _add(self, drawn: _Sweeps) -> None:
        """Merge by Chan's formula, which subtracts no large numbers."""
        self._unit = self._unit or float(np.abs(drawn.marginals).max()) or self.oracle.spread or 1.0
        marginals, errors = drawn.marginals / self._unit, drawn.errors / self._unit
        at, rows, added = np.unique(drawn.classes, return_inverse=True, return_counts=True)

        def sums(numbers: Floats) -> Floats:
            return np.column_stack([np.bincount(rows, column) for column in numbers.T])

        means, before = sums(marginals) / added[:, None], self._sweeps[at]
        shifts, part = means - self._means[at], (added / (before + added))[:, None]
        self._squares[at] += sums((marginals - means[rows]) ** 2) + shifts**2 * before[:, None] * part
        self._means[at] += shifts * part
        self._sweeps[at] += added
        np.maximum.at(self._largest, drawn.classes, np.abs(marginals - self._means[drawn.classes]).max(axis=1))
        terms = marginals - self._centres[drawn.classes]
        totals = sums(np.column_stack([each.sum(axis=1) for each in (terms, terms**2, errors, errors**2)])).T
        self._stage[:5, at] += np.vstack([added, totals])
        np.maximum.at(self._stage[5], drawn.classes, (np.abs(terms) + errors).max(axis=1))
        self._errors[:, at] += totals[2:]
        self.count, self.solves = self.count + marginals.size, self.solves + 2 * marginals.size
        self.work, self._rounds = self.work + drawn.work, self._rounds + 1

    def _known(self) -> Floats:
        return np.append(known := np.zeros(len(self.labels)) + self.oracle.known, known.mean())

    def stage(self) -> Stage:
        sweeps, terms, squares, errors, error_squares, largest = self._stage
        scale = self._unit / (_STRATA * sweeps)
        means = self._added(self._unit * self._centres.mean(axis=1) + scale * terms) + self._known()
        norms = self._independent(scale * (np.sqrt(squares) + np.sqrt(error_squares)))
        return Stage(means, norms, self._added(scale * errors), self._single(scale * largest), 0)

    def summary(self) -> Summary:
        samples, none = _STRATA * self._sweeps, np.zeros(len(self._sweeps))
        bias, squares = self._errors / samples
        return Summary(
            values=self._added(self._unit * self._means.mean(axis=1)) + self._known(),
            noise=self._independent(self._deviations() / np.sqrt(samples)),
            bias=self._added(self._unit * bias),
            bias_noise=self._independent(self._unit * np.sqrt(np.maximum(squares - bias**2, 0) / samples)),
            seen=self._single(self._unit * self._largest / samples),
            unseen=self._single(none if self._widths is None else UNSEEN * self._widths / samples),
            possible=self._single(1 / samples if self._widths is None else none),
        )
