"""Grows one layer of a diagram: expands its states, and merges the children that are equal."""

from collections.abc import Iterator
from functools import partial
from itertools import chain, pairwise

import numpy as np

from ...errors import TooBigError
from ..arrays import Ints
from ..runtime.run import Run
from .decomposition import Decomposition, States
from .layers import Layer, LayerBuilder
from .merging import hash_states, merge_few

_LEAST_PIECE, _LARGEST_PIECE = 1e6, 4e6
"""The work of one task: a millisecond repays handing it to a thread, and four keep its children in the cache."""

_WIDEST = 2**29
"""Children and their slots are numbered in 31 bits."""


def grow(decomposition: Decomposition, depth: int, layer: Layer, run: Run) -> tuple[Ints, Ints, Layer]:
    """Expand `layer`, which is at this depth, and merge its children. The layer's memory may be overwritten.

    Returns each state's skip and take arc in one flat array, the gains on the take arcs, and the layer below.
    """
    if decomposition.root.dtype.kind == "O":
        return _grow_long_integers(decomposition, depth, layer, run)
    arcs = np.empty(2 * layer.width, np.int32)
    if layer.size * decomposition.entry_work > 2 * _LEAST_PIECE or len(layer.pages) > 1:
        return arcs, *_grow_in_pieces(decomposition, depth, layer, arcs, run)
    children, gains = decomposition.expand(depth, layer.pages[0])
    return arcs, gains, Layer.of(merge_few(children, arcs))


def _expand(decomposition: Decomposition, depth: int, states: States) -> tuple[States, Ints, Ints]:
    children, gains = decomposition.expand(depth, states)
    hashes = np.empty(2 * len(gains), np.int64)
    hash_states(children, hashes)
    return children, hashes, gains


def _grow_in_pieces(decomposition: Decomposition, depth: int, layer: Layer, arcs: Ints, run: Run) -> tuple[Ints, Layer]:
    """Let threads expand pieces of the layer. The pieces are merged in order, so the result is always the same."""
    if layer.width > _WIDEST:
        raise TooBigError(f"its diagram has a layer of over {_WIDEST:,} states")
    work = min(max(layer.size * decomposition.entry_work / 32, _LEAST_PIECE), _LARGEST_PIECE)
    gains, below = np.empty(layer.width, decomposition.root.dtype), LayerBuilder(layer)

    def merge(expanded: tuple[States, Ints, Ints]) -> None:
        (children, hashes, gained), done = expanded, below.parents
        gains[done : done + len(gained)] = gained
        below.add(children, hashes, arcs[2 * done :])
        each_task = 2 * (children.entries.nbytes + children.starts.nbytes + hashes.nbytes)  # Twice, for scratch space.
        run.require(below.memory() + run.workers * each_task, "its diagram")

    run.pipeline(partial(_expand, decomposition, depth), merge, list(_pieces(layer, work / decomposition.entry_work)))
    return gains, below.layer()


def _grow_long_integers(decomposition: Decomposition, depth: int, layer: Layer, run: Run) -> tuple[Ints, Ints, Layer]:
    """The same as `grow` for states that kernels cannot hold, which are merged in a dict."""
    numbers: dict[tuple[int, ...], int] = {}
    arcs, gains, size = [], [], 0
    pieces = _pieces(layer, _LEAST_PIECE / decomposition.work(0, 1))
    for (entries, starts), gained in run.map(partial(decomposition.expand, depth), pieces, 1):
        arcs += [numbers.setdefault(tuple(entries[first:last]), len(numbers)) for first, last in pairwise(starts)]
        gains.append(gained)
        size += starts[-1]
        run.require(64 * size, "its diagram")
    below = States(np.array(list(chain(*numbers)), dtype=object), np.cumsum([0, *map(len, numbers)]))
    return np.array(arcs, dtype=np.int32), np.concatenate(gains, dtype=object), Layer.of(below)


def _pieces(layer: Layer, size: float) -> Iterator[States]:
    """Cut a layer into runs of consecutive states with about `size` entries each."""
    for entries, starts in layer.pages:
        cuts = np.unique(np.searchsorted(starts, [*range(0, starts[-1], int(size)), starts[-1]]))
        for first, last in pairwise(cuts):
            yield States(entries, starts[first : last + 1])
