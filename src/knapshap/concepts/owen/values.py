"""The public functions for Owen and Banzhaf–Owen values, and the choice among the ways to find them."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import partial
from typing import Any, Literal

import numpy as np

from ...engine.arrays import Ints
from ...engine.enumeration.symmetry import classes_of
from ...engine.forms import EPSILON, Shares
from ...engine.indices import BANZHAF, SHAPLEY, Index
from ...engine.runtime.run import Run
from ...games.base import Game, check_game
from ...games.top_k import TopKGame
from ...games.voting.game import WeightedVotingGame
from ...inputs.numbers import true_or_false
from ...inputs.unions import union_labels
from ...results.result import Result, normalized
from ...solvers.choice import DEFAULT_TOLERANCE
from ...solvers.sampling import total_effort
from ..averages import averages
from ..shared import SUMMAND_WORK, Found, by_method, checked_options, diagram_of, result_of, summands
from .counting import counting_work, owen_by_counting, owen_of_top_k
from .sampling import owen_sampler
from .sweeps import owen_by_sweeps

_STATE_WORK = 300
"""Building a state of a voting diagram and sweeping it a few times, as its decomposition and the sweep count them."""


def owen(
    game: Game,
    owners: Iterable[Hashable] | Iterable[Iterable[Hashable]] | Mapping[Any, Any],
    *,
    method: Literal["auto", "exact", "enumeration", "sampling"] = "auto",
    normalize: bool = False,
    tolerance: float = DEFAULT_TOLERANCE,
    rng: int | np.random.Generator | None = 0,
    time_limit: float | None = None,
    memory_limit: float | str | None = None,
    progress: Callable[[str, float], None] | None = None,
) -> Result:
    """Compute every agent's Owen value, its share when the agents act in unions.

    It is the agent's marginal contribution, averaged over the orders in which each union's members arrive together::

        Ω(i) = E[v(Q + T + i) − v(Q + T)],  where Q is the earlier unions, and T the earlier members of i's own.

    The shares of a union's members add up to its Shapley value in the game among the unions.

    Parameters
    ----------
    game : Game
        The game to solve.
    owners : iterable or mapping
        Each agent's union, in input order or by name. An agent whose owner is None or blank is a union of its own. Or
        the members of each union, as a list of lists or by the unions' labels.
    method : {"auto", "exact", "enumeration", "sampling"}, default "auto"
        ``"auto"`` is exact where that is cheap and samples otherwise.
    normalize, tolerance, rng, time_limit, memory_limit, progress
        As for `shapley`.

    Returns
    -------
    Result
        The shares in input order, with each agent's union in ``result.unions``.

    Raises
    ------
    InputError
        If the unions miss or repeat an agent.

    References
    ----------
    Owen, Values of Games with a Priori Unions, Mathematical Economics and Game Theory, 1977.

    Examples
    --------
    >>> import knapshap as ks
    >>> ks.owen(ks.WeightedVotingGame(weights=[1, 1, 1], quota=2), ["left", "left", "right"])
    <Result owen, exact: {0: 0.5, 1: 0.5, 2: 0}>
    """
    with Run(time_limit=time_limit, memory_limit=memory_limit, progress=progress) as run:
        return owen_within(game, owners, SHAPLEY, checked_options("unions", method, tolerance, rng), normalize, run)


def banzhaf_owen(
    game: Game,
    owners: Iterable[Hashable] | Iterable[Iterable[Hashable]] | Mapping[Any, Any],
    *,
    method: Literal["auto", "exact", "enumeration", "sampling"] = "auto",
    normalize: bool = False,
    tolerance: float = DEFAULT_TOLERANCE,
    rng: int | np.random.Generator | None = 0,
    time_limit: float | None = None,
    memory_limit: float | str | None = None,
    progress: Callable[[str, float], None] | None = None,
) -> Result:
    """Compute every agent's Banzhaf–Owen value, the Banzhaf value for agents who act in unions.

    ::

        Ψ(i) = E[v(Q + T + i) − v(Q + T)]

    Each other union is in Q with probability 1/2, and so is each other member of i's own union in T. These shares need
    not add up to v(N) − v(∅).

    Parameters
    ----------
    game, owners, method, normalize, tolerance, rng, time_limit, memory_limit, progress
        As for `owen`.

    Returns
    -------
    Result
        The shares in input order, with each agent's union in ``result.unions``.

    References
    ----------
    Owen, Modification of the Banzhaf-Coleman Index for Games with a Priori Unions, Power, Voting, and Voting Power,
    1981.

    Examples
    --------
    >>> import knapshap as ks
    >>> ks.banzhaf_owen(ks.WeightedVotingGame(weights=[1, 1, 1], quota=3), ["left", "left", "right"])
    <Result banzhaf-owen, exact: {0: 0.25, 1: 0.25, 2: 0.5}>
    """
    with Run(time_limit=time_limit, memory_limit=memory_limit, progress=progress) as run:
        return owen_within(game, owners, BANZHAF, checked_options("unions", method, tolerance, rng), normalize, run)


def owen_within(game: Game, owners: Any, index: Index, options: dict[str, Any], normalize: bool, run: Run) -> Result:
    """The Owen values for the Shapley index, or the Banzhaf–Owen values for Banzhaf's, within the limits of `run`."""
    check_game(game)
    true_or_false(normalize, "normalize")
    labels = tuple(union_labels(owners, game.names))
    unions = classes_of((label is None, at if label is None else label) for at, label in enumerate(labels))

    def sampled(tolerance: float, seed: int) -> Found:
        if not len(game):
            return _exact(game, unions, index, run, "exact")
        return averages(game, owen_sampler(game, unions, index), tolerance, seed, run)

    total = game._total(run, total_effort(run))  # This comes first, since sampling may use up the time.
    found = by_method(game, partial(_exact, game, unions, index, run), sampled, options, run)
    name = "owen" if index == SHAPLEY else "banzhaf-owen"
    result = result_of(game, name, found, options, run, total=total, unions=labels)
    return normalized(result, float(found.errors.sum())) if normalize else result


def _exact(game: Game, unions: Ints, index: Index, run: Run, method: str) -> Found:
    """Both values are linear in the game, and agents who add nothing do not change them, so sums go term by term."""
    values, noise = np.zeros((2, len(game)))
    for factor, part, at in summands(game, run) if len(game) else ():
        run.spend(SUMMAND_WORK)
        with run.releasing():
            shares = _of_summand(part, unions[at], index, method, run)
        values[at] += factor * shares.values
        noise[at] += abs(factor) * (shares.noise + EPSILON * np.abs(shares.values))
    if (classes := game._symmetry_classes()) is not None and len(game):
        alike = classes_of(zip(classes.tolist(), unions.tolist(), strict=True))
        values = (np.bincount(alike, values) / np.bincount(alike))[alike]
    return Found.rounded(values, float(noise.max(initial=0)), method)


def _of_summand(game: Game, unions: Ints, index: Index, method: str, run: Run) -> Shares:
    """Top-k games without rules are counted. So is a vote with one majority, unless a diagram is less work."""
    if method == "exact" and isinstance(game, TopKGame) and game.k and not game._rules:
        return owen_of_top_k(game.values, game.k, unions, index, run)
    if method == "exact" and isinstance(game, WeightedVotingGame) and len(game._needs) == 1:
        votes, need, own = game._votes[:, 0].copy(), int(game._needs[0]), classes_of(unions[game._voters].tolist())
        diagram_work = _STATE_WORK * 2 ** min(len(votes) / 2 + 2, 30) + SUMMAND_WORK * len(votes)
        if counting_work(votes, need, own, index) < diagram_work:
            run.require(9 * need, "counting its totals")
            values, pivots = np.zeros(len(game)), np.zeros(need)
            pivots[-1] = 1
            values[game._voters], noise = owen_by_counting(votes, pivots, own, index, run)
            return Shares(values, noise)
    return owen_by_sweeps(diagram_of(game, unions, run, method), unions, index, run)
