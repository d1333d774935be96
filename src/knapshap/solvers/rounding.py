"""Shares with certain error bounds, from the exact shares of a rounded game."""

import numpy as np

from ..engine.arrays import Exact
from ..engine.indices import Index
from ..engine.runtime.run import Run
from ..errors import InputError
from ..games.base import Game
from ..games.interfaces import Roundable
from ..results.result import Result, normalized
from .exact import EXACT_WITHIN, exact_shares


def rounded_result(game: Game, index: Index, epsilon: Exact, normalize: bool, run: Run) -> Result:
    """The paper's Theorem 3. Each error is the smaller of the theorem's bound and the agent's own range."""
    rounded = game._rounded(epsilon, index, run) if isinstance(game, Roundable) else None
    if rounded is None:
        raise InputError(f"the rounding method is for knapsack games, not for a {type(game).__name__}")
    values = np.asarray(exact_shares(rounded.game, index, run), dtype=float)
    errors = np.minimum(rounded.shifts, np.maximum(rounded.most - values, values - rounded.least))
    sizes = np.maximum(np.abs(rounded.least), np.abs(rounded.most))
    errors += (sizes > 0) * EXACT_WITHIN * np.where(np.isfinite(sizes), sizes, np.abs(values)).max(initial=0)
    result = Result(
        names=game.names,
        values=values,
        errors=errors,
        total=game._total(run).value,
        index=index.name,
        method="rounding",
        guarantee="bound",
    )
    return normalized(result, errors.sum()) if normalize else result
