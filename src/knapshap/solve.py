"""The public solvers. They pick a method from what the game offers."""

from functools import partial
from typing import Any, Literal, TypedDict, Unpack, get_args

import numpy as np

from .engine.indices import BANZHAF, SHAPLEY, Index
from .engine.run import Progress, Run
from .errors import InputError, TooBigError
from .exact import by_cheapest_form, exact_shares
from .games.base import Game
from .games.numbers import shown
from .result import Result

Method = Literal["auto", "exact", "enumeration"]


class Options(TypedDict, total=False):
    """The keyword arguments that all solvers take. `shapley` describes them."""

    method: Method
    normalize: bool
    rational: bool
    time_limit: float | None
    memory_limit: float | str | None
    workers: int | None
    progress: Progress | None


def shapley(game: Game, **options: Unpack[Options]) -> Result:
    """Each agent's marginal contribution v(S + i) − v(S), averaged over all orders in which the agents can arrive.

    method
        ``"auto"``, ``"exact"`` or ``"enumeration"``.
    normalize
        Divide the shares by their sum.
    rational
        Also give the shares as fractions, in ``result.fractions``.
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


def _solve_with_limits(game: Game, index: Index, options: dict[str, Any]) -> Result:
    if unknown := options.keys() - Options.__optional_keys__:
        raise TypeError(f"unknown option {min(unknown)!r}; the options are {', '.join(Options.__annotations__)}")
    if not isinstance(game, Game):
        raise InputError(f"expected a game such as KnapsackGame, not {shown(game)}")
    limits = {key: options.pop(key, None) for key in ("time_limit", "memory_limit", "workers", "progress")}
    with Run(**limits) as run:
        return solve(game, index, run, **options)


def solve(
    game: Game, index: Index, run: Run, *, method: Method = "auto", normalize: bool = False, rational: bool = False
) -> Result:
    if method not in get_args(Method):
        raise InputError(f"the method must be one of {', '.join(get_args(Method))}, not {shown(method)}")
    method = "exact" if method == "auto" else method
    use = partial(exact_shares, game, index=index, rational=rational, run=run)
    try:
        shares: Any = by_cheapest_form(game, use, run, enumerate_only=method == "enumeration")
    except TooBigError as error:
        advice = "Try the exact method" if method == "enumeration" else "Raise the memory limit, or round the costs"
        raise TooBigError(f"this game is too big for the {method} method: {error}. {advice}.") from None
    if normalize:
        total = sum(shares)
        if not total:
            raise InputError("the shares add up to 0, so they cannot be normalised")
        shares = [share / total for share in shares]
    return Result(
        names=game.names,
        values=np.array(shares, dtype=float),
        errors=np.zeros(len(game)),
        total=game._total(run),
        index=index.name,
        method=method,
        guarantee="exact",
        normalized=normalize,
        fractions=tuple(shares) if rational else None,
    )
