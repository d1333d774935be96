"""Grows a diagram's layers from a decomposition whose states are runs of int64 words."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import partial
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from .arrays import Ints
from .run import Run

_STATE_WORK = 40
_PYTHON_PACE = 50


class States(NamedTuple):
    """State k is words[starts[k]:starts[k + 1]]."""

    words: Ints
    starts: Ints

    @classmethod
    def of_rows(cls, rows: Ints) -> "States":
        """From an array whose last axis holds one state."""
        return cls(np.ascontiguousarray(rows).ravel(), np.arange(0, rows.size + 1, rows.shape[-1]))

    @property
    def width(self) -> int:
        return len(self.starts) - 1

    @property
    def size(self) -> int:
        return int(self.starts[-1] - self.starts[0])

    def rows(self) -> Ints:
        """States of equal length, one a row."""
        return self.words[self.starts[0] : self.starts[-1]].reshape(self.width, -1)


class Decomposition(ABC):
    """The paper's Definition 1 for a fixed order of agents, applied to many states at a time."""

    order: Ints
    """The agent of each layer."""
    root: Ints
    """The state before any agent. If it is an object array, states hold integers of any length, and are slow."""
    fanout = 2
    """A state's two children together have at most this many times its words."""
    word_work = 15.0
    """The work of expanding one word."""

    @abstractmethod
    def expand(self, layer: int, states: States) -> tuple[States, Ints]:
        """Each state's child without and then with the layer's agent, and the value that taking it gains."""

    def start(self) -> States:
        return States.of_rows(self.root)

    def space_for(self, states: States) -> tuple[States, Ints]:
        """Arrays for `expand` to fill."""
        words, gains = (np.empty(count, self.root.dtype) for count in (self.fanout * states.size, states.width))
        return States(words, np.empty(2 * states.width + 1, np.int64)), gains

    def work(self, width: float, size: float) -> float:
        """The work of expanding `width` states of `size` words in all."""
        return (_STATE_WORK * width + self.word_work * size) * (_PYTHON_PACE if self.root.dtype == object else 1)


class RowDecomposition(Decomposition):
    """A decomposition whose states all have one length, so that NumPy can treat a layer as a matrix."""

    @abstractmethod
    def step(self, layer: int, rows: Ints) -> tuple[Ints, Ints, Ints]:
        """The states without the layer's agent, those with it, and the gains."""

    def expand(self, layer: int, states: States) -> tuple[States, Ints]:
        skip, take, gains = self.step(layer, states.rows())
        return States.of_rows(np.concatenate([skip, take], axis=1).reshape(-1, len(self.root))), gains


class Step(NamedTuple):
    """The arcs that leave one layer, and the distinct states they lead to."""

    arcs: Ints
    gains: Ints
    below: States


_WORK_PER_CALL = 1_000_000


def grow(decomposition: Decomposition, layer: int, states: States, run: Run) -> Step:
    """Expand one layer. Threads expand its pieces; they are merged in order, so the result is always the same."""
    from .merging import hash_states, merge_states  # here, so that a game can define its states without loading Numba

    def expand(piece: States) -> tuple[States, Ints, Ints]:
        children, gains = decomposition.expand(layer, piece)
        hashes = np.empty(children.width, dtype=np.int64)
        hash_states(*children, hashes)
        return children, hashes, gains

    width = states.width
    pieces = list(_pieces(states, int(_WORK_PER_CALL / decomposition.work(0, 1))))
    if states.words.dtype == object:
        return _merge_long_integers(run.map(partial(decomposition.expand, layer), pieces, 1), run)
    slots = np.zeros(1 << (3 * width).bit_length(), dtype=np.int64)
    arcs = np.empty(2 * width, dtype=np.int32)
    gains = np.empty(width, dtype=np.int64)
    starts = np.zeros(2 * width + 1, dtype=np.int64)
    words = np.empty(decomposition.fanout * states.size, dtype=np.int64)  # only the part written takes memory
    held = 8 * (states.size + len(slots) + 5 * width)
    workers = run.workers if len(pieces) > 2 else 1
    done = kept = 0
    for children, hashes, gained in run.map(expand, pieces, workers):
        run.require(held + 8 * (starts[kept] + (workers + 1) * children.size), "its diagram")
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
    if states.size <= size:
        yield states
        return
    cuts = np.unique(np.searchsorted(states.starts, [*range(0, states.size, size), states.size]))
    for first, last in pairwise(cuts):
        yield States(states.words, states.starts[first : last + 1])
