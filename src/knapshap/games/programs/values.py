"""Turns optima into the game's values, and coalitions without an optimum into errors."""

import math
from itertools import compress

import numpy as np

from ...engine.arrays import Flags, Floats
from ...engine.runtime.run import Run
from ...engine.sampling.contract import Precision, Solved
from ...errors import InputError
from ...inputs.numbers import shown
from .highs import HighsSolver, Optimum, solver_for
from .program import Program

ANY_SOLUTION = Precision(effort=0)
"""To tell whether a coalition has an optimum, its first solution is enough."""

_MOST_NAMED = 12
"""So many names fit in a message of a line or two."""


def checked_optimum(solver: HighsSolver, present: Flags, precision: Precision | None = None) -> Optimum:
    """The coalition's optimum, or an error if the game has no value for it."""
    optimum = solver.solve(present, precision)
    if optimum.value == math.inf or (optimum.value == -math.inf and solver.program.infeasible is None):
        names = list(map(shown, compress(solver.program.names, _shrunk(solver, present, optimum.value))))
        more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
        who = f"the coalition of {', '.join(names[:_MOST_NAMED])}{more}" if names else "the empty coalition"
        if optimum.value > 0:
            raise InputError(f"the model is unbounded for {who}; bound the variables that can grow without end")
        raise InputError(
            f"the model is infeasible for {who}; add a fallback to the model, such as buying from outside, "
            "or give such coalitions a value with --infeasible (in Python, infeasible=)"
        )
    return optimum


def _shrunk(solver: HighsSolver, present: Flags, outcome: float) -> Flags:
    """A coalition within this one that has the same outcome, and has not if any one member leaves."""
    agents, before = np.arange(len(present)), None
    for small in (agents < 0, *(agents == member for member in agents[present])):
        if solver.solve(small, ANY_SOLUTION).value == outcome:
            return small
    while before is not present:
        before = present
        for member in agents[before]:
            if solver.solve(fewer := present & (agents != member), ANY_SOLUTION).value == outcome:
                present = fewer
    return present


def game_values(program: Program, optima: Floats) -> Floats:
    """v(S), from numbers such as `Optimum.value`."""
    values = (optima if program.model.maximize else -optima) + program.model.offset
    return np.where(optima == -np.inf, program.infeasible or 0.0, values)


def optima_of(program: Program, coalitions: Flags, run: Run, precision: Precision | None = None) -> Floats:
    """For each row of a boolean matrix, the value, bound and work of its `Optimum`, solved on this thread."""
    solver = solver_for(program, run)
    return np.array([checked_optimum(solver, row, precision)[:3] for row in coalitions], dtype=float).reshape(-1, 3)


def solve_all(program: Program, coalitions: Flags, run: Run, precision: Precision | None = None) -> Solved:
    """v(S) for each row of a boolean matrix, on this thread. A search that stops short leaves an error."""
    found = optima_of(program, coalitions, run, precision)
    lower, upper = np.sort(game_values(program, found[:, :2]), axis=1).T
    return Solved.between(lower, upper, found[:, 2])
