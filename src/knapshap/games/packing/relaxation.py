"""Prices for the constraints, from the dual of the linear relaxation.

The relaxation is: maximise values·x, such that amounts·x ≤ rooms and 0 ≤ x ≤ 1. Any prices that are not negative give
a valid bound on it, so rounding here can slow a search down, but never make it wrong.
"""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import Floats, Ints
from ...engine.compiler.kernels import subkernel
from ...engine.compiler.vectors import heapify, pop

_TINY = 1e-9
"""Amounts are scaled to about 1, so anything below this is taken for rounding."""

_ARTIFICIAL = -1
"""In the basis, this stands for the variable that a constraint with a guessed price starts with."""

_SCANS = 3
"""Most steps pass only this many breakpoints, which are quicker to find by scanning than by building a heap."""

_SWEEPS = 2
"""Two sweeps of coordinate descent halve the work of a portfolio of 500 projects with rules, and more save nothing."""

REDUCED, LEVEL, _PIVOT_ROW, _RATIO, _BASIC = range(5)
"""What is kept of each variable: its reduced cost, its value, its entry in the pivot row, its ratio, and 1 if basic."""


class Sparse(NamedTuple):
    """A matrix by lines. Line k has the entries amounts[starts[k]:starts[k + 1]], at the same slice of `places`."""

    starts: Ints
    places: Ints
    amounts: Floats

    @classmethod
    def space(cls, lines: int, entries: int) -> "Sparse":
        return cls(np.zeros(lines + 2, np.uint32), np.zeros(entries, np.uint32), np.zeros(entries))


class Relaxation(NamedTuple):
    """A problem of up to n agents and m constraints, and the space to solve it in.

    Variable j is agent j of the problem at hand, and the variables after its last agent are the slacks.
    """

    columns: Sparse
    rows: Sparse
    """The amounts by agent, and the same by constraint. Each constraint has a unit of its own."""
    values: Floats
    rooms: Floats
    prices: Floats
    """A guess before the solve, and the dual solution after it."""
    inverse: Floats
    """Room for the inverse of the basis, column by column."""
    vectors: Floats
    """Three rows with an entry for each constraint: the basic solution, a change to the rooms, and its effect."""
    basis: Ints
    variables: Floats
    """Five rows, from REDUCED on, with an entry for each variable."""
    lists: Ints
    """Two rows: a heap, and the variables that the pivot row touches."""

    @classmethod
    def space(cls, agents: int, rows: int, entries: int) -> "Relaxation":
        return cls(
            columns=Sparse.space(agents, entries),
            rows=Sparse.space(rows, entries),
            values=np.zeros(agents),
            rooms=np.zeros(rows),
            prices=np.zeros(rows),
            inverse=np.empty(rows * rows),
            vectors=np.zeros((3, rows)),
            basis=np.zeros(rows, np.int64),
            variables=np.zeros((5, agents + rows)),
            lists=np.zeros((2, agents + rows + 1), np.int64),
        )


@subkernel
def find_prices(problem: Relaxation, agents: int, rows: int, halted: Ints) -> float:
    """Solve for so many agents and constraints by the dual simplex method, and return the work.

    It fills in `rows` from `columns`, writes `prices`, and leaves each agent's REDUCED cost and LEVEL in `variables`.
    A constraint with a guessed price starts with an artificial basic variable, which is fixed at 0 and has that price
    as its cost. So a good guess needs few steps. Each step passes as many breakpoints as still improve the bound.
    """
    prices, inverse, basis, variables = problem.prices, problem.inverse, problem.basis, problem.variables
    reduced, levels, solution = variables[REDUCED], variables[LEVEL], problem.vectors[0]
    _transpose(problem.columns, agents, problem.rows, rows)
    _price_agents(problem.rows, rows, prices, problem.values[:agents], reduced)
    work = _balance(problem, rows)
    for entry in range(rows * rows):
        inverse[entry] = 0
    for agent in range(agents):
        levels[agent], variables[_BASIC, agent], variables[_PIVOT_ROW, agent] = reduced[agent] > 0, 0, 0
    starts, places, amounts = problem.rows
    for row in range(rows):
        basis[row], inverse[row * (rows + 1)] = _ARTIFICIAL if prices[row] else agents + row, 1
        reduced[agents + row], levels[agents + row], variables[_BASIC, agents + row] = -prices[row], 0, not prices[row]
        left = problem.rooms[row]
        for entry in range(starts[row], starts[row + 1]):
            left -= amounts[entry] * levels[places[entry]]
        solution[row] = left
    work += 6.0 * starts[rows] + rows * rows / 4
    for _ in range(10 + 6 * rows):
        leaving, excess = -1, _TINY
        for place in range(rows):
            upper = 0.0 if basis[place] == _ARTIFICIAL else 1.0 if basis[place] < agents else np.inf
            beyond = solution[place] - upper if solution[place] > upper else min(solution[place], 0.0)
            if abs(beyond) > abs(excess):
                leaving, excess = place, beyond
        if leaving < 0 or halted[0]:
            break
        step = _step(problem, agents, rows, leaving, excess)
        work += step
        if not step:
            break
    for row in range(rows):
        prices[row] = -reduced[agents + row] if 1e-14 < -reduced[agents + row] < 1e12 else 0
        if basis[row] != _ARTIFICIAL:
            levels[basis[row]] = solution[row]
    _price_agents(problem.rows, rows, prices, problem.values[:agents], reduced)
    return float(work)


@subkernel
def _transpose(columns: Sparse, agents: int, rows: Sparse, count: int) -> None:
    """Write the matrix of so many columns and `count` rows to `rows`."""
    starts = rows.starts
    for row in range(count + 2):
        starts[row] = 0
    for entry in range(columns.starts[agents]):
        starts[np.uint64(columns.places[entry] + 2)] += 1
    for row in range(count):
        starts[row + 2] += starts[row + 1]
    for agent in range(agents):
        for entry in range(columns.starts[agent], columns.starts[agent + 1]):
            following = np.uint64(columns.places[entry] + 1)
            at = starts[following]
            rows.places[at], rows.amounts[at], starts[following] = agent, columns.amounts[entry], at + 1


@subkernel
def _price_agents(rows: Sparse, count: int, prices: Floats, values: Floats, reduced: Floats) -> None:
    """Write each agent's value less its amounts at the prices to `reduced`."""
    for agent in range(len(values)):
        reduced[agent] = values[agent]
    for row in range(count):
        price = prices[row]
        if price:
            for entry in range(rows.starts[row], rows.starts[row + 1]):
                reduced[rows.places[entry]] -= price * rows.amounts[entry]


@subkernel
def _balance(problem: Relaxation, rows: int) -> float:
    """Improve the guessed prices of the rows that admit one of their agents, by coordinate descent. Return the work.

    These are conflicts, caps of 1 and prerequisites, where leaving the prerequisite out counts as admitting it. At any
    price between the two best bids such a row is just full, so it needs no step of the simplex method. Without a guess
    for the other rows the bids would be far too high, so prices that are all 0 are left as they are.
    """
    (starts, places, amounts), prices, reduced = problem.rows, problem.prices, problem.variables[REDUCED]
    listed, count, is_guessed, work = problem.lists[0], 0, False, 0.0
    for row in range(rows):
        admitted = problem.rooms[row]
        for entry in range(starts[row], starts[row + 1]):
            admitted += int(amounts[entry] < 0) if abs(amounts[entry]) == 1 else np.inf
            if admitted > 1:
                break
        listed[count], count = row, count + int(admitted == 1)
        is_guessed |= prices[row] > 0
    for _ in range(_SWEEPS if is_guessed else 0):
        for at in range(count):
            row = listed[at]
            best = second = -prices[row]  # Bids are counted from the price, and none is below a price of 0.
            for entry in range(starts[row], starts[row + 1]):
                bid = amounts[entry] * reduced[places[entry]]
                best, second = max(best, bid), max(second, min(best, bid))
            rise = (best + second) / 2 if second > -prices[row] else second
            for entry in range(starts[row], starts[row + 1]):
                reduced[places[entry]] -= rise * amounts[entry]
            prices[row] += rise
            work += 10 + 3 * (starts[row + 1] - starts[row])
    return work


@subkernel
def _step(problem: Relaxation, agents: int, rows: int, leaving: int, excess: float) -> float:
    """Take the variable at place `leaving`, which is by `excess` beyond a bound, out of the basis.

    It returns the work, or 0 if no variable can enter.
    """
    inverse, variables, heap, touched = problem.inverse, problem.variables, problem.lists[0], problem.lists[1]
    reduced, levels, pivots, ratios = variables[REDUCED], variables[LEVEL], variables[_PIVOT_ROW], variables[_RATIO]
    (starts, places, amounts), sign, count, work = problem.rows, 1.0 if excess > 0 else -1.0, 0, 60.0 + 4 * rows
    for row in range(rows):
        problem.vectors[1, row], factor = 0, sign * inverse[row * rows + leaving]
        if abs(factor) > 1e-14:
            pivots[agents + row], touched[count], count = factor, agents + row, count + 1
            work += rows / 2 + 2 * (starts[row + 1] - starts[row])
            for entry in range(starts[row], starts[row + 1]):
                agent = places[entry]
                touched[count], count = agent, count + (pivots[agent] == 0)
                pivots[agent] = (pivots[agent] + factor * amounts[entry]) or 1e-300  # A touched entry is never 0.

    qualified = 0
    for at in range(count):  # A variable qualifies if moving it off its bound lessens the excess.
        variable = np.uint64(touched[at])
        ratios[variable], heap[qualified] = abs(reduced[variable] / pivots[variable]), variable
        qualified += (pivots[variable] * (1 - 2 * levels[variable]) > _TINY) & (variables[_BASIC, variable] == 0)
    entering, left, passed = -1, abs(excess), 0
    while qualified and left > _TINY / 2:
        if passed < _SCANS:
            entering = _take_least(heap, qualified, ratios)
        else:
            if passed == _SCANS:
                heapify(heap, qualified, ratios)
            entering = pop(heap, qualified, ratios)
        qualified, passed = qualified - 1, passed + 1
        left -= abs(pivots[entering]) if entering < agents else np.inf
        if entering < agents:  # The entering variable itself goes to 0, and takes its value in the pivot.
            level, columns = 1 - levels[entering] if left > _TINY / 2 else 0.0, problem.columns
            for entry in range(columns.starts[entering], columns.starts[entering + 1]):
                problem.vectors[1, columns.places[entry]] += (levels[entering] - level) * columns.amounts[entry]
            levels[entering] = level
    ratio = ratios[entering] if left <= _TINY / 2 else 0.0
    for at in range(count):
        variable = np.uint64(touched[at])
        reduced[variable], pivots[variable] = reduced[variable] + ratio * pivots[variable], 0
    if left > _TINY / 2:
        return 0.0
    _pivot(problem, agents, rows, leaving, entering, excess > 0)
    return work + 6 * count + 20 * passed


@subkernel
def _take_least(listed: Ints, count: int, keys: Floats) -> int:
    """Take the entry with the least key off a list of `count` entries, which are positions in `keys`."""
    best, least = 0, np.inf
    for at in range(count):
        if keys[np.uint64(listed[at])] < least:
            best, least = at, keys[np.uint64(listed[at])]
    taken, listed[best] = listed[best], listed[count - 1]
    return int(taken)


@subkernel
def _pivot(problem: Relaxation, agents: int, rows: int, leaving: int, entering: int, at_upper: bool) -> None:
    """Put the entering variable in the basis at place `leaving`, and update the basic solution and the inverse."""
    inverse, basis, variables = problem.inverse, problem.basis, problem.variables
    starts, places, amounts = problem.columns
    solution, change, column = problem.vectors[0, :rows], problem.vectors[1, :rows], problem.vectors[2, :rows]
    for row in range(rows):
        column[row] = inverse[(entering - agents) * rows + row] if entering >= agents else 0.0
        if change[row]:
            _add_multiple(solution, change[row], inverse[row * rows :])
    if entering < agents:
        for entry in range(starts[entering], starts[entering + 1]):
            _add_multiple(column, amounts[entry], inverse[places[entry] * rows :])
    if basis[leaving] != _ARTIFICIAL:
        variables[LEVEL, basis[leaving]], variables[_BASIC, basis[leaving]] = at_upper, 0
        solution[leaving] -= at_upper
    basis[leaving], variables[_BASIC, entering] = entering, 1
    pivot = column[leaving]
    column[leaving] -= 1  # With this, one subtraction also divides the entry at `leaving` by the pivot.
    _add_multiple(solution, -solution[leaving] / pivot, column)
    for row in range(rows):
        crossing = inverse[row * rows + leaving]
        if crossing:
            _add_multiple(inverse[row * rows : (row + 1) * rows], -crossing / pivot, column)


@subkernel
def _add_multiple(target: Floats, factor: float, source: Floats) -> None:
    for at in range(len(target)):
        target[at] += factor * source[at]
