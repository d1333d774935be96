"""One step of the greedy heuristic for coverage, in exact arithmetic.

Ties decide the heuristic's course, so no weight may be rounded. Yet survey weights often have 15 digits or more, and
their sums outgrow int64. So each weight is cut into limbs, which are added up separately and with no carries.
"""

from itertools import chain
from typing import NamedTuple

import numpy as np

from ...engine.arrays import Ints
from ...engine.compiler.kernels import subkernel
from ...engine.compiler.vectors import count_ones
from .set_system import Lists

_BITS = 63
"""The items in one word of a bit set, which keeps it positive in int64."""

_KEPT_LEVELS = 40
"""So many levels have space of their own, and later ones share the last. A tree this deep is too large to walk."""


class Cover(NamedTuple):
    """The agents' sets and the items' weights. Items that the same agents hold have become one."""

    words: Lists
    """For each agent, the words of a bit set in which it has items."""
    masks: Ints
    """Its items in each of those words."""
    holders: Lists
    """The agents of each item."""
    prices: Ints
    """Shape (limbs, items). The most significant limb comes first."""
    gains: Ints
    """Shape (limbs, agents): what each agent adds to the empty selection."""
    width: int
    """The bits of a limb."""
    slack: int
    """The later limbs of a sum are together worth less than this many units of the limb before them."""
    picks: int

    @classmethod
    def of(cls, sets: list[list[int]], prices: Ints, picks: int, terms: int = 1) -> "Cover":
        """The limbs are so short that `terms` gains can be added up in int64."""
        merged: dict[tuple[int, ...], int] = {}
        starts, agents = Lists.of(sets).inverted(len(prices))
        for item, price in enumerate(prices.tolist()):
            key = tuple(agents[starts[item] : starts[item + 1]].tolist())
            merged[key] = merged.get(key, 0) + price
        keys = sorted(merged, key=len)  # Loops of equal length then follow each other, which processors predict.
        holders, counts = Lists.of(list(map(list, keys))), np.array([merged[key] for key in keys], dtype=object)

        bits = int(counts.max()).bit_length()
        limbs = -(-bits // max(61 - (terms * len(keys)).bit_length(), 1))
        width = -(-bits // limbs)
        cut = np.array([counts >> width * limb & 2**width - 1 for limb in reversed(range(limbs))], dtype=np.int64)

        starts, items = holders.inverted(len(sets))
        own: list[dict[int, int]] = [{} for _ in sets]
        for agent, masks in enumerate(own):
            for item in items[starts[agent] : starts[agent + 1]].tolist():
                masks[item // _BITS] = masks.get(item // _BITS, 0) | 1 << item % _BITS
        words, flat = Lists.of(list(map(list, own))), np.array(list(chain(*map(dict.values, own))), np.int64)
        gains = np.ascontiguousarray(np.add.reduceat(cut[:, items], starts[:-1], axis=1))
        slack = int(np.diff(starts).max()) * (limbs > 1)
        return cls(words, flat, holders, cut, gains, width, slack, min(picks, len(sets), len(keys)))

    def joined(self, limbs: Ints) -> Ints:
        """The whole numbers whose limbs run along the first axis."""
        whole = limbs[0] if len(limbs) == 1 else limbs[0].astype(object)
        for limb in limbs[1:]:
            whole = (whole << self.width) + limb.astype(object)
        return np.asarray(whole)


class Levels(NamedTuple):
    """The state of the heuristic after each number of picks."""

    gains: Ints
    """Shape (levels, limbs, agents): what each agent would add."""
    covered: Ints
    """Shape (levels, words): the items that are covered, as a bit set."""

    @classmethod
    def of(cls, cover: Cover) -> "Levels":
        count = min(cover.picks, _KEPT_LEVELS)
        return cls(np.tile(cover.gains, (count, 1, 1)), np.zeros((count, cover.prices.shape[1] // _BITS + 1), np.int64))


@subkernel
def pick(cover: Cover, levels: Levels, before: int, after: int, agent: int) -> None:
    """Make level `after` the state that follows if the agent is picked at level `before`, which may be the same."""
    covered, (starts, holders) = levels.covered[before], cover.holders
    first, end = cover.words.starts[agent], cover.words.starts[agent + 1]
    for limb in range(len(cover.prices)):
        old, gains, prices = levels.gains[before, limb], levels.gains[after, limb], cover.prices[limb]
        for other in range(len(gains)):
            gains[other] = old[other]
        for entry in range(np.uint64(first), np.uint64(end)):
            word = cover.words.entries[entry]
            fresh = cover.masks[entry] & ~covered[word]
            while fresh:
                item = _BITS * word + count_ones((fresh & -fresh) - 1)
                fresh, price = fresh & (fresh - 1), prices[np.uint64(item)]
                for place in range(np.uint64(starts[np.uint64(item)]), np.uint64(starts[np.uint64(item + 1)])):
                    gains[holders[place]] -= price
    now_covered = levels.covered[after]
    for at in range(len(covered)):
        now_covered[at] = covered[at]
    for entry in range(np.uint64(first), np.uint64(end)):
        now_covered[cover.words.entries[entry]] |= cover.masks[entry]


@subkernel
def precedes(gains: Ints, agent: int, other: int, width: int, slack: int) -> bool:
    """Whether the heuristic prefers one agent to another, given their gains by limb and a `Cover`'s width and slack."""
    lead, limb = gains[0, agent] - gains[0, other], 1
    while limb < len(gains) and abs(lead) <= slack:
        lead, limb = (lead << width) + gains[limb, agent] - gains[limb, other], limb + 1
    return bool(lead + (agent < other) > 0)


@subkernel
def adds_anything(gains: Ints, agent: int) -> bool:
    """Whether any limb of an agent's gain is positive. None is ever negative."""
    bits = 0
    for limb in range(len(gains)):
        bits |= gains[limb, agent]
    return bits > 0
