"""The public solvers. They pick a method from what the game offers."""

import warnings
from fractions import Fraction
from functools import partial
from typing import Any, Literal, TypedDict, Unpack, get_args

import numpy as np

from .approximate import rounded_result, sampled_result
from .engine.arrays import Flags
from .engine.indices import BANZHAF, SHAPLEY, Beta, Binomial, Index
from .engine.limits import SECOND
from .engine.run import Progress, Run
from .errors import InputError, KnapshapWarning, StateExplosionError, TimeUpError, TooBigError
from .exact import exact_result
from .games.base import Game, check_game
from .games.numbers import exact_number, seed_from, shown
from .result import Result

Method = Literal["auto", "exact", "enumeration", "rounding", "sampling"]

_METHODS = get_args(Method)
_RUN_OPTIONS = ("time_limit", "memory_limit", "workers", "progress", "executor")
_FLAG = (bool, np.bool_)
_ADVICE = {
    "sampling": "Round the costs or the values to fewer digits, or raise the memory limit.",
    "exact": "Try the sampling method, which gives error bars, or raise the memory limit.",
    "enumeration": "Try the auto method.",
    "rounding": "Try a larger epsilon, or the sampling method.",
}


class Options(TypedDict, total=False):
    """The keyword arguments that all solvers take. `shapley` describes them."""

    method: Method
    normalize: bool
    rational: bool
    epsilon: float | None
    tolerance: float
    rng: int | np.random.Generator | None
    time_limit: float | None
    memory_limit: float | str | None
    workers: int | None
    progress: Progress | None
    executor: Any


def shapley(game: Game, **options: Unpack[Options]) -> Result:
    """Each agent's marginal contribution v(S + i) − v(S), averaged over all orders in which the agents can arrive.

    method
        ``"auto"`` is exact where that is cheap and samples otherwise. Or one of ``"exact"``, ``"enumeration"``,
        ``"rounding"`` and ``"sampling"``, which never falls back to another.
    normalize
        Divide the shares by their sum.
    rational
        Also give the shares as fractions, in ``result.fractions``.
    epsilon
        For rounding: the error allowed, as a part of the paper's w_max. The default is 0.1.
    tolerance
        For sampling: the widest error accepted, as a part of the largest share. The default is 1e-3.
    rng
        For sampling: a seed, by default 0; a NumPy generator to take one from; or None for a fresh one.
    time_limit, memory_limit
        Seconds, and bytes or a text such as ``"500MB"``. `LimitError` is raised if they allow no answer.
    workers
        Threads to use, by default one per core. The answer does not depend on it.
    executor
        A Dask client or a `concurrent.futures` executor, to run rounds of sampling, blocks of quadrature nodes and
        primes on. The answer is the same as without it.
    progress
        Called now and then with a description of the work and the finished fraction of it.
    """
    return _solve_with_limits(game, SHAPLEY, dict(options))


def banzhaf(game: Game, **options: Unpack[Options]) -> Result:
    """Each agent's marginal contribution, averaged over all coalitions of the others. Options are as for `shapley`."""
    return _solve_with_limits(game, BANZHAF, dict(options))


def semivalue(
    game: Game,
    *,
    alpha: float | None = None,
    beta: float | None = None,
    p: float | None = None,
    **options: Unpack[Options],
) -> Result:
    """Marginal contributions averaged with other weights on the coalition sizes. Options are as for `shapley`.

    Give `alpha` and `beta` for Kwon and Zou's Beta Shapley: (1, 1) is Shapley, and a larger `alpha`, as in their
    (16, 1), favours small coalitions. Or give `p`, the chance that each other agent is present: 1/2 is Banzhaf.
    """
    return _solve_with_limits(game, semivalue_index(alpha, beta, p), dict(options))


def semivalue_index(alpha: Any, beta: Any, p: Any) -> Index:
    if p is not None and alpha is None and beta is None:
        return Binomial(_fraction(p, "p", 1e-9, 1 - 1e-9))
    if p is None and alpha is not None and beta is not None:
        return Beta(_fraction(beta, "beta", 1e-3, 1e6), _fraction(alpha, "alpha", 1e-3, 1e6))
    raise InputError("a semivalue needs either both alpha and beta, or p alone")


def _within(number: Any, what: str, least: float, most: float) -> Any:
    if not least <= (number if isinstance(number, float) else float(exact_number(number, what))) <= most:
        raise InputError(f"{what} must be between {least:.10g} and {most:.10g}, not {number}")
    return number


def _fraction(number: Any, what: str, least: float, most: float) -> Fraction:
    return Fraction(exact_number(_within(number, what, least, most), what))


def _solve_with_limits(game: Game, index: Index, options: dict[str, Any]) -> Result:
    if not Options.__optional_keys__.issuperset(options):
        unknown = min(options.keys() - Options.__optional_keys__)
        raise TypeError(f"unknown option {unknown!r}; the options are {', '.join(Options.__annotations__)}")
    check_game(game)
    limits = {key: options.pop(key) for key in _RUN_OPTIONS if key in options}
    with Run(**limits) as run:
        return solve(game, index, run, **options)


def solve(
    game: Game,
    index: Index,
    run: Run,
    *,
    method: Method = "auto",
    normalize: bool = False,
    rational: bool = False,
    epsilon: float | None = None,
    tolerance: float = 1e-3,
    rng: int | np.random.Generator | None = 0,
) -> Result:
    if method not in _METHODS:
        raise InputError(f"the method must be one of {', '.join(_METHODS)}, not {shown(method)}")
    if not (isinstance(normalize, _FLAG) and isinstance(rational, _FLAG)):
        raise InputError("normalize and rational must be True or False")
    if epsilon is not None and method != "rounding":
        raise InputError("epsilon belongs to the rounding method; ask for that method too")
    if rational and method in ("rounding", "sampling"):
        raise InputError(f"exact fractions cannot come from the {method} method")
    tolerance = float(_within(tolerance, "the tolerance", 1e-9, 1))
    seed = seed_from(rng)
    step = _within(0.1 if epsilon is None else epsilon, "epsilon", 1e-12, 1e6)
    options: dict[str, Any] = (
        {"epsilon": float(step)} if method == "rounding" else {"tolerance": tolerance, "seed": seed}
    )
    options = {**index.parameters(), "method": method, "rational": bool(rational), **options, **run.settings()}
    settings = {"game": game._limits(), "solver": options}

    result = None
    if method == "auto":  # it becomes the method that is left to try
        result = None if rational else _exact_if_cheap(game, index, normalize, tolerance, run)
        method = "exact" if rational else "sampling"
    if result is None:
        try:
            if method == "sampling":
                result = sampled_result(game, index, tolerance, seed, normalize, run)
            elif method == "rounding":
                result = rounded_result(game, index, exact_number(step, "epsilon"), normalize, run)
            else:
                result = exact_result(game, index, run, method=method, normalize=normalize, rational=rational)
        except TooBigError as error:
            raise TooBigError(f"this game is too big for the {method} method: {error}. {_ADVICE[method]}") from None
    result._describe(game._columns(), settings, partial(_selected, game, options.get("memory_limit")))
    return result


def _exact_if_cheap(game: Game, index: Index, normalize: bool, tolerance: float, run: Run) -> Result | None:
    """A finer tolerance makes sampling dearer, and a time limit must leave room for it.

    Counted work decides. The clock steps in only when a user's function is far slower than it is counted.
    """
    allowance = min(game._patience * min(max(1e-3 / tolerance, 1) ** 2, 40), (run.time_limit or np.inf) * SECOND / 4)
    try:
        with run.attempt(allowance, 0.7, 60 + 4 * allowance / SECOND):
            return exact_result(game, index, run, normalize=normalize, allowance=allowance)
    except (TooBigError, TimeUpError) as error:
        if isinstance(error, StateExplosionError):
            warnings.warn(f"sampling, since {error}", KnapshapWarning, stacklevel=5)
        return None


def _selected(game: Game, memory_limit: int | None) -> Flags | None:
    """This takes about as long as v(N), which the result already has."""
    with Run(memory_limit=memory_limit) as run:
        selection = game._selection(run)
    return None if selection is None else np.isin(np.arange(len(game)), selection)
