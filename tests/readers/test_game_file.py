import json

import pytest
from hypothesis import given, settings, strategies as st
from specimens import PLAIN_GAMES

import knapshap as ks


@pytest.mark.parametrize("kind", PLAIN_GAMES)
@given(data=st.data())
@settings(max_examples=20)
def test_a_saved_game_comes_back_exactly(tmp_path, kind, data):
    game = data.draw(PLAIN_GAMES[kind]).game
    ks.save_game(game, tmp_path / "game.json")
    loaded = ks.load_game(tmp_path / "game.json")
    assert (type(loaded), list(loaded.names)) == (type(game), list(game.names))
    assert ks.shapley(loaded, rational=True).fractions == ks.shapley(game, rational=True).fractions


VERSION_1 = [
    ('"game": "coverage", "sets": [["x", "y"], ["y"]], "k": 1', [1.5, 0.5]),
    ('"game": "ranking", "scores": {"query": [1, 1], "name": ["b", "a"], "score": [4, 8]}, "k": 1', [6, 2]),
    ('"game": "ranking", "scores": [[1, 1], [null, 0]], "values": [[2, 1], [0, 3]], "weights": [2, 1], "k": 1', [3, 4]),
    ('"game": "knn", "train_x": [[0], [1]], "train_y": [0, 1], "test_x": [[1]], "test_y": [0], "k": 1', [0.5, -0.5]),
    ('"game": "independent-set", "graph": [["a", "b"]], "values": [4, 2], "k": 2', [3, 1]),
    ('"game": "induced", "graph": [["a", "b", 4], ["a", "a", 1]]', [3, 2]),
    ('"game": "reach", "graph": [["a", "b"]]', [1, 1]),
    ('"game": "reach", "graph": [["a", "b"]], "directed": true', [1.5, 0.5]),
    ('"game": "neighbors", "graph": [["a", "b"]], "k": [2, 1]', [1.5, 0.5]),
    ('"game": "radius", "graph": [["a", "b", 2]], "distance": {"a": 1, "b": 2}', [1.5, 0.5]),
    ('"game": "closeness", "graph": [["a", "b", 2]], "decay": "exponential"', [1, 1]),
    ('"game": "influence", "graph": [["a", "b", 2]], "threshold": [3, 2]', [1.5, 0.5]),
    (
        '"game": "decision-diagram", "root": "r", "nodes": {"r": {"agent": "b", "present": "x", "absent": "y"}, '
        '"x": 3, "y": 1}',
        [0, 2],
    ),
    ('"game": "knapsack", "costs": [0.1, 0.2], "values": [4, {"fraction": "1/2"}], "budget": 0.3', [4, 0.5]),
    ('"game": "knapsack", "costs": {"x": [1, 1], "y": [2, 2]}, "values": [2, 2], "budget": {"x": 9, "y": 3}', [1, 1]),
    ('"game": "greedy", "costs": [1, 1], "values": [4, 2], "budget": 1', [3, 1]),
    ('"game": "top-k", "values": [4, 2], "k": 1', [3, 1]),
    ('"game": "voting", "weights": [3, 1], "quota": "75%", "min_members": 1', [1, 0]),
    ('"game": "mc-net", "rules": [{"present": ["a"], "absent": ["b"], "value": 2}]', [1, -1]),
    ('"game": "multi-issue", "issues": [{"agents": ["b"], "values": [{"coalition": ["b"], "value": 2}]}]', [0, 2]),
    ('"game": "table", "order": "size", "values": [1, 2, 5]', [2, 3]),
    (
        '"game": "sum", "terms": [{"factor": 3, "game": {"game": "top-k", "agents": ["b"], "values": [1], "k": 1}}]',
        [0, 3],
    ),
]


@pytest.mark.parametrize("version", ["", '"version": 1, '])
@pytest.mark.parametrize(("fields", "shares"), VERSION_1)
def test_version_1_files_stay_readable(knapshap, version, fields, shares):
    done = knapshap("solve game.json --format json", game_json=f'{{{version}"agents": ["a", "b"], {fields}}}')
    assert done.shares == pytest.approx(dict(zip("ab", shares, strict=True)))


TOP = {"game": "top-k", "values": [4, 2], "k": 1}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (json.dumps(TOP | {"version": 2}), "format version 2"),
        (json.dumps(TOP | {"budget": 2}), "has no field 'budget'"),
        (json.dumps({"game": "top-k", "k": 1}), "needs the field 'values'"),
        (json.dumps(TOP | {"game": "chess"}), "one of knapsack"),
        (json.dumps(TOP | {"values": [1, float("nan")]}), "finite"),
        ('{"game": "top-k",\n"k": 1, "k": 2}', "'k' stands twice"),
        ('{"game": "top-k",\n oops}', "row 2: this is not valid JSON"),
        ("[" * 10_000, "nested deeper"),
        ('{"k": 1e999999}', "past the limit"),
    ],
    ids=lambda text: text[:30],
)
def test_a_bad_file(knapshap, text, message):
    status, _, err = knapshap("solve game.json", game_json=text)
    assert status == 2
    assert err.startswith("error: game.json")
    assert message in err


def test_a_game_with_functions_cannot_be_saved_and_the_old_file_stays(tmp_path):
    (tmp_path / "game.json").write_text("old")
    with pytest.raises(ks.InputError, match="holds Python functions"):
        ks.save_game(ks.TopKGame(values=[1], k=1) + ks.FunctionGame(agents=1, value=len), tmp_path / "game.json")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
