"""Users' matrices and columns of labels: arrays, nested lists, SciPy's sparse matrices and data frames."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from itertools import count
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from ..engine.arrays import Ints
from ..errors import InputError
from .numbers import Number, as_list, as_sequence, is_missing, shown


class Sparse(Protocol):
    """One of SciPy's sparse arrays or matrices."""

    def tocoo(self) -> Any: ...


Matrix = ArrayLike | Sequence[Sequence[Number | None]] | Sparse
"""What users may give as a matrix. A data frame is like an array."""


def is_frame(thing: Any) -> bool:
    return hasattr(thing, "columns") and hasattr(thing, "to_numpy")


def is_sparse(thing: Any) -> bool:
    return hasattr(thing, "tocoo")


def cells_of(matrix: Any, what: str) -> Any:
    """An array of two dimensions, which may be masked, and may share the caller's memory. Its cells are not checked."""
    if is_frame(matrix):
        matrix = matrix.to_numpy()
    elif not np.ma.isMA(matrix):
        matrix = as_sequence(matrix, what)
    if isinstance(matrix, list):
        if not all(np.iterable(row) and not isinstance(row, str) for row in matrix):
            raise InputError(f"{what} must be a matrix, with rows and columns, and not one list")
        rows = [as_list(row, f"a row of {what}") for row in matrix]
        for at in (at for at, row in enumerate(rows) if len(row) != len(rows[0])):
            raise InputError(f"{what}: row {at} has {len(rows[at])} entries, but row 0 has {len(rows[0])}")
        shape = len(rows), len(rows[0]) if rows else 0
        matrix = np.fromiter((cell for row in rows for cell in row), object, shape[0] * shape[1]).reshape(shape)
    if matrix.ndim != 2:
        raise InputError(f"{what} must be a matrix, with rows and columns, but the shape is {matrix.shape}")
    return matrix


def numbered(labels: Any, what: str) -> tuple[tuple[Hashable, ...], Ints]:
    """The distinct labels of a list or an array in order of first appearance, and each entry's position among them."""
    if isinstance(labels, np.ndarray) and labels.ndim != 1:
        raise InputError(f"{what} must be one column, but the shape is {labels.shape}")
    if isinstance(labels, np.ndarray) and labels.dtype.kind in "biu":
        distinct, numbers = np.unique(labels, return_inverse=True)
        firsts = np.full(len(distinct), len(labels))
        np.minimum.at(firsts, numbers, np.arange(len(labels)))
        order = np.argsort(firsts)
        return tuple(distinct[order].tolist()), np.argsort(order)[numbers]
    listed = as_list(labels, what)
    positions: dict[Hashable, int] = defaultdict(count().__next__)
    try:
        numbers = np.fromiter(map(positions.__getitem__, listed), np.int64, len(listed))
    except TypeError as error:
        raise InputError(f"{what} must hold labels, such as text or numbers ({error})") from None
    for label in (label for label in positions if not isinstance(label, str) and is_missing(label)):
        raise InputError(f"{what}: entry {np.argmax(numbers == positions[label])} is missing ({shown(label)})")
    return tuple(positions), numbers
