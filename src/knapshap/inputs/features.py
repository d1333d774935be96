"""Labelled points for training and for testing, checked against each other."""

import warnings
from collections.abc import Hashable
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from ..engine.arrays import Floats, Ints
from ..errors import InputError, KnapshapWarning
from .alignment import check_aligned
from .matrices import cells_of, is_frame, is_sparse, numbered
from .numbers import LARGEST, as_sequence, decimal_places, shown


class Points(NamedTuple):
    features: Any
    """Floats with a row for each point: an array, or one of SciPy's compressed rows."""
    labels: Ints
    """Numbers from 0, which are equal for equal labels."""


def stored(features: Any) -> Floats:
    """The array that holds the numbers of dense or sparse features."""
    return np.asarray(features.data if is_sparse(features) else features)


def read_points(train_x: Any, train_y: Any, test_x: Any, test_y: Any) -> tuple[Points, Points, list[Hashable]]:
    """Copies of the training and the test points, both dense or both sparse, and the label that each number means."""
    train, test = _features(train_x, "train_x"), _features(test_x, "test_x")
    if not test.shape[0]:
        raise InputError("test_x has no points, but the value is a mean over them")
    if is_frame(train_x) and is_frame(test_x):
        _check_columns(list(train_x.columns), list(test_x.columns))
    if not train.shape[0]:
        train = np.zeros((0, test.shape[1]))
    if train.shape[1] != test.shape[1]:
        raise InputError(f"train_x has {train.shape[1]} features, but test_x has {test.shape[1]}")
    if not test.shape[1]:
        raise InputError("the points have no features")
    if is_sparse(train) != is_sparse(test):
        test = type(train)(test) if is_sparse(train) else test.toarray()
    labels, own = _labels(train_x, train_y, train.shape[0], "train")
    wanted, others = _labels(test_x, test_y, test.shape[0], "test")
    if labels and set(labels).isdisjoint(wanted):
        examples = f"{shown(wanted[0])} in test_y, and {shown(labels[0])} in train_y"
        warnings.warn(
            f"no test label is a training label, so all shares are 0: {examples}", KnapshapWarning, stacklevel=3
        )
    numbers = {label: at for at, label in enumerate(dict.fromkeys([*labels, *wanted]))}
    others = np.array([numbers[label] for label in wanted], np.int32)[others]
    return Points(train, own.astype(np.int32)), Points(test, others), list(numbers)


def _features(given: Any, what: str) -> Any:
    if is_sparse(given):
        from scipy.sparse import csr_array

        if given.ndim != 2:
            raise InputError(f"{what} must be a matrix, with rows and columns, but the shape is {given.shape}")
        matrix = csr_array(given, copy=True)
        matrix.sum_duplicates()
    else:
        matrix = cells_of(given, what)
        matrix = np.array(matrix.tolist(), object) if np.ma.is_masked(matrix) else np.ma.getdata(matrix)
    cells = stored(matrix)

    def error(at: Any, needed: str) -> InputError:
        row, column = divmod(int(at), max(matrix.shape[1], 1))
        if is_sparse(matrix):
            row, column = int(np.searchsorted(matrix.indptr, at, "right")) - 1, int(matrix.indices[at])
        place = f"row {row}, column {shown(given.columns[column]) if is_frame(given) else column}"
        return InputError(f"{what}, {place}: a feature must be {needed}, not {shown(cells.item(int(at)))}")

    if cells.dtype.kind not in "biuf":
        for at in (at for at, cell in enumerate(cells.flat) if not isinstance(cell, Real | Decimal | np.bool_)):
            raise error(at, "a number")
        for at in (at for at, cell in enumerate(cells.flat) if isinstance(cell, Real) and abs(cell) > LARGEST):
            raise error(at, "finite, and at most 1e200 in size")
    floats = np.array(cells, float, order="C")
    if not max(floats.max(initial=0), -floats.min(initial=0)) <= float(LARGEST):
        raise error(np.argmin(np.abs(floats) <= float(LARGEST)), "finite, and at most 1e200 in size")
    # A short decimal in single precision stands for that decimal.
    if cells.dtype in (np.float16, np.float32) and (places := decimal_places([cells], np.finfo(cells.dtype).precision)):
        floats = np.rint(floats * 10.0**places) / 10.0**places
    return type(matrix)((floats, matrix.indices, matrix.indptr), matrix.shape) if is_sparse(matrix) else floats


def _check_columns(train: list[Any], test: list[Any]) -> None:
    if train == test:
        return
    for own, others, has, lacks in (train, set(test), "train_x", "test_x"), (test, set(train), "test_x", "train_x"):
        for column in (column for column in own if column not in others):
            raise InputError(f"{has} has the column {shown(column)}, but {lacks} does not")
    raise InputError("train_x and test_x have their columns in different orders; give test_x[train_x.columns]")


def _labels(features: Any, given: Any, count: int, which: str) -> tuple[tuple[Hashable, ...], Ints]:
    listed = as_sequence(given, f"{which}_y")
    if len(listed) != count:
        raise InputError(f"{which}_x has {count} points, but {which}_y has {len(listed)} labels")
    check_aligned(None, (features, given))
    return numbered(listed[:, 0] if getattr(listed, "shape", ())[1:] == (1,) else listed, f"{which}_y")
