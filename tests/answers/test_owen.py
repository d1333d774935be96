import brute_force as bf
import definitions
import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from specimens import GAMES

import knapshap as ks
from knapshap.answers.owen.counting import owen_by_counting
from knapshap.answers.owen.sweeps import owen_by_sweeps
from knapshap.engine.indices import BANZHAF, SHAPLEY
from knapshap.engine.runtime.run import Run

pytestmark = pytest.mark.filterwarnings("ignore::knapshap.KnapshapWarning")
VALUES = [(ks.owen, bf.shapley_weight), (ks.banzhaf_owen, bf.binomial_weight(0.5))]


@pytest.mark.parametrize("kind", GAMES)
@settings(max_examples=8)
@given(data=st.data())
def test_both_values_meet_their_definitions(kind, data):
    game, v = data.draw(GAMES[kind])
    unions = data.draw(st.lists(st.integers(0, 3), min_size=len(game), max_size=len(game)))
    method = data.draw(st.sampled_from(["exact", "exact", "enumeration"]))
    for solver, weight in VALUES:
        expected, result = definitions.owen(v, unions, weight), solver(game, unions, method=method)
        assert (np.abs(result.values - expected) <= result.errors + 1e-10 * np.abs(expected).max(initial=0)).all()
        assert result.guarantee == "exact" or result.errors.max() < 1e-9 * max(
            abs(v(s)) for s in bf.subsets(range(len(game)))
        )


@pytest.mark.parametrize("index", [SHAPLEY, BANZHAF])
def test_counting_agrees_with_the_diagram_on_a_large_vote(index):
    random = np.random.default_rng(1)
    weights, unions = random.integers(1, 40, 90), np.append(np.arange(25), random.integers(0, 5, 65) ** 2)
    game = ks.WeightedVotingGame(weights=weights, quota=1100)
    with Run() as run:
        counted = owen_by_counting(weights, np.arange(1100) == 1099, unions, index, run).values
        assert counted == pytest.approx(owen_by_sweeps(game._diagram(unions, run), unions, index, run).values, 1e-10)


def test_agents_on_their_own_get_their_shapley_values():
    game = ks.TopKGame(values=range(1, 61), k=7)
    assert ks.owen(game, [None] * 60).values == pytest.approx(ks.shapley(game).values, 1e-10)


@pytest.mark.parametrize("solver", [ks.owen, ks.banzhaf_owen])
@pytest.mark.parametrize("agents", [9, 24])
def test_sampled_intervals_hold(solver, agents):
    random = np.random.default_rng(agents)
    game, unions = ks.TopKGame(values=random.lognormal(0, 1, agents), k=3), random.integers(0, 4, agents).tolist()
    exact = solver(game, unions).values
    results = [solver(game, unions, method="sampling", tolerance=0.05, rng=seed) for seed in range(8)]
    assert all((np.abs(result.values - exact) <= result.errors).all() for result in results)
    assert all(result.errors.max() <= 0.05 * result.values.max() for result in results)
    assert {(result.guarantee, result.stopped_by) for result in results} == {("confidence", "tolerance")}


def test_a_game_with_no_small_diagram_is_sampled_or_refused():
    game = ks.FunctionGame(agents=40, value=lambda rows: rows.sum(axis=1) ** 2, batched=True)
    result = ks.owen(game, [agent % 4 for agent in range(40)], tolerance=0.05)
    assert (result.method, result.values.sum()) == ("sampling", pytest.approx(1600))
    with pytest.raises(ks.LimitError, match="sampling method"):
        ks.owen(game, range(40), method="exact")


@pytest.mark.parametrize(
    ("owners", "cause"),
    [
        (["x"], "1 owners for 2"),
        ({"c": "x"}, "named 'c'"),
        ([["a"]], "leave out 'b'"),
        ({"x": ["a", "b"], "y": ["b"]}, "'b' more than once"),
    ],
)
def test_unions_must_fit_the_agents(owners, cause):
    with pytest.raises(ks.InputError, match=cause):
        ks.owen(ks.TopKGame(values=[1, 2], k=1, names=["a", "b"]), owners)


@pytest.mark.parametrize("solver", [ks.owen, ks.banzhaf_owen])
def test_the_formula_for_top_k_agrees_with_the_diagram(solver):
    random = np.random.default_rng(3)
    values, unions = random.integers(-3, 30, 30), random.integers(0, 6, 30).tolist()
    swept = solver(ks.KnapsackGame(costs=[1] * 30, values=values, budget=3), unions)
    assert solver(ks.TopKGame(values=values, k=3), unions).values == pytest.approx(swept.values, 1e-10)


@pytest.mark.parametrize("solver", [ks.owen, ks.banzhaf_owen])
@pytest.mark.parametrize("rule", [ks.Conflict(0, 1), ks.Cap(1), ks.Requires(0, 2), ks.Mandatory(2)], ids=repr)
def test_a_top_k_game_keeps_its_rules(solver, rule):
    game, unions = ks.TopKGame(values=[9, 7, 4], k=2, rules=[rule]), ["a", "a", "b"]
    assert solver(game, unions).values == pytest.approx(solver(game, unions, method="enumeration").values)


@pytest.mark.parametrize(
    "owners", [["x", "x", np.nan], {"c": "", "a": 1, "b": 1}, [["c"], ("a", "b")], {7: {"a", "b"}, 8: ["c"]}]
)
def test_unions_can_be_written_in_several_ways(owners):
    result = ks.owen(ks.WeightedVotingGame(weights=[1, 1, 1], names=["a", "b", "c"]), owners)
    assert dict(result) == pytest.approx({"a": 0.5, "b": 0.5, "c": 0})
