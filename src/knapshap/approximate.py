"""Shares with errors: certain ones from rounding, and confidence intervals from sampling."""

import warnings
from dataclasses import replace

import numpy as np

from .engine.arrays import Exact, part_errors
from .engine.forms import EPSILON
from .engine.indices import Index
from .engine.run import Run
from .errors import InputError, KnapshapWarning
from .exact import exact_result
from .games.base import Game
from .result import Result

_ENDINGS = {
    "effort": "sampling stopped after about a minute's work (a time limit lets it go on)",
    "time limit": "sampling stopped at the time limit",
    "interrupt": "sampling was interrupted",
}


def rounded_result(game: Game, index: Index, epsilon: Exact, normalize: bool, run: Run) -> Result:
    rounded, shift, (least, most) = game._rounded(epsilon, index, run)
    result = exact_result(rounded, index, run)
    errors = np.minimum(shift, np.maximum(most - result.values, result.values - least))
    errors += (most > 0) * 1e-10 * most.max(initial=0)
    result = replace(result, errors=errors, total=game._total(run), method="rounding", guarantee="bound")
    return _normalized(result, errors.sum()) if normalize else result


def sampled_result(
    game: Game, index: Index, tolerance: float, seed: int, normalize: bool, run: Run, effort: float = 1
) -> Result:
    """`effort` is the part of the usual minute that it may take. With less than all, wide errors bring no warning."""
    from .engine.sampling.estimate import Target, estimate

    with run.attempt(np.inf):
        bounds = game._marginal_range()
        if not len(game) or (bounds is not None and np.array_equal(*bounds)):
            return exact_result(game, index, run, normalize=normalize)  # nothing is left to chance
        total = game._total(run)
        resolution = 4 * EPSILON * abs(float(game._value([], run)))
        run.report("preparing to sample", 0)
        found = estimate(
            game._sampler(index, run),
            index,
            Target(total, game._kinds(), bounds, tolerance, normalize, effort, resolution),
            seed,
            run,
        )
    if found.ending != "tolerance" and effort == 1:
        width = found.width(normalize)
        wide = f"errors are up to {width:.2g} of the largest share" if width < np.inf else "no share is clear of 0 yet"
        warnings.warn(
            f"{_ENDINGS[found.ending]}: {wide}, and {tolerance:g} was asked for", KnapshapWarning, stacklevel=5
        )
    result = Result(
        names=game.names,
        values=found.values,
        errors=found.errors,
        total=total,
        index=index.name,
        method="sampling",
        guarantee="confidence",
        samples=found.orders,
        stopped_by=found.ending,
    )
    return _normalized(result, found.sum_error) if normalize else result


def _normalized(result: Result, sum_error: float) -> Result:
    """The shares divided by their sum, with errors that allow for the error of that sum."""
    total = result.values.sum()
    if abs(total) <= sum_error:
        raise InputError("the shares may add up to 0 within their errors, so they cannot be normalised")
    errors = part_errors(result.values, result.errors, sum_error)
    return replace(result, values=result.values / total, errors=errors, normalized=True)
