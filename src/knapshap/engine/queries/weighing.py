"""An index, or some points of the curve, in the form in which queries are credited."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..indices import Binomial, Index

_UNDERFLOW = 1e-300
"""Smaller chances are taken as 0."""


class Weighing(NamedTuple):
    """One or more averages over p, each of which makes a column of shares."""

    chances: list[Floats]
    """For each column, the chance that fewer than k of 0, 1, 2, ... others are present, until it underflows."""
    errors: list[Floats]
    """For a value of size 1 with so many others before it: how far rounding may move its share. The last is 0."""
    nodes: Floats
    mix: Floats
    """The weight of each node, in a row, in each column. Only games among owners need the nodes."""

    @classmethod
    def of(cls, index: Index, k: int, depth: int, among_owners: bool) -> "Weighing":
        """`depth` is the most agents or owners in one query, and is at least 1."""
        nodes, weights = index.rule(depth) if among_owners else (np.zeros(0), np.zeros(0))
        chances = index.fewer_than(k, min(depth, enough(k, float(index.point or 0), _UNDERFLOW)))
        return cls([chances], [_errors(index, chances)], nodes, weights[:, None])

    @classmethod
    def at(cls, nodes: Floats, k: int, depth: int) -> "Weighing":
        """A column for each p, which may also be 0 or 1."""
        chances, errors = [], []
        for p in nodes.tolist():
            index = Binomial(Fraction(p).limit_denominator(10**9))
            chances.append(cls.of(index, k, depth, False).chances[0] if 0 < p < 1 else np.ones(k if p else depth))
            errors.append(_errors(index, chances[-1]))
        return cls(chances, errors, nodes, np.eye(len(nodes)))


def enough(k: int, p: float, chance: float) -> int:
    """Of this many agents, each present with probability p, fewer than k are present with at most this chance.

    That is Chernoff's bound exp(−(μ − k)² / 2μ), solved for the mean μ. Two more agents allow for those in question.
    """
    exponent = -math.log(chance)
    return 2 + math.ceil((k + exponent + math.sqrt(exponent * (exponent + 2 * k))) / max(p, 1e-12))


def _errors(index: Index, chances: Floats) -> Floats:
    """A share is a weighted mean of differences of two values, times the chance that the agent counts.

    The error of the chances is far above that of a running sum of as many terms, so it covers both.
    """
    return np.append(2 * chances * index.chance_error(np.arange(len(chances))), 0)
