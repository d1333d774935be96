"""Solves one game at each of several budgets."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal, NamedTuple

import numpy as np

from ..engine.runtime.run import Run
from ..errors import InputError, LimitError
from ..games.base import Game, check_game
from ..games.interfaces import Described
from ..inputs.numbers import Number, as_list, seed_from, shown
from ..results.by_budget import SharesByBudget, table_of
from ..results.result import Result
from ..support.text import prose_list
from .choice import DEFAULT_TOLERANCE
from .dispatch import solve
from .semivalues import index_or_shapley


def shares_by_budget(
    game: Game,
    budgets: Iterable[Number | str],
    *,
    label: str | None = None,
    alpha: float | None = None,
    beta: float | None = None,
    p: float | None = None,
    method: Literal["auto", "exact", "enumeration", "sampling"] = "auto",
    normalize: bool = False,
    tolerance: float = DEFAULT_TOLERANCE,
    rng: int | np.random.Generator | None = 0,
    time_limit: float | None = None,
    memory_limit: float | str | None = None,
    workers: int | None = None,
    progress: Callable[[str, float], None] | None = None,
    executor: Executor | None = None,
) -> SharesByBudget:
    """Compute everybody's share at each of several budgets, k or quotas.

    All else stays as it is, rules and owners included. So sub-budgets do not grow with the budget.

    Parameters
    ----------
    game : Game
        A game with a budget, a k or a quota, whose own amount plays no part.
    budgets : iterable of numbers
        The amounts to try. A quota may also be a text such as ``"65%"``.
    label : str, optional
        Which budget or quota varies, in a game that has several. ``"k"`` varies k in a game that also has a budget.
    alpha, beta, p : float, optional
        The index, as for `semivalue`. By default it is the Shapley value, and ``p=0.5`` gives Banzhaf's.
    method, normalize, tolerance, rng, memory_limit, workers, progress, executor
        As for `shapley`.
    time_limit : float, optional
        The seconds for all budgets together. Each gets an equal part of what is left.

    Returns
    -------
    SharesByBudget
        The shares, with a row for each budget.

    Raises
    ------
    InputError
        If the game has nothing to vary, or if a budget is not valid for it. That is checked before any is solved.

    Examples
    --------
    >>> import knapshap as ks
    >>> game = ks.KnapsackGame(costs=[3, 4, 5], values=[4, 5, 7], budget=8, names=["Ana", "Bo", "Cy"])
    >>> ks.shares_by_budget(game, [3, 8, 12])["Bo"].tolist()
    [0.0, 2.5, 5.0]
    """
    check_game(game)
    index = index_or_shapley(alpha, beta, p)
    options: dict[str, Any] = {"method": method, "normalize": normalize, "tolerance": tolerance, "rng": seed_from(rng)}
    games = variants(game, budgets, label)
    with Run(
        time_limit=time_limit, memory_limit=memory_limit, workers=workers, progress=progress, executor=executor
    ) as run:
        return by_budget_from(games, lambda each: solve(each, index, run, **options), run)


class Variants(NamedTuple):
    """A game at each of several amounts of one limit."""

    limit: str
    budgets: list[float]
    games: list[Game]
    actual: float
    """The amount that the game itself has."""


def variants(game: Game, budgets: Iterable[Number | str], label: str | None = None) -> Variants:
    """The arguments are those of `shares_by_budget`."""
    limits = game._varying() if isinstance(game, Described) else {}
    if not isinstance(game, Described) or not limits:
        raise InputError("this game has no budget, k or quota to vary")
    own = [each for each in limits if each != "k"] or ["k"]
    label = own[0] if label is None and len(own) == 1 else label
    if label is None or label not in limits:
        given = "" if label is None else f", not {shown(label)}"
        raise InputError(f"say by its label which limit varies: {prose_list(list(map(shown, limits)), 'or')}{given}")
    games = []
    for budget in as_list(budgets, "the budgets"):
        try:
            games.append(game._with_limit(label, budget))
        except InputError as error:
            amount = f"{float(budget):,.12g}" if isinstance(budget, float | Fraction | Decimal) else shown(budget)
            raise InputError(f"at {label} {amount}: {getattr(error, 'cause', error)}") from None
    if not games:
        raise InputError("there are no budgets to try")
    return Variants(label, [each._varying()[label] for each in games], list(games), limits[label])


def by_budget_from(games: Variants, solver: Callable[[Game], Result], run: Run) -> SharesByBudget:
    """Solve the variants, each in an equal part of the time that `run` has left.

    If sampling is interrupted, the table ends with that budget.
    """
    results: list[Result] = []
    for done, (budget, game) in enumerate(zip(games.budgets, games.games, strict=True)):
        try:
            with run.attempt(math.inf, 1 / (len(games.games) - done)):
                results.append(solver(game))
        except (InputError, LimitError) as error:
            raise type(error)(f"at {games.limit} {budget:,.12g}: {error}") from None
        if results[-1].stopped_by == "interrupt":
            break
    return table_of(games.limit, games.budgets[: len(results)], results, games.actual)
