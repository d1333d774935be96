"""Games that look one edge far: Deng and Papadimitriou's, and Michalak et al.'s games 1, 2 and 5.

Each takes an undirected NetworkX graph, or edges as (node, node) or (node, node, weight). `names` lists all nodes,
if some have no edge or their order matters. An edge that is given twice counts once.

Michalak, Aadithya, Szczepański, Ravindran and Jennings, Efficient Computation of the Shapley Value for Game-Theoretic
Network Centrality, JAIR 46, 2013.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ...engine.arrays import Exact, Floats, membership
from ...engine.forms import Form, Sum, Term
from ...engine.pivots import Pivots
from ...engine.runtime.run import Run
from ...engine.workload import Workload
from ...inputs.graph import Graph
from ...inputs.numbers import non_negative, whole_number
from ..interfaces import Savable
from ..voting.game import WeightedVotingGame


class GraphGame(Savable):
    def __init__(self, graph: Any, names: Any, weight: str | None) -> None:
        self._graph = Graph(graph, names, weight)
        self._names = self._graph.names

    def _workload(self) -> Workload:
        return super()._workload()._replace(evaluation=40_000 + 200 * (len(self) + len(self._graph.pairs)))

    def _data(self) -> dict[str, Any]:
        return self._graph.data()


class InducedSubgraphGame(GraphGame):
    """v(S) is the total weight of the edges with both ends in S. Weights may be negative.

    >>> InducedSubgraphGame([("a", "b", 3), ("b", "c", 4)]).value(["a", "b"])
    3.0
    """

    def __init__(self, graph: Any, *, names: Any = None) -> None:
        super().__init__(graph, names, "weight")

    def _value(self, members: Sequence[int], run: Run) -> Exact:
        counts, unit, _ = self._graph.lengths
        return unit * int(counts[membership(members, len(self))[self._graph.pairs].all(axis=1)].sum())

    def _form(self, run: Run, exact: bool) -> Form:
        graph, (tails, _, edges) = self._graph, self._graph.arcs
        loops = np.flatnonzero(graph.pairs[:, 0] == graph.pairs[:, 1])
        who, edges = np.concatenate([tails, graph.pairs[loops, 0]]), np.concatenate([edges, loops])
        shape, shapes = np.arange(len(who)) >= len(tails), np.array([[1, 0, 1], [0, 0, 0]])
        return Pivots(
            len(self),
            who,
            shape.astype(int),
            shapes,
            graph.weights.floats[edges],
            lambda: [graph.weights.exact[edge] for edge in edges],
        )


class NeighborsGame(GraphGame):
    """v(S) counts the nodes that are in S or have at least k neighbours in it. `k` may be a dict or list by node.

    >>> NeighborsGame([("a", "b"), ("b", "c")], k=2).value(["a", "c"])
    3.0
    """

    def __init__(self, graph: Any, *, k: Any, names: Any = None) -> None:
        super().__init__(graph, names, None)
        self._k = [whole_number(each, "k") for each in self._graph.per_node(k, "k")]
        self._degrees = np.diff(self._graph.starts)
        self._needs = np.minimum(np.array(self._k, dtype=float), self._degrees + 1).astype(np.int64)

    def _value(self, members: Sequence[int], run: Run) -> Exact:
        present, (tails, heads, _) = membership(members, len(self)), self._graph.arcs
        return int((present | (np.bincount(tails, present[heads], len(self)) >= self._needs)).sum())

    def _form(self, run: Run, exact: bool) -> Form:
        """A node counts itself in when fewer than k neighbours are present. A neighbour does when the node is absent
        and exactly k − 1 of the other neighbours are present."""
        (tails, heads, _), needs, degrees = self._graph.arcs, self._needs, self._degrees
        nodes = np.repeat(np.arange(len(self)), needs)
        fewer = np.arange(len(nodes)) - np.repeat(np.cumsum(needs) - needs, needs)
        tips = ((needs > 0) & (needs <= degrees))[tails]
        present, others = np.concatenate([fewer, needs[tails[tips]] - 1]), degrees[np.concatenate([nodes, tails[tips]])]
        keys = (others * (len(self) + 1) + present) * 2 + (np.arange(len(present)) >= len(nodes))
        _, firsts, shape = np.unique(keys, return_index=True, return_inverse=True)
        shapes = np.column_stack([present[firsts], (others - present)[firsts], others[firsts] - keys[firsts] % 2])
        return Pivots(len(self), np.concatenate([nodes, heads[tips]]), shape, shapes, np.ones(len(shape)))

    def _marginal_range(self) -> tuple[Floats, Floats]:
        return np.zeros(len(self)), self._degrees + 1.0

    def _data(self) -> dict[str, Any]:
        return super()._data() | {"k": self._k}


class ReachGame(NeighborsGame):
    """v(S) counts the nodes that are in S or next to it.

    >>> ReachGame([("a", "b"), ("b", "c")]).value(["a"])
    2.0
    """

    def __init__(self, graph: Any, *, names: Any = None) -> None:
        super().__init__(graph, k=1, names=names)

    def _data(self) -> dict[str, Any]:
        return self._graph.data()


class InfluenceGame(GraphGame):
    """v(S) counts the nodes that are in S, or whose edges into S weigh at least the threshold together.

    `threshold` may be a dict or list by node. Each node makes a small weighted vote, which it can win alone.

    >>> InfluenceGame([("a", "b", 0.1), ("b", "c", 0.2)], threshold=0.3).value(["a", "c"])
    3.0
    """

    def __init__(self, graph: Any, *, threshold: Any, names: Any = None) -> None:
        super().__init__(graph, names, "influence")
        self._thresholds = [
            non_negative(each, "the threshold") for each in self._graph.per_node(threshold, "threshold")
        ]

    def _value(self, members: Sequence[int], run: Run) -> Exact:
        present, (tails, heads, edges) = membership(members, len(self)), self._graph.arcs
        counts, unit, _ = self._graph.lengths
        felt = np.zeros(len(self), dtype=counts.dtype)
        np.add.at(felt, tails[present[heads]], counts[edges[present[heads]]])
        return sum(unit * int(felt[node]) >= self._thresholds[node] for node in np.flatnonzero(~present)) + len(members)

    def _form(self, run: Run, exact: bool) -> Form:
        return Sum(len(self), self._votes(run, exact))

    def _votes(self, run: Run, exact: bool) -> Iterator[Term]:
        for node, threshold in enumerate(self._thresholds):
            run.report("solving each node's vote", node / len(self))
            neighbours, edges = self._graph.around(node)
            weights = [threshold, *(self._graph.weights.exact[edge] for edge in edges)]
            with run.releasing():
                yield Term(
                    np.array([node, *neighbours]),
                    WeightedVotingGame(weights=weights, quota=threshold)._form(run, exact),
                )

    def _marginal_range(self) -> tuple[Floats, Floats]:
        return np.zeros(len(self)), np.diff(self._graph.starts) + 1.0

    def _data(self) -> dict[str, Any]:
        return super()._data() | {"threshold": self._thresholds}
