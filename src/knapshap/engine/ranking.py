"""A closed form for the game in which only the k best members count."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Protocol

import numpy as np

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
    """The paper's Corollary 4.

    With the values w in falling order, the game is the sum over j of (w_j − w_(j+1)) times the game min(k, how many of
    the first j agents are present). In that game each of those j agents adds 1 when fewer than k of the others are
    present.
    """

    values: Values
    k: int

    def floats(self, index: Index, run: Run) -> Shares:
        values, agents = self.values.floats, len(self.values.floats)
        if not self.k:
            return Shares(np.zeros(agents), 0.0)
        rising = np.argsort(values)
        ranked = values[rising]
        gaps = np.diff(np.maximum(ranked, 0, out=ranked), prepend=0)
        chances = index.fewer_than(self.k, agents)[::-1]
        top_group = np.searchsorted(ranked, ranked[-1]) if self.values.floats_suffice else -1
        shares = np.empty(agents)
        shares[rising] = np.cumsum(np.multiply(gaps, chances, out=gaps), out=gaps)
        # The noise has three parts: a float's distance from the decimal that it stands for, weighted by the chance
        # that the agent counts; the rounding of the running sum; and the error of the chances themselves.
        noise = EPSILON * (2 * ranked[-1] * chances[top_group] + math.sqrt(agents) * gaps[-1])
        return Shares(shares, noise + float(index.chance_error(agents)) * gaps[-1])

    def fractions(self, index: Index, run: Run) -> list[Fraction]:
        values = self.values.exact_within(run)
        keys = self.values.floats if self.values.floats_suffice else np.array(values, dtype=object)
        falling = np.argsort(-keys, kind="stable").tolist()
        chances, chance = [], Fraction(self.k > 0)
        # This is the chance that the next other agent is the k-th one present.
        kth = index.chance(self.k, 0, run.check)
        for others in range(len(values)):
            run.check()
            chances.append(chance)
            if self.k and (absent := others + 1 - self.k) >= 0:
                chance -= kth
                odds = index.odds(self.k, absent)
                kth *= Fraction(others + 1, absent + 1) * odds[1] / sum(odds)
                run.hold(chance.denominator.bit_length() / 2)
                run.require(0, "its fractions")
        shares, share = [Fraction(0)] * len(values), Fraction(0)
        below: Exact = 0
        for agent, chance in zip(reversed(falling), reversed(chances), strict=True):
            run.check()
            shares[agent] = share = share + (max(values[agent], 0) - below) * chance
            below = max(values[agent], 0)
            run.hold(share.denominator.bit_length() / 2)
            run.require(0, "its fractions")
        return shares
