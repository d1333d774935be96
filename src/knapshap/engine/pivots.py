"""A closed form for games in which each gain needs some agents present and some absent."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from .arrays import Exact, Floats, Ints
from .forms import EPSILON, Form, Shares
from .indices import Index
from .run import Run


@dataclass(frozen=True)
class Pivots(Form):
    """Entry e says: agent who[e] gains amounts[e] whenever the others are as shapes[shape[e]] describes.

    A shape is (present, absent, among): that many others present and absent, where the present ones may be any of
    `among` agents. `exact_amounts` gives the amounts without rounding.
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
                chances[shape] = math.comb(among, present) * index.chance(present, absent)
            shares[agent] += amount * chances[shape]
        return shares

    def floats(self, index: Index, run: Run) -> Shares:
        present, absent, among = self.shapes.T
        seen = np.arange((present + absent).max(initial=0), dtype=np.longdouble)
        # Chances are ratios of rising products, which are kept as sums of logarithms so that none underflows.
        factors = index.odds(seen, seen, float)
        ins, outs, either, factorials = (
            np.concatenate([[0], np.cumsum(np.log(factor))])
            for factor in (*factors, factors[0] + factors[1][:1], seen + 1)
        )
        logs = [
            ins[present],
            outs[absent],
            -either[present + absent],
            factorials[among],
            -factorials[present],
            -factorials[among - present],
        ]
        parts = self.amounts * np.exp(sum(logs)).astype(float)[self.shape]
        lost_in_logs = float(np.finfo(np.longdouble).eps) * np.abs(logs).sum(axis=0, dtype=float)
        doubt = EPSILON * (4 + present + absent) ** 0.5 + lost_in_logs
        sizes, counts = np.bincount(self.who, np.abs(parts)), np.bincount(self.who)
        noise = np.bincount(self.who, np.abs(parts) * doubt[self.shape]) + EPSILON * np.sqrt(counts) * sizes
        return Shares(np.bincount(self.who, parts, self.agents).astype(float), float(noise.max(initial=0)))
