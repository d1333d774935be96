"""Checks a solver's options, and hands the game to the method that they ask for."""

import math
from collections.abc import Hashable
from functools import partial
from typing import Any, Literal, get_args

import numpy as np

from ..engine.arrays import Flags
from ..engine.indices import Index
from ..engine.runtime.run import Run
from ..errors import InputError, TooBigError
from ..games.base import Game, SelectingGame
from ..games.interfaces import Described
from ..games.owned import OwnedGame
from ..inputs.numbers import check_between, exact_number, seed_from, shown, true_or_false
from ..results.explanation import Explanations
from ..results.ownership import Ownership
from ..results.result import Result
from .choice import DEFAULT_TOLERANCE, checked_tolerance, exact_else_sampled
from .exact import exact_result
from .rounding import rounded_result
from .sampling import sampled_result, total_effort

Method = Literal["auto", "exact", "enumeration", "rounding", "sampling"]

_METHODS = get_args(Method)
_ADVICE = {
    "sampling": "Raise the memory limit.",
    "exact": "Try the sampling method, which gives error bars, or raise the memory limit.",
    "enumeration": "Try the auto method.",
    "rounding": "Try a larger epsilon, or the sampling method.",
}


def solve(
    game: Game,
    index: Index,
    run: Run,
    *,
    method: Method = "auto",
    normalize: bool = False,
    rational: bool = False,
    epsilon: float | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
    rng: int | np.random.Generator | None = 0,
) -> Result:
    """The shares under any index, within the limits of `run`. The options are those of `shapley`."""
    _check_combination(method, normalize, rational, epsilon)
    tolerance = checked_tolerance(tolerance)
    epsilon = check_between(0.1 if epsilon is None else epsilon, "epsilon", 1e-12, 1e6)
    seed = seed_from(rng)
    options: dict[str, Any] = {**index.parameters(), "method": method, "rational": bool(rational)}
    options |= {"epsilon": float(epsilon)} if method == "rounding" else {"tolerance": tolerance, "seed": seed}
    options |= run.settings()

    method = "exact" if method == "auto" and rational else method
    exact = partial(exact_result, game, index, run, normalize=normalize, rational=rational)
    sampled = partial(sampled_result, game, index, tolerance, seed, normalize, run)
    try:
        if method == "auto":
            result = exact_else_sampled(game, exact, sampled, tolerance, run)
        elif method == "sampling":
            result = sampled()
        elif method == "rounding":
            result = rounded_result(game, index, exact_number(epsilon, "epsilon"), normalize, run)
        else:
            result = exact(method=method)
    except TooBigError as error:
        last = "sampling" if method == "auto" else method
        raise TooBigError(f"this game is too big for the {last} method: {error}. {_ADVICE[last]}") from None
    return described(result, game, options, run)


def described(result: Result, game: Game, options: dict[str, Any], run: Run) -> Result:
    """Attach the game's own numbers, the solver's options and a way to find the best selection to a new result."""
    columns, limits = (game._columns(), game._limits()) if isinstance(game, Described) else ({}, {})
    effort = total_effort(run) if result.total_error else math.inf
    memory_limit, selected, ownership = options.get("memory_limit"), None, None
    if isinstance(game, OwnedGame):
        columns = {"rows": np.bincount(game._owner_of, minlength=len(game))[: len(game)].astype(float)} | columns
        ownership = partial(_ownership, game, effort, memory_limit)
    elif isinstance(game, SelectingGame):
        selected = partial(_selected, game, effort, memory_limit)
    explainer = partial(_explanations, game, memory_limit, run._workers)
    settings = {"game": limits, "solver": options}
    result._describe(
        columns, settings, _selected=selected, _ownership=ownership, _explainer=explainer, _seconds=run.seconds_used()
    )
    return result


def _check_combination(method: str, normalize: object, rational: object, epsilon: object) -> None:
    if method not in _METHODS:
        raise InputError(f"the method must be one of {', '.join(_METHODS)}, not {shown(method)}")
    true_or_false(normalize, "normalize")
    true_or_false(rational, "rational")
    if epsilon is not None and method != "rounding":
        raise InputError("epsilon belongs to the rounding method; ask for that method too")
    if rational and method in ("rounding", "sampling"):
        raise InputError(f"exact fractions cannot come from the {method} method")


def _explanations(game: Game, memory_limit: int | None, workers: int | None, result: Result) -> Explanations:
    from .explaining import explain_all

    # Other budgets are solved in one run, so the longest time among them is that of all.
    seconds = max(each._seconds for each in (result, *(result.by_budget._results if result.by_budget else ())))
    with Run(memory_limit=memory_limit, workers=workers) as run:
        return explain_all(game, result, seconds, run)


def _selected(game: SelectingGame, effort: float, memory_limit: int | None) -> Flags:
    """Flag the agents of one best selection. It needs no time limit, since finding v(N) took as long."""
    with Run(memory_limit=memory_limit) as run:
        return np.isin(np.arange(len(game)), game._selection(run, effort))


def _ownership(game: OwnedGame, effort: float, memory_limit: int | None) -> Ownership:
    """Each owner's selected rows, and v(∅) if some rows have no owner. Finding the total took as long."""
    inner, value = game._game, 0.0
    if unowned := np.flatnonzero(game._owner_of == len(game)).tolist():
        with Run(memory_limit=memory_limit) as run:
            value = float(inner._value(unowned, run))
    if not isinstance(inner, SelectingGame):
        return Ownership(None, value)
    owners = (*game.names, None)
    rows: dict[Hashable, list[Hashable]] = {owner: [] for owner in game.names}
    for row in np.flatnonzero(_selected(inner, effort, memory_limit)).tolist():
        rows.setdefault(owners[game._owner_of[row]], []).append(inner.names[row])
    return Ownership({owner: tuple(names) for owner, names in rows.items()}, value)
