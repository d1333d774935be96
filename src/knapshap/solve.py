"""The public solvers. They pick a method from what the game offers."""

from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any, Literal, TypedDict, Unpack, get_args

import numpy as np

from .engine.arrays import Exact
from .engine.indices import BANZHAF, SHAPLEY, Beta, Binomial, Index
from .engine.run import Progress, Run
from .errors import InputError, TooBigError
from .exact import by_cheapest_form, exact_shares
from .games.base import Game
from .games.numbers import exact_number, shown
from .result import Result

Method = Literal["auto", "exact", "enumeration", "rounding"]

_ADVICE = {
    "auto": "Raise the memory limit.",
    "exact": "Raise the memory limit, or try rounding.",
    "enumeration": "Try the exact method.",
    "rounding": "Try a larger epsilon.",
}


class Options(TypedDict, total=False):
    """The keyword arguments that all solvers take. `shapley` describes them."""

    method: Method
    normalize: bool
    rational: bool
    epsilon: float | None
    time_limit: float | None
    memory_limit: float | str | None
    workers: int | None
    progress: Progress | None


def shapley(game: Game, **options: Unpack[Options]) -> Result:
    """Each agent's marginal contribution v(S + i) − v(S), averaged over all orders in which the agents can arrive.

    method
        ``"auto"``, ``"exact"``, ``"enumeration"`` or ``"rounding"``.
    normalize
        Divide the shares by their sum.
    rational
        Also give the shares as fractions, in ``result.fractions``.
    epsilon
        For rounding: the error allowed, as a part of the paper's w_max. The default is 0.1.
    time_limit, memory_limit
        Seconds, and bytes or a text such as ``"500MB"``. `LimitError` is raised if they allow no answer.
    workers
        Threads to use, by default one per core. The answer does not depend on it.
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
        return Binomial(Fraction(_within(p, "p", 1e-9, 1 - 1e-9)))
    if p is None and alpha is not None and beta is not None:
        return Beta(Fraction(_within(beta, "beta", 1e-3, 1e6)), Fraction(_within(alpha, "alpha", 1e-3, 1e6)))
    raise InputError("a semivalue needs either both alpha and beta, or p alone")


def _within(number: Any, what: str, least: float, most: float) -> Exact:
    exact = exact_number(number, what)
    if not least <= float(exact) <= most:
        raise InputError(f"{what} must be between {least:.10g} and {most:.10g}, not {number}")
    return exact


def _solve_with_limits(game: Game, index: Index, options: dict[str, Any]) -> Result:
    if unknown := options.keys() - Options.__optional_keys__:
        raise TypeError(f"unknown option {min(unknown)!r}; the options are {', '.join(Options.__annotations__)}")
    if not isinstance(game, Game):
        raise InputError(f"expected a game such as KnapsackGame, not {shown(game)}")
    limits = {key: options.pop(key, None) for key in ("time_limit", "memory_limit", "workers", "progress")}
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
) -> Result:
    if method not in get_args(Method):
        raise InputError(f"the method must be one of {', '.join(get_args(Method))}, not {shown(method)}")
    if epsilon is not None and method != "rounding":
        raise InputError("epsilon belongs to the rounding method; ask for that method too")
    if rational and method == "rounding":
        raise InputError(f"exact fractions cannot come from the {method} method")
    try:
        if method == "rounding":
            result = _rounding(game, index, _within(0.1 if epsilon is None else epsilon, "epsilon", 1e-12, 1e6), run)
            return _normalized(result) if normalize else result
        return _exact(game, index, "exact" if method == "auto" else method, normalize, rational, run)
    except TooBigError as error:
        raise TooBigError(f"this game is too big for the {method} method: {error}. {_ADVICE[method]}") from None


def _exact(game: Game, index: Index, method: str, normalize: bool, rational: bool, run: Run) -> Result:
    use = partial(exact_shares, game, index=index, normalize=normalize, rational=rational, run=run)
    shares = by_cheapest_form(game, use, run, enumerate_only=method == "enumeration")
    return Result(
        names=game.names,
        values=np.asarray(shares, dtype=float),
        errors=np.zeros(len(game)),
        total=game._total(run),
        index=index.name,
        method=method,
        guarantee="exact",
        normalized=normalize,
        fractions=tuple(shares) if rational else None,
    )


def _rounding(game: Game, index: Index, epsilon: Exact, run: Run) -> Result:
    rounded, shift, (least, most) = game._rounded(epsilon, index, run)
    result = _exact(rounded, index, "exact", False, False, run)
    errors = np.minimum(shift, np.maximum(most - result.values, result.values - least))
    errors += (most > 0) * 1e-10 * most.max(initial=0)
    return replace(result, errors=errors, total=game._total(run), method="rounding", guarantee="bound")


def _normalized(result: Result) -> Result:
    """Approximate shares divided by their sum, with errors that allow for the error of that sum."""
    total, doubt = result.values.sum(), result.errors.sum()
    if abs(total) <= doubt:
        raise InputError("the shares may add up to 0 within their errors, so they cannot be normalised")
    values = result.values / total
    errors = (result.errors + np.abs(values) * doubt) / (abs(total) - doubt)
    return replace(result, values=values, errors=errors, normalized=True)
