"""The core of a restricted program: the few members that a good selection can change, and the rows that they touch.

A selection falls short of the relaxation's bound by its loss: the reduced cost of each member on which it goes against
the prices, plus the price of the room that it leaves. The base selection follows the prices, and a search tries changes
to it. The core is small, so its tables are dense.
"""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import Floats, Ints
from ...engine.compiler.kernels import subkernel
from .relaxation import LEVEL, REDUCED, Relaxation

ROUNDING = 1e-9
"""More than the rounding of a room, on the scale of the largest amount. Whether a selection fits is settled exactly."""

TIE = 1e-13
"""A reduced cost this small is that of a basic variable, so the base selection rounds its level instead."""

SIGN, LOSS, LEAST_LOSS = range(3)
"""What is kept of each member: 1 if the base selection has it and −1 if not; its reduced cost without the sign; and a
lower bound on the whole loss of any selection that changes it."""

BASE_ROOM, PRICE, _FREEING, _FILLING = range(4)
"""What is kept of each row: the base selection's room; by row of the core, the price; and two numbers to work with."""


class Core(NamedTuple):
    members: Floats
    """Three rows, from SIGN on, with an entry for each member."""
    rows: Floats
    """Four rows, from BASE_ROOM on, with an entry for each row."""
    places: Ints
    """For each row, its place in the core or −1."""
    candidates: Ints
    losses: Floats
    """The members of the core by rising LOSS, and those losses."""
    changes: Floats
    """For each candidate, what changing it adds to each room."""
    reaches: Floats
    """Entry [d, 0] is the most room that the first d candidates can free in each row, and [d, 1] can fill."""
    rooms: Floats
    """For each number of changes that a search has made, the room in each row."""

    @classmethod
    def space(cls, agents: int, rows: int) -> "Core":
        return cls(
            members=np.zeros((3, agents)),
            rows=np.zeros((4, rows)),
            places=np.zeros(rows, np.int64),
            candidates=np.zeros(agents + 1, np.int64),
            losses=np.zeros(agents + 1),
            changes=np.empty((agents + 1, rows)),
            reaches=np.empty((agents + 1, 2, rows)),
            rooms=np.empty((agents + 1, rows)),
        )


@subkernel
def assess(relaxation: Relaxation, count: int, rows: int, core: Core) -> None:
    """Write all that the core keeps of each member, and each row's BASE_ROOM.

    A change that overfills a row needs another that frees room in it. One that leaves room in a priced row pays for
    that room, or needs another that fills it. This keeps most members of small caps and prerequisites out of the core.
    """
    signs, losses, (starts, places, amounts) = core.members[SIGN], core.members[LOSS], relaxation.rows
    for member in range(count):
        reduced = relaxation.variables[REDUCED, member]
        is_in = reduced > 0 if abs(reduced) > TIE else relaxation.variables[LEVEL, member] > 0.5
        signs[member], losses[member], core.members[LEAST_LOSS, member] = 2 * is_in - 1, abs(reduced), abs(reduced)
    for row in range(rows):
        room, freeing, filling = relaxation.rooms[row], np.inf, np.inf
        for entry in range(starts[row], starts[row + 1]):
            change, loss = signs[places[entry]] * amounts[entry], losses[places[entry]]
            room -= amounts[entry] * (signs[places[entry]] > 0)
            freeing = min(freeing, loss if change > 0 else np.inf)
            filling = min(filling, np.inf if change > 0 else loss)
        core.rows[BASE_ROOM, row] = room
        if max(freeing, filling if relaxation.prices[row] else 0.0) > TIE:
            for entry in range(starts[row], starts[row + 1]):
                member = places[entry]
                left = room + signs[member] * amounts[entry]
                room_price = relaxation.prices[row] * max(left - ROUNDING, 0.0)
                extra = freeing if left < -ROUNDING else min(filling, room_price)
                core.members[LEAST_LOSS, member] = max(core.members[LEAST_LOSS, member], losses[member] + extra)


@subkernel
def admit(member: int, size: int, core: Core) -> None:
    """Put a member among the `size` candidates. Twins have the same loss, so they end up side by side."""
    candidates, losses, loss = core.candidates, core.losses, core.members[LOSS, member]
    while size and (losses[size - 1] > loss or (losses[size - 1] == loss and candidates[size - 1] > member)):
        candidates[size], losses[size], size = candidates[size - 1], losses[size - 1], size - 1
    candidates[size], losses[size] = member, loss


@subkernel
def tabulate(relaxation: Relaxation, size: int, rows: int, core: Core) -> int:
    """Fill in the tables for so many candidates, and return how many rows the core has.

    It leaves out each row that no change of the candidates can overfill, unless its room can add to the loss.
    """
    (starts, places, amounts), freeing, filling = relaxation.columns, core.rows[_FREEING], core.rows[_FILLING]
    for row in range(rows):
        freeing[row] = filling[row] = 0
    for member in core.candidates[:size]:
        for entry in range(starts[member], starts[member + 1]):
            freeing[places[entry]] += max(core.members[SIGN, member] * amounts[entry], 0.0)
            filling[places[entry]] += max(-core.members[SIGN, member] * amounts[entry], 0.0)
    width = 0
    for row in range(rows):
        room, price = core.rows[BASE_ROOM, row], relaxation.prices[row]
        matters = room - filling[row] < (ROUNDING if filling[row] else -ROUNDING) or price * (room + freeing[row]) > 0
        core.places[row] = width if matters else -1
        if matters:
            core.rooms[0, width], core.rows[PRICE, width], width = room, price, width + 1
    for place in range(width):
        core.reaches[0, 0, place] = core.reaches[0, 1, place] = 0
    for at in range(size):
        member, changes = core.candidates[at], core.changes[at]
        for place in range(width):
            changes[place] = 0
        for entry in range(starts[member], starts[member + 1]):
            if core.places[places[entry]] >= 0:
                changes[core.places[places[entry]]] = core.members[SIGN, member] * amounts[entry]
        for place in range(width):
            core.reaches[at + 1, 0, place] = core.reaches[at, 0, place] + max(changes[place], 0.0)
            core.reaches[at + 1, 1, place] = core.reaches[at, 1, place] + max(-changes[place], 0.0)
    return width
