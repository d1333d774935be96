"""An undirected graph, checked once, from an edge list or from NetworkX."""

import heapq
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from ..engine.arrays import Ints
from ..engine.runtime.run import Run
from ..engine.scaled import Scaled
from ..errors import AgentError, EdgeError, InputError
from .names import listed_agents, unknown_name
from .numbers import Numbers, as_list, shown

if TYPE_CHECKING:
    import networkx
    import pandas

GraphLike: TypeAlias = "networkx.Graph | pandas.DataFrame | Iterable[Sequence[Hashable]]"

_DISTANCES_AT_ONCE = 2**20


class Graph:
    """Each pair of nodes has at most one edge. Nodes stand in the order given, or else of first appearance.

    `weight` names what an edge's number means, or is None to ignore it. Only a "weight" may be negative.
    """

    def __init__(self, graph: Any, nodes: Any = None, weight: str | None = None) -> None:
        if hasattr(graph, "is_directed"):
            if graph.is_directed() or graph.is_multigraph():
                raise InputError("the graph must be undirected, with no parallel edges; convert it with networkx.Graph")
            graph, nodes = list(graph.edges(data="weight", default=1)), list(graph) if nodes is None else nodes
        edges = (
            _frame_rows(graph)
            if hasattr(graph, "columns")
            else as_list([*graph] if isinstance(graph, set) else graph, "the edges")
        )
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
        self.names: Sequence[Hashable] = tuple(positions)
        pairs = np.sort(np.array(ends, dtype=np.int64).reshape(-1, 2), axis=1)
        given = [edge[2] if len(edge) == 3 else 1 for edge in edges] if weight else np.ones(len(edges))
        try:
            numbers = Numbers(given, weight or "", range(len(edges)), signed=weight == "weight")
        except AgentError as error:
            raise EdgeError(error.cause, error.position) from None
        _, firsts, same = np.unique(pairs[:, 0] * len(self) + pairs[:, 1], return_index=True, return_inverse=True)
        for at in np.flatnonzero(numbers.floats != numbers.floats[firsts][same])[:1].tolist():
            raise EdgeError(
                f"{shown(edges[at][0])} and {shown(edges[at][1])} are already joined, with another {weight}", at
            )
        firsts.sort()
        self.repeats = len(edges) - len(firsts)
        self.pairs: Ints = pairs[firsts]
        kept = numbers.floats[firsts] if numbers.floats_suffice else [numbers.exact[at] for at in firsts]
        self.weights = Numbers(kept, "weight", range(len(firsts)))
        self._weighted = weight is not None

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def arcs(self) -> tuple[Ints, Ints, Ints]:
        """Every edge but the loops in both directions, sorted by the first end: the two ends, and the edge's number."""
        edges = np.flatnonzero(self.pairs[:, 0] != self.pairs[:, 1])
        tails, heads = self.pairs[edges].T.ravel(), self.pairs[edges, ::-1].T.ravel()
        order = np.argsort(tails, kind="stable")
        return tails[order], heads[order], np.tile(edges, 2)[order]

    @cached_property
    def starts(self) -> Ints:
        """Node k's arcs are those from starts[k] up to starts[k + 1]."""
        return np.searchsorted(self.arcs[0], np.arange(len(self) + 1))

    def around(self, node: int) -> tuple[list[int], list[int]]:
        """Its neighbours, and the numbers of the edges to them."""
        arcs = slice(self.starts[node], self.starts[node + 1])
        return self.arcs[1][arcs].tolist(), self.arcs[2][arcs].tolist()

    def per_node(self, given: Any, what: str) -> list[Any]:
        """One thing for each node, from one for all, a list in the nodes' order, or a dict by name."""
        if isinstance(given, Mapping) or hasattr(given, "to_dict"):
            if missing := [name for name in self.names if name not in given]:
                raise InputError(f"node {shown(missing[0])} has no {what}")
            return [given[name] for name in self.names]
        listed = (
            as_list(given, f"the {what}s") if np.iterable(given) and not isinstance(given, str) else [given] * len(self)
        )
        if len(listed) != len(self):
            raise InputError(f"there are {len(listed)} {what}s for {len(self)} nodes")
        return listed

    @cached_property
    def lengths(self) -> Scaled:
        return Scaled.of(self.weights.exact)

    def distances(self, run: Run) -> Iterator[Ints]:
        """Rows of exact distances from each node, in blocks, in units of `lengths`. Where there is no path, −1."""
        if self.lengths.counts.sum() >= 2**53:
            yield from (self.distances_from([node], run)[None, :] for node in range(len(self)))
            return
        from scipy.sparse import csgraph, csr_array

        lengths = self.lengths.counts[self.arcs[2]].astype(float)
        matrix = csr_array(
            (lengths, self.arcs[1].astype(np.int32), self.starts.astype(np.int32)), shape=(len(self),) * 2
        )
        step = max(1, _DISTANCES_AT_ONCE // (1 + len(self) + len(lengths) // 4))
        for first in range(0, len(self), step):
            run.check()
            run.report("finding distances", first / len(self))
            found = csgraph.dijkstra(matrix, indices=np.arange(first, min(first + step, len(self))))
            yield np.where(np.isinf(found), -1, found).astype(np.int64)

    def distances_from(self, sources: Sequence[int], run: Run) -> Ints:
        """To the nearest of the sources, by Dijkstra's method in integers of any length."""
        lengths, found, queue = self.lengths.counts, [-1] * len(self), [(0, node) for node in sources]
        while queue:
            distance, node = heapq.heappop(queue)
            if found[node] < 0:
                run.check()
                found[node] = distance
                for neighbour, edge in zip(*self.around(node), strict=True):
                    heapq.heappush(queue, (distance + int(lengths[edge]), neighbour))
        return np.array(found, dtype=lengths.dtype)

    def data(self) -> dict[str, Any]:
        edges = [[self.names[first], self.names[second]] for first, second in self.pairs.tolist()]
        if self._weighted:
            edges = [[*edge, weight] for edge, weight in zip(edges, self.weights.exact, strict=True)]
        return {"names": list(self.names), "graph": edges}


def _frame_rows(frame: Any) -> list[Any]:
    """By the headings source, target and weight if it has the first two, and otherwise in the columns' order."""
    labels = {str(label).casefold(): label for label in frame.columns}
    if {"source", "target"} <= labels.keys():
        if len(labels) > 3 or "weight" in labels:
            labels = {key: labels[key] for key in ("source", "target", "weight") if key in labels}
        labels = {"source": labels.pop("source"), "target": labels.pop("target"), **labels}
    return list(zip(*(as_list(frame[label], "the edges") for label in labels.values()), strict=True))
