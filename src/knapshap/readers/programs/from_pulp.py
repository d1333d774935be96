"""Takes the numbers out of a problem of PuLP 3 or 4. Its own exports would lose the objective's constant."""

import warnings
from typing import Any

from ...errors import InputError
from .listing import ORDERED_SETS, Listed, listed_lp


def pulp_lp(problem: Any) -> Any:
    """The problem as a HighsLp."""
    if problem.has_sos() if hasattr(problem, "has_sos") else problem.sos1 or problem.sos2:
        raise InputError(ORDERED_SETS)
    constraints, objective = _constraints(problem), problem.objective
    costs = [] if objective is None else list(objective.items())
    terms = [(at, each, number) for at, (_, row) in enumerate(constraints) for each, number in row.items()]
    used: list[Any] = [each for each, _ in costs] + [each for _, each, _ in terms]
    # In both versions a variable's hash is its identity, though PuLP 4 makes a new object whenever it returns one.
    variables = {hash(each): each for each in used}
    positions, cost_of = {key: at for at, key in enumerate(variables)}, {hash(each): cost for each, cost in costs}
    columns = [Listed(each.name, each.lowBound, each.upBound, each.cat != "Continuous") for each in variables.values()]
    rows = [
        Listed(name, None if row.sense < 0 else -row.constant, None if row.sense > 0 else -row.constant)
        for name, row in constraints
    ]
    entries = [(row, positions[hash(variable)], number) for row, variable, number in terms]
    offset = 0 if objective is None else objective.constant
    return listed_lp(problem.sense < 0, (cost_of.get(key, 0) for key in variables), offset, columns, rows, entries)


def _constraints(problem: Any) -> list[tuple[str, Any]]:
    """Each constraint with its name. In PuLP 3, only the mapping has the names that PuLP made up."""
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        if hasattr(problem.constraints, "items"):
            return list(problem.constraints.items())
    return [(constraint.name, constraint) for constraint in problem.constraints()]
