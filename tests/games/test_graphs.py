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


def test_an_own_decay():
    graph = nx.path_graph(9)
    near = ks.ClosenessGame(graph, decay=lambda distance: distance <= 2)
    bf.assert_close(ks.shapley(near).values, ks.shapley(ks.RadiusGame(graph, distance=2)).values)
    with pytest.raises(ks.InputError, match="must not rise"):
        ks.shapley(ks.ClosenessGame(graph, decay=lambda distance: distance))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ks.ReachGame(nx.DiGraph([(1, 2)])), "undirected"),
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
