"""The contract for diagrams: a game's states are sequences of whole numbers, and it expands many of them at a time."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from ..arrays import Ints
from ..runtime.limits import PYTHON_PACE

_STATE_WORK = 40
"""Hashing and merging a state's two children takes about 40 ns, mostly in cache misses."""


class States(NamedTuple):
    """Sequences of different lengths in one flat array. State k is entries[starts[k]:starts[k + 1]]."""

    entries: Ints
    starts: Ints

    @classmethod
    def of_rows(cls, rows: Ints) -> "States":
        """The states in an array whose last axis holds one state."""
        return cls(np.ascontiguousarray(rows).ravel(), np.arange(0, rows.size + 1, rows.shape[-1]))

    @property
    def width(self) -> int:
        """How many states there are."""
        return len(self.starts) - 1

    @property
    def size(self) -> int:
        """How many entries they have together."""
        size: int = self.starts.item(-1) - self.starts.item(0)
        return size

    def rows(self) -> Ints:
        """States of equal length as a matrix with one in each row."""
        return self.entries[self.starts[0] : self.starts[-1]].reshape(self.width, -1)


class Expansion(NamedTuple):
    """The children of some states. Child 2k is state k without the layer's agent, and child 2k + 1 is with it."""

    children: States
    gains: Ints
    """What v(S) gains when the agent joins each state."""


class Decomposition(ABC):
    """The paper's Definition 1 for a fixed order of agents, applied to many states at a time."""

    order: Ints
    """The agent of each layer."""
    root: Ints
    """The state before any agent. If it is an object array, states hold integers of any length, and are slow."""
    fanout = 2
    """A state's two children together have at most this many times its entries."""
    entry_work = 15.0
    """The work of expanding one entry. The default was measured on knapsack fronts."""

    @abstractmethod
    def expand(self, layer: int, states: States) -> Expansion:
        """The children of these states, in a canonical form so that children with equal futures tend to be equal."""

    def prepare_for(self, work: float) -> None:  # noqa: B027
        """Take note that about this much work lies ahead. A decomposition may then build finer tables to prune with."""

    def space_for(self, states: States) -> Expansion:
        """Uninitialised arrays that are large enough for `expand` to fill."""
        width, dtype = states.width, self.root.dtype
        children = States(np.empty(self.fanout * states.size, dtype), np.empty(2 * width + 1, np.int64))
        return Expansion(children, np.empty(width, dtype))

    def work(self, width: float, size: float) -> float:
        """The work of expanding `width` states that have `size` entries together."""
        return (_STATE_WORK * width + self.entry_work * size) * (PYTHON_PACE if self.root.dtype == object else 1)


class RowDecomposition(Decomposition):
    """A decomposition whose states all have one length, so that NumPy can treat a layer as a matrix."""

    @abstractmethod
    def step(self, layer: int, rows: Ints) -> tuple[Ints, Ints, Ints]:
        """The states without the layer's agent, those with it, and the gains."""

    def expand(self, layer: int, states: States) -> Expansion:
        skip, take, gains = self.step(layer, states.rows())
        return Expansion(States.of_rows(np.concatenate([skip, take], axis=1).reshape(-1, len(self.root))), gains)
