"""Counts the coalitions that take the value given for infeasible ones, since that value can hide a faulty model."""

import math
from typing import NamedTuple

import numpy as np

from ...engine.runtime.limits import SECOND
from ...engine.runtime.run import Run
from .highs import solver_for
from .program import Program
from .values import ANY_SOLUTION

_MOST_TRIED = 256
"""So many trials show a fault that one coalition in fifty has, and take a small model a part of a second."""


class Count(NamedTuple):
    """So many are infeasible, among all coalitions or among those that were tried."""

    infeasible: int
    among: int


def tried_count(program: Program, run: Run) -> Count:
    """Try all coalitions of a small game, and otherwise random ones of every size, for up to a second of work."""
    agents, random, solver = len(program.names), np.random.default_rng(0), solver_for(program, run)
    if 2**agents <= _MOST_TRIED:
        coalitions = random.permutation(2**agents)[:, None] >> np.arange(agents) & 1 > 0
    else:
        coalitions = random.random((_MOST_TRIED, agents)) < random.random((_MOST_TRIED, 1))
    count, work = Count(0, 0), min(1, (run.time_limit or math.inf) / 20) * SECOND
    for present in coalitions:
        optimum = solver.solve(present, ANY_SOLUTION)
        count = Count(count.infeasible + (optimum.value == -math.inf), count.among + 1)
        if (work := work - optimum.work) < 0:
            break
    return count


def count_in_words(program: Program, count: Count, nobody_feasible: bool, all_feasible: bool) -> str | None:
    """What the user should know, if any coalition is infeasible."""
    agents, (infeasible, among) = len(program.names), count
    if not infeasible and nobody_feasible and all_feasible:
        return None
    value = f"the given value {program.infeasible:,.12g}"
    if not infeasible:
        return f"the coalition of {'nobody' if all_feasible else 'all agents'} is infeasible, and takes {value}"
    is_whole = among == 2**agents
    whose = f"the {among:,} coalitions" if is_whole else f"{among:,} random coalitions"
    said = f"{infeasible:,} of {whose} {'is infeasible, and takes' if infeasible == 1 else 'are infeasible, and take'}"
    if not all_feasible:
        return f"{said} {value}; so does the coalition of all agents, which is the model as it is written"
    if is_whole and agents > 1 and infeasible == among - 1 - nobody_feasible:
        return f"{said} {value}; no agents are feasible without all the others, so the model tells none of them apart"
    return f"{said} {value}"
