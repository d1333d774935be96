"""Finds one agent's curve of expected marginal contributions."""

import math
import warnings
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...engine.arrays import Floats
from ...engine.indices import Binomial
from ...engine.runtime.run import Run
from ...errors import KnapshapWarning, TimeUpError
from ...games.base import BaseGame
from ...games.choosing import by_cheapest_form
from ...results.explanation import PRINTED_CHANCES, Explanation
from ..question import Question
from ..semivalues import sampling
from .standings import Standings

_EFFORT = 0.05
"""The part of the usual sampling effort that each point may take, so that a curve takes a quarter of it at most."""

_CURVE_TIME = 0.9
"""A sampled curve leaves the rest of a time limit to the thresholds and rivals."""


class InnerCurves(NamedTuple):
    """Every agent's m(p) and its error, in a row with an entry for each p. Those lie strictly between 0 and 1."""

    p: Floats
    marginals: Floats
    errors: Floats


def exact(game: BaseGame, question: Question, run: Run) -> Explanation:
    steep = np.geomspace(0.5 / len(game), 0.02, 9) if len(game) > 40 else np.zeros(0)  # It can fall steeply near 0.
    curves = exact_curves(game, np.union1d(np.arange(1, 40) / 40, steep), question, run)
    with run.untimed():
        ends = _ends(game, question.agent, run)
    return _explanation(game, ends, curves, question, run)


def sampled(game: BaseGame, question: Question, run: Run) -> Explanation:
    ends = _ends(game, question.agent, run)
    with run.attempt(math.inf, _CURVE_TIME):
        curves = sampled_curves(game, question, run)
    if len(curves.p) < len(PRINTED_CHANCES) - 2:
        warnings.warn("the time limit allowed only some points of the curve", KnapshapWarning, stacklevel=7)
    return _explanation(game, ends, curves, question, run)


def _ends(game: BaseGame, agent: int, run: Run) -> tuple[float, float]:
    """What the agent adds to nobody, and to all the others."""
    others = [other for other in range(len(game)) if other != agent]
    alone = game._value([agent], run) - game._value([], run)
    return float(alone), float(game._value(range(len(game)), run) - game._value(others, run))


def _explanation(
    game: BaseGame, ends: tuple[float, float], inner: InnerCurves, question: Question, run: Run
) -> Explanation:
    agent, standings = question.agent, Standings(game, question.is_cost, run)
    with run.untimed():  # Finding the ends took as long.
        standing = standings.in_brief(agent, ends[1])
    with suppress(TimeUpError), run.attempt(math.inf):
        standing = standings.of(agent, ends[1])
    if not standing.is_complete():
        message = "a threshold or the rivals were too hard to find; a longer time limit lets the search go on"
        warnings.warn(message, KnapshapWarning, stacklevel=8)
    points = [inner.p, inner.marginals[agent], inner.errors[agent]]
    p, marginals, errors = np.column_stack([[0, ends[0], 0], points, [1, ends[1], 0]])
    index = "shapley" if question.shares is None else question.name
    return Explanation(name=standing.name, p=p, marginals=marginals, errors=errors, _standing=standing, _index=index)


def exact_curves(game: BaseGame, nodes: Floats, question: Question, run: Run) -> InnerCurves:
    listed = question.method == "enumeration"
    marginals, noise = by_cheapest_form(game, lambda make_form: make_form(run, False).curves(nodes, run), run, listed)
    return InnerCurves(nodes, np.where(np.abs(marginals) <= noise, 0, marginals), np.zeros(marginals.shape))


def sampled_curves(game: BaseGame, question: Question, run: Run) -> InnerCurves:
    """The points nearest to 1/2 come first. Each gets an equal part of any time left, or more if it has too little."""
    chances = sorted(PRINTED_CHANCES[1:-1].tolist(), key=lambda p: abs(p - 0.5))
    points: dict[float, tuple[Floats, Floats]] = {}
    for done, p in enumerate(chances):
        effort = _EFFORT if run.seconds_left() == math.inf else 1 / (len(chances) + 0.5 - done)
        try:
            found = sampling.sampled(
                game, question._replace(semivalue=Binomial(Fraction(p)), normalize=False), run, effort
            )
        except TimeUpError:
            if not points:
                raise
            break
        if found.stopped_by == "interrupt":
            raise KeyboardInterrupt
        points[p] = found.values, found.errors
    return InnerCurves(np.array(sorted(points)), *np.transpose([points[p] for p in sorted(points)], (1, 2, 0)))
