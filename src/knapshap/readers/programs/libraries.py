"""Copies a model out of highspy or PuLP, and leaves the original as it is."""

import math
import re
import warnings
from typing import Any

import numpy as np

from ...errors import InputError, KnapshapWarning
from ...games.programs.program import Model
from ...support.extras import optional
from .process import contents, logging_highs

QUADRATIC = "the model is quadratic, and only linear and mixed-integer linear models are supported"


def library_model(given: Any) -> Model:
    libraries = {kind.__module__.partition(".")[0] + "." + kind.__name__ for kind in type(given).__mro__}
    if "pulp.LpProblem" in libraries:
        return _copied(_pulp_lp(given))
    if libraries & {"highspy.HighsLp", "highspy.HighsModel"}:
        return _copied(given)
    if libraries & {"highspy.Highs", "highspy._Highs"}:
        if given.getNumLinearObjectives():
            raise InputError("the model has a list of objectives; give it a single one")
        return _copied(given.getModel())
    raise InputError(
        "the model must be the path of an MPS or LP file, a highspy model or a PuLP problem, "
        f"not a {type(given).__name__}; other libraries can write such a file"
    )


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


def _pulp_lp(problem: Any) -> Any:
    """The problem as a HighsLp. PuLP's own exports would lose the objective's constant, and may add a variable."""
    if problem.sos1 or problem.sos2:
        raise InputError("the model has special ordered sets, which HiGHS cannot solve")
    highspy = optional("highspy", "highspy")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # Only the mapping has the names that PuLP made up.
        constraints = dict(problem.constraints.items())
    objective = {} if problem.objective is None else dict(problem.objective.items())
    used = [variable for terms in (objective, *constraints.values()) for variable, _ in terms.items()]
    variables = list({id(variable): variable for variable in used}.values())
    positions = {id(variable): at for at, variable in enumerate(variables)}
    lp = highspy.HighsLp()
    lp.num_col_, lp.num_row_ = len(variables), len(constraints)
    lp.sense_ = highspy.ObjSense.kMaximize if problem.sense < 0 else highspy.ObjSense.kMinimize
    lp.col_cost_ = np.array([objective.get(variable, 0) for variable in variables], dtype=float)
    lp.offset_ = 0 if problem.objective is None else problem.objective.constant
    lp.col_lower_ = [-math.inf if each.lowBound is None else each.lowBound for each in variables]
    lp.col_upper_ = [math.inf if each.upBound is None else each.upBound for each in variables]
    lp.row_lower_ = [-math.inf if row.sense < 0 else -row.constant for row in constraints.values()]
    lp.row_upper_ = [math.inf if row.sense > 0 else -row.constant for row in constraints.values()]
    if any(integer := [each.cat != "Continuous" for each in variables]):
        lp.integrality_ = [highspy.HighsVarType(int(flag)) for flag in integer]
    lp.col_names_, lp.row_names_ = [variable.name for variable in variables], list(constraints)
    rows = [list(row.items()) for row in constraints.values()]
    lp.a_matrix_.format_, lp.a_matrix_.start_ = highspy.MatrixFormat.kRowwise, np.cumsum([0, *map(len, rows)])
    lp.a_matrix_.index_ = [positions[id(variable)] for row in rows for variable, _ in row]
    lp.a_matrix_.value_ = [coefficient for row in rows for _, coefficient in row]
    return lp
