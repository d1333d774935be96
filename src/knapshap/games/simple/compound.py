"""Games of winning and losing joined by `&` and `|`, such as two chambers and a president."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from ...engine.arrays import Exact, Flags, Floats, Ints, membership
from ...engine.enumeration.tally import check_size, enumeration_work, table_coalitions, tally
from ...engine.forms import Form
from ...engine.runtime.limits import SECOND
from ...engine.runtime.run import Run
from ...engine.workload import Workload
from ...errors import InputError, TooBigError
from ..base import BaseGame, calls_users_code
from ..description import WINNING, Description, Joined
from ..sums import Combination
from .outcomes import outcomes

if TYPE_CHECKING:
    from ...engine.diagrams.diagram import Diagram

Joint = Literal["all-of", "any-of"]

_CHECKING_WORK = 60 * SECOND
"""The check that a part is a game of winning and losing may take as long as an exact answer does under `auto`."""

_SLAB_AGENTS = 16
"""The flags of 2^16 coalitions take at most 2 MB."""


class Compound(BaseGame):
    """A coalition wins if it wins all of the parts, or any of them. Agents are matched by name."""

    def __init__(self, joint: Joint, games: Iterable[BaseGame]) -> None:
        self._joint = joint
        self._parts: list[BaseGame] = []
        for game in games:
            _check_part(game, "&" if joint == "all-of" else "|")
            self._parts += game._parts if isinstance(game, Compound) and game._joint == joint else [game]
        if not self._parts:
            raise InputError(f"an {joint} game needs at least one game")
        self._sum = Combination((1, part) for part in self._parts)
        """It has the same agents, and those who are interchangeable in it are so here."""
        self._names = self._sum.names
        if any(map(calls_users_code, self._parts)):
            self._uncountable = "& and | call a function for every coalition to check it; make one FunctionGame"

    @cached_property
    def _placed(self) -> list[tuple[BaseGame, Ints]]:
        """The parts, each with its agents' positions in this game."""
        return [(part, self._sum._positions_of(part)) for part in self._parts]

    @cached_property
    def _votes(self) -> Joined | None:
        """The weighted votes that it is made of, if it is made of nothing else."""
        votes = []
        for part, at in self._placed:
            if (vote := part._votes if isinstance(part, Compound) else part._describe().vote) is None:
                return None
            votes.append((vote, at))
        return Joined(self._joint == "all-of", votes)

    def _value(self, members: Sequence[int], run: Run) -> Exact:
        present = membership(members, len(self))
        wins = (part._value(np.flatnonzero(present[at]).tolist(), run) for part, at in self._placed)
        return int(all(wins) if self._joint == "all-of" else any(wins))

    def _evaluate(self, coalitions: Flags, run: Run) -> Floats:
        wins = np.array([part._evaluate(coalitions[:, at], run) for part, at in self._placed])
        return np.asarray(wins.min(axis=0) if self._joint == "all-of" else wins.max(axis=0))

    def _form(self, run: Run, exact: bool) -> Form:
        return self._diagram(np.arange(len(self)), run) if self._votes and len(self) else self._enumerated(run, exact)

    def _enumerated(self, run: Run, exact: bool) -> Form:
        check_size(len(self), self._workload().enumeration, run)
        size = 2 ** min(len(self), _SLAB_AGENTS)
        slabs = (table_coalitions(first, size, len(self)) for first in range(0, 2 ** len(self), size))
        return tally(len(self), (self._evaluate(slab, run).astype(np.int8) for slab in slabs), 1, run)

    def _diagram(self, groups: Ints, run: Run) -> Diagram:
        from .compound_states import compound_diagram

        if self._votes and len(self):
            return compound_diagram(self._votes, groups, run)
        return super()._diagram(groups, run)

    def _symmetry_classes(self) -> Ints:
        return self._sum._symmetry_classes()

    def _marginal_range(self) -> tuple[Floats, Floats]:
        return np.zeros(len(self)), np.ones(len(self))

    def _workload(self) -> Workload:
        evaluation = sum(part._workload().evaluation for part in self._parts)
        return Workload(enumeration=enumeration_work(len(self), evaluation), evaluation=evaluation)

    def _describe(self) -> Description[BaseGame]:
        return Description(WINNING, is_simple=True)

    def _data(self) -> dict[str, Any]:
        return {"games": self._parts}

    def __repr__(self) -> str:
        return f"<{self._joint.replace('-', ' ')} {len(self._parts)} games, with {len(self)} agents>"


def _check_part(game: BaseGame, operator: str) -> None:
    if not game._describe().is_simple:
        try:
            with Run() as run, run.attempt(_CHECKING_WORK):
                outcomes(game, f"the operator {operator}", run)
        except TooBigError as error:
            message = f"{operator} cannot check that {game!r} is a game of winning and losing: {error}"
            raise TooBigError(message) from None
