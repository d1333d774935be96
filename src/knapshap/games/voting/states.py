"""The diagram of a voting game, whose state is the weight still needed in each majority.

Votes are whole numbers with a row for each voter and a column for each majority. Every majority can be reached.
"""

import numpy as np

from ...engine.arrays import Ints, relative
from ...engine.diagrams.building import build_diagram
from ...engine.diagrams.decomposition import RowDecomposition
from ...engine.diagrams.diagram import Diagram
from ...engine.diagrams.grouping import grouped
from ...engine.diagrams.subset_sums import SubsetSums
from ...engine.runtime.run import Run

_MOST_SUMS = 2**22
"""The subset sums of all layers together. They take 32 MB, and cover the last 21 of any voters."""


def needs_diagram(votes: Ints, needs: Ints, run: Run, groups: Ints | None = None) -> Diagram:
    """The diagram with the heaviest voters first, as far as keeping the groups together allows."""
    order = grouped(np.argsort(-sum(map(relative, votes.T)), kind="stable"), groups)
    return build_diagram([_Needs(order, votes, needs, run)], 1, run)


class _Needs(RowDecomposition):
    """A state of all zeros means that the vote is decided, one way or the other.

    A need is rounded up to a total that the later voters can make. So a layer has no more states than there are
    coalitions before it, nor than there are after it: the diagram meets in the middle.
    """

    entry_work = 50.0
    """NumPy's binary search among the totals takes about 25 ns for each of the two children."""

    def __init__(self, order: Ints, votes: Ints, needs: Ints, run: Run) -> None:
        self.order, self.root, self._votes = order, needs, votes[order]
        self._later = self._votes.sum(axis=0) - np.cumsum(self._votes, axis=0)
        # Past the middle layer there are more totals than states, and so nothing for them to merge.
        longest = 2 ** min(len(votes) // 2 + 2, 30)
        space = min(_MOST_SUMS // (16 if votes.dtype == object else 1), 2 * longest + 64 * len(votes))
        while space > 64 and not run.fits(64 * space):
            space //= 2
        columns = map(np.ascontiguousarray, self._votes.T)
        self._sums = [SubsetSums.of(column, int(column.sum()), longest, space, votes.dtype) for column in columns]

    def step(self, layer: int, rows: Ints) -> tuple[Ints, Ints, Ints]:
        after = np.maximum(rows - self._votes[layer], 0)
        wins = (rows != 0).any(axis=1) & (after == 0).all(axis=1)
        return self._reduced(layer, rows), self._reduced(layer, after), wins.astype(np.int64)

    def _reduced(self, layer: int, rows: Ints) -> Ints:
        """The states with lost votes marked as decided, and with each need rounded up."""
        rows = np.where((rows <= self._later[layer]).all(axis=1, keepdims=True), rows, 0)
        for majority, listed in enumerate(self._sums):
            if len(sums := listed.of_layer(layer + 1)):
                rows[:, majority] = sums[np.searchsorted(sums, rows[:, majority])]
        return rows
