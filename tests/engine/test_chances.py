"""Probabilities among very many agents, against exact integers or decimals of 60 digits."""

import math
from decimal import Decimal, localcontext
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, strategies as st

import knapshap as ks
from knapshap.engine.chances import running_sums
from knapshap.engine.indices import BANZHAF, Beta, Binomial

INDICES = [
    BANZHAF,
    Binomial(Fraction(1, 1000)),
    Binomial(Fraction(9, 10)),
    Beta(Fraction(1), Fraction(16)),
    Beta(Fraction(1, 1000), Fraction(7, 10)),
    Beta(Fraction(10**6), Fraction(3 * 10**5)),
]


def size_chances(index, others):
    """Each from the one before, by the ratio that defines them."""

    def decimal(fraction):
        return Decimal(fraction.numerator) / fraction.denominator

    with localcontext(prec=60, Emin=-(10**9), Emax=10**9):
        (present, absent), step = map(decimal, index.odds(0, 0)), int(index.point is None)
        chances = [Decimal(1)]
        for size in range(others):
            odds = (present + step * size) / (absent + step * (others - 1 - size))
            chances.append(chances[-1] * (others - size) / (size + 1) * odds)
        total = sum(chances)
        return [chance / total for chance in chances]


@pytest.mark.parametrize("index", INDICES, ids=str)
@pytest.mark.parametrize("agents", [1, 2, 17, 300, 100_000])
def test_size_weights_keep_their_digits(index, agents):
    expected = np.array([float(chance) for chance in size_chances(index, agents - 1)])
    assert index.size_weights(agents) == pytest.approx(expected, rel=float(index.chance_error(agents)), abs=1e-300)


@pytest.mark.parametrize("k", [100, 499_000, 500_000])
def test_top_k_banzhaf_among_a_million_equal_agents(k):
    """The first agent's extra value always counts. The common value counts when fewer than k others are present."""
    agents = 10**6
    expected = float(sum(size_chances(BANZHAF, agents - 1)[:k]))
    result = ks.banzhaf(ks.TopKGame(values=np.append(1.5, np.ones(agents - 1)), k=k))
    assert result.values[[0, 1, -1]] == pytest.approx([0.5 + expected, expected, expected], rel=0, abs=1e-11)


def test_the_neighbours_game_on_a_large_star():
    """A leaf always counts itself, and brings in the hub when that is absent and one other leaf is present."""
    leaves = 200_000
    result = ks.shapley(ks.NeighborsGame([(0, leaf + 1) for leaf in range(leaves)], k=2))
    leaf = 1 + Fraction(leaves - 1, leaves * (leaves + 1))
    assert result.values[[0, 1, -1]] == pytest.approx([2 / (leaves + 1), float(leaf), float(leaf)], rel=1e-13)


@given(st.lists(st.floats(0, 1), min_size=1, max_size=50))
def test_running_sums_are_right_to_the_last_bits(terms):
    assert running_sums(np.array(terms * 200))[-1] == pytest.approx(math.fsum(terms * 200), rel=3e-16, abs=0)


def test_nothing_depends_on_extended_precision():
    assert not [file for file in Path(ks.__file__).parent.rglob("*.py") if "longdouble" in file.read_text()]
