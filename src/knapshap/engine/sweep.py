"""The sweep's kernels: one forward and one backward pass give every agent's expected marginal contribution.

States are numbered through all layers: layer k holds states offsets[k] to offsets[k + 1]. `arcs[state]` is the
pair (skip, take) of states it leads to, numbered within the next layer, and `gains[state]` is the value on its
take arc. Each row of `cells`, `p` and `out` holds one number for each of WIDTH values of p, or of one
if the arrays are flat.

For fractions the same sums are done modulo a prime below 2^26, where floats multiply exactly.
"""

from typing import Any

import numpy as np

from .addresses import address_of, prefetch
from .arrays import Floats, Ints
from .compiling import kernel, subkernel
from .lanes import flush, load, magnitude, store

_AHEAD = 48
_BATCH = 1024
"""Sums are taken in batches, so that rounding does not build up over a wide layer."""

_ROUNDER = 1.5 * 2.0**52
"""Adding and subtracting this rounds a float to a whole number."""


@subkernel
def _fetch_ahead(arcs: Ints, state: int, cells: Floats, below: int) -> None:
    """In a wide layer most arcs lead far away, and the wait for memory is all that a sweep costs."""
    soon, row_bytes = np.uint64(min(state + _AHEAD, below - 1)), cells.strides[0]
    prefetch(address_of(cells) + row_bytes * (below + arcs[soon, 0]))
    prefetch(address_of(cells) + row_bytes * (below + arcs[soon, 1]))


@subkernel
def _residue(lanes: Any, prime: float | None) -> Any:
    """Whole numbers below 2^53, reduced to about ± prime / 2. With no prime, numbers stay as they are."""
    if prime is None:
        return lanes
    return lanes - ((lanes * (1 / prime) + _ROUNDER) - _ROUNDER) * prime


@kernel
def forward(prime: float | None, offsets: Ints, arcs: Ints, p: Floats, cells: Floats, first: int, last: int) -> None:
    """From each state's probability in layer `first`, fill in those of the layers up to `last`."""
    present = load(p, 0)
    absent, nothing = 1.0 - present, 0.0 * present
    for layer in range(first, last):
        below = offsets[layer + 1]
        for state in range(below, offsets[layer + 2]):
            store(cells, state, nothing)
        for state in range(offsets[layer], below):
            _fetch_ahead(arcs, state, cells, below)
            chance = flush(load(cells, state))
            skip, take = below + arcs[np.uint64(state), 0], below + arcs[np.uint64(state), 1]
            store(cells, skip, _residue(load(cells, skip) + chance * absent, prime))
            store(cells, take, _residue(load(cells, take) + chance * present, prime))


@kernel
def backward(
    offsets: Ints, arcs: Ints, gains: Ints, p: Floats, cells: Floats, first: int, last: int, out: Floats
) -> None:
    """Replace each probability by the expected value still to come, from layer `last` − 1 up to `first`.

    Row 2k of `out` gets the expected marginal of layer k's agent, and row 2k + 1 the size of the two numbers whose
    difference it is, which tells how much rounding it carries.
    """
    present = load(p, 0)
    absent, nothing = 1.0 - present, 0.0 * present
    for layer in range(last - 1, first - 1, -1):
        below = offsets[layer + 1]
        for batch in range(offsets[layer], below, _BATCH):
            marginal = size = nothing
            for state in range(batch, min(batch + _BATCH, below)):
                _fetch_ahead(arcs, state, cells, below)
                chance = flush(load(cells, state))
                gain = float(gains[np.uint64(state)])
                without = load(cells, below + arcs[np.uint64(state), 0])
                after = load(cells, below + arcs[np.uint64(state), 1])
                marginal = marginal + chance * (gain + (after - without))
                size = size + chance * (abs(gain) + magnitude(after) + magnitude(without))
                store(cells, state, flush(without * absent + (gain + after) * present))
            store(out, 2 * layer, load(out, 2 * layer) + marginal)
            store(out, 2 * layer + 1, load(out, 2 * layer + 1) + size)


@kernel
def backward_modulo(
    prime: float, offsets: Ints, arcs: Ints, gains: Ints, p: Floats, cells: Floats, first: int, last: int, out: Floats
) -> None:
    """As `backward`, with gains already reduced. There is no rounding, so the odd rows of `out` stay zero."""
    present = load(p, 0)
    for layer in range(last - 1, first - 1, -1):
        below = offsets[layer + 1]
        marginal = 0.0 * present
        for state in range(offsets[layer], below):
            _fetch_ahead(arcs, state, cells, below)
            without = load(cells, below + arcs[np.uint64(state), 0])
            change = _residue(
                float(gains[np.uint64(state)]) + load(cells, below + arcs[np.uint64(state), 1]) - without, prime
            )
            marginal = _residue(marginal + load(cells, state) * change, prime)
            store(cells, state, _residue(without + change * present, prime))
        store(out, 2 * layer, marginal)
