"""Shares with certain error bounds, from the exact shares of a rounded game."""

import numpy as np

from ...engine.runtime.run import Run
from ...errors import InputError
from ...games.base import BaseGame
from ...inputs.numbers import exact_number
from ..question import EXACT_WITHIN, Found, Question
from .exact import exact_shares


def rounded(game: BaseGame, question: Question, run: Run) -> Found:
    """The paper's Theorem 3. Each error is the smaller of the theorem's bound and the agent's own range."""
    if (rounding := game._describe().rounded) is None:
        raise InputError(f"the rounding method is for knapsack games, not for a {type(game).__name__}")
    easier, shifts, least, most = rounding(exact_number(question.epsilon, "epsilon"), question.semivalue, run)
    values = np.asarray(exact_shares(easier, question.semivalue, run), dtype=float)
    errors = np.minimum(shifts, np.maximum(most - values, values - least))
    sizes = np.maximum(np.abs(least), np.abs(most))
    errors += (sizes > 0) * EXACT_WITHIN * np.where(np.isfinite(sizes), sizes, np.abs(values)).max(initial=0)
    return Found(values, errors, "rounding", "bound")
