"""The public functions that ask what would be, with other budgets or other members."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from typing import Any, Literal

import numpy as np

from ..engine.runtime.executors import Executor
from ..errors import InputError
from ..games.game import Game
from ..inputs.numbers import Number, shown, true_or_false
from ..results.by_budget import SharesByBudget
from ..results.explanation import Explanation
from ..results.interactions import Interactions
from ..results.result import Result
from .indices import semivalue_name
from .runner import ask
from .table import CURVE_TOLERANCE, DEFAULT_TOLERANCE, INDICES


def shares_by_budget(
    game: Game,
    budgets: Iterable[Number | str],
    *,
    label: str | None = None,
    index: str | None = None,
    owners: Iterable[Any] | None = None,
    pairs: bool = False,
    cost_game: bool | None = None,
    alpha: float | None = None,
    beta: float | None = None,
    p: float | None = None,
    method: Literal["auto", "exact", "enumeration", "rounding", "sampling"] = "auto",
    normalize: bool = False,
    rational: bool = False,
    epsilon: float | None = None,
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
    index : str, optional
        Any index that a `Result` can have, such as ``"owen"``. By default it is the Shapley value.
    pairs : bool, default False
        Whether to compute the `interactions` at each budget too.
    owners, cost_game, alpha, beta, p
        As for `owen`, `nucleolus` and `semivalue`. The last three imply their index.
    method, normalize, rational, epsilon, tolerance, rng, memory_limit, workers, progress, executor
        As for `shapley`. An option that the index does not take is refused.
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
    options = dict(locals())
    if (name := options.pop("index") or semivalue_name(alpha, beta, p)) not in list(INDICES):
        raise InputError(f"the index must be one of {', '.join(INDICES)}, not {shown(index)}")
    return ask(SharesByBudget, [name, *["pairs"] * true_or_false(options.pop("pairs"), "pairs"), "budgets"], **options)


def explain(
    game: Game,
    name: Hashable,
    *,
    method: Literal["auto", "exact", "enumeration", "sampling"] = "auto",
    cost_game: bool | None = None,
    tolerance: float = CURVE_TOLERANCE,
    rng: int | np.random.Generator | None = 0,
    time_limit: float | None = None,
    max_evaluations: int | None = None,
    memory_limit: float | str | None = None,
    workers: int | None = None,
    progress: Callable[[str, float], None] | None = None,
    executor: Executor | None = None,
) -> Explanation:
    """Show why an agent gets its share, and what it takes for it to be selected.

    The curve is m(p) = E[v(S + i) − v(S)], where each other agent is in S with probability p. The agent's Shapley
    value is the integral of m(p) from 0 to 1. For the group of all agents, it also finds what the group would lose
    without the agent, its closest rivals, and the value or cost at which it gets in or drops out. All of that heeds the
    rules.

    Parameters
    ----------
    game : Game
        The game.
    name : hashable
        The agent to explain.
    method : {"auto", "exact", "enumeration", "sampling"}, default "auto"
        ``"auto"`` is exact where that is cheap and samples otherwise.
    cost_game : bool, optional
        As for `nucleolus`.
    tolerance : float, default 0.02
        For sampling: the widest error of a point, as a part of the largest of all agents' marginals there.
    rng, time_limit, max_evaluations, memory_limit, workers, progress, executor
        As for `shapley`.

    Returns
    -------
    Explanation
        The curve and the thresholds. Print it, or pass it to `plot`.

    References
    ----------
    Owen, Multilinear Extensions of Games, Management Science 18, 1972.

    Examples
    --------
    >>> import knapshap as ks
    >>> curve = ks.explain(ks.TopKGame(values=[8, 4], k=1, names=["a", "b"]), "b")
    >>> curve.marginals[[0, -1]].tolist()
    [4.0, 0.0]
    >>> curve.value_needed, curve.rivals
    (8.0, ('a',))
    """
    options = dict(locals())
    return ask(Explanation, ["explanation"], agent=[options.pop("name")], **options)


def interactions(
    game: Game,
    *,
    alpha: float | None = None,
    beta: float | None = None,
    p: float | None = None,
    cost_game: bool | None = None,
    method: Literal["auto", "exact", "enumeration", "sampling"] = "auto",
    rational: bool = False,
    tolerance: float = DEFAULT_TOLERANCE,
    rng: int | np.random.Generator | None = 0,
    time_limit: float | None = None,
    max_evaluations: int | None = None,
    memory_limit: float | str | None = None,
    workers: int | None = None,
    progress: Callable[[str, float], None] | None = None,
    executor: Executor | None = None,
) -> Interactions:
    """Compute the interaction index of every pair of agents.

    It is how much more one agent adds when the other is present, on average over the coalitions S of the rest::

        I(i, j) = E[v(S + i + j) − v(S + i) − v(S + j) + v(S)]

    It is negative if the two stand in for each other, and positive if they need each other. By default S has the
    Shapley value's distribution, in which all sizes are equally likely.

    Parameters
    ----------
    game : Game
        The game to solve.
    alpha, beta, p : float, optional
        Another distribution of S, as for `semivalue`. ``p=0.5`` gives the Banzhaf interaction index.
    cost_game : bool, optional
        As for `nucleolus`. It changes no number, only what plots and reports call the two signs.
    method : {"auto", "exact", "enumeration", "sampling"}, default "auto"
        ``"auto"`` is exact where that is cheap and samples otherwise.
    tolerance : float, default 0.001
        For sampling: the widest error accepted, as a part of the largest share or interaction.
    time_limit : float, optional
        Seconds of work, first for the agents' own shares and then again for the pairs.
    rational, rng, max_evaluations, memory_limit, workers, progress, executor
        As for `shapley`.

    Returns
    -------
    Interactions
        A symmetric matrix in input order, with its errors and the agents' own shares.

    References
    ----------
    Grabisch and Roubens, An Axiomatic Approach to the Concept of Interaction Among Players in Cooperative Games,
    International Journal of Game Theory 28, 1999.

    Examples
    --------
    >>> import knapshap as ks
    >>> ks.interactions(ks.TopKGame(values=[8, 4], k=1, names=["a", "b"]))["a", "b"]
    -4.0
    """
    pairs = ask(Result, [semivalue_name(alpha, beta, p), "pairs"], **locals()).pairs
    assert pairs is not None
    return pairs
