"""Explains as many of a result's agents as fit in a given time."""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..engine.arrays import Floats
from ..engine.runtime.limits import SECOND
from ..engine.runtime.run import Run
from ..errors import LimitError
from ..games.base import Game
from ..results.digits import ranking
from ..results.explanation import PRINTED_CHANCES
from ..results.result import Result
from ..results.standing import Standing
from .curves import exact_curves, sampled_curves
from .standings import Standings

_WIDEST = 0.2
"""A sampled curve whose errors are over this part of the largest marginal would say too little to be shown."""

_BATCH = 256
"""The ends of so many agents' curves are valued at a time."""


class Explanations(NamedTuple):
    p: Floats
    marginals: Floats | None
    errors: Floats | None
    """A row for each agent and a column for each p, or None if the curves did not fit in the time."""
    standings: list[Standing | None]
    """An entry for each agent, which is None if it did not fit. The largest shares are taken first."""
    left_out: list[str]
    """Sentences that say what did not fit."""


def explain_all(game: Game, result: Result, seconds: float, run: Run) -> Explanations:
    """The curves may take 60% of the time, and the standings have the rest."""
    curves: tuple[Floats, Floats] | None = None
    standings: list[Standing | None] = [None] * len(game)
    with suppress(LimitError), run.attempt(math.inf, seconds=seconds):
        with suppress(LimitError), run.attempt(8 * seconds * SECOND, 0.6):
            curves = _curves(game, result, run)
        if not result.total_error:
            finder = Standings(game, run)
            for agent in ranking(result.values):
                run.check()
                standings[agent] = finder.of(agent)
    left_out = ["How each contribution changes with the size of the group would take too long to work out."] * (
        not curves
    )
    if missing := standings.count(None):
        whom = "any agent" if missing == len(game) else f"the {missing:,} smallest shares"
        left_out.append(f"What would change the selection was not worked out for {whom}, since it would take too long.")
    marginals, errors = curves or (None, None)
    return Explanations(PRINTED_CHANCES, marginals, errors, standings, left_out)


def _curves(game: Game, result: Result, run: Run) -> tuple[Floats, Floats] | None:
    count, ends = len(game), np.zeros((2, len(game)))
    nobody, everybody = game._evaluate(np.array([[False] * count, [True] * count], dtype=bool), run)
    for first in range(0, count, _BATCH):
        run.check()
        alone = np.arange(first, min(first + _BATCH, count))[:, None] == np.arange(count)
        ends[:, first : first + _BATCH] = game._evaluate(alone, run) - nobody, everybody - game._evaluate(~alone, run)
    ends[np.abs(ends) <= 1e-13 * max(abs(nobody), abs(everybody))] = 0
    if result.guarantee == "exact":
        _, marginals, errors = exact_curves(game, PRINTED_CHANCES[1:-1], run)
    else:
        _, marginals, errors = sampled_curves(game, result.settings.get("solver", {}).get("seed", 0), run)
    marginals = np.column_stack([ends[0], marginals, ends[1]])
    is_clear = errors.max(initial=0) <= _WIDEST * np.abs(marginals).max(initial=0)
    return (marginals, np.pad(errors, ((0, 0), (1, 1)))) if is_clear else None
