"""The best selection under several budgets, by a search over reduced costs.

At the prices of the linear relaxation, a selection falls short of the relaxation's bound by its loss: the reduced cost
of each agent on which it goes against the prices, plus the price of the room that it leaves. Only a few agents have a
reduced cost below the loss of a good selection, so the search tries the changes to those, in passes with a rising
limit. After each pass, no selection is left whose loss is below the limit, which certifies a search that stops short.
"""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import Flags, Floats, Ints
from ...engine.compiler.kernels import kernel, subkernel
from ...engine.compiler.vectors import dot, heapify, pop
from ...engine.sampling.contract import Precision
from .relaxation import Relaxation, find_prices

_GROWTH = 1.5
"""Each pass raises the limit by this factor, with which it takes several times as long as all passes before it."""

_ROUNDING = 1e-9
"""More than the rounding of a room, on the scale of the largest cost. Whether a selection fits is settled exactly."""

_EASY_WORK = 50_000
"""A solve that takes less than 50 µs is always finished, since stopping it short would save little."""


class Packing(NamedTuple):
    """The problem of all agents. Twins, which have the same value and costs, stand side by side."""

    costs: Ints
    """A row for each agent and a column for each budget."""
    budgets: Ints
    values: Ints
    twins: Ints
    """A label for each agent, which is equal for twins."""
    scaled_costs: Floats
    scales: Floats
    """The costs as floats, each divided by the scale of its budget, and those scales."""
    worths: Floats
    step: float
    """The values divided by the largest, and what a value of 1 is worth on that scale."""
    guesses: Floats
    """Rows of prices to start from, for evenly spaced parts of the agents that are present."""


class Space(NamedTuple):
    """Scratch space. The candidates are the agents that the search may change, by rising reduced cost."""

    relaxation: Relaxation
    members: Ints
    candidates: Ints
    losses: Floats
    """Two rows: each member's reduced cost without its sign, and the same for the candidates."""
    changes: Floats
    """For each candidate, what changing it adds to the room in each budget."""
    reaches: Floats
    """Entry [d, 0] is the most room that the first d candidates can free in each budget, and [d, 1] can take."""
    rooms: Floats
    """For each number of changes made so far, the room in each budget. These three arrays have scaled costs."""
    path: Ints
    path_losses: Floats
    sums: Ints
    """Two rows with the exact room in each budget and then the value: before any change, and to work in."""
    chosen: Flags
    """Gets the best selection, with a flag for each agent."""
    halted: Ints

    @classmethod
    def of(cls, problem: Packing, halted: Ints) -> "Space":
        (agents, budgets), dtype = problem.costs.shape, problem.values.dtype
        return cls(
            relaxation=Relaxation.space(budgets, agents),
            members=np.zeros(agents + 1, np.int64),
            candidates=np.zeros(agents + 1, np.int64),
            losses=np.zeros((2, agents + 1)),
            changes=np.zeros((agents + 1, budgets)),
            reaches=np.zeros((agents + 1, 2, budgets)),
            rooms=np.zeros((agents + 1, budgets)),
            path=np.zeros(agents + 1, np.int64),
            path_losses=np.zeros(agents + 1),
            sums=np.zeros((2, budgets + 1), dtype),
            chosen=np.zeros(agents, dtype=bool),
            halted=halted,
        )


@kernel
def solve_all(problem: Packing, coalitions: Flags, precision: Precision, space: Space, found: Floats) -> None:
    """Write what `solve_one` returns for each row of `coalitions` to a column of `found`."""
    for row in range(len(coalitions)):
        found[0, row], found[1, row], found[2, row] = solve_one(problem, coalitions[row], precision, space)


@kernel
def relax_all(problem: Packing, coalitions: Flags, space: Space, found: Floats) -> None:
    """Write the relaxation's bound for each row of `coalitions`, and the work, to a column of `found`."""
    for row in range(len(coalitions)):
        _, found[0, row], found[1, row] = _relax(problem, coalitions[row], space)


@kernel
def solve_one(problem: Packing, present: Flags, precision: Precision, space: Space) -> tuple[int, float, float]:
    """The best value found for the agents present, how much more the optimum may be worth, and the work.

    That shortfall and the precision's gap are on the scale of the worths. The selection is left in `space.chosen`.
    """
    relaxation, members, losses, heap = space.relaxation, space.members, space.losses, space.relaxation.heap
    count, bound, work = _relax(problem, present, space)
    work, reduced = work + 10 * count, relaxation.variables[0]
    for budget in range(len(problem.budgets)):
        space.sums[0, budget] = problem.budgets[budget]
    space.sums[0, -1] = 0
    for member in range(count):
        losses[0, member], heap[member] = abs(reduced[member]), member
        if reduced[member] > 0:
            _move(problem, members[member], 1, space.sums[0])
    for budget in range(len(problem.budgets)):
        space.rooms[0, budget] = space.sums[0, budget] / problem.scales[budget]
    heapify(heap, count, losses[0])

    # The empty selection is the first to beat. A better one has a loss below `best_loss` less a step.
    best, best_loss, margin, candidates, proven, skipped = 0, bound, 1e-11 * (bound + 1), 0, 0.0, 0.0
    limit = 0.0
    while True:
        skipped = precision.gap if work > _EASY_WORK else 0.0
        needed = best_loss - problem.step - skipped + margin
        if proven >= needed:
            return best, 0.0 if proven >= needed + skipped else best_loss - proven + margin, work
        for _ in range(len(problem.budgets) + 2 if not candidates else 1):
            if candidates < count:
                limit = max(limit, losses[0, heap[0]] + margin)
                candidates = _add_candidate(problem, count, candidates, space)
        limit = needed if candidates == count and not proven else min(max(limit, _GROWTH * proven), needed)
        while candidates < count and losses[0, heap[0]] < limit:
            candidates = _add_candidate(problem, count, candidates, space)
        bars = limit, best_loss, problem.step + skipped - margin, precision.effort - work
        best, best_loss, steps = _search(problem, (count, candidates), bars, best, space)
        work += steps
        if work > precision.effort or space.halted[0]:
            return best, max(best_loss - proven + margin, 0.0), work
        proven = min(limit, best_loss - problem.step - skipped + margin)


@subkernel
def _relax(problem: Packing, present: Flags, space: Space) -> tuple[int, float, float]:
    """List the agents present in `space.members` and solve their relaxation.

    Return their count, its bound and the work.
    """
    relaxation, count = space.relaxation, 0
    for agent in range(len(present)):
        space.members[count], space.chosen[agent] = agent, False
        count += int(present[agent])
    for member in range(count):
        relaxation.values[member] = problem.worths[space.members[member]]
    for budget in range(len(problem.budgets)):
        relaxation.rooms[budget] = problem.budgets[budget] / problem.scales[budget]
        relaxation.prices[budget] = problem.guesses[count * (len(problem.guesses) - 1) // len(present), budget]
        for member in range(count):
            relaxation.costs[budget, member] = problem.scaled_costs[space.members[member], budget]
    work, bound = find_prices(relaxation, count) + len(present), dot(relaxation.prices, relaxation.rooms)
    for member in range(count):
        bound += max(relaxation.variables[0, member], 0.0)
    return count, bound, work


@subkernel
def _move(problem: Packing, agent: int, sign: int, sums: Ints) -> None:
    """Add an agent to the exact rooms and value in `sums`, or with a sign of −1 take it out."""
    for budget in range(len(problem.budgets)):
        sums[budget] -= sign * problem.costs[agent, budget]
    sums[-1] += sign * problem.values[agent]


@subkernel
def _add_candidate(problem: Packing, count: int, candidates: int, space: Space) -> int:
    """Make the member with the least reduced cost a candidate, and return how many candidates there then are."""
    member = space.candidates[candidates] = pop(space.relaxation.heap, count - candidates, space.losses[0])
    space.losses[1, candidates], sign = space.losses[0, member], 1 if space.relaxation.variables[0, member] > 0 else -1
    for budget in range(len(problem.budgets)):
        change = space.changes[candidates, budget] = sign * space.relaxation.costs[budget, member]
        space.reaches[candidates + 1, 0, budget] = space.reaches[candidates, 0, budget] + max(change, 0.0)
        space.reaches[candidates + 1, 1, budget] = space.reaches[candidates, 1, budget] + max(-change, 0.0)
    return candidates + 1


@subkernel
def _search(
    problem: Packing, counts: tuple[int, int], bars: tuple[float, float, float, float], best: int, space: Space
) -> tuple[int, float, float]:
    """Try every set of changes whose reduced costs add up to less than a limit, depth first.

    `counts` has the number of members and of candidates. `bars` has that limit, the loss of the best selection, by how
    much a better one must beat it, and the most work. It returns the best value, its loss, and the work.

    The first `undecided` candidates may still change. The last of them is changed first, and then left as it is. A
    branch ends when the undecided ones cannot make it fit, or cannot use up enough of the room that it leaves.
    """
    (count, undecided), (limit, best_loss, step, effort), budgets = counts, bars, len(problem.budgets)
    rooms, reaches, changes, path, path_losses = (
        space.rooms,
        space.reaches,
        space.changes,
        space.path,
        space.path_losses,
    )
    losses, prices, twins, members = space.losses[1], space.relaxation.prices, problem.twins, space.members
    depth, nodes, path_losses[0] = 0, 0, 0.0
    while True:
        nodes += 1
        if not nodes & 255 and (nodes * (6 + budgets) > effort or space.halted[0]):
            break
        at, loss, tightest = np.uint64(depth), path_losses[np.uint64(depth)], 0.0
        affordable = min(limit, best_loss - step) - loss
        while undecided and losses[np.uint64(undecided - 1)] >= affordable:
            undecided -= 1
        for budget in range(budgets):
            tightest = min(tightest, rooms[at, budget] + reaches[np.uint64(undecided), 0, budget])
            loss += prices[budget] * max(rooms[at, budget] - reaches[np.uint64(undecided), 1, budget], 0.0)
        if tightest >= -_ROUNDING and loss < best_loss - step:
            if undecided:
                undecided, depth = undecided - 1, depth + 1
                path[depth], path_losses[depth] = undecided, path_losses[at] + losses[np.uint64(undecided)]
                for budget in range(budgets):
                    rooms[np.uint64(depth), budget] = rooms[at, budget] + changes[np.uint64(undecided), budget]
                continue
            if _keep_if_better(problem, count, depth, best, space):
                best, best_loss = space.sums[1, -1], loss
        if not depth:
            break
        undecided, depth = path[depth], depth - 1
        twin = twins[members[space.candidates[undecided]]]
        while undecided and twins[members[space.candidates[undecided - 1]]] == twin:
            undecided -= 1  # Leaving a candidate as it is and changing its twin would give nothing new.
    return best, best_loss, float(nodes * (6 + budgets))


@subkernel
def _keep_if_better(problem: Packing, count: int, depth: int, best: int, space: Space) -> bool:
    """If the selection that the search stands at fits exactly and beats the best, write it to `space.chosen`."""
    sums, reduced = space.sums[1], space.relaxation.variables[0]
    for column in range(len(sums)):
        sums[column] = space.sums[0, column]
    for made in range(1, depth + 1):
        member = space.candidates[space.path[made]]
        _move(problem, space.members[member], -1 if reduced[member] > 0 else 1, sums)
    for column in range(len(sums)):
        if sums[column] < 0 or sums[-1] <= best:
            return False
    for member in range(count):
        space.chosen[space.members[member]] = reduced[member] > 0
    for made in range(1, depth + 1):
        member = space.candidates[space.path[made]]
        space.chosen[space.members[member]] = reduced[member] <= 0
    return True
