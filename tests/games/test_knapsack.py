from decimal import Decimal
from fractions import Fraction

import brute_force as bf
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from specimens import knapsack_numbers

import knapshap as ks
from knapshap.engine.diagrams.building import build_diagram
from knapshap.engine.indices import SHAPLEY
from knapshap.engine.runtime.run import Run
from knapshap.games.knapsack.bounds import BEST, SuffixBounds
from knapshap.games.knapsack.one_budget import front_decompositions

LARGER = knapsack_numbers(st.integers(12, 20))


def shares(**numbers):
    return ks.shapley(ks.KnapsackGame(**numbers)).values


@given(LARGER)
def test_shares_add_up_to_the_best_selection(numbers):
    game = ks.KnapsackGame(**numbers)
    chosen = game.best_selection()
    assert sum(bf.exact(numbers["costs"][agent]) for agent in chosen) <= numbers["budget"]
    assert sum(ks.shapley(game, rational=True).fractions) == sum(bf.exact(numbers["values"][agent]) for agent in chosen)


@given(LARGER)
def test_a_twin_gets_the_same_share_and_null_players_get_none(numbers):
    """The diagram is asked directly, since the solver would even out twins and clip the shares to their range."""
    costs, values, budget = numbers.values()
    game = ks.KnapsackGame(
        costs=[*costs, costs[0], budget + 1, 0, 0], values=[*values, values[0], 5, 0, -3], budget=budget
    )
    with Run() as run:
        found = game._form(run, True).fractions(SHAPLEY, run)
    assert found[-4] == found[0]
    assert found[-3:] == [0, 0, 0]
    assert float(sum(found)) == game.value(game.best_selection())


@given(LARGER, st.randoms(), st.sampled_from([Fraction(1, 1000), 7]))
def test_reordering_and_scaling_change_nothing(numbers, random, factor):
    order = random.sample(range(len(numbers["costs"])), len(numbers["costs"]))
    costs, values = ([bf.exact(numbers[key][agent]) * factor for agent in order] for key in ("costs", "values"))
    expected = [Fraction(share) * factor for share in shares(**numbers)[order]]
    bf.assert_close(shares(costs=costs, values=values, budget=numbers["budget"] * factor), expected)


@given(st.integers(0, 10**6), st.sampled_from([10, 3000, 10**6, 2**59]), st.sampled_from([4, 1000]), st.booleans())
def test_pruning_is_safe_in_every_order(seed, dearest, best, correlated):
    random = np.random.default_rng(seed)
    costs = np.maximum(1, dearest * random.random(15) ** random.integers(1, 4)).astype(np.int64)
    values = random.integers(1, best, 15) + correlated * (costs / dearest * 5 * best).astype(np.int64)
    budget = int(max(costs.max(), min(2**61, sum(costs.tolist()) * random.uniform(0.1, 0.8))))
    expected = ks.shapley(ks.KnapsackGame(costs=costs, values=values, budget=budget), method="enumeration").values
    for order in front_decompositions(costs, values, budget):
        with Run() as run:
            bf.assert_close(build_diagram([order], 1, run).floats(SHAPLEY, run).values, expected)


def test_bounds_do_not_wrap_when_far_more_agents_fit_in_a_cell_than_in_truth():
    tables = SuffixBounds.of(np.full(3000, 1000), np.full(3000, 2**53), 100_000).by_layer()
    assert tables.min() >= 0
    assert (np.diff(tables[::-1, :, BEST], axis=0) >= 0).all()
    assert tables[0, -1, BEST] > 100 * 2**53
    assert tables.max() <= 2**62


@pytest.mark.parametrize("number", [float, np.float32, Decimal, Fraction])
def test_decimals_compare_exactly(number):
    costs = [number("0.1"), number("0.2")]
    assert list(shares(costs=np.array(costs), values=[4, 5], budget=number("0.3"))) == [4, 5]


def test_a_free_agent_gets_its_value():
    assert list(shares(costs=[0, 2, 2], values=[0.7, 3, 3], budget=3)) == [0.7, 1.5, 1.5]


def test_tiny_banzhaf_values_keep_their_digits():
    game = ks.KnapsackGame(costs=[1] * 200, values=[2] + [1.5] * 199, budget=1)
    bf.assert_close(ks.banzhaf(game).values, [Fraction(1, 2) + Fraction(3, 2**200)] + [Fraction(3, 2**200)] * 199)
    equal = ks.KnapsackGame(costs=[1] * 200, values=[1] * 200, budget=1)
    assert set(ks.banzhaf(equal).values) == {2.0**-199}


def test_columns_serve_as_input_and_nothing_changes_afterwards():
    frame = pd.DataFrame({"who": ["Ana", "Bo", "Cy"], "cost": [3, 4, 5], "value": [4.0, 5, 7]}, index=[7, 1, 0])
    values = frame["value"].to_numpy(copy=True)
    game = ks.KnapsackGame(costs=frame["cost"], values=values, budget=8, names=frame["who"])
    values[0] = 99
    result = ks.shapley(game)
    assert dict(result) == pytest.approx({"Ana": 4, "Bo": 2.5, "Cy": 4.5})
    for array in (game.values, game.costs, result.values, result.errors):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1
    for thing, attribute in ((game, "budget"), (result, "total")):
        with pytest.raises(AttributeError):
            setattr(thing, attribute, 1)


def test_repeated_names_stay_apart():
    result = ks.shapley(ks.KnapsackGame(costs=[1] * 3, values=[1, 2, 3], budget=9, names=["Al", "Al #1", "Al"]))
    assert dict(result) == {"Al #2": 1, "Al #1": 2, "Al #3": 3}
    with pytest.raises(KeyError, match="did you mean"):
        result["Al"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"costs": [1, -2]}, r"'Bo' \(position 1\): the cost must not be negative"),
        ({"values": [np.nan, 1]}, r"'Ana' \(position 0\): the value must be a finite number"),
        ({"costs": np.array([1, np.inf])}, "'Bo'.*finite"),
        ({"values": [1, "2"]}, "'Bo'.*must be a number, not '2'"),
        ({"values": [1, None]}, "'Bo'.*must be a number"),
        ({"costs": [1]}, "1 costs for 2 agents"),
        ({"names": ["Ana"]}, "1 names for 2 agents"),
        ({"values": 3}, "must be a list"),
        ({"budget": -1}, "budget must not be negative"),
    ],
)
def test_bad_input_names_its_cause(change, message):
    with pytest.raises(ks.InputError, match=message):
        ks.KnapsackGame(**{"costs": [1, 2], "values": [1, 2], "budget": 2, "names": ["Ana", "Bo"]} | change)


@pytest.mark.parametrize("coalition", [["Ann"], "Ana", [True, False], [0]])
def test_a_coalition_is_made_of_known_names(coalition):
    with pytest.raises(ks.InputError, match="name"):
        ks.KnapsackGame(costs=[1, 2], values=[1, 2], budget=2, names=["Ana", "Bo"]).value(coalition)


def test_a_budget_may_dwarf_all_of_its_costs():
    costs = [[5e-324, 2, 3], [5e-324, 3, 1], [5e-324, 4, 2]]
    assert ks.KnapsackGame(costs=costs, values=[1, 2, 4], budget=[1, 7, 4]).value([0, 1, 2]) == 6
