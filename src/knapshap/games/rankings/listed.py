"""Queries whose candidates are listed with their scores."""

import decimal
import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from operator import mul
from typing import NamedTuple

import numpy as np

from ...engine.arrays import INT_LIMIT, Exact, Flags, Floats, Ints
from ...engine.forms import EPSILON
from ...engine.queries.blocks import BLOCK_ENTRIES, Block, Queries
from ...engine.sampling.contract import Ranges
from ...inputs.hits import Hits
from ...inputs.numbers import Numbers, decimal_places

_MANY = 100_000
"""Making the total of more long decimals than this exact would take longer than finding the shares."""

_UNROUNDED = decimal.Context(prec=decimal.MAX_PREC)
"""Sums and products of decimals are exact in this context."""


class _Whole(NamedTuple):
    values: Ints
    weights: Ints
    unit: Fraction
    """That of their products."""
    largest: int
    """The largest size of a value."""


class Listed(Queries):
    """Queries of about equal length share a block, so that little of it is filling."""

    def __init__(self, hits: Hits) -> None:
        self.agents, self.names, self._hits = len(hits.names), hits.queries, hits
        self._values, self._keys = hits.scores if hits.values is None else hits.values, _sort_keys(hits.scores)
        # Without values, a score of 0 or less is never taken.
        kept = np.arange(len(hits.scores)) if hits.values is not None else np.flatnonzero(_are_positive(hits.scores))
        self._places = kept[np.argsort(hits.rows[kept], kind="stable")]
        self._lengths = np.bincount(hits.rows[kept], minlength=len(self.names))
        self._starts = np.cumsum(self._lengths) - self._lengths
        self._blocks = _by_length(self._lengths)
        self.depth, self.entries, self.blocks = int(self._lengths.max(initial=0)), len(kept), len(self._blocks)
        self.block_entries = min(max(BLOCK_ENTRIES, self.depth), 2 * self.entries)

    def ranked(self, numbers: range) -> Iterator[Block]:
        for queries in map(self._blocks.__getitem__, numbers):
            places, is_listed = self._entries(queries)
            keys = np.where(is_listed, -self._keys[places], np.inf)
            places = np.take_along_axis(places, np.argsort(keys, axis=1, kind="stable"), axis=1)
            agents = np.where(is_listed, self._hits.agents[places], self.agents)
            yield Block(queries, agents, self._weighted(queries, places, is_listed), places)

    def _entries(self, queries: Ints) -> tuple[Ints, Flags]:
        """The places of these queries' entries in input order, in a row each, and which of them are no filling."""
        columns = np.arange(self._lengths[queries[0]])
        places = self._places.take(self._starts[queries, None] + columns, mode="clip")
        return places, columns < self._lengths[queries, None]

    def _weighted(self, queries: Ints, places: Ints, is_listed: Flags) -> Floats:
        values, weights = np.where(is_listed, self._values.floats[places], 0), self._hits.weights
        return values if weights is None else values * weights.floats[queries, None]

    def gaining(self, block: Block) -> Ints:
        """A weighted value, or a fraction, may be too small for a float."""
        is_plain = self._hits.weights is None and self._values.floats_suffice
        return super().gaining(block) if is_plain else np.arange(len(block.queries))

    def exact(self, block: Block, row: int) -> list[Exact]:
        assert block.places is not None
        query, weights = block.queries[row], self._hits.weights
        weight = 1 if weights is None else weights.at(query)
        return [weight * self._values.at(place) for place in block.places[row, : self._lengths[query]].tolist()]

    def gain(self, block: Block, taken: Flags, exactly: bool) -> Exact:
        assert block.places is not None
        if self._whole is not None and taken.shape[1] * self._whole.largest < INT_LIMIT:
            sums = np.where(taken, self._whole.values[block.places[:, : taken.shape[1]]], 0).sum(axis=1)
            return self._whole.unit * int(sum(map(mul, sums.tolist(), self._whole.weights[block.queries].tolist())))
        if not exactly and self.entries > _MANY:
            return Fraction(math.fsum((block.values[:, : taken.shape[1]] * taken).sum(axis=1).tolist()))
        rows, columns = np.nonzero(taken)
        factors = [(self._values, block.places[rows, columns])]
        factors += [] if self._hits.weights is None else [(self._hits.weights, block.queries[rows])]
        if all(numbers.floats_suffice for numbers, _ in factors):  # Decimals are several times quicker than fractions.
            terms = [map(decimal.Decimal, map(repr, numbers.floats[at].tolist())) for numbers, at in factors]
        else:
            terms = [map(numbers.at, at.tolist()) for numbers, at in factors]  # type: ignore[arg-type]
        with decimal.localcontext(_UNROUNDED):
            return Fraction(sum(map(mul, *terms) if len(terms) > 1 else terms[0]))

    @cached_property
    def _whole(self) -> _Whole | None:
        """The values and weights as whole numbers, if they are short decimals."""
        scaled, unit = [], Fraction(1)
        for numbers in self._values, self._hits.weights or Numbers(np.ones(len(self.names)), "weight", self.names):
            if not numbers.floats_suffice or (places := decimal_places([numbers.floats], 15)) is None:
                return None
            scaled.append(np.rint(numbers.floats * 10.0**places).astype(np.int64))
            unit /= 10**places
        return _Whole(scaled[0], scaled[1], unit, int(np.abs(scaled[0]).max(initial=0)))

    def marginal_range(self, k: int) -> Ranges:
        """An agent adds nothing, or its value, or that less the value of the candidate that it pushes out."""
        bounds = np.zeros((2, self.agents + 1))
        sizes = np.zeros(self.agents + 1)
        for queries in self._blocks:
            places, is_listed = self._entries(queries)
            values, is_crowded = self._weighted(queries, places, is_listed), self._lengths[queries, None] > k
            highest, lowest = values.max(axis=1, initial=0)[:, None], values.min(axis=1, initial=0)[:, None]
            least = 0 if self._hits.values is None else values - highest
            agents = np.where(is_listed, self._hits.agents[places], self.agents).ravel()
            for bound, crowded in zip(bounds, (least, values - lowest), strict=True):
                np.add.at(bound, agents, np.where(is_crowded, crowded, values).ravel())
            np.add.at(sizes, agents, np.where(is_crowded, highest - lowest, np.abs(values)).ravel())
        # Where terms cancel, their rounding is large beside the bound, which is then widened.
        lost = 8 * EPSILON * self.hits * np.abs(sizes - np.abs(bounds))[:, :-1] * (self._hits.values is not None)
        return bounds[0, :-1] - lost[0], bounds[1, :-1] + lost[1]

    @cached_property
    def hits(self) -> Floats:
        """How many queries list each agent."""
        return np.bincount(self._hits.agents, minlength=self.agents).astype(float)

    def largest_gain(self, k: int) -> float:
        return float(np.vecdot(np.minimum(self._lengths, k), self._largest_values))

    @cached_property
    def _largest_values(self) -> Floats:
        largest = np.zeros(len(self.names))
        np.maximum.at(largest, self._hits.rows[self._places], np.abs(self._values.floats[self._places]))
        return largest if self._hits.weights is None else largest * self._hits.weights.floats


def _sort_keys(scores: Numbers) -> Floats:
    """Floats in the order of the scores. Scores that are too close for floats are compared exactly."""
    if scores.floats_suffice:
        return scores.floats
    order = np.argsort(scores.floats)
    equal = np.flatnonzero(np.diff(scores.floats[order]) == 0)
    pairs = zip(order[equal].tolist(), order[equal + 1].tolist(), strict=True)
    if all(scores.exact[first] == scores.exact[second] for first, second in pairs):
        return scores.floats
    return np.unique(np.array(scores.exact, dtype=object), return_inverse=True)[1].astype(float)


def _are_positive(scores: Numbers) -> Flags:
    return scores.floats > 0 if scores.floats_suffice else np.array([score > 0 for score in scores.exact], dtype=bool)


def _by_length(lengths: Ints) -> list[Ints]:
    """The queries that list anybody, in blocks. Each starts with its longest, and has none under half as long."""
    order = np.argsort(-lengths, kind="stable")
    negated, cuts = -lengths[order], [0]
    while cuts[-1] < len(order) and (longest := -int(negated[cuts[-1]])):
        long_enough = int(np.searchsorted(negated, -(longest // 2)))
        cuts.append(min(long_enough, cuts[-1] + max(1, BLOCK_ENTRIES // longest)))
    return [order[first:last] for first, last in pairwise(cuts)]
