"""The `auto` method: an exact answer if that is cheap, and otherwise a sampled one."""

import math
import warnings
from collections.abc import Callable
from typing import TypeVar

from ..engine.runtime.limits import SECOND
from ..engine.runtime.run import Run
from ..errors import KnapshapWarning, StateExplosionError, TimeUpError, TooBigError
from ..games.base import Game

_Answer = TypeVar("_Answer")

DEFAULT_TOLERANCE = 1e-3

_MOST_PATIENCE = 40
"""A fine tolerance multiplies a game's patience by at most this, which for a knapsack game makes a minute."""

_EXACT_PART_OF_TIME = 0.7
"""The exact attempt may use this part of a time limit. The rest is for sampling, which needs a few rounds."""


def exact_else_sampled(
    game: Game, exact: Callable[[], _Answer], sampled: Callable[[], _Answer], tolerance: float, run: Run
) -> _Answer:
    """Call `exact` with a bounded amount of work, and `sampled` if that is not enough.

    The work of sampling grows with 1 / tolerance², and so does the bound. Work is counted, never timed, so that the
    choice repeats. The clock steps in only when v(S) is several times slower than it is counted.
    """
    patience = game._workload().patience * min(max(DEFAULT_TOLERANCE / tolerance, 1) ** 2, _MOST_PATIENCE)
    allowance = min(patience, (run.time_limit or math.inf) * SECOND / 4)
    try:
        with run.attempt(allowance, _EXACT_PART_OF_TIME, seconds=60 + 4 * allowance / SECOND):
            return exact()
    except StateExplosionError as error:
        warnings.warn(f"sampling, since {error}", KnapshapWarning, stacklevel=5)
    except (TooBigError, TimeUpError):
        pass
    return sampled()
