"""Owen and Banzhaf–Owen values: the choice among the exact ways to find them, and samples for any game."""

from fractions import Fraction
from functools import partial

import numpy as np

from ...engine.arrays import Flags, Floats, Ints
from ...engine.enumeration.symmetry import classes_of
from ...engine.forms import EPSILON, Shares
from ...engine.runtime.run import Run
from ...games.base import BaseGame
from ..averages import Evaluator, Sampler, averages
from ..diagrams import SUMMAND_WORK, diagram_of, summands
from ..question import Found, Question, total_effort
from .counting import counting_work, owen_by_counting, owen_of_top_k
from .sweeps import owen_by_sweeps, owen_fractions

_STATE_WORK = 300
"""Building a state of a voting diagram and sweeping it a few times, as its decomposition and the sweep count them."""


def _union_numbers(question: Question) -> Ints:
    """Each agent's union, numbered from 0 with no gap."""
    return classes_of((label is None, at if label is None else label) for at, label in enumerate(question.unions or ()))


def exact(game: BaseGame, question: Question, run: Run) -> Found:
    """Both values are linear in the game, and agents who add nothing do not change them, so sums go term by term."""
    unions, noise = _union_numbers(question), np.zeros(len(game))
    values = np.full(len(game), Fraction(0) if question.rational else 0.0)
    for factor, part, at in summands(game, run):
        with run.releasing():
            if question.rational:
                diagram = diagram_of(part, unions[at], run, question.method)
                values[at] += factor * owen_fractions(diagram, unions[at], question.semivalue, run)
            else:
                shares = _of_summand(part, unions[at], question, run)
                values[at] += float(factor) * shares.values
                noise[at] += abs(float(factor)) * (shares.noise + EPSILON * np.abs(shares.values))
    if question.rational:
        return Found.exactly(values, question)
    if (classes := game._symmetry_classes()) is not None and len(game):
        alike = classes_of(zip(classes.tolist(), unions.tolist(), strict=True))
        values = (np.bincount(alike, values) / np.bincount(alike))[alike]
    return Found.rounded(values, float(noise.max(initial=0)), question)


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


def sampled(game: BaseGame, question: Question, run: Run) -> Found:
    """Each sample has a marginal contribution of every agent."""
    if not len(game):
        return exact(game, question._replace(method="exact"), run)
    bounds, total = game._marginal_range(), game._total(run, total_effort(run))
    draw = partial(_by_orders if question.semivalue.point is None else _by_halves, _union_numbers(question))
    sampler = Sampler(draw, 2 * len(game) + 2, None if bounds is None else bounds[1] - bounds[0])
    return averages(game, sampler, question, run)._replace(total=total)


def _by_orders(unions: Ints, values: Evaluator, random: np.random.Generator, samples: int) -> Floats:
    """The mean of a random order that keeps the unions together, and of its reverse."""
    agents = len(unions)
    keys = random.random((samples, agents)), random.random((samples, unions.max() + 1))[:, unions]
    ranks = np.lexsort(keys).argsort(axis=1)
    ranks, sizes = np.vstack([ranks, agents - 1 - ranks]), np.arange(agents + 1)
    prefixes = values.in_batches(agents + 1, lambda part: ranks[:, None] < sizes[part, None], len(ranks))
    marginals = np.take_along_axis(np.diff(prefixes), ranks, axis=1)
    return np.asarray(marginals[:samples] + marginals[samples:]) / 2


def _by_halves(unions: Ints, values: Evaluator, random: np.random.Generator, samples: int) -> Floats:
    """Each other union is present with chance 1/2, and so is each member of the agent's own."""
    agents, count = len(unions), unions.max() + 1
    whole, alone = (random.random((samples, count)) < 0.5)[:, unions], random.random((samples, agents)) < 0.5
    # First comes one coalition for each union, and then for each agent that of its union with the agent switched.
    split, switched = np.append(np.arange(count), unions), np.append(np.full(count, -1), np.arange(agents))

    def coalitions(part: slice) -> Flags:
        rows = np.where(split[part, None] == unions, alone[:, None], whole[:, None])
        return np.asarray(rows ^ (switched[part, None] == np.arange(agents)))

    found = values.in_batches(count + agents, coalitions, samples)
    return np.asarray(np.where(alone, -1, 1) * (found[:, count:] - found[:, unions]))
