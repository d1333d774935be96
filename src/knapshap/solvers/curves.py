"""Finds one agent's curve of expected marginal contributions."""

from __future__ import annotations

from collections.abc import Hashable
from fractions import Fraction
from functools import partial
from typing import Literal

import numpy as np

from ..engine.arrays import Floats
from ..engine.indices import Binomial
from ..engine.runtime.run import Run
from ..errors import InputError, TooBigError
from ..games.base import Game, check_game
from ..games.choosing import by_cheapest_form
from ..inputs.names import positions_of
from ..inputs.numbers import seed_from, shown
from ..results.explanation import PRINTED_CHANCES, Explanation
from .choice import DEFAULT_TOLERANCE, exact_else_sampled
from .sampling import sampled_result

_TOLERANCE = 0.02
"""The error of a sampled point as a part of the largest marginal, which is less than one character of its bar."""

_EFFORT = 0.05
"""The part of the usual sampling effort that each point may take, so that a curve takes a quarter of it at most."""


def explain(
    game: Game,
    name: Hashable,
    *,
    method: Literal["auto", "exact", "sampling"] = "auto",
    rng: int | np.random.Generator | None = 0,
    time_limit: float | None = None,
    memory_limit: float | str | None = None,
    workers: int | None = None,
) -> Explanation:
    """Show how an agent's marginal contribution changes from an empty group to the full one.

    The curve is m(p) = E[v(S + i) − v(S)], where each other agent is in S with probability p. The agent's Shapley
    value is the integral of m(p) from 0 to 1.

    Parameters
    ----------
    game : Game
        The game.
    name : hashable
        The agent to explain.
    method : {"auto", "exact", "sampling"}, default "auto"
        ``"auto"`` is exact where that is cheap and samples otherwise.
    rng, time_limit, memory_limit, workers
        As for `shapley`.

    Returns
    -------
    Explanation
        The curve. Print it, or pass it to `plot`.

    References
    ----------
    Owen, Multilinear Extensions of Games, Management Science 18, 1972.

    Examples
    --------
    >>> import knapshap as ks
    >>> curve = ks.explain(ks.TopKGame(values=[8, 4], k=1, names=["a", "b"]), "b")
    >>> curve.marginals[[0, -1]].tolist()
    [4.0, 0.0]
    """
    check_game(game)
    if method not in ("auto", "exact", "sampling"):
        raise InputError(f"the method must be auto, exact or sampling, not {shown(method)}")
    with Run(time_limit=time_limit, memory_limit=memory_limit, workers=workers) as run:
        return explain_within(game, name, method, seed_from(rng), run)


def explain_within(game: Game, name: Hashable, method: str, seed: int, run: Run) -> Explanation:
    """The same as `explain`, within the limits of a run that exists."""
    [agent] = positions_of([name], game._positions)
    others = [other for other in range(len(game)) if other != agent]
    alone = game._value([agent], run) - game._value([], run)
    last = game._value(range(len(game)), run) - game._value(others, run)
    exact, sampled = partial(_exact_curve, game, agent, run), partial(_sampled_curve, game, agent, seed, run)
    if method == "auto":
        inner = exact_else_sampled(game, exact, sampled, DEFAULT_TOLERANCE, run)
    else:
        inner = exact() if method == "exact" else sampled()
    p, marginals, errors = np.column_stack([[0, float(alone), 0], inner, [1, float(last), 0]])
    return Explanation(name=name, p=p, marginals=marginals, errors=errors)


def _exact_curve(game: Game, agent: int, run: Run) -> Floats:
    """Three rows: p, m(p) and zero errors.

    With many agents the curve can fall steeply near 0, so it gets more points.
    """
    steep = np.geomspace(0.5 / len(game), 0.02, 9) if len(game) > 40 else np.zeros(0)
    nodes = np.union1d(np.arange(1, 40) / 40, steep)
    try:
        marginals, noise = by_cheapest_form(game, lambda make_form: make_form(run, False).curves(nodes, run), run)
    except TooBigError as error:
        raise type(error)(f"this game is too big for an exact curve: {error}") from None
    return np.array([nodes, np.where(np.abs(marginals[agent]) <= noise, 0, marginals[agent]), 0 * nodes])


def _sampled_curve(game: Game, agent: int, seed: int, run: Run) -> Floats:
    """Three rows: p, m(p) and its error. Each point gets an equal part of the time that is left."""
    chances, points = PRINTED_CHANCES[1:-1], []
    for done, p in enumerate(chances):
        with run.attempt(np.inf, 1 / (len(chances) - done)):
            result = sampled_result(game, Binomial(Fraction(p)), _TOLERANCE, seed, False, run, effort=_EFFORT)
        if result.stopped_by == "interrupt":
            raise KeyboardInterrupt
        points.append((p, result.values[agent], result.errors[agent]))
    return np.array(points).T
