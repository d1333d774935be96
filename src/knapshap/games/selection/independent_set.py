"""The paper's graph problem: the most valuable k nodes of which no two are joined."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ...engine.arrays import Floats, Ints
from ...engine.enumeration.symmetry import classes_of
from ...engine.enumeration.tally import subset_sums, subsets_by_size
from ...engine.forms import Form, Sum, Term
from ...engine.ranking import Ranking
from ...engine.runtime.run import Run
from ...engine.scaled import Scaled
from ...errors import InputError
from ...inputs.graph import Graph, GraphLike
from ...inputs.numbers import Number, Numbers, shown, whole_number
from ..base import BaseGame
from ..description import Description
from ..game import SelectingGame
from ..packing.thresholds import Alternatives
from ..rules.constraints import Constraints, Limit
from ..rules.linear_models import selection_model
from .claims import ClaimsGame
from .set_system import SetSystem

if TYPE_CHECKING:
    from ...engine.enumeration.best_subset import BlockValues

_SMALL_PART = 22
"""A component of up to 22 nodes is enumerated in some 20 ms, which its diagram seldom beats."""


class IndependentSetGame(ClaimsGame, SelectingGame):
    """The game in which a coalition is worth its most valuable k members of which no two are in conflict.

    ::

        v(S) = max { Σ value(i) over T : T ⊆ S, |T| ≤ k, and no edge joins two members of T }

    Parameters
    ----------
    graph : networkx.Graph, data frame or iterable of pairs
        The conflicts, as edges between agents.
    values : dict, iterable of numbers, number or str
        Each node's value: by name, in the order of `names`, one for all, or as the name of a NetworkX node attribute.
    k : int
        The most members in a selection.
    names : iterable of hashable, optional
        All nodes in order. By default they are those of the NetworkX graph, or else those of `values`.

    References
    ----------
    Bhagat, Kim, Muthukrishnan and Weinsberg, The Shapley Value in Knapsack Budgeted Games, arXiv:1409.5200.

    Examples
    --------
    >>> import knapshap as ks
    >>> ks.IndependentSetGame([("a", "b"), ("b", "c")], values={"a": 2, "b": 3, "c": 2}, k=2).value(["a", "b", "c"])
    4.0
    """

    def __init__(
        self,
        graph: GraphLike,
        *,
        values: Number | str | Iterable[Number] | Mapping[Any, Number],
        k: int,
        names: int | Iterable[Hashable] | None = None,
    ) -> None:
        given: Any = list(values) if isinstance(values, Iterator) else values
        if isinstance(values, str) and hasattr(graph, "nodes"):
            given = dict(graph.nodes(data=values))
        if names is None and not hasattr(graph, "nodes") and np.iterable(given):
            names = list(given.keys()) if hasattr(given, "keys") else len(list(given))
        self._graph = Graph(graph, names)
        self._names = self._graph.names
        self._values = Numbers(self._graph.per_node(given, "value"), "value", self._names)
        for node in self._graph.pairs[self._graph.pairs[:, 0] == self._graph.pairs[:, 1], 0][:1].tolist():
            raise InputError(f"node {shown(self._names[node])} has an edge to itself")
        positive = [node for node, value in enumerate(self._values.exact) if value > 0]
        useful = {node: element for element, node in enumerate(positive)}
        wanted = [[useful[node]] if node in useful else [] for node in range(len(self))]
        neighbourhoods = ([node, *self._graph.around(node)[0]] for node in range(len(self)))
        claimed = [sorted(useful[node] for node in nodes if node in useful) for nodes in neighbourhoods]
        prices = Scaled.of([self._values.exact[node] for node in positive])
        super().__init__(wanted, claimed, prices, whole_number(k, "k"))

    @property
    def values(self) -> Floats:
        """Each node's value."""
        return self._values.floats

    @cached_property
    def _constraints(self) -> Constraints:
        conflicts = {node: set(around) for node in range(len(self)) if (around := self._graph.around(node)[0])}
        limit = Limit(dict.fromkeys(range(len(self)), 1), self._k, f"k = {self._k}")
        return Constraints(self._names, [limit], conflicts)

    def _unlimited(self, run: Run, exact: bool) -> Form | None:
        """With no edges, or with one pick, this is a top-k game. With no limit, it is the sum of its components."""
        values = [self._values.exact[node] for node in self._active]
        if self._k == 1 or max(map(len, self._claimed)) == 1:
            return Ranking(Numbers(values, "value", values), min(self._k, len(values)))
        if self._k >= len(set(self._cliques())) and len(parts := list(self._components())) > 1:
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
        values = {node: self._values.exact[self._active[node]] for node in part}
        game = IndependentSetGame(edges, values=values, k=len(part))
        return game._enumerated(run, exact) if 1 < len(part) <= _SMALL_PART else game._form(run, exact)

    def _block_values(self, prices: Ints) -> BlockValues:
        from ...engine.enumeration.best_subset import BLOCK_BITS, sparse_block

        around = [sum(1 << other for other in others) ^ 1 << node for node, others in enumerate(self._claimed)]
        low = min(len(around), BLOCK_BITS)
        masks = subsets_by_size(low)[0]
        for node in range(low):
            masks = masks[(masks >> node & 1 == 0) | (masks & around[node] == 0)]
        sizes = np.bitwise_count(masks)
        sums, high_sums = subset_sums(prices[:low])[masks], subset_sums(prices[low : len(around)])

        def block_values(high: int) -> Ints | None:
            blocked = 0
            for node in range(low, len(around)):
                blocked |= around[node] * (high >> node - low & 1)
            if high.bit_count() > self._k or blocked >> low & high:
                return None
            allowed = np.flatnonzero((sizes <= min(self._k, 64) - high.bit_count()) & (masks & blocked == 0))
            return sparse_block(2**low, masks[allowed], sums[allowed] + high_sums[high])

        return block_values

    def _set_system(self, prices: Ints) -> SetSystem:
        """Each edge that no clique covers yet grows into one. A node with no edge gets a clique of its own."""
        neighbours = [set(others) - {node} for node, others in enumerate(self._claimed)]
        uncovered = [set(others) for others in neighbours]
        rows: list[list[int]] = [[] for _ in neighbours]
        count = 0
        for node in range(len(rows)):
            while uncovered[node] or not rows[node]:
                clique, common = [node], set(neighbours[node])
                while common:
                    clique.append(min(common & uncovered[node] or common))
                    common &= neighbours[clique[-1]]
                for member in clique:
                    rows[member].append(count)
                    uncovered[member].difference_update(clique)
                count += 1
        return SetSystem.of(rows, prices, np.zeros(count, prices.dtype), self._cliques(), self._k)

    def _cliques(self) -> list[int]:
        """Split the nodes into cliques, each grown greedily from a node of high value, and label them by clique."""
        labels, falling = [-1] * len(self._claimed), (-self._prices.counts).tolist().__getitem__
        for node in sorted(range(len(labels)), key=falling):
            joined_to_all = set(self._claimed[node]) if labels[node] < 0 else set()
            for other in [node, *sorted(self._claimed[node], key=falling)]:
                if labels[other] < 0 and other in joined_to_all:
                    labels[other] = node
                    joined_to_all &= set(self._claimed[other])
        return labels

    def _symmetry_classes(self) -> Ints:
        """Nodes of equal value are interchangeable if they have the same open or the same closed neighbourhood.

        No node has twins of both sorts, so closed neighbourhoods are compared only where there is no open twin.
        """
        apart = [(value, frozenset(self._graph.around(node)[0])) for node, value in enumerate(self._values.exact)]
        open_twins = classes_of(apart)
        alone = np.bincount(open_twins)[open_twins] == 1
        keys = ((value, others | {node} if alone[node] else others) for node, (value, others) in enumerate(apart))
        return classes_of(zip(alone, keys, strict=True))

    def _describe(self) -> Description[BaseGame]:
        definition = "the best selection of its members in which no two conflict"
        own = self._described(definition, {"k": self._k}, {"value": self.values}, thresholds=self._alternatives)
        return own._replace(linear=lambda: selection_model(self._constraints, self._values.exact))

    def _alternatives(self, effort: float, run: Run) -> Alternatives:
        return Alternatives(self._constraints, self._values.exact, effort, run)

    def _data(self) -> dict[str, Any]:
        return self._graph.data() | {"values": self._values.exact, "k": self._k}
