"""The distinct states of one layer of a diagram, in pages, so that the next layer can move into its memory."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from .arrays import Flags, Ints
from .decomposition import States
from .merging import BATCH, FIRST_STATE, MATCH_COLUMNS, PAGE_ROWS, merge_states

_PAGE_BYTES = 34 * 2**20
"""The C library gives a block this large back to the system when it is freed. Only the part written takes memory."""

_HUGE_PAGE = 2 * 2**20
"""The system rounds that part up to this."""


@dataclass
class _Space:
    """Where a page lies. `touched` counts the bytes that any page has written here, which stay in memory."""

    words: Ints
    starts: Ints
    touched: int = 0

    def holds(self, *contents: States) -> bool:
        size, width = sum(states.size for states in contents), sum(states.width for states in contents)
        return size <= len(self.words) and width < len(self.starts)


class Layer(NamedTuple):
    pages: list[States]
    width: int
    size: int
    spaces: Sequence[_Space] = ()
    """Those of the pages, unless they are plain arrays."""
    spares: Sequence[_Space] = ()

    @classmethod
    def of(cls, states: States, spares: Sequence[_Space] = ()) -> "Layer":
        return cls([states], states.width, states.size, (), spares)

    @classmethod
    def first(cls, root: Ints) -> "Layer":
        return cls.of(States.of_rows(root))

    @classmethod
    def merged(cls, states: States, hashes: Ints, arcs: Ints) -> "Layer":
        """The distinct ones among a few states. `arcs` gets each one's number."""
        words, starts = np.empty(len(states.words), states.words.dtype), np.zeros(len(arcs) + 1, np.int64)
        table, matches = np.zeros((PAGE_ROWS, 1), np.int64), np.empty((BATCH, MATCH_COLUMNS), np.int64)
        width = merge_states(*states, hashes, _slots_for(len(arcs)), table, words, starts, 0, arcs, matches)
        return cls([States(words, starts[: width + 1])], width, starts.item(width))

    def memory_to_select(self) -> int:
        """The bytes that it takes to grow this layer and `select` from the next."""
        return 7 * self.size * self.pages[0].words.itemsize

    def select(self, chosen: Flags) -> "Layer":
        lengths = np.concatenate([np.diff(page.starts) for page in self.pages])
        words = np.concatenate([page.words[: page.size] for page in self.pages])[np.repeat(chosen, lengths)]
        return Layer.of(
            States(words, np.concatenate([[0], np.cumsum(lengths[chosen])])), [*self.spares, *self.spaces][:1]
        )


class Successor:
    """The layer below `above`, which takes that layer's children piece by piece, and then the spaces of its pages."""

    def __init__(self, above: Layer) -> None:
        self._slots = _slots_for(2 * above.width)
        self._table, self._matches = np.zeros((PAGE_ROWS, 0), np.int64), np.empty((BATCH, MATCH_COLUMNS), np.int64)
        self._pages: list[States] = []
        self._spaces: list[_Space] = []
        self._spares, self._known = list(above.spares), [*above.spares, *above.spaces]
        self._plain_bytes = 0 if above.spaces else sum(map(_bytes_of, above.pages))
        self._free_after = dict(zip(accumulate(page.width for page in above.pages), above.spaces, strict=False))
        """Each space above, by the number of parents after which it is no longer read."""
        self.parents = self._width = 0

    def take(self, children: States, hashes: Ints, arcs: Ints) -> None:
        """The children of the next parents in order, two each. `arcs` gets their numbers."""
        if not self._pages or not self._spaces[-1].holds(self._pages[-1], children):
            self._turn_page(children)
        space = self._spaces[-1]
        self._width = merge_states(
            *children, hashes, self._slots, self._table, space.words, space.starts, self._width, arcs, self._matches
        )
        self._pages[-1] = States(space.words, space.starts[: self._width - self._table[FIRST_STATE, -1] + 1])
        space.touched = max(space.touched, _bytes_of(self._pages[-1]) + _HUGE_PAGE)
        self.parents += children.width // 2
        if self.parents in self._free_after:
            self._spares.append(self._free_after[self.parents])

    def memory(self) -> int:
        return self._slots.nbytes + self._plain_bytes + sum(space.touched for space in self._known)

    def layer(self) -> Layer:
        return Layer(self._pages, self._width, sum(page.size for page in self._pages), self._spaces, self._spares[-1:])

    def _turn_page(self, children: States) -> None:
        if self._spares and self._spares[-1].holds(children):
            space = self._spares.pop()
        else:
            words = np.empty(max(_PAGE_BYTES // children.words.itemsize, children.size), children.words.dtype)
            space = _Space(words, np.empty(max(_PAGE_BYTES // 8, children.width + 1), np.int64))
            self._known.append(space)
        space.starts[0] = 0
        self._spaces.append(space)
        self._pages.append(States(space.words, space.starts[:1]))
        self._table = np.pad(self._table, ((0, 0), (0, 1)))
        self._table[FIRST_STATE, -1] = self._width


def _bytes_of(page: States) -> int:
    return page.words.itemsize * page.size + page.starts.nbytes


def _slots_for(children: int) -> Ints:
    """About half of the children are new, so the table is seldom more than half full, and never more than 4/5."""
    return np.zeros(5 * children // 4 + min(children, 2**16) + 1, np.int64)
