"""Lemma 1 for a game with few kinds of agent: coalitions with the same number of each kind are counted together."""

import math
from collections.abc import Callable
from itertools import product

import numpy as np

from .arrays import Exact, Ints
from .forms import SizeTotals
from .run import Run
from .scaled import Scaled

_FROM_AGENTS = 100
_MOST_WORK = 3 * 10**7


def few_kinds(kinds: Ints) -> bool:
    """Whether there are so many agents of so few kinds that this beats sweeping modulo primes."""
    return len(kinds) >= _FROM_AGENTS and len(kinds) * math.prod((np.bincount(kinds) + 1).tolist()) <= _MOST_WORK


def by_kinds(kinds: Ints, value: Callable[[list[int]], Exact], run: Run) -> SizeTotals:
    """One row of totals for each kind."""
    groups = [np.flatnonzero(kinds == kind).tolist() for kind in range(kinds.max() + 1)]
    mixes = list(product(*(range(len(group) + 1) for group in groups)))
    worths = []
    for mix in mixes:
        run.check()
        worths.append(value(sorted(agent for group, count in zip(groups, mix, strict=True) for agent in group[:count])))
    scaled = Scaled.of(worths)
    table = dict(zip(mixes, scaled.counts.tolist(), strict=True))
    totals = np.zeros((len(groups), len(kinds)), dtype=object)
    for mix, kind in product(mixes, range(len(groups))):
        run.check()
        if gain := table.get((*mix[:kind], mix[kind] + 1, *mix[kind + 1 :]), table[mix]) - table[mix]:
            ways = math.prod(math.comb(len(groups[other]) - (other == kind), count) for other, count in enumerate(mix))
            totals[kind, sum(mix)] += ways * gain
    return SizeTotals(totals, scaled.unit)
