"""Kernels that keep the knapsack solution of a growing prefix, and credit every absent agent's marginal to it.

With V(x) the prefix's best value within x, an absent agent adds max(0, value + V(budget − cost) − V(budget)).
Marginals are worked out only when V is about to change or be trimmed, or a band ends, for all the sizes since the
last time. Slots 0 and 1 of `tables` take turns to hold V.
"""

import numpy as np

from ...engine.arrays import Floats, Ints
from ...engine.compiler.kernels import kernel, subkernel
from ...engine.compiler.searching import last_within
from ...engine.sampling.contract import Walk

POINT_WORK, CELL_WORK, _LOOKUP_WORK = 8.0, 0.13, 10.0
LINE_CELLS = 16
_ENDLESS = 2**62


@kernel
def merge_front(old: Ints, length: int, cost: int, value: int, budget: int, new: Ints) -> int:
    """Write the front with one more agent, and return its length, negated if nothing changed.

    A front has a row (cost, value) per point, both rising: the selections that no cheaper one matches. `old` needs a
    spare row. Positions are unsigned, which spares Numba's test for negative ones.
    """
    old[length, 0] = budget + 1
    without = taking = end = np.uint64(0)
    one, best, last_cost, changed = np.uint64(1), -1, -1, False
    while True:
        take = old[taking, 0] + cost < old[without, 0]
        if take:
            point_cost, point_value = old[taking, 0] + cost, old[taking, 1] + value
            taking += one
        else:
            point_cost, point_value = old[without, 0], old[without, 1]
            without += one
        if point_cost > budget:
            return int(np.int64(end)) * (1 if changed else -1)
        if point_value > best:
            if point_cost == last_cost:
                end -= one
            new[end, 0], new[end, 1] = point_cost, point_value
            end += one
            best, last_cost, changed = point_value, point_cost, changed | take


@subkernel
def _copy(source: Ints, target: Ints) -> None:
    for entry in range(len(source)):
        target[entry] = source[entry]


@kernel
def walk_fronts(
    walk: Walk,
    costs: Ints,
    values: Ints,
    budget: int,
    tables: Ints,
    lengths: Ints,
    sums: Floats,
    work: Floats,
    halted: Ints,
) -> bool:
    """V as a Pareto front, less the points that all absent agents together could not lift to the best.

    Returns False if `tables` is too short.
    """
    orders, starts, credits, depths, bands, saves, weights = walk
    for walked in range(len(orders)):
        order, band = orders[walked], starts[walked]
        first, slot = bands[band], saves[band]
        tables[0, 0], lengths[0] = 0, 1
        front, length, spare, absent_value = tables[slot], lengths[slot], 1, 0
        for place in range(first, len(order)):
            absent_value = min(absent_value + values[order[place]], _ENDLESS)
        for size in range(first, depths[walked]):
            if halted[0] or 2 * length + 2 > tables.shape[1]:
                return bool(halted[0])
            if size == bands[band] and saves[band] not in (0, slot):
                _copy(front[:length, 0], tables[saves[band], :, 0])
                _copy(front[:length, 1], tables[saves[band], :, 1])
                lengths[saves[band]] = length
            if values[order[size]] == 0 and size + 1 < bands[band + 1]:
                continue
            best = front[length - 1, 1]
            low = last_within(front[:, 1], 0, length, max(best - absent_value, 0))
            agent = order[size]
            merged = merge_front(front[low:], length - low, costs[agent], values[agent], budget, tables[spare])
            absent_value -= values[agent] * (absent_value < _ENDLESS)
            work[band if band >= credits[walked] else -1] += POINT_WORK * (length - low)
            if merged > 0 or best > absent_value or size + 1 == bands[band + 1]:
                if band >= credits[walked] and weights[size + 1] > weights[first]:
                    for place in range(first, len(order)):
                        agent = order[place]
                        room = budget - costs[agent]
                        cost, kept = front[last_within(front[:, 0], low, length - low, room)]
                        weight = weights[min(size, place) + 1] - weights[first]
                        sums[band, agent] += weight * max(values[agent] + kept - best, 0) * (cost <= room)
                    work[band] += _LOOKUP_WORK * (len(order) - first)
                first = size + 1
                band += first == bands[band + 1]
            front, length, spare = tables[spare], abs(merged), 1 - spare
    return True


@subkernel
def _improve(stay: Ints, moved: Ints, step: int, larger: bool, out: Ints) -> bool:
    """out = the larger, or the smaller, of stay and moved + step. True if any cell differs from `stay`."""
    changes = np.int32(0)
    for cell in range(len(out)):
        other = np.int32(moved[cell] + np.int32(step))
        best = max(stay[cell], other) if larger else min(stay[cell], other)
        changes = np.int32(changes | (best ^ stay[cell]))
        out[cell] = best
    return bool(changes)


@kernel
def add_to_table(old: Ints, low: int, end: int, cost: int, value: int, by_cost: bool, new: Ints) -> bool:
    """Write cells `low` to `end` of the table with one more agent. True if any from the agent's shift on differs."""
    shift, step = (cost, value) if by_cost else (value, cost)
    split = min(max(low, shift), end)
    # Below the shift, by cost the agent does not fit, and by value it is enough alone.
    stay, out, cap = old[low:split], new[low:split], np.int32(2**31 - 1 if by_cost else cost)
    for cell in range(len(out)):
        out[cell] = min(stay[cell], cap)
    line = min(-(-split // LINE_CELLS) * LINE_CELLS, end)  # stores that straddle cache lines take twice as long
    changed = _improve(old[split:line], old[max(split - shift, 0) :], step, by_cost, new[split:line])
    return _improve(old[line:end], old[max(line - shift, 0) :], step, by_cost, new[line:end]) | changed


@kernel
def walk_tables(
    walk: Walk,
    costs: Ints,
    values: Ints,
    budget: int,
    by_cost: bool,
    tables: Ints,
    bests: Ints,
    sums: Floats,
    work: Floats,
    halted: Ints,
) -> None:
    """V as a dense int32 table, which the CPU updates a vector at a time.

    By cost, cell x is V(x), and the table's top is the budget. By value, cell x is the least cost that reaches value
    x, and the top is V(budget). Cells farther below the top than all absent agents reach together are left stale.
    """
    orders, starts, credits, depths, bands, saves, weights = walk
    shifts = costs if by_cost else values
    for walked in range(len(orders)):
        order, band = orders[walked], starts[walked]
        first, slot = bands[band], saves[band]
        if slot == 0:
            tables[0, : budget + 1 if by_cost else 1], bests[0] = 0, 0
        old, best, spare, reach = tables[slot], bests[slot], 1, 0
        for place in range(first, len(order)):
            reach += shifts[order[place]]
        for size in range(first, depths[walked]):
            if halted[0]:
                return
            agent, new, top = order[size], tables[spare], budget if by_cost else best
            if size == bands[band] and saves[band] not in (0, slot):
                _copy(old[max(top - reach, 0) : top + 1], tables[saves[band], max(top - reach, 0) :])
                bests[saves[band]] = best
            if values[agent] == 0 and size + 1 < bands[band + 1]:
                continue
            reach -= shifts[agent]
            low, end = max(top - reach, 0), budget + 1 if by_cost else min(top + shifts[agent] + 1, len(old))
            unreached = old[top + 1 : end]
            for cell in range(len(unreached)):
                unreached[cell] = budget + 1
            changed = add_to_table(old, low, end, costs[agent], values[agent], by_cost, new)
            changed |= low > 0 or (not by_cost and costs[agent] < old[max(min(values[agent], end) - 1, 0)])
            work[band if band >= credits[walked] else -1] += CELL_WORK * (end - low)
            if changed or size + 1 == bands[band + 1]:
                if band >= credits[walked] and weights[size + 1] > weights[first]:
                    for place in range(first, len(order)):
                        agent = order[place]
                        room, lowest = budget - costs[agent], max(best - values[agent], 0)
                        kept = old[room] if by_cost else last_within(old, lowest, best - lowest + 1, room)
                        weight = weights[min(size, place) + 1] - weights[first]
                        sums[band, agent] += weight * max(values[agent] + kept - best, 0)
                    work[band] += (3.0 if by_cost else _LOOKUP_WORK) * (len(order) - first)
                first = size + 1
                band += first == bands[band + 1]
            best = new[budget] if by_cost else last_within(new, best, end - best, budget)
            old, spare = new, 1 - spare
