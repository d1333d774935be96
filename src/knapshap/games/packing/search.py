"""A search over reduced costs for the best selection of a program that has been relaxed.

The search combines moves (`moves.py`) in the core (`core.py`), in passes with a rising limit. After each pass, no
selection is left whose loss is below the limit, which certifies a search that stops short.
"""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import Flags, Floats, Ints
from ...engine.compiler.kernels import subkernel
from ...engine.compiler.vectors import heapify, pop
from ...engine.sampling.contract import Precision
from .core import LEAST_LOSS, ROUNDING, SIGN, TIE, Core, assess, open_rows
from .moves import Moves, flip_signs, list_moves, tabulate
from .restricting import FORCED, Packing, Restricted, move

_GROWTH = 1.5
"""Each pass raises the limit by this factor, with which it takes several times as long as all passes before it."""

_EASY_WORK = 50_000
"""A search that takes less than 50 µs is always finished, since stopping it short would save little."""

_MOST_AT_FIRST = 12
"""The first pass has two candidates more than there are rows, up to this many: a basis and a little more."""


_MOST_BRANCHES = 60
"""The greatest depth of branching. A program at this depth is searched to its end without another split."""


class Space(NamedTuple):
    restricted: Restricted
    core: Core
    moves: Moves
    path: Ints
    path_losses: Floats
    """The moves that the search has made, and their losses so far."""
    chosen: Flags
    """Gets the best selection, with a flag for each agent."""

    branches: Floats
    """A row for each branch that leads to the program at hand, as `branching.py` keeps it."""

    @classmethod
    def of(cls, problem: Packing, halted: Ints) -> "Space":
        agents, rows = len(problem.values), len(problem.scales)
        paths = np.zeros(agents + 1, np.int64), np.zeros(agents + 1)
        restricted, core, moves = Restricted.space(problem, halted), Core.space(agents, rows), Moves.space(agents, rows)
        return cls(restricted, core, moves, *paths, np.zeros(agents, bool), np.zeros((_MOST_BRANCHES, 6)))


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
            member = core.candidates[size] = pop(heap, waiting, keys)
            core.kinds[member] = 2 * problem.twins[restricted.members[member]] + (core.members[SIGN, member] > 0)
            size, waiting = size + 1, waiting - 1
        limit = needed if not waiting and not proven else min(limit, needed)
        open_rows(relaxation, size, rows, core)
        listed, least, listing = list_moves(relaxation, size, limit, core, space.moves)
        bars, steps = (limit, gap, problem.step + skipped - margin, precision.effort - work), 0.0
        if least < limit:
            width, space.path_losses[0] = tabulate(relaxation, (size, listed, rows), core, space.moves), least
            best, gap, steps = _one_pass(problem, (count, size, listed, width), bars, best, space)
            work += listed * (10 + 6 * width)
        work += 100 + listing + steps + 3 * rows
        if steps > bars[3] or restricted.halted[0]:
            return best, gap, proven, -work
        proven = min(limit, gap - problem.step - skipped + margin)


@subkernel
def _one_pass(
    problem: Packing,
    counts: tuple[int, int, int, int],
    bars: tuple[float, float, float, float],
    best: int,
    space: Space,
) -> tuple[int, float, float]:
    """Try every set of moves whose losses, with the first of `path_losses`, add up to less than a limit, depth first.

    `counts` has the number of members, of candidates, of moves and of open rows. `bars` has that limit, the loss of the
    best selection, by how much a better one must beat it, and the most work. It returns the best value, its loss, and
    the work.

    The first `undecided` moves may still be made. The last of them is made first, and then left out. A branch ends when
    the undecided ones cannot make it fit, or cannot use up enough of the room that it leaves.
    """
    (count, size, undecided, width), (limit, best_loss, step, effort), moves = counts, bars, space.moves
    rooms, reaches, changes, losses, prices = moves.rooms, moves.reaches, moves.changes, moves.losses, moves.prices
    path, path_losses, firsts, is_moved = space.path, space.path_losses, moves.firsts, moves.is_moved
    depth, nodes, halted = 0, 0, space.restricted.halted
    while True:
        nodes += 1
        if not nodes & 255 and (nodes * (6 + width) > effort or halted[0]):
            break
        at, loss, tightest = np.uint64(depth), path_losses[np.uint64(depth)], 0.0
        affordable = min(limit, best_loss - step) - loss
        while undecided and losses[np.uint64(undecided - 1)] >= affordable:
            undecided -= 1
        while undecided and is_moved[np.uint64(firsts[np.uint64(undecided - 1)])]:
            undecided -= 1
        for row in range(width):
            tightest = min(tightest, rooms[at, row] + reaches[np.uint64(undecided), 0, row])
            loss += prices[row] * max(rooms[at, row] - reaches[np.uint64(undecided), 1, row], 0.0)
        if tightest >= -ROUNDING and loss < best_loss - step:
            if undecided:
                undecided, depth = undecided - 1, depth + 1
                path[depth], path_losses[depth] = undecided, path_losses[at] + losses[np.uint64(undecided)]
                is_moved[np.uint64(firsts[np.uint64(undecided)])] = True
                for row in range(width):
                    rooms[np.uint64(depth), row] = rooms[at, row] + changes[np.uint64(undecided), row]
                continue
            if _keep_if_better(problem, (count, size, depth), best, space):
                best, best_loss = space.restricted.sums[1, -1], loss
        if not depth:
            break
        undecided, depth = path[depth], depth - 1
        is_moved[np.uint64(firsts[np.uint64(undecided)])] = False
        while moves.is_repeat[np.uint64(undecided)]:
            undecided -= 1  # Leaving a candidate as it is and changing its twin would give nothing new.
    return best, best_loss, float(nodes * (6 + width))


@subkernel
def _keep_if_better(problem: Packing, counts: tuple[int, int, int], best: int, space: Space) -> bool:
    """If the selection that the search stands at fits exactly and beats the best, write it to `space.chosen`.

    `counts` has the number of members, of candidates and of the moves made.
    """
    (count, size, depth), restricted, signs = counts, space.restricted, space.core.members[SIGN]
    sums, members, made = restricted.sums[1], restricted.members, space.path[1 : depth + 1]
    flip_signs(made, size, signs, space.moves)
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
    flip_signs(made, size, signs, space.moves)
    return bool(is_better)


@subkernel
def keep(count: int, space: Space) -> None:
    """Write the forced agents, and those of the `count` members whose SIGN is positive, to `space.chosen`."""
    for agent in range(len(space.chosen)):
        space.chosen[agent] = space.restricted.status[agent] == FORCED
    for member in range(count):
        space.chosen[space.restricted.members[member]] = space.core.members[SIGN, member] > 0
