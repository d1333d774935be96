"""Sampled shares, with confidence intervals."""

import math
import warnings
from contextlib import suppress
from fractions import Fraction

import numpy as np

from ...engine.arrays import Floats
from ...engine.indices import SHAPLEY, Index
from ...engine.runtime.limits import SECOND
from ...engine.runtime.run import Run
from ...engine.sampling.intervals import Estimate, Part, Target, within_ranges
from ...errors import ExecutorLostError, KnapshapWarning, TimeUpError, TooBigError
from ...games.base import BaseGame
from ..question import EXACT_WITHIN, Found, Question, total_effort
from .exact import exact, exact_shares

_ENDINGS = {
    "effort": "sampling stopped after about a minute's work (a time limit lets it go on)",
    "time limit": "sampling stopped at the time limit",
    "executor": "sampling stopped because the executor was lost",
    "interrupt": "sampling was interrupted",
}

_MOST_CANCELLED = 1000
"""Exact terms whose shares are this many times their sum are added up in fractions."""


def sampled(game: BaseGame, question: Question, run: Run, effort: float = 1) -> Found:
    """`effort` is the part of the usual minute, or of the time left, that it may take. With less, it never warns."""
    from ...engine.sampling.estimate import Outcome, ending_of, estimate

    bounds, index, tolerance = game._marginal_range(), question.semivalue, question.tolerance
    if not len(game) or (bounds is not None and np.array_equal(*bounds)):
        return exact(game, question._replace(method="exact"), run)  # Nothing is left to chance.
    total = game._total(run, total_effort(run))
    ranges = bounds or (np.full(len(game), -np.inf), np.full(len(game), np.inf))
    efficient = float(total.value) if index == SHAPLEY else None
    target = Target(np.zeros(len(game)), ranges, efficient, total.error, tolerance, question.normalize)
    try:
        run.report("preparing to sample", 0)
        target, parts = _parts(game, index, target, run)
        found, samples, ending = estimate(parts, target, question.seed, effort, run)
    except (TimeUpError, ExecutorLostError) as stop:
        if bounds is None:
            raise
        found, samples, ending = Outcome(_from_ranges(target._replace(known=np.zeros(len(game)))), 0, ending_of(stop))
    if effort == 1:
        warn_of_shortfall(found.width(question.normalize), tolerance, ending)
        if total.error:
            best = f"{float(total.value):,.12g} is the best found, within {total.error:,.3g} of the optimum"
            warnings.warn(f"the total is not exact: {best}; the errors allow for that", KnapshapWarning, stacklevel=7)
    return Found(found.values, found.errors, "sampling", "confidence", samples, ending, None, total, found.sum_error)


def _parts(game: BaseGame, index: Index, target: Target, run: Run) -> tuple[Target, list[Part]]:
    """The target with the part of each share that is known, and the oracles for the rest.

    A sum is sampled term by term, and each term that is cheap to solve exactly is not sampled at all.
    """
    terms, parts, solved = game._sampled_terms(), [], []
    known, sizes = np.zeros((2, len(game)))
    for factor, term, positions in (each for each in terms if each[0]):
        if (shares := _cheap_shares(term, index, len(terms), run)) is None:
            bounds, classes = term._marginal_range(), term._symmetry_classes()
            shares = np.zeros(len(term)) if bounds is None else bounds[0].copy()
            for oracle in term._oracles(index, target.tolerance, run):
                own, shares[oracle.positions] = oracle.positions, 0
                parts.append(Part(oracle, float(factor), positions[own], own if classes is None else classes[own]))
        else:
            solved.append((factor, term, positions))
        known[positions] += float(factor) * shares
        sizes[positions] += np.abs(float(factor) * shares)
    if not parts and sizes.max() > _MOST_CANCELLED * np.abs(known).max():
        whole = np.full(len(game), Fraction(0))
        for factor, term, positions in solved:
            whole[positions] += factor * np.array(exact_shares(term, index, run, rational=True), object)
        return target._replace(known=whole.astype(float)), parts
    known_errors = EXACT_WITHIN * sizes * (len(terms) > 1) * (target.bounds[0] < target.bounds[1])
    return target._replace(known=known, known_errors=known_errors), parts


def _cheap_shares(term: BaseGame, index: Index, terms: int, run: Run) -> Floats | None:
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


def warn_of_shortfall(width: float, tolerance: float, ending: str) -> None:
    """Say why sampling ended, if its widest error, as a part of the largest share, is still above the tolerance."""
    if ending != "tolerance":
        wide = f"errors are up to {width:.2g} of the largest share" if width < np.inf else "no share is clear of 0 yet"
        warnings.warn(f"{_ENDINGS[ending]}: {wide}, and {tolerance:g} was asked for", KnapshapWarning, stacklevel=8)
