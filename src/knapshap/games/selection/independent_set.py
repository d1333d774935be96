"""The paper's graph problem: the most valuable k nodes of which no two are joined."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from ...engine.arrays import Floats, Ints
from ...engine.enumeration import subset_sums, subsets_by_size
from ...engine.forms import Form, Sum, Term
from ...engine.run import Run
from ...engine.scaled import Scaled
from ...errors import InputError
from ..base import kinds_of
from ..graphs.graph import Graph
from ..numbers import Numbers, shown, whole_number
from ..top_k import Ranking
from .claims import ClaimsGame

if TYPE_CHECKING:
    from ...engine.best_subset import Worths

_SMALL_PART = 22


class IndependentSetGame(ClaimsGame):
    """v(S) is the largest total value of at most k members of S with no edge between them.

    `graph` is a NetworkX graph or a list of edges. `values` is a dict by node, a list in the order of `names`, one
    number for all, or the name of a NetworkX node attribute.

    >>> IndependentSetGame([("a", "b"), ("b", "c")], values={"a": 2, "b": 3, "c": 2}, k=2).value(["a", "b", "c"])
    4.0
    """

    def __init__(self, graph: Any, *, values: Any, k: int, names: Any = None) -> None:
        if isinstance(values, str) and hasattr(graph, "nodes"):
            values = dict(graph.nodes(data=values))
        if names is None and not hasattr(graph, "nodes") and np.iterable(values):
            names = list(values.keys()) if hasattr(values, "keys") else len(list(values))
        self._graph = Graph(graph, names)
        self._names = self._graph.names
        self._values = Numbers(self._graph.per_node(values, "value"), "value", self._names)
        for node in self._graph.pairs[self._graph.pairs[:, 0] == self._graph.pairs[:, 1], 0][:1].tolist():
            raise InputError(f"node {shown(self._names[node])} has an edge to itself")
        useful = {
            node: thing for thing, node in enumerate(node for node, value in enumerate(self._values.exact) if value > 0)
        }
        wanted = [[useful[node]] if node in useful else [] for node in range(len(self))]
        claimed = [
            sorted(useful[other] for other in [node, *self._graph.around(node)[0]] if other in useful)
            for node in range(len(self))
        ]
        super().__init__(
            wanted, claimed, Scaled.of([self._values.exact[node] for node in useful]), whole_number(k, "k")
        )

    @property
    def values(self) -> Floats:
        return self._values.floats

    def _unlimited(self, run: Run, exact: bool) -> Form | None:
        """With no edges, or with one pick, this is a top-k game. With no limit, it is the sum of its components."""
        values = [self._values.exact[node] for node in self._active]
        if self._k == 1 or max(map(len, self._claimed)) == 1:
            return Ranking(Numbers(values, "value", values), min(self._k, len(values)))
        if self._k >= len(set(self._rivals())) and len(parts := list(self._components())) > 1:
            return Sum(len(values), (Term(np.array(part), self._part_form(part, run, exact)) for part in parts))
        return None

    def _components(self) -> Iterator[list[int]]:
        unseen = dict.fromkeys(range(len(self._claimed)))
        while unseen:
            part = [unseen.popitem()[0]]
            for node in part:
                part += [other for other in self._claimed[node] if unseen.pop(other, True) is None]
            yield part

    def _part_form(self, part: list[int], run: Run, exact: bool) -> Form:
        edges = [(node, other) for node in part for other in self._claimed[node] if node < other]
        game = IndependentSetGame(
            edges, values={node: self._values.exact[self._active[node]] for node in part}, k=len(part)
        )
        return game._enumerated(run, exact) if 1 < len(part) <= _SMALL_PART else game._form(run, exact)

    def _worths(self, prices: Ints) -> "Worths":
        from ...engine.best_subset import BLOCK_BITS, sparse_block

        around = [sum(1 << other for other in others) ^ 1 << node for node, others in enumerate(self._claimed)]
        low = min(len(around), BLOCK_BITS)
        masks = subsets_by_size(low)[0]
        for node in range(low):
            masks = masks[(masks >> node & 1 == 0) | (masks & around[node] == 0)]
        sizes, sums, high_sums = (
            np.bitwise_count(masks),
            subset_sums(prices[:low])[masks],
            subset_sums(prices[low : len(around)]),
        )

        def worths(high: int) -> Ints | None:
            blocked = 0
            for node in range(low, len(around)):
                blocked |= around[node] * (high >> node - low & 1)
            if high.bit_count() > self._k or blocked >> low & high:
                return None
            allowed = np.flatnonzero((sizes <= min(self._k, 64) - high.bit_count()) & (masks & blocked == 0))
            return sparse_block(2**low, masks[allowed], sums[allowed] + high_sums[high])

        return worths

    def _rivals(self) -> list[int]:
        """Cliques, grown greedily."""
        labels = [-1] * len(self._claimed)
        for node in sorted(range(len(labels)), key=lambda node: len(self._claimed[node])):
            joined_to_all = set(self._claimed[node]) if labels[node] < 0 else set()
            for other in [node, *self._claimed[node]]:
                if labels[other] < 0 and other in joined_to_all:
                    labels[other] = node
                    joined_to_all &= set(self._claimed[other])
        return labels

    def _kinds(self) -> Ints:
        """Twins have the same value and neighbours, counting themselves or not. No node has twins of both sorts."""
        apart = [(value, frozenset(self._graph.around(node)[0])) for node, value in enumerate(self._values.exact)]
        open_kinds = kinds_of(apart)
        alone = np.bincount(open_kinds)[open_kinds] == 1
        return kinds_of(
            (alone[node], value, others | {node} if alone[node] else others)
            for node, (value, others) in enumerate(apart)
        )

    def _columns(self) -> dict[str, Floats]:
        return {"value": self.values}

    def _data(self) -> dict[str, Any]:
        return self._graph.data() | {"values": self._values.exact, "k": self._k}
