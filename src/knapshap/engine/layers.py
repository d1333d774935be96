"""The distinct states of one layer of a diagram, in pages, so that the next layer can move into its memory."""

from typing import NamedTuple

import numpy as np

from .arrays import Flags, Ints
from .decomposition import States
from .merging import BATCH, FIRST_STATE, MATCH_COLUMNS, PAGE_ROWS, merge_states

_PAGE_BYTES = 34 * 2**20
"""The C library gives a block this large back to the system when it is freed. Only the part written takes memory."""

_HUGE_PAGE = 2 * 2**20
"""The system rounds that part up to this."""


class Layer(NamedTuple):
    pages: list[States]
    width: int
    size: int
    spare: States | None = None
    """The space of a page that is no longer in use."""

    @classmethod
    def of(cls, states: States, spare: States | None = None) -> "Layer":
        return cls([states], states.width, states.size, spare)

    @classmethod
    def first(cls, root: Ints) -> "Layer":
        return cls([States(root, np.array([0, len(root)]))], 1, len(root))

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
        return Layer.of(States(words, np.concatenate([[0], np.cumsum(lengths[chosen])])), self.spare)


class Successor:
    """The layer below `above`, which takes that layer's children piece by piece, and then its pages."""

    def __init__(self, above: Layer) -> None:
        self._unread, self._spares = list(above.pages), [above.spare] if above.spare else []
        self._slots = _slots_for(2 * above.width)
        self._pages: list[States] = []
        self._table, self._matches = np.zeros((PAGE_ROWS, 0), np.int64), np.empty((BATCH, MATCH_COLUMNS), np.int64)
        self._space = States(np.empty(0), np.empty(0))
        self._width = 0

    def take(self, parents: States, children: States, hashes: Ints, arcs: Ints) -> None:
        """`arcs` gets each child's number. Parents must come in order, and are overwritten some time later."""
        if not self._pages or not _holds(self._space, self._pages[-1], children):
            self._turn_page(children)
        width = merge_states(
            *children, hashes, self._slots, self._table, *self._space, self._width, arcs, self._matches
        )
        on_page = width - self._table.item(FIRST_STATE, -1)
        self._pages[-1], self._width = States(self._space.words, self._space.starts[: on_page + 1]), width
        if parents.starts[-1] == self._unread[0].starts[-1]:
            words, starts = self._unread.pop(0)
            if words.nbytes >= _PAGE_BYTES and starts.base is not None:
                self._spares.append(States(words, starts.base))

    def memory(self) -> int:
        pages = self._unread + self._pages
        written = sum(page.words.itemsize * page.size + page.starts.nbytes for page in pages)
        return self._slots.nbytes + written + _HUGE_PAGE * max(len(pages) - 2, 0)

    def layer(self) -> Layer:
        size = sum(page.size for page in self._pages)
        return Layer(self._pages, self._width, size, self._spares[-1] if self._spares else None)

    def _turn_page(self, children: States) -> None:
        if self._spares and _holds(self._spares[-1], children):
            self._space = self._spares.pop()
        else:
            words = np.empty(max(_PAGE_BYTES // children.words.itemsize, children.size), children.words.dtype)
            self._space = States(words, np.empty(max(_PAGE_BYTES // 8, children.width + 1), np.int64))
        self._space.starts[0] = 0
        self._pages.append(States(self._space.words, self._space.starts[:1]))
        self._table = np.pad(self._table, ((0, 0), (0, 1)))
        self._table[FIRST_STATE, -1] = self._width


def _holds(space: States, *contents: States) -> bool:
    size, width = sum(states.size for states in contents), sum(states.width for states in contents)
    return size <= len(space.words) and width <= space.width


def _slots_for(children: int) -> Ints:
    """About half of the children are new, so the table is seldom more than half full, and never more than 4/5."""
    return np.zeros(5 * children // 4 + min(children, 2**16) + 1, np.int64)
