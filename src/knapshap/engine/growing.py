"""Grows one layer of a diagram: expands its states, and merges the children that are equal."""

from collections.abc import Iterator
from functools import partial
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from .arrays import Ints
from .decomposition import Decomposition, States
from .merging import hash_states, merge_states
from .run import Run

_WORK_PER_CALL = 1_000_000


class Step(NamedTuple):
    """The arcs that leave one layer, and the distinct states they lead to."""

    arcs: Ints
    gains: Ints
    below: States


def grow(decomposition: Decomposition, layer: int, states: States, run: Run) -> Step:
    """Expand one layer. Threads expand its pieces; they are merged in order, so the result is always the same."""
    width, piece_size = states.width, int(_WORK_PER_CALL / decomposition.work(0, 1))
    if states.words.dtype == object:
        return _merge_long_integers(run.map(partial(decomposition.expand, layer), _pieces(states, piece_size), 1), run)

    def expand(piece: States) -> tuple[States, Ints, Ints]:
        children, gains = decomposition.expand(layer, piece)
        hashes = np.empty(2 * len(gains), dtype=np.int64)
        hash_states(*children, hashes)
        return children, hashes, gains

    slots = np.zeros(1 << (3 * width).bit_length(), dtype=np.int64)
    arcs = np.empty(2 * width, dtype=np.int32)
    if len(states.words) <= piece_size:  # one piece can be merged where it lies
        (words, starts), hashes, gains = expand(states)
        kept = merge_states(words, starts, hashes, slots, words, starts, 0, arcs)
        return Step(arcs.reshape(width, 2), gains, States(words[: starts[kept]], starts[: kept + 1]))

    pieces = list(_pieces(states, piece_size))
    gains = np.empty(width, dtype=states.words.dtype)
    starts = np.zeros(2 * width + 1, dtype=np.int64)
    words = np.empty(decomposition.fanout * states.size, dtype=states.words.dtype)  # only the part written takes memory
    held = words.itemsize * states.size + 8 * (len(slots) + 4 * width)
    workers = run.workers if len(pieces) > 2 else 1
    done = kept = 0
    for children, hashes, gained in run.map(expand, pieces, workers):
        run.require(held + words.itemsize * (starts[kept] + (workers + 1) * children.size), "its diagram")
        gains[done : done + len(gained)] = gained
        kept = merge_states(*children, hashes, slots, words, starts, kept, arcs[2 * done :])
        done += len(gained)
    return Step(arcs.reshape(width, 2), gains, States(words[: starts[kept]], starts[: kept + 1]))


def _merge_long_integers(expanded: Iterator[tuple[States, Ints]], run: Run) -> Step:
    numbers: dict[tuple[int, ...], int] = {}
    arcs, gains, size = [], [], 0
    for (words, starts), gained in expanded:
        arcs += [numbers.setdefault(tuple(words[first:last]), len(numbers)) for first, last in pairwise(starts)]
        gains.append(gained)
        size += starts[-1]
        run.require(64 * size, "its diagram")
    below = States(np.array(list(chain(*numbers)), dtype=object), np.cumsum([0, *map(len, numbers)]))
    return Step(np.array(arcs, dtype=np.int32).reshape(-1, 2), np.concatenate(gains, dtype=object), below)


def _pieces(states: States, size: int) -> Iterator[States]:
    """Runs of whole states with about `size` words each."""
    cuts = np.unique(np.searchsorted(states.starts, [*range(0, states.size, size), states.size]))
    for first, last in pairwise(cuts):
        yield States(states.words, states.starts[first : last + 1])
