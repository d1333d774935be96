"""The public functions for the indices that average over coalitions: semivalues, Owen values and power indices."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, Literal

import numpy as np

from ..engine.runtime.executors import Executor
from ..errors import InputError
from ..games.game import Game
from ..inputs.numbers import shown
from ..results.result import Result
from .runner import ask
from .table import DEFAULT_TOLERANCE, POWER_INDICES


def shapley(
    game: Game,
    *,
    method: Literal["auto", "exact", "enumeration", "rounding", "sampling"] = "auto",
    normalize: bool = False,
    rational: bool = False,
    epsilon: float | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
    rng: int | np.random.Generator | None = 0,
    time_limit: float | None = None,
    max_evaluations: int | None = None,
    memory_limit: float | str | None = None,
    workers: int | None = None,
    progress: Callable[[str, float], None] | None = None,
    executor: Executor | None = None,
) -> Result:
    """Compute every agent's Shapley value.

    It is the agent's marginal contribution, averaged over all orders in which the n agents can arrive::

        φ(i) = Σ |S|! (n − 1 − |S|)! / n! · (v(S + i) − v(S)),  over all coalitions S without i.

    The shares add up to v(N) − v(∅).

    Parameters
    ----------
    game : Game
        The game to solve.
    method : {"auto", "exact", "enumeration", "rounding", "sampling"}, default "auto"
        ``"auto"`` is exact where that is cheap and samples otherwise. Any other method is used as asked, or fails.
    normalize : bool, default False
        Whether to divide the shares by their sum.
    rational : bool, default False
        Whether to give the shares as fractions too, in ``result.fractions``.
    epsilon : float, optional
        For rounding: the error allowed, as a part of the paper's w_max. The default is 0.1.
    tolerance : float, default 0.001
        For sampling: the widest error accepted, as a part of the largest share.
    rng : int, numpy.random.Generator or None, default 0
        For sampling: a seed, a generator to draw one from, or None for a fresh one.
    time_limit : float, optional
        Seconds of work. When they are up, sampling returns its estimate so far, with a warning.
    max_evaluations : int, optional
        A hard limit on calls of v(S), for a function that costs money. No coalition is valued twice. If all 2^n fit,
        the answer is exact. Otherwise semivalues are estimated, from at least n + 2 calls and with errors that rest on
        the values seen, and all other answers are refused before any call is made.
    memory_limit : float or str, optional
        Bytes, or a text such as ``"500MB"``. The default is 4 GB, or half of what is available if that is less.
    workers : int, optional
        Threads to use, by default one for each core. The answer does not depend on it.
    progress : callable, optional
        Called now and then with a description of the work and the finished fraction of it.
    executor : dask.distributed.Client or concurrent.futures.Executor, optional
        Where to run rounds of sampling, blocks of quadrature nodes and primes. The answer is the same without it.

    Returns
    -------
    Result
        The shares in input order, with their errors and the guarantee that those carry.

    Raises
    ------
    InputError
        If an option is not valid.
    LimitError
        If the time or memory limit allows no answer.

    See Also
    --------
    banzhaf, semivalue : The same marginal contributions under other weights.
    explain : Why one agent gets its share.

    References
    ----------
    Shapley, A Value for n-Person Games, Contributions to the Theory of Games II, 1953.

    Examples
    --------
    >>> import knapshap as ks
    >>> game = ks.KnapsackGame(costs=[3, 4, 5], values=[4, 5, 7], budget=8, names=["Ana", "Bo", "Cy"])
    >>> ks.shapley(game)
    <Result shapley, exact: {'Ana': 4, 'Bo': 2.5, 'Cy': 4.5}>
    >>> ks.shapley(game, rational=True).fractions
    (Fraction(4, 1), Fraction(5, 2), Fraction(9, 2))
    """
    return ask(Result, ["shapley"], **locals())


def banzhaf(
    game: Game,
    *,
    method: Literal["auto", "exact", "enumeration", "rounding", "sampling"] = "auto",
    normalize: bool = False,
    rational: bool = False,
    epsilon: float | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
    rng: int | np.random.Generator | None = 0,
    time_limit: float | None = None,
    max_evaluations: int | None = None,
    memory_limit: float | str | None = None,
    workers: int | None = None,
    progress: Callable[[str, float], None] | None = None,
    executor: Executor | None = None,
) -> Result:
    """Compute every agent's Banzhaf value.

    It is the agent's marginal contribution, averaged over all coalitions of the other n − 1 agents::

        β(i) = Σ (v(S + i) − v(S)) / 2^(n − 1),  over all coalitions S without i.

    These shares need not add up to v(N) − v(∅). With ``normalize=True`` they are the normalised Banzhaf index.

    Parameters
    ----------
    game : Game
        The game to solve.
    method, normalize, rational, epsilon, tolerance, rng
        As for `shapley`.
    time_limit, max_evaluations, memory_limit, workers, progress, executor
        As for `shapley`.

    Returns
    -------
    Result
        The shares in input order, with their errors and the guarantee that those carry.

    References
    ----------
    Banzhaf, Weighted Voting Doesn't Work: A Mathematical Analysis, Rutgers Law Review 19, 1965.

    Examples
    --------
    >>> import knapshap as ks
    >>> ks.banzhaf(ks.WeightedVotingGame(weights=[2, 1, 1], quota=3))
    <Result banzhaf, exact: {0: 0.75, 1: 0.25, 2: 0.25}>
    """
    return ask(Result, ["banzhaf"], **locals())


def semivalue(
    game: Game,
    *,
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
    max_evaluations: int | None = None,
    memory_limit: float | str | None = None,
    workers: int | None = None,
    progress: Callable[[str, float], None] | None = None,
    executor: Executor | None = None,
) -> Result:
    """Compute every agent's Beta Shapley value or binomial semivalue.

    Each other agent is present with probability p, and the share is the expected marginal contribution::

        ψ(i) = Σ E[p^|S| (1 − p)^(n − 1 − |S|)] · (v(S + i) − v(S)),  over all coalitions S without i.

    Either p is given, or it has a density proportional to p^(beta − 1) (1 − p)^(alpha − 1).

    Parameters
    ----------
    game : Game
        The game to solve.
    alpha, beta : float, optional
        Kwon and Zou's parameters, from 0.001 to a million. (1, 1) is the Shapley value, and a larger `alpha`, as in
        their (16, 1), favours small coalitions. Give both, or `p` alone.
    p : float, optional
        The chance that each other agent is present, strictly between 0 and 1. One half is the Banzhaf value.
    method, normalize, rational, epsilon, tolerance, rng
        As for `shapley`.
    time_limit, max_evaluations, memory_limit, workers, progress, executor
        As for `shapley`.

    Returns
    -------
    Result
        The shares in input order, with their errors and the guarantee that those carry.

    References
    ----------
    Dubey, Neyman and Weber, Value Theory Without Efficiency, Mathematics of Operations Research 6, 1981.

    Kwon and Zou, Beta Shapley: a Unified and Noise-reduced Data Valuation Framework for Machine Learning, AISTATS 2022.

    Examples
    --------
    >>> import knapshap as ks
    >>> ks.semivalue(ks.TopKGame(values=[8, 4], k=1), p=0.25)
    <Result binomial, exact: {0: 7, 1: 3}>
    """
    if alpha is None and beta is None and p is None:
        raise InputError("a semivalue needs either both alpha and beta, or p alone")
    return ask(Result, [semivalue_name(alpha, beta, p)], **locals())


def semivalue_name(alpha: float | None, beta: float | None, p: float | None) -> str:
    """The index that these parameters belong to. With none at all it is the Shapley value."""
    return "binomial" if p is not None else "shapley" if alpha is None and beta is None else "beta"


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
    max_evaluations: int | None = None,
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
    normalize, rational, tolerance, rng, time_limit, max_evaluations, memory_limit, workers, progress, executor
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
    max_evaluations: int | None = None,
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
    game, owners, method, normalize, rational, tolerance, rng
        As for `owen`.
    time_limit, max_evaluations, memory_limit, workers, progress, executor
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


def power_index(
    game: Game,
    name: Literal["deegan-packel", "public-good", "johnston", "coleman-prevent", "coleman-initiate", "rae"],
    *,
    method: Literal["auto", "exact", "enumeration"] = "auto",
    normalize: bool = False,
    rational: bool = False,
    time_limit: float | None = None,
    max_evaluations: int | None = None,
    memory_limit: float | str | None = None,
    workers: int | None = None,
    progress: Callable[[str, float], None] | None = None,
    executor: Executor | None = None,
) -> Result:
    """Compute a power index of a game of winning and losing, exactly.

    A member of a winning coalition is critical if it loses without that member, and the coalition is minimal if all
    its members are. With β(i) the Banzhaf value, and ω the part of all coalitions that win::

        deegan-packel     ∝ Σ 1 / |S|,  over the minimal winning coalitions S with i
        public-good       ∝ the number of minimal winning coalitions with i
        johnston          ∝ Σ 1 / (the number of critical members of S),  over the S in which i is critical
        coleman-prevent   = β(i) / (2 ω)
        coleman-initiate  = β(i) / (2 (1 − ω))
        rae               = (1 + β(i)) / 2

    The first three add up to 1.

    Parameters
    ----------
    game : Game
        A game with the values 0 and 1, in which no agent makes a winning coalition lose. A weighted vote is solved
        without listing its coalitions.
    name : {"deegan-packel", "public-good", "johnston", "coleman-prevent", "coleman-initiate", "rae"}
        The index.
    method, normalize, rational, time_limit, max_evaluations, memory_limit, workers, progress, executor
        As for `shapley`.

    Returns
    -------
    Result
        Each agent's index, in input order.

    Raises
    ------
    InputError
        If the game is not one of winning and losing, or if all its coalitions have the same outcome.
    LimitError
        If the game is too big. These indices are never estimated.

    References
    ----------
    Deegan and Packel, A New Index of Power for Simple n-Person Games, International Journal of Game Theory 7, 1978.

    Felsenthal and Machover, The Measurement of Voting Power, 1998.

    Examples
    --------
    >>> import knapshap as ks
    >>> ks.power_index(ks.WeightedVotingGame(weights=[2, 1, 1], quota=3), "deegan-packel")
    <Result deegan-packel, exact: {0: 0.5, 1: 0.25, 2: 0.25}>
    """
    options = dict(locals())
    if not isinstance(name, str) or options.pop("name") not in POWER_INDICES:
        raise InputError(f"the power index must be one of {', '.join(POWER_INDICES)}, not {shown(name)}")
    return ask(Result, [name], **options)
