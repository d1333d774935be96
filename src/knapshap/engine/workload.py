"""What a game tells the solvers about the cost of its methods."""

from typing import NamedTuple

from .runtime.limits import SECOND

_SURE_WORK = 10 * SECOND


class Workload(NamedTuple):
    """Estimates of work, in the units of `SECOND`. They choose among methods, and never change what a method gives."""

    enumeration: float
    """The work of enumerating all coalitions, which is infinite if there are too many."""
    evaluation: float
    """The work of finding v(S) for one coalition of a batch."""
    exact_allowance: float = 60 * SECOND
    """The work that `auto` spends on an exact answer. The default is about what sampling through v(S) would take."""
    enumerate_first: bool = False
    """Whether the game is so small that enumerating it is quicker than setting up its own form."""
    has_formula: bool = False
    """Whether the game's own form is a formula, which treats equal agents alike and gives fractions at any size."""

    def sampled_in(self, work: float) -> "Workload":
        """This workload for a game whose samples take about so much work.

        An enumeration cannot fail as a diagram can, so it is worth a few times more.
        """
        return self._replace(exact_allowance=max(work, _SURE_WORK * (self.enumeration <= _SURE_WORK)))


def python_evaluation_work(agents: int) -> float:
    """The work of one v(S) that is written in Python: some microseconds a call, and under one for each agent."""
    return 6000 + 600 * agents
