"""From decompositions of a game, in one or several orders of its agents, to a diagram."""

from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from .arrays import Scaled
from .decomposition import Decomposition
from .diagram import STATE_BYTES, SWEEP_BYTES, Diagram, sweep_work
from .forecast import Forecast, cheapest
from .forms import Term
from .growing import grow
from .run import Run

_SMALL_LAYER, _SMALL_DIAGRAM = 3e6, 4e7
"""Within this much work, building a diagram is about as cheap as forecasting it."""

_CHARGE_EVERY = 100_000

_LAYER_WORK = 10_000
_LOOK_AHEAD_EVERY = 2e7


def build_diagram(candidates: Iterable[Decomposition], unit: Fraction, run: Run, slack: float = 0.0) -> Term:
    """The diagram of the candidate that promises to be smallest, placed by its order. Gains count in `unit`."""
    others = iter(candidates)
    chosen = next(others)
    diagram = _build(chosen, None, unit, slack, run)
    if diagram is None:
        forecast = cheapest([chosen, *others], run)
        chosen = forecast.decomposition
        diagram = _build(chosen, forecast, unit, slack, run)
    assert diagram is not None
    return Term(chosen.order, diagram)


def _build(
    decomposition: Decomposition, forecast: Forecast | None, unit: Fraction, slack: float, run: Run
) -> Diagram | None:
    """Without a forecast, gives None as soon as the diagram proves not to be small."""
    layers = len(decomposition.order)
    states, widths, arcs, gains = decomposition.start(), [1], [], []
    count, spent, charged, foreseen, state_work = 0, 0.0, 0.0, 0.0, sweep_work(1, layers)
    for layer in range(layers):
        width = widths[-1]
        work = decomposition.work(width, len(states.words))
        if forecast is None and (work > _SMALL_LAYER or spent > _SMALL_DIAGRAM):
            return None
        if forecast is not None and spent + work > foreseen + _LOOK_AHEAD_EVERY:
            ahead, foreseen = forecast.ahead(layer, width), spent
            run.expect(ahead.work())
            run.require(ahead.memory(), "its diagram")
            run.report(f"building the diagram: {count:,} states", spent / (spent + ahead.work()))
        spent += work + state_work * width + _LAYER_WORK
        count += width
        run.hold(width * STATE_BYTES)
        if spent > charged + _CHARGE_EVERY or layer == layers - 1:
            run.spend(spent - charged)
            run.require(count * SWEEP_BYTES, "its diagram")
            charged = spent
        layer_arcs, layer_gains, states = grow(decomposition, layer, states, run)
        widths.append(states.width)
        arcs.append(layer_arcs)
        gains.append(layer_gains)
    return Diagram(
        widths,
        np.concatenate(arcs),
        Scaled(np.concatenate(gains, dtype=np.result_type(gains[0], np.int64)), unit, slack),
    )
