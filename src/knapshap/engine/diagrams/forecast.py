"""Estimates how large a diagram will be, from a few random coalitions, before it is built.

The coalitions' paths are followed through the layers. How often they meet in a state tells how many states the
layer has, by Chao's estimator of the number of species. It errs on the low side, often by 10 times or more, so a
game that it calls too big is too big.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...errors import TooBigError
from ..arrays import Floats
from ..runtime.run import Run
from .decomposition import Decomposition
from .diagram import LANE_BYTES, state_bytes, sweep_work
from .growing import grow
from .layers import Layer

_ROUNDS = ((128, 5e6), (512, 2.5e7), (2048, 1.5e8), (8192, math.inf))
"""For each round, how many paths to follow, and the forecast work above which another round is worth its cost.

Each round has four times the paths of the one before, and starts only if it is a small part of the work forecast.
"""

_QUICK_LOOK = 1.5e7
"""A round that takes less work than this is finished even when it is already clear that another will follow."""

_RIVAL = 2
"""Forecasts within this factor of the best go on to the next round, since their own error is as large."""

_LEAST_SHORTFALL = 3
"""The estimator errs low, so a whole diagram takes at least about this many times the work forecast for it."""


class Forecast(NamedTuple):
    """The states and entries expected in each layer, as far as the paths were followed."""

    decomposition: Decomposition
    widths: Floats
    sizes: Floats
    unseen: int = 0
    """How many layers are left beyond those."""

    def work(self) -> float:
        """The work of building and sweeping. Each unseen layer is guessed to cost a quarter of the last one seen."""
        states, entries = (float(counts.sum() + counts[-1] * self.unseen / 4) for counts in (self.widths, self.sizes))
        return self.decomposition.work(states, entries) + sweep_work(states, len(self.decomposition.order))

    def memory(self) -> float:
        """The bytes that the diagram is sure to need: half of the estimate, so that noise causes no refusal."""
        states, root = float(self.widths.sum()), self.decomposition.root
        return (states * state_bytes(root) + max(states * LANE_BYTES, root.itemsize * float(self.sizes.max()))) / 2

    def ahead(self, layer: int, width: int) -> "Forecast":
        """The forecast for the layers from `layer` on, now that this layer is known to have `width` states.

        The wider a layer is, the more its width is underestimated. So every layer that was forecast to be at least as
        wide as this one is corrected by the same factor.
        """
        widths, sizes = self.widths[layer:], self.sizes[layer:]
        factors = np.where(widths >= widths[0], width / widths[0], 1.0)
        return Forecast(self.decomposition, widths * factors, sizes * factors)


def cheapest(candidates: Sequence[Decomposition], run: Run) -> Forecast:
    """The forecast for the most promising candidate. The larger the diagram, the more paths are followed."""
    for number, (paths, enough) in enumerate(_ROUNDS):
        run.report("choosing an order of the agents", number / len(_ROUNDS))
        forecasts: list[Forecast] = []
        for candidate in candidates:
            beaten = [_RIVAL * forecast.work() for forecast in forecasts if not forecast.unseen]
            forecasts.append(_follow(candidate, paths, enough, min([run.allowance / _LEAST_SHORTFALL, *beaten]), run))
        run.expect(_LEAST_SHORTFALL * min(forecast.work() for forecast in forecasts))
        run.require(min(forecast.memory() for forecast in forecasts), "its diagram")
        ranked = sorted(forecasts, key=lambda forecast: (forecast.unseen, forecast.work()))
        best = ranked[0]
        if not best.unseen:
            if best.work() < enough:
                return best
            ranked = [forecast for forecast in ranked if forecast.work() <= _RIVAL * best.work()]
        else:  # No forecast got to the end. An order that grows early may shrink early, so keep the first one too.
            ranked = [best, next((each for each in [forecasts[0], *ranked] if each is not best), best)][: len(ranked)]
        candidates = [forecast.decomposition for forecast in forecasts if any(forecast is each for each in ranked)]
    raise TooBigError("its diagram would be too large")


def _follow(decomposition: Decomposition, paths: int, enough: float, hopeless: float, run: Run) -> Forecast:
    """Forecast one candidate from so many random coalitions.

    It stops before the last layer if the work forecast so far passes `hopeless`, if the memory limit rules the diagram
    out, or if the work passes `enough`, which means that a round with more paths will follow anyway.
    """
    random = np.random.default_rng(0)
    # Long games have most of their states where few agents are present, so half of the paths go there.
    presence = np.concatenate([np.full(paths // 2, 0.5), random.random(paths // 2)])
    depths, root = len(decomposition.order), decomposition.root
    widths, sizes = np.ones((2, depths))
    layer, at = Layer.first(root), np.zeros(paths, dtype=np.int64)
    count, work, spent, state_work = 0.0, 0.0, 0.0, sweep_work(1, depths)
    for depth in range(1, depths):
        held = (state_bytes(root) + LANE_BYTES) * count
        memory = max(root.itemsize * sizes[depth - 1] / 2, held / 2, layer.memory_to_select())
        if work > (enough if enough < hopeless and spent > _QUICK_LOOK else hopeless) or not run.fits(memory):
            return Forecast(decomposition, widths[:depth], sizes[:depth], depths - depth)
        spent += decomposition.work(layer.width, layer.size)
        run.check()
        arcs, _, layer = grow(decomposition, depth - 1, layer, run)
        at = arcs[2 * at + (random.random(paths) < presence)]
        visits = np.bincount(at, minlength=layer.width)
        layer, at = layer.select(visits > 0), (np.cumsum(visits > 0) - 1)[at]
        once, twice = np.bincount(visits, minlength=3)[1:3].tolist()
        width = widths[depth] = layer.width + once * (once - 1) / (2 * twice + 2)
        size = sizes[depth] = width * layer.size / layer.width
        count += width
        work += decomposition.work(width, size) + state_work * width
    return Forecast(decomposition, widths, sizes)
