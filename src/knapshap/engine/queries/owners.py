"""Exact shares in one query among owners, whose rows are present together.

As in `ranking.shares_in_order`, the query is a sum over j of a gap times min(k, X_j), where X_j counts the present rows
among the first j. If an owner has c of those rows, it brings the factor 1 − p + p x^c to the generating function of
X_j, of which only the first k coefficients matter. Each row sets its owner's factor for an interval of j, which ends at
the owner's next row. The owner's share needs the product of all other factors, summed over that interval.

Dividing by a factor would be unstable. So each interval is cut into the nodes of a segment tree over j. A walk through
the tree multiplies the factors in on its way down, and gathers the gaps on its way up. For m rows that takes
O(m log m) steps at each p.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..compiler.kernels import kernel, subkernel
from ..compiler.lanes import WIDTH, flush, load, store
from ..indices import QUADRATURE_ERROR
from .blocks import Block
from .weighing import enough

OPEN, FILLING = -1, -2
"""In place of an owner: a row that is in every coalition, and the filling of a short query."""

_BY_CHANCE, _ALWAYS, _DIFFERENCE = 0, 2, 4
"""Where a kind of factor has its two coefficients: (1 − p, p), (0, 1), and (−1, 1) for the first of a pair."""


class OwnedRows(NamedTuple):
    """A block's rows that can matter, in arrays that have a row for each query."""

    columns: Ints
    """Where each stands in the block."""
    owners: Ints
    counts: Ints
    """How many rows its owner has up to it, itself included. It is 0 in the filling."""
    following: Ints
    """The place of its owner's next row, or the width of the arrays if there is none."""
    seen: Ints
    """How many owners have a row up to it."""
    values: Floats

    @classmethod
    def of(cls, block: Block, owners: Ints, count: int, most: int) -> "OwnedRows":
        """The first `most` rows of each of `count` owners. `owners` has one more entry than agents, for the filling."""
        shape = len(block.agents), min(block.agents.shape[1], most * (count + 1))
        arrays = np.zeros((5, *shape), np.int64)
        arrays[1], arrays[3] = FILLING, shape[1]
        columns, own, counts, following, seen = arrays
        _link(block.agents, owners, most, np.full(count + 1, -1), columns, own, counts, following, seen)
        values = np.where(counts > 0, np.take_along_axis(block.values, columns, axis=1), 0.0)
        return cls(columns, own, counts, following, seen, values)

    def marginals(
        self, k: int, table: Floats | None, nodes: Floats, firsts: Ints | None
    ) -> Iterator[tuple[slice, Floats]]:
        """For some nodes at a time, an array of shape (queries, rows, nodes) with each row's expected gain.

        A row gains table[c, x] times the gap at each j from its own place on, if its owner has c rows among the first j
        and the others x present ones. The table has k columns. None stands for min(c, k − x), with which an owner's
        first row gains the owner's marginal contribution. With an owner for each query in `firsts`, the result is the
        gain with that owner less the gain without it.
        """
        (queries, width), table = self.owners.shape, np.zeros((0, k)) if table is None else table
        kinds, starts = np.where(self.owners == OPEN, _ALWAYS, _BY_CHANCE), np.zeros(queries, np.int64)
        if firsts is not None:
            is_first = self.owners == firsts[:, None]
            kinds[is_first], starts = _DIFFERENCE, is_first.argmax(axis=1)
        height, stacked = width.bit_length() + 1, int(self.seen.max(initial=0)) + 2
        products, sums = np.zeros((stacked * k, WIDTH)), np.zeros(((height + 1) * k, WIDTH))
        tree = (
            np.full(2**height, -1),
            np.zeros(width, np.int64),
            np.zeros(stacked, np.int64),
            np.zeros(height, np.int64),
        )
        factors, out = np.repeat([[0.0], [0], [0], [1], [-1], [1]], WIDTH, axis=1), np.empty((queries * width, WIDTH))
        for first in range(0, len(nodes), WIDTH):
            p = nodes[first : first + WIDTH]
            factors[:2, : len(p)], out[:] = (1 - p, p), 0
            lengths = np.count_nonzero((self.counts > 0) & (self.seen <= enough(k, p.min(), QUADRATURE_ERROR)), axis=1)
            rows = self.values, self.counts, self.following, kinds
            _walk(*rows, starts, lengths, factors, table, products, sums, *tree, out)
            yield slice(first, first + len(p)), out.reshape(queries, width, WIDTH)[:, :, : len(p)]


@kernel
def _link(
    agents: Ints,
    owners: Ints,
    most: int,
    latest: Ints,
    columns: Ints,
    own: Ints,
    counts: Ints,
    following: Ints,
    seen: Ints,
) -> None:
    """Fill in the last five arrays, as `OwnedRows` has them. `latest` is scratch, with −1 for `OPEN` and each owner."""
    for query in range(len(agents)):
        kept = distinct = 0
        for column in range(agents.shape[1]):
            owner = owners[agents[query, column]]
            if owner == FILLING or kept == own.shape[1]:
                break
            before = latest[owner + 1]
            count = 1 if before < 0 else counts[query, before] + 1
            if count > most:
                continue
            if before >= 0:
                following[query, before] = kept
            elif owner != OPEN:
                distinct += 1
            columns[query, kept], own[query, kept] = column, owner
            counts[query, kept], seen[query, kept] = count, distinct
            latest[owner + 1] = kept
            kept += 1
        for row in range(kept):
            latest[own[query, row] + 1] = -1


@kernel
def _walk(
    values: Floats,
    counts: Ints,
    following: Ints,
    kinds: Ints,
    starts: Ints,
    lengths: Ints,
    factors: Floats,
    table: Floats,
    products: Floats,
    sums: Floats,
    heads: Ints,
    links: Ints,
    stack: Ints,
    bases: Ints,
    out: Floats,
) -> None:
    """Add each row's gain to `out`, for each query cut off at its length, and with no gaps before its start.

    The six arrays before `out` are scratch, and a polynomial takes k rows. `stack` has the rows whose factors hold at
    the current j, and `products` the product of those below each. For the open node of each level, `bases` has the
    height of the stack under it, and `sums` its gaps, each times the factors that lie between that gap and the node.
    `heads` and `links` list the rows that wait at each node. `heads` is −1 throughout, before and after.
    """
    k, width = table.shape[1], values.shape[1]
    zero = load(factors, _ALWAYS)
    store(products, 0, load(factors, _ALWAYS + 1))
    for query in range(len(values)):
        length, top, height, first = lengths[query], 0, 0, query * width
        while 1 << height < length:
            height += 1
        for leaf in range(length):
            _wait(leaf, leaf, following[query, leaf], length, height, heads, links)
            for level in range(_aligned(leaf, height), -1, -1):
                node, bases[level] = ((1 << height) + leaf) >> level, top
                for power in range(k):
                    store(sums, level * k + power, zero)
                row, heads[node] = heads[node], -1
                while row >= 0:
                    _multiply(products, top * k, (top + 1) * k, k, factors, kinds[query, row], counts[query, row])
                    stack[top], top, row = row, top + 1, links[row]
            if leaf >= starts[query]:
                gap = values[query, leaf] - (values[query, leaf + 1] if leaf + 1 < length else 0.0)
                store(sums, 0, zero + gap)
            for level in range(1 + (_aligned(leaf + 1, height) if leaf + 1 < length else height)):
                while top > bases[level]:
                    top -= 1
                    row = stack[top]
                    count = counts[query, row]
                    _add_gain(products, top * k, sums, level * k, table, count, out, first + row)
                    _multiply(sums, level * k, level * k, k, factors, kinds[query, row], count)
                    _wait(row, leaf + 1, following[query, row], length, height, heads, links)
                for at in range(level * k, (level + 1) * k):
                    store(sums, at + k, load(sums, at + k) + load(sums, at))
        for row in range(length - 1, -1, -1):
            if following[query, row] < length:
                store(out, first + row, load(out, first + row) + load(out, first + following[query, row]))


@subkernel
def _aligned(leaf: int, height: int) -> int:
    """The highest level at which a node starts with this leaf."""
    level = 0
    while level < height and not (leaf >> level) & 1:
        level += 1
    return level


@subkernel
def _wait(row: int, start: int, end: int, length: int, height: int, heads: Ints, links: Ints) -> None:
    """List the row at the largest node that begins at `start` and lies within its interval, if any of that is left."""
    if start < min(end, length):
        level = _aligned(start, height)
        while end < length and start + (1 << level) > end:
            level -= 1
        node = ((1 << height) + start) >> level
        links[row], heads[node] = heads[node], row


@subkernel
def _add_gain(
    left: Floats, start: int, right: Floats, other: int, table: Floats, count: int, out: Floats, at: int
) -> None:
    """Add to a row of `out` the coefficients of a product of two polynomials, each times its entry in the table.

    The polynomials begin in the rows `start` and `other`. With an empty table, running sums take k steps instead of k².
    """
    k, gain = table.shape[1], load(out, at)
    leading = trailing = weighted = zero = gain * 0.0
    for power in range(k):
        if len(table):
            weighted = zero
            for own in range(power + 1):
                weighted = weighted + load(right, other + own) * table[count, k - 1 - power + own]
        else:
            leading = leading + load(right, other + power)
            if power >= count:
                trailing = trailing + load(right, other + power - count)
            weighted = weighted + (leading - trailing)
        gain = gain + load(left, start + k - 1 - power) * weighted
    store(out, at, gain)


@subkernel
def _multiply(rows: Floats, source: int, target: int, k: int, factors: Floats, kind: int, count: int) -> None:
    """Write the polynomial that starts in the row `source`, times an owner's factor, from the row `target` on."""
    absent, present = load(factors, kind), load(factors, kind + 1)
    for power in range(k - 1, -1, -1):
        product = load(rows, source + power) * absent
        if power >= count:
            product = product + load(rows, source + power - count) * present
        store(rows, target + power, flush(product))
