"""Two of NumPy's loops as kernels, which give the same sums several times sooner."""

import numpy as np

from ..arrays import Floats, Ints
from ..compiler.kernels import kernel


@kernel
def sum_from_the_end(terms: Floats) -> None:
    """As `ranking.sum_from_the_end`, for a matrix."""
    for row in terms:
        total = 0.0
        for column in range(len(row) - 1, -1, -1):
            total += row[column]
            row[column] = total


@kernel
def add_at(sums: Floats, places: Ints, amounts: Floats) -> None:
    """As `numpy.add.at`. The matrix of places may be wider than that of the amounts."""
    for row in range(len(amounts)):
        own, where = amounts[row], places[row]
        for column in range(len(own)):
            sums[np.uintp(where[column])] += own[column]
