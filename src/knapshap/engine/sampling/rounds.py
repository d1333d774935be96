"""One round of sampling. It depends on nothing but its plan and its seed, so it can be drawn on any worker."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Ints
from ..runtime.run import Run
from .contract import Oracle, Precision
from .controls import Controls, Weights
from .drawing import Classes, draw_coalitions, draw_sizes
from .pairs import Pairs
from .source import BATCH_BYTES


class Samples(NamedTuple):
    """Solved coalitions, whose values and errors count in the plan's unit."""

    coalitions: Flags
    sizes: Ints
    values: Floats
    errors: Floats
    work: Floats

    @classmethod
    def joined(cls, parts: Sequence["Samples"]) -> "Samples":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def take(self, rows: Ints | Flags) -> "Samples":
        return Samples._make(column[rows] for column in self)


class Tally(NamedTuple):
    """What some samples add up to. The arrays are as `Classes.moments` gives them."""

    moments: Floats
    """The sum, and the sum of squares, of the samples' terms in the estimates, with residuals clipped at the cap."""
    errors: Floats
    """Those sums for the most by which solves that stopped before the optimum may have moved the terms."""
    clipped_off: Floats
    """What clipping took from the moments."""
    outliers: int = 0
    """How many residuals may be beyond the cap."""
    largest: float = 0.0
    """No clipped term is larger than this."""

    def __add__(self, other: object) -> "Tally":
        assert isinstance(other, Tally)
        return Tally(
            self.moments + other.moments,
            self.errors + other.errors,
            self.clipped_off + other.clipped_off,
            self.outliers + other.outliers,
            max(self.largest, other.largest),
        )


class Round(NamedTuple):
    """A round's tally, and the size, residual and work of each of its samples."""

    tally: Tally
    sizes: Ints
    residuals: Floats
    work: Floats


@dataclass(frozen=True)
class Plan:
    """All that a worker needs to draw rounds."""

    oracle: Oracle
    weights: Weights
    classes: Classes | Pairs
    unit: float
    """A number about as large as the values, which count in it so that their squares neither overflow nor vanish."""
    precision: Precision
    chances: Floats
    """The chance of drawing each size."""
    controls: Controls
    cap: float = np.inf

    def solve(self, coalitions: Flags, run: Run, sizes: Ints | None = None) -> Samples:
        """Solve these coalitions. A caller that knows their `sizes` saves counting them."""
        solved = self.oracle.solve(coalitions, self.precision, run)
        run.check()  # A kernel that was halted has left its values incomplete.
        sizes = coalitions.sum(axis=1) if sizes is None else sizes
        work = solved.work + self.classes.work
        return Samples(coalitions, sizes, solved.values / self.unit, solved.errors / self.unit, work)

    def _batches(self, order: tuple[list[int], int], run: Run) -> Iterator[Samples]:
        (seed, count), agents = order, self.weights.agents
        random = np.random.Generator(np.random.SFC64(seed))
        sizes, step = draw_sizes(self.chances, count, random), max(BATCH_BYTES // agents, 4)
        for first in range(0, count, step):
            batch = sizes[first : first + step]
            yield self.solve(draw_coalitions(batch, agents, random), run, batch)

    def draw_samples(self, order: tuple[list[int], int], run: Run) -> Samples:
        """Draw and solve a round, given its seed and its count, and return its samples whole."""
        return Samples.joined(list(self._batches(order, run)))

    def draw_round(self, order: tuple[list[int], int], run: Run) -> Round:
        """Draw and solve a round, given its seed and its count, and add it up with the first fold's controls."""
        tally, rest = self.empty_tally(), []
        for samples in self._batches(order, run):
            residuals = self.residuals(samples, 0)
            tally += self.tally(samples, residuals, self.chances)
            rest.append((samples.sizes, residuals, samples.work))
        return Round(tally, *map(np.concatenate, zip(*rest, strict=True)))

    def residuals(self, samples: Samples, fold: int) -> Floats:
        """What one fold's controls leave of the values."""
        return samples.values - self.controls.predict(samples.coalitions, samples.sizes, fold)

    def empty_tally(self) -> Tally:
        return Tally(*np.zeros((3, 2, len(self.classes.counts) + 1)))

    def tally(self, samples: Samples, residuals: Floats, draws: Floats) -> Tally:
        """Add up samples, each divided by the entry of `draws` for its size."""
        coalitions, sizes, _, errors, _ = samples
        weights, none = self.weights.signed[:, sizes] / draws[sizes], np.zeros((2, len(self.classes.counts) + 1))

        def moments(rows: Ints, amounts: Floats) -> Floats:
            return self.classes.moments(coalitions[rows], amounts[:, rows]) if len(rows) else none

        clipped, widest = np.clip(residuals, -self.cap, self.cap), np.abs(residuals) + errors
        outliers = np.flatnonzero(widest > self.cap)
        return Tally(
            self.classes.moments(coalitions, weights * clipped),
            moments(np.flatnonzero(errors), np.abs(weights) * errors),
            moments(outliers, weights * residuals) - moments(outliers, weights * clipped),
            len(outliers),
            float((np.abs(weights).max(axis=0) * np.minimum(widest, self.cap)).max(initial=0)),
        )
