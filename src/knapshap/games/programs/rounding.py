"""Makes a solution exactly what its variables may be, and checks that the rows still hold.

HiGHS takes a binary at 1e-9 for 0. Times a big-M of 1e9 that is a whole unit, which gets past a fixed cost. So a
solution counts only once it is rounded, and if that breaks it, the search branches on the variable at fault.
"""

from typing import Any

import numpy as np

from ...engine.arrays import Flags, Floats
from .program import Model, Program, Restriction

_FEASIBLE = 1e-7
"""Rounding may break a row by as much as HiGHS itself may."""

_SAME = 1e-9
"""Rounding may lose this part of the size of the objective's terms."""


def with_switches(model: Model) -> Model:
    """The same model, with a binary z and the rows l·z ≤ x ≤ u·z for each semi-continuous x with moderate bounds.

    HiGHS would cut their bounds to 1e5, so it is never told of such variables. The others are left to `branches`.
    """
    at = np.flatnonzero(model.semi & (np.abs(model.columns) < 1e9).all(axis=0))
    if not (count := len(at)):
        return model
    rows, switches = model.rows.shape[1] + np.arange(2 * count), len(model.costs) + np.arange(count)
    columns = np.concatenate([model.entry_columns(), at, at, switches, switches])
    indices = np.concatenate([model.indices, rows, rows])
    entries = np.concatenate([model.entries, np.ones(2 * count), -model.columns[:, at].ravel()])
    order = np.argsort(columns, kind="stable")
    switched = np.isin(np.arange(len(model.costs)), at)
    return model._replace(
        costs=np.append(model.costs, np.zeros(count)),
        columns=np.hstack([with_zero(model.columns, switched), np.repeat([[0], [1]], count, axis=1)]),
        rows=np.hstack([model.rows, np.repeat([[0, -np.inf], [np.inf, 0]], count, axis=1)]),
        starts=np.searchsorted(columns[order], np.arange(switches[-1] + 2)),
        indices=indices[order],
        entries=entries[order],
        integer=np.append(model.integer, np.ones(count, dtype=bool)),
        semi=np.append(model.semi & ~switched, np.zeros(count, dtype=bool)),
        column_names=model.column_names + [""] * count,
        row_names=model.row_names + [""] * 2 * count,
    )


def with_zero(columns: Floats, chosen: Flags) -> Floats:
    """The bounds, with those of the chosen variables widened to take in 0."""
    return np.where(chosen, [np.minimum(columns[0], 0), np.maximum(columns[1], 0)], columns)


def rounded(model: Model, point: Floats, columns: Floats) -> Floats:
    """The nearest point at which whole variables are whole, fixed ones fixed, and semi-continuous ones allowed."""
    if model.semi.any():
        allowed = point.clip(*model.columns)
        point = np.where(model.semi, np.where(np.abs(point) < np.abs(point - allowed), 0, allowed), point)
    return np.where(columns[0] == columns[1], columns[0], np.where(model.integer, np.rint(point), point))


def move_solution(program: Program, bounds: Restriction, solution: Any, point: Floats, target: Floats) -> int | None:
    """Move HiGHS's record of a solution from `point` to `target`, and return None.

    If that would break a row or lose some of the objective, leave it, and return the variable most at fault.
    """
    if not (moves := target - point).any():
        return None
    model = program.model
    effects = model.entries * moves[program.entry_columns]
    shifts = np.bincount(model.indices, effects, model.rows.shape[1])
    activity, (lower, upper) = np.array(solution.row_value) + shifts, bounds.rows
    broken = (np.minimum(np.maximum(lower - activity, activity - upper), np.abs(shifts)) > _FEASIBLE) & ~bounds.dropped
    if broken.any():
        return int(program.entry_columns[(np.abs(effects) * broken[model.indices]).argmax()])
    losses = (-model.costs if model.maximize else model.costs) * moves
    if losses.sum() > _SAME * max(
        np.abs(model.costs * target).sum(), np.abs(model.costs[model.costs != 0]).min(initial=1)
    ):
        return int(losses.argmax())
    solution.col_value, solution.row_value = target, activity
    return None


def branches(model: Model, columns: Floats, variable: int, value: float) -> list[Floats]:
    """Narrower bounds that between them keep all that the variable may be. `value` is what it was rounded to.

    The last holds that value. A whole number is fixed there, since HiGHS may pass a mere bound by its tolerance.
    """
    (lower, upper), (least, most) = columns[:, variable], model.columns[:, variable]
    if model.semi[variable] and (lower < least or upper > most) and lower < upper:
        ranges = [(0, 0), (least, most)][:: 1 if value else -1]
    elif model.integer[variable] and lower < upper:
        ranges = [(lower, value - 1), (value + 1, upper), (value, value)]
    else:
        return []
    narrower = []
    for low, high in ranges:
        if max(low, lower) <= min(high, upper):
            narrower.append(columns.copy())
            narrower[-1][:, variable] = max(low, lower), min(high, upper)
    return narrower
