"""The best selection in a set system, by branch and bound.

An agent's gain only falls as others are picked, so the largest gains of the candidates bound what a branch can add. A
search that proves slow starts again with a better incumbent, from swaps, and with a second bound, from multipliers.
"""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import Flags, Floats, Ints
from ...engine.compiler.kernels import kernel, subkernel
from ...engine.sampling.contract import Precision
from .multipliers import Duals, improve_duals
from .set_system import SetSystem

_FIRST_STEPS = 25
"""The subgradient steps before the second search. The first search may take as much work as they would."""

_MARGIN = 1e-9
"""More than the rounding of a bound from multipliers, which is a sum of numbers up to 1."""


class Space(NamedTuple):
    """Scratch space. Level d of the search has picked d agents."""

    candidates: Ints
    """A row for each level, with the agents that it may pick, by falling gain. Row −1 has all agents present."""
    levels: Ints
    """Three rows with an entry for each level: how many candidates it has, how many it has tried, and its pick."""
    pays: Ints
    """What the picks before each level are worth."""
    bounds: Floats
    """Four rows with an entry for each level: the constants of the untouched rows; the bound from the multipliers; the
    best score that this bound leaves out; and scratch space."""
    gains: Ints
    """What each agent would add now. It is negative for an agent that is blocked."""
    touches: Ints
    """How many of the picks touch each row."""
    stamps: Ints
    """For each label, the last bound that used it. The last entry counts the bounds."""
    duals: Duals
    chosen: Ints
    """Gets the size of the best selection, and then its agents."""
    halted: Ints

    @classmethod
    def of(cls, system: SetSystem, halted: Ints) -> "Space":
        agents, levels, dtype = len(system.values), system.picks + 2, system.values.dtype
        lists = np.zeros((levels, agents), np.uint32), np.zeros((3, levels), np.int64), np.zeros(levels, dtype)
        counts = np.zeros(agents, dtype), np.zeros(len(system.prices), np.int64), np.zeros(agents + 1, np.int64)
        return cls(*lists, np.zeros((4, levels)), *counts, Duals.of(system), np.zeros(levels, np.int64), halted)


@kernel
def solve_all(system: SetSystem, coalitions: Flags, precision: Precision, space: Space, found: Floats) -> None:
    """Write what `solve_one` returns for each row of `coalitions` to a column of `found`."""
    for row in range(len(coalitions)):
        found[0, row], found[1, row], found[2, row] = solve_one(system, coalitions[row], precision, space)


@kernel
def solve_one(system: SetSystem, present: Flags, precision: Precision, space: Space) -> tuple[int, int, float]:
    """A lower and an upper bound on the best value of the agents present, and the work. It writes `space.chosen`."""
    (starts, entries), count, size = system.rows, 0, len(system.prices)
    for agent in range(len(present)):
        space.candidates[-1, count], space.gains[agent] = agent, system.values[agent]
        for row in entries[starts[agent] : starts[agent + 1] if present[agent] else 0]:
            space.gains[agent] += system.prices[row]
            size += 1
        count += int(present[agent])
    members, step_work, space.chosen[0] = space.candidates[-1, :count], 4.0 * size + 20 * count, 0
    best, upper, work = _search(system, members, (0, 0), min(_FIRST_STEPS * step_work, precision.effort), False, space)
    steps, gap = _FIRST_STEPS, int(precision.gap)
    while upper > best + gap * (steps > _FIRST_STEPS) and work < precision.effort and not space.halted[0]:
        best = _improve_by_swaps(system, members, best, space)
        bound = improve_duals(system, members, best / system.scale, steps, space.duals)
        effort = min(30 * steps * step_work if steps < 30 * _FIRST_STEPS else np.inf, precision.effort - work)
        best, other_upper, more = _search(system, members, (best, gap), effort, True, space)
        upper, work, steps = min(upper, other_upper), work + more + steps * step_work, 30 * steps
        if (bound + _MARGIN) < upper / system.scale and system.scale < 2**52:
            upper = int((bound + _MARGIN) * system.scale)
    return best, max(upper, best), work


@subkernel
def _pick(system: SetSystem, agent: int, sign: int, with_duals: bool, space: Space) -> tuple[float, int]:
    """Pick an agent, or with a sign of −1 put it back, and update all gains and scores.

    Returns the constants of the rows that only this agent touches, and the steps taken.
    """
    (starts, entries), (member_starts, members) = system.rows, system.members
    gains, scores, constants, steps = space.gains, space.duals.scores[0], 0.0, 0
    for row in entries[starts[agent] : starts[agent + 1]]:
        space.touches[row] += sign
        if space.touches[row] == (sign > 0):
            others = members[member_starts[row] : member_starts[row + 1]]
            constants, steps = constants + space.duals.rows[1, row], steps + 2 + len(others)
            loss = sign * (system.scale if system.exclusive else system.prices[row])
            for other in others:
                gains[other] -= loss
            if with_duals and not system.exclusive:
                credit = sign * space.duals.rows[2, row]
                for other in others:
                    scores[other] -= credit
    return constants, steps


@subkernel
def _search(
    system: SetSystem, members: Ints, bar: tuple[int, int], effort: float, with_duals: bool, space: Space
) -> tuple[int, int, float]:
    """Look for a selection that beats bar[0] by more than bar[1]. Return bounds on the best value, and the work."""
    (best, gap), candidates, pays, bounds, gains = bar, space.candidates, space.pays, space.bounds, space.gains
    counts, tried, path = space.levels[0], space.levels[1], space.levels[2]
    level, work, pays[0], bounds[0, 0] = 0, 0.0, 0, 0.0
    for row in range(len(space.touches) if with_duals else 0):
        bounds[0, 0] += space.duals.rows[1, row]
    work += _enter(system, members, 0, (best + gap + 1) / system.scale, with_duals, space)
    while level >= 0:
        stopped = work > effort or space.halted[0]
        if stopped and level == 0:
            tried[0] = max(tried[0] - 1, 0)
            return best, max(_gain_bound(system, 0, space), best + gap), work
        is_open = not stopped and tried[level] < counts[level]
        is_open = is_open and pays[level] + _gain_bound(system, level, space) > best + gap
        if is_open and with_duals:
            is_open = bounds[1, level] + _MARGIN >= (best + gap + 1) / system.scale
        work += 10 + 2 * (system.picks - level)
        if not is_open:
            level -= 1
            work += _pick(system, path[level], -1, with_duals, space)[1] if level >= 0 else 0
            continue
        agent = path[level] = candidates[level, tried[level]]
        tried[level] += 1
        bounds[1, level] -= max(space.duals.scores[0, agent] - bounds[2, level], 0.0)
        pays[level + 1] = pays[level] + gains[agent]
        if pays[level + 1] > best:
            best, space.chosen[0] = pays[level + 1], level + 1
            for earlier in range(level + 1):
                space.chosen[earlier + 1] = path[earlier]
        if level + 1 < system.picks:
            constants, steps = _pick(system, agent, 1, with_duals, space)
            bounds[0, level + 1], rest = bounds[0, level] - constants, candidates[level, tried[level] : counts[level]]
            level += 1
            work += steps + _enter(system, rest, level, (best + gap + 1) / system.scale, with_duals, space)
    return best, best + gap, work


@subkernel
def _enter(system: SetSystem, agents: Ints, level: int, needed: float, with_duals: bool, space: Space) -> int:
    """Make those of these agents that can still help to reach `needed` the candidates of a level. Return the steps."""
    own, gains, scores, tops = space.candidates[level], space.gains, space.duals.scores[0], space.bounds[3]
    left, least_score, steps = system.picks - level, -np.inf, 4 * len(agents)
    if with_duals:
        for place in range(left + 1):
            tops[place] = 0
        for agent in agents:  # Keep the largest scores, one more than there are picks left, in falling order.
            if scores[agent] > tops[left] and gains[agent] > 0:
                place = left
                while place and tops[place - 1] < scores[agent]:
                    tops[place], place, steps = tops[place - 1], place - 1, steps + 1
                tops[place] = scores[agent]
        bound = space.pays[level] / system.scale + space.bounds[0, level]
        for place in range(left):
            bound += tops[place]
        space.bounds[1, level], space.bounds[2, level] = bound, tops[left]
        least_score = tops[left - 1] - (bound + _MARGIN - needed) if bound + _MARGIN >= needed else np.inf
    count = 0
    for agent in agents:
        if gains[agent] > 0 and (not with_duals or scores[agent] >= least_score):
            place = count
            while place and gains[own[place - 1]] < gains[agent]:
                own[place], place, steps = own[place - 1], place - 1, steps + 2
            own[place], count = agent, count + 1
    space.levels[0, level], space.levels[1, level] = count, 0
    return steps


@subkernel
def _gain_bound(system: SetSystem, level: int, space: Space) -> int:
    """The most that a level's untried candidates can add: their largest gains, at most one for each label."""
    stamps, bound, left = space.stamps, 0, system.picks - level
    stamps[-1] += 1
    for agent in space.candidates[level, space.levels[1, level] : space.levels[0, level]]:
        if stamps[system.labels[agent]] != stamps[-1]:
            stamps[system.labels[agent]], bound, left = stamps[-1], bound + space.gains[agent], left - 1
            if left == 0:
                break
    return bound


@subkernel
def _improve_by_swaps(system: SetSystem, members: Ints, best: int, space: Space) -> int:
    """Replace agents of `space.chosen`, one at a time, by any that add more. Return what it is then worth."""
    chosen, gains, unchanged, place = space.chosen[1 : space.chosen[0] + 1], space.gains, 0, 0
    for agent in chosen:
        _pick(system, agent, 1, False, space)
    while unchanged < len(chosen) and not system.exclusive:
        _pick(system, chosen[place], -1, False, space)
        before, unchanged = gains[chosen[place]], unchanged + 1
        for agent in members:
            if gains[agent] > gains[chosen[place]]:
                chosen[place], unchanged = agent, 0
        best += gains[chosen[place]] - before
        _pick(system, chosen[place], 1, False, space)
        place = (place + 1) % len(chosen)
    for agent in chosen:
        _pick(system, agent, -1, False, space)
    return best
