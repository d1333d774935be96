"""Shares from the value of every coalition. Entry m of a table is v of the agents whose bits are set in m."""

import math
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import TypeVar

import numpy as np

from ...errors import TooBigError
from ..arrays import Exact, Flags, Ints
from ..forms import SizeTotals
from ..runtime.run import Run

_Value = TypeVar("_Value")

MOST_AGENTS = 32
"""Enumerating 2^32 coalitions takes about a minute, even where kernels do all of it."""

FEW_AGENTS = 14
"""Up to here, enumerating with arrays is about as quick as setting up a diagram, and has fewer kernels to compile."""

_PYTHON_BYTES = 150
"""A value in a Python list, with its copy in whole units, measured for fractions."""

_ROW_BITS = 11
"""A row of 2^11 sums of eight bytes stays in the first-level cache."""

_PIECE = 2**19
"""One task tallies this many entries, which takes about a millisecond."""

_LIMB = 30
"""Sums of 2^MOST_AGENTS numbers with this many bits fit in int64."""

_FIXED_WORK = 6e6
"""A floor under every estimate. A game's own form gets half of the estimate, so it always has a few milliseconds."""


def enumeration_work(agents: int, work_each: float) -> float:
    """The work of enumerating a game, given that of one coalition. It is infinite for too many agents."""
    return _FIXED_WORK + work_each * 2**agents if agents <= MOST_AGENTS else math.inf


def best_subset_work(agents: int) -> float:
    """The work of enumerating a budgeted game by the subset maximum, at about 4 ns a coalition.

    Past 28 agents the table no longer fits in one slab, and each further agent triples the subsets to be valued.
    """
    return enumeration_work(agents, 4 * 1.5 ** min(max(agents - 28, 0), 10))


def check_size(agents: int, work: float, run: Run) -> None:
    """Raise `TooBigError` if there are too many agents to enumerate, or if the run does not allow this much work."""
    if agents > MOST_AGENTS:
        raise TooBigError(f"it has 2^{agents} coalitions, and enumeration stops at 2^{MOST_AGENTS}")
    run.expect(work - _FIXED_WORK)


def each_coalition(agents: int, value: Callable[[list[int]], _Value], run: Run) -> list[_Value]:
    """Call `value` with the positions of each coalition's members, and list the results in the order of a table."""
    check_size(agents, 0, run)
    run.require(_PYTHON_BYTES * 2**agents, f"a table of its 2^{agents} coalitions")
    low = min(agents, _ROW_BITS)
    firsts = [[agent for agent in range(low) if mask >> agent & 1] for mask in range(2**low)]
    table, started = [], run.seconds_used()
    for high in range(0, 2**agents, 2**low):
        rest = [agent for agent in range(low, agents) if high >> agent & 1]
        for members in firsts:
            run.check()
            table.append(value(members + rest))
            if run.time_limit:
                run.keep_pace(started, len(table) / 2**agents)
        run.report("evaluating coalitions", len(table) / 2**agents)
    return table


def table_coalitions(first: int, count: int, agents: int) -> Flags:
    """A boolean matrix with the coalitions of `count` entries of a table from entry `first` on, or up to its end."""
    masks = np.arange(first, min(first + count, 2**agents))
    return np.asarray(masks[:, None] >> np.arange(agents) & 1 == 1)


def subset_sums(numbers: Ints, cap: Ints | None = None) -> Ints:
    """The table of an additive game. Any further axes of `numbers` are kept. Sums stop at `cap`, so none wraps."""
    sums = np.zeros((2 ** len(numbers), *numbers.shape[1:]), dtype=numbers.dtype)
    for bit in range(len(numbers)):
        larger = np.add(sums[: 2**bit], numbers[bit : bit + 1], out=sums[2**bit : 2 ** (bit + 1)])
        if cap is not None:
            np.minimum(larger, cap, out=larger)
    return sums


def tally(agents: int, slabs: Iterable[Ints], unit: Exact, run: Run, rounding: float = 0.0) -> SizeTotals:
    """Add up a table that arrives in consecutive slabs, each a power of two long, and whose entries count in `unit`.

    All sums are exact. The table is read as a matrix whose column is the low agents' bits and whose row is the high
    agents'. Summing rows of equal size serves the low agents, and summing columns of equal size the high ones.
    """
    # inside[i, s] adds up the coalitions of size s that contain agent i. The last row adds up all of size s.
    inside = np.zeros((agents + 1, agents + 1), dtype=object)
    by_column: dict[int, Ints] = {}
    low = first = 0

    def task(job: tuple[int, Ints]) -> list[tuple[int, Ints, Ints]]:
        start, piece = job
        return [(shift, *_tally_piece(agents, start, limb)) for shift, limb in _limbs(piece)]

    for slab in slabs:
        jobs = [(first + start, slab[start : start + _PIECE]) for start in range(0, len(slab), _PIECE)]
        low = _column_bits(slab)
        for parts in run.map(task, jobs, min(run.workers, len(jobs))):
            for shift, columns, high in parts:
                by_column[shift] = by_column.get(shift, 0) + columns
                inside[low:] += high.astype(object) << shift
        first += len(slab)
        run.report("enumerating coalitions", first / 2**agents)
    for shift, columns in by_column.items():
        inside[:low] += _by_member(columns.T, np.arange(2**low), low, agents)[:low].astype(object) << shift
    members, everyone = inside[:-1], inside[-1]
    return SizeTotals(members[:, 1:] - (everyone - members)[:, :-1], unit, rounding)


def _column_bits(table: Ints) -> int:
    """How many of the low agents choose the column when this part of a table is read as a matrix."""
    return min(_ROW_BITS, len(table).bit_length() - 1)


def _limbs(piece: Ints) -> Iterable[tuple[int, Ints]]:
    """The numbers cut into parts that are safe to sum, each with its shift. The last part carries the sign."""
    shift = 0
    while piece.itemsize > 2 and int(np.maximum.reduce(np.abs(piece))) >> _LIMB:
        yield shift, (piece & (2**_LIMB - 1)).astype(np.int64)
        piece, shift = piece >> _LIMB, shift + _LIMB
    yield shift, piece.astype(np.int64) if piece.dtype == object else piece


def _tally_piece(agents: int, first: int, piece: Ints) -> tuple[Ints, Ints]:
    """Add up the entries of a table from entry `first` on, read as a matrix.

    Returns the sums by size of the row's coalition and by column, and then the sums by high agent and by size.
    """
    low = _column_bits(piece)
    matrix = piece.reshape(-1, 2**low)
    rows = (first >> low) + np.arange(len(matrix))
    row_sizes = np.bitwise_count(rows)
    columns = np.zeros((agents - low + 1, 2**low), dtype=np.int64)
    for size in set(row_sizes.tolist()):
        columns[size] = matrix[row_sizes == size].sum(axis=0, dtype=np.int64)
    order, starts = subsets_by_size(low)
    by_row = np.add.reduceat(matrix.take(order, axis=1), starts, axis=1, dtype=np.int64)
    return columns, _by_member(by_row, rows, agents - low, agents)


def _by_member(sums: Ints, masks: Ints, bits: int, agents: int) -> Ints:
    """Regroup sums by member and by the size of the whole coalition.

    `sums[m, s]` adds up the coalitions made of `masks[m]`, a set of `bits` agents, and s of the other agents. The
    result has a row for each of those `bits` agents and a last row for all coalitions, and a column for each size.
    """
    whole = np.zeros((len(masks), agents + 1), dtype=np.int64)
    sizes = np.bitwise_count(masks)[:, None] + np.arange(sums.shape[1])
    whole[np.arange(len(masks))[:, None], sizes] = sums
    return np.asarray(((masks | 1 << bits) >> np.arange(bits + 1)[:, None] & 1) @ whole)


@lru_cache
def subsets_by_size(bits: int) -> tuple[Ints, Ints]:
    """All masks by rising size, and where each size starts among them."""
    sizes = np.bitwise_count(np.arange(2**bits))
    order = np.argsort(sizes, kind="stable")
    return order, np.searchsorted(sizes[order], np.arange(bits + 1))
