"""Owen and Banzhaf–Owen values: the choice among the exact ways to find them."""

from fractions import Fraction

import numpy as np

from ...engine.arrays import Ints
from ...engine.enumeration.symmetry import classes_of
from ...engine.forms import EPSILON, Shares
from ...engine.runtime.run import Run
from ...games.base import BaseGame
from ..diagrams import SUMMAND_WORK, diagram_of, summands
from ..question import Found, Question
from .counting import counting_work, owen_by_counting, owen_of_top_k
from .sweeps import owen_by_sweeps, owen_fractions

_STATE_WORK = 300
"""Building a state of a voting diagram and sweeping it a few times, as its decomposition and the sweep count them."""


def union_numbers(question: Question) -> Ints:
    """Each agent's union, numbered from 0 with no gap."""
    return classes_of((label is None, at if label is None else label) for at, label in enumerate(question.unions or ()))


def exact(game: BaseGame, question: Question, run: Run) -> Found:
    """Both values are linear in the game, and agents who add nothing do not change them, so sums go term by term."""
    unions = union_numbers(question)
    if not question.rational:
        return Found.rounded(*in_floats(game, unions, question, run), question)
    values = np.full(len(game), Fraction(0))
    for factor, part, at in summands(game, run):
        with run.releasing():
            diagram = diagram_of(part, unions[at], run, question.method)
            values[at] += factor * owen_fractions(diagram, unions[at], question.semivalue, run)
    return Found.exactly(values, question)


def in_floats(game: BaseGame, unions: Ints, question: Question, run: Run) -> Shares:
    values, noise = np.zeros((2, len(game)))
    for factor, part, at in summands(game, run):
        with run.releasing():
            shares = _of_summand(part, unions[at], question, run)
        values[at] += float(factor) * shares.values
        noise[at] += abs(float(factor)) * (shares.noise + EPSILON * np.abs(shares.values))
    if (classes := game._symmetry_classes()) is not None and len(game):
        alike = classes_of(zip(classes.tolist(), unions.tolist(), strict=True))
        values = (np.bincount(alike, values) / np.bincount(alike))[alike]
    return Shares(values, float(noise.max(initial=0)))


def _of_summand(game: BaseGame, unions: Ints, question: Question, run: Run) -> Shares:
    """Top-k games without rules are counted. So is a vote with one majority, unless a diagram is less work."""
    description, index, may_count = game._describe(), question.semivalue, question.method == "exact"
    if may_count and (top := description.top_k) and top[1]:
        return owen_of_top_k(top[0].floats, top[1], unions, index, run)
    if may_count and (vote := description.vote) and len(vote.needs) == 1:
        votes, need, own = vote.votes[:, 0].copy(), int(vote.needs[0]), classes_of(unions[vote.voters].tolist())
        diagram_work = _STATE_WORK * 2 ** min(len(votes) / 2 + 2, 30) + SUMMAND_WORK * len(votes)
        if counting_work(votes, need, own, index) < diagram_work:
            run.require(9 * need, "counting its totals")
            values, pivots = np.zeros(len(game)), np.zeros(need)
            pivots[-1] = 1
            values[vote.voters], noise = owen_by_counting(votes, pivots, own, index, run)
            return Shares(values, noise)
    return owen_by_sweeps(diagram_of(game, unions, run, question.method), unions, index, run)
