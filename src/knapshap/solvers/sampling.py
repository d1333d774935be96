"""Sampled shares, with confidence intervals."""

import math
import warnings
from contextlib import suppress

import numpy as np

from ..engine.arrays import Floats
from ..engine.indices import SHAPLEY, Index
from ..engine.runtime.limits import SECOND
from ..engine.runtime.run import Run
from ..engine.sampling.intervals import Estimate, Part, Target, within_ranges
from ..errors import ExecutorLostError, KnapshapWarning, TimeUpError, TooBigError
from ..games.base import Game
from ..results.result import Result, normalized
from .exact import exact_result, exact_shares

_ENDINGS = {
    "effort": "sampling stopped after about a minute's work (a time limit lets it go on)",
    "time limit": "sampling stopped at the time limit",
    "executor": "sampling stopped because the executor was lost",
    "interrupt": "sampling was interrupted",
}

_TOTAL_WORK = 10 * SECOND
"""The work that the search for v(N) may take, which is a tenth of what sampling may."""


def total_effort(run: Run) -> float:
    """The work that a sampled result spends on v(N) and its selection before it settles for bounds."""
    return _TOTAL_WORK if run.time_limit is None else run.time_limit * SECOND / 8


def sampled_result(
    game: Game, index: Index, tolerance: float, seed: int, normalize: bool, run: Run, effort: float = 1
) -> Result:
    """`effort` is the part of the usual minute that it may take. With less than all, wide errors bring no warning."""
    from ..engine.sampling.estimate import Outcome, ending_of, estimate

    with run.attempt(math.inf):
        bounds = game._marginal_range()
        if not len(game) or (bounds is not None and np.array_equal(*bounds)):
            return exact_result(game, index, run, normalize=normalize)  # Nothing is left to chance.
        total, total_error = game._total(run, total_effort(run))
        ranges = bounds or (np.full(len(game), -np.inf), np.full(len(game), np.inf))
        target = Target(
            np.zeros(len(game)), ranges, total if index == SHAPLEY else None, total_error, tolerance, normalize
        )
        try:
            run.report("preparing to sample", 0)
            known, parts = _parts(game, index, tolerance, run)
            found, samples, ending = estimate(parts, target._replace(known=known), seed, effort, run)
        except (TimeUpError, ExecutorLostError) as stop:
            if bounds is None:
                raise
            found, samples, ending = Outcome(_from_ranges(target), 0, ending_of(stop))
    if effort == 1:
        _warn_of_shortfalls(found.width(normalize), tolerance, ending, total, total_error)
    result = Result(
        names=game.names,
        values=found.values,
        errors=found.errors,
        total=total,
        total_error=total_error,
        index=index.name,
        method="sampling",
        guarantee="confidence",
        samples=samples,
        stopped_by=ending,
    )
    return normalized(result, found.sum_error) if normalize else result


def _parts(game: Game, index: Index, tolerance: float, run: Run) -> tuple[Floats, list[Part]]:
    """The part of each share that is known, and the oracles for the rest.

    A sum is sampled term by term, and each term that is cheap to solve exactly is not sampled at all.
    """
    terms = game._sampled_terms()
    known, parts = np.zeros(len(game)), []
    for factor, term, positions in terms:
        if (shares := _cheap_shares(term, index, len(terms), run)) is None and factor:
            bounds, classes = term._marginal_range(), term._symmetry_classes()
            shares = np.zeros(len(term)) if bounds is None else bounds[0].copy()
            for oracle in term._oracles(index, tolerance, run):
                own, shares[oracle.positions] = oracle.positions, 0
                parts.append(Part(oracle, float(factor), positions[own], own if classes is None else classes[own]))
        known[positions] += 0 if shares is None else float(factor) * shares
    return known, parts


def _cheap_shares(term: Game, index: Index, terms: int, run: Run) -> Floats | None:
    """A term's exact shares if they are certain, or if it is one of several and takes only its part of the work."""
    bounds = term._marginal_range()
    if not len(term) or (bounds is not None and np.array_equal(*bounds)):
        return np.zeros(0) if bounds is None else bounds[0]
    if terms > 1:
        allowance = min(term._workload().exact_allowance, (run.time_limit or math.inf) * SECOND / 4) / terms
        with suppress(TooBigError), run.attempt(allowance):
            return np.asarray(exact_shares(term, index, run), dtype=float)
    return None


def _from_ranges(target: Target) -> Estimate:
    """The estimate from no samples at all: the middle of each agent's range, moved to add up to the total."""
    least, most = target.bounds
    errors = (most - least) / 2
    return within_ranges(np.append(least + errors, 0), np.append(errors, errors.sum()), target)


def shortfall_message(width: float, tolerance: float, ending: str) -> str:
    """Say why sampling ended while its widest error, as a part of the largest share, was above the tolerance."""
    wide = f"errors are up to {width:.2g} of the largest share" if width < np.inf else "no share is clear of 0 yet"
    return f"{_ENDINGS[ending]}: {wide}, and {tolerance:g} was asked for"


def _warn_of_shortfalls(width: float, tolerance: float, ending: str, total: float, total_error: float) -> None:
    if ending != "tolerance":
        warnings.warn(shortfall_message(width, tolerance, ending), KnapshapWarning, stacklevel=6)
    if total_error:
        message = f"the total is not exact: {total:,.12g} is the best found, within {total_error:,.3g} of the optimum"
        warnings.warn(f"{message}; the errors allow for that", KnapshapWarning, stacklevel=6)
