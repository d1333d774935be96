"""Games that look one edge far: Deng and Papadimitriou's, and Michalak et al.'s games 1, 2 and 5."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from ...engine.arrays import Exact, Floats, Ints, membership
from ...engine.forms import Form, Sum, Term
from ...engine.pivots import Pivots
from ...engine.runtime.run import Run
from ...engine.workload import Workload
from ...inputs.graph import Graph, GraphLike
from ...inputs.numbers import Number, non_negative, whole_number
from ..base import BaseGame
from ..description import Description
from ..game import Game
from ..voting.game import WeightedVotingGame

PerNode: TypeAlias = Number | Iterable[Number] | Mapping[Any, Number]
"""One number for all nodes, a list in the nodes' order, or a dict by name."""


class GraphGame(Game):
    """A game whose agents are the nodes of a graph. `weight` is as for `Graph`."""

    _definition: str

    def __init__(self, graph: GraphLike, names: int | Iterable[Hashable] | None, weight: str | None) -> None:
        self._graph = Graph(graph, names, weight, follow_arrows=True)
        self._names = self._graph.names

    def _workload(self) -> Workload:
        """One v(S) is estimated as a dozen NumPy calls, and a step in Python for each node and edge."""
        return super()._workload()._replace(evaluation=40_000 + 200 * (len(self) + len(self._graph.pairs)))

    def _describe(self) -> Description[BaseGame]:
        return Description(self._definition)

    def _data(self) -> dict[str, Any]:
        return self._graph.data()


class InducedSubgraphGame(GraphGame):
    """The game in which a coalition is worth the weight of the edges inside it.

    ::

        v(S) = Σ weight(i, j),  over the edges with i and j both in S

    An edge that is given twice counts once. In a directed graph, the arcs from i to j and from j to i both count.

    Parameters
    ----------
    graph : networkx.Graph, networkx.DiGraph, data frame or iterable of edges
        An edge is (node, node) or (node, node, weight). A weight is 1 by default, and may be negative.
    names : iterable of hashable, optional
        All nodes in order, including any without an edge. By default they stand in order of first appearance.

    References
    ----------
    Deng and Papadimitriou, On the Complexity of Cooperative Solution Concepts, Mathematics of Operations Research 19,
    1994.

    Examples
    --------
    >>> import knapshap as ks
    >>> ks.InducedSubgraphGame([("a", "b", 3), ("b", "c", 4)]).value(["a", "b"])
    3.0
    """

    _definition = "the weight of the edges inside it"

    def __init__(self, graph: GraphLike, *, names: int | Iterable[Hashable] | None = None) -> None:
        super().__init__(graph, names, "weight")

    def _value(self, members: Sequence[int], run: Run) -> Exact:
        counts, unit, _ = self._graph.lengths
        return unit * int(counts[membership(members, len(self))[self._graph.pairs].all(axis=1)].sum())

    def _form(self, run: Run, exact: bool) -> Form:
        """Each end of an edge gains its weight when the other end is present. A loop's node always gains it."""
        graph, is_loop = self._graph, self._graph.pairs[:, 0] == self._graph.pairs[:, 1]
        links, loops = np.flatnonzero(~is_loop), np.flatnonzero(is_loop)
        who = np.concatenate([graph.pairs[links, 0], graph.pairs[links, 1], graph.pairs[loops, 0]])
        edges = np.concatenate([links, links, loops])
        shape, shapes = is_loop[edges].astype(int), np.array([[1, 0, 1], [0, 0, 0]])

        def exact_weights() -> list[Exact]:
            return list(map(graph.weights.exact_within(run).__getitem__, edges.tolist()))

        return Pivots(len(self), who, shape, shapes, graph.weights.floats[edges], exact_weights)

    def _summands(self, run: Run) -> Iterator[tuple[Exact, Game, Ints]]:
        """Each edge is a vote that needs all of its ends."""
        votes = {ends: WeightedVotingGame(weights=[1] * ends, quota=ends) for ends in (1, 2)}
        for ends, weight in zip(map(np.unique, self._graph.pairs), self._graph.weights.exact, strict=True):
            yield weight, votes[len(ends)], ends


class NeighborsGame(GraphGame):
    """The game in which a coalition is worth the nodes that are in it or have k neighbours in it.

    ::

        v(S) = |{ j : j ∈ S, or at least k(j) members of S have an edge to j }|

    In a directed graph, the neighbours that count are those that point to the node.

    Parameters
    ----------
    graph : networkx.Graph, networkx.DiGraph, data frame or iterable of edges
        An edge is (node, node) or (node, node, weight). Weights are ignored.
    k : int, or dict or iterable of int
        How many neighbours in S a node needs: one number for all, or one for each node, by name or in order.
    names : iterable of hashable, optional
        All nodes in order, including any without an edge. By default they stand in order of first appearance.

    References
    ----------
    Michalak, Aadithya, Szczepański, Ravindran and Jennings, Efficient Computation of the Shapley Value for
    Game-Theoretic Network Centrality, JAIR 46, 2013, game 2.

    Examples
    --------
    >>> import knapshap as ks
    >>> ks.NeighborsGame([("a", "b"), ("b", "c")], k=2).value(["a", "c"])
    3.0
    """

    _definition = "the nodes that are in it or have enough neighbours in it"

    def __init__(
        self,
        graph: GraphLike,
        *,
        k: int | Iterable[int] | Mapping[Any, int],
        names: int | Iterable[Hashable] | None = None,
    ) -> None:
        super().__init__(graph, names, None)
        self._k = [whole_number(each, "k") for each in self._graph.per_node(k, "k")]
        self._degrees = np.diff(self._graph.incoming.starts)
        self._needs = np.minimum(np.array(self._k, dtype=float), self._degrees + 1).astype(np.int64)

    def _value(self, members: Sequence[int], run: Run) -> Exact:
        present, (nodes, neighbours, _, _) = membership(members, len(self)), self._graph.incoming
        return int((present | (np.bincount(nodes, present[neighbours], len(self)) >= self._needs)).sum())

    def _form(self, run: Run, exact: bool) -> Form:
        """List the two ways in which an agent adds a node to the count.

        A node adds itself when fewer than k of its neighbours are present. A neighbour adds the node when the node is
        absent and exactly k − 1 of the other neighbours are present.
        """
        (nodes, neighbours, _, _), needs, degrees = self._graph.incoming, self._needs, self._degrees
        selves = np.repeat(np.arange(len(self)), needs)
        fewer = np.arange(len(selves)) - np.repeat(np.cumsum(needs) - needs, needs)
        can_tip = ((needs > 0) & (needs <= degrees))[nodes]
        present = np.concatenate([fewer, needs[nodes[can_tip]] - 1])
        others = degrees[np.concatenate([selves, nodes[can_tip]])]
        by_neighbour = np.arange(len(present)) >= len(selves)
        keys = (others * (len(self) + 1) + present) * 2 + by_neighbour
        _, firsts, shape = np.unique(keys, return_index=True, return_inverse=True)
        shapes = np.column_stack([present[firsts], (others - present)[firsts], (others - by_neighbour)[firsts]])
        return Pivots(len(self), np.concatenate([selves, neighbours[can_tip]]), shape, shapes, np.ones(len(shape)))

    def _summands(self, run: Run) -> Iterator[tuple[Exact, Game, Ints]]:
        """Each node makes a vote of its neighbours, which the node itself can win alone."""
        for node, need in enumerate(self._needs.tolist()):
            neighbours, _ = self._graph.around(node)
            vote = WeightedVotingGame(weights=[need] + [1] * len(neighbours), quota=need)
            yield 1, vote, np.array([node, *neighbours])

    def _marginal_range(self) -> tuple[Floats, Floats]:
        return np.zeros(len(self)), np.diff(self._graph.outgoing.starts) + 1.0

    def _data(self) -> dict[str, Any]:
        return super()._data() | {"k": self._k}


class ReachGame(NeighborsGame):
    """The game in which a coalition is worth the nodes that are in it or next to it.

    ::

        v(S) = |{ j : j ∈ S, or a member of S has an edge to j }|

    In a directed graph, a coalition reaches the nodes that it points to.

    Parameters
    ----------
    graph : networkx.Graph, networkx.DiGraph, data frame or iterable of edges
        An edge is (node, node) or (node, node, weight). Weights are ignored.
    names : iterable of hashable, optional
        All nodes in order, including any without an edge. By default they stand in order of first appearance.

    References
    ----------
    Michalak, Aadithya, Szczepański, Ravindran and Jennings, Efficient Computation of the Shapley Value for
    Game-Theoretic Network Centrality, JAIR 46, 2013, game 1.

    Examples
    --------
    >>> import knapshap as ks
    >>> import networkx as nx
    >>> ks.ReachGame([("a", "b"), ("b", "c")]).value(["b"])
    3.0
    >>> ks.ReachGame(nx.DiGraph([("a", "b"), ("b", "c")])).value(["b"])
    2.0
    """

    _definition = "the nodes that are in it or next to it"

    def __init__(self, graph: GraphLike, *, names: int | Iterable[Hashable] | None = None) -> None:
        super().__init__(graph, k=1, names=names)

    def _data(self) -> dict[str, Any]:
        return self._graph.data()


class InfluenceGame(GraphGame):
    """The game in which a coalition is worth the nodes that are in it or feel enough of its influence.

    ::

        v(S) = |{ j : j ∈ S, or Σ weight(i, j) over i in S ≥ threshold(j) }|

    In a directed graph, influence flows along the arrows.

    Parameters
    ----------
    graph : networkx.Graph, networkx.DiGraph, data frame or iterable of edges
        An edge is (node, node) or (node, node, weight). A weight is 1 by default, and is not negative.
    threshold : number, or dict or iterable of numbers
        The influence that wins a node: one number for all, or one for each node, by name or in order.
    names : iterable of hashable, optional
        All nodes in order, including any without an edge. By default they stand in order of first appearance.

    References
    ----------
    Michalak, Aadithya, Szczepański, Ravindran and Jennings, Efficient Computation of the Shapley Value for
    Game-Theoretic Network Centrality, JAIR 46, 2013, game 5.

    Examples
    --------
    >>> import knapshap as ks
    >>> ks.InfluenceGame([("a", "b", 0.1), ("b", "c", 0.2)], threshold=0.3).value(["a", "c"])
    3.0
    """

    _definition = "the nodes that are in it or have edges of enough weight into it"

    def __init__(self, graph: GraphLike, *, threshold: PerNode, names: int | Iterable[Hashable] | None = None) -> None:
        super().__init__(graph, names, "influence")
        given = self._graph.per_node(threshold, "threshold")
        self._thresholds = [non_negative(each, "the threshold") for each in given]

    def _value(self, members: Sequence[int], run: Run) -> Exact:
        present, (nodes, neighbours, edges, _) = membership(members, len(self)), self._graph.incoming
        counts, unit, _ = self._graph.lengths
        felt = np.zeros(len(self), dtype=counts.dtype)
        np.add.at(felt, nodes[present[neighbours]], counts[edges[present[neighbours]]])
        return sum(unit * int(felt[node]) >= self._thresholds[node] for node in np.flatnonzero(~present)) + len(members)

    def _form(self, run: Run, exact: bool) -> Form:
        return Sum(len(self), self._votes(run, exact))

    def _votes(self, run: Run, exact: bool) -> Iterator[Term]:
        for node, (_, vote, positions) in enumerate(self._summands(run)):
            run.report("solving each node's vote", node / len(self))
            with run.releasing():
                yield Term(positions, vote._form(run, exact))

    def _summands(self, run: Run) -> Iterator[tuple[Exact, Game, Ints]]:
        """Each node makes a weighted vote of its neighbours, which the node itself can win alone."""
        for node, threshold in enumerate(self._thresholds):
            neighbours, edges = self._graph.around(node)
            weights = [threshold, *(self._graph.weights.exact[edge] for edge in edges)]
            yield 1, WeightedVotingGame(weights=weights, quota=threshold), np.array([node, *neighbours])

    def _marginal_range(self) -> tuple[Floats, Floats]:
        return np.zeros(len(self)), np.diff(self._graph.outgoing.starts) + 1.0

    def _data(self) -> dict[str, Any]:
        return super()._data() | {"threshold": self._thresholds}
