"""Shares from a limited number of evaluations, which are divided among the functions of a game."""

import math
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np

from ...engine.arrays import Exact, Floats, Ints
from ...engine.indices import SHAPLEY
from ...engine.runtime.run import Run
from ...engine.sampling.intervals import Target, within_ranges
from ...errors import KnapshapWarning
from ...games.base import BaseGame
from ...games.metered import Metered, PaidTerm, PlacedSum
from ..question import Found, Question, total_effort

_ENDINGS = {
    "interrupt": "sampling was interrupted",
    "time limit": "sampling stopped at the time limit",
    "effort": "sampling stopped at the memory limit",
}

_MOST_REUSED = 256
"""The most values that an estimate takes over from a table that was given up. More would add little."""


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
    from ...engine.surrogate.estimate import Estimator

    whole, open_terms = _divided(game, with_alone, run)
    with run.attempt(math.inf, 1 / (1 + len(open_terms))):
        known = solve(PlacedSum(whole, game.names)) if whole else Found(np.zeros(len(game)), np.zeros(len(game)))
    total, unbounded = game._total(run, total_effort(run)), np.full(len(game), np.inf)
    bounds = game._game._marginal_range() or (-unbounded, unbounded)
    efficient = float(total.value) if question.semivalue == SHAPLEY else None
    target = Target(known.values, bounds, efficient, total.error, question.tolerance, question.normalize, known.errors)
    # The shares and the errors of the terms so far. The last entries are for the sum of all shares.
    sums = np.zeros((2, len(game) + 1))
    sums[1, -1] = known.errors.sum() if known.sum_error is None else known.sum_error

    def with_term(term: PaidTerm, values: Floats, errors: Floats) -> Floats:
        added = sums.copy()
        added[0, term.positions] += float(term.factor) * values
        added[1, np.append(term.positions, -1)] += abs(float(term.factor)) * errors
        return added

    def is_enough(term: PaidTerm, values: Floats, errors: Floats) -> bool:
        """Shares that are all 0 are never close enough, since nothing has been found yet."""
        if term is not open_terms[-1][0] or not values.any():
            return False
        found = with_term(term, values, errors)
        return within_ranges(found[0], found[1], target).width(target) <= question.tolerance

    random, intervals = np.random.default_rng(question.seed), sum(len(term.game) for term, _ in open_terms)
    endings = [known.stopped_by or "tolerance"]
    for done, (term, count) in enumerate(open_terms):
        if "interrupt" in endings:
            raise KeyboardInterrupt
        paid, enough = term.game, partial(is_enough, term)
        first = np.vstack([np.eye(len(paid) * with_alone, len(paid), dtype=bool), paid.start_of_table(_MOST_REUSED)])
        estimator = Estimator(partial(paid.values, run=run), question.semivalue, intervals, enough, random, run)
        with run.attempt(math.inf, 1 / (len(open_terms) - done)):
            own, ending = estimator.estimate(first, count)
        if not own.errors.any():
            message = "every value that was seen is the same, so the errors cannot show what has been missed"
            warnings.warn(message, KnapshapWarning, stacklevel=7)
        sums = with_term(term, *own)
        endings.append(ending)
    ending, ledger = next((each for each in _ENDINGS if each in endings[1:]), endings[-1]), game._ledger
    if ending in _ENDINGS:
        message = f"{_ENDINGS[ending]}, after {ledger.calls:,} of the {ledger.limit:,} evaluations allowed"
        warnings.warn(message, KnapshapWarning, stacklevel=7)
    values, errors, sum_error = within_ranges(sums[0], sums[1], target)
    found = Found(values, errors, "sampling", "confidence", ledger.calls, ending, total=total, sum_error=sum_error)
    return found._replace(interval_basis="values seen")


def _divided(
    game: Metered, with_alone: bool, run: Run
) -> tuple[list[tuple[Exact, BaseGame, Ints]], list[tuple[PaidTerm, int]]]:
    """The terms whose values are all at hand, and the others with their calls.

    If every value is affordable, it was time or memory that fell short, so only tables that are done count as whole.
    """
    calls = allotted([len(term.game) for term in game._paid], game._ledger.limit, with_alone)
    is_affordable = game._calls_for_all() <= game._ledger.limit
    whole, open_terms = list(game._free), []
    for term, count in zip(game._paid, calls, strict=True):
        size = 2 ** len(term.game)
        if fewest_calls(len(term.game), False) < size and (term.game.tabulated if is_affordable else count) < size:
            open_terms.append((term, count))
        else:
            term.game.table(run)
            whole.append(term)
    return whole, open_terms
