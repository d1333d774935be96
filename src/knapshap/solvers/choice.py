"""The choice of a method. `auto` gives an exact answer if that is cheap, and otherwise a sampled one."""

import math
import warnings
from functools import cache
from pkgutil import resolve_name
from typing import Any

from ..answers.question import Question
from ..engine.runtime.limits import SECOND
from ..engine.runtime.run import Run
from ..errors import KnapshapWarning, StateExplosionError, TimeUpError, TooBigError
from ..games.base import BaseGame
from .table import Answer

_LONGEST_WORK = 200 * SECOND
"""Without a time limit, an answer that has no other method is refused beyond this, as enumeration is."""

_MOST_GROWTH = 40
"""A fine tolerance multiplies the work of an exact attempt by at most this, which for a knapsack makes a minute."""

_LEAST_ALLOWANCE = 1.5 * SECOND
"""An exact answer that takes no longer than this is worth having under any tolerance."""

_EXACT_PART_OF_TIME = 0.8
"""The exact attempt may use this part of a time limit. The rest is for sampling, whose errors grow only as its root."""

_OVERCOUNT = 8
"""Under a time limit, work is given up early only if it is counted as this many times the limit. Counts are for one
core, and can be a few times too high."""

_ADVICE = {
    "exact": " Try the sampling method, which gives error bars, or raise the memory limit.",
    "enumeration": " Try the auto method.",
    "rounding": " Try a larger epsilon, or the sampling method.",
}


def by_method(answer: Answer, game: BaseGame, question: Question, run: Run) -> Any:
    """What the method that the question asks for finds."""
    method = question.method if answer.honours("method") else "exact"
    if method == "auto" and answer.sampled and not (question.rational and answer.honours("rational")):
        try:
            return _exact_attempt(answer, game, question._replace(method="exact"), run)
        except StateExplosionError as error:
            warnings.warn(f"sampling, since {error}", KnapshapWarning, stacklevel=6)
        except (TooBigError, TimeUpError):
            pass
        method = "sampling"
    method = "exact" if method == "auto" else method
    function = _loaded({"sampling": answer.sampled, "rounding": answer.rounded}.get(method, answer.exact))
    try:
        with run.attempt(math.inf if answer.sampled or run.time_limit else _LONGEST_WORK):
            return function(game, question._replace(method=method), run)
    except TooBigError as error:
        if not answer.sampled:
            raise TooBigError(f"this game is too big for {answer.title}, which is never estimated: {error}") from None
        message = f"for {answer.title}, this game is too big for the {method} method: {error}.{_ADVICE.get(method, '')}"
        raise TooBigError(message) from None


def _exact_attempt(answer: Answer, game: BaseGame, question: Question, run: Run) -> Any:
    """Try the exact method with a bounded amount of work.

    The work of sampling grows with 1 / tolerance², and so does the bound. Work is counted, never timed, so that the
    choice repeats. The clock steps in only when v(S) is several times slower than it is counted, or when there is a
    time limit: whatever is exact within most of that limit is not sampled.
    """
    usual = min(game._workload().exact_allowance * answer.sampling_work, _LONGEST_WORK)
    allowance = max(usual * min((answer.tolerance / question.tolerance) ** 2, _MOST_GROWTH), _LEAST_ALLOWANCE)
    allowance = allowance if run.time_limit is None else _OVERCOUNT * run.time_limit * SECOND
    function = _loaded(answer.exact)
    with run.attempt(allowance, _EXACT_PART_OF_TIME, seconds=60 + 4 * allowance / SECOND):
        return function(game, question, run)


@cache
def _loaded(name: str) -> Any:
    return resolve_name(f"knapshap.answers.{name}")
