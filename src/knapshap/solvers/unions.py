"""The public functions for agents who act in unions."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, Literal

import numpy as np

from ..engine.runtime.executors import Executor
from ..games.game import Game
from ..results.result import Result
from .runner import ask
from .table import DEFAULT_TOLERANCE


def owen(
    game: Game,
    owners: Iterable[Hashable] | Iterable[Iterable[Hashable]] | Mapping[Any, Any],
    *,
    method: Literal["auto", "exact", "enumeration", "sampling"] = "auto",
    normalize: bool = False,
    rational: bool = False,
    tolerance: float = DEFAULT_TOLERANCE,
    rng: int | np.random.Generator | None = 0,
    time_limit: float | None = None,
    memory_limit: float | str | None = None,
    workers: int | None = None,
    progress: Callable[[str, float], None] | None = None,
    executor: Executor | None = None,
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
    normalize, rational, tolerance, rng, time_limit, memory_limit, workers, progress, executor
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
    return ask(Result, ["owen"], **locals())


def banzhaf_owen(
    game: Game,
    owners: Iterable[Hashable] | Iterable[Iterable[Hashable]] | Mapping[Any, Any],
    *,
    method: Literal["auto", "exact", "enumeration", "sampling"] = "auto",
    normalize: bool = False,
    rational: bool = False,
    tolerance: float = DEFAULT_TOLERANCE,
    rng: int | np.random.Generator | None = 0,
    time_limit: float | None = None,
    memory_limit: float | str | None = None,
    workers: int | None = None,
    progress: Callable[[str, float], None] | None = None,
    executor: Executor | None = None,
) -> Result:
    """Compute every agent's Banzhaf–Owen value, the Banzhaf value for agents who act in unions.

    ::

        Ψ(i) = E[v(Q + T + i) − v(Q + T)]

    Each other union is in Q with probability 1/2, and so is each other member of i's own union in T. These shares need
    not add up to v(N) − v(∅).

    Parameters
    ----------
    game, owners, method, normalize, rational, tolerance, rng, time_limit, memory_limit, workers, progress, executor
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
    return ask(Result, ["banzhaf-owen"], **locals())
