"""The `auto` method: an exact answer if that is cheap, and otherwise a sampled one."""

import warnings
from collections.abc import Callable
from typing import TypeVar

from ..engine.runtime.limits import SECOND
from ..engine.runtime.run import Run
from ..errors import KnapshapWarning, StateExplosionError, TimeUpError, TooBigError
from ..games.base import Game
from ..inputs.numbers import check_between

_Answer = TypeVar("_Answer")

DEFAULT_TOLERANCE = 1e-3
"""The widest error of a sampled share, as a part of the largest share. A game's exact_allowance is stated for this."""

_MOST_PATIENCE = 40
"""A fine tolerance multiplies a game's exact_allowance by at most this, which for a knapsack game makes a minute."""

_LEAST_PATIENCE = 1.5 * SECOND
"""An exact answer that takes no longer than this is worth having under any tolerance."""

_EXACT_PART_OF_TIME = 0.8
"""The exact attempt may use this part of a time limit. The rest is for sampling, whose errors grow only as its root."""

_OVERCOUNT = 8
"""Under a time limit, work is given up early only if it is counted as this many times the limit. Counts are for one
core, and can be a few times too high."""


def checked_tolerance(tolerance: float) -> float:
    """The tolerance that a user gave. The finest is ten times the rounding that even exact shares may have."""
    return float(check_between(tolerance, "the tolerance", 1e-9, 1))


def exact_else_sampled(
    game: Game,
    exact: Callable[[], _Answer],
    sampled: Callable[[], _Answer],
    tolerance: float,
    run: Run,
    least: float = 0,
) -> _Answer:
    """Call `exact` with a bounded amount of work, and `sampled` if that is not enough.

    The work of sampling grows with 1 / tolerance², and so does the bound. Work is counted, never timed, so that the
    choice repeats. The clock steps in only when v(S) is several times slower than it is counted, or when there is a
    time limit: whatever is exact within most of that limit is not sampled. `least` is a floor under the game's own
    exact_allowance, for an answer that is slower to sample than shares are.
    """
    exact_allowance = max(
        max(game._workload().exact_allowance, least) * min((DEFAULT_TOLERANCE / tolerance) ** 2, _MOST_PATIENCE),
        _LEAST_PATIENCE,
    )
    allowance = exact_allowance if run.time_limit is None else _OVERCOUNT * run.time_limit * SECOND
    try:
        with run.attempt(allowance, _EXACT_PART_OF_TIME, seconds=60 + 4 * allowance / SECOND):
            return exact()
    except StateExplosionError as error:
        warnings.warn(f"sampling, since {error}", KnapshapWarning, stacklevel=5)
    except (TooBigError, TimeUpError):
        pass
    return sampled()
