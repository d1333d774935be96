"""The best selection of one coalition, by a search over reduced costs.

The search tries the changes to the core (`core.py`) in passes with a rising limit. After each pass, no selection is
left whose loss is below the limit, which certifies a search that stops short.
"""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import Flags, Floats, Ints
from ...engine.compiler.kernels import kernel, subkernel
from ...engine.compiler.vectors import heapify, pop
from ...engine.sampling.contract import Precision
from .core import LEAST_LOSS, PRICE, ROUNDING, SIGN, TIE, Core, admit, assess, tabulate
from .relaxation import LEVEL, REDUCED
from .restricting import FORCED, Packing, Restricted, move, relax

_GROWTH = 1.5
"""Each pass raises the limit by this factor, with which it takes several times as long as all passes before it."""

_EASY_WORK = 50_000
"""A search that takes less than 50 µs is always finished, since stopping it short would save little."""

_MOST_AT_FIRST = 7
"""The first pass has two candidates more than there are rows, up to this many: a basis and a little more."""


class Space(NamedTuple):
    restricted: Restricted
    core: Core
    path: Ints
    path_losses: Floats
    """The candidates that the search has changed, and their reduced costs so far."""
    chosen: Flags
    """Gets the best selection, with a flag for each agent."""

    @classmethod
    def of(cls, problem: Packing, halted: Ints) -> "Space":
        agents = len(problem.values)
        paths = np.zeros(agents + 1, np.int64), np.zeros(agents + 1)
        return cls(
            Restricted.space(problem, halted), Core.space(agents, len(problem.scales)), *paths, np.zeros(agents, bool)
        )


@kernel
def solve_all(problem: Packing, coalitions: Flags, precision: Precision, space: Space, found: Floats) -> None:
    """Solve each row of `coalitions`, and leave the last selection in `space.chosen`.

    A column of `found` gets the best value found, how much more the optimum may be worth, the work, and the value of
    the relaxation. That shortfall, the relaxation and the precision's gap are on the scale of the worths.
    """
    restricted = space.restricted
    for at in range(len(coalitions)):
        count, rows, bound, work = relax(problem, coalitions[at], restricted)
        found[3, at] = bound + problem.step * restricted.sums[0, -1]
        found[0, at], found[1, at], steps = _solve(problem, count, rows, bound, precision, space)
        found[2, at] = work + steps
        if restricted.halted[0]:
            return


@subkernel
def _solve(
    problem: Packing, count: int, rows: int, bound: float, precision: Precision, space: Space
) -> tuple[int, float, float]:
    """The best value for a coalition that has been relaxed, how much more the optimum may be worth, and the work."""
    restricted, core = space.restricted, space.core
    relaxation, heap, keys = restricted.relaxation, restricted.relaxation.lists[0], core.members[LEAST_LOSS]
    margin, work = 1e-11 * (bound + 1) + 2 * TIE * count, 20.0 * count + 4 * relaxation.rows.starts[rows]
    for row in range(rows):
        margin += 1e-13 * relaxation.prices[row]
    assess(relaxation, count, rows, core)
    waiting = 0
    for member in range(count):
        heap[waiting] = member
        waiting += int(keys[member] < bound + margin)
    heapify(heap, waiting, keys)
    for agent in range(len(space.chosen)):
        space.chosen[agent] = restricted.status[agent] == FORCED

    # The forced agents alone are the first to beat. A better selection has a loss below `best_loss` less a step.
    best, best_loss, size, proven, limit = restricted.sums[0, -1], bound, 0, 0.0, margin
    while True:
        skipped = precision.gap if work > _EASY_WORK else 0.0
        needed = best_loss - problem.step - skipped + margin
        if proven >= needed:
            return best, 0.0 if proven >= needed + skipped else best_loss - proven + margin, work
        fewest = size + 1 if size else min(rows + 2, _MOST_AT_FIRST)
        limit = max(limit, _GROWTH * proven) if waiting else max(_GROWTH * proven, needed / 8)
        while waiting and (size < fewest or keys[heap[0]] < min(limit, needed)):
            limit = max(limit, keys[heap[0]] + margin) if size < fewest else limit
            admit(pop(heap, waiting, keys), size, core)
            size, waiting = size + 1, waiting - 1
        limit = needed if not waiting and not proven else min(limit, needed)
        width = tabulate(relaxation, size, rows, core)
        bars = limit, best_loss, problem.step + skipped - margin, precision.effort - work
        best, best_loss, steps = _search(problem, (count, size, width), bars, best, space)
        work += steps + 3 * size * width + 3 * rows
        if work > precision.effort or restricted.halted[0]:
            greedy = _greedy(problem, count, best, space)
            return greedy, max(best_loss - (greedy - best) * problem.step - proven + 2 * margin, 0.0), work
        proven = min(limit, best_loss - problem.step - skipped + margin)


@subkernel
def _search(
    problem: Packing, counts: tuple[int, int, int], bars: tuple[float, float, float, float], best: int, space: Space
) -> tuple[int, float, float]:
    """Try every set of changes whose reduced costs add up to less than a limit, depth first.

    `counts` has the number of members, of candidates and of the core's rows. `bars` has that limit, the loss of the
    best selection, by how much a better one must beat it, and the most work. It returns the best value, its loss, and
    the work.

    The first `undecided` candidates may still change. The last of them is changed first, and then left as it is. A
    branch ends when the undecided ones cannot make it fit, or cannot use up enough of the room that it leaves.
    """
    (count, undecided, width), (limit, best_loss, step, effort), core = counts, bars, space.core
    rooms, reaches, changes, losses, prices = core.rooms, core.reaches, core.changes, core.losses, core.rows[PRICE]
    path, path_losses, twins, members = space.path, space.path_losses, problem.twins, space.restricted.members
    candidates, signs, halted = core.candidates, core.members[SIGN], space.restricted.halted
    depth, nodes, path_losses[0] = 0, 0, 0.0
    while True:
        nodes += 1
        if not nodes & 255 and (nodes * (6 + width) > effort or halted[0]):
            break
        at, loss, tightest = np.uint64(depth), path_losses[np.uint64(depth)], 0.0
        affordable = min(limit, best_loss - step) - loss
        while undecided and losses[np.uint64(undecided - 1)] >= affordable:
            undecided -= 1
        for row in range(width):
            tightest = min(tightest, rooms[at, row] + reaches[np.uint64(undecided), 0, row])
            loss += prices[row] * max(rooms[at, row] - reaches[np.uint64(undecided), 1, row], 0.0)
        if tightest >= -ROUNDING and loss < best_loss - step:
            if undecided:
                undecided, depth = undecided - 1, depth + 1
                path[depth], path_losses[depth] = undecided, path_losses[at] + losses[np.uint64(undecided)]
                for row in range(width):
                    rooms[np.uint64(depth), row] = rooms[at, row] + changes[np.uint64(undecided), row]
                continue
            if _keep_if_better(problem, count, depth, best, space):
                best, best_loss = space.restricted.sums[1, -1], loss
        if not depth:
            break
        undecided, depth = path[depth], depth - 1
        twin, sign = twins[members[candidates[undecided]]], signs[candidates[undecided]]
        while (
            undecided and twins[members[candidates[undecided - 1]]] == twin and signs[candidates[undecided - 1]] == sign
        ):
            undecided -= 1  # Leaving a candidate as it is and changing its twin would give nothing new.
    return best, best_loss, float(nodes * (6 + width))


@subkernel
def _keep_if_better(problem: Packing, count: int, depth: int, best: int, space: Space) -> bool:
    """If the selection that the search stands at fits exactly and beats the best, write it to `space.chosen`."""
    restricted, signs, candidates = space.restricted, space.core.members[SIGN], space.core.candidates
    sums, members = restricted.sums[1], restricted.members
    for made in range(1, depth + 1):
        signs[candidates[space.path[made]]] *= -1
    for row in range(len(sums)):
        sums[row] = restricted.sums[0, row]
    for member in range(count):
        if signs[member] > 0:
            move(problem, members[member], 1, sums)
    is_better = sums[-1] > best
    for row in range(len(sums) - 1):
        is_better &= sums[row] >= 0
    for member in range(count if is_better else 0):
        space.chosen[members[member]] = signs[member] > 0
    for made in range(1, depth + 1):
        signs[candidates[space.path[made]]] *= -1
    return bool(is_better)


@subkernel
def _greedy(problem: Packing, count: int, best: int, space: Space) -> int:
    """The better of `best` and a greedy selection that follows the relaxation, for a search that has run out of work.

    Members with a positive level or value are taken while they fit, from the best again after each prerequisite.
    """
    restricted, taken, (starts, places, _) = space.restricted, space.core.members[SIGN], problem.columns
    variables, heap, keys = (
        restricted.relaxation.variables,
        restricted.relaxation.lists[0],
        space.core.members[LEAST_LOSS],
    )
    sums, members = restricted.sums[1], restricted.members
    for row in range(len(sums)):
        sums[row] = restricted.sums[0, row]
    for member in range(count):
        heap[member], taken[member], keys[member] = member, 0, -variables[REDUCED, member] - variables[LEVEL, member]
    heapify(heap, count, keys)
    for left in range(count, 0, -1):
        heap[left - 1] = pop(heap, left, keys)
    at = count
    while at:
        at -= 1
        member = heap[at]
        fits = not taken[member] and (variables[LEVEL, member] > 0.5 or problem.values[members[member]] > 0)
        for entry in range(starts[members[member]], starts[members[member] + 1]):
            fits &= problem.amounts[entry] <= sums[places[entry]]
        if fits:
            move(problem, members[member], 1, sums)
            taken[member] = 1
            for entry in range(starts[members[member]], starts[members[member] + 1]):
                at = count if problem.amounts[entry] < 0 else at
    for member in range(count if sums[-1] > best else 0):
        space.chosen[members[member]] = taken[member] > 0
    return max(best, sums[-1])
