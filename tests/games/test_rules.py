"""Rules: their messages and their files, and their methods against each other on games too large for brute force."""

import json
import pickle
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

import knapshap as ks
from knapshap.engine.indices import SHAPLEY
from knapshap.engine.runtime.run import Run

NAMES = ["Ash", "Birch", "Cedar", "Cedar"]
SEEDS = st.integers(0, 10**6)


def trees(*rules, **changes):
    given = {"costs": [3, 4, 5, 9], "values": [4, 5, 7, 1], "budget": 8, "names": NAMES} | changes
    return ks.KnapsackGame(**given, rules=rules)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: trees(ks.Requires("Birch", "Asp")), r"'Birch' \(position 1\).*no agent is named 'Asp'.*'Ash'"),
        (lambda: trees(ks.Conflict("Ash", "Cedar")), "several agents are named 'Cedar'.*'Cedar #1'"),
        (lambda: trees(ks.Mandatory("Elm")), "Mandatory: no agent is named 'Elm'"),
        (lambda: trees(ks.Mandatory(["Ash"])), "each name as an argument"),
        (lambda: trees(ks.Cap({"nort": 1}, by=["north"] * 4)), "'nort', which no agent has; did you mean 'north'"),
        (lambda: trees(ks.Cap(1, by=["north"])), "1 labels for 4 agents"),
        (lambda: trees(ks.Cap({"north": 1})), "needs the agents' labels"),
        (lambda: trees(ks.Cap({"": 1}, by=[""] * 4)), "a blank label has no limit"),
        (lambda: trees(ks.Cap(1.5)), "a cap must be a whole number"),
        (lambda: trees(ks.SubBudget(-1, by="abcd")), "must not be negative"),
        (lambda: trees("cap"), "a rule is a Cap"),
        (lambda: trees(ks.Mandatory("Birch", "Cedar #1")), "'Birch' and 'Cedar #1' are mandatory.* 9, .*budget of 8"),
        (lambda: trees(ks.Mandatory("Ash", "Birch"), ks.Conflict("Birch", "Ash")), "'Ash' and 'Birch' conflict"),
        (
            lambda: trees(ks.Mandatory("Ash"), ks.Requires("Ash", "Birch"), ks.Cap(1, [*"xxyy"], column="site")),
            r"'Ash' is mandatory.*'Birch' as required.*the cap of 1 for the site 'x'",
        ),
        (lambda: ks.TopKGame(values=[1], k=1, rules=[ks.SubBudget(1, by=["a"])]), "top-k game has not"),
        (
            lambda: trees(ks.SubBudget(1, by=[*"xxyy"]), costs={"a": [1] * 4, "b": [1] * 4}, budget=[2, 2]),
            "which costs it limits: 'a' or 'b'",
        ),
        (lambda: ks.shapley(trees(ks.Cap(1)), method="rounding"), "rounding.*do not hold under rules"),
        (
            lambda: ks.TopKGame(values=pd.Series([1, 2]), k=1, rules=[ks.Cap(1, by=pd.Series(["a", "b"], [1, 0]))]),
            "different indexes",
        ),
    ],
)
def test_bad_rules_name_their_cause(make, message):
    with pytest.raises(ks.InputError, match=message):
        make()


def test_rules_are_restated_and_hopeless_agents_explained():
    sites = pd.Series(["x", "x", "y", None], name="site")
    game = trees(
        ks.Cap({"y": 0, None: 2}, by=sites),
        ks.Requires("Ash", "Birch"),
        ks.Requires("Birch", "Ash"),
        ks.Conflict("Cedar #2", "Ash", "Cedar #2"),
    )
    assert ks.shapley(game).settings["game"]["rules"] == [
        "selected by site: at most 0 for y and 2 for each other",
        "all or none of Ash and Birch",
        "Ash only with Birch",
        "Birch only with Ash",
        "Ash never with Cedar #2",
    ]
    assert list(ks.shapley(game).values) == [4.5, 4.5, 0, 0]
    assert game._describe().unselectable() == {
        2: "it alone exceeds the cap of 0 for the site 'y'",
        3: "it alone exceeds the budget of 8",
    }


def test_labels_by_name_and_several_labels_survive_a_file(tmp_path):
    game = trees(ks.SubBudget({1: 4.5}, by={"Birch": [1, "b"], "Ash": 1}), ks.Cap(1, by=[None, "a", "a", None]))
    ks.save_game(game, tmp_path / "game.json")
    assert ks.load_game(tmp_path / "game.json").best_selection() == game.best_selection() == ("Ash", "Cedar #1")
    assert ks.load_game(tmp_path / "game.json").value(["Ash", "Birch"]) == 5
    ks.save_game(trees(), tmp_path / "plain.json")
    assert "rules" not in json.loads((tmp_path / "plain.json").read_text())


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ({"rule": "floor"}, "one of cap, sub-budget"),
        ({"rule": "cap"}, "needs the field 'limit'"),
        ({"rule": "cap", "by": ["a", "a"]}, "needs the field 'limit'"),
        ({"rule": "cap", "limit": 1, "cost": "x"}, "no field 'cost'"),
        ({"rule": "requires", "agent": 0}, "needs the field 'others'"),
        ({"rule": "conflict", "agent": 0, "others": [[1]]}, "each name as an argument"),
    ],
)
def test_a_bad_rule_in_a_file_is_refused(tmp_path, rule, message):
    (tmp_path / "game.json").write_text(json.dumps({"game": "top-k", "values": [1, 2], "k": 1, "rules": [rule]}))
    with pytest.raises(ks.InputError, match=message):
        ks.load_game(tmp_path / "game.json")


def portfolio(seed, agents):
    random = np.random.default_rng(seed)
    costs, pairs = random.integers(1, 9, agents), random.integers(1, agents, (2, agents // 4, 2))
    rules = [ks.Cap(2, by=random.integers(0, agents // 3, agents)), ks.Mandatory(0), ks.Cap(agents // 3)]
    rules += [ks.Requires(*pair) for pair in pairs[0]] + [ks.Conflict(*pair) for pair in pairs[1]]
    return ks.KnapsackGame(costs=costs, values=random.integers(-5, 30, agents), budget=costs.sum() // 3, rules=rules)


@given(seed=SEEDS, agents=st.integers(15, 20))
@settings(max_examples=12)
def test_diagrams_enumeration_and_sampling_agree(seed, agents):
    game = portfolio(seed, agents)
    truth = ks.shapley(game, method="enumeration").values
    with Run() as run:
        assert game._diagram(np.arange(agents) % (1 + seed % 4), run).floats(SHAPLEY, run).values == pytest.approx(
            truth
        )
    sampled = ks.shapley(game, method="sampling", tolerance=0.05)
    assert (np.abs(sampled.values - truth) <= 1.5 * sampled.errors + 1e-9).all()


@given(seed=SEEDS, owned=st.booleans())
@settings(max_examples=12)
def test_nested_caps_agree_with_enumeration(seed, owned):
    random = np.random.default_rng(seed)
    teams = random.integers(0, 9, 18)
    rules = [ks.Cap(2, by=teams), ks.Cap(3, by=teams // 3), ks.Mandatory(0)]
    game = ks.TopKGame(values=random.integers(-2, 30, 18), k=6, rules=rules)
    game = game.owned_by([None if team == 8 else team for team in teams]) if owned else game
    with Run() as run:
        assert game._form(run, True).fractions(SHAPLEY, run) == game._enumerated(run, True).fractions(SHAPLEY, run)


def test_nested_caps_and_their_owners_are_exact_at_any_size():
    random = np.random.default_rng(0)
    sources, values = random.integers(0, 60, 400), random.random(400)
    game = ks.TopKGame(values=values, k=10, rules=[ks.Cap(2, by=sources)])
    for each in game, game.owned_by(sources), ks.TopKGame(values=values, k=10).owned_by(sources):
        result = ks.shapley(each)
        assert result.guarantee == "exact"
        assert result.values.sum() == pytest.approx(each.value(each.names), rel=1e-12)


def test_sub_budgets_that_add_up_to_the_budget_split_the_game():
    random = np.random.default_rng(0)
    costs, values, themes = random.integers(10**4, 10**5, 90), random.integers(1, 999, 90), np.arange(90) % 6
    whole = ks.KnapsackGame(costs=costs, values=values, budget=1_800_000, rules=[ks.SubBudget(300_000, by=themes)])
    result = ks.shapley(whole)
    part = ks.KnapsackGame(costs=costs[::6], values=values[::6], budget=300_000)
    assert result.guarantee == "exact"
    assert result.values[::6] == pytest.approx(ks.shapley(part).values)


def test_a_relaxation_and_its_gap_add_up_to_the_game(monkeypatch):
    monkeypatch.setattr("knapshap.engine.sampling.derived._WORTH_SPLITTING", np.inf)
    game = portfolio(1, 18)
    sampled = ks.shapley(game, method="sampling", tolerance=0.02)
    assert (np.abs(sampled.values - ks.shapley(game).values) <= sampled.errors + 1e-9).all()


@pytest.mark.slow
def test_other_processes_give_the_same_samples():
    game = portfolio(0, 40)
    here = ks.shapley(game, method="sampling", tolerance=0.05)
    with ProcessPoolExecutor(1) as pool:
        there = ks.shapley(pickle.loads(pickle.dumps(game)), method="sampling", tolerance=0.05, executor=pool)
    assert list(here.values) == list(there.values)
