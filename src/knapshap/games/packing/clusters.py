"""The clusters into which narrow rows join the core, and the alternatives of each: the changes that fit those rows.

Narrow rows are prerequisites, conflicts and small caps. Under them a member seldom changes alone, so its reduced cost
says little about what the change loses. But a small cluster has few alternatives, and the loss of each is known in
full. A set of changes is a mask with a bit for each member of the cluster.
"""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import Floats, Ints
from ...engine.compiler.kernels import subkernel
from ...engine.compiler.vectors import count_ones
from .core import BASE_ROOM, CLOSED, FILLING, IS_NARROW, LISTED, LONE, LOSS, OPEN, ROUNDING, SIGN, UNLISTED, Core
from .relaxation import Relaxation

_MOST_MEMBERS, _MOST_ALTERNATIVES = 62, 64
"""A cluster with more members than a mask has bits, or with more alternatives than this, is dissolved."""


class Clusters(NamedTuple):
    members: Ints
    """The candidates, cluster by cluster."""
    row_masks: Ints
    """For each closed row, the members of its cluster whose change frees room in it, and those that fill it."""
    masks: Ints
    losses: Floats
    """The first row has the alternatives of the cluster at hand, and their losses. The second is to work in."""

    @classmethod
    def space(cls, agents: int, rows: int) -> "Clusters":
        return cls(
            members=np.zeros(agents, np.int64),
            row_masks=np.zeros((rows, 2), np.int64),
            masks=np.zeros((2, 2 * _MOST_ALTERNATIVES), np.int64),
            losses=np.zeros((2, 2 * _MOST_ALTERNATIVES)),
        )


@subkernel
def gather(relaxation: Relaxation, first: int, core: Core, clusters: Clusters) -> tuple[int, float]:
    """List the rest of the cluster of the member at place `first` after it, close its rows, and write their masks.

    It returns where the cluster ends, and the price of the room that every alternative leaves in those rows.
    """
    (starts, places, amounts), (row_starts, row_members, _) = relaxation.columns, relaxation.rows
    states, members, at, end, loss = core.states, clusters.members, first, first + 1, 0.0
    states[members[first]] = LISTED
    while at < end:
        member, bit = members[at], 1 << min(at - first, _MOST_MEMBERS)
        for entry in range(starts[member], starts[member + 1]):
            row = places[entry]
            if core.places[row] == OPEN and core.rows[IS_NARROW, row]:
                core.places[row], clusters.row_masks[row, 0], clusters.row_masks[row, 1] = CLOSED, 0, 0
                loss += relaxation.prices[row] * max(core.rows[BASE_ROOM, row] - core.rows[FILLING, row], 0.0)
                for other in range(row_starts[row], row_starts[row + 1]):
                    if states[row_members[other]] == UNLISTED:
                        members[end], states[row_members[other]], end = row_members[other], LISTED, end + 1
            if core.places[row] == CLOSED:
                clusters.row_masks[row, int(core.members[SIGN, member] * amounts[entry] < 0)] |= bit
        at += 1
    return end, loss


@subkernel
def list_alternatives(
    relaxation: Relaxation, span: tuple[int, int], bars: tuple[float, float], core: Core, clusters: Clusters
) -> tuple[int, float]:
    """List the alternatives of the cluster at this span of places, by deciding one member after the other.

    `bars` has the loss that they all share, and the loss that they must stay below. It returns how many there are, or
    −1 if the cluster is too large, and the work.

    In each of a member's rows, one decision lowers the most room that can be left by 1, and must not overfill the row.
    The other raises the least room by 1, and pays for as much of that as is above 0.
    """
    (first, end), (starts, places, amounts), (_, row_masks, masks, losses) = span, relaxation.columns, clusters
    if end - first > _MOST_MEMBERS:
        return -1, 20.0 * (end - first)
    side = (end - first) & 1  # The two lists take turns, so that the last member writes to the first.
    masks[side, 0], losses[side, 0], count, work = 0, bars[0], 1, 0.0
    for at in range(first, end):
        member, bit, found = clusters.members[at], 1 << (at - first), 0
        # Leaving a member as it is and changing its twin would give nothing new.
        twin = bit >> 1 if core.kinds[member] == core.kinds[clusters.members[max(at - 1, first)]] else 0
        for each in range(count):
            mask, if_kept = masks[side, each], losses[side, each]
            if_changed, at_most = np.inf if twin & ~mask else if_kept + core.members[LOSS, member], mask | -bit
            for entry in range(starts[member], starts[member + 1]):
                row = places[entry]
                if core.places[row] == CLOSED:
                    freeing, filling, room = row_masks[row, 0], row_masks[row, 1], core.rows[BASE_ROOM, row]
                    most = room + (count_ones(at_most & freeing) - count_ones(mask & filling))
                    least = room + (count_ones(mask & freeing) - count_ones(at_most & filling))
                    tighter = 0.0 if most - 1 >= -ROUNDING else np.inf
                    looser = relaxation.prices[row] * min(max(least + 1, 0.0), 1.0) if most >= -ROUNDING else np.inf
                    frees = core.members[SIGN, member] * amounts[entry] > 0
                    if_kept += tighter if frees else looser
                    if_changed += looser if frees else tighter
            masks[1 - side, found], losses[1 - side, found] = mask, if_kept
            found += int(if_kept < bars[1])
            masks[1 - side, found], losses[1 - side, found] = mask | bit, if_changed
            found += int(if_changed < bars[1])
        count, side, work = found, 1 - side, work + 30 + 20 * count
        if count > _MOST_ALTERNATIVES:
            return -1, work
    return count, work


@subkernel
def dissolve(relaxation: Relaxation, span: tuple[int, int], core: Core, clusters: Clusters) -> None:
    """Treat a cluster's rows as wide for the rest of the search, so that each of its members changes alone."""
    starts, places, _ = relaxation.columns
    for at in range(span[0], span[1]):
        member = clusters.members[at]
        core.states[member] = LONE
        for entry in range(starts[member], starts[member + 1]):
            if core.places[places[entry]] == CLOSED:
                core.places[places[entry]], core.rows[IS_NARROW, places[entry]] = OPEN, 0
