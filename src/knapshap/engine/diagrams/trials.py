"""Tells apart orders whose forecasts are close, by building a small part of each one's diagram.

In a wide layer random coalitions hardly ever meet, so all orders look alike. Here a few agents, the same in every
order, are fixed as present or absent, and all coalitions of the others are followed.
"""

import math
from collections.abc import Sequence

import numpy as np

from ..runtime.run import Run
from .decomposition import Decomposition
from .growing import grow
from .layers import Layer

LEAST_WORK = 1e8
"""Trials take some milliseconds each, so they pay only for diagrams that are forecast to take a tenth of a second."""

_FEWEST_FIXED = 8
"""Each fixed agent about halves a trial. One more is fixed for each doubling of the work, so trials stay this short."""

_LONGEST_TRIAL = 2.5e8
"""A trial that takes a quarter of a second is given up, since all rivals together should not take much longer."""


def best_on_trial(rivals: Sequence[Decomposition], work: float, run: Run) -> int:
    """The place of the rival whose trial takes the least work, or 0 if none is short beside the forecast `work`."""
    earliest = np.median([rival.order.argsort() for rival in rivals], axis=0).argsort(kind="stable")
    count = _FEWEST_FIXED + int(math.log2(work / LEAST_WORK))
    fixed = {agent: place % 2 for place, agent in enumerate(earliest[:count].tolist())}
    best, least = 0, min(work / 4, _LONGEST_TRIAL)
    for place, rival in enumerate(rivals):
        rival.prepare_for(work)
        if (taken := _trial(rival, fixed, least, run)) < least:
            best, least = place, taken
    return best


def _trial(decomposition: Decomposition, fixed: dict[int, int], most: float, run: Run) -> float:
    """The work of the diagram in which `fixed` agents are present (1) or absent (0), or infinity above `most`."""
    layer, work = Layer.first(decomposition.root), 0.0
    for depth, agent in enumerate(decomposition.order.tolist()):
        work += decomposition.work(layer.width, layer.size)
        if work > most or not run.fits(layer.memory_to_select()):
            return math.inf
        run.check()
        arcs, _, layer = grow(decomposition, depth, layer, run)
        if agent in fixed:
            layer = layer.select(np.bincount(arcs[fixed[agent] :: 2], minlength=layer.width) > 0)
    return work
