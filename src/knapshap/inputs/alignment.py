"""Checks that columns which carry labels, as those of pandas do, list the agents in one order.

Games pair their columns by position, whereas pandas pairs them by label. Where the two would differ, the input is
refused, since either reading could be the one that was meant.
"""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..errors import InputError, KnapshapWarning
from .numbers import as_list, shown

_MEND = "put them in one data frame first, or reindex one by the other"


def check_aligned(names: Any, columns: tuple[Any, ...]) -> None:
    """Raise `InputError` if the labels of the columns disagree with each other or with the names, which may be None.

    A column may also be a data frame, or a dict of columns. Unequal lengths are left for the game to report.
    """
    parts = [part for column in columns for part in (column.values() if isinstance(column, Mapping) else [column])]
    indexes = [part.index for part in parts if hasattr(part, "iloc")]
    if not indexes:
        return
    first = indexes[0]
    if any(len(index) == len(first) and not index.equals(first) for index in indexes):
        raise InputError(f"the pandas columns have different indexes; {_MEND}")
    if names is None or not hasattr(names, "__len__") or len(names) != len(first):
        return
    labels, listed = first.tolist(), as_list(names, "the names")
    if hasattr(names, "iloc"):
        if names.index.equals(first) or _same(listed, labels):
            return
        if len(names.index.intersection(first)):
            raise InputError(f"the names and the pandas columns have different indexes; {_MEND}")
    # The default index 0, 1, 2 names nobody, so only another pandas index can contradict it.
    is_labelled = hasattr(names, "equals") or not _same(labels, list(range(len(labels))))
    if is_labelled and (at := _first_moved(listed, labels)) is not None:
        raise InputError(
            f"the names and the index of the pandas columns are in different orders: position {at} is named "
            f"{shown(listed[at])}, but its numbers are labelled {shown(labels[at])}; {_MEND}"
        )
    if hasattr(names, "iloc"):
        message = "the names and the pandas columns have unrelated indexes, so they are paired by position"
        warnings.warn(message, KnapshapWarning, stacklevel=4)


def _same(first: list[Any], second: list[Any]) -> bool:
    try:
        return first == second
    except (TypeError, ValueError):  # A missing value of pandas, or an array, has no truth value.
        return False


def _first_moved(names: list[Any], labels: list[Any]) -> int | None:
    """The first position whose name is among the labels, but is not the label at that position.

    Whole numbers count only if all names are labels, since ids and row numbers often overlap by chance.
    """
    try:
        known = set(labels)
        if all(isinstance(name, int | np.integer) for name in names) and not known.issuperset(names):
            return None
        return next((at for at, name in enumerate(names) if name in known and name not in {labels[at]}), None)
    except TypeError:  # Names that cannot be hashed are refused later, with their own message.
        return None
