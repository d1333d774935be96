"""Exact shares: from the game's own form, or by enumeration where that is cheaper."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any, TypeVar

import numpy as np

from .engine.arrays import Floats
from .engine.forms import Form
from .engine.indices import Index
from .engine.kinds import by_kinds, few_kinds
from .engine.limits import SECOND
from .engine.run import Run
from .errors import InputError, TooBigError
from .games.base import Game
from .result import Result

_Answer = TypeVar("_Answer")
_EXACT_WITHIN = 1e-10
_SMALLEST = 1e-280
"""Shares below this are about to lose digits to underflow."""
_LONGEST_STAND_IN = 200 * SECOND
"""The longest enumeration that is started without being asked for."""

Forms = Callable[[Run, bool], Form]


def exact_result(
    game: Game,
    index: Index,
    run: Run,
    *,
    method: str = "exact",
    normalize: bool = False,
    rational: bool = False,
    allowance: float = math.inf,
) -> Result:
    use = partial(_shares, game, index=index, normalize=normalize, rational=rational, run=run)
    shares = by_cheapest_form(game, use, run, allowance, enumerate_only=method == "enumeration")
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


def by_cheapest_form(
    game: Game, use: Callable[[Forms], _Answer], run: Run, allowance: float = math.inf, enumerate_only: bool = False
) -> _Answer:
    """Let `use` work on the game's own form, for half as long as enumeration would take; then on the enumeration."""
    if not (enumerate_only or game._few):
        enumeration = game._enumeration_work()
        try:
            with run.attempt(min(allowance, enumeration / 2)):
                return use(game._form)
        except TooBigError:
            if enumeration > min(allowance, _LONGEST_STAND_IN):
                raise
    with run.attempt(allowance):
        return use(game._enumerated)


def _shares(game: Game, forms: Forms, index: Index, normalize: bool, rational: bool, run: Run) -> Any:
    """An array of floats; or a list of fractions, if they are asked for or rounding would spoil the floats.

    That happens when all shares are tiny beside the values they are differences of: among 200 equal agents of whom
    one fits, each has a Banzhaf value of 2^−199.
    """
    if not rational:
        with run.attempt(run.allowance):
            values, noise = forms(run, False).floats(index, run)
        largest = np.maximum.reduce(np.abs(values), initial=0)
        if normalize:  # the sum has the noise of all the shares, and cancels if their signs differ
            largest = min(largest, abs(values.sum()) / math.sqrt(len(values) or 1))
        if largest > _SMALLEST and noise <= _EXACT_WITHIN * largest:
            values = _tidy(game, values) if noise else values
            return values / values.sum() if normalize else values
    shares = _fractions(game, forms, index, run)
    total = sum(shares) if normalize else 1
    if not total:
        raise InputError("the shares add up to 0, so they cannot be normalised")
    return [share / total for share in shares] if normalize else shares


def _fractions(game: Game, forms: Forms, index: Index, run: Run) -> list[Fraction]:
    kinds = game._kinds() if forms == game._form and not game._closed_form else None
    if kinds is not None and few_kinds(kinds):
        shares = by_kinds(kinds, lambda members: game._value(members, run), run).fractions(index, run)
        return [shares[kind] for kind in kinds]
    return forms(run, True).fractions(index, run)


def _tidy(game: Game, values: Floats) -> Floats:
    """Give interchangeable agents the same share to the last bit, and keep each share within its possible range."""
    kinds = None if game._closed_form else game._kinds()
    if kinds is not None and len(counts := np.bincount(kinds)) < len(kinds):
        sample = np.empty(len(counts))
        sample[kinds] = values
        values = (sample + np.bincount(kinds, values - sample[kinds]) / counts)[kinds]
    bounds = game._marginal_range()
    return values if bounds is None else np.minimum(np.maximum(values, bounds[0]), bounds[1])
