"""A closed form for games in which each gain needs some agents present and some absent."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import numpy as np

from .arrays import Exact, Floats, Ints
from .chances import log_choose
from .forms import EPSILON, Form, Shares
from .indices import Index
from .runtime.run import Run

_MOST_SEEN_EXACTLY = 64
"""Shapes of up to this many agents are quick in fractions, which gives shares such as 1.75 to the last bit."""


@dataclass(frozen=True)
class Pivots(Form):
    """Entry e says that agent who[e] gains amounts[e] whenever the other agents are as shapes[shape[e]] describes.

    A shape is a row (present, absent, among) about `present + absent` given agents. Exactly `present` of them are
    present, and those may be any of a given `among` of them. `exact_amounts` gives the amounts without rounding, if
    they are not whole numbers.
    """

    agents: int
    who: Ints
    shape: Ints
    shapes: Ints
    amounts: Floats
    exact_amounts: Callable[[], Sequence[Exact]] | None = None

    def fractions(self, index: Index, run: Run) -> list[Fraction]:
        amounts = self.exact_amounts() if self.exact_amounts else map(int, self.amounts)
        chances: dict[int, Fraction] = {}
        shares = [Fraction(0)] * self.agents
        for agent, shape, amount in zip(self.who.tolist(), self.shape.tolist(), amounts, strict=True):
            run.check()
            if shape not in chances:
                present, absent, among = self.shapes[shape].tolist()
                chances[shape] = math.comb(among, present) * index.chance(present, absent, run.check)
            shares[agent] += amount * chances[shape]
        return shares

    def floats(self, index: Index, run: Run) -> Shares:
        chances, errors = self._chances(index)
        parts = self.amounts * chances[self.shape]
        sizes, counts = np.bincount(self.who, np.abs(parts)), np.bincount(self.who)
        noise = np.bincount(self.who, np.abs(parts) * errors[self.shape]) + EPSILON * np.sqrt(counts) * sizes
        return Shares(np.bincount(self.who, parts, self.agents).astype(float), float(noise.max(initial=0)))

    def _chances(self, index: Index) -> tuple[Floats, Floats]:
        """The probability of each shape, and a bound on its relative error."""
        present, absent, among = self.shapes.T
        seen = present + absent
        # Of all the ways for so many of the agents seen to be present, those count that leave the named ones absent.
        good_ways, all_ways = log_choose(absent, seen - among), log_choose(seen, seen - among)
        chances = np.exp(index.log_count_chances(present, absent) + good_ways - all_ways)
        errors = index.chance_error(seen) + 4 * EPSILON * (good_ways + all_ways)
        short = np.flatnonzero(seen <= _MOST_SEEN_EXACTLY)
        chances[short] = [_nearest_chance(index, *shape) for shape in self.shapes[short].tolist()]
        errors[short] = 4 * EPSILON
        return chances, errors


@lru_cache(maxsize=4096)
def _nearest_chance(index: Index, present: int, absent: int, among: int) -> float:
    return float(math.comb(among, present) * index.chance(present, absent))
