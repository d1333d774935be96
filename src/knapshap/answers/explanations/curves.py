"""Finds curves of expected marginal contributions: one agent's, or for a report as many as fit in a given time."""

import math
import warnings
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...engine.arrays import Floats
from ...engine.indices import Binomial
from ...engine.runtime.limits import SECOND
from ...engine.runtime.run import Run
from ...errors import KnapshapWarning, LimitError, TimeUpError
from ...games.base import BaseGame
from ...games.choosing import by_cheapest_form
from ...results.digits import ranking
from ...results.explanation import MEAN_OF_CURVE, PRINTED_CHANCES, Explanation, Explanations
from ...results.standing import Standing
from ..queries import credits_in_floats, ends_at_once
from ..question import Question
from ..semivalues import sampling
from .standings import Standings

_EFFORT = 0.05
"""The part of the usual sampling effort that each point may take, so that a curve takes a quarter of it at most."""

_CURVE_TIME = 0.9
"""A sampled curve leaves the rest of a time limit to the thresholds and rivals."""

_LEAST_SECONDS, _TIMES_THE_SHARES = 0.5, 1.5
"""The time allowed is about that of starting the command, plus this multiple of the time of the shares. With the page
to be written too, a command with a report then takes about three times as long as one without."""

_TIMES_FOR_QUERIES = 6
"""A game over queries is explained in three passes over them, for all agents or for none. This leaves them room."""

_WIDEST = 0.2
"""A sampled curve whose errors are over this part of the largest marginal would say too little to be shown."""

_BATCH = 256
"""The ends of so many agents' curves are valued at a time."""


class _InnerCurves(NamedTuple):
    """Every agent's m(p) and its error, in a row with an entry for each p. Those lie strictly between 0 and 1."""

    p: Floats
    marginals: Floats
    errors: Floats

    def of(self, agent: int) -> Floats:
        """One agent's p, m(p) and errors, in a row each."""
        return np.array([self.p, self.marginals[agent], self.errors[agent]])


def exact(game: BaseGame, question: Question, run: Run) -> Explanation:
    steep = np.geomspace(0.5 / len(game), 0.02, 9) if len(game) > 40 else np.zeros(0)  # It can fall steeply near 0.
    nodes = np.union1d(np.arange(1, 40) / 40, steep)
    if (credits := credits_in_floats(game, question)) is None:
        curve = _exact_curves(game, nodes, question, run).of(question.agent)
    else:
        curve = np.array([nodes, credits.curve(question.agent, nodes, run), np.zeros(len(nodes))])
    with run.untimed():
        ends = _ends(game, question.agent, run)
    return _explanation(game, ends, curve, question, run)


def sampled(game: BaseGame, question: Question, run: Run) -> Explanation:
    ends = _ends(game, question.agent, run)
    with run.attempt(math.inf, _CURVE_TIME):
        curves = _sampled_curves(game, question, run)
    if len(curves.p) < len(PRINTED_CHANCES) - 2:
        warnings.warn("the time limit allowed only some points of the curve", KnapshapWarning, stacklevel=7)
    return _explanation(game, ends, curves.of(question.agent), question, run)


def _ends(game: BaseGame, agent: int, run: Run) -> Floats:
    """What the agent adds to nobody, and to all the others."""
    if (ends := ends_at_once(game, run)) is not None:
        return np.asarray(ends[:, agent])
    others = [other for other in range(len(game)) if other != agent]
    alone = game._value([agent], run) - game._value([], run)
    return np.array([alone, game._value(range(len(game)), run) - game._value(others, run)], float)


def _explanation(game: BaseGame, ends: Floats, points: Floats, question: Question, run: Run) -> Explanation:
    agent, loss, standings = question.agent, float(ends[1]), Standings(game, question.is_cost, run)
    standings.name_queries(question.semivalue, [agent])
    with run.untimed():  # Finding the ends took as long.
        standing = standings.in_brief(agent, loss)
    with suppress(TimeUpError), run.attempt(math.inf):
        standing = standings.of(agent, loss)
    if not standing.is_complete():
        message = "a threshold or the rivals were too hard to find; a longer time limit lets the search go on"
        warnings.warn(message, KnapshapWarning, stacklevel=8)
    p, marginals, errors = np.column_stack([[0, ends[0], 0], points, [1, ends[1], 0]])
    index = "shapley" if question.shares is None else question.name
    return Explanation(name=standing.name, p=p, marginals=marginals, errors=errors, _standing=standing, _index=index)


def _exact_curves(game: BaseGame, nodes: Floats, question: Question, run: Run) -> _InnerCurves:
    listed = question.method == "enumeration"
    marginals, noise = by_cheapest_form(game, lambda make_form: make_form(run, False).curves(nodes, run), run, listed)
    return _InnerCurves(nodes, np.where(np.abs(marginals) <= noise, 0, marginals), np.zeros(marginals.shape))


def _sampled_curves(game: BaseGame, question: Question, run: Run) -> _InnerCurves:
    """The points nearest to 1/2 come first. Each gets an equal part of any time left, or more if it has too little."""
    chances = sorted(PRINTED_CHANCES[1:-1].tolist(), key=lambda p: abs(p - 0.5))
    points: dict[float, tuple[Floats, Floats]] = {}
    for done, p in enumerate(chances):
        effort = _EFFORT if run.seconds_left() == math.inf else 1 / (len(chances) + 0.5 - done)
        at_p = question._replace(semivalue=Binomial(Fraction(p)), normalize=False)
        try:
            found = sampling.sampled(game, at_p, run, effort)
        except TimeUpError:
            if not points:
                raise
            break
        if found.stopped_by == "interrupt":
            raise KeyboardInterrupt
        points[p] = found.values, found.errors
    return _InnerCurves(np.array(sorted(points)), *np.transpose([points[p] for p in sorted(points)], (1, 2, 0)))


def as_many_as_fit(game: BaseGame, question: Question, run: Run) -> Explanations:
    """The curves may take half the time allowed. They explain semivalues only, so other indices get none."""
    result = question.result
    # Other budgets are solved in one run, so the longest time among them is that of all.
    solved_in = max(each._seconds for each in (result, *(result.by_budget.results if result.by_budget else ())))
    curves: tuple[Floats, Floats] | None = None
    standings: list[Standing | None] = [None] * len(game)
    times = _TIMES_THE_SHARES if game._describe().queries is None else _TIMES_FOR_QUERIES
    seconds = _LEAST_SECONDS + times * solved_in * (result.stopped_by != "interrupt")
    with suppress(LimitError), run.attempt(math.inf, seconds=seconds):
        finder = Standings(game, question.is_cost, run, for_all=True)
        with suppress(LimitError), run.attempt(8 * seconds * SECOND, 0.5):
            curves = _all_curves(game, finder.ends, question, run) if result.index in MEAN_OF_CURVE else None
        if not result.total_error:
            order = ranking(result.values)
            if result.index in MEAN_OF_CURVE:
                finder.name_queries(question.semivalue, order)
            for agent in order:
                run.check()
                standings[agent] = finder.of(agent)
    marginals, errors = curves or (None, None)
    return Explanations(marginals, errors, standings)


def _all_ends(game: BaseGame, run: Run) -> Floats:
    """What each agent adds to nobody, in one row, and to all the others."""
    count, ends = len(game), np.zeros((2, len(game)))
    nobody, everybody = game._evaluate(np.array([[False] * count, [True] * count], dtype=bool), run)
    for first in range(0, count, _BATCH):
        run.check()
        alone = np.arange(first, min(first + _BATCH, count))[:, None] == np.arange(count)
        ends[:, first : first + _BATCH] = game._evaluate(alone, run) - nobody, everybody - game._evaluate(~alone, run)
    ends[np.abs(ends) <= 1e-13 * max(abs(nobody), abs(everybody))] = 0
    return ends


def _all_curves(game: BaseGame, ends: Floats | None, question: Question, run: Run) -> tuple[Floats, Floats] | None:
    ends = _all_ends(game, run) if ends is None else ends
    if question.result.guarantee == "exact":
        p, marginals, errors = _exact_curves(game, PRINTED_CHANCES[1:-1], question, run)
    else:
        p, marginals, errors = _sampled_curves(game, question, run)
    marginals = np.column_stack([ends[0], marginals, ends[1]])
    is_whole = len(p) == len(PRINTED_CHANCES) - 2
    is_clear = errors.max(initial=0) <= _WIDEST * np.abs(marginals).max(initial=0)
    return (marginals, np.pad(errors, ((0, 0), (1, 1)))) if is_whole and is_clear else None
