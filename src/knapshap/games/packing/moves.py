"""The moves that a search combines, and dense tables of what they do to the open rows.

The search starts from the best alternative of each cluster (`clusters.py`), and a move leads to another one. It makes
at most one move in a cluster, so it solves a multiple-choice knapsack over the wide rows. A candidate in no narrow row
is a cluster of its own, and its move is to change it.
"""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import Flags, Floats, Ints
from ...engine.compiler.kernels import subkernel
from .clusters import Clusters, dissolve, gather, list_alternatives
from .core import BASE_ROOM, LISTED, LOSS, OPEN, SIGN, UNLISTED, Core
from .relaxation import Relaxation

_SPARE_MOVES = 256
"""There is space for this many more moves than agents. A cluster whose moves find no space is dissolved."""


class Moves(NamedTuple):
    clusters: Clusters
    is_changed: Flags
    is_moved: Flags
    """For each place among the members of `clusters`, whether the best alternative changes that member, and whether
    the search has made a move in the cluster that starts there."""
    firsts: Ints
    masks: Ints
    losses: Floats
    """The moves by rising loss: the place at which the cluster starts, the members that change, and that loss."""
    is_repeat: Flags
    """For each move, whether the move before it does the same to a twin."""
    changes: Floats
    """For each move, what it adds to each room."""
    reaches: Floats
    """Entry [d, 0] is the most room that the first d moves can free in each row, and [d, 1] can fill."""
    peaks: Floats
    """Space to work in: the same two numbers for each cluster, in one row."""
    rooms: Floats
    """For each number of moves that a search has made, the room in each row."""
    prices: Floats

    @classmethod
    def space(cls, agents: int, rows: int) -> "Moves":
        most = agents + _SPARE_MOVES
        return cls(
            clusters=Clusters.space(agents, rows),
            is_changed=np.zeros(agents, bool),
            is_moved=np.zeros(agents, bool),
            firsts=np.zeros(most, np.int64),
            masks=np.zeros(most, np.int64),
            losses=np.zeros(most),
            is_repeat=np.zeros(most, bool),
            changes=np.empty((most, rows)),
            reaches=np.empty((most + 1, 2, rows)),
            peaks=np.zeros((agents, 2)),
            rooms=np.empty((agents + 1, rows)),
            prices=np.zeros(rows),
        )


@subkernel
def list_moves(relaxation: Relaxation, size: int, limit: float, core: Core, moves: Moves) -> tuple[int, float, float]:
    """List the moves of so many candidates that a selection with a loss below `limit` can make.

    It returns their number, the loss of the best alternatives, and the work. That loss is infinite if some cluster has
    no alternative within the limit.
    """
    clusters, count, first, least, work = moves.clusters, 0, 0, 0.0, 10.0 * size
    members, masks, losses = clusters.members, clusters.masks[0], clusters.losses[0]
    for candidate in range(size):
        member = core.candidates[candidate]
        if core.states[member] == LISTED:
            continue
        members[first], end, found = member, first + 1, -1
        if core.states[member] == UNLISTED:
            end, shared = gather(relaxation, first, core, clusters)
            found, steps = list_alternatives(relaxation, (first, end), (shared, limit - least), core, clusters)
            work += steps
            if not found:
                return 0, np.inf, work
            if found < 0 or count + found + size - end > len(moves.losses):
                dissolve(relaxation, (first, end), core, clusters)
                found = -1
        if found < 0:
            end, found, masks[0], masks[1], losses[0], losses[1] = first + 1, 2, 0, 1, 0.0, core.members[LOSS, member]
        best = 0
        for other in range(found):
            best = other if losses[other] < losses[best] else best
        for other in range(found):
            if other != best:
                work += _insert(first, masks[other] ^ masks[best], losses[other] - losses[best], count, moves)
                count += 1
        for at in range(first, end):
            moves.is_changed[at], moves.is_moved[at] = masks[best] >> (at - first) & 1, False
        first, least = end, least + losses[best]
    while count and least + moves.losses[count - 1] >= limit:
        count -= 1
    for move in range(1, count):  # Twins share their rows, so they are in different clusters only if they are alone.
        one, other = moves.firsts[move - 1], moves.firsts[move]
        moves.is_repeat[move] = (one != other) & (core.kinds[members[one]] == core.kinds[members[other]])
    return count, least, work


@subkernel
def _insert(first: int, mask: int, loss: float, count: int, moves: Moves) -> int:
    """Put a move among `count` others, and return the work. Twins come one after the other, and stay side by side."""
    firsts, masks, losses, at = moves.firsts, moves.masks, moves.losses, count
    while at and losses[at - 1] > loss:
        firsts[at], masks[at], losses[at], at = firsts[at - 1], masks[at - 1], losses[at - 1], at - 1
    firsts[at], masks[at], losses[at] = first, mask, loss
    return 10 + count - at


@subkernel
def tabulate(relaxation: Relaxation, counts: tuple[int, int, int], core: Core, moves: Moves) -> int:
    """Fill in the tables for so many candidates, moves and rows, and return how many rows are open."""
    (size, count, rows), members, width = counts, moves.clusters.members, 0
    for row in range(rows):
        if core.places[row] == OPEN:
            moves.rooms[0, width], moves.prices[width] = core.rows[BASE_ROOM, row], relaxation.prices[row]
            core.places[row], width = width, width + 1
    for at in range(size):
        if moves.is_changed[at]:
            _add_change(relaxation, members[at], 1.0, core, moves.rooms[0])
    for move in range(count):
        at, mask, changes = moves.firsts[move], moves.masks[move], moves.changes[move]
        for place in range(width):
            changes[place] = 0
        while mask:
            if mask & 1:
                _add_change(relaxation, members[at], -1.0 if moves.is_changed[at] else 1.0, core, changes)
            at, mask = at + 1, mask >> 1
    for place in range(width):
        _sum_reaches(place, size, count, moves)
    return width


@subkernel
def _sum_reaches(place: int, size: int, count: int, moves: Moves) -> None:
    """Write the reaches of so many moves in one row. Of each cluster, only the move that goes furthest counts."""
    reaches, peaks, freeing, filling = moves.reaches, moves.peaks, 0.0, 0.0
    for at in range(size):
        peaks[at, 0] = peaks[at, 1] = 0
    reaches[0, 0, place] = reaches[0, 1, place] = 0
    for move in range(count):
        first, change = np.uint64(moves.firsts[move]), moves.changes[move, place]
        freeing, filling = freeing + max(change - peaks[first, 0], 0.0), filling + max(-change - peaks[first, 1], 0.0)
        peaks[first, 0], peaks[first, 1] = max(peaks[first, 0], change), max(peaks[first, 1], -change)
        reaches[move + 1, 0, place], reaches[move + 1, 1, place] = freeing, filling


@subkernel
def _add_change(relaxation: Relaxation, member: int, times: float, core: Core, rooms: Floats) -> None:
    """Add what changing a member of the base selection does to the open rows, or with `times` −1 undo it."""
    starts, places, amounts = relaxation.columns
    for entry in range(starts[member], starts[member + 1]):
        if core.places[places[entry]] >= 0:
            rooms[core.places[places[entry]]] += times * core.members[SIGN, member] * amounts[entry]


@subkernel
def flip_signs(made: Ints, size: int, signs: Floats, moves: Moves) -> None:
    """Turn the signs of the base selection into those of the selection after the moves `made`, or back."""
    members = moves.clusters.members
    for at in range(size):
        signs[members[at]] *= -1 if moves.is_changed[at] else 1
    for move in made:
        at, mask = moves.firsts[move], moves.masks[move]
        while mask:
            signs[members[at]] *= -1 if mask & 1 else 1
            at, mask = at + 1, mask >> 1
