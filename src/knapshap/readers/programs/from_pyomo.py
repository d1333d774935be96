"""Takes the numbers out of a concrete Pyomo model, under the names that Pyomo prints."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from ...errors import InputError
from ...inputs.numbers import shown
from .listing import ORDERED_SETS, Listed, listed_lp

_UNDERSTOOD = {"Block", "Constraint", "Objective", "Var", "Expression", "Param", "Set", "SetOf", "RangeSet", "Suffix"}
_UNDERSTOOD |= {"BooleanVar", "BuildAction", "BuildCheck", "ExternalFunction", "Port"}
"""The kinds of component that are read, or that restrict nothing by themselves."""


def pyomo_lp(model: Any) -> Any:
    """The active part of the model as a HighsLp."""
    core = import_module("pyomo.core")
    _check_components(model)
    objectives = list(model.component_data_objects(core.Objective, active=True))
    if len(objectives) != 1:
        raise InputError(f"the model must have one active objective, but has {len(objectives)}")
    constraints = list(model.component_data_objects(core.Constraint, active=True))
    try:
        limits = [(each.lb, each.ub) for each in constraints]
        named = [(objectives[0].name, objectives[0].expr), *((each.name, each.body) for each in constraints)]
        (objective, *bodies), parameters = _linear_forms(named)
        declared = (each for each in model.component_data_objects(core.Var, active=True) if id(each) not in parameters)
        used = (each for form in (objective, *bodies) for each in form.linear_vars)
        variables = {id(each): each for each in (*filter(_is_interval, declared), *used)}
        columns = list(map(_column, variables.values()))
    except InputError:
        raise
    except (ValueError, TypeError) as error:
        raise InputError(f"Pyomo cannot work out the model's numbers: {' '.join(str(error).split())[:200]}") from None
    positions = {key: at for at, key in enumerate(variables)}
    rows = [
        Listed(each.name, _less(lower, body.constant), _less(upper, body.constant))
        for each, (lower, upper), body in zip(constraints, limits, bodies, strict=True)
    ]
    entries = [(row, positions[key], number) for row, body in enumerate(bodies) for key, number in _terms(body).items()]
    costs, maximize = _terms(objective), not objectives[0].is_minimizing()
    return listed_lp(maximize, (costs.get(key, 0) for key in variables), objective.constant, columns, rows, entries)


def _check_components(model: Any) -> None:
    if not model.is_constructed():
        raise InputError("the Pyomo model is abstract; give the result of its create_instance()")
    others = {each.__name__ for each in model.collect_ctypes(active=True)} - _UNDERSTOOD
    if "SOSConstraint" in others:
        raise InputError(ORDERED_SETS)
    if others:
        raise InputError(f"the model has an active {min(others)}; transform it into linear constraints first")


def _linear_forms(expressions: list[tuple[str, Any]]) -> tuple[list[Any], set[int]]:
    """Pyomo's linear form of each named expression, and the ids of the fixed variables that count as numbers.

    Any other fixed variable stays a variable, so that it can have an owner.
    """
    linear_form = import_module("pyomo.repn").generate_standard_repn
    variables_in = import_module("pyomo.core.expr").identify_variables
    fixed = {id(each): each for _, expression in expressions for each in variables_in(expression) if each.fixed}
    parameters: set[int] = set()
    if fixed:
        with _freed(list(fixed.values())):
            for _, expression in expressions:
                parameters.update(map(id, linear_form(expression, quadratic=False).nonlinear_vars))
        parameters &= fixed.keys()
    with _freed([each for key, each in fixed.items() if key not in parameters]):
        forms = [linear_form(expression, quadratic=False) for _, expression in expressions]
    for (name, _), form in zip(expressions, forms, strict=True):
        if not form.is_linear():
            raise InputError(f"{shown(name)} is not linear, and only linear and mixed-integer linear models are read")
    return forms, parameters


@contextmanager
def _freed(variables: list[Any]) -> Iterator[None]:
    for variable in variables:
        variable.unfix()
    try:
        yield
    finally:
        for variable in variables:
            variable.fix()


def _less(limit: float | None, constant: float) -> float | None:
    return None if limit is None else limit - constant


def _terms(form: Any) -> dict[int, float]:
    return dict(zip(map(id, form.linear_vars), form.linear_coefs, strict=True))


def _is_interval(variable: Any) -> bool:
    return bool(variable.value is not None if variable.fixed else variable.is_continuous() or variable.is_integer())


def _column(variable: Any) -> Listed:
    if not _is_interval(variable):
        fault = "is fixed, but has no value" if variable.fixed else "must range over the reals or the integers"
        raise InputError(f"the variable {shown(variable.name)} {fault}")
    if variable.fixed:
        return Listed(variable.name, variable.value, variable.value)
    return Listed(variable.name, variable.lb, variable.ub, variable.is_integer())
