"""The solvers of one coalition, against HiGHS and the textbook table: their optima, and their bounds when cut short."""

from fractions import Fraction

import brute_force as bf
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.optimize import LinearConstraint, linprog, milp

import knapshap as ks
from knapshap.engine.runtime.run import Run
from knapshap.engine.scaled import Scaled
from knapshap.games.packing.program import BinaryProgram, Row
from knapshap.games.packing.solver import PackingSolver

SEEDS, EFFORTS = st.integers(0, 10**6), st.sampled_from([0, 300, 3000, 1e5, 1e6])
FAMILIES = {
    "uncorrelated": lambda costs, noise: 1 + noise,
    "weakly correlated": lambda costs, noise: costs + noise // 10,
    "strongly correlated": lambda costs, noise: costs + 100,
    "inversely correlated": lambda costs, noise: costs - costs.min() + 1,
    "subset sum": lambda costs, noise: costs,
    "ties": lambda costs, noise: 1 + noise % 3,
}


def check_bounds(game, optimum, effort):
    """A search that is cut short brackets the optimum, and reaches its lower bound with a real selection."""
    with Run() as run:
        total, chosen = game._total(run, effort), game._selection(run, effort).tolist()
    assert total.value <= optimum <= total.value + total.error
    assert game.value(chosen) == total.value
    assert game.value(game.names) == game.value(game.best_selection()) == optimum


def optimum_of(values, rows, limits, integrality=1):
    found = milp(
        -values,
        constraints=LinearConstraint(rows, ub=limits),
        integrality=integrality,
        bounds=(0, 1),
        options={"mip_rel_gap": 0},
    )
    return round(-found.fun)


@pytest.mark.parametrize("family", FAMILIES)
@given(seed=SEEDS, agents=st.integers(20, 120), even=st.booleans(), effort=EFFORTS)
@settings(max_examples=25)
def test_one_budget(family, seed, agents, even, effort):
    random = np.random.default_rng(seed)
    costs = random.integers(100, 1000, agents) * (1 + even)
    values, budget = (
        FAMILIES[family](costs, random.integers(0, 1000, agents)),
        int(random.integers(2000, costs.sum())) | 1,
    )
    table = np.zeros(budget + 1, dtype=int)
    for cost, value in zip(costs, values, strict=True):
        table[cost:] = np.maximum(table[cost:], table[:-cost] + value)
    game = ks.KnapsackGame(costs=costs, values=values, budget=budget)
    check_bounds(game, table[-1], effort)
    assert costs[list(game.best_selection())].sum() <= budget


def test_a_large_subset_sum_fills_its_budget():
    costs = np.random.default_rng(0).integers(10**8, 10**9, 80)
    game = ks.KnapsackGame(costs=costs, values=costs, budget=costs.sum() // 3)
    assert costs[list(game.best_selection())].sum() == costs.sum() // 3


@given(
    seed=SEEDS,
    agents=st.integers(5, 35),
    budgets=st.integers(2, 6),
    dearest=st.sampled_from([3, 20, 1000]),
    effort=EFFORTS,
)
def test_several_budgets(seed, agents, budgets, dearest, effort):
    random = np.random.default_rng(seed)
    costs = random.integers(0, dearest, (agents, budgets))
    values, limits = (
        random.integers(1, dearest + 1, agents) + seed % 2 * costs.sum(axis=1),
        costs.sum(axis=0) // random.integers(2, 5),
    )
    game = ks.KnapsackGame(costs=costs, values=values, budget=limits)
    check_bounds(game, optimum_of(values, costs.T, limits), effort)
    assert (costs[list(game.best_selection())].sum(axis=0) <= limits).all()


def with_rules(seed, agents, dearest):
    """A game under all kinds of rules, and the rows, limits and lower bounds of its integer program."""
    random, unit = np.random.default_rng(seed), np.eye(agents)
    costs, values = random.integers(1, dearest, agents), random.integers(-dearest // 3, dearest + 1, agents)
    sites, teams = random.integers(0, agents // 2, agents), random.integers(0, 4, agents)
    budget, k, each = costs.sum() // random.integers(2, 5) + 2 * dearest, random.integers(3, agents), costs.sum() // 6
    needs, conflicts = (random.integers(2, agents, (random.integers(agents // 2), 2)) for _ in range(2))
    conflicts, sites[:2], each = conflicts[conflicts[:, 0] != conflicts[:, 1]], [-1, -2], each + 2 * dearest
    rules = [ks.Cap(k), ks.Cap(1 + seed % 2, by=sites), ks.SubBudget(each, by=teams), ks.Mandatory(0, 1)]
    rules += [ks.Requires(*pair) for pair in needs] + [ks.Conflict(*pair) for pair in conflicts]
    program = [
        (costs, budget),
        (np.ones(agents), k),
        *((sites == site, 1 + seed % 2) for site in set(sites)),
        *((costs * (teams == team), each) for team in range(4)),
        *((unit[agent] - unit[needed], 0) for agent, needed in needs),
        *((unit[one] + unit[other], 1) for one, other in conflicts),
        *((-unit[agent], -1) for agent in (0, 1)),
    ]
    rows, limits = (np.array(each, dtype=float) for each in zip(*program, strict=True))
    return ks.KnapsackGame(costs=costs, values=values, budget=budget, rules=rules), rows, limits


@given(seed=SEEDS, agents=st.integers(6, 70), dearest=st.sampled_from([3, 20, 1000]), effort=EFFORTS)
def test_rules(seed, agents, dearest, effort):
    game, rows, limits = with_rules(seed, agents, dearest)
    check_bounds(game, optimum_of(game.values, rows, limits), effort)
    with Run() as run:
        assert (rows[:, game._selection(run, effort)].sum(axis=1) <= limits).all()


@given(seed=SEEDS, agents=st.integers(2, 40), limits=st.integers(1, 12), needs=st.integers(0, 8))
def test_the_relaxation_is_solved(seed, agents, limits, needs):
    random = np.random.default_rng(seed)
    rows = [
        Row(
            members,
            amounts := random.integers(1, 1 + 10 ** (row % 3), len(members)),
            int(amounts.sum() // 3 + amounts.max()),
        )
        for row in range(limits)
        for members in [random.choice(agents, random.integers(1, agents + 1), replace=False)]
    ]
    pairs = np.array([random.choice(agents, 2, replace=False) for _ in range(needs)], int).reshape(-1, 2)
    program = BinaryProgram(Scaled(random.integers(-20, 100, agents), 1), rows, pairs, np.zeros(0, int))
    with Run() as run:
        [found], _ = PackingSolver(program).prepared(run).relaxed(np.ones((1, agents), bool), run)
    amounts, bounds = program.matrix(program.rows)
    assert found == pytest.approx(-linprog(-program.values.counts, amounts.T, bounds, bounds=(0, 1)).fun, abs=1e-7)


@given(seed=SEEDS, agents=st.integers(5, 30), k=st.integers(2, 9), size=st.sampled_from([3, 8, 20]), effort=EFFORTS)
@settings(max_examples=40)
def test_coverage(seed, agents, k, size, effort):
    marks = np.random.default_rng(seed).random((agents, 60)) < size / 60
    rows = np.block([[-1 * marks.T, np.eye(60)], [np.ones(agents), np.zeros(60)]])
    optimum = optimum_of(np.append(np.zeros(agents), np.ones(60)), rows, [*[0] * 60, k])
    check_bounds(ks.CoverageGame(sets=marks, k=k), optimum, effort)


@given(
    seed=SEEDS,
    agents=st.integers(5, 60),
    k=st.sampled_from([3, 8, 15, 99]),
    degree=st.sampled_from([1, 4, 12]),
    effort=EFFORTS,
)
@settings(max_examples=40)
def test_independent_sets(seed, agents, k, degree, effort):
    graph, values = (
        nx.gnm_random_graph(agents, agents * degree // 2, seed),
        np.random.default_rng(seed).integers(1, 50, agents),
    )
    rows = np.vstack([nx.incidence_matrix(graph).toarray().T, np.ones(agents)])
    optimum = optimum_of(values, rows, [*[1] * graph.number_of_edges(), k])
    check_bounds(ks.IndependentSetGame(graph, values=values, k=k), optimum, effort)


@pytest.mark.parametrize("budgets", [1, 2])
@pytest.mark.parametrize("method", ["exact", "enumeration", "sampling", "rounding"])
def test_costs_may_have_any_number_of_digits(budgets, method):
    random = np.random.default_rng(0)
    costs = [[Fraction(1, 10**30), 0.1, 0.2, *random.random(13).tolist()] for _ in range(budgets)]
    values = random.integers(1, 30, 16).tolist()
    result = ks.shapley(
        ks.KnapsackGame(costs=np.array(costs).T, values=values, budget=[1.3] * budgets), method=method, tolerance=0.02
    )
    rounded = ks.KnapsackGame(costs=np.ceil(np.array(costs).T * 10**9), values=values, budget=[13 * 10**8] * budgets)
    assert (np.abs(result.values - ks.shapley(rounded).values) <= result.errors + 1e-9).all()


@pytest.mark.parametrize("kind", [ks.KnapsackGame, ks.GreedyKnapsackGame])
def test_a_tiny_cost_still_counts(kind):
    numbers = {"costs": [1e-25, 0.1, 0.2, 0.3], "values": [1, 2, 3, 4], "budget": Fraction(3, 10)}
    v = bf.greedy(**numbers) if kind is ks.GreedyKnapsackGame else bf.knapsack([numbers["costs"]], [1, 2, 3, 4], [0.3])
    assert list(ks.shapley(kind(**numbers), rational=True).fractions) == bf.shares(4, v)
