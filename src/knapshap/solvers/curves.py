"""Finds one agent's curve of expected marginal contributions."""

from __future__ import annotations

import warnings
from collections.abc import Hashable
from fractions import Fraction
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from ..engine.arrays import Floats
from ..engine.indices import Binomial
from ..engine.runtime.run import Run
from ..errors import InputError, KnapshapWarning, TooBigError
from ..games.base import Game, check_game
from ..games.choosing import by_cheapest_form
from ..inputs.names import positions_of
from ..inputs.numbers import seed_from, shown
from ..results.explanation import PRINTED_CHANCES, Explanation
from .choice import DEFAULT_TOLERANCE, exact_else_sampled
from .sampling import sampled_result
from .standings import Standings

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
    method : {"auto", "exact", "sampling"}, default "auto"
        ``"auto"`` is exact where that is cheap and samples otherwise.
    rng, time_limit, memory_limit, workers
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
    check_game(game)
    if method not in ("auto", "exact", "sampling"):
        raise InputError(f"the method must be auto, exact or sampling, not {shown(method)}")
    with Run(time_limit=time_limit, memory_limit=memory_limit, workers=workers) as run:
        return explain_within(game, name, method, seed_from(rng), run)


def explain_within(game: Game, name: Hashable, method: str, seed: int, run: Run) -> Explanation:
    """The same as `explain`, within the limits of a run that exists."""
    [agent] = positions_of([name], game._positions)
    alone, standing = game._value([agent], run) - game._value([], run), Standings(game, run).of(agent)
    if any(
        key not in each.as_data() for each in (standing, *standing.rows) for key in ("value_needed", "cost_allowed")
    ):
        message = "a best selection was too hard to find, so a threshold is missing; a time limit lets the search go on"
        warnings.warn(message, KnapshapWarning, stacklevel=3)
    steep = np.geomspace(0.5 / len(game), 0.02, 9) if len(game) > 40 else np.zeros(0)  # It can fall steeply near 0.
    exact = partial(exact_curves, game, np.union1d(np.arange(1, 40) / 40, steep), run)
    if method == "auto":
        inner = exact_else_sampled(game, exact, partial(sampled_curves, game, seed, run), DEFAULT_TOLERANCE, run)
    else:
        inner = exact() if method == "exact" else sampled_curves(game, seed, run)
    points = [inner.p, inner.marginals[agent], inner.errors[agent]]
    p, marginals, errors = np.column_stack([[0, float(alone), 0], points, [1, standing.loss, 0]])
    return Explanation(name=name, p=p, marginals=marginals, errors=errors, _standing=standing)


class InnerCurves(NamedTuple):
    """Every agent's m(p) and its error, in a row with an entry for each p. Those lie strictly between 0 and 1."""

    p: Floats
    marginals: Floats
    errors: Floats


def exact_curves(game: Game, nodes: Floats, run: Run) -> InnerCurves:
    try:
        marginals, noise = by_cheapest_form(game, lambda make_form: make_form(run, False).curves(nodes, run), run)
    except TooBigError as error:
        raise type(error)(f"this game is too big for an exact curve: {error}") from None
    return InnerCurves(nodes, np.where(np.abs(marginals) <= noise, 0, marginals), np.zeros(marginals.shape))


def sampled_curves(game: Game, seed: int, run: Run) -> InnerCurves:
    """Each point gets an equal part of the time that is left."""
    chances, results = PRINTED_CHANCES[1:-1], []
    for done, p in enumerate(chances):
        with run.attempt(np.inf, 1 / (len(chances) - done)):
            results.append(sampled_result(game, Binomial(Fraction(p)), _TOLERANCE, seed, False, run, effort=_EFFORT))
        if results[-1].stopped_by == "interrupt":
            raise KeyboardInterrupt
    return InnerCurves(chances, *np.transpose([(each.values, each.errors) for each in results], (1, 2, 0)))
