"""The choice among the ways to find a power index."""

from contextlib import suppress
from fractions import Fraction
from typing import Any, cast, get_args

import numpy as np

from ...engine.diagrams.diagram import sweep_work
from ...engine.forms import EPSILON
from ...engine.indices import BANZHAF, QUADRATURE_ERROR, SHAPLEY
from ...engine.runtime.limits import PYTHON_PACE, SECOND
from ...engine.runtime.run import Run
from ...errors import InputError, TooBigError
from ...games.base import BaseGame
from ...games.choosing import FormMaker, by_cheapest_form
from ...games.description import Vote
from ...games.simple.outcomes import outcomes
from ...games.voting.states import needs_diagram
from ..diagrams import diagram_of
from ..question import EXACT_WITHIN, Found, Question
from ..semivalues.exact import SMALLEST, exact_shares
from .counts import MOST_LAYERS, Counted, from_diagram, from_outcomes

_FEW_VOTERS = 32
"""Up to here a game may be enumerated, whose curves round p to nine digits. A vote's diagram is small at this size."""

_QUICK_WORK = SECOND / 2
"""Within this much work, coalitions are counted by weight without a look at the diagram."""


def exact(game: BaseGame, question: Question, run: Run) -> Found:
    name, asked, rational = cast(Counted, question.name), f"the {question.name} index", question.rational
    listed = None if game._describe().is_simple else outcomes(game, asked, run)
    if not game._total(run).value:
        raise InputError(f"{asked} is not defined when {'every' if game._value([], run) else 'no'} coalition wins")
    if name not in get_args(Counted):
        shares = exact_shares(game, BANZHAF, run, question.method, rational=rational)
        swings = np.array(shares, object if rational else float)
        if question.name == "rae":
            return Found.exactly((1 + swings) / 2, question)
        chance = _chance_of(question.name == "coleman-prevent", game, question, run)
        return Found.exactly(swings / (2 * chance), question)
    if question.method == "enumeration" or (sums := _of_ordered_vote(game, name, rational, run)) is None:
        sums = from_outcomes(listed or outcomes(game, asked, run), name, rational, run)
        question = question._replace(method="enumeration")
    return Found.exactly(sums / sums.sum(), question)


def _of_ordered_vote(game: BaseGame, name: Counted, rational: bool, run: Run) -> Any:
    """The sums of a weighted vote whose majorities all rank the voters alike, or None for any other game."""
    if (vote := game._describe().vote) is None or (found := _voters_sums(vote, name, rational, run)) is None:
        return None
    sums, classes = np.full(len(game), Fraction(0) if rational else 0.0), game._symmetry_classes()
    sums[vote.voters] = found
    if rational or classes is None:
        return sums
    return (np.bincount(classes, np.maximum(sums, 0)) / np.bincount(classes))[classes]


def _voters_sums(vote: Vote, name: Counted, rational: bool, run: Run) -> Any:
    """Counting by weight is far quicker for each total, but a diagram has only the totals that can occur."""
    if name != "public-good" or rational or len(vote.needs) > 1 or vote.votes.dtype == object:
        return _by_diagram(vote, name, rational, run)
    from .by_weight import minimal_coalitions, work_by_weight

    votes, need = vote.votes[:, 0], int(vote.needs[0])
    if (work := work_by_weight(votes, need)) > _QUICK_WORK:
        with suppress(TooBigError), run.attempt(min(run.allowance, work / 4)):
            return _by_diagram(vote, name, rational, run)
    with suppress(TooBigError), run.attempt(run.allowance):
        return minimal_coalitions(votes, need, run)
    return _by_diagram(vote, name, rational, run)


def _by_diagram(vote: Vote, name: Counted, rational: bool, run: Run) -> Any:
    """Counts that could overflow a float are kept whole. Only the public good index can afford that."""
    is_long = len(vote.voters) > MOST_LAYERS and not rational
    if is_long and name != "public-good":
        return None
    diagram = needs_diagram(vote.votes, vote.needs, run)
    if (np.diff(vote.votes[diagram.order], axis=0) > 0).any():
        return None
    sums = from_diagram(diagram, name, rational or is_long, run)
    return (np.array(sums) / max(sums)).astype(float) if is_long else sums


def _chance_of(winning: bool, game: BaseGame, question: Question, run: Run) -> float | Fraction:
    """The part of all coalitions that win, or that lose.

    The chance of winning rises from 0 to 1 with p, and its slope is the sum of all agents' m(p). So the area under that
    sum is the chance of winning below p = 1/2, and of losing above. If rounding would spoil it, it is counted exactly.
    """
    nodes, weights = SHAPLEY.rule(len(game))

    def area(make_form: FormMaker) -> tuple[float, float]:
        marginals, noise = make_form(run, False).curves(nodes / 2 if winning else 1 - nodes / 2, run)
        slopes = marginals.sum(axis=0)
        error = len(game) * (noise @ weights + QUADRATURE_ERROR) + 8 * EPSILON * slopes @ np.sqrt(weights)
        return float(slopes @ weights) / 2, float(error) / 2

    may_round = len(game) > _FEW_VOTERS and not question.rational and question.method == "exact"
    if may_round and (found := by_cheapest_form(game, area, run))[1] <= EXACT_WITHIN * found[0]:
        return found[0]
    diagram = diagram_of(game, None, run, question.method)
    run.spend(PYTHON_PACE * sweep_work(diagram.states, 1))
    wins = np.zeros(diagram.widths[-1], object)
    for later in range(diagram.agents):
        run.check()
        skip, take, gains = diagram.arcs(diagram.agents - 1 - later)
        wins = wins[skip] + wins[take] + gains.astype(object) * 2**later
    part = Fraction(wins[0] * diagram.unit, 2 ** len(game))
    if (chance := part if winning else 1 - part) < SMALLEST and not question.rational:
        raise TooBigError("one of its outcomes is too rare for floating point")
    return chance if question.rational else float(chance)
