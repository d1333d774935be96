"""The nucleolus and the prenucleolus."""

import numpy as np

from ...engine.runtime.run import Run
from ...errors import InputError
from ...games.base import BaseGame
from ..diagrams import diagram_of
from ..question import Found, Question
from .paths import LongestPaths
from .programs import NEGLIGIBLE, SCALE, Programs


def exact(game: BaseGame, question: Question, run: Run) -> Found:
    sign, has_floors = -1 if question.is_cost else 1, question.name == "nucleolus"
    if has_floors:
        _check_floors(game, sign, run)
    if len(game) < 2:
        return Found.exactly([game._total(run).value] * len(game), question)
    paths, classes = LongestPaths(diagram_of(game, None, run, question.method), sign, run), game._symmetry_classes()
    classes = np.arange(len(game)) if classes is None else classes
    scale = paths.scale_to(SCALE)
    programs = Programs(paths, classes, run)
    epsilon = programs.least_core()
    programs.solve(programs.solo_values if has_floors else np.full(len(programs.shares), -np.inf))
    shares = np.where(np.abs(programs.shares) > NEGLIGIBLE / 10, sign * programs.shares / scale, 0.0)
    epsilon = epsilon / scale if abs(epsilon) > NEGLIGIBLE else 0.0
    return Found.exactly(shares[classes], question, least_core_epsilon=epsilon)


def _check_floors(game: BaseGame, sign: int, run: Run) -> None:
    """Raise unless some split gives every agent at least what it has alone."""
    empty = game._value([], run)
    alone = sum(run.map(lambda agent: game._value([agent], run) - empty, range(len(game)), 1))
    total = game._value(range(len(game)), run) - empty
    if sign * (alone - total) > NEGLIGIBLE / SCALE / 100 * abs(float(total)):
        kind, beyond = ("values", "more") if sign > 0 else ("costs", "less")
        costs = " If the values are costs, say so with --cost-game or cost_game=True." * (sign > 0)
        raise InputError(
            f"there is no nucleolus: the agents' {kind} alone add up to {float(alone):,.12g}, which is {beyond} than "
            f"the total of {float(total):,.12g}. Ask for the prenucleolus, which every game has.{costs}"
        )
