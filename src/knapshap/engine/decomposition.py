"""The contract for diagrams: a game's states are runs of whole numbers, and it expands many of them at a time."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from .arrays import Ints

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
        return int(self.starts.item(-1) - self.starts.item(0))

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

    def prepare_for(self, work: float) -> None:  # noqa: B027
        """Hear that about this much work lies ahead, for which finer tables may pay."""

    def space_for(self, states: States) -> tuple[States, Ints]:
        """Arrays for `expand` to fill."""
        width, dtype = states.width, self.root.dtype
        children = States(np.empty(self.fanout * states.size, dtype), np.empty(2 * width + 1, np.int64))
        return children, np.empty(width, dtype)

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
