"""From decompositions of a game, in one or several orders of its agents, to a diagram."""

from collections.abc import Iterable
from functools import partial

import numpy as np

from .arrays import Exact, Ints
from .decomposition import Decomposition
from .diagram import CELL_BYTES, Diagram, state_bytes, sweep_work
from .forecast import Forecast, cheapest
from .growing import grow
from .layers import Layer
from .run import Run
from .scaled import Scaled

_SMALL_LAYER, _SMALL_DIAGRAM = 3e6, 4e7
"""Within this much work, building a diagram is about as cheap as forecasting it."""

_CHARGE_EVERY = 100_000
_COPIED_AT_ONCE = 100_000
_LAYER_WORK = 10_000
_LOOK_AHEAD_EVERY = 2e7


def build_diagram(candidates: Iterable[Decomposition], unit: Exact, run: Run, slack: float = 0.0) -> Diagram:
    """The diagram of the candidate that promises to be smallest. Gains count in `unit`."""
    others = iter(candidates)
    chosen = next(others)
    diagram = _build(chosen, None, unit, slack, run)
    if diagram is None:
        forecast = cheapest([chosen, *others], run)
        chosen = forecast.decomposition
        chosen.prepare_for(forecast.work())
        diagram = _build(chosen, forecast, unit, slack, run)
    assert diagram is not None
    return diagram


def _build(
    decomposition: Decomposition, forecast: Forecast | None, unit: Exact, slack: float, run: Run
) -> Diagram | None:
    """Without a forecast, gives None as soon as the diagram proves not to be small."""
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
            run.require(count * CELL_BYTES, "its diagram")
            charged = spent
        layer_arcs, layer_gains, layer = grow(decomposition, depth, layer, run)
        widths.append(layer.width)
        arcs.append(layer_arcs)
        gains.append(layer_gains)
    del layer, layer_arcs, layer_gains
    join = np.concatenate if count < _COPIED_AT_ONCE else partial(_moved_together, run=run)
    return Diagram(widths, join(arcs).reshape(-1, 2), Scaled(join(gains), unit, slack), decomposition.order)


def _moved_together(parts: list[Ints], run: Run) -> Ints:
    """Empties the list as it goes, so that the memory of one part serves the copy of the next."""
    whole = np.empty(end := sum(map(len, parts)), parts[0].dtype)
    while parts:
        run.check()
        start = end - len(parts[-1])
        whole[start:end] = parts.pop()
        end = start
    return whole
