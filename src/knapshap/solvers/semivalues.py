"""The public solvers: the Shapley value, the Banzhaf value and the other semivalues."""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal

import numpy as np

from ..engine.runtime.executors import Executor
from ..errors import InputError
from ..games.game import Game
from ..results.result import Result
from .runner import ask
from .table import DEFAULT_TOLERANCE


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
    method, normalize, rational, epsilon, tolerance, rng, time_limit, memory_limit, workers, progress, executor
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
    method, normalize, rational, epsilon, tolerance, rng, time_limit, memory_limit, workers, progress, executor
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
