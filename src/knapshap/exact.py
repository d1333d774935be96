"""Exact shares: from the game's own form, or by enumeration where that is cheaper."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import TypeVar

import numpy as np

from .engine.arrays import Floats
from .engine.forms import Form
from .engine.indices import Index
from .engine.run import Run
from .errors import TooBigError
from .games.base import Game

_Answer = TypeVar("_Answer")
_EXACT_WITHIN = 1e-10
_SMALLEST = 1e-280
"""Shares below this are about to lose digits to underflow."""

Forms = Callable[[Run, bool], Form]


def by_cheapest_form(
    game: Game, use: Callable[[Forms], _Answer], run: Run, allowance: float = math.inf, enumerate_only: bool = False
) -> _Answer:
    """Let `use` work on the game's own form, for as long as enumeration would take; then on the enumeration."""
    enumeration = game._enumeration_work()
    if not enumerate_only:
        try:
            with run.attempt(min(allowance, enumeration)):
                return use(game._form)
        except TooBigError:
            if enumeration > allowance or enumeration == math.inf:
                raise
    with run.attempt(allowance):
        return use(game._enumerated)


def exact_shares(game: Game, forms: Forms, index: Index, rational: bool, run: Run) -> Floats | list[Fraction]:
    """Floats, unless fractions are asked for or rounding would spoil the floats.

    That happens when all shares are tiny beside the values they are differences of: among 200 equal agents of whom
    one fits, each has a Banzhaf value of 2^−199.
    """
    if not rational:
        with run.attempt(run.allowance):
            values, noise = forms(run, False).floats(index, run)
        largest = np.abs(values).max(initial=0)
        if largest > _SMALLEST and noise <= _EXACT_WITHIN * largest:
            return tidy(game, np.where(np.abs(values) <= noise, 0, values) if noise else values)
    return forms(run, True).fractions(index, run)


def tidy(game: Game, values: Floats) -> Floats:
    """Give interchangeable agents the same share to the last bit, and keep each share within its possible range."""
    kinds = game._kinds()
    if kinds is not None and len(kinds):
        sample = np.empty(kinds.max() + 1)
        sample[kinds] = values
        values = (sample + np.bincount(kinds, values - sample[kinds]) / np.bincount(kinds))[kinds]
    bounds = game._marginal_range()
    return values if bounds is None else np.clip(values, *bounds)
