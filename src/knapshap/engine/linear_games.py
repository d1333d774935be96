"""Enumerates a game of few agents and linear limits in one kernel call, sooner than a diagram could be set up."""

import numpy as np

from .arrays import INT_LIMIT, Exact, Ints
from .best_subset import subset_maximum
from .compiling import kernel
from .enumeration import tally
from .forms import SizeTotals
from .run import Run
from .scaled import Scaled

_SAFE_TO_SUM = 2**48
"""As many numbers below this as there are coalitions of few agents add up in int64."""


def linear_form(base: int, values: Scaled, amounts: Ints, limits: Ints, run: Run) -> tuple[SizeTotals, Exact]:
    """The form, and v(N), where v(S) is the worth of the best allowed subset of S, or 0 if there is none.

    A set is allowed if its `amounts`, which have a row per agent and one sign, add up to at most each of the `limits`.
    It is then worth `base` plus its `values`, none of which is negative. All arrays are int64.
    """
    (counts, unit, slack), agents = values, len(amounts)
    space, totals = np.empty((2, 1 << agents), np.int64), np.zeros((agents, agents), np.int64)
    best = _enumerate(base, counts, amounts, limits, space, totals)
    form = SizeTotals(totals, unit, slack) if best < _SAFE_TO_SUM else tally(agents, space[:1], unit, run, slack)
    return form, unit * best


@kernel
def _enumerate(base: int, values: Ints, amounts: Ints, limits: Ints, space: Ints, totals: Ints) -> int:
    """Put the table in space[0], and return its last entry. If that is safe to sum, fill in `totals` too."""
    unsigned, table, used = np.uint64, space[0], space[1]
    table[0], used[0] = base, 0
    for agent in range(len(values)):
        for others in range(1 << agent):
            table[unsigned(others + (1 << agent))] = table[others] + values[agent]
    for limit in range(len(limits)):
        for agent in range(len(values)):
            for others in range(1 << agent):
                used[unsigned(others + (1 << agent))] = min(used[others] + amounts[agent, limit], INT_LIMIT)
        for members in range(len(table)):
            table[members] *= used[members] <= limits[limit]
    subset_maximum(table)

    sizes = used
    for members in range(1, len(sizes)):
        sizes[members] = sizes[members >> 1] + (members & 1)
    for agent in range(len(values) if table[-1] < _SAFE_TO_SUM else 0):
        for others in range(len(table) >> 1):
            without = unsigned(2 * others - (others & ((1 << agent) - 1)))  # with a 0 put in at the agent's bit
            totals[agent, unsigned(sizes[others])] += table[without | unsigned(1 << agent)] - table[without]
    return int(table[-1])
