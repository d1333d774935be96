"""Samples of Owen and Banzhaf–Owen values, for any game."""

from functools import partial

import numpy as np

from ...engine.arrays import Flags, Floats, Ints
from ...engine.runtime.run import Run
from ...games.base import BaseGame
from ..averages import Evaluator, Sampler, averages
from ..question import Found, Question, total_effort
from .values import exact, union_numbers


def sampled(game: BaseGame, question: Question, run: Run) -> Found:
    """Each sample has a marginal contribution of every agent."""
    if not len(game):
        return exact(game, question._replace(method="exact"), run)
    bounds, total = game._marginal_range(), game._total(run, total_effort(run))
    draw = partial(_by_orders if question.semivalue.point is None else _by_halves, union_numbers(question))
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
