"""The contract for sampling: a game values batches of coalitions, less a companion game whose shares it knows."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from enum import Enum
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Ints
from ..indices import Index
from ..runtime.run import Run
from .weights import SizeWeights


class Precision(NamedTuple):
    """When a solver may stop short of a coalition's optimum. It then reports how far off it may be."""

    gap: float = 0.0
    """A solve that is proving slow may stop once it is certainly within this of the optimum."""
    effort: float = np.inf
    """A solve must stop after about this much work."""


class Solved(NamedTuple):
    """An entry for each coalition of a batch."""

    values: Floats
    errors: Floats
    """The true value is certainly within this of the one given."""
    work: Floats

    @classmethod
    def between(cls, lower: Floats, upper: Floats, work: Floats) -> "Solved":
        """The midpoints of certain bounds."""
        return cls(lower + (upper - lower) / 2, (upper - lower) / 2, work)


class Learning(Enum):
    """What is worth fitting to the first samples, to serve as a control variate."""

    SIZES = "a function of the size, since the companion game leaves little else that a regression could find"
    LINEAR = "also a linear function of the members"
    ALL = "also interactions, and with more care, since each value may be dear"


class Oracle(ABC):
    """Values the gap r = v − u between a game and its companion, which may be the zero game."""

    positions: Ints
    """Where the agents of a coalition's columns stand in the game. The others' shares are known."""
    weights: SizeWeights
    known: Floats | float = 0.0
    """The companion's shares."""
    known_error: float = 0.0
    """A bound on their error."""
    spread: float | None = None
    """How far a rare coalition's gap can be from the usual ones of its size, if the game can say."""
    learning = Learning.SIZES
    groups: Sequence[Sequence[int]] = ()
    """Small groups of columns whose agents are likely to interact. A linear control has a term for each."""
    threaded = True
    """Whether `solve` may run on several threads at once. If so it watches `run.halted`, and if not, `run.check`."""
    memory = 0.0
    """The bytes that one call of `solve` takes."""

    @abstractmethod
    def solve(self, coalitions: Flags, precision: Precision, run: Run) -> Solved:
        """The gap of each row of a boolean matrix."""

    def features(self, size: int) -> Floats | None:
        """Rows of numbers for the agents, such that near this size r is close to a quadratic in their totals over S."""
        return None


class ValueOracle(Oracle):
    """Samples any game through its v(S), with no companion.

    If the index weighs a coalition as it does its complement, the shares of v are those of its odd part
    (v(S) − v(N∖S)) / 2. That is sampled instead, since it has no interactions of pairs left in it.
    """

    learning = Learning.ALL
    threaded = False

    def __init__(self, agents: int, evaluate: Callable[[Flags, Run], Floats], work_each: float, index: Index) -> None:
        """`evaluate` gives v(S) for each row of a boolean matrix."""
        self.positions, self._evaluate, self._work_each = np.arange(agents), evaluate, work_each
        weights, self._paired = SizeWeights.of(index.size_weights(agents)), index.is_symmetric
        self.weights = weights.paired() if self._paired else weights

    def solve(self, coalitions: Flags, precision: Precision, run: Run) -> Solved:
        values = self._evaluate(np.vstack([coalitions, ~coalitions]) if self._paired else coalitions, run)
        rounding = np.full(len(coalitions), np.spacing(np.abs(values).max()) / 2)
        if self._paired:
            values = values[: len(coalitions)] / 2 - values[len(coalitions) :] / 2
        return Solved(values, rounding, np.full(len(values), self._work_each * (1 + self._paired)))


class Summary(NamedTuple):
    """An oracle's estimate. The arrays have an entry for each of its agents, and then one for their mean."""

    values: Floats
    noise: Floats
    """The standard errors."""
    bias: Floats
    bias_noise: Floats
    """The most that stopping short can have moved the values, which is itself an estimate, and its standard error."""
    seen: Floats
    """How far one more sample, as extreme as any seen, could move the values."""
    possible: Floats
    """How far one more sample could move them for each unit of its residual."""
