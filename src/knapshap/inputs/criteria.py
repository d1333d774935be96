"""One or several columns of numbers, each with a limit: costs with budgets, or weights with quotas."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from ..engine.arrays import Exact, Floats, frozen
from ..errors import InputError
from .numbers import Numbers, as_list, as_sequence, shown


def agent_count(columns: Any, what: str) -> int:
    """How many agents there are, given one column, a matrix with a row for each agent, or columns by label."""
    if (labelled := _by_label(columns)) is not None:
        columns = next(iter(labelled.values()), [])
    return len(as_sequence(columns, f"the {what}s"))


def read_criteria(
    columns: Any, limits: Any, what: str, limit: str, names: Sequence[Hashable], signed: bool = False
) -> tuple[dict[str, Numbers], list[Any]]:
    """Check the columns and match them with their limits, which are returned in the same order but unchecked.

    `what` and `limit` name a number of each sort in messages, such as "cost" and "budget". Unless `signed`, negative
    numbers are refused.
    """
    several = limits is not None and not isinstance(limits, (int, float, str)) and np.iterable(limits)
    if (labelled := _by_label(columns)) is None:
        rows = as_sequence(columns, f"the {what}s")
        if not several and not (len(rows) and _is_row(rows[0]) and limits is None):
            if len(rows) and _is_row(rows[0]):
                raise InputError(f"each agent has several {what}s, so there must be a list of as many {limit}s")
            return {what: Numbers(rows, what, names, signed=signed)}, [limits]
        count = len(limits if several else rows[0])
        if any(not _is_row(row) or len(row) != count for row in rows):
            raise InputError(f"there are {count} {limit}s, so the {what}s must have a row of {count} for each agent")
        labelled = {f"{what} {at + 1}": [row[at] for row in rows] for at in range(count)}
    if hasattr(limits, "keys"):
        if set(limits.keys()) != set(labelled):
            given = shown([*limits.keys()])
            raise InputError(f"the {limit}s are for {given}, but the {what}s for {shown([*labelled])}")
        limits = [limits[label] for label in labelled]
    limits = as_list(limits, f"the {limit}s") if several else [limits] * (len(labelled) if limits is None else 1)
    if not labelled or len(limits) != len(labelled):
        raise InputError(f"there are {len(limits)} {limit}s for {len(labelled)} columns of {what}s")
    return {str(label): Numbers(column, what, names, signed=signed) for label, column in labelled.items()}, limits


def _is_row(thing: Any) -> bool:
    return isinstance(thing, (list, tuple)) or (isinstance(thing, np.ndarray) and thing.ndim > 0)


def _by_label(columns: Any) -> dict[Any, Any] | None:
    """The columns of a data frame or of a dict of columns, and None for anything else."""
    if isinstance(columns, Mapping):
        return dict(columns) if all(map(np.iterable, columns.values())) else None
    return {label: columns[label] for label in columns.columns} if hasattr(columns, "columns") else None


def as_matrix(columns: Mapping[str, Numbers]) -> Floats:
    """The columns as a game shows them: a vector if there is one, and otherwise a row for each agent."""
    floats = [column.floats for column in columns.values()]
    return floats[0] if len(floats) == 1 else frozen(np.column_stack(floats))


def as_limits(limits: Sequence[Exact]) -> float | tuple[float, ...]:
    """The limits as a game shows them: a number if there is one, and otherwise a tuple."""
    return float(limits[0]) if len(limits) == 1 else tuple(map(float, limits))


def as_data(columns: Mapping[str, Numbers], limits: Sequence[Any], what: str) -> tuple[Any, Any]:
    """Arguments from which `read_criteria` gives the same again."""
    if list(columns) == [what]:
        return list(columns[what].exact), limits[0]
    return {label: list(column.exact) for label, column in columns.items()}, dict(zip(columns, limits, strict=True))
