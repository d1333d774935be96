"""Owen values of a weighted vote with one majority, by counting totals.

Call `pivots[t]` the chance that the vote is won exactly when some set of voters brings its (t + 1)-th vote. Averaging
over the other unions leaves that for one union's votes, and averaging over its other members leaves it for one voter's.
Their sum is the voter's share. Only positive numbers are added, so small shares keep their digits.
"""

import math
from collections.abc import Iterator

import numpy as np

from ...engine.arrays import Floats, Ints
from ...engine.compiler.kernels import kernel
from ...engine.compiler.lanes import WIDTH, flush, load, store
from ...engine.forms import EPSILON, Shares
from ...engine.indices import QUADRATURE_ERROR, Index
from ...engine.runtime.run import Run
from ..lanes import lane_blocks

_ROW_WORK = 4
"""One row of a long table is read twice and written once, which is a third of what a sweep does for a state."""

_ROWS_PER_CALL = 2**23
"""A kernel call covers about this many rows, so that the limits are checked many times a second."""


def counting_work(votes: Ints, need: int, unions: Ints, index: Index) -> float:
    """The work of `owen_by_counting`. It is infinite if the votes are too long for a kernel."""
    if votes.dtype == object:
        return math.inf
    totals = np.bincount(unions, votes.astype(float))
    levels = [(len(totals), totals.sum()), *zip(np.bincount(unions).tolist(), totals.tolist(), strict=True)]
    return sum(
        _ROW_WORK * 2 * count * min(total, need) * math.ceil(len(index.rule(count)[0]) / WIDTH)
        for count, total in levels
    )


def owen_by_counting(votes: Ints, need: int, unions: Ints, index: Index, run: Run) -> Shares:
    """Every voter's share. `votes` are positive, and `unions` has labels from 0 with no gap."""
    run.require(8 * WIDTH * need * (4 + math.log2(votes.sum() / need)) + 8 * votes.sum(), "counting its totals")
    run.spend(counting_work(votes, need, unions, index))
    members = np.split(np.argsort(unions, kind="stable"), np.cumsum(np.bincount(unions))[:-1])
    pivots, values = np.zeros(need), np.empty(len(votes))
    pivots[-1] = 1
    totals = np.array([votes[at].sum() for at in members])
    for done, (at, own) in enumerate(zip(members, _of_each(pivots, totals, index, run), strict=True)):
        run.report("counting totals", done / len(members))
        values[at] = [voter.sum() for voter in _of_each(own, votes[at], index, run)]
    return Shares(values, EPSILON * (8 + len(votes)) * values.max() + 2 * QUADRATURE_ERROR * (index.point is None))


def _of_each(pivots: Floats, votes: Ints, index: Index, run: Run) -> list[Floats]:
    """From the pivots of some voters together to those of each one, with the others present as `index` has it."""
    own = [np.zeros(min(count, len(pivots))) for count in votes.tolist()]
    for p, weights in lane_blocks(*index.rule(len(votes))):
        rows = np.repeat(pivots[:, None], WIDTH, axis=1)
        for total, part in zip(own, _halving(rows, votes, p[None], run), strict=True):
            total += part @ weights
    return own


def _halving(rows: Floats, votes: Ints, p: Floats, run: Run) -> Iterator[Floats]:
    """Average out one half of the voters to go on with the other, and then the reverse. This overwrites `rows`."""
    if len(votes) == 1:
        yield rows
        return
    left, right = votes[: len(votes) // 2], votes[len(votes) // 2 :]
    for kept, others, table in (left, right, rows.copy()), (right, left, rows):
        remaining, step = int(votes.sum()), max(1, _ROWS_PER_CALL // len(table))
        for first in range(0, len(others), step):
            run.check()
            remaining = _average_out(table, others[first : first + step], remaining, p)
        table = table[:remaining].copy()
        yield from _halving(table, kept, p, run)


@kernel
def _average_out(rows: Floats, votes: Ints, remaining: int, p: Floats) -> int:
    """Let these voters be present with the chances in the one row of `p`, and return the votes of those who remain.

    `rows` has shape (totals, WIDTH) and is changed in place. Totals past its end have the chance 0, and those from the
    number returned on are left stale.
    """
    present = load(p, 0)
    absent = 1.0 - present
    for count in votes:
        remaining -= count
        length = min(remaining, len(rows))
        within = max(0, min(length, len(rows) - count))
        for total in range(within):
            store(rows, total, flush(load(rows, total) * absent + load(rows, total + count) * present))
        for total in range(within, length):
            store(rows, total, flush(load(rows, total) * absent))
    return remaining
