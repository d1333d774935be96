"""A search over reduced costs for the best selection of a program that has been relaxed.

The search tries the changes to the core (`core.py`) in passes with a rising limit. After each pass, no selection is
left whose loss is below the limit, which certifies a search that stops short.
"""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import Flags, Floats, Ints
from ...engine.compiler.kernels import subkernel
from ...engine.compiler.vectors import heapify, pop
from ...engine.sampling.contract import Precision
from .core import LEAST_LOSS, PRICE, ROUNDING, SIGN, TIE, Core, admit, assess, tabulate
from .restricting import FORCED, Packing, Restricted, move

_GROWTH = 1.5
"""Each pass raises the limit by this factor, with which it takes several times as long as all passes before it."""

_EASY_WORK = 50_000
"""A search that takes less than 50 µs is always finished, since stopping it short would save little."""

_MOST_AT_FIRST = 7
"""The first pass has two candidates more than there are rows, up to this many: a basis and a little more."""


_MOST_BRANCHES = 60
"""The greatest depth of branching. A program at this depth is searched to its end without another split."""


class Space(NamedTuple):
    restricted: Restricted
    core: Core
    path: Ints
    path_losses: Floats
    """The candidates that the search has changed, and their reduced costs so far."""
    chosen: Flags
    """Gets the best selection, with a flag for each agent."""

    branches: Floats
    """A row for each branch that leads to the program at hand, as `branching.py` keeps it."""

    @classmethod
    def of(cls, problem: Packing, halted: Ints) -> "Space":
        agents = len(problem.values)
        paths = np.zeros(agents + 1, np.int64), np.zeros(agents + 1)
        restricted, core = Restricted.space(problem, halted), Core.space(agents, len(problem.scales))
        return cls(restricted, core, *paths, np.zeros(agents, bool), np.zeros((_MOST_BRANCHES, 6)))


@subkernel
def search(
    problem: Packing, sizes: tuple[int, int], losses: tuple[float, float], best: int, precision: Precision, space: Space
) -> tuple[int, float, float, float]:
    """Look for a selection that beats `best` in a program that has been relaxed, and has so many members and rows.

    A selection's loss is how far it falls short of the relaxation's bound. `losses` has the incumbent's loss, and the
    loss below which every selection has been tried. The search returns the best value, both losses as they then stand,
    and its work. The second loss is infinite if the incumbent is optimal. The work has a minus sign if the search was
    stopped by `precision.effort` or by a halt.
    """
    (count, rows), (gap, proven), restricted, core = sizes, losses, space.restricted, space.core
    relaxation, heap, keys = restricted.relaxation, restricted.relaxation.lists[0], core.members[LEAST_LOSS]
    margin, work = 1e-11 * (abs(gap) + 1) + 3 * TIE * len(problem.values), 200.0 + 20 * count
    for row in range(rows):
        margin += 1e-13 * relaxation.prices[row] * (1 + abs(relaxation.rooms[row]))
    if gap - problem.step + margin <= 0:
        return best, gap, np.inf, 0.0
    assess(relaxation, count, rows, core)
    waiting = 0
    for member in range(count):
        heap[waiting] = member
        waiting += int(keys[member] < gap + margin)
    heapify(heap, waiting, keys)

    # A better selection has a loss below `gap` less a step.
    size, limit = 0, margin
    while True:
        skipped = precision.gap if work > _EASY_WORK else 0.0
        needed = gap - problem.step - skipped + margin
        if proven >= needed:
            return best, gap, np.inf if proven >= needed + skipped else proven, work
        fewest = size + 1 if size else min(rows + 2, _MOST_AT_FIRST)
        limit = max(limit, _GROWTH * proven) if waiting else max(_GROWTH * proven, needed / 8)
        while waiting and (size < fewest or keys[heap[0]] < min(limit, needed)):
            limit = max(limit, keys[heap[0]] + margin) if size < fewest else limit
            admit(pop(heap, waiting, keys), size, core)
            size, waiting = size + 1, waiting - 1
        limit = needed if not waiting and not proven else min(limit, needed)
        width = tabulate(relaxation, size, rows, core)
        bars = limit, gap, problem.step + skipped - margin, precision.effort - work
        best, gap, steps = _one_pass(problem, (count, size, width), bars, best, space)
        work += 100 + steps + 6 * size * width + 3 * rows
        if steps > bars[3] or restricted.halted[0]:
            return best, gap, proven, -work
        proven = min(limit, gap - problem.step - skipped + margin)


@subkernel
def _one_pass(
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
    if is_better:
        keep(count, space)
    for made in range(1, depth + 1):
        signs[candidates[space.path[made]]] *= -1
    return bool(is_better)


@subkernel
def keep(count: int, space: Space) -> None:
    """Write the forced agents, and those of the `count` members whose SIGN is positive, to `space.chosen`."""
    for agent in range(len(space.chosen)):
        space.chosen[agent] = space.restricted.status[agent] == FORCED
    for member in range(count):
        space.chosen[space.restricted.members[member]] = space.core.members[SIGN, member] > 0
