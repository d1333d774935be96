"""Sort keys that hold a squared distance in their high bits, and a point's position in the low ones."""

import numpy as np

from ...engine.arrays import Floats, Ints
from ...engine.compiler.kernels import kernel


@kernel
def pack(keys: Ints, low: int) -> None:
    """Turn the bits of floats into keys, in place. `low` is the mask of the position.

    Floats that are not negative are ordered as their bits are. A negative one is a rounded 0, and loses its sign.
    """
    high = (2**63 - 1) ^ low
    for row in keys:
        for position in range(len(row)):
            row[position] = (row[position] & high) | position


@kernel
def near_ties(distances: Floats, relative: float, slack: Floats, places: Ints) -> int:
    """List in `places` the entries that are close to a neighbour in their rising row, and return how many there are.

    Two are close if they differ by at most `relative` times the larger, plus the row's `slack`. The places are those in
    the flattened matrix, and rise.
    """
    count, width = 0, distances.shape[1]
    for row in range(len(distances)):
        for first in range(0, width - 1, 256):  # The first loop over such a piece is vectorised, and mostly finds none.
            piece, margin, close = distances[row, first : first + 257], slack[row], 0
            for at in range(len(piece) - 1):
                close += piece[at + 1] - piece[at] <= relative * piece[at + 1] + margin
            for at in range(len(piece) - 1 if close else 0):
                if piece[at + 1] - piece[at] <= relative * piece[at + 1] + margin:
                    place = row * width + first + at
                    if not count or places[count - 1] != place:
                        places[count], count = place, count + 1
                    places[count], count = place + 1, count + 1
    return count


@kernel
def unpack(keys: Ints, low: int, labels: Ints, wanted: Ints, matches: Ints) -> None:
    """Leave only the position in each key, and write whether that point has the label that its row wants."""
    for row in range(len(keys)):
        own, out, label = keys[row], matches[row], wanted[row]
        for column in range(len(own)):
            own[column] &= low
            out[column] = labels[np.uintp(own[column])] == label
