"""Explains as many of a result's agents as fit in a given time."""

import math
from contextlib import suppress

import numpy as np

from ...engine.arrays import Floats
from ...engine.runtime.limits import SECOND
from ...engine.runtime.run import Run
from ...errors import LimitError
from ...games.base import BaseGame
from ...results.digits import ranking
from ...results.explanation import MEAN_OF_CURVE, PRINTED_CHANCES, Explanations
from ...results.standing import Standing
from ..question import Question
from .curves import exact_curves, sampled_curves
from .standings import Standings

_LEAST_SECONDS, _TIMES_THE_SHARES = 0.5, 1.5
"""The time allowed is about that of starting the command, plus this multiple of the time of the shares. With the page
to be written too, a command with a report then takes about three times as long as one without."""

_WIDEST = 0.2
"""A sampled curve whose errors are over this part of the largest marginal would say too little to be shown."""

_BATCH = 256
"""The ends of so many agents' curves are valued at a time."""


def as_many_as_fit(game: BaseGame, question: Question, run: Run) -> Explanations:
    """The curves may take half the time allowed. They explain semivalues only, so other indices get none."""
    result = question.result
    # Other budgets are solved in one run, so the longest time among them is that of all.
    solved_in = max(each._seconds for each in (result, *(result.by_budget.results if result.by_budget else ())))
    curves: tuple[Floats, Floats] | None = None
    standings: list[Standing | None] = [None] * len(game)
    seconds = _LEAST_SECONDS + _TIMES_THE_SHARES * solved_in * (result.stopped_by != "interrupt")
    with suppress(LimitError), run.attempt(math.inf, seconds=seconds):
        with suppress(LimitError), run.attempt(8 * seconds * SECOND, 0.5):
            curves = _curves(game, question, run) if result.index in MEAN_OF_CURVE else None
        if not result.total_error:
            finder = Standings(game, question.is_cost, run)
            for agent in ranking(result.values):
                run.check()
                standings[agent] = finder.of(agent)
    marginals, errors = curves or (None, None)
    return Explanations(marginals, errors, standings)


def _curves(game: BaseGame, question: Question, run: Run) -> tuple[Floats, Floats] | None:
    count, ends = len(game), np.zeros((2, len(game)))
    nobody, everybody = game._evaluate(np.array([[False] * count, [True] * count], dtype=bool), run)
    for first in range(0, count, _BATCH):
        run.check()
        alone = np.arange(first, min(first + _BATCH, count))[:, None] == np.arange(count)
        ends[:, first : first + _BATCH] = game._evaluate(alone, run) - nobody, everybody - game._evaluate(~alone, run)
    ends[np.abs(ends) <= 1e-13 * max(abs(nobody), abs(everybody))] = 0
    if question.result.guarantee == "exact":
        p, marginals, errors = exact_curves(game, PRINTED_CHANCES[1:-1], question, run)
    else:
        p, marginals, errors = sampled_curves(game, question, run)
    marginals = np.column_stack([ends[0], marginals, ends[1]])
    is_clear = len(p) == len(PRINTED_CHANCES) - 2 and errors.max(initial=0) <= _WIDEST * np.abs(marginals).max(
        initial=0
    )
    return (marginals, np.pad(errors, ((0, 0), (1, 1)))) if is_clear else None
