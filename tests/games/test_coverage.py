"""Weights and the greedy game, beyond what the specimens reach."""

import json
import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import brute_force as bf
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st
from specimens import GAMES, greedy_coverage, reach

import knapshap as ks
from knapshap.engine.indices import SHAPLEY
from knapshap.engine.runtime.run import Run

KINDS = ["coverage", "weighted coverage", "greedy coverage", "weighted greedy coverage", "independent set"]
WEIGHTS = st.sampled_from([[1], [0.1, 0.2, 0.3], [1 / 3, 2 / 3, 1, 1e-9], [10**40, 10**40 + 1, 2 * 10**40 - 1]])


def survey(agents, items, weights, seed=0, liked=0.2):
    """Sets that overlap much, and so few different weights that ties are common."""
    random = np.random.default_rng(seed)
    sets = [np.flatnonzero(row).tolist() for row in random.random((agents, items)) < liked]
    return {"sets": sets, "weights": [weights[at] for at in random.integers(len(weights), size=items)]}


@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data())
@settings(max_examples=20)
def test_a_batch_has_the_defined_values(kind, data):
    game, v = data.draw(GAMES[kind])
    coalitions = list(bf.subsets(range(len(game))))
    rows = np.array([[agent in members for agent in range(len(game))] for members in coalitions], dtype=bool)
    with Run() as run:
        bf.assert_close(game._evaluate(rows, run), list(map(v, coalitions)))


@given(seed=st.integers(0, 999), k=st.integers(2, 7), weights=WEIGHTS, items=st.sampled_from([10, 150]))
@settings(max_examples=12)
def test_the_decision_tree_gives_the_defined_shares_in_any_number_of_tasks(monkeypatch, seed, k, weights, items):
    monkeypatch.setattr("knapshap.games.selection.greedy_tree._TASK_WORK", 10**4)
    given = survey(8, items, weights, seed)
    game, v = ks.CoverageGame(**given, k=k, greedy=True), greedy_coverage(**given, k=k)
    assert list(ks.shapley(game, rational=True).fractions) == bf.shares(8, v)
    assert reach(**given, chosen=game.best_selection()) == v(range(8))


@pytest.mark.parametrize("greedy", [False, True])
@given(seed=st.integers(0, 999), weights=WEIGHTS)
@settings(max_examples=3)
def test_the_table_agrees_with_the_games_own_form_past_one_block(greedy, seed, weights):
    game = ks.CoverageGame(**survey(17, 20, weights, seed), k=3, greedy=greedy)
    with Run() as run:
        own = game._form(run, True).fractions(SHAPLEY, run)
    bf.assert_close(ks.shapley(game, method="enumeration").values, own)


@pytest.mark.slow
@pytest.mark.parametrize("k", [39, 40, 41, 45])
def test_long_greedy_runs_follow_the_definition(k):
    given = survey(52, 160, [1, 2], liked=0.025)
    rows, v = np.random.default_rng(0).random((4, 52)) < 0.98, greedy_coverage(**given, k=k)
    with Run() as run:
        values = ks.CoverageGame(**given, k=k, greedy=True)._evaluate(np.vstack([rows, rows]), run)
    assert values.tolist() == 2 * [v(np.flatnonzero(row).tolist()) for row in rows]


def test_a_tie_of_decimals_goes_to_the_earliest():
    """In floats, 0.1 + 0.2 is more than 0.3."""
    game = ks.CoverageGame(sets=[[0], [1, 2], [3]], weights=[0.3, 0.1, 0.2, 0.3], k=1, greedy=True)
    assert game.best_selection() == (0,)


def test_twins_differ_if_a_rival_stands_between_them():
    sets = [["b", "c"], ["a", "b"], ["b", "c"], ["c", "d"]]
    game = ks.CoverageGame(sets=sets, k=2, greedy=True)
    expected = bf.shares(4, greedy_coverage(sets, None, 2))
    assert expected[0] != expected[2]
    bf.assert_close(ks.shapley(game, method="sampling").values, expected)
    bf.assert_close(ks.owen(game, [0, 0, 0, 0]).values, expected)


def test_an_agent_who_misleads_the_heuristic_can_have_a_negative_share():
    game = ks.CoverageGame(sets=[[1, 2, 3, 4], [0, 1, 2], [3, 4, 5]], k=2, greedy=True)
    assert ks.semivalue(game, p=0.9, rational=True).fractions[0] == Fraction(-41, 100)
    assert ks.explain(game, 0).marginals[-1] == -1


@pytest.mark.parametrize("solve", [ks.shapley, ks.banzhaf])
def test_the_greedy_game_is_exact_for_few_picks_and_sampling_agrees(solve):
    game = ks.CoverageGame(**survey(45, 200, [0.7, 1.35, 2], liked=0.1), k=4, greedy=True)
    exact, sampled = solve(game), solve(game, method="sampling", tolerance=0.02)
    assert (exact.guarantee, sampled.guarantee) == ("exact", "confidence")
    assert (np.abs(sampled.values - exact.values) <= sampled.errors).all()


def test_many_picks_are_sampled_and_limits_hold():
    game = ks.CoverageGame(**survey(60, 100, [1, 1.5], liked=0.05), k=11, greedy=True)
    result = ks.shapley(game, tolerance=0.1)
    assert result.guarantee == "confidence"
    with ThreadPoolExecutor(2) as executor:
        again = ks.shapley(pickle.loads(pickle.dumps(game)), tolerance=0.1, executor=executor)
    assert again.values.tolist() == result.values.tolist()
    with pytest.raises(ks.LimitError, match="different selections"):
        ks.shapley(game, method="exact")
    with pytest.raises(ks.LimitError, match="memory limit"):
        ks.shapley(ks.CoverageGame(**survey(300, 50, [1]), k=2, greedy=True), method="exact", memory_limit="10MB")


def test_weights_go_by_item_by_position_or_by_label():
    frame = pd.DataFrame({"a": [True, False, True], "b": [False, True, True], "w": [0.5, 1.35, 2]}, index=[2, 0, 1])
    for sets, weights in [
        ({"a": ["x", "z"], "b": ["y", "z"]}, {"x": 0.5, "y": 1.35, "z": 2, "unused": 7}),
        ([[0, 2], [1, 2]], np.array([0.5, 1.35, 2])),
        ({name: frame[name] for name in "ab"}, frame.w),
        ({name: frame.index[frame[name]] for name in "ab"}, frame.w),
    ]:
        result = ks.shapley(ks.CoverageGame(sets=sets, k=2, weights=weights), rational=True)
        assert result.fractions == (Fraction("1.5"), Fraction("2.35"))
        assert result.inputs["weight"].tolist() == [2.5, 3.35]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"sets": [["x", "y"]], "weights": {"x": 1}}, "item 'y' has no weight"),
        ({"sets": [["x"]], "weights": [1]}, "a list weighs the items 0 to 0"),
        ({"sets": [[-1]], "weights": [1]}, "item -1 has no weight"),
        ({"sets": [[0]], "weights": [-1]}, "the weight of item 0 must not be negative"),
        ({"sets": [[0]], "weights": [float("nan")]}, "must be a finite number"),
        ({"sets": [[0]], "weights": "weight"}, "the weights must be a list"),
        ({"sets": [[True, False]], "weights": [1, 2, 3]}, "marks 2 items, but 3 have weights"),
        ({"sets": [["x"]], "weights": pd.Series([1, 2], ["x", "x"])}, "more than once"),
        ({"sets": [pd.Series([True, False])], "weights": pd.Series([1, 2], [1, 0])}, "different indexes"),
        ({"sets": [[0]], "greedy": "no"}, "greedy must be True or False"),
    ],
)
def test_bad_weights(given, message):
    with pytest.raises(ks.InputError, match=message):
        ks.CoverageGame(**given, k=1)


def test_rows_of_zeros_and_ones_bring_a_warning():
    with pytest.warns(ks.KnapshapWarning, match="True and False"):
        ks.CoverageGame(sets=np.array([[0, 1, 1], [1, 0, 0]]), k=1)


def test_a_game_file_has_the_new_fields_only_where_they_matter(tmp_path):
    def saved(**options):
        ks.save_game(ks.CoverageGame(sets={"a": ["x"]}, k=1, **options), tmp_path / "game.json")
        return json.loads((tmp_path / "game.json").read_text())

    plain = {"version": 1, "game": "coverage", "agents": ["a"], "sets": [[0]], "k": 1}
    assert saved() == plain
    assert saved(weights={"x": 1.35}, greedy=True) == plain | {"weights": [1.35], "greedy": True}
