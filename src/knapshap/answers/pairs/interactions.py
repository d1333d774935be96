"""Interactions: the choice among the exact ways to find them."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from ...engine.arrays import Ints
from ...engine.diagrams.diagram import Arcs, Diagram
from ...engine.diagrams.grouping import contracted
from ...engine.forms import EPSILON, Shares
from ...engine.indices import Index
from ...engine.runtime.run import Run
from ...games.base import BaseGame
from ...games.voting.distribution import voting_form
from ...results.interactions import Interactions
from ...results.result import Result
from ..diagrams import diagram_of, summands
from ..question import Found, Question
from .sweeps import pairs_by_sweeps

_PAIR_BYTES = 48
"""The matrix, its errors and the copies made while it is put together: six floats for each pair."""


def exact(game: BaseGame, question: Question, run: Run) -> Result:
    """The index is linear in the game, so sums go term by term."""
    scale = scale_of(question, run)
    if not question.rational:
        return with_pairs(question, Found.rounded(*in_floats(game, question, run), question, scale))
    values = np.full((len(game), len(game)), Fraction(0))
    for factor, part, at in summands(game, run):
        if len(part) > 1:
            with run.releasing():
                diagram = diagram_of(part, None, run, question.method)
                values[np.ix_(at, at)] += factor * _fractions(diagram, question.semivalue, run)
    return with_pairs(question, Found.exactly(values, question))


def in_floats(game: BaseGame, question: Question, run: Run) -> Shares:
    values, noise = np.zeros((len(game), len(game))), np.zeros(len(game))
    for factor, part, at in summands(game, run):
        if len(part) > 1:
            with run.releasing():
                pairs = _of_summand(part, question, run)
            values[np.ix_(at, at)] += float(factor) * pairs.values
            noise[at] += abs(float(factor)) * (pairs.noise + EPSILON * np.abs(pairs.values).max())
    return Shares(values, float(noise.max(initial=0)))


def scale_of(question: Question, run: Run) -> float:
    """The largest share, beside which the errors of pairs are judged. It also checks that the pairs fit in memory."""
    shares = question.result
    run.require(_PAIR_BYTES * len(shares) ** 2, f"the pairs of {len(shares):,} agents")
    return 0.0 if shares.normalized else float(np.abs(shares.values).max(initial=0))


def with_pairs(question: Question, found: Found) -> Result:
    np.fill_diagonal(found.errors, 0)
    keys = "values", "errors", "method", "guarantee", "samples", "stopped_by", "interval_basis"
    fields = {key: getattr(found, key) for key in keys}
    fractions = None if found.fractions is None else tuple(map(tuple, found.fractions.tolist()))
    return replace(question.result, pairs=Interactions(shares=question.result, fractions=fractions, **fields))


def _of_summand(game: BaseGame, question: Question, run: Run) -> Shares:
    """A vote with one majority is counted, unless its votes are too long for int64."""
    vote, index = game._describe().vote, question.semivalue
    if question.method == "exact" and vote and len(vote.needs) == 1 and vote.votes.dtype != object:
        values, voters = np.zeros((len(game), len(game))), np.ix_(vote.voters, vote.voters)
        values[voters], noise = _by_counting(vote.votes[:, 0], int(vote.needs[0]), index, run)
        return Shares(values, noise)
    return pairs_by_sweeps(diagram_of(game, None, run, question.method), index, run)


def _fractions(diagram: Diagram, index: Index, run: Run) -> Any:
    """An agent's interactions are the others' shares if it is always present, less their shares if it never is."""
    agents, layers = np.arange(diagram.agents), list(map(diagram.arcs, range(diagram.agents)))
    matrix = np.full((len(agents), len(agents)), Fraction(0))
    for layer, agent in enumerate(diagram.order.tolist()):
        skip, owners = layers[layer].skip, np.where(agents == agent, -1, agents - (agents > agent))
        absent = [*layers[:layer], Arcs(skip, skip, np.zeros_like(layers[layer].gains)), *layers[layer + 1 :]]
        for sign, each in (1, diagram), (-1, Diagram.of_layers(absent, diagram.unit, diagram.order)):
            matrix[agent, agents != agent] += sign * np.array(contracted(each, owners).fractions(index, run), object)
    return matrix


def _by_counting(votes: Ints, need: int, index: Index, run: Run) -> Shares:
    """The symmetric matrix of a vote with one majority, with 0 on its diagonal, from the shares of smaller votes.

    With voter i present the others need its votes fewer. So i's interactions are the others' shares in that vote, less
    their shares in the vote without i. Voters with equal votes share one solve.
    """
    distinct, first, classes = np.unique(votes, return_index=True, return_inverse=True)
    rows, noise = np.zeros((len(distinct), len(distinct))), 0.0
    allowance = run.allowance
    for row, voter in enumerate(first.tolist()):
        others = np.delete(np.arange(len(votes)), voter)
        joined, alone = (_vote_shares(votes[others], left, index, run) for left in (need - int(votes[voter]), need))
        rows[row, classes[others]] = joined.values - alone.values
        noise = max(noise, joined.noise + alone.noise + EPSILON * np.abs(rows[row]).max())
        if row == 0 and allowance < math.inf:
            run.expect((allowance - run.allowance) * (len(distinct) - 1))
        run.report("solving the vote for each voter", (row + 1) / len(distinct))
    matrix = ((rows + rows.T) / 2)[np.ix_(classes, classes)]
    np.fill_diagonal(matrix, 0)
    return Shares(matrix, noise)


def _vote_shares(votes: Ints, need: int, index: Index, run: Run) -> Shares:
    if not 0 < need <= votes.sum():
        return Shares(np.zeros(len(votes)), 0.0)
    with run.releasing():
        return voting_form(np.minimum(votes, need)[:, None], np.array([need]), run, False).floats(index, run)
