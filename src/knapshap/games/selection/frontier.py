"""A diagram for games of claims. It stays narrow when k is small, or when each agent overlaps only with near ones.

A state lists the selections among the agents so far that may still turn out best. Each is a point: its pay less the
best pay, the picks it has left, and the elements it has taken that a later agent wants, as bits. An element has a bit
only from the layer that first claims it to the layer that last wants it, and then hands that bit on.
"""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from ...engine.arrays import Ints
from ...engine.compiler.kernels import for_dtype, kernel, subkernel
from ...engine.compiler.vectors import count_ones
from ...engine.diagrams.decomposition import Decomposition, Expansion, States
from ...engine.diagrams.grouping import grouped

_BITS = 62
"""The bits in one entry, which keeps it positive in int64."""

_NARROWER = 0.8
"""Putting overlapping agents side by side is tried only if it needs fewer bits than this part of the first order's.
Random overlaps, which have no locality to find, stay above it."""


def frontier_decompositions(
    wanted: list[list[int]], claimed: list[list[int]], prices: Ints, k: int, groups: Ints | None
) -> Iterator[Decomposition]:
    """Yield two orders: the best agents first, so that later ones matter less, and overlapping agents side by side."""
    from scipy.sparse import csgraph, csr_array

    pays = np.array([prices[elements].sum() for elements in wanted], prices.dtype)
    overlaps = np.bincount(list(chain(*claimed)))
    # Among equals, those who overlap most come last, since their many poor coalitions then live through fewer layers.
    quiet_first = np.argsort([overlaps[elements].sum() for elements in claimed], kind="stable")
    best_first = quiet_first[np.argsort(-pays[quiet_first], kind="stable")]
    first = _Frontier(grouped(best_first, groups), wanted, claimed, prices, k)
    yield first
    agents, size = np.repeat(np.arange(len(pays)), list(map(len, claimed))), len(pays) + len(prices)
    links = csr_array((np.ones(len(agents)), (agents, len(pays) + np.array(list(chain(*claimed))))), shape=(size, size))
    along = csgraph.reverse_cuthill_mckee((links + links.T).tocsr(), symmetric_mode=True)
    second = _Frontier(grouped(along[along < len(pays)].astype(np.int64), groups), wanted, claimed, prices, k)
    if second.bits_in_use < _NARROWER * first.bits_in_use:
        yield second


class _Layer(NamedTuple):
    """What one agent does to a point. The masks have an entry for each _BITS bits."""

    masks: Ints
    """Three rows: the bits that the agent wants, those that it claims, and those that stay in use after it."""
    pay: int
    """What it is paid if nothing that it wants is taken."""
    prices: Ints
    """The price of each bit's element. It is empty if every price is 1."""
    most_pay: Ints
    """Entry j is the most that j later agents can be paid, up to as many as may be picked."""


class _Frontier(Decomposition):
    fanout = 3
    entry_work = 12.0
    """Sorting and comparing takes about 12 ns an entry in a state of a few points."""

    def __init__(self, order: Ints, wanted: list[list[int]], claimed: list[list[int]], prices: Ints, k: int) -> None:
        self.order, self._prices, self._picks = order, prices, min(k, len(order))
        self._wanted, self._claimed = ([elements[agent] for agent in order] for elements in (wanted, claimed))
        self._pays = np.array([prices[elements].sum() for elements in self._wanted], prices.dtype)
        self._first, self._last, self._bits = np.full((3, len(prices)), -1)
        for layer, elements in enumerate(self._wanted):
            self._last[elements] = layer
        free: list[int] = []
        used = 0
        for layer, elements in enumerate(self._claimed):
            for element in elements:
                if self._first[element] < 0 and self._last[element] > layer:
                    self._first[element], self._bits[element] = layer, free.pop() if free else used
                    used = max(used, self._bits[element] + 1)
            free += [
                self._bits[each] for each in self._wanted[layer] if self._last[each] == layer and self._bits[each] >= 0
            ]
        self.bits_in_use, self._words = int(used), -(-int(used) // _BITS)
        self.root = np.array([0, self._picks, *[0] * self._words], dtype=prices.dtype)

    def work(self, width: float, size: float) -> float:
        """The work grows with the length of a state, since each point is compared with the others in it."""
        return super().work(width, size) * (1 + size / max(width, 1) / len(self.root) / 8)

    def _layer(self, layer: int) -> _Layer:
        live = np.flatnonzero((self._bits >= 0) & (self._first <= layer) & (layer <= self._last))
        rows = np.isin(live, self._wanted[layer]), np.isin(live, self._claimed[layer]), self._last[live] > layer
        masks = np.zeros((3, self._words), np.int64)
        for mask, flags in zip(masks, rows, strict=True):
            words, places = np.divmod(self._bits[live[flags]], _BITS)
            np.bitwise_or.at(mask, words, 1 << places)
        prices = np.zeros(0 if (self._prices == 1).all() else _BITS * self._words + 1, self.root.dtype)
        if len(prices):
            prices[self._bits[live]] = self._prices[live]
        most_pay = np.cumsum(np.append(self._pays[:1] * 0, np.sort(self._pays[layer + 1 :])[::-1][: self._picks]))
        return _Layer(masks.astype(self.root.dtype), self._pays.item(layer), prices, most_pay)

    def expand(self, layer: int, states: States) -> Expansion:
        expansion = self.space_for(states)
        for_dtype(_expand_points, self.root.dtype)(states, self._layer(layer), expansion)
        return expansion


@kernel
def _expand_points(states: States, layer: _Layer, expansion: Expansion) -> None:
    """Write each state without and with the layer's agent to `expansion`."""
    (entries, starts), ((out, out_starts), gains), masks = states, expansion, layer.masks
    size, most_picks = 2 + masks.shape[1], len(layer.most_pay) - 1
    end = out_starts[0] = 0
    for child in range(2 * len(gains)):
        first, best = end, 0
        for point in range(starts[child >> 1], starts[(child >> 1) + (child & 1)], size):
            best = max(best, entries[point] + _pay(entries, point, layer))
        for point in range(starts[child >> 1], starts[(child >> 1) + 1], size):
            for taken in range(1 + (child & 1)):
                more, picks = _pay(entries, point, layer) if taken else 0, min(entries[point + 1] - taken, most_picks)
                pay = entries[point] + more - best
                if (more or not taken) and (pay == 0 or pay + layer.most_pay[picks] > 0):
                    out[end], out[end + 1] = pay, picks
                    for word in range(size - 2):
                        bits = (entries[point + 2 + word] | masks[1, word] * taken) & masks[2, word]
                        out[end + 2 + word] = bits if picks else 0
                    _sort_in(out, first, end, size)
                    end += size
        gains[child >> 1] = best
        end = out_starts[child + 1] = _undominated(out, first, end, size, layer)


@subkernel
def _pay(entries: Ints, point: int, layer: _Layer) -> int:
    """What the layer's agent adds to a point, which is 0 if that has no picks left."""
    pay = layer.pay if entries[point + 1] else 0
    for word in range(layer.masks.shape[1] if pay else 0):
        pay -= _price(layer.masks[0, word] & entries[point + 2 + word], word, layer.prices)
    return pay


@subkernel
def _price(bits: int, word: int, prices: Ints) -> int:
    """The price of the elements whose bits are set in one word."""
    if not len(prices):
        return count_ones(bits)
    total = 0
    while bits:
        total += prices[_BITS * word + count_ones((bits & -bits) - 1)]
        bits &= bits - 1
    return total


@subkernel
def _sort_in(points: Ints, first: int, at: int, size: int) -> None:
    """Move the point at `at` to its place among those before it: by falling pay and picks, and then by rising bits."""
    while at > first:
        entry = 0
        while entry < size - 1 and points[at + entry] == points[at - size + entry]:
            entry += 1
        own, other = points[at + entry], points[at - size + entry]
        if own <= other if entry < 2 else own >= other:
            return
        for entry in range(size):
            points[at + entry], points[at - size + entry] = points[at - size + entry], points[at + entry]
        at -= size


@subkernel
def _undominated(points: Ints, first: int, stop: int, size: int, layer: _Layer) -> int:
    """Keep the points that no other dominates, and return where they end.

    A kept point dominates another if it could copy any later picks of that one and still be paid as much. In copying it
    loses the elements that only it has taken, and the best agents for any picks that it lacks.
    """
    end, most_pay = first + size, layer.most_pay
    for point in range(end, stop, size):
        pay, picks, rival = points[point], points[point + 1], first
        needed = pay + most_pay[picks] > 0
        while needed and rival < end:
            lead = points[rival] - pay - most_pay[max(picks - points[rival + 1], 0)]
            for word in range(size - 2 if lead >= 0 else 0):
                lead -= _price(points[rival + 2 + word] & ~points[point + 2 + word], word, layer.prices)
            needed, rival = lead < 0, rival + size
        if needed:
            for entry in range(size):
                points[end + entry] = points[point + entry]
            end += size
    return end
