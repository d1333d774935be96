"""A model as lists of its variables and constraints, which is how it is taken out of a modelling library."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from ...support.extras import optional

QUADRATIC = "the model is quadratic, and only linear and mixed-integer linear models are supported"
ORDERED_SETS = "the model has special ordered sets, which HiGHS cannot solve"


class Listed(NamedTuple):
    """A variable or a constraint. A bound is None or infinite if there is none."""

    name: str
    lower: float | None
    upper: float | None
    is_integer: bool = False
    is_semi: bool = False


def listed_lp(
    maximize: bool, costs: Iterable[float], offset: float, columns: list[Listed], rows: list[Listed], entries: Any
) -> Any:
    """A HighsLp. `entries` has a row, a column and a number in each line, and those of one place add up."""
    from scipy.sparse import csc_array

    highspy = optional("highspy", "highspy")
    lp = highspy.HighsLp()
    lp.num_col_, lp.num_row_ = len(columns), len(rows)
    lp.sense_ = highspy.ObjSense.kMaximize if maximize else highspy.ObjSense.kMinimize
    lp.col_cost_, lp.offset_ = np.fromiter(costs, float), float(offset)
    lp.col_names_, lp.col_lower_, lp.col_upper_ = _names_and_bounds(columns)
    lp.row_names_, lp.row_lower_, lp.row_upper_ = _names_and_bounds(rows)
    if any(kinds := [each.is_integer + 2 * each.is_semi for each in columns]):
        lp.integrality_ = list(map(highspy.HighsVarType, kinds))
    *places, numbers = np.asarray(entries, dtype=float).reshape(-1, 3).T
    matrix = csc_array((numbers, tuple(each.astype(int) for each in places)), shape=(len(rows), len(columns)))
    matrix.eliminate_zeros()
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = matrix.indptr, matrix.indices, matrix.data
    return lp


def _names_and_bounds(parts: list[Listed]) -> tuple[list[str], list[float], list[float]]:
    lower = [-np.inf if each.lower is None else float(each.lower) for each in parts]
    upper = [np.inf if each.upper is None else float(each.upper) for each in parts]
    return [each.name for each in parts], lower, upper
