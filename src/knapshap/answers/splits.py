"""The answers that need no method of their own: a given split, the selection, the values alone, and the payouts."""

from dataclasses import replace

import numpy as np

from ..engine.runtime.run import Run
from ..games.base import BaseGame
from ..results.payout import Payouts, payouts
from ..results.result import Result
from .queries import ends_at_once
from .question import Found, Question, total_effort


def given(game: BaseGame, question: Question, run: Run) -> Found:
    assert question.split is not None
    return Found(question.split, np.zeros(len(game)), "given", total=game._total(run, total_effort(run)))


def selection(game: BaseGame, question: Question, run: Run) -> Result:
    """It needs no time limit, since finding the total took as long."""
    with run.untimed():
        return question.result._with_selection(run)


def alone(game: BaseGame, question: Question, run: Run) -> Result:
    nobody, result, values = game._value([], run), question.result, np.zeros(len(game))
    if (ends := ends_at_once(game, run)) is not None:
        values = ends[0]
    for agent in range(len(game) if ends is None else 0):
        run.check()
        run.report("valuing each agent alone", agent / len(game))
        values[agent] = game._value([agent], run) - nobody
    if question.is_cost == result._is_cost:
        return replace(result, alone=values)
    solver = {**result.settings.get("solver", {}), "cost_game": question.is_cost}
    return replace(result, alone=values, settings={**result.settings, "solver": solver})


def paid(game: BaseGame, question: Question, run: Run) -> Payouts:
    assert question.pot is not None
    return payouts(question.result, question.pot)
