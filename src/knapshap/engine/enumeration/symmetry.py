"""Symmetry classes, and the paper's Lemma 1 for a game that has few of them.

Coalitions with the same number of members from each class have the same value, so they are counted together.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from itertools import count, product

import numpy as np

from ..arrays import Exact, Ints
from ..forms import SizeTotals
from ..runtime.run import Run
from ..scaled import Scaled

_FROM_AGENTS = 100
"""Fractions from a diagram take about n²/150 sweeps, which for fewer agents than this is quick anyway."""

_MOST_WORK = 3 * 10**7
"""The most agents times mixes of classes. Python takes some tenths of a microsecond for each, so this is seconds."""


def classes_of(descriptions: Iterable[Hashable]) -> Ints:
    """Labels from 0, in order of first appearance, that are equal where the descriptions are."""
    labels: defaultdict[Hashable, int] = defaultdict(count().__next__)
    return np.fromiter(map(labels.__getitem__, descriptions), np.int64)


def few_classes(classes: Ints) -> bool:
    """Whether there are so many agents in so few classes that counting beats sweeping a diagram modulo primes."""
    mixes = math.prod((np.bincount(classes) + 1).tolist()) if len(classes) >= _FROM_AGENTS else math.inf
    return len(classes) * mixes <= _MOST_WORK


def totals_by_class(classes: Ints, value: Callable[[list[int]], Exact], run: Run) -> SizeTotals:
    """The totals of marginal contributions, with a row for each class. `value` is v(S) for a list of positions."""
    groups = [np.flatnonzero(classes == label).tolist() for label in range(classes.max() + 1)]
    mixes = list(product(*(range(len(group) + 1) for group in groups)))
    values = []
    for mix in mixes:
        run.check()
        values.append(value(sorted(agent for group, size in zip(groups, mix, strict=True) for agent in group[:size])))
    scaled = Scaled.of(values)
    table = dict(zip(mixes, scaled.counts.tolist(), strict=True))
    totals = np.zeros((len(groups), len(classes)), dtype=object)
    for mix, own in product(mixes, range(len(groups))):
        run.check()
        if gain := table.get((*mix[:own], mix[own] + 1, *mix[own + 1 :]), table[mix]) - table[mix]:
            ways = math.prod(math.comb(len(groups[other]) - (other == own), size) for other, size in enumerate(mix))
            totals[own, sum(mix)] += ways * gain
    return SizeTotals(totals, scaled.unit)
