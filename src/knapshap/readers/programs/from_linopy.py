"""Takes the numbers out of a linopy model, under the names that linopy prints, such as ``flow[north, 3]``."""

from operator import getitem
from typing import Any

import numpy as np

from ...engine.arrays import Flags, Ints
from ...errors import InputError
from .listing import ORDERED_SETS, QUADRATIC, Listed, listed_lp

_MASKED = -1
"""linopy's label for a variable or a constraint that a mask leaves out."""


def linopy_lp(model: Any) -> Any:
    """The model as a HighsLp, in the user's units. linopy's own matrices are scaled for its solvers."""
    objective = model.objective.expression
    if type(objective).__name__ == "QuadraticExpression":
        raise InputError(QUADRATIC)
    columns, labels = _columns(model)
    positions = np.full(labels.max(initial=0) + 2, _MASKED)
    positions[labels] = np.arange(len(labels))
    rows: list[Listed] = []
    entries = [np.zeros((0, 3))]
    for name, constraint in model.constraints.items():
        if getattr(constraint, "is_indicator", False):
            raise InputError("the model has indicator constraints, which HiGHS cannot solve")
        own = constraint.labels
        variables, numbers = (_along(each, own) for each in (constraint.vars, constraint.coeffs))
        at, term = np.nonzero(positions[variables] != _MASKED)
        entries.append(np.column_stack([len(rows) + at, positions[variables[at, term]], numbers[at, term]]))
        signs, sides = (_along(each, own).ravel().tolist() for each in (constraint.sign, constraint.rhs))
        for member, sign, side in zip(_names(name, own), signs, sides, strict=True):
            rows.append(Listed(member, None if sign == "<=" else side, None if sign == ">=" else side))
    variables, numbers = positions[objective.vars.values.ravel()], objective.coeffs.values.ravel()
    costs = np.bincount(variables[variables != _MASKED], numbers[variables != _MASKED], len(columns))
    offset = np.nansum(objective.const.values)
    return listed_lp(model.objective.sense == "max", costs, offset, columns, rows, np.vstack(entries))


def linopy_names(part: Any) -> list[str]:
    """The members of a variable or a constraint, or of a selection from one, whose own name is that of the whole."""
    chosen = np.ravel(part.labels.values if hasattr(part, "labels") else part.label)
    if not len(chosen := chosen[chosen != _MASKED]):
        return []
    families = part.model.variables if "Variable" in type(part).__name__ else part.model.constraints
    name = families.get_name_by_label(int(chosen[0]))
    labels = families[name].labels
    return _names(name, labels, np.isin(labels.values, chosen))


def _columns(model: Any) -> tuple[list[Listed], Ints]:
    """The variables, and their labels."""
    columns: list[Listed] = []
    labels = [np.zeros(0, dtype=np.int64)]
    for name, variable in model.variables.items():
        own, kind = variable.labels, variable.attrs
        if kind.get("sos_type"):
            raise InputError(ORDERED_SETS)
        flags = bool(kind.get("binary") or kind.get("integer")), bool(kind.get("semi_continuous"))
        lower, upper = (_along(each, own).ravel().tolist() for each in (variable.lower, variable.upper))
        columns += [Listed(*member, *flags) for member in zip(_names(name, own), lower, upper, strict=True)]
        labels.append(_along(own, own).ravel())
    return columns, np.concatenate(labels)


def _along(array: Any, labels: Any) -> Any:
    """A row for each member that is not masked, with the array's number for it, or with its terms."""
    values = array.broadcast_like(labels).transpose(*labels.dims, ...).values
    return values.reshape(labels.size, values.size // (labels.size or 1))[labels.values.ravel() != _MASKED]


def _names(name: str, labels: Any, chosen: Flags | None = None) -> list[str]:
    """The names of the chosen members, which by default are all that are not masked."""
    texts = [list(map(str, labels.get_index(dimension))) for dimension in labels.dims]
    places = np.argwhere(labels.values != _MASKED if chosen is None else chosen).tolist()
    return [f"{name}[{', '.join(map(getitem, texts, place))}]" if place else name for place in places]
