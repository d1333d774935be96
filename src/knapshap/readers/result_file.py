"""Reads back a result that was saved as JSON."""

import os
import re
from collections.abc import Hashable
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import Any, cast, get_args

import numpy as np

from ..results.by_budget import SharesByBudget, table_of
from ..results.interactions import Interactions
from ..results.ownership import Ownership
from ..results.result import RESULT_FORMAT, RESULT_VERSION, Guarantee, IntervalBasis, Result
from .json_data import read_json
from .source import Source


def load_result(path: str | os.PathLike[str]) -> Result:
    """Read a result back from a JSON file.

    Parameters
    ----------
    path : str or path
        A file from `save_result`, or from the command line's ``--output`` or ``--format json``.

    Returns
    -------
    Result
        The same shares, errors and settings. `payouts` gives the same payouts from it again.

    Raises
    ------
    InputError
        If the file cannot be read, is not a result, or is damaged.

    Examples
    --------
    >>> import knapshap as ks
    >>> ks.save_result(ks.shapley(ks.TopKGame(values=[8, 4], k=1, names=["a", "b"])), "shares.json")
    >>> ks.load_result("shares.json")
    <Result shapley, exact: {'a': 6, 'b': 2}>
    """
    source = Source.open(os.fspath(path))
    data = read_json(source, RESULT_VERSION)
    if not isinstance(data, dict) or data.get("format") != RESULT_FORMAT:
        raise source.error("this is not a result file of knapshap")
    try:
        result = _with_pairs(data, _result(data))
        return replace(result, by_budget=_by_budget(data, result)) if "by_budget" in data else result
    except (ArithmeticError, AttributeError, KeyError, TypeError, ValueError) as error:
        cause = f"the field {error} is missing" if isinstance(error, KeyError) else error
        raise source.error(f"the result file is damaged: {cause}") from None


def _result(data: dict[str, Any]) -> Result:
    agents = list(data["agents"])
    first = agents[0] if agents else {}
    names = tuple(agent["name"] for agent in agents)
    if len(set(names)) < len(names) or data["guarantee"] not in get_args(Guarantee):
        raise ValueError("names must differ, and the guarantee must be exact, bound or confidence")
    return Result(
        names=names,
        values=np.array([float(agent["value"]) for agent in agents]),
        errors=np.array([float(agent["error"]) for agent in agents]),
        total=float(data["total"]),
        total_error=float(data.get("total_error", 0)),
        index=str(data["index"]),
        method=str(data["method"]),
        guarantee=data["guarantee"],
        normalized=bool(data["normalized"]),
        fractions=tuple(_fraction(agent["fraction"]) for agent in agents) if "fraction" in first else None,
        samples=int(data.get("samples", 0)),
        stopped_by=data.get("stopped_by"),
        interval_basis=_basis(data.get("interval_basis")),
        inputs={key: np.array([float(agent["input"][key]) for agent in agents]) for key in first.get("input", {})},
        settings=data["settings"],
        unions=tuple(agent["union"] for agent in agents) if "union" in first else None,
        least_core_epsilon=float(data["least_core_epsilon"]) if "least_core_epsilon" in data else None,
        alone=np.array([float(agent["alone"]) for agent in agents]) if "alone" in first else None,
        _selected=np.array([bool(agent["selected"]) for agent in agents], bool) if "selected" in first else None,
        _ownership=Ownership(_selected_rows(data), float(data.get("unowned_value", 0)), _places(data)),
    )


def _places(data: dict[str, Any]) -> dict[Hashable, str] | None:
    """Agents have their own places. Those of owners' rows stand in a list."""
    if "places" not in data and not any("place" in agent for agent in data["agents"]):
        return None
    entries = data.get("places", data["agents"])
    places = {each["name"]: str(each["place"]) for each in entries if each["place"] is not None}
    if any(row not in places for rows in (_selected_rows(data) or {}).values() for row in rows):
        raise ValueError("every selected row must have a place")
    return places


def _basis(text: Any) -> IntervalBasis | None:
    """Files from releases that did not state it have none."""
    if text is not None and text not in get_args(IntervalBasis):
        raise ValueError("the basis of the intervals must be proof, bounds or values seen")
    return cast(IntervalBasis | None, text)


def _selected_rows(data: dict[str, Any]) -> dict[Hashable, tuple[Hashable, ...]] | None:
    agents = data["agents"]
    unowned = {None: data["unowned_selected_rows"]} if "unowned_selected_rows" in data else {}
    if not unowned and not (agents and "selected_rows" in agents[0]):
        return None
    lists = {agent["name"]: agent["selected_rows"] for agent in agents} | unowned
    if not all(isinstance(rows, list) for rows in lists.values()):
        raise ValueError("selected rows must be lists of names")
    return {owner: tuple(rows) for owner, rows in lists.items()}


def _with_pairs(data: dict[str, Any], shares: Result) -> Result:
    if "pairs" not in data:
        return shares
    shape, guarantee = (len(shares), len(shares)), data["pairs_guarantee"]
    if guarantee not in get_args(Guarantee):
        raise ValueError("the pairs' guarantee must be exact, bound or confidence")
    pairs = Interactions(
        shares=shares,
        values=np.array(data["pairs"], float).reshape(shape),
        errors=np.array(data.get("pairs_errors", np.zeros(shape)), float).reshape(shape),
        method=str(data["pairs_method"]),
        guarantee=guarantee,
        samples=int(data.get("pairs_samples", 0)),
        stopped_by=data.get("pairs_stopped_by"),
        interval_basis=_basis(data.get("pairs_interval_basis")),
        fractions=tuple(tuple(map(_fraction, row)) for row in data.get("pairs_fractions", ())) or None,
    )
    return replace(shares, pairs=pairs)


def _by_budget(data: dict[str, Any], shares: Result) -> SharesByBudget:
    steps = list(data["by_budget"])
    if not steps or any(step["guarantee"] not in get_args(Guarantee) for step in steps):
        raise ValueError("by_budget must list budgets, each with the guarantee exact, bound or confidence")
    results = [
        Result(
            names=shares.names,
            values=np.array(step["values"], float).reshape(len(shares)),
            errors=np.array(step["errors"], float).reshape(len(shares)),
            total=float(step["total"]),
            total_error=float(step.get("total_error", 0)),
            index=shares.index,
            method=str(step["method"]),
            guarantee=step["guarantee"],
            normalized=shares.normalized,
            fractions=tuple(map(_fraction, step.get("fractions", ()))) or None,
            settings={"game": {}, "solver": {"cost_game": shares._is_cost}},
            alone=np.array(step["alone"], float).reshape(len(shares)) if "alone" in step else None,
            _selected=np.array(step["selected"], bool).reshape(len(shares)) if "selected" in step else None,
        )
        for step in steps
    ]
    results = [_with_pairs(step, result) for step, result in zip(steps, results, strict=True)]
    budgets = [float(step["budget"]) for step in steps]
    return table_of(str(data["by_budget_limit"]), budgets, results, float(data["by_budget_actual"]))


def _fraction(text: str) -> Fraction:
    """Decimal reads the digits, since `int` refuses thousands of them."""
    if not (parts := re.fullmatch("(-?[0-9]{1,200000})(?:/([0-9]{1,200000}))?", text)):
        raise ValueError(f"{text[:40]!r} is not a fraction")
    return Fraction(int(Decimal(parts[1])), int(Decimal(parts[2] or 1)))
