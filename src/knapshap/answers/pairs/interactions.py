"""Exact interactions, and the choice among the ways to find them."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from ...engine.diagrams.diagram import Arcs, Diagram
from ...engine.diagrams.grouping import contracted
from ...engine.forms import EPSILON, Shares
from ...engine.indices import Index
from ...engine.runtime.run import Run
from ...games.base import BaseGame
from ...results.interactions import Interactions
from ...results.result import Result
from ..diagrams import diagram_of, summands
from ..question import Found, Question
from .sweeps import pairs_by_sweeps
from .voting import pairs_by_counting

_PAIR_BYTES = 48
"""The matrix, its errors and the copies made while it is put together: six floats for each pair."""


def exact(game: BaseGame, question: Question, run: Run) -> Result:
    """The index is linear in the game, so sums go term by term."""
    scale, noise = scale_of(question, run), np.zeros(len(game))
    values = np.full((len(game), len(game)), Fraction(0) if question.rational else 0.0)
    for factor, part, at in summands(game, run):
        with run.releasing():
            if len(part) > 1 and question.rational:
                diagram = diagram_of(part, None, run, question.method)
                values[np.ix_(at, at)] += factor * _fractions(diagram, question.semivalue, run)
            elif len(part) > 1:
                pairs = _of_summand(part, question, run)
                values[np.ix_(at, at)] += float(factor) * pairs.values
                noise[at] += abs(float(factor)) * (pairs.noise + EPSILON * np.abs(pairs.values).max())
    if question.rational:
        return with_pairs(question, Found.exactly(values, question))
    return with_pairs(question, Found.rounded(values, float(noise.max(initial=0)), question, scale))


def scale_of(question: Question, run: Run) -> float:
    """The largest share, beside which the errors of pairs are judged. It also checks that the pairs fit in memory."""
    shares = question.result
    run.require(_PAIR_BYTES * len(shares) ** 2, f"the pairs of {len(shares):,} agents")
    return 0.0 if shares.normalized else float(np.abs(shares.values).max(initial=0))


def with_pairs(question: Question, found: Found) -> Result:
    np.fill_diagonal(found.errors, 0)
    fields = {key: getattr(found, key) for key in ("values", "errors", "method", "guarantee", "samples", "stopped_by")}
    fractions = None if found.fractions is None else tuple(map(tuple, found.fractions.tolist()))
    return replace(question.result, pairs=Interactions(shares=question.result, fractions=fractions, **fields))


def _of_summand(game: BaseGame, question: Question, run: Run) -> Shares:
    """A vote with one majority is counted, unless its votes are too long for int64."""
    vote, index = game._describe().vote, question.semivalue
    if question.method == "exact" and vote and len(vote.needs) == 1 and vote.votes.dtype != object:
        values, voters = np.zeros((len(game), len(game))), np.ix_(vote.voters, vote.voters)
        values[voters], noise = pairs_by_counting(vote.votes[:, 0], int(vote.needs[0]), index, run)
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
