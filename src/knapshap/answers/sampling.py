"""What all sampled answers share: a game is taken apart into streams, and the estimator's outcome is reported."""

import math
import warnings
from abc import ABC, abstractmethod
from contextlib import suppress

import numpy as np

from ..engine.arrays import Floats, Ints
from ..engine.runtime.limits import SECOND
from ..engine.runtime.run import Run
from ..engine.sampling.estimate import Outcome, Part, ending_of, estimate
from ..engine.sampling.intervals import Target, within_ranges
from ..errors import ExecutorLostError, KnapshapWarning, TimeUpError, TooBigError
from ..games.base import BaseGame
from ..results.result import IntervalBasis
from .question import EXACT_WITHIN, Found, Question, total_effort

_ENDINGS = {
    "effort": "sampling stopped after about a minute's work (a time limit lets it go on)",
    "time limit": "sampling stopped at the time limit",
    "executor": "sampling stopped because the executor was lost",
    "interrupt": "sampling was interrupted",
    "rounding": "nothing is left to sample, but the values are not known more precisely",
}


class Sampler(ABC):
    """Estimates one answer's quantities, which are shares or pairs, and so are linear in the game.

    Its methods get a term of the game, and the positions in the game of that term's agents.
    """

    def __init__(self, game: BaseGame, question: Question, run: Run) -> None:
        self.game, self.question, self.run = game, question, run

    @abstractmethod
    def exact(self, term: BaseGame, agents: Ints) -> Floats:
        """The term's quantities, or `TooBigError`."""

    @abstractmethod
    def streams(self, term: BaseGame, agents: Ints) -> list[Part]:
        """The parts to sample, placed among the term's own quantities."""

    def places(self, agents: Ints) -> Ints:
        """Where the quantities of a term stand among the game's."""
        return agents

    def additive(self, amounts: Floats) -> Floats:
        """The quantities of a game in which each agent always adds this amount."""
        return amounts

    def parts(self, target: Target) -> tuple[Target, list[Part]]:
        """The target with the part of each quantity that is known, and the parts to sample for the rest.

        A sum is sampled term by term, and each term that is cheap to solve exactly is not sampled at all.
        """
        terms, parts = [term for term in self.game._sampled_terms() if term[0] and len(term[1])], []
        known, sizes = np.zeros((2, len(target.known)))
        for factor, term, agents in terms:
            values, at = self._cheap(term, agents, len(terms)), self.places(agents)
            if values is None:
                bounds = term._marginal_range()
                values = self.additive(np.zeros(len(term)) if bounds is None else bounds[0].copy())
                for part in self.streams(term, agents):
                    values[part.positions] = 0
                    parts.append(Part(part.stream, float(factor), at[part.positions]))
            known[at] += float(factor) * values
            sizes[at] += np.abs(float(factor) * values)
        errors = EXACT_WITHIN * sizes * (len(terms) > 1) * (target.bounds[0] < target.bounds[1])
        return target._replace(known=known, known_errors=errors), parts

    def _cheap(self, term: BaseGame, agents: Ints, terms: int) -> Floats | None:
        """A term's exact quantities if it is additive, or is one of several and takes only its part of the work."""
        if (bounds := term._marginal_range()) is not None and np.array_equal(*bounds):
            return self.additive(bounds[0])
        if terms > 1:
            allowance = min(term._workload().exact_allowance, (self.run.time_limit or math.inf) * SECOND / 4) / terms
            with suppress(TooBigError), self.run.attempt(allowance):
                return self.exact(term, agents)
        return None

    def found(self, target: Target, effort: float = 1) -> Found:
        """`effort` is the part of the usual minute, or of the time left, to take. With less, it never warns."""
        is_bounded = bool(np.isfinite(target.bounds).all())
        try:
            self.run.report("preparing to sample", 0)
            placed, parts = self.parts(target)
            found, samples, ending, is_proven = estimate(parts, placed, self.question.seed, effort, self.run)
        except (TimeUpError, ExecutorLostError) as stop:
            if not is_bounded:
                raise
            found, samples, ending, is_proven = _from_ranges(target, stop)
        if effort == 1 and ending != "tolerance":
            width = found.width(target)
            wide = (
                f"errors are up to {width:.2g} of the largest share" if width < np.inf else "no share is clear of 0 yet"
            )
            message = f"{_ENDINGS[ending]}: {wide}, and {target.tolerance:g} was asked for"
            warnings.warn(message, KnapshapWarning, stacklevel=8)
        ending = "effort" if ending == "rounding" else ending
        basis: IntervalBasis = "proof" if is_proven else "bounds" if is_bounded else "values seen"
        return Found(
            *found[:2], "sampling", "confidence", samples, ending, sum_error=found.sum_error, interval_basis=basis
        )


def _from_ranges(target: Target, stop: BaseException) -> Outcome:
    """The estimate from no samples at all: the middle of each range, moved to add up to the total."""
    least, most = target.bounds
    errors = (most - least) / 2
    found = within_ranges(np.append(least + errors, 0), np.append(errors, errors.sum()), target)
    return Outcome(found, 0, ending_of(stop), True)


def sampled_shares(sampler: Sampler, is_efficient: bool, effort: float = 1) -> Found:
    """A share for each agent. Efficient ones add up to the total."""
    game, question, run = sampler.game, sampler.question, sampler.run
    total, unbounded = game._total(run, total_effort(run)), np.full(len(game), np.inf)
    bounds, efficient = game._marginal_range() or (-unbounded, unbounded), float(total.value) if is_efficient else None
    target = Target(np.zeros(len(game)), bounds, efficient, total.error, question.tolerance, question.normalize)
    found = sampler.found(target, effort)
    if effort == 1 and total.error:
        best = f"{float(total.value):,.12g} is the best found, within {total.error:,.3g} of the optimum"
        warnings.warn(f"the total is not exact: {best}; the errors allow for that", KnapshapWarning, stacklevel=8)
    return found._replace(total=total)


def leaves_nothing_to_chance(game: BaseGame) -> bool:
    """Whether each agent always adds the same."""
    return not len(game) or ((bounds := game._marginal_range()) is not None and np.array_equal(*bounds))
