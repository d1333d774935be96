"""Shares from a limited number of evaluations, which are divided among the functions of a game."""

import math
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np

from ...engine.arrays import Flags, Floats, Ints, part_errors
from ...engine.runtime.run import Run
from ...errors import KnapshapWarning
from ...games.base import BaseGame
from ...games.metered import Metered, Paid, Placed
from ..question import EXACT_WITHIN, Found, Question

_ENDINGS = {"time limit": "sampling stopped at the time limit", "interrupt": "sampling was interrupted"}


def fewest_calls(agents: int, with_alone: bool) -> int:
    """Two more than the agents: one more than determines an additive game, which leaves one to judge the errors by."""
    return int(min(agents + 2 + agents * with_alone, 2**agents))


def allotted(sizes: list[int], limit: int, with_alone: bool) -> list[int]:
    """The calls for functions of so many agents. Each has its least, and the rest goes by size until it has all."""
    calls = [fewest_calls(size, with_alone) for size in sizes]
    spare, agents = limit - sum(calls), sum(sizes)
    for at in sorted(range(len(sizes)), key=sizes.__getitem__):
        more = min(spare * sizes[at] // (agents or 1), 2 ** sizes[at] - calls[at])
        calls[at], spare, agents = calls[at] + more, spare - more, agents - sizes[at]
    return calls


def estimated(
    game: Metered, question: Question, run: Run, with_alone: bool, solve: Callable[[BaseGame], Found]
) -> Found:
    """`solve` gives the shares of the terms that are free or fully paid for.

    With `with_alone`, the coalitions of one agent are among those valued, so that they are at hand later.
    """
    from ...engine.surrogate.estimate import Estimate, Estimator

    calls = allotted([len(term.game) for term in game._paid], game._ledger.limit, with_alone)
    largest = max(len(term.game) for term in game._paid)
    is_cut_short = all(count == 2 ** len(term.game) for term, count in zip(game._paid, calls, strict=True))
    whole, open_terms = list(game._free), []
    for term, count in zip(game._paid, calls, strict=True):
        if count < 2 ** len(term.game) or (is_cut_short and len(term.game) == largest > 2):
            open_terms.append((term, count))
        else:
            term.game.table(run)
            whole.append(term)
    with run.attempt(math.inf, 1 / (1 + len(open_terms))):
        known = solve(Placed(whole, game.names)) if whole else Found(*np.zeros((2, len(game))))
    sum_error = known.errors.sum() if known.sum_error is None else known.sum_error
    found, endings = Estimate(known.values, np.append(known.errors, sum_error)), [known.stopped_by]

    def added(factor: float, at: Ints, own: Estimate) -> Estimate:
        values, errors = found.values.copy(), found.errors.copy()
        values[at] += factor * own.values
        errors[np.append(at, -1)] += abs(factor) * own.errors
        return Estimate(values, errors)

    def is_enough(factor: float, at: Ints, is_last: bool, own: Estimate) -> bool:
        return is_last and _is_within_tolerance(*added(factor, at, own), question)

    random, intervals = np.random.default_rng(question.seed), sum(len(term.game) for term, _ in open_terms)
    for done, ((factor, paid, at), count) in enumerate(open_terms):
        if "interrupt" in endings:
            raise KeyboardInterrupt
        enough = partial(is_enough, float(factor), at, done + 1 == len(open_terms))
        estimator = Estimator(partial(_floats, paid, run), question.semivalue, intervals, enough, random, run)
        with run.attempt(math.inf, 1 / (len(open_terms) - done)):
            own, ending = estimator.estimate(np.eye(len(paid) * with_alone, len(paid), dtype=bool), count)
        found = added(float(factor), at, own)
        endings.append(ending)
    ending = next((each for each in ("interrupt", "time limit") if each in endings), endings[-1] or "evaluations")
    if ending in _ENDINGS:
        message = f"{_ENDINGS[ending]}, after {game._ledger.calls:,} of the {game._ledger.limit:,} evaluations allowed"
        warnings.warn(message, KnapshapWarning, stacklevel=7)
    errors = found.errors[:-1] + EXACT_WITHIN * np.abs(found.values).max() * (found.errors[:-1] > 0)
    samples, sum_error = game._ledger.calls, float(found.errors[-1])
    return Found(
        found.values,
        errors,
        "sampling",
        "confidence",
        samples,
        ending,
        sum_error=sum_error,
        interval_basis="values seen",
    )


def _floats(game: Paid, run: Run, coalitions: Flags) -> "map[float]":
    return map(float, game._values(coalitions, run))


def _is_within_tolerance(values: Floats, errors: Floats, question: Question) -> bool:
    """`errors` ends with that of the sum. Shares that are all 0 are never close enough, as nothing has been found."""
    errors, sum_error, total = errors[:-1], errors[-1], abs(values.sum())
    if question.normalize:
        if total <= sum_error:
            return False
        errors = total * part_errors(values, errors, sum_error)
    return bool(errors.max() < question.tolerance * np.abs(values).max())
