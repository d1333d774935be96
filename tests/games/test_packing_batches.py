"""Batches of coalitions under budgets and narrow rules, against brute force and HiGHS."""

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.optimize import LinearConstraint, milp

from knapshap.engine.runtime.run import Run
from knapshap.engine.sampling.contract import Precision
from knapshap.engine.scaled import Scaled
from knapshap.games.packing.program import BinaryProgram, Row
from knapshap.games.packing.solver import PackingSolver

SEEDS, DEAREST = st.integers(0, 10**6), st.sampled_from([2, 10, 1000])
AMPLE = 1e9


def cap(members, most):
    return Row(np.asarray(members), np.ones(len(members), int), most)


def program_of(values, limits, needs=()):
    return BinaryProgram(Scaled(values, 1), limits, np.array(needs, int).reshape(-1, 2), np.zeros(0, int))


def portfolio(random, agents, dearest):
    """Two budgets, sites, prerequisites, and conflicts with odd cycles among them. Small numbers make many twins."""
    costs, sites = random.integers(1, dearest + 1, (2, agents)), random.integers(0, agents // 2, agents)
    values = costs[0] + random.integers(-dearest // 2, dearest, agents)
    limits = [Row(np.arange(agents), row, int(row.sum() * random.uniform(0.2, 0.6)) + dearest) for row in costs]
    limits += [cap(np.flatnonzero(sites == site), 1 + (site % 3 == 2)) for site in np.unique(sites)]
    for length in random.choice([2, 3, 5], random.integers(2 + agents // 10)):
        cycle = random.choice(agents, length, replace=False)
        limits += [cap([cycle[at - 1], cycle[at]], 1) for at in range(length)]
    return program_of(values, limits, [(at, random.integers(at)) for at in range(1, agents) if random.random() < 0.2])


def dense(program):
    """The amounts with a row for each agent, and the bounds."""
    amounts = [np.bincount(row.agents, row.amounts, len(program)) for row in program.rows]
    return np.array(amounts).T, [row.bound for row in program.rows]


def check_batch(program, coalitions, optima, gap=0.0, effort=AMPLE):
    """The bounds hold the optima, and are within the gap of each other unless the effort is cut."""
    solver = PackingSolver(program)
    with Run() as run:
        lower, upper, _, _ = solver.prepared(run).bounds(coalitions[:, solver.order], Precision(gap, effort), run)
    assert (lower <= optima).all()
    assert (optima <= upper).all()
    assert (upper - lower <= gap).all() or effort < AMPLE


def optima_by_highs(program, coalitions):
    (amounts, bounds), values = dense(program), program.values.counts
    rows, options = LinearConstraint(amounts.T, ub=bounds), {"mip_rel_gap": 0}
    found = [milp(-values, constraints=rows, integrality=1, bounds=(0, each), options=options) for each in coalitions]
    return np.array([values @ each.x.round() for each in found])


@given(seed=SEEDS, agents=st.integers(5, 12), dearest=DEAREST)
def test_every_coalition_follows_the_definition(seed, agents, dearest):
    program, masks = portfolio(np.random.default_rng(seed), agents, dearest), np.arange(2**agents)
    (amounts, bounds), coalitions = dense(program), masks[:, None] >> np.arange(agents) & 1
    optima = np.where((coalitions @ amounts <= bounds).all(axis=1), coalitions @ program.values.counts, 0)
    for agent in range(agents):
        optima = np.maximum(optima, optima[masks & ~(1 << agent)])
    check_batch(program, coalitions.astype(bool), optima)


@pytest.mark.slow
@given(seed=SEEDS, agents=st.integers(20, 150), dearest=DEAREST)
@settings(max_examples=15)
def test_portfolios_agree_with_highs_however_soon_the_search_stops(seed, agents, dearest):
    random = np.random.default_rng(seed)
    program, coalitions = portfolio(random, agents, dearest), random.random((2, agents)) < [[0.6], [0.9]]
    optima = optima_by_highs(program, coalitions)
    for gap, effort in (0.0, AMPLE), (dearest / 10, AMPLE), (0.0, 0.0), (0.0, 2e4), (0.0, 1e5):
        check_batch(program, coalitions, optima, gap, effort)


@given(seed=SEEDS, agents=st.integers(5, 30), dearest=DEAREST)
@settings(max_examples=15)
def test_long_values_are_searched_in_python(seed, agents, dearest):
    program, everyone = portfolio(np.random.default_rng(seed), agents, dearest), np.ones(agents, bool)
    (amounts, bounds), values = dense(program), program.values.counts
    solver = PackingSolver(program_of(values.astype(object) * 10**20, program.limits, program.needs))
    with Run() as run:
        chosen, _ = solver.best_selection(everyone, 1e8, run)
    assert (amounts[chosen].sum(axis=0) <= bounds).all()
    assert values[chosen].sum() == optima_by_highs(program, [everyone])


@pytest.mark.parametrize(
    "caps",
    [
        pytest.param([cap(range(70), 1)], id="more members than a mask has bits"),
        pytest.param([cap([at, at + 1], 1) for at in range(19)], id="too many alternatives"),
        pytest.param([cap(range(at, at + 7), 3) for at in range(0, 70, 7)], id="too many moves"),
    ],
)
@given(seed=SEEDS)
@settings(max_examples=5)
def test_large_clusters_are_dissolved(caps, seed):
    """Values equal to costs make every agent a candidate, and the budget is what some selection costs."""
    random = np.random.default_rng(seed)
    costs = random.integers(1000, 2000, 1 + max(row.agents.max() for row in caps) + 3)
    chosen = np.zeros(len(costs), int)
    for agent in random.permutation(len(costs))[: len(costs) // 4]:
        chosen[agent] = all(chosen[row.agents].sum() < row.bound for row in caps if agent in row.agents)
    program = program_of(costs, [Row(np.arange(len(costs)), costs, int(costs @ chosen)), *caps])
    check_batch(program, np.ones((1, len(costs)), bool), costs @ chosen)
