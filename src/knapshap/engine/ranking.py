"""A closed form for the game in which only the k best members count."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from .arrays import Exact, Floats
from .forms import EPSILON, Form, Shares
from .indices import Index
from .runtime.run import Run


class Values(Protocol):
    """A number for each agent, both as floats and exactly."""

    floats: Floats
    floats_suffice: bool
    """Whether numbers that differ always have different floats."""

    def exact_within(self, run: Run) -> Sequence[Exact]: ...


@dataclass(frozen=True)
class Ranking(Form):
    """The paper's Corollary 4: `shares_in_order` for the positive values, in falling order."""

    values: Values
    k: int

    def floats(self, index: Index, run: Run) -> Shares:
        values, agents = self.values.floats, len(self.values.floats)
        if not self.k:
            return Shares(np.zeros(agents), 0.0)
        falling = np.argsort(values)[::-1]
        ranked, chances = np.maximum(values[falling], 0), index.fewer_than(self.k, agents)
        top_group = np.count_nonzero(ranked == ranked[0]) if self.values.floats_suffice else 1
        shares = np.empty(agents)
        shares[falling] = shares_in_order(ranked, chances)
        # The noise has three parts: a float's distance from the decimal that it stands for, weighted by the chance
        # that the agent counts; the rounding of the running sum; and the error of the chances themselves.
        largest = shares[falling[0]]
        noise = EPSILON * (2 * ranked[0] * chances[top_group - 1] + math.sqrt(agents) * largest)
        return Shares(shares, noise + float(index.chance_error(agents)) * largest)

    def fractions(self, index: Index, run: Run) -> list[Fraction]:
        values = self.values.exact_within(run)
        keys = self.values.floats if self.values.floats_suffice else np.array(values, dtype=object)
        falling = np.argsort(-keys, kind="stable").tolist()
        chances = exact_chances(index, self.k, len(values), run)
        ranked = fractions_in_order([max(values[agent], 0) for agent in falling], chances, run)
        return [ranked[rank] for rank in np.argsort(falling).tolist()]


def shares_in_order(values: NDArray[Any], chances: Floats) -> Floats:
    """The shares if a coalition gains the values of its first k members. The order runs along the last axis.

    With the values w in that order, and 0 after them, the game is the sum over j of (w_j − w_(j+1)) times the game
    min(k, how many of the first j agents are present). In that game each of those j agents adds 1 when fewer than k of
    the others are present. `chances` has the probability of that for each j, as `Index.fewer_than` gives it. If it
    ends early, the later chances count as 0, and the later agents are left out of the result.
    """
    depth = min(values.shape[-1], len(chances))
    gaps, following = values[..., :depth].copy(), values[..., 1 : depth + 1]
    gaps[..., : following.shape[-1]] -= following
    shares: Floats = gaps * chances[:depth]
    np.cumsum(shares[..., ::-1], axis=-1, out=shares[..., ::-1])
    return shares


def fractions_in_order(values: Sequence[Exact], chances: Sequence[Fraction], run: Run) -> list[Fraction]:
    """As `shares_in_order`, exactly and for one order. `chances` are those of `exact_chances`."""
    shares, share = [], Fraction(0)
    below: Exact = 0
    for rank in reversed(range(len(values))):
        run.check()
        shares.append(share := share + (values[rank] - below) * chances[rank])
        below = values[rank]
        run.hold(share.denominator.bit_length() / 2)
        run.require(0, "its fractions")
    return shares[::-1]


def exact_chances(index: Index, k: int, agents: int, run: Run) -> list[Fraction]:
    """As `Index.fewer_than`, exactly."""
    chances, chance = [], Fraction(k > 0)
    # This is the chance that the next other agent is the k-th one present.
    kth = index.chance(k, 0, run.check)
    for others in range(agents):
        run.check()
        chances.append(chance)
        if k and (absent := others + 1 - k) >= 0:
            chance -= kth
            odds = index.odds(k, absent)
            kth *= Fraction(others + 1, absent + 1) * odds[1] / sum(odds)
            run.hold(chance.denominator.bit_length() / 2)
            run.require(0, "its fractions")
    return chances
