"""All pairs' interactions from a diagram.

After one ordinary sweep, each agent costs one more forward pass from its own layer. That pass carries the change in
each state's probability that the agent makes by joining, and weighs every later agent's marginal contribution with it.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from ...engine.arrays import Floats, aligned_rows
from ...engine.compiler.kernels import kernel
from ...engine.compiler.lanes import WIDTH, flush, load, store
from ...engine.diagrams import sweep
from ...engine.diagrams.diagram import LANE_BYTES, Diagram, sweep_work
from ...engine.diagrams.sweep import BATCH
from ...engine.forms import EPSILON, Shares
from ...engine.indices import QUADRATURE_ERROR, Index
from ...engine.runtime.run import Run
from ..diagrams import lane_blocks


class _Swept(NamedTuple):
    """What an ordinary sweep has found. Each row has a lane for each of WIDTH values of p."""

    p: Floats
    """One row."""
    chances: Floats
    """A row for each state: its probability."""
    marginals: Floats
    """A row for each state: the expected marginal contribution there of its layer's agent."""


def pairs_by_sweeps(diagram: Diagram, index: Index, run: Run) -> Shares:
    """The symmetric matrix of interactions, with 0 on its diagonal."""
    layout, unit, rounding = diagram.layout()
    agents, blocks = diagram.agents, lane_blocks(*index.rule(diagram.agents))
    run.require(2 * LANE_BYTES * WIDTH * diagram.states + 24 * agents**2, f"sweeping {diagram.states:,} states")
    visits = sum((layer / 2 + 1) * width for layer, width in enumerate(diagram.widths))
    run.spend(len(blocks) * sweep_work(visits, 1))
    run.hold(2 * LANE_BYTES * WIDTH * diagram.states)
    matrix, largest = np.zeros((agents, agents)), 0.0
    for done, (by_layer, size) in enumerate(run.distribute(partial(_block, layout), blocks, 1), 1):
        run.report("sweeping for pairs", done / len(blocks))
        matrix[np.ix_(diagram.order, diagram.order)] += unit * by_layer
        largest = max(largest, size)
    noise = 4 * EPSILON * math.sqrt(agents) * unit * (largest + np.abs(layout.gains).max())
    return Shares(matrix + matrix.T, noise + 2 * rounding + 2 * QUADRATURE_ERROR * diagram.largest_marginal)


def _block(layout: sweep.Layout, block: tuple[Floats, Floats], run: Run) -> tuple[Floats, float]:
    """One block's part of each layer's interactions with later ones, and the size of the numbers subtracted for it."""
    (p, weights), agents, widest = block, len(layout.offsets) - 2, int(np.diff(layout.offsets).max())
    chances, futures = (aligned_rows(int(layout.offsets[-1]), WIDTH, float) for _ in range(2))
    swept, out = _Swept(p[None], chances, futures), np.zeros((2 * agents, WIDTH))
    chances[0] = 1
    sweep.forward(None, layout, sweep.Sweep(swept.p, chances, out), 0, agents)
    futures[:], futures[layout.offsets[agents] :] = chances, 0
    sweep.backward(layout, sweep.Sweep(swept.p, futures, out), 0, agents)
    largest = max(futures.max(), -futures.min())
    _to_marginals(layout, futures)

    def row(layer: int) -> Floats:
        changes, later = aligned_rows(2 * widest, WIDTH, float), np.zeros((agents, WIDTH))
        _with_later_agents(layout, swept, layer, changes, later)
        return later @ weights

    workers = run.workers_for(2 * LANE_BYTES * WIDTH * widest, "sweeping its pairs") if widest > BATCH else 1
    return np.array(list(run.map(row, range(agents), workers))), largest


@kernel
def _to_marginals(layout: sweep.Layout, futures: Floats) -> None:
    """Replace each state's expected future by the difference that taking its layer's agent makes there."""
    offsets, arcs, gains = layout
    for layer in range(len(offsets) - 2):
        below = offsets[layer + 1]
        for state in range(offsets[layer], below):
            change = load(futures, below + arcs[state, 1]) - load(futures, below + arcs[state, 0])
            store(futures, state, float(gains[state]) + change)


@kernel
def _with_later_agents(layout: sweep.Layout, swept: _Swept, first: int, changes: Floats, out: Floats) -> None:
    """Add the interaction of layer `first`'s agent with that of each later layer to that layer's row of `out`.

    `changes` is scratch with twice the rows of the widest layer. Its halves take turns to hold a layer.
    """
    (offsets, arcs, _), (p, chances, marginals) = layout, swept
    present = load(p, 0)
    nothing, here, there = 0.0 * present, 0, len(changes) // 2
    for state in range(offsets[first], offsets[first + 1]):
        store(changes, state - offsets[first], load(chances, state))
    for layer in range(first, len(offsets) - 2):
        start, end = offsets[layer], offsets[layer + 1]
        taken = nothing + 1.0 if layer == first else present
        skipped = nothing - 1.0 if layer == first else 1.0 - present
        for state in range(offsets[layer + 2] - end):
            store(changes, there + state, nothing)
        for batch in range(start, end, BATCH):
            total = nothing
            for state in range(batch, min(batch + BATCH, end)):
                change = flush(load(changes, here + state - start))
                total = total + change * load(marginals, state)
                skip, take = there + arcs[np.uint64(state), 0], there + arcs[np.uint64(state), 1]
                store(changes, skip, load(changes, skip) + change * skipped)
                store(changes, take, load(changes, take) + change * taken)
            if layer > first:
                store(out, layer, load(out, layer) + total)
        here, there = there, here
