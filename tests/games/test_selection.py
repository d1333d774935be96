from fractions import Fraction

import brute_force as bf
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import knapshap as ks
from knapshap.engine.indices import SHAPLEY
from knapshap.engine.runtime.run import Run


def random_game(kind, agents, k, seed):
    random = np.random.default_rng(seed)
    if kind == "coverage":
        return ks.CoverageGame(sets=[random.integers(4 * agent, 4 * agent + 14, 5) for agent in range(agents)], k=k)
    return ks.IndependentSetGame(nx.gnm_random_graph(agents, agents, seed), values=random.integers(1, 5, agents), k=k)


@pytest.mark.parametrize("kind", ["coverage", "independent set"])
@given(seed=st.integers(0, 999), k=st.sampled_from([2, 3, 4, 18]))
@settings(max_examples=5)
def test_the_diagram_the_table_and_the_search_agree_past_one_block(kind, seed, k):
    game = random_game(kind, 18, k, seed)
    table = ks.shapley(game, method="enumeration", rational=True)
    with Run() as run:
        assert tuple(game._form(run, True).fractions(SHAPLEY, run)) == table.fractions
    assert sum(table.fractions) == game.value(game.best_selection())
    assert len(game.best_selection()) <= k


@pytest.mark.parametrize(
    ("kind", "agents", "k"), [("coverage", 70, 2), ("coverage", 300, 300), ("independent set", 60, 2)]
)
def test_structure_keeps_larger_games_exact_and_sampling_agrees(kind, agents, k):
    game = random_game(kind, agents, k, 0)
    exact = ks.shapley(game)
    assert exact.guarantee == "exact"
    assert exact.values.sum() == pytest.approx(exact.total)
    if k < agents:
        sampled = ks.shapley(game, method="sampling", tolerance=0.2)
        assert (np.abs(sampled.values - exact.values) <= sampled.errors).all()


def test_an_own_budgeted_game_can_be_a_knapsack():
    costs, values = np.random.default_rng(0).integers(1, 30, (2, 19))
    own = ks.BudgetedGame(
        agents=19, value=lambda chosen: sum(values[agent] for agent in chosen), costs=costs, budget=45
    )
    bf.assert_close(ks.shapley(own).values, ks.shapley(ks.KnapsackGame(costs=costs, values=values, budget=45)).values)


def test_an_own_budgeted_game_of_many_agents_is_sampled():
    own = ks.shapley(ks.BudgetedGame(agents=40, value=sum, k=2), tolerance=0.2)
    assert own.guarantee == "confidence"
    assert (np.abs(own.values - ks.shapley(ks.TopKGame(values=range(40), k=2)).values) <= own.errors).all()


def test_huge_costs_do_not_wrap_when_selections_are_counted():
    game = ks.BudgetedGame(agents=30, value=len, costs=[10**18] * 30, budget=2 * 10**18)
    assert (game.value(game.names), len(game.best_selection())) == (2, 2)


def test_top_k_tells_apart_values_that_floats_cannot():
    assert ks.TopKGame(values=[2**53, 2**53 + 1], k=1).best_selection() == (1,)
    assert ks.TopKGame(values=[0, Fraction(1, 10**400)], k=2).best_selection() == (1,)
