"""Sampled shares, with confidence intervals."""

import warnings

import numpy as np

from ..engine.forms import EPSILON
from ..engine.indices import Index
from ..engine.runtime.run import Run
from ..errors import KnapshapWarning
from ..games.base import Game
from ..results.result import Result, normalized
from .exact import exact_result

_ENDINGS = {
    "effort": "sampling stopped after about a minute's work (a time limit lets it go on)",
    "time limit": "sampling stopped at the time limit",
    "executor": "sampling stopped because the executor was lost",
    "interrupt": "sampling was interrupted",
}


def sampled_result(
    game: Game, index: Index, tolerance: float, seed: int, normalize: bool, run: Run, effort: float = 1
) -> Result:
    """`effort` is the part of the usual minute that it may take. With less than all, wide errors bring no warning."""
    from ..engine.sampling.estimate import Target, estimate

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
            Target(total, game._symmetry_classes(), bounds, tolerance, normalize, effort, resolution),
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
    return normalized(result, found.sum_error) if normalize else result
