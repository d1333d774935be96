"""The nucleolus and the prenucleolus, and the coalition with the strongest case against a split."""

import warnings
from fractions import Fraction
from functools import lru_cache

import numpy as np

from ...engine.arrays import Flags, Floats
from ...engine.runtime.limits import SECOND
from ...engine.runtime.run import Run
from ...errors import InputError, KnapshapWarning
from ...games.base import BaseGame
from ...results.report import Objection
from ..question import EXACT_WITHIN, Found, Question
from .programs import NEGLIGIBLE, SCALE, Programs
from .searches import Search, by_cheapest_search
from .span import Counting

_OBJECTION_WORK, _NUCLEOLUS_WORK = SECOND / 4, SECOND
"""Integer programs take about this long on a portfolio of 30 rows, so a diagram that is built sooner is kept."""


def nucleolus(game: BaseGame, question: Question, run: Run) -> Found:
    sign, has_floors = -1 if question.is_cost else 1, question.name == "nucleolus"
    if has_floors:
        _check_floors(game, sign, run)
    if len(game) < 2:
        return Found.exactly([game._total(run).value] * len(game), question)
    known = game._symmetry_classes()
    classes = np.arange(len(game)) if known is None else known
    unbounded = np.tile([[-np.inf], [np.inf]], len(game))
    marginals = np.sort(sign * np.array(game._marginal_range() or unbounded), axis=0)

    @lru_cache(1)  # A search that gets a second turn goes on where it stopped.
    def begun(search: Search) -> tuple[Programs, float]:
        scale = search.scale_to(SCALE)
        return Programs(search, classes, scale * marginals, run), scale

    def solved(search: Search) -> Found:
        programs, scale = begun(search)
        epsilon = programs.least_core
        programs.solve(has_floors)
        shares = np.where(np.abs(programs.shares) > NEGLIGIBLE / 10, sign * programs.shares / scale, 0.0)
        epsilon = epsilon / scale if abs(epsilon) > NEGLIGIBLE else 0.0
        return Found.exactly(shares[classes], question, least_core_epsilon=epsilon)

    return by_cheapest_search(game, sign, solved, _NUCLEOLUS_WORK, run, question.method)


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


def objection(game: BaseGame, question: Question, run: Run) -> Objection:
    sign, shares = -1 if question.is_cost else 1, question.result._amounts()
    if len(game) < 2:
        raise InputError("no coalition can leave a game of fewer than two agents")

    def strongest(search: Search) -> tuple[Flags, Floats, float]:
        [total] = search.values(np.ones((1, len(game)), bool))
        return *search.search(sign * shares, Counting.proper(len(game))), sign * total + 0.0

    coalitions, values, total = by_cheapest_search(game, sign, strongest, _OBJECTION_WORK, run)
    noise = EXACT_WITHIN * float(np.abs(shares).sum())
    if abs(shares.sum() - total) > noise:
        message = f"the split adds up to {shares.sum():,.12g}, but the game's total is {total:,.12g}"
        warnings.warn(message, KnapshapWarning, stacklevel=7)
    members = np.flatnonzero(coalitions[0]).tolist()
    value, allocated = sign * float(values[0]) + 0.0, float(sum(map(Fraction, shares[members].tolist())))
    excess = sign * (value - allocated) if abs(value - allocated) > noise else 0.0
    return Objection(coalition=tuple(game.names[at] for at in members), value=value, allocated=allocated, excess=excess)
