"""A graph that is checked once, with the neighbours and the shortest paths that games ask for."""

from __future__ import annotations

import heapq
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from ..engine.arrays import Ints
from ..engine.runtime.run import Run
from ..engine.scaled import Scaled
from ..errors import AgentError, EdgeError, InputError
from .edge_lists import as_edge_list
from .names import listed_agents, unknown_name
from .numbers import Numbers, as_list, is_missing, shown

if TYPE_CHECKING:
    import networkx
    import pandas

GraphLike: TypeAlias = "networkx.Graph | pandas.DataFrame | Iterable[Sequence[Hashable]]"

_DISTANCES_AT_ONCE = 2**20
"""A block of distances then takes 8 MB, and the time limit is checked between blocks."""


class Adjacency(NamedTuple):
    """An entry for each node and neighbour, sorted by node. Loops are left out."""

    nodes: Ints
    neighbours: Ints
    edges: Ints
    """The position of each entry's edge in `Graph.pairs`."""
    starts: Ints
    """The entries of node k are those from starts[k] up to starts[k + 1]."""

    def around(self, node: int) -> tuple[list[int], list[int]]:
        """The node's neighbours, and the positions of the edges that join it to them."""
        entries = slice(self.starts[node], self.starts[node + 1])
        return self.neighbours[entries].tolist(), self.edges[entries].tolist()


class Graph:
    """A graph without parallel edges, whose nodes stand in the order given, or else of first appearance.

    `weight` names what an edge's number means, or is None to ignore it. Only a "weight" may be negative. A directed
    graph stays directed only with `follow_arrows`, and otherwise each of its arcs joins its ends both ways.
    """

    def __init__(self, graph: Any, nodes: Any = None, weight: str | None = None, follow_arrows: bool = False) -> None:
        edges, directed, own_nodes = as_edge_list(graph, weight is not None)
        self.directed = directed and follow_arrows
        self._weighted = weight is not None
        self._row_labels = nodes.index if hasattr(nodes, "iloc") else None
        self.names, pairs = _numbered(edges, own_nodes if nodes is None else nodes)
        pairs = pairs if self.directed else np.sort(pairs, axis=1)
        given = [edge[2] if len(edge) == 3 else 1 for edge in edges] if weight else np.ones(len(edges))
        try:
            numbers = Numbers(given, weight or "", range(len(edges)), signed=weight == "weight")
        except AgentError as error:
            raise EdgeError(error.cause, error.position) from None
        _, firsts, same = np.unique(pairs[:, 0] * len(self) + pairs[:, 1], return_index=True, return_inverse=True)
        for at in np.flatnonzero(numbers.floats != numbers.floats[firsts][same])[:1].tolist():
            first, second = map(shown, edges[at][:2])
            raise EdgeError(f"{first} and {second} are already joined, with another {weight}", at)
        firsts.sort()
        self.repeats = len(edges) - len(firsts)
        self.pairs: Ints = pairs[firsts]
        kept = numbers.floats[firsts] if numbers.floats_suffice else [numbers.exact[at] for at in firsts]
        self.weights = Numbers(kept, "weight", range(len(firsts)))

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def outgoing(self) -> Adjacency:
        """For each node, the nodes that it points to. An undirected edge points both ways."""
        return self._adjacency(self.pairs)

    @cached_property
    def incoming(self) -> Adjacency:
        """For each node, the nodes that point to it."""
        return self._adjacency(self.pairs[:, ::-1]) if self.directed else self.outgoing

    def _adjacency(self, pairs: Ints) -> Adjacency:
        edges = np.flatnonzero(pairs[:, 0] != pairs[:, 1])
        arcs = pairs[edges]
        if not self.directed:
            arcs, edges = np.concatenate([arcs, arcs[:, ::-1]]), np.tile(edges, 2)
        order = np.argsort(arcs[:, 0], kind="stable")
        nodes, neighbours = arcs[order, 0], arcs[order, 1]
        return Adjacency(nodes, neighbours, edges[order], np.searchsorted(nodes, np.arange(len(self) + 1)))

    def around(self, node: int) -> tuple[list[int], list[int]]:
        """The nodes that point to this one, and the positions of those edges."""
        return self.incoming.around(node)

    def per_node(self, given: Any, what: str) -> list[Any]:
        """One thing for each node, from one for all, a list in the nodes' order, or a dict or Series by name.

        A Series with the same index as the names is a column of their data frame, and so is in their order.
        """
        if hasattr(given, "iloc") and given.index.equals(self._row_labels):
            if set(given.index) == set(self.names) and list(given.index) != list(self.names):
                raise InputError(f"the {what}s could go with the names by row or by label; give a list or a dict")
        elif isinstance(given, Mapping) or hasattr(given, "to_dict"):
            if missing := [name for name in self.names if name not in given]:
                raise InputError(f"node {shown(missing[0])} has no {what}")
            return [given[name] for name in self.names]
        is_list = np.iterable(given) and not isinstance(given, str)
        listed = as_list(given, f"the {what}s") if is_list else [given] * len(self)
        if len(listed) != len(self):
            raise InputError(f"there are {len(listed)} {what}s for {len(self)} nodes")
        return listed

    @cached_property
    def lengths(self) -> Scaled:
        """The weights as whole multiples of one unit."""
        return Scaled.of(self.weights.exact)

    def distances(self, run: Run) -> Iterator[Ints]:
        """Yield blocks of rows, where row k has the exact distance from every node to node k.

        Distances are in the unit of `lengths`, and are −1 where there is no path.
        """
        if self.lengths.counts.sum() >= 2**53:  # SciPy's floats would round such distances.
            yield from (self._dijkstra(self.incoming, [node], run)[None, :] for node in range(len(self)))
            return
        from scipy.sparse import csgraph, csr_array

        _, neighbours, edges, starts = self.incoming
        lengths = self.lengths.counts[edges].astype(float)
        matrix = csr_array((lengths, neighbours.astype(np.int32), starts.astype(np.int32)), shape=(len(self),) * 2)
        step = max(1, _DISTANCES_AT_ONCE // (1 + len(self) + len(lengths) // 4))
        for first in range(0, len(self), step):
            run.check()
            run.report("finding distances", first / len(self))
            found = csgraph.dijkstra(matrix, indices=np.arange(first, min(first + step, len(self))))
            yield np.where(np.isinf(found), -1, found).astype(np.int64)

    def distances_from(self, sources: Sequence[int], run: Run) -> Ints:
        """The distance to each node from the nearest of the sources, in the same form as `distances`."""
        return self._dijkstra(self.outgoing, sources, run)

    def _dijkstra(self, adjacency: Adjacency, sources: Sequence[int], run: Run) -> Ints:
        """Dijkstra's method in integers of any length."""
        lengths, found, queue = self.lengths.counts, [-1] * len(self), [(0, node) for node in sources]
        while queue:
            distance, node = heapq.heappop(queue)
            if found[node] < 0:
                run.check()
                found[node] = distance
                for neighbour, edge in zip(*adjacency.around(node), strict=True):
                    heapq.heappush(queue, (distance + int(lengths[edge]), neighbour))
        return np.array(found, dtype=lengths.dtype)

    def data(self) -> dict[str, Any]:
        """The graph's fields in a game file. Only a directed graph has the field ``directed``."""
        edges = [[self.names[first], self.names[second]] for first, second in self.pairs.tolist()]
        if self._weighted:
            edges = [[*edge, weight] for edge, weight in zip(edges, self.weights.exact, strict=True)]
        return {"names": list(self.names), "graph": edges} | ({"directed": True} if self.directed else {})


def _numbered(edges: Sequence[Any], nodes: Any) -> tuple[Sequence[Hashable], Ints]:
    """The nodes' names, and a row for each edge with the positions of its two ends."""
    positions = {} if nodes is None else {name: at for at, name in enumerate(listed_agents(nodes))}
    known = len(positions)
    ends: list[int] = []
    for at, edge in enumerate(edges):
        try:
            if not isinstance(edge, list | tuple) or len(edge) not in (2, 3):
                raise TypeError
            ends += positions.setdefault(edge[0], len(positions)), positions.setdefault(edge[1], len(positions))
        except TypeError:
            raise EdgeError(f"an edge is two names and perhaps a number, unlike {shown(edge)}", at) from None
        if nodes is not None and len(positions) > known:
            raise EdgeError(unknown_name(list(positions)[known], list(positions)[:known]), at)
    for name, position in positions.items():
        is_blank = position >= known and isinstance(name, str) and not name.strip()
        if (is_blank or is_missing(name)) and position in ends:
            raise EdgeError(f"one of its ends is missing ({name!r})", ends.index(position) // 2)
    return tuple(positions), np.array(ends, dtype=np.int64).reshape(-1, 2)
