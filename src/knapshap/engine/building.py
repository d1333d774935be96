"""From decompositions of a game, in one or several orders of its agents, to a diagram."""

from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from .arrays import Scaled
from .diagram import STATE_BYTES, SWEEP_BYTES, Diagram, sweep_work
from .forecast import Forecast, cheapest
from .forms import Term
from .layers import Decomposition, grow
from .run import Run

_SMALL_WORK = 100_000
"""While each layer takes less work than this, building a diagram is as cheap as forecasting it."""

_CHECK_EVERY = 2e7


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
    count, spent, checked, state_work = 0, 0.0, 0.0, sweep_work(1, layers)
    for layer in range(layers):
        work = decomposition.work(states.width, states.size)
        if forecast is None and work > _SMALL_WORK:
            return None
        if forecast is not None and spent + work > checked + _CHECK_EVERY:
            ahead, checked = forecast.ahead(layer, states.width), spent
            run.expect(ahead.work())
            run.require(ahead.memory(), "its diagram")
            run.report(f"building the diagram: {count:,} states", spent / (spent + ahead.work()))
        work += state_work * states.width
        run.spend(work)
        spent += work
        count += states.width
        run.hold(states.width * STATE_BYTES)
        run.require(count * SWEEP_BYTES, "its diagram")
        step = grow(decomposition, layer, states, run)
        states = step.below
        widths.append(states.width)
        arcs.append(step.arcs)
        gains.append(step.gains)
    return Diagram(widths, np.concatenate(arcs), Scaled(np.concatenate(gains), unit, slack))
