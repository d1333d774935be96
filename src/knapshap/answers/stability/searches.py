"""The choice between the two searches for the coalitions of greatest excess."""

import math
from collections.abc import Callable, Hashable
from functools import cache
from typing import Protocol, TypeVar

from ...engine.arrays import Flags, Floats
from ...engine.runtime.run import Run
from ...errors import TooBigError
from ...games.base import BaseGame
from ..diagrams import diagram_of
from .span import Counting

_Answer = TypeVar("_Answer")

_PROGRAMS_TURN = 50
"""Integer programs get so many times the work of a small diagram, before a diagram of any size is tried."""


class Search(Hashable, Protocol):
    """A game of gains, with v(∅) = 0, in which to look for the coalitions that a split treats worst."""

    def scale_to(self, size: float) -> float:
        """Scale the game so that its largest value in size is about this, and return the factor."""

    def values(self, coalitions: Flags) -> Floats:
        """The value of each row of a boolean matrix."""

    def search(self, shares: Floats, counting: Counting, enough: float = math.inf) -> tuple[Flags, Floats]:
        """Coalitions that count, with their values. The first has an excess above `enough`, or else the greatest."""


def by_cheapest_search(
    game: BaseGame, sign: int, use: Callable[[Search], _Answer], work: float, run: Run, method: str = "exact"
) -> _Answer:
    """Apply `use` to a search of the game times `sign`. `work` is about the least that integer programs take for that.

    Neither search knows its work beforehand, so they take turns with growing allowances. A hopeless diagram is given up
    on its forecast, which costs little. Both turns of the integer programs pass `use` the same search.
    """
    model, allowance = None if method == "enumeration" else game._describe().linear, run.allowance

    def by_diagram(most: float) -> _Answer:
        from .paths import LongestPaths

        with run.attempt(most):
            paths = LongestPaths(diagram_of(game, None, run, method), sign, run)
        with run.attempt(allowance):
            return use(paths)

    if model is None:
        return by_diagram(allowance)

    @cache
    def priced() -> Search:
        from .pricing import PricedSearch

        return PricedSearch(game, model(), sign, run)

    def by_program(most: float) -> _Answer:
        with run.attempt(most):
            return use(priced())

    causes: dict[object, str] = {}
    turns = (by_diagram, work), (by_program, _PROGRAMS_TURN * work), (by_diagram, math.inf), (by_program, math.inf)
    for way, most in dict.fromkeys((way, min(most, allowance)) for way, most in turns):
        try:
            return way(most)
        except TooBigError as error:
            causes[way] = str(error)
    raise TooBigError(", and ".join(dict.fromkeys(causes.values())))
