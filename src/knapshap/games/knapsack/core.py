"""The best selection under one budget, by an expanding core.

The greedy selection takes agents by falling value per cost, up to the break agent, which does not fit. The best
selection differs from it only near the break. So the agents on both sides are added to a core one by one, and a Pareto
front holds the ways to change the core's agents that could still beat the best selection found.

Where value goes with cost, nothing can be pruned. A long front therefore shares the later agents with a second front,
and the two meet in the middle, which finds a selection that fills the budget from about the square root of the points.

See Pisinger, A Minimal Algorithm for the 0-1 Knapsack Problem, Operations Research 45, 1997.
"""

from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from ...engine.arrays import Flags, Floats, Ints
from ...engine.compiler.kernels import for_dtype, kernel, subkernel
from ...engine.runtime.limits import PYTHON_PACE
from ...engine.runtime.run import Run
from ...engine.sampling.contract import Precision
from .counting import Counting, counting_bound
from .pareto import merge_fronts
from .presolve import Presolved, divisor_for

_LONG_FRONT = 512
"""Once the front has so many entries, a second is started. Below that, pruning does better with a single front."""

_EASY_WORK = 20_000
"""A solve that takes less than 20 µs is always finished, since stopping it short would save next to nothing."""

_COUNTING_WORK = 2000
"""The bound from counting takes a pass over the agents, so a solve asks for it only after two microseconds."""

_ENTRY_WORK, _STEP_WORK = 2.5, 40.0
"""Nanoseconds for each entry of a front that is shifted, merged and pruned, and for each agent that joins the core."""

_FIRST_SPACE = 2**13
"""The entries that a front has room for at first, which stay in the cache. A solve that needs more starts again."""

_LOG_START, _RECORD_END = 6, 3
"""The entries of the log before its first record, and those that follow the front in each record. See `_traced`."""


class Items(NamedTuple):
    """Agents by falling value per cost. Costs and values are positive, and each agent fits alone."""

    costs: Ints
    values: Ints
    densities: Floats
    """Value per cost: as fractions if the values are too long for int64, and otherwise as floats."""
    budget: int
    margin: float
    """More than the rounding error of any bound that is computed from the densities."""
    counting: Counting

    @classmethod
    def of(cls, costs: Ints, values: Ints, budget: int) -> "Items":
        """The items of agents that stand by falling value per cost, or did so before their numbers were rounded.

        A density that rounding has put out of order is lowered, and the value that this takes off joins the margin.
        """
        if object in (costs.dtype, values.dtype):
            densities = np.array(list(map(Fraction, values.tolist(), costs.tolist())), dtype=object)
            return cls(costs.astype(object), values.astype(object), densities, budget, 0, Counting.none())
        exact = np.where(costs > 0, values / np.maximum(costs, 1), 2.0**62)
        densities = np.minimum.accumulate(exact)
        lost = np.maximum(values - densities * costs, 0)[exact > densities].sum()
        margin = float(lost + 2.0**-48 * values.sum(dtype=float))
        costs, values = np.ascontiguousarray(costs), np.ascontiguousarray(values)
        return cls(costs, values, densities, budget, margin, Counting.of(costs, values))


def short_versions(problem: Presolved, order: Ints) -> list[Items]:
    """The agents of a problem with one budget in this order, with numbers that fit in int64.

    If the costs must be rounded for that, there are two versions: with them rounded up, and with them rounded down.
    """
    values, costs, budget = problem.values_in_int64().counts[order], problem.costs[order, 0], int(problem.budgets[0])
    divisor = divisor_for(budget)
    versions = [costs] if divisor == 1 else [-(-costs // divisor), costs // divisor]
    return [Items.of(each.astype(np.int64), values, budget // divisor) for each in versions]


class _Space(NamedTuple):
    fronts: Ints
    """Four rows: the two fronts, and two to work in. Rooms are stored plus the budget, so that none is negative."""
    log: Ints
    """If it is not empty, it gets a record of each step, from which `_traced` finds the selection."""
    halted: Ints


def solve_all(items: Items, coalitions: Flags, precision: Precision, run: Run) -> Floats:
    """Three rows with an entry for each coalition: a lower and an upper bound on its best value, and the work."""
    found, todo, length = np.zeros((3, len(coalitions))), np.arange(len(coalitions)), _FIRST_SPACE
    while len(todo):
        part = np.zeros((3, len(todo)))
        space = _Space(np.empty((4, length), np.int64), np.zeros(0, np.int64), run.halted)
        _solve_all(items, coalitions[todo] if len(todo) < len(coalitions) else coalitions, precision, space, part)
        found[:, todo], length = part, 16 * length
        todo = todo[part[2] < 0] if run.fits(32 * length * run.workers) else todo[:0]
    found[2] = np.abs(found[2])
    return found


def best_selection(items: Items, effort: float, run: Run) -> tuple[Ints, int]:
    """The positions of the best selection found within this effort, and how much more the optimum may be worth."""
    dtype, length = items.values.dtype, _FIRST_SPACE // 8
    effort /= PYTHON_PACE if dtype.kind == "O" else 1
    everyone, search = np.ones(len(items.costs), dtype=bool), for_dtype(_solve_one, dtype)
    while True:
        space = _Space(np.empty((4, length), dtype), np.zeros(16 * length, dtype), run.halted)
        lower, upper, work = run.interruptibly(partial(search, items, everyone, Precision(0.0, effort), space))
        length *= 8
        size = length * (20 * 8 if dtype.kind != "O" else 400)
        if work >= 0 or (effort < np.inf and not run.fits(size)):
            return _traced(items, space.log), upper - lower
        run.require(size, "finding its best selection")


def _traced(items: Items, log: Ints) -> Ints:
    """Walk back through the log from the best selection's two points, undoing each change that a point needs.

    The log starts with the break, the position at which it stood when the best was found, and the best's two points.
    Each record has a front as it was before an agent joined it, then its length, which front it is, and the agent.
    """
    first_out, end, points = int(log[0]), int(log[1]), [log[2:4].tolist(), log[4:6].tolist()]
    chosen = np.arange(len(items.costs)) < first_out
    while end > _LOG_START:
        length, side, agent = log[end - _RECORD_END : end].tolist()
        end -= _RECORD_END + length
        (room, value), front, sign = points[side], log[end : end + length], 1 if agent >= first_out else -1
        if not ((front[0::2] == room) & (front[1::2] == value)).any():
            points[side] = [room + sign * int(items.costs[agent]), value - sign * int(items.values[agent])]
            chosen[agent] = not chosen[agent]
    return np.flatnonzero(chosen)


@kernel
def _solve_all(items: Items, coalitions: Flags, precision: Precision, space: _Space, found: Floats) -> None:
    """Write what `_solve_one` returns for each row of `coalitions` to a column of `found`."""
    for row in range(len(coalitions)):
        found[0, row], found[1, row], found[2, row] = _solve_one(items, coalitions[row], precision, space)


@kernel
def _solve_one(items: Items, present: Flags, precision: Precision, space: _Space) -> tuple[int, int, float]:
    """Lower and upper bounds on v of the agents present, and the work, which is negative if `space` was too small."""
    (costs, values, densities, budget, margin, counting), (fronts, log, halted) = items, space
    agents, first_out, room, greedy = len(costs), 0, budget, 0
    while first_out < agents and costs[first_out] * int(present[first_out]) <= room:
        room -= costs[first_out] * int(present[first_out])
        greedy += values[first_out] * int(present[first_out])
        first_out += 1
    origin, logged, work = room + budget, _LOG_START, 30.0 + first_out
    if len(log):
        log[0], log[1], log[2], log[3], log[4], log[5] = first_out, logged, origin, 0, origin, 0
    if first_out == agents:
        return greedy, greedy, work

    # Values count from the greedy selection's. A change is worth making only if it can reach `bar`.
    price, best, skipped, length, second_length = densities[first_out], 0, 0, 2, 2
    fronts[0, 0], fronts[0, 1], fronts[1, 0], fronts[1, 1] = origin, 0, origin, 0
    top = relaxed = room * price
    left, right, bar, last = first_out, first_out, 1 - margin, first_out - 1
    add_price, remove_price, is_shared, ceiling = price, price, False, np.inf
    while True:
        # The next agents whose reduced cost, the loss of going against the greedy choice, leaves room to reach the bar.
        while right < agents and not present[right] & (costs[right] * price - values[right] <= relaxed - bar):
            right += 1
        while left > 0 and not present[left - 1] & (values[left - 1] - costs[left - 1] * price <= relaxed - bar):
            left -= 1
        if top < bar or (left == 0 and right == agents):
            return greedy + best, greedy + best + skipped, work + (right - left)
        side = int(length > _LONG_FRONT and length > second_length)
        front, size = fronts[side], second_length if side else length
        is_full = 2 * size > len(front) or (len(log) > 0 and logged + size + _RECORD_END > len(log))
        if is_full or work > precision.effort or halted[0]:
            return greedy + best, greedy + max(best + skipped, int(top + margin)), -work if is_full else work

        adding = right < agents and (last < first_out or left == 0)
        last = right if adding else left - 1
        right, left = right + int(adding), left - int(not adding)
        if len(log):
            for entry in range(size):
                log[logged + entry] = front[entry]
            logged += size + _RECORD_END
            log[logged - 3], log[logged - 2], log[logged - 1] = size, side, last
        merged = fronts[3, _merge_change(fronts, side, size, costs[last], values[last], adding) : 2 * size]
        other = fronts[1 - side, : length if side else second_length]
        value, at, other_at = _best_pair(merged, other, origin, budget)
        improved = value > best
        if improved:
            best = value
            if len(log):
                log[1], log[2 + 2 * side], log[3 + 2 * side] = logged, merged[at], merged[at + 1]
                log[4 - 2 * side], log[5 - 2 * side] = other[other_at], other[other_at + 1]
        work += _STEP_WORK + _ENTRY_WORK * (len(merged) + len(other))
        if work > _EASY_WORK:
            skipped = int(precision.gap)
        if work > _COUNTING_WORK and len(counting.order) and (improved or ceiling == np.inf):
            ceiling = counting_bound(counting, costs, values, present, budget, greedy + best) - greedy
        bar = best + skipped + 1 - margin

        # The agents outside a front can fill its room at `add_price` at best, and free room at `remove_price`.
        is_shared |= side == 1
        if not is_shared:
            add_price = densities[right] if right < agents else 0 * price
            remove_price = densities[left - 1] if left > 0 else remove_price
        if side:
            second_length, _ = _pruned(merged, budget, price, price, bar, front)
        else:
            length, top = _pruned(merged, budget, add_price, remove_price, bar, front)
        top = min(top, ceiling) if second_length else bar - 1 - margin


@subkernel
def _merge_change(fronts: Ints, side: int, size: int, cost: int, value: int, adding: bool) -> int:
    """Merge a front with itself after adding or removing an agent, into the last row of `fronts`.

    The result ends at twice the front's `size`, and its start is returned.
    """
    front, changed, sign = fronts[side], fronts[2], 1 if adding else -1
    for point in range(size >> 1):
        changed[2 * point] = front[2 * point] - sign * cost
        changed[2 * point + 1] = front[2 * point + 1] + sign * value
    stay, moved = (front, changed) if adding else (changed, front)
    first = merge_fronts(stay, moved, np.uint64(0), np.uint64(size), fronts[3], np.uint64(2 * size))
    return int(np.int64(first))


@subkernel
def _best_pair(front: Ints, other: Ints, origin: int, budget: int) -> tuple[int, int, int]:
    """The best value of a point from each front whose changes fit together, and their positions. It is 0 if none do."""
    best = best_at = best_other = at = 0
    for point in range(len(other) - 2, -1, -2):
        needed = budget - (other[point] - origin)
        while at < len(front) and front[at] < needed:
            at += 2
        if at == len(front):
            break
        if front[at + 1] + other[point + 1] > best:
            best, best_at, best_other = front[at + 1] + other[point + 1], at, point
    return best, best_at, best_other


@subkernel
def _pruned(
    front: Ints, budget: int, add_price: float, remove_price: float, bar: float, out: Ints
) -> tuple[int, float]:
    """Copy the points whose bound reaches the bar to `out`. Return the entries they take, and the highest bound."""
    end, top = np.uint64(0), bar - abs(bar) - 1
    for point in range(len(front) >> 1):
        room, value = front[2 * point], front[2 * point + 1]
        bound = value + (room - budget) * (add_price if room >= budget else remove_price)
        out[end], out[end + np.uint64(1)] = room, value
        end, top = end + np.uint64(2 * (bound >= bar)), max(top, bound)
    return int(np.int64(end)), top
