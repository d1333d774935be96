import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest

import knapshap as ks

ENDS = {"source": ["a", "b"], "target": ["b", "c"]}
GRAPH = nx.Graph([("a", "b", {"weight": 4}), ("b", "c", {"weight": 6})])
WEIGHTED, PLAIN = {"a": 2, "b": 5, "c": 3}, {"a": 0.5, "b": 1, "c": 0.5}


def shares(graph):
    return dict(ks.shapley(ks.InducedSubgraphGame(graph)))


@pytest.mark.parametrize(
    "graph",
    [
        GRAPH.edges,
        GRAPH.edges(),
        GRAPH.edges(data=True),
        GRAPH.edges(data="weight"),
        list(GRAPH.edges(data=True)),
        nx.to_pandas_edgelist(GRAPH),
        pd.DataFrame({"id": [7, 8], **ENDS, "year": [2001, 2002], "Length (km)": [4, 6]}),
        pl.DataFrame({"cost": [1, 1], "weight": [4, 6], "to": ["b", "c"], "from": ["a", "b"]}),
        pd.DataFrame([["a", "b", 4], ["b", "c", 6]]),
        pl.DataFrame([["a", "b", 4], ["b", "c", 6]], orient="row"),
    ],
)
def test_each_form_of_weighted_edges(graph):
    assert shares(graph) == WEIGHTED


@pytest.mark.parametrize("more", [{"year": [2001, 2002]}, {"kind": ["x", "y"]}, {"edge_id": [4, 6]}])
def test_a_column_that_is_plainly_no_weight(more):
    assert shares(pd.DataFrame(ENDS | more)) == PLAIN


@pytest.mark.parametrize(
    ("graph", "warning", "expected"),
    [
        (pd.DataFrame({"x": ["a", "b"], "y": ["b", "c"], "km": [4, 6]}), "'km', is taken for", WEIGHTED),
        (pd.DataFrame(ENDS | {"km": [4, 6], "kind": ["x", "y"]}), "'km' is not taken", PLAIN),
        (pd.DataFrame(ENDS | {"Type": ["Directed"] * 2}), "make a networkx.DiGraph", PLAIN),
        (nx.Graph([("a", "b", {"length": 4}), ("b", "c")]), "have no 'weight'", PLAIN),
    ],
)
def test_a_doubtful_reading_brings_a_warning(graph, warning, expected):
    with pytest.warns(ks.KnapshapWarning, match=warning):
        assert shares(graph) == expected


def test_the_edges_of_a_digraph_keep_their_direction():
    graph = nx.DiGraph([("a", "b")])
    for edges in (graph.edges, graph.in_edges, graph.edges(data=True)):
        assert [ks.ReachGame(edges).value([node]) for node in "ab"] == [2, 1]


PATH = nx.to_numpy_array(nx.path_graph(3))


@pytest.mark.parametrize(
    "matrix",
    [
        PATH,
        PATH.astype(bool),
        (7 * PATH).tolist(),
        np.triu(2.5 * PATH),
        np.eye(3) + 0.4 * PATH,
        np.array([[0, 3], [3, 0]]),
        np.ones((5, 5)),
        pd.DataFrame(PATH),
        pl.DataFrame(PATH),
        pd.DataFrame([[2, 1], [4, 3]], index=["a", "b"], columns=["a", "b"]),
        pd.DataFrame({"node": ["a", "b"], "a": [0, 1], "b": [1, 0]}),
        nx.to_scipy_sparse_array(nx.path_graph(3)),
    ],
)
def test_an_adjacency_matrix_is_refused(matrix):
    with pytest.raises(ks.InputError, match="adjacency matrix"):
        ks.ReachGame(matrix)


def test_a_square_of_edges_is_still_read():
    assert shares(np.array([[0, 1, 4], [1, 2, 6], [0, 2, 2]])) == {0: 3, 1: 5, 2: 4}
    assert shares(pd.DataFrame([[1, 2, 4], [2, 3, 6]])) == {1: 2, 2: 5, 3: 3}
    assert shares([[0, 1], [1, 2]]) == {0: 0.5, 1: 1, 2: 0.5}


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        ([("a", "b"), ("b", None)], "edge 2: one of its ends is missing"),
        ([("a", "b"), ("", "b")], "edge 2: one of its ends is missing"),
        (pd.DataFrame({"source": [1, 2], "target": [2, None]}), "edge 2: one of its ends is missing"),
        (pd.DataFrame({"source": ["a", None], "target": ["b", "c"]}, dtype="string"), "edge 2: one of its ends"),
        (pl.DataFrame({"source": ["a", None], "target": ["b", "c"]}), "edge 2: one of its ends"),
        (pd.DataFrame(ENDS | {"rating": [4, 6]}), "'rating' may or may not be the edges' weight"),
        (pd.DataFrame(ENDS | {"cost": [4, 6], "length": [1, 2]}), "could be any of"),
        (nx.MultiGraph([(1, 2), (1, 2)]).edges, "no parallel edges"),
    ],
)
def test_unclear_edges_are_refused(graph, message):
    with pytest.raises(ks.InputError, match=message):
        ks.InducedSubgraphGame(graph)


def test_a_column_for_each_node_goes_by_label_or_with_the_names():
    def alone(**arguments):
        game = ks.NeighborsGame([("a", "b")], **arguments)
        return game.value(["a"]), game.value(["b"])

    nodes = pd.DataFrame({"name": ["b", "a"], "k": [1, 2]}, index=[5, 3])
    assert alone(k=nodes.set_index("name")["k"]) == alone(k=nodes["k"], names=nodes["name"]) == (2, 1)
    assert alone(k=np.array(2)) == (1, 1)
    with pytest.raises(ks.InputError, match="has no k"):
        alone(k=nodes["k"].sort_values(ascending=False), names=nodes["name"])
    with pytest.raises(ks.InputError, match="by row or by label"):
        ks.NeighborsGame([(0, 1)], k=pd.Series([1, 2]), names=pd.Series([1, 0]))
