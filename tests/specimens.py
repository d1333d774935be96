"""Hypothesis strategies for every game, each paired with its v(S) written from the definition."""

from collections.abc import Callable
from typing import NamedTuple

import brute_force as bf
from hypothesis import strategies as st

import knapshap as ks


class Specimen(NamedTuple):
    game: ks.Game
    v: Callable


SMALL = st.integers(0, 12)
TENTHS = st.integers(0, 30).map(lambda tenths: tenths / 10)
MILLIONS = st.integers(1, 10**7)
HUGE = st.integers(2**58, 2**60)
COSTS = st.sampled_from([SMALL, SMALL, TENTHS, MILLIONS, HUGE])
VALUES = st.sampled_from([st.integers(-2, 20), st.integers(1, 3), TENTHS, MILLIONS, st.floats(-1, 100), HUGE])
SIZES = st.sampled_from([6, 8, 5, 7, 4, 3, 2, 1, 0])


def numbers(draw, kinds, count):
    return draw(st.lists(draw(kinds), min_size=count, max_size=count))


def budget_for(draw, costs):
    """Often exactly the cost of some agents, where rounding would show."""
    return min(sum(bf.exact(cost) for cost in costs if draw(st.booleans())) + draw(st.sampled_from([0, 0, 1])), 2**61)


@st.composite
def knapsack_numbers(draw, sizes=SIZES):
    count = draw(sizes)
    costs = numbers(draw, COSTS, count)
    return {"costs": costs, "values": numbers(draw, VALUES, count), "budget": budget_for(draw, costs)}


@st.composite
def knapsacks(draw):
    given = draw(knapsack_numbers())
    return Specimen(ks.KnapsackGame(**given), bf.knapsack([given["costs"]], given["values"], [given["budget"]]))


GAMES = {"knapsack": knapsacks()}
