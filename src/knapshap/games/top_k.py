"""Corollary 4: the game in which only the k best members count."""

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from ..engine.arrays import Exact, Flags, Floats, Ints
from ..engine.forms import EPSILON, Form, Shares
from ..engine.indices import Index
from ..engine.run import Run
from .base import SelectingGame, kinds_of
from .names import agent_names
from .numbers import Numbers, as_sequence, check_aligned, whole_number


class TopKGame(SelectingGame):
    """v(S) is the total of the k largest positive values in S.

    >>> TopKGame(values=[9, 7, 4], k=2).value([0, 1, 2])
    16.0
    """

    _closed_form = True

    def __init__(self, *, values: Any, k: int, names: Any = None) -> None:
        check_aligned(values, names)
        values = as_sequence(values, "the values")
        self._names = agent_names(names, len(values))
        self._values = Numbers(values, "value", self._names)
        self._k = whole_number(k, "k")

    @property
    def values(self) -> Floats:
        return self._values.floats

    @property
    def k(self) -> int:
        return self._k

    def _selection(self, run: Run) -> Ints:
        """Ties go to the earlier agent."""
        best = np.argsort(-self.values, kind="stable")[: self._k]
        return np.sort(best[self.values[best] > 0])

    def _value(self, members: Sequence[int], run: Run) -> Exact:
        if self._values.floats_suffice and len(members) > 2 * self._k + 1000:  # spares making every value exact
            members = np.array(members)[np.argpartition(-self.values[members], self._k)[: self._k]].tolist()
        best = heapq.nlargest(self._k, map(self._values.at, members))
        return sum(value for value in best if value > 0)

    def _total(self, run: Run) -> float:
        if len(self) < 10_000 or not self._k:
            return super()._total(run)
        first = max(len(self) - self._k, 0)
        return float(np.maximum(np.partition(self.values, first)[first:], 0).sum())

    def _form(self, run: Run, exact: bool) -> Form:
        return Ranking(self._values, min(self._k, len(self)))

    def _evaluate(self, coalitions: Flags, run: Run) -> Floats:
        falling = np.argsort(-self.values)
        present = coalitions[:, falling]
        return np.asarray((present & (present.cumsum(axis=1) <= self._k)) @ np.maximum(self.values[falling], 0))

    def _evaluation_work(self) -> float:
        return 200 + 20 * len(self)

    def _kinds(self) -> Ints:
        return kinds_of(self._values.exact)

    def _marginal_range(self) -> tuple[Floats, Floats]:
        most = np.maximum(self.values, 0) if self._k else np.zeros(len(self))
        return most if self._k >= len(self) else np.zeros(len(self)), most

    def _limits(self) -> dict[str, Any]:
        return {"k": self._k}

    def _columns(self) -> dict[str, Floats]:
        return {"value": self.values}

    def _data(self) -> dict[str, Any]:
        return {"names": list(self._names), "values": self._values.exact, "k": self._k}


@dataclass(frozen=True)
class Ranking(Form):
    """The closed form. With values in falling order, the game is the sum over j of (w_j − w_(j+1)) times the game
    min(k, how many of the first j are present). In that game each of those j adds 1 when fewer than k others are."""

    values: Numbers
    k: int

    def floats(self, index: Index, run: Run) -> Shares:
        values, agents = self.values.floats, len(self.values)
        if not self.k:
            return Shares(np.zeros(agents), 0.0)
        rising = np.argsort(values)
        ranked = values[rising]
        gaps = np.diff(np.maximum(ranked, 0, out=ranked), prepend=0)
        chances = index.fewer_than(self.k, agents)[::-1]
        top_group = np.searchsorted(ranked, ranked[-1]) if self.values.floats_suffice else -1
        shares = np.empty(agents)
        shares[rising] = np.cumsum(np.multiply(gaps, chances, out=gaps), out=gaps)
        # A value's distance from its decimal form counts as often as the agent does; the rest is the sum's rounding.
        return Shares(shares, EPSILON * (2 * ranked[-1] * chances[top_group] + math.sqrt(agents) * gaps[-1]))

    def fractions(self, index: Index, run: Run) -> list[Fraction]:
        values = [max(value, 0) for value in self.values.exact]
        falling = sorted(range(len(values)), key=values.__getitem__, reverse=True)
        chances, chance = [], Fraction(self.k > 0)
        kth = index.chance(self.k, 0)  # the chance that the next other agent is the k-th present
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
            shares[agent] = share = share + (values[agent] - below) * chance
            below = values[agent]
            run.hold(share.denominator.bit_length() / 2)
            run.require(0, "its fractions")
        return shares
