"""How many minimal winning coalitions each voter of one majority is in, counted by their total weight.

With the heaviest voters first, a winning coalition is minimal just if the win comes with its last member. So a voter's
count is the sum, over the needs that the earlier voters can leave, of the ways to leave it times the ways to meet it.
"""

import math
from typing import NamedTuple

import numpy as np

from ...engine.arrays import Floats, Ints
from ...engine.compiler.kernels import kernel
from ...engine.runtime.run import Run

_BITS = 256
_BASE = 2.0**_BITS
"""A count is a float from 1 to this base, times a power of it. Two of those floats can still be multiplied."""

_ENTRY_WORK, _CALL_WORK = 2, 5000
"""An entry is added in about 2 ns, and a call from Python takes 5 µs."""


class _Counts(NamedTuple):
    """Numbers of any size. A count of 0 has the power 0."""

    digits: Floats
    powers: Floats

    def copy(self) -> "_Counts":
        return _Counts(self.digits.copy(), self.powers.copy())

    def part(self, start: int, stop: int) -> "_Counts":
        return _Counts(self.digits[start:stop], self.powers[start:stop])


def work_by_weight(votes: Ints, need: int) -> float:
    """There are three passes over the voters, and a product and a copy for each distinct weight."""
    return (3.0 * len(votes) + 2 * len(np.unique(votes))) * (_ENTRY_WORK * need + _CALL_WORK)


def minimal_coalitions(votes: Ints, need: int, run: Run) -> Floats:
    """Each voter's count, up to a common factor. Every vote is positive and at most the need.

    Equal voters have equal counts, so only the first of each weight is looked at. The ways to leave each need are kept
    at the start of each block of weights, and worked out again within a block when the backward pass gets there.
    """
    run.expect(work_by_weight(votes, need))
    negated, classes, sizes = np.unique(-votes, return_inverse=True, return_counts=True)
    weights, block = (-negated).tolist(), math.isqrt(len(sizes)) + 1
    run.require(16.0 * need * (2 * block + 5), "counting its coalitions by weight")
    total, before = int(votes.sum()), (np.cumsum(-negated * sizes) + negated * sizes).tolist()

    def add_voter(counts: _Counts, start: int, stop: int, weight: int) -> None:
        run.spend(_ENTRY_WORK * max(stop - start, 0) + _CALL_WORK)
        if start < stop:
            _add(counts.part(start, stop), counts.part(start + weight, stop + weight))

    def forward(left: _Counts, labels: range) -> _Counts:
        """Entry r counts the coalitions so far that leave a need of r + 1, which the later voters can still meet."""
        left = left.copy()
        for label in labels:
            weight = weights[label]
            for cast in range(before[label] + weight, before[label] + weight * int(sizes[label]) + 1, weight):
                add_voter(left, max(need - cast - 1, 0), min(need - weight, total - cast), weight)
        return left

    starts = [_Counts(np.zeros(need), np.zeros(need))]
    starts[0].digits[-1] = 1
    for first in range(block, len(weights), block):
        starts.append(forward(starts[-1], range(first - block, first)))
    # Entry s counts the ways for the later voters to win from a weight of s, in which the last one is needed.
    ways = _Counts(np.repeat([0.0, 1.0], [need, weights[0]]), np.zeros(need + weights[0]))
    sums = np.zeros((len(weights), 2))
    for first in reversed(range(0, len(weights), block)):
        lefts = [starts.pop()]
        for label in range(first + 1, min(first + block, len(weights))):
            lefts.append(forward(lefts[-1], range(label - 1, label)))
        for label in reversed(range(first, first + len(lefts))):
            weight = weights[label]
            for cast in range(before[label] + weight * (int(sizes[label]) - 1), before[label] - 1, -weight):
                start, stop = max(need - total + cast, 0), min(need, cast + 1)
                if cast == before[label]:
                    left = lefts.pop().part(need - stop, need - start)
                    _product(left, ways.part(start + weight, stop + weight), sums[label])
                add_voter(ways, start, stop, weight)
        run.report("counting coalitions", 1 - first / len(weights))
    digits, powers = sums[classes].T
    return np.asarray(np.ldexp(digits, _BITS * (powers - powers.max()).astype(np.int32)))


@kernel
def _add(counts: _Counts, others: _Counts) -> None:
    """Add `others` to `counts`, from the first entry on, so they may be a later part of the same arrays."""
    (digits, powers), (other_digits, other_powers) = counts, others
    for at in range(len(digits)):
        ahead = powers[at] - other_powers[at]
        high, low = (digits[at], other_digits[at]) if ahead >= 0 else (other_digits[at], digits[at])
        total = high + low * (1.0 if ahead == 0 else 1 / _BASE if abs(ahead) == 1 else 0.0)
        powers[at] = max(powers[at], other_powers[at]) + (total >= _BASE)
        digits[at] = total / _BASE if total >= _BASE else total


@kernel
def _product(counts: _Counts, others: _Counts, product: Floats) -> None:
    """Write the sum of `counts`, reversed, times `others` to `product`, as a float and a power of the base."""
    total, power, last = 0.0, 0.0, len(counts.digits) - 1
    for at in range(last + 1):
        term, own = counts.digits[last - at] * others.digits[at], counts.powers[last - at] + others.powers[at]
        if term and own > power:
            total, power = total * 2.0 ** (_BITS * (power - own)), own
        if term and own > power - 4:
            total += term if own == power else term * 2.0 ** (_BITS * (own - power))
    product[0], product[1] = total, power
