"""Thresholds, losses, rivals and shares by budget, against brute force with and without rules."""

import math
from fractions import Fraction

import brute_force as bf
import numpy as np
import pytest
from hypothesis import given, strategies as st
from specimens import GAMES

import knapshap as ks
from knapshap.solvers.runner import Runner


@st.composite
def problems(draw):
    """The numbers and rules of a small game. Without columns of costs it is a top-k game."""
    count = draw(st.integers(1, 6))
    agent, half = st.integers(0, count - 1), draw(st.sampled_from([1, Fraction(1, 2)]))

    def column(least, most):
        return [half * number for number in draw(st.lists(st.integers(least, most), min_size=count, max_size=count))]

    costs = {label: column(0, 9) for label in draw(st.sampled_from(["x", "x", "xy", ""]))}
    problem = {
        "values": column(-3, 9),
        "costs": costs,
        "limits": {key: draw(st.integers(0, 14)) for key in costs or "k"},
    }
    if draw(st.booleans()):
        problem["teams"] = draw(st.lists(st.sampled_from("ab"), min_size=count, max_size=count))
        problem["each"], problem["cap"] = draw(st.integers(2, 12)), draw(st.integers(1, 3))
        problem |= {key: draw(st.lists(st.tuples(agent, agent), max_size=2)) for key in ("needs", "conflicts")}
        problem["mandatory"] = draw(st.lists(agent, max_size=1))
        if definition(problem)(frozenset(range(count))) is None:
            problem["mandatory"] = []
    return problem


def game_of(problem):
    rules, costs = [], problem["costs"]
    if "teams" in problem:
        rules = [ks.Cap(problem["cap"], by=problem["teams"]), ks.Mandatory(*problem["mandatory"])]
        rules += [ks.Requires(*pair) for pair in problem["needs"]] + [
            ks.Conflict(*pair) for pair in problem["conflicts"]
        ]
        rules += [ks.SubBudget(problem["each"], by=problem["teams"], cost="x")] if costs else []
    if costs:
        return ks.KnapsackGame(costs=costs, values=problem["values"], budget=problem["limits"], rules=rules)
    return ks.TopKGame(values=problem["values"], k=problem["limits"]["k"], rules=rules)


def definition(problem, inside=()):
    """v(S), with the agents `inside` selected too."""
    costs, ones = problem["costs"], [1] * len(problem["values"])
    limits = [(dict(enumerate(costs.get(key, ones))), bound) for key, bound in problem["limits"].items()]
    for team in "ab" * ("teams" in problem):
        members = [agent for agent, own in enumerate(problem["teams"]) if own == team]
        limits.append((dict.fromkeys(members, 1), problem["cap"]))
        limits += [({agent: costs["x"][agent] for agent in members}, problem["each"])] if costs else []
    mandatory = [*problem.get("mandatory", ()), *inside]
    return bf.ruled(problem["values"], limits, problem.get("needs", ()), problem.get("conflicts", ()), mandatory)


def is_in_a_best_selection(problem, agent):
    everyone = frozenset(range(len(problem["values"])))
    including = definition(problem, [agent])(everyone)
    return including is not None and including == definition(problem)(everyone)


def replaced(column, agent, number):
    return [number if at == agent else own for at, own in enumerate(column)]


@given(problem=problems(), data=st.data())
def test_thresholds_are_where_an_agent_gets_in(problem, data):
    game, v = game_of(problem), definition(problem)
    agent, everyone = data.draw(st.integers(0, len(game) - 1)), frozenset(range(len(game)))
    found = ks.explain(game, agent)
    assert found.loss == v(everyone) - v(everyone - {agent})
    assert found.selected == (agent in game.best_selection())

    def at_value(value):
        return is_in_a_best_selection(problem | {"values": replaced(problem["values"], agent, value)}, agent)

    if found.value_needed is None:
        assert at_value(-1000) == at_value(1000) == found.selected
    else:
        assert at_value(found.value_needed)
        assert not at_value(found.value_needed - 1 / 64)
    allowed = found.cost_allowed if len(problem["costs"]) > 1 else {"x": found.cost_allowed}
    for label, column in problem["costs"].items():
        tries = {cost / 2: problem["costs"] | {label: replaced(column, agent, cost / 2)} for cost in range(30)}
        fitting = [cost for cost, costs in tries.items() if is_in_a_best_selection(problem | {"costs": costs}, agent)]
        assert allowed[label] == max(fitting, default=None)
    assert problem["costs"] or found.cost_allowed is None
    assert all((rival in game.best_selection()) != found.selected for rival in found.rivals)
    assert "nan" not in repr(found)


@given(problem=problems(), budgets=st.lists(st.integers(0, 14), min_size=1, max_size=3), owned=st.booleans())
def test_shares_by_budget_are_those_of_each_game(problem, budgets, owned):
    label, count = next(iter(problem["limits"])), len(problem["values"])
    definitions = [definition(problem | {"limits": problem["limits"] | {label: budget}}) for budget in budgets]
    owners = [agent // 2 if owned else agent for agent in range(count)]
    game = game_of(problem).owned_by(owners) if owned else game_of(problem)
    if any(v(frozenset(range(count))) is None for v in definitions):
        with pytest.raises(ks.InputError, match=rf"at {label} \d+: .*mandatory"):
            ks.shares_by_budget(game, budgets, label=label)
        return
    table = ks.shares_by_budget(game, budgets, label=label)
    assert list(table.budgets) == budgets
    for v, shares, total in zip(definitions, table.values, table.totals, strict=True):
        expected = bf.shares(
            len(game),
            lambda members, v=v: v(frozenset(at for at in range(count) if owners[at] in members)),
            bf.shapley_weight,
        )
        bf.assert_close(shares, expected)
        assert total == sum(expected)


@pytest.mark.parametrize("seed", range(4))
def test_thresholds_are_the_same_when_solved_parts_are_reused_from_agent_to_agent(seed, monkeypatch):
    costs, values = np.random.default_rng(seed).integers(1, 12, (2, 12))
    rules = [ks.SubBudget(14, by=list("abc" * 4)), ks.Conflict(0, 3), ks.Requires(1, 4)]
    game = ks.KnapsackGame(costs=costs, values=values, budget=42, rules=rules)
    monkeypatch.setattr("knapshap.answers.explanations.curves._LEAST_SECONDS", 60)
    runner = Runner(game, names := ["shapley", "explanations"], {})
    runner.carry_out(names)
    assert runner.found["explanations"].standings == [ks.explain(game, agent)._standing for agent in range(12)]


@pytest.mark.parametrize("kind", ["voting", "coverage", "greedy", "owned rules", "independent set"])
@given(data=st.data())
def test_every_agent_is_explained_as_the_definition_says(kind, data, monkeypatch):
    game, v = data.draw(GAMES[kind].filter(lambda specimen: len(specimen.game)))
    monkeypatch.setattr("knapshap.answers.explanations.curves._LEAST_SECONDS", 60)
    everyone, runner = frozenset(range(len(game))), Runner(game, names := ["shapley", "explanations"], {})
    runner.carry_out(names)
    found = runner.found["explanations"]
    scale = 1e-9 * float(max(abs(v(members)) for members in bf.subsets(everyone)))
    assert found.marginals[:, 3] == pytest.approx(ks.banzhaf(game).values, abs=scale)
    for agent, standing in enumerate(found.standings):
        assert standing.loss == float(v(everyone) - v(everyone - {agent}))
        assert found.marginals[agent, [0, -1]] == pytest.approx(
            [float(v(frozenset([agent])) - v(frozenset())), standing.loss], abs=scale
        )
        for rival in standing.rivals * (kind not in ("independent set", "greedy")):
            assert v(everyone - {agent}) - v(everyone - {agent, rival}) > v(everyone) - v(everyone - {rival})


@pytest.mark.parametrize(
    ("game", "options", "budgets", "totals"),
    [
        (ks.WeightedVotingGame(weights=[5, 3, 2]), {"budgets": ["60%", 10]}, [6, 10], [1, 1]),
        (ks.CoverageGame(sets=[[1, 2], [2, 3], [4]], k=1, greedy=True), {"budgets": range(3)}, [0, 1, 2], [0, 2, 3]),
        (ks.IndependentSetGame([(0, 1)], values=[1, 2, 4], k=1), {"budgets": [3]}, [3], [6]),
        (ks.GreedyKnapsackGame(costs=[1, 2], values=[1, 3], budget=1), {"budgets": [2.5]}, [2.5], [3]),
        (ks.BudgetedGame(agents=3, value=len, k=1), {"budgets": np.array([2, 9])}, [2, 9], [2, 3]),
        (
            ks.KnapsackGame(costs=[1] * 3, values=[1, 2, 4], budget=2, rules=[ks.Cap(1)]),
            {"budgets": [0, 3], "label": "k"},
            [0, 3],
            [0, 6],
        ),
    ],
)
def test_every_game_with_a_limit_can_vary_it(game, options, budgets, totals):
    table = ks.shares_by_budget(game, **options)
    assert (list(table.budgets), list(table.totals)) == (budgets, totals)


TWO = ks.KnapsackGame(costs={"money": [1], "hours": [1]}, values=[1], budget=[1, 1])


@pytest.mark.parametrize(
    ("game", "options", "message"),
    [
        (ks.TableGame(values={(): 0, (0,): 1}), {"budgets": [1]}, "no budget, k or quota"),
        (TWO, {"budgets": [1]}, "which limit varies: 'money' or 'hours'"),
        (TWO, {"budgets": [1], "label": "time"}, "not 'time'"),
        (TWO, {"budgets": [1, -2], "label": "hours"}, "at hours -2: .*negative"),
        (TWO, {"budgets": [], "label": "hours"}, "no budgets"),
        (ks.TopKGame(values=[1], k=1), {"budgets": [1.5]}, "at k 1.5: k must be a whole number"),
        (ks.TopKGame(values=[1], k=1), {"budgets": 3}, "must be a list"),
    ],
)
def test_bad_budgets_name_their_cause(game, options, message):
    with pytest.raises(ks.InputError, match=message):
        ks.shares_by_budget(game, **options)


@given(
    pairs=st.lists(st.tuples(st.integers(0, 8), st.integers(0, 8)), min_size=1, max_size=6), budget=st.integers(0, 14)
)
def test_greedy_thresholds_are_where_the_heuristic_changes_its_mind(pairs, budget):
    (costs, values), step = zip(*pairs, strict=True), 1 / 4096

    def is_taken(cost, value):
        game = ks.GreedyKnapsackGame(
            costs=replaced(costs, agent, cost), values=replaced(values, agent, value), budget=budget
        )
        return agent in game.best_selection()

    for agent, (cost, value) in enumerate(pairs):
        found = ks.explain(ks.GreedyKnapsackGame(costs=costs, values=values, budget=budget), agent)
        needed, allowed = found.value_needed, found.cost_allowed
        for other in [*np.arange(0.37, 40, 3), *([needed + step, abs(needed - step)] if needed is not None else [])]:
            assert is_taken(cost, other) == (needed is not None and other > needed)
        for other in [*np.arange(0.37, 16, 2), *([allowed + step, abs(allowed - step)] if allowed is not None else [])]:
            assert is_taken(other, value) == (allowed is not None and other < allowed)


def test_an_owner_is_told_about_its_rows():
    game = ks.KnapsackGame(costs=[3, 4, 5], values=[4, 5, 7], budget=8, names=["a", "b", "c"])
    both, single = (ks.explain(game.owned_by(["north", "south", "north"]), owner) for owner in ("north", "south"))
    assert (both.value_needed, both.loss, both.rivals) == (None, 6, ("south",))
    assert "c is selected. It drops out if its value of 7 falls below 5 or its cost of 5" in repr(both)
    assert (single.selected, single.value_needed, single.cost_allowed) == (False, 7, 3)


def test_a_threshold_that_is_too_hard_is_not_passed_off_as_none(monkeypatch):
    monkeypatch.setattr("knapshap.answers.explanations.standings._SEARCH_WORK", 0)
    costs = 2 * np.random.default_rng(0).integers(10**6, 10**7, 22)
    with pytest.warns(ks.KnapshapWarning, match="too hard"):
        found = ks.explain(ks.KnapsackGame(costs=costs, values=costs, budget=costs.sum() // 2 | 1), 0)
    assert math.isnan(found.value_needed)
    assert "value_needed" not in found._standing.as_data()
