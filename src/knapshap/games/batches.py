"""Values many coalitions of a game whose fast solver gives bounds."""

from collections.abc import Callable

import numpy as np

from ..engine.arrays import Flags, Floats
from ..engine.runtime.run import Run
from .base import BaseGame

_PIECE_WORK = 2e6
"""Two milliseconds repay handing a piece to a thread."""


def values_in_batches(
    game: BaseGame, bounds: Callable[[Flags], tuple[Floats, Floats]], coalitions: Flags, run: Run
) -> Floats:
    """v(S) for each row, on all threads. `bounds` gives a lower and an upper bound for each, and watches `run.halted`.

    The bounds differ where rounded costs leave it open whether a selection fits. Those rows are solved exactly.
    """
    size = int(_PIECE_WORK / game._workload().evaluation) + 1
    pieces = [coalitions[first : first + size] for first in range(0, len(coalitions), size)]
    lower, upper = np.hstack([np.zeros((2, 0)), *run.map(bounds, pieces, run.workers, watched=True)])
    for row in np.flatnonzero(upper != lower).tolist():
        lower[row] = game._value(np.flatnonzero(coalitions[row]).tolist(), run)
    return np.asarray(lower)
