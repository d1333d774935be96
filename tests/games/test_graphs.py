import json
import math
from fractions import Fraction

import brute_force as bf
import networkx as nx
import pandas as pd
import polars as pl
import pytest

import knapshap as ks


def test_networkx_and_data_frames_give_the_same_game():
    graph = nx.Graph([("a", "b", {"weight": 4}), ("b", "c")])
    graph.add_node("alone")
    columns = {"from": ["a", "b"], "to": ["b", "c"], "weight": [4, 1]}
    names = ["a", "b", "c", "alone"]
    for given in (graph, pd.DataFrame(columns), pl.DataFrame(columns)):
        assert dict(ks.shapley(ks.InducedSubgraphGame(given, names=names))) == pytest.approx(
            dict(zip(names, [2, 2.5, 0.5, 0], strict=True))
        )


def test_a_hub_with_thousands_of_neighbours():
    shares = ks.shapley(ks.ReachGame(nx.star_graph(5000))).values
    bf.assert_close(shares, [Fraction(5000, 2) + Fraction(1, 5001)] + [Fraction(1, 2) + Fraction(1, 5001)] * 5000)
    assert ks.banzhaf(ks.NeighborsGame(nx.star_graph(2000), k=1000))[0] == pytest.approx(
        sum(math.comb(2000, s) for s in range(1000)) / 2**2000, rel=1e-10
    )


def test_a_group_reaches_what_it_points_to():
    fan = nx.DiGraph([("hub", "a"), ("hub", "b")])
    assert dict(ks.shapley(ks.ReachGame(fan))) == pytest.approx({"hub": 2, "a": 0.5, "b": 0.5})
    assert dict(ks.shapley(ks.ReachGame(fan.reverse()))) == pytest.approx({"hub": 1 / 3, "a": 4 / 3, "b": 4 / 3})


def test_a_conflict_has_no_direction(tmp_path):
    game = ks.IndependentSetGame(nx.DiGraph([("a", "b"), ("b", "a"), ("c", "b")]), values=1, k=3)
    assert [game.value(pair) for pair in (["a", "b"], ["b", "c"], ["a", "c"])] == [1, 1, 2]
    ks.save_game(game, tmp_path / "game.json")
    assert "directed" not in json.loads((tmp_path / "game.json").read_text())


def test_only_a_directed_game_is_saved_with_the_field(tmp_path):
    def fields(graph):
        ks.save_game(ks.ReachGame(graph), tmp_path / "game.json")
        return json.loads((tmp_path / "game.json").read_text())

    plain = {"version": 1, "game": "reach", "agents": ["b", "a"], "graph": [["b", "a"]]}
    assert fields(nx.Graph([("b", "a")])) == plain
    assert fields(nx.DiGraph([("b", "a")])) == plain | {"directed": True}


def test_saved_edges_are_never_taken_for_a_matrix(tmp_path):
    ks.save_game(ks.InducedSubgraphGame([(0, 0, 1), (0, 1, 1), (1, 1, 1)]), tmp_path / "game.json")
    assert ks.load_game(tmp_path / "game.json").value([0, 1]) == 3


def test_an_own_decay():
    graph = nx.path_graph(9)
    near = ks.ClosenessGame(graph, decay=lambda distance: distance <= 2)
    bf.assert_close(ks.shapley(near).values, ks.shapley(ks.RadiusGame(graph, distance=2)).values)
    with pytest.raises(ks.InputError, match="must not rise"):
        ks.shapley(ks.ClosenessGame(graph, decay=lambda distance: distance))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ks.ReachGame(nx.MultiGraph([(1, 2)])), "no parallel edges"),
        (lambda: ks.ReachGame([(1, 2), (2, 3)], names=[1, 2]), "edge 2: no agent is named 3"),
        (lambda: ks.ReachGame(["ab"]), "edge 1: an edge is two names"),
        (lambda: ks.RadiusGame([(1, 2, -1)], distance=1), "edge 1: the distance must not be negative"),
        (lambda: ks.RadiusGame([(1, 2)], distance=-1), "the distance must not be negative"),
        (lambda: ks.NeighborsGame([(1, 2)], k={1: 1}), "node 2 has no k"),
        (lambda: ks.IndependentSetGame([(1, 1)], values={1: 1}, k=1), "edge to itself"),
    ],
)
def test_bad_graphs(make, message):
    with pytest.raises(ks.InputError, match=message):
        make()


def node(agent, present, absent):
    return {"agent": agent, "present": present, "absent": absent}


@pytest.mark.parametrize(
    ("nodes", "message"),
    [
        ({"r": node("a", "s", "end"), "s": node("b", "r", "end")}, "a cycle through the nodes"),
        ({"r": node("a", "s", "end"), "s": node("a", "end", "end")}, "once each and in one order: 'a' -> 'a'"),
        ({"r": node("a", "gone", "end")}, "node 'r': there is no node 'gone'"),
        ({"r": node("z", "end", "end")}, "node 'r': no agent is named 'z'"),
    ],
)
def test_bad_decision_diagrams(nodes, message):
    with pytest.raises(ks.InputError, match=message):
        ks.DecisionDiagramGame(agents=["a", "b"], nodes=nodes | {"end": 1}, root="r")
