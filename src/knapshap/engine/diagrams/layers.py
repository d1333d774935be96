"""The distinct states of one layer of a diagram, kept in pages so that the next layer can reuse their memory."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Ints
from .decomposition import States
from .merging import FIRST_STATE, StateTable, merge_states

_PAGE_BYTES = 34 * 2**20
"""glibc returns a block of over 32 MiB to the system when it is freed. Only the part that is written takes memory."""

_HUGE_PAGE = 2 * 2**20
"""Linux may back the written part with huge pages, which round it up to this."""


@dataclass
class _Buffer:
    """The memory for one page. `touched` counts the bytes that were ever written here, which stay resident."""

    space: States
    touched: int = 0

    def holds(self, *contents: States) -> bool:
        size, width = sum(states.size for states in contents), sum(states.width for states in contents)
        return size <= len(self.space.entries) and width <= self.space.width


class Layer(NamedTuple):
    """A layer of `width` states, which have `size` entries together."""

    pages: list[States]
    width: int
    size: int
    buffers: Sequence[_Buffer] = ()
    """The buffer in which each page lies. It is empty for a small layer, whose one page is an ordinary array."""
    spares: Sequence[_Buffer] = ()
    """Buffers that hold nothing now, and that the next layer may use."""

    @classmethod
    def of(cls, states: States, spares: Sequence[_Buffer] = ()) -> "Layer":
        """The layer of these states, which are distinct."""
        return cls([states], states.width, states.size, (), spares)

    @classmethod
    def first(cls, root: Ints) -> "Layer":
        """The layer that has only the root."""
        return cls.of(States.of_rows(root))

    def memory_to_select(self) -> int:
        """The bytes of this layer, of the next, which is up to three times as large, and of the copy in `select`."""
        return 7 * self.size * self.pages[0].entries.itemsize

    def select(self, chosen: Flags) -> "Layer":
        """A new layer with only the flagged states."""
        lengths = np.concatenate([np.diff(page.starts) for page in self.pages])
        entries = np.concatenate([page.entries[: page.size] for page in self.pages])[np.repeat(chosen, lengths)]
        states = States(entries, np.concatenate([[0], np.cumsum(lengths[chosen])]))
        return Layer.of(states, [*self.spares, *self.buffers][:1])


class LayerBuilder:
    """Collects the layer below `above` from its children, piece by piece.

    Once all states in a page of `above` have been expanded, that page's buffer is reused for the new layer.
    """

    def __init__(self, above: Layer) -> None:
        self._table = StateTable.for_children(2 * above.width)
        self._pages: list[States] = []
        self._buffers: list[_Buffer] = []
        self._spares, self._resident = list(above.spares), [*above.spares, *above.buffers]
        self._other_bytes = 0 if above.buffers else sum(map(_bytes_of, above.pages))
        self._free_after = dict(zip(accumulate(page.width for page in above.pages), above.buffers, strict=False))
        """Each buffer of the layer above, by the number of parents after which it is no longer read."""
        self.parents = self._width = 0

    def add(self, children: States, hashes: Ints, numbers: Ints) -> None:
        """Merge in the children of the next parents, two for each. `numbers` gets their numbers in the new layer."""
        if not self._pages or not self._buffers[-1].holds(self._pages[-1], children):
            self._start_page(children)
        buffer = self._buffers[-1]
        self._width = merge_states(children, hashes, self._table, buffer.space, self._width, numbers)
        in_page = self._width - self._table.pages[FIRST_STATE, -1]
        self._pages[-1] = States(buffer.space.entries, buffer.space.starts[: in_page + 1])
        buffer.touched = max(buffer.touched, _bytes_of(self._pages[-1]) + _HUGE_PAGE)
        self.parents += children.width // 2
        if self.parents in self._free_after:
            self._spares.append(self._free_after[self.parents])

    def memory(self) -> int:
        """The bytes that both layers and the hash table take now."""
        return self._table.slots.nbytes + self._other_bytes + sum(buffer.touched for buffer in self._resident)

    def layer(self) -> Layer:
        """The finished layer."""
        return Layer(self._pages, self._width, sum(page.size for page in self._pages), self._buffers, self._spares[-1:])

    def _start_page(self, children: States) -> None:
        if self._spares and self._spares[-1].holds(children):
            buffer = self._spares.pop()
        else:
            entries = np.empty(max(_PAGE_BYTES // children.entries.itemsize, children.size), children.entries.dtype)
            buffer = _Buffer(States(entries, np.empty(max(_PAGE_BYTES // 8, children.width + 1), np.int64)))
            self._resident.append(buffer)
        buffer.space.starts[0] = 0
        self._buffers.append(buffer)
        self._pages.append(States(buffer.space.entries, buffer.space.starts[:1]))
        self._table = self._table._replace(pages=np.pad(self._table.pages, ((0, 0), (0, 1))))
        self._table.pages[FIRST_STATE, -1] = self._width


def _bytes_of(page: States) -> int:
    return page.entries.itemsize * page.size + page.starts.nbytes
