"""The public function for pairs, and the choice among the ways to find them."""

from collections.abc import Callable
from functools import partial
from typing import Any, Literal

import numpy as np

from ...engine.arrays import Floats
from ...engine.forms import EPSILON, Shares
from ...engine.indices import Index
from ...engine.runtime.run import Run
from ...games.base import Game, check_game
from ...games.voting.game import WeightedVotingGame
from ...results.interactions import Interactions
from ...results.result import Result
from ...solvers.choice import DEFAULT_TOLERANCE
from ...solvers.dispatch import solve
from ...solvers.semivalues import index_or_shapley
from ..averages import averages
from ..shared import SUMMAND_WORK, Found, by_method, checked_options, diagram_of, summands
from .sampling import pair_sampler
from .sweeps import pairs_by_sweeps
from .voting import pairs_by_counting

_PAIR_BYTES = 48
"""The matrix, its errors and the copies made while it is put together: six floats for each pair."""


def interactions(
    game: Game,
    *,
    alpha: float | None = None,
    beta: float | None = None,
    p: float | None = None,
    method: Literal["auto", "exact", "enumeration", "sampling"] = "auto",
    tolerance: float = DEFAULT_TOLERANCE,
    rng: int | np.random.Generator | None = 0,
    time_limit: float | None = None,
    memory_limit: float | str | None = None,
    workers: int | None = None,
    progress: Callable[[str, float], None] | None = None,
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
    method : {"auto", "exact", "enumeration", "sampling"}, default "auto"
        ``"auto"`` is exact where that is cheap and samples otherwise.
    tolerance : float, default 0.001
        For sampling: the widest error accepted, as a part of the largest share or interaction.
    time_limit : float, optional
        Seconds of work, first for the agents' own shares and then again for the pairs.
    rng, memory_limit, workers, progress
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
    check_game(game)
    index = index_or_shapley(alpha, beta, p)
    options = checked_options("pairs", method, tolerance, rng)
    limits = partial(Run, time_limit=time_limit, memory_limit=memory_limit, workers=workers, progress=progress)
    with limits() as run:
        shares = solve(game, index, run, method=method, tolerance=tolerance, rng=options["seed"])
    with limits() as run:
        return interactions_within(game, index, shares, options, run)


def interactions_within(game: Game, index: Index, shares: Result, options: dict[str, Any], run: Run) -> Interactions:
    """The pairs under any index, within the limits of `run`. `shares` are the agents' own under that index."""
    agents, scale = len(game), 0.0 if shares.normalized else float(np.abs(shares.values).max(initial=0))
    run.require(_PAIR_BYTES * agents**2, f"the pairs of {agents:,} agents")

    def matrix(upper: Floats) -> Floats:
        whole = np.zeros((agents, agents))
        whole[np.triu_indices(agents, 1)] = upper
        return whole + whole.T

    def sampled(tolerance: float, seed: int) -> Found:
        if agents < 2:
            return _exact(game, index, scale, run, "exact")
        found = averages(game, pair_sampler(game, index, scale), tolerance, seed, run)
        return found._replace(values=matrix(found.values), errors=matrix(found.errors))

    found = by_method(game, partial(_exact, game, index, scale, run), sampled, options, run)
    np.fill_diagonal(found.errors, 0)
    return Interactions(shares=shares, **found._asdict())


def _exact(game: Game, index: Index, scale: float, run: Run, method: str) -> Found:
    """The index is linear in the game, so sums go term by term."""
    values, noise = np.zeros((len(game), len(game))), np.zeros(len(game))
    for factor, part, at in summands(game, run):
        if len(part) > 1:
            run.spend(SUMMAND_WORK)
            with run.releasing():
                pairs = _of_summand(part, index, method, run)
            values[np.ix_(at, at)] += factor * pairs.values
            noise[at] += abs(factor) * (pairs.noise + EPSILON * np.abs(pairs.values).max())
    return Found.rounded(values, float(noise.max(initial=0)), method, scale)


def _of_summand(game: Game, index: Index, method: str, run: Run) -> Shares:
    if method == "exact" and isinstance(game, WeightedVotingGame) and len(game._needs) == 1:
        values, voters = np.zeros((len(game), len(game))), np.ix_(game._voters, game._voters)
        values[voters], noise = pairs_by_counting(game._votes[:, 0], int(game._needs[0]), index, run)
        return Shares(values, noise)
    return pairs_by_sweeps(diagram_of(game, None, run, method), index, run)
