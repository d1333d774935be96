"""Owen values of games whose v(S) depends only on the total votes of S, by counting totals.

Call `pivots[t]` the expected gain when some set of voters brings its (t + 1)-th vote. Averaging over the other unions
leaves that for one union's votes, and averaging over its other members leaves it for one voter's. Their sum is the
voter's share. Only positive numbers are added, so small shares keep their digits.
"""

import math
from collections.abc import Iterator
from functools import partial
from itertools import pairwise

import numpy as np

from ...engine.arrays import Floats, Ints
from ...engine.compiler.kernels import kernel
from ...engine.compiler.lanes import WIDTH, flush, load, store
from ...engine.enumeration.symmetry import classes_of
from ...engine.forms import EPSILON, Shares
from ...engine.indices import QUADRATURE_ERROR, Index
from ...engine.runtime.run import Run
from ..diagrams import lane_blocks

_ROW_WORK = 4
"""One row of a long table is read twice and written once, which is a third of what a sweep does for a state."""

_CALL_WORK = 2000
"""Halving a set of voters takes a few calls from Python, each counted as a microsecond or so."""

_SHARED_WORK = 1e7
"""Less work than this is done sooner than it is handed to other workers."""

_ROWS_PER_CALL = 2**23
"""A kernel call covers about this many rows, so that the limits are checked many times a second."""


def counting_work(votes: Ints, need: int, unions: Ints, index: Index) -> float:
    """The work of `owen_by_counting`, if votes beyond `need` gain nothing. Votes too long for int64 take for ever."""
    if votes.dtype == object:
        return math.inf
    totals = np.bincount(unions, votes.astype(float))
    levels = [(len(totals), totals.sum()), *zip(np.bincount(unions).tolist(), totals.tolist(), strict=True)]
    return sum(
        2 * count * (_ROW_WORK * min(total, need) + _CALL_WORK) * math.ceil(len(index.rule(count)[0]) / WIDTH)
        for count, total in levels
    )


def owen_by_counting(votes: Ints, pivots: Floats, unions: Ints, index: Index, run: Run) -> Shares:
    """Every voter's share. `votes` are positive, and `unions` has labels from 0 with no gap.

    `pivots` are those of all voters together. None is negative or above 1, and those past their end are 0.
    """
    need = len(pivots)
    size = 8 * WIDTH * need * (4 + math.log2(max(votes.sum() / need, 1))) + 8 * votes.sum()
    workers = run.workers_for(size, "counting its totals")
    run.spend(work := counting_work(votes, need, unions, index))
    members = np.split(np.argsort(unions, kind="stable"), np.cumsum(np.bincount(unions))[:-1])
    values, pivots = np.empty(len(votes)), pivots[: votes.sum()].astype(float)
    totals = np.array([votes[at].sum() for at in members])
    workers = workers if work > _SHARED_WORK else 0
    by_union = _of_each([(pivots, totals)], index, workers, run)[0]
    by_voter = _of_each([(own, votes[at]) for own, at in zip(by_union, members, strict=True)], index, workers, run)
    for at, voters in zip(members, by_voter, strict=True):
        values[at] = [voter.sum() for voter in voters]
    return Shares(values, EPSILON * (8 + len(votes)) * values.max() + 2 * QUADRATURE_ERROR * (index.point is None))


def owen_of_top_k(values: Floats, k: int, unions: Ints, index: Index, run: Run) -> Shares:
    """Every agent's share if S is worth its k best values, with k from 1.

    That is the integral over all levels of the number of members above the level, counted up to k.
    """
    levels, shares, noise = np.unique(np.append(values[values > 0], 0)), np.zeros(len(values)), 0.0
    run.expect(len(levels) / 2 * counting_work(np.ones(len(values), np.int64), k, classes_of(unions.tolist()), index))
    for lower, level in pairwise(levels.tolist()):
        above = np.flatnonzero(values >= level)
        votes, own = np.ones(len(above), np.int64), classes_of(unions[above].tolist())
        part = owen_by_counting(votes, np.ones(min(k, len(above))), own, index, run)
        shares[above] += (level - lower) * part.values
        noise += (level - lower) * part.noise
    return Shares(shares, noise + EPSILON * len(levels) * shares.max())


def _of_each(sets: list[tuple[Floats, Ints]], index: Index, workers: int, run: Run) -> list[list[Floats]]:
    """From the pivots and votes of each set of voters to the pivots of each voter, the others present as in `index`.

    With no `workers`, all is done right here.
    """
    blocks = [(at, *each, *block) for at, each in enumerate(sets) for block in lane_blocks(*index.rule(len(each[1])))]
    parts = run.distribute(_block, blocks, workers) if workers else map(partial(_block, run=run), blocks)
    sums: dict[int, list[Floats]] = {}
    for done, ((at, *_), part) in enumerate(zip(blocks, parts, strict=True)):
        run.report("counting totals", done / len(blocks))
        sums[at] = list(map(np.add, sums[at], part)) if at in sums else part
    return [[sums[at][each] for each in np.unique(votes, return_inverse=True)[1]] for at, (_, votes) in enumerate(sets)]


def _block(block: tuple[int, Floats, Ints, Floats, Floats], run: Run) -> list[Floats]:
    _, pivots, votes, p, weights = block
    rows = np.repeat(pivots[:, None], WIDTH, axis=1)
    return [part @ weights for part in _halving(rows, np.sort(votes), p[None], run)]


def _halving(rows: Floats, votes: Ints, p: Floats, run: Run) -> Iterator[Floats]:
    """Yield the pivots of one voter for each distinct number of `votes`, which rise. This overwrites `rows`.

    One half of the voters is averaged out to go on with the other, and then the reverse.
    """
    if votes[0] == votes[-1]:
        yield _without(rows, votes[1:], int(votes.sum()), p, run)
        return
    middle = votes[len(votes) // 2]
    cut = np.searchsorted(votes, middle, "right" if middle == votes[0] else "left")
    left, right, total = votes[:cut], votes[cut:], int(votes.sum())
    yield from _halving(_without(rows.copy(), right, total, p, run), left, p, run)
    yield from _halving(_without(rows, left, total, p, run), right, p, run)


def _without(rows: Floats, others: Ints, total: int, p: Floats, run: Run) -> Floats:
    """The pivots that are left once these voters are averaged out of a set with `total` votes. It overwrites `rows`."""
    step = max(1, _ROWS_PER_CALL // len(rows))
    for first in range(0, len(others), step):
        run.check()
        total = _average_out(rows, others[first : first + step], total, p)
    return rows if total >= len(rows) else rows[:total].copy()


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
