"""From decompositions of a game, in one or several orders of its agents, to a diagram."""

from collections.abc import Iterable
from functools import partial

import numpy as np

from ..arrays import Exact, Ints
from ..runtime.run import Run
from ..scaled import Scaled
from .decomposition import Decomposition
from .diagram import LANE_BYTES, Diagram, state_bytes, sweep_work
from .forecast import Forecast, cheapest
from .growing import grow
from .layers import Layer

_SMALL_LAYER, _SMALL_DIAGRAM = 3e6, 4e7
"""Within this much work for one layer and for all, building a diagram is about as cheap as forecasting it."""

_LAYER_WORK = 10_000
"""The calls from Python for one layer take about 10 µs, however narrow it is."""

_CHARGE_EVERY = 10 * _LAYER_WORK
"""Work is charged to the run in amounts this large, so that checking the limits adds little to narrow layers."""

_LOOK_AHEAD_EVERY = 2e7
"""The forecast is revised, and progress reported, about 50 times a second."""

_COPIED_AT_ONCE = 100_000
"""The arcs of fewer states take about a megabyte, so they can be held twice while they are joined."""


def build_diagram(candidates: Iterable[Decomposition], unit: Exact, run: Run, rounding: float = 0.0) -> Diagram:
    """Build the diagram of the candidate that promises to be smallest.

    The first candidate is tried at once, and the others are only made if its diagram is not small. Gains count in
    `unit`, and `rounding` bounds the error that the game has made in its values.
    """
    others = iter(candidates)
    chosen = next(others)
    diagram = _build(chosen, None, unit, rounding, run)
    if diagram is None:
        forecast = cheapest([chosen, *others], run)
        chosen = forecast.decomposition
        chosen.prepare_for(forecast.work())
        diagram = _build(chosen, forecast, unit, rounding, run)
    assert diagram is not None
    return diagram


def _build(
    decomposition: Decomposition, forecast: Forecast | None, unit: Exact, rounding: float, run: Run
) -> Diagram | None:
    """Build one diagram layer by layer. Without a forecast, return None as soon as it proves not to be small."""
    depths, bytes_each = len(decomposition.order), state_bytes(decomposition.root)
    layer, widths, arcs, gains = Layer.first(decomposition.root), [1], [], []
    count, spent, charged, foreseen, state_work = 0, 0.0, 0.0, 0.0, sweep_work(1, depths)
    for depth in range(depths):
        width = layer.width
        work = decomposition.work(width, layer.size)
        if forecast is None:
            if work > _SMALL_LAYER or spent > _SMALL_DIAGRAM:
                return None
        elif spent + work > foreseen + _LOOK_AHEAD_EVERY:
            ahead, foreseen = forecast.ahead(depth, width), spent
            run.expect(ahead.work())
            run.require(ahead.memory(), "its diagram")
            run.report(f"building the diagram: {count:,} states", spent / (spent + ahead.work()))
        spent += work + state_work * width + _LAYER_WORK
        count += width
        run.hold(width * bytes_each)
        if spent > charged + _CHARGE_EVERY or depth == depths - 1:
            run.spend(spent - charged)
            run.require(count * LANE_BYTES, "its diagram")
            charged = spent
        layer_arcs, layer_gains, layer = grow(decomposition, depth, layer, run)
        widths.append(layer.width)
        arcs.append(layer_arcs)
        gains.append(layer_gains)
    del layer, layer_arcs, layer_gains
    join = np.concatenate if count < _COPIED_AT_ONCE else partial(_moved_together, run=run)
    return Diagram(widths, join(arcs).reshape(-1, 2), Scaled(join(gains), unit, rounding), decomposition.order)


def _moved_together(parts: list[Ints], run: Run) -> Ints:
    """Concatenate the parts and empty the list meanwhile, so that the diagram is never in memory twice."""
    whole = np.empty(end := sum(map(len, parts)), parts[0].dtype)
    while parts:
        run.check()
        start = end - len(parts[-1])
        whole[start:end] = parts.pop()
        end = start
    return whole
