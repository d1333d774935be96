"""Copies a model out of highspy, PuLP, Pyomo or linopy, and leaves the original as it is."""

import re
import warnings
from typing import Any

import numpy as np

from ...errors import InputError, KnapshapWarning
from ...games.programs.program import Model
from ...support.extras import optional
from .from_linopy import linopy_lp, linopy_names
from .from_pulp import pulp_lp
from .from_pyomo import pyomo_lp
from .listing import QUADRATIC
from .process import contents, logging_highs

_READERS = {"pulp.LpProblem": pulp_lp, "pyomo.BlockData": pyomo_lp, "linopy.Model": linopy_lp}


def library_model(given: Any) -> Model:
    libraries = _classes(given)
    if known := libraries & _READERS.keys():
        return _copied(_READERS[known.pop()](given))
    if libraries & {"highspy.HighsLp", "highspy.HighsModel"}:
        return _copied(given)
    if libraries & {"highspy.Highs", "highspy._Highs"}:
        if given.getNumLinearObjectives():
            raise InputError("the model has a list of objectives; give it a single one")
        return _copied(given.getModel())
    raise InputError(
        "the model must be the path of an MPS or LP file, or a model of highspy, PuLP, Pyomo or linopy, "
        f"not a {type(given).__name__}; other libraries can write such a file"
    )


def part_names(part: Any) -> list[str]:
    """The names of a part that is given as text, or as a library's variable or constraint. Anything else has none."""
    if any(re.fullmatch(r"linopy\.\w*(Variable|Constraint)", kind) for kind in _classes(part)):
        return linopy_names(part) if hasattr(part, "model") else []
    return [name] if isinstance(name := getattr(part, "name", part), str) else []


def _classes(given: Any) -> set[str]:
    """Each of its classes as library.Class, so that no library need be imported to ask."""
    return {kind.__module__.partition(".")[0] + "." + kind.__name__ for kind in type(given).__mro__}


def _copied(given: Any) -> Model:
    log: list[str] = []
    highs = logging_highs(optional("highspy", "highspy"), log)
    if highs.passModel(given).name == "kError":
        raise InputError(f"HiGHS does not accept the model: {'; '.join(complaints(log)[:2])}")
    for complaint in complaints(log):
        warnings.warn(f"HiGHS says: {complaint}", KnapshapWarning, stacklevel=4)
    return checked_model(contents(highs))


def complaints(log: list[str]) -> list[str]:
    """The errors and warnings in HiGHS's log."""
    return [" ".join(line.split()[1:]) for line in log if re.match("ERROR:|WARNING:", line)]


def checked_model(data: dict[str, Any]) -> Model:
    """The model with these `contents`. Parts with no name are called c0, c1, ... and r0, r1, ..., as HiGHS does."""
    if data["quadratic"]:
        raise InputError(QUADRATIC)
    costs, columns, rows = (np.array(data[key], dtype=float) for key in ("costs", "columns", "rows"))
    if not len(costs):
        raise InputError("the model has no variables")
    starts, indices, entries = data["matrix"]
    if not np.isfinite([*costs, *entries, data["offset"]]).all() or np.isnan([*columns.flat, *rows.flat]).any():
        raise InputError("the model has a coefficient that is infinite or not a number")
    kinds = np.array(data["kinds"] or ["kContinuous"] * len(costs))
    column_names, row_names = (
        [(data[key][at] if at < len(data[key]) else "") or f"{key[0]}{at}" for at in range(count)]
        for key, count in (("column_names", len(costs)), ("row_names", rows.shape[1]))
    )
    matrix = np.array(starts, dtype=np.int64), np.array(indices, dtype=np.int64), np.array(entries, dtype=float)
    integer, semi = np.isin(kinds, ["kInteger", "kSemiInteger"]), np.isin(kinds, ["kSemiContinuous", "kSemiInteger"])
    offset = float(data["offset"])
    return Model(data["maximize"], costs, offset, columns, rows, *matrix, integer, semi, column_names, row_names)
