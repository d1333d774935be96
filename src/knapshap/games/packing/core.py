"""The core of a restricted program: the few members that a good selection can change, and the rows that they touch.

A selection falls short of the relaxation's bound by its loss: the reduced cost of each member on which it goes against
the prices, plus the price of the room that it leaves. The base selection follows the prices, and a search tries changes
to it. The members that it may change are its candidates.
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

LONE, UNLISTED, LISTED = range(3)
"""A candidate in a narrow row is unlisted until its cluster is found. Every other member is lone."""

BASE_ROOM, IS_NARROW, FILLING, _FREEING = range(4)
"""What is kept of each row: the base selection's room; 1 if the row is narrow; and the most room that the candidates
can fill, and that they can free."""

_NARROW = 8
"""A row is narrow if it has at most this many amounts, which are all ±1, or if it is a cap of 1."""

OPEN, _IDLE, CLOSED = 0, -1, -2
"""A row is idle if it cannot matter to the candidates, and closed if the alternatives of a cluster account for it."""


class Core(NamedTuple):
    members: Floats
    """Three rows, from SIGN on, with an entry for each member."""
    states: Ints
    kinds: Ints
    """For each member, LONE, UNLISTED or LISTED; and for each candidate, a label that twins of one SIGN share."""
    candidates: Ints
    """The members of the core by rising LEAST_LOSS."""
    rows: Floats
    """Four rows, from BASE_ROOM on, with an entry for each row."""
    places: Ints
    """For each row, whether it is OPEN, idle or CLOSED. An open row then gets its place in the tables of the moves."""

    @classmethod
    def space(cls, agents: int, rows: int) -> "Core":
        return cls(
            members=np.zeros((3, agents)),
            states=np.zeros(agents, np.int8),
            kinds=np.zeros(agents, np.int64),
            candidates=np.zeros(agents, np.int64),
            rows=np.zeros((4, rows)),
            places=np.zeros(rows, np.int64),
        )


@subkernel
def assess(relaxation: Relaxation, count: int, rows: int, core: Core) -> None:
    """Write all that the core keeps of each member, and each row's BASE_ROOM and IS_NARROW.

    A change that overfills a row needs another that frees room in it. One that leaves room in a priced row pays for
    that room, or needs another that fills it. This keeps most members of small caps and prerequisites out of the core.
    """
    signs, losses, (starts, places, amounts) = core.members[SIGN], core.members[LOSS], relaxation.rows
    for member in range(count):
        reduced = relaxation.variables[REDUCED, member]
        is_in = reduced > 0 if abs(reduced) > TIE else relaxation.variables[LEVEL, member] > 0.5
        signs[member], losses[member], core.members[LEAST_LOSS, member] = 2 * is_in - 1, abs(reduced), abs(reduced)
        core.states[member] = LONE
    for row in range(rows):
        room, freeing, filling = relaxation.rooms[row], np.inf, np.inf
        for entry in range(starts[row], starts[row + 1]):
            change, loss = signs[places[entry]] * amounts[entry], losses[places[entry]]
            room -= amounts[entry] * (signs[places[entry]] > 0)
            freeing = min(freeing, loss if change > 0 else np.inf)
            filling = min(filling, np.inf if change > 0 else loss)
        is_short = starts[row + 1] - starts[row] <= _NARROW
        is_narrow = is_short or relaxation.rooms[row] == 1
        for entry in range(starts[row], starts[row + 1] if is_narrow else starts[row]):
            is_narrow &= (amounts[entry] == 1) | (is_short & (amounts[entry] == -1))
        core.rows[BASE_ROOM, row], core.rows[IS_NARROW, row] = room, is_narrow
        if max(freeing, filling if relaxation.prices[row] else 0.0) > TIE:
            for entry in range(starts[row], starts[row + 1]):
                member = places[entry]
                left = room + signs[member] * amounts[entry]
                room_price = relaxation.prices[row] * max(left - ROUNDING, 0.0)
                extra = freeing if left < -ROUNDING else min(filling, room_price)
                core.members[LEAST_LOSS, member] = max(core.members[LEAST_LOSS, member], losses[member] + extra)


@subkernel
def open_rows(relaxation: Relaxation, size: int, rows: int, core: Core) -> None:
    """Open each row that so many candidates can overfill, or whose room can add to the loss, and write their states."""
    (starts, places, amounts), freeing, filling = relaxation.columns, core.rows[_FREEING], core.rows[FILLING]
    for row in range(rows):
        freeing[row] = filling[row] = 0
    for member in core.candidates[:size]:
        narrow = 0.0
        for entry in range(starts[member], starts[member + 1]):
            freeing[places[entry]] += max(core.members[SIGN, member] * amounts[entry], 0.0)
            filling[places[entry]] += max(-core.members[SIGN, member] * amounts[entry], 0.0)
            narrow += core.rows[IS_NARROW, places[entry]]
        core.states[member] = UNLISTED if narrow else LONE
    for row in range(rows):
        room, price = core.rows[BASE_ROOM, row], relaxation.prices[row]
        core.places[row] = OPEN if (room - filling[row] < -ROUNDING) | (price * (room + freeing[row]) > 0) else _IDLE
