"""The choice between a game's own form and its enumeration."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeVar

from ..engine.arrays import Floats
from ..engine.forms import Curves, Form, Shares
from ..engine.indices import Index
from ..engine.runtime.limits import SECOND
from ..engine.runtime.run import Run
from ..errors import TooBigError
from .base import BaseGame

_Answer = TypeVar("_Answer")

_LONGEST_FALLBACK = 200 * SECOND
"""The longest enumeration that is started without being asked for. It allows 32 agents where kernels do the work."""

FormMaker = Callable[[Run, bool], Form]
"""A game's `_form` or its `_enumerated`."""


def by_cheapest_form(
    game: BaseGame, use: Callable[[FormMaker], _Answer], run: Run, enumerate_only: bool = False
) -> _Answer:
    """Apply `use` to the game's own form, or to its enumeration if the own form needs over half as much work."""
    workload, allowance = game._workload(), run.allowance
    if not (enumerate_only or workload.enumerate_first):
        try:
            with run.attempt(min(allowance, workload.enumeration / 2)):
                return use(game._form)
        except TooBigError:
            if workload.enumeration > min(allowance, _LONGEST_FALLBACK):
                raise
    with run.attempt(allowance):
        return use(game._enumerated)


@dataclass(frozen=True)
class CheapestForm(Form):
    """The form of one term of a sum, which is chosen and made each time that it is used."""

    game: BaseGame
    exact: bool

    def fractions(self, index: Index, run: Run) -> list[Fraction]:
        return by_cheapest_form(self.game, lambda make_form: make_form(run, True).fractions(index, run), run)

    def floats(self, index: Index, run: Run) -> Shares:
        return by_cheapest_form(self.game, lambda make_form: make_form(run, self.exact).floats(index, run), run)

    def curves(self, nodes: Floats, run: Run) -> Curves:
        return by_cheapest_form(self.game, lambda make_form: make_form(run, self.exact).curves(nodes, run), run)
