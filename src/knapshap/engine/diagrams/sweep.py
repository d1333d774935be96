"""The sweep's kernels: one forward and one backward pass give every agent's expected marginal contribution.

The forward pass finds the probability of reaching each state. The backward pass finds the expected value still to come
from each state, and so the difference that taking the layer's agent makes. For fractions the same sums are done modulo
a prime below 2^26, where floats multiply exactly.
"""

from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..compiler.addresses import address_of, prefetch
from ..compiler.kernels import kernel, subkernel
from ..compiler.lanes import flush, load, magnitude, store

_AHEAD = 48
"""Arcs are prefetched this many states ahead. At a few nanoseconds a state, that covers the latency of memory."""

BATCH = 1024
"""Sums are taken in batches, so that rounding does not build up over a wide layer."""

_ROUNDER = 1.5 * 2.0**52
"""Adding and subtracting this rounds a float to a whole number."""


class Layout(NamedTuple):
    """A diagram's arrays. States are numbered through all layers."""

    offsets: Ints
    """Layer k holds the states from offsets[k] up to offsets[k + 1]."""
    arcs: Ints
    """A row for each state above the last layer: where its skip and take arcs lead, numbered within the next layer."""
    gains: Ints
    """The value on each state's take arc."""


class Sweep(NamedTuple):
    """The arrays of one sweep.

    Each row is a vector with a lane for each of WIDTH values of p, or one if all are flat.
    """

    p: Floats
    """One row: the probability that an agent is present."""
    vectors: Floats
    """A row for each state: its probability after the forward pass, and its expected future after the backward one."""
    out: Floats
    """Row 2k is the expected marginal of layer k's agent. Row 2k + 1 is the size of the numbers that were subtracted
    to get it, which tells how much rounding it carries."""


@subkernel
def _fetch_ahead(arcs: Ints, state: int, vectors: Floats, below: int) -> None:
    """Prefetch the vectors that a later state's arcs lead to. In a wide layer, waiting for them is the main cost."""
    soon, row_bytes = np.uint64(min(state + _AHEAD, below - 1)), vectors.strides[0]
    prefetch(address_of(vectors, np.float64) + row_bytes * (below + arcs[soon, 0]))
    prefetch(address_of(vectors, np.float64) + row_bytes * (below + arcs[soon, 1]))


@subkernel
def _residue(lanes: Any, prime: float | None) -> Any:
    """Reduce whole numbers below 2^53 to about ± prime / 2. With no prime, return the numbers as they are."""
    if prime is None:
        return lanes
    return lanes - ((lanes * (1 / prime) + _ROUNDER) - _ROUNDER) * prime


@kernel
def forward(prime: float | None, layout: Layout, sweep: Sweep, first: int, last: int) -> None:
    """Given the probabilities of layer `first` in `sweep.vectors`, write those of the layers down to `last`."""
    (offsets, arcs, _), (p, vectors, _) = layout, sweep
    present = load(p, 0)
    absent, nothing = 1.0 - present, 0.0 * present
    for layer in range(first, last):
        below = offsets[layer + 1]
        for state in range(below, offsets[layer + 2]):
            store(vectors, state, nothing)
        for state in range(offsets[layer], below):
            _fetch_ahead(arcs, state, vectors, below)
            chance = flush(load(vectors, state))
            skip, take = below + arcs[np.uint64(state), 0], below + arcs[np.uint64(state), 1]
            store(vectors, skip, _residue(load(vectors, skip) + chance * absent, prime))
            store(vectors, take, _residue(load(vectors, take) + chance * present, prime))


@kernel
def backward(layout: Layout, sweep: Sweep, first: int, last: int) -> None:
    """Replace the probabilities in `sweep.vectors` by expected futures, from layer `last` − 1 up to `first`.

    The rows of `sweep.out` for those layers must start at zero, and are filled in.
    """
    (offsets, arcs, gains), (p, vectors, out) = layout, sweep
    present = load(p, 0)
    absent, nothing = 1.0 - present, 0.0 * present
    for layer in range(last - 1, first - 1, -1):
        below = offsets[layer + 1]
        for batch in range(offsets[layer], below, BATCH):
            marginal = size = nothing
            for state in range(batch, min(batch + BATCH, below)):
                _fetch_ahead(arcs, state, vectors, below)
                chance = flush(load(vectors, state))
                gain = float(gains[np.uint64(state)])
                without = load(vectors, below + arcs[np.uint64(state), 0])
                after = load(vectors, below + arcs[np.uint64(state), 1])
                marginal = marginal + chance * (gain + (after - without))
                size = size + chance * (abs(gain) + magnitude(after) + magnitude(without))
                store(vectors, state, flush(without * absent + (gain + after) * present))
            store(out, 2 * layer, load(out, 2 * layer) + marginal)
            store(out, 2 * layer + 1, load(out, 2 * layer + 1) + size)


@kernel
def backward_modulo(prime: float, layout: Layout, sweep: Sweep, first: int, last: int) -> None:
    """Do the same as `backward` for gains that are residues.

    There is no rounding, so the odd rows of `out` stay zero.
    """
    (offsets, arcs, gains), (p, vectors, out) = layout, sweep
    present = load(p, 0)
    for layer in range(last - 1, first - 1, -1):
        below = offsets[layer + 1]
        marginal = 0.0 * present
        for state in range(offsets[layer], below):
            _fetch_ahead(arcs, state, vectors, below)
            without = load(vectors, below + arcs[np.uint64(state), 0])
            change = _residue(
                float(gains[np.uint64(state)]) + load(vectors, below + arcs[np.uint64(state), 1]) - without, prime
            )
            marginal = _residue(marginal + load(vectors, state) * change, prime)
            store(vectors, state, _residue(without + change * present, prime))
        store(out, 2 * layer, marginal)
