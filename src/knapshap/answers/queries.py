"""The answers that a sum over queries gives in one pass. Other games, fractions and enumeration go the usual way."""

import numpy as np

from ..engine.arrays import Floats
from ..engine.queries.credits import Credits
from ..engine.runtime.run import Run
from ..games.base import BaseGame
from ..results.result import Result
from .question import Found, Question

_FEW_ENTRIES = 5000
"""If the agents times the queries' entries are no more than this, exact values of coalitions take no time."""


def owen(game: BaseGame, question: Question, run: Run) -> Found:
    """Owen values. Unions of owners have no pass of their own."""
    from .owen import values

    if (credits := credits_in_floats(game, question)) is None or credits.owners is not None:
        return values.exact(game, question, run)
    return Found.rounded(*credits.owen(values.union_numbers(question), question.semivalue, run), question)


def pairs(game: BaseGame, question: Question, run: Run) -> Result:
    from .pairs import interactions

    if (credits := credits_in_floats(game, question)) is None:
        return interactions.exact(game, question, run)
    scale = interactions.scale_of(question, run)
    return interactions.with_pairs(question, Found.rounded(*credits.pairs(question.semivalue, run), question, scale))


def ends_at_once(game: BaseGame, run: Run) -> Floats | None:
    """What each agent adds to nobody, in one row, and to all the others. None if it is better found agent by agent."""
    if (credits := game._describe().queries) is None or len(game) * credits.queries.entries <= _FEW_ENTRIES:
        return None
    ends = credits.curves(np.array([0.0, 1.0]), run).marginals.T
    # The last digits of a sum over many queries are rounding.
    units = 10.0 ** np.minimum(11 - np.floor(np.log10(np.abs(ends), out=np.zeros(ends.shape), where=ends != 0)), 300)
    return np.asarray(np.where(units >= 1, np.rint(ends * units) / units, ends))


def credits_in_floats(game: BaseGame, question: Question) -> Credits | None:
    """The game's queries, if it has any and the question lets them answer."""
    return game._describe().queries if question.method == "exact" and not question.rational else None
