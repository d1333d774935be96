"""Slots, minimums and negative costs: every method and every bound against brute force or HiGHS."""

import brute_force as bf
import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.optimize import LinearConstraint, milp
from specimens import UPPER_RULES, ruled

import knapshap as ks
from knapshap.engine.enumeration.tally import table_coalitions
from knapshap.engine.indices import SHAPLEY
from knapshap.engine.runtime.run import Run
from knapshap.engine.sampling.contract import Precision
from knapshap.games.packing.game import PackingGame

SEEDS = st.integers(0, 10**6)
SIZES = st.sampled_from([7, 6, 5])
KINDS = {
    "slots": ruled(("minimum", "mandatory", "k"), budgets=(0,), sizes=SIZES, always=("slots",)),
    "nested": ruled(("cap", "mandatory", "minimum"), budgets=(0,), sizes=SIZES, always=("minimum",)),
    "minimums": ruled((*UPPER_RULES, "slots", "minimum", "inflows"), sizes=SIZES, always=("minimum",)),
    "inflows": ruled((*UPPER_RULES, "slots"), budgets=(2,), sizes=SIZES, always=("inflows",)),
}


def table_of(v, agents):
    coalitions = table_coalitions(0, 2**agents, agents)
    return coalitions, [v(frozenset(np.flatnonzero(row).tolist())) for row in coalitions]


@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data())
@settings(max_examples=30)
def test_every_exact_method(kind, data):
    game, v = data.draw(KINDS[kind])
    (coalitions, values), shares = table_of(v, len(game)), bf.shares(len(game), v)
    with Run() as run:
        assert [game._value(np.flatnonzero(row).tolist(), run) for row in coalitions] == values
        assert np.abs(game._evaluate(coalitions, run) - np.array(values, float)).max() <= game._evaluation_error()
        assert game._enumerated(run, True).fractions(SHAPLEY, run) == shares
        for _, part, at in game._sampled_terms():
            groups = np.array(data.draw(st.lists(st.integers(0, 2), min_size=len(part), max_size=len(part))))
            for form in part._form(run, True), part._diagram(groups, run):
                assert form.fractions(SHAPLEY, run) == [shares[agent] for agent in at]


@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data(), effort=st.sampled_from([0, 1000, np.inf]), slack=st.sampled_from([0, 0.3]))
@settings(max_examples=30)
def test_ranges_and_the_bounds_of_a_search_are_true(kind, data, effort, slack):
    game, v = data.draw(KINDS[kind])
    values, (least, most) = table_of(v, len(game))[1], game._marginal_range()
    for agent in range(len(game)):
        added = [float(values[mask | 1 << agent] - values[mask]) for mask in range(len(values)) if ~mask >> agent & 1]
        assert least[agent] <= min(added) and max(added) <= most[agent]
    with Run() as run:
        for _, part, at in game._sampled_terms():
            if isinstance(part, PackingGame):
                coalitions, own = table_of(lambda members, at=at: v(frozenset(at[list(members)].tolist())), len(part))
                oracles, error = part._oracles(run), part._evaluation_error()
                precision = Precision(slack * float(max(own)), effort)
                solved = [
                    each.solve(np.ascontiguousarray(coalitions[:, each.positions]), precision, run) for each in oracles
                ]
                off = sum(each.values for each in solved) - np.array(own, float)
                assert (np.abs(off) <= sum(each.errors for each in solved) + error).all()


def plan(seed, agents):
    """A game under all three, and the rows and limits of its integer program, in which rows are assigned to slots."""
    random = np.random.default_rng(seed)
    costs = np.column_stack([random.integers(1, 60, agents), random.integers(-25, 50, agents)])
    values, regions = random.integers(-20, 90, agents), np.arange(agents) % 3
    skills = random.random((agents, 3)) < 0.45
    skills[:3], costs[:6], places, budgets = np.eye(3), costs[:6] // 3, [2, 3, 2, 6], [random.integers(120, 300), 100]
    rules = [
        ks.Slots(dict(zip([0, 1, 2, "*"], places, strict=True)), by=[np.flatnonzero(row) for row in skills]),
        ks.Minimum({0: 2, None: 1}, by=regions),
        ks.Minimum(6),
    ]
    fits = np.column_stack([skills, np.ones(agents)])
    limits = [*zip(costs.T, budgets, strict=True), *((row, 1) for row in np.eye(agents))]
    limits = [(np.repeat(row, 4), bound) for row, bound in limits]
    limits += [(np.tile(row, agents), count) for row, count in zip(np.eye(4), places, strict=True)]
    minimums = [(regions == 0, 2), (regions == 1, 1), (regions == 2, 1), (np.ones(agents), 6)]
    return ks.KnapsackGame(costs=costs, values=values, budget=budgets, rules=rules), fits, limits, minimums


def by_highs(game, fits, limits, minimums, present):
    """Each minimum has a variable for its shortfall, which costs more than all values."""
    rows = [np.append(row, np.zeros(len(minimums))) for row, _ in limits]
    rows += [-np.append(np.repeat(row, 4), unit) for (row, _), unit in zip(minimums, np.eye(4), strict=True)]
    bounds = [bound for _, bound in limits] + [-least for _, least in minimums]
    gains, most = np.repeat(game.values, 4), np.append(fits * present[:, None], [9] * 4)
    found = milp(
        np.append(-gains, [10**4] * 4),
        constraints=LinearConstraint(np.array(rows), ub=bounds),
        integrality=1,
        bounds=(0, most),
        options={"mip_rel_gap": 0},
    )
    return gains @ found.x[:-4].round()


@given(seed=SEEDS, agents=st.integers(20, 60), effort=st.sampled_from([0, 3000, 1e5]))
@settings(max_examples=8)
def test_larger_games_agree_with_an_assignment_model(seed, agents, effort):
    game, *model = plan(seed, agents)
    coalitions = np.random.default_rng(seed).random((20, agents)) < np.linspace(0.1, 1, 20)[:, None]
    with Run() as run:
        found, total = game._evaluate(coalitions, run), plan(seed, agents)[0]._total(run, effort)
    assert list(found[1::3]) == [by_highs(game, *model, present) for present in coalitions[1::3]]
    assert total.value <= found[-1] <= total.value + total.error


@given(seed=SEEDS, agents=st.integers(17, 19))
@settings(max_examples=3)
def test_diagrams_enumeration_and_sampling_agree(seed, agents):
    game = plan(seed, agents)[0]
    truth = ks.shapley(game, method="enumeration").values
    with Run() as run:
        assert game._diagram(np.arange(agents) % 2, run).floats(SHAPLEY, run).values == pytest.approx(truth)
    sampled = ks.shapley(game, method="sampling", tolerance=0.1)
    assert (np.abs(sampled.values - truth) <= 1.5 * sampled.errors + 1e-9).all()
