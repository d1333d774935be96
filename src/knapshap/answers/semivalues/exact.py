"""Exact shares, from the game's own form or by enumeration, and bounds from the exact shares of a rounded game."""

import math
from fractions import Fraction
from functools import partial

import numpy as np

from ...engine.arrays import Floats
from ...engine.enumeration.symmetry import few_classes, totals_by_class
from ...engine.indices import Index
from ...engine.runtime.run import Run
from ...errors import InputError
from ...games.base import BaseGame
from ...games.choosing import FormMaker, by_cheapest_form
from ...inputs.numbers import exact_number
from ..question import EXACT_WITHIN, Found, Question

SMALLEST = 1e-280
"""Shares and chances below this are about to lose digits to underflow."""


def exact(game: BaseGame, question: Question, run: Run) -> Found:
    shares = exact_shares(game, question.semivalue, run, question.method, question.normalize, question.rational)
    return Found.exactly(shares, question, normalized=question.normalize)


def exact_shares(
    game: BaseGame, index: Index, run: Run, method: str = "exact", normalize: bool = False, rational: bool = False
) -> Floats | list[Fraction]:
    """The exact shares, within the work that the run allows. `method` is ``exact`` or ``enumeration``."""
    use = partial(_shares, game, index=index, normalize=normalize, rational=rational, run=run)
    return by_cheapest_form(game, use, run, enumerate_only=method == "enumeration")


def _shares(
    game: BaseGame, make_form: FormMaker, index: Index, normalize: bool, rational: bool, run: Run
) -> Floats | list[Fraction]:
    """The shares as floats, or as fractions if those are asked for or rounding would spoil the floats.

    Rounding spoils them when all shares are tiny beside the values that they are differences of. For example, among
    200 equal agents of whom one fits, each has a Banzhaf value of 2^−199.
    """
    if not rational:
        with run.attempt(run.allowance):
            values, noise = make_form(run, False).floats(index, run)
        largest = np.maximum.reduce(np.abs(values), initial=0)
        if normalize:  # The sum carries the noise of all the shares, and is small if their signs differ.
            largest = min(largest, abs(values.sum()) / math.sqrt(len(values) or 1))
        if largest > SMALLEST and noise <= EXACT_WITHIN * largest:
            values = _without_visible_noise(game, values, EXACT_WITHIN * largest) if noise else values
            return values / values.sum() if normalize else values
    shares = _fractions(game, make_form, index, run)
    total = sum(shares) if normalize else 1
    if not total:
        raise InputError("the shares add up to 0, so they cannot be normalised")
    return [share / total for share in shares] if normalize else shares


def _fractions(game: BaseGame, make_form: FormMaker, index: Index, run: Run) -> list[Fraction]:
    classes = game._symmetry_classes() if make_form == game._form and not game._workload().has_formula else None
    if classes is not None and few_classes(classes):
        shares = totals_by_class(classes, lambda members: game._value(members, run), run).fractions(index, run)
        return [shares[label] for label in classes]
    return make_form(run, True).fractions(index, run)


def _without_visible_noise(game: BaseGame, values: Floats, most: float) -> Floats:
    """Give interchangeable agents equal shares to the last bit, and move shares into their ranges by at most `most`."""
    classes = None if game._workload().has_formula else game._symmetry_classes()
    if classes is not None and len(counts := np.bincount(classes)) < len(classes):
        one_of_each = np.empty(len(counts))
        one_of_each[classes] = values
        values = (one_of_each + np.bincount(classes, values - one_of_each[classes]) / counts)[classes]
    if (bounds := game._marginal_range()) is None:
        return values
    clipped = np.minimum(np.maximum(values, bounds[0]), bounds[1])
    return np.where(np.abs(clipped - values) <= most, clipped, values)


def rounded(game: BaseGame, question: Question, run: Run) -> Found:
    """The paper's Theorem 3. Each error is the smaller of the theorem's bound and the agent's own range."""
    if (rounding := game._describe().rounded) is None:
        raise InputError(f"the rounding method is for knapsack games, not for a {type(game).__name__}")
    easier, shifts, least, most = rounding(exact_number(question.epsilon, "epsilon"), question.semivalue, run)
    values = np.asarray(exact_shares(easier, question.semivalue, run), dtype=float)
    errors = np.minimum(shifts, np.maximum(most - values, values - least))
    sizes = np.maximum(np.abs(least), np.abs(most))
    errors += (sizes > 0) * EXACT_WITHIN * np.where(np.isfinite(sizes), sizes, np.abs(values)).max(initial=0)
    return Found(values, errors, "rounding", "bound")
