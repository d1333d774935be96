"""The diagram of weighted votes joined by `&` and `|`. A state has the votes still needed in each majority."""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import Flags, Ints, relative
from ...engine.diagrams.building import build_diagram
from ...engine.diagrams.decomposition import RowDecomposition
from ...engine.diagrams.diagram import Diagram
from ...engine.diagrams.grouping import grouped
from ...engine.runtime.run import Run
from ..description import Joined, Vote

_WON, _LOST = 0, -1
"""The need of a majority that is decided. Once a part is decided, so are all of its majorities, and the same way."""


class _Part(NamedTuple):
    """A part of the game, whose majorities are these columns of a state. A weighted vote has no inner parts."""

    columns: slice
    needs_all: bool
    inner: tuple["_Part", ...] = ()

    def settle(self, rows: Ints) -> tuple[Flags, Flags]:
        """Say in which states this part is won and in which lost, and mark its columns of `rows` so."""
        own = rows[:, self.columns]
        won, lost = (own == _WON).T, (own == _LOST).T
        if self.inner:
            won, lost = np.array([part.settle(rows) for part in self.inner]).swapaxes(0, 1)
        wins = np.asarray(won.all(axis=0) if self.needs_all else won.any(axis=0))
        loses = np.asarray(lost.any(axis=0) if self.needs_all else lost.all(axis=0))
        own[wins], own[loses] = _WON, _LOST
        return wins, loses


def compound_diagram(joined: Joined, groups: Ints, run: Run) -> Diagram:
    """Those who vote in the same majorities stand together, heaviest first, so that each chamber is decided early."""
    columns: list[Ints] = []
    needs: list[int] = []

    def read(part: Vote | Joined, positions: Ints) -> _Part:
        first = len(needs)
        if isinstance(part, Joined):
            inner = tuple(read(each, positions[at]) for each, at in part.parts)
            return _Part(slice(first, len(needs)), part.needs_all, inner)
        needs.extend(part.needs.tolist() or [_WON if part.always_wins else _LOST])
        for majority in range(len(needs) - first):
            columns.append(np.zeros(len(groups), part.votes.dtype))
            if len(part.needs):
                columns[-1][positions[part.voters]] = part.votes[:, majority]
        return _Part(slice(first, len(needs)), True)

    whole = read(joined, np.arange(len(groups)))
    votes = np.column_stack(columns)
    order = np.lexsort([-np.sum(list(map(relative, columns)), axis=0), *(votes == 0).T[::-1]])
    return build_diagram([_Needs(grouped(order, groups), votes, np.array(needs, votes.dtype), whole)], 1, run)


class _Needs(RowDecomposition):
    entry_work = 50.0
    """Each part looks at its columns of both children a few times, which is counted as for a single vote."""

    def __init__(self, order: Ints, votes: Ints, needs: Ints, whole: _Part) -> None:
        self.order, self.root, self._votes, self._whole = order, needs, votes[order], whole
        self._later = self._votes.sum(axis=0) - np.cumsum(self._votes, axis=0)
        whole.settle(needs[None])

    def step(self, layer: int, rows: Ints) -> tuple[Ints, Ints, Ints]:
        after = np.where(rows > 0, np.maximum(rows - self._votes[layer], _WON), rows)
        skip, take = (np.where(needs > self._later[layer], _LOST, needs) for needs in (rows, after))
        self._whole.settle(skip)
        gains = self._whole.settle(take)[0] & (rows != _WON).any(axis=1)
        return skip, take, gains.astype(np.int64)
