"""The contract for sampling: a game values batches of coalitions, less a companion game whose shares it knows."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from enum import Enum
from typing import NamedTuple, overload

import numpy as np

from ..arrays import Flags, Floats, Ints
from ..runtime.run import Run
from .weights import SizeWeights

Ranges = tuple[Floats, Floats]
"""The least and the most that each agent can add to any coalition."""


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
    QUICK = "also a linear function of the members, from few samples, since a fit costs more than many values"
    LINEAR = "also a linear function of the members"
    ALL = "also interactions, and with more care, since each value may be dear"


class Oracle(ABC):
    """Values a game r, which is the whole game v or one of a few that add up to it.

    If a companion game u with known shares is among those, the oracle values the gap r = v − u and holds u's shares.
    """

    positions: Ints
    """Where the agents of a coalition's columns stand in the game. The others' shares are known."""
    marginals: Ranges | None = None
    """Certain bounds on what each column's agent adds to r. With them the intervals can be proven."""
    spread: float | None = None
    """How far a rare coalition's r is likely to be from the usual ones of its size, if the game can say."""
    known: Floats | float = 0.0
    """The companion's shares."""
    known_error: float = 0.0
    """A bound on their error."""
    weights: SizeWeights | None = None
    """With a companion: the weights of its index, without the sizes at which the gap is always 0."""
    learning = Learning.SIZES
    groups: Sequence[Sequence[int]] = ()
    """Small groups of columns whose agents are likely to interact. A linear control has a term for each."""
    threaded = True
    """Whether `solve` may run on several threads at once. If so it watches `run.halted`, and if not, `run.check`."""
    memory = 0.0
    """The bytes that one call of `solve` takes."""

    @abstractmethod
    def solve(self, coalitions: Flags, precision: Precision, run: Run) -> Solved:
        """r(S) for each row of a boolean matrix."""

    def features(self, size: int) -> Floats | None:
        """Rows of numbers for the agents, such that near this size r is close to a quadratic in their totals over S."""
        return None


class ValueOracle(Oracle):
    """Samples any game through its v(S)."""

    learning = Learning.ALL
    threaded = False

    def __init__(
        self, agents: int, evaluate: Callable[[Flags, Run], Floats], work_each: float, marginals: Ranges | None
    ) -> None:
        """`evaluate` gives v(S) for each row of a boolean matrix."""
        self.positions, self.marginals = np.arange(agents), marginals
        self._evaluate, self._work_each = evaluate, work_each

    def solve(self, coalitions: Flags, precision: Precision, run: Run) -> Solved:
        values = self._evaluate(coalitions, run)
        rounding = np.spacing(np.abs(values).max()) / 2
        return Solved(values, np.full(len(values), rounding), np.full(len(values), self._work_each))


@overload
def ranges_at(ranges: Ranges, positions: Ints) -> Ranges: ...
@overload
def ranges_at(ranges: None, positions: Ints) -> None: ...
def ranges_at(ranges: Ranges | None, positions: Ints) -> Ranges | None:
    """The ranges of some of the agents."""
    return ranges and (ranges[0][positions], ranges[1][positions])


def less(ranges: Ranges | None, others: Ranges | None) -> Ranges | None:
    """The ranges in the difference of two games."""
    return ranges and others and (ranges[0] - others[1], ranges[1] - others[0])


def largest_steps(ranges: Ranges) -> Floats:
    """The most by which each agent can change a value, in either direction."""
    return np.maximum(-ranges[0], ranges[1])
