"""Michalak et al.'s games 3 and 4, which go by shortest paths. An edge's weight is its length, by default 1."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import chain, pairwise
from typing import Any, Literal

import numpy as np

from ...engine.arrays import Exact, Ints
from ...engine.forms import Form, Sum, Term
from ...engine.pivots import Pivots
from ...engine.ranking import Ranking
from ...engine.runtime.run import Run
from ...errors import InputError
from ...inputs.graph import GraphLike
from ...inputs.numbers import Number, Numbers, non_negative, shown
from ..game import Game
from ..ruled.top_k import TopKGame
from ..voting.game import WeightedVotingGame
from .neighborhoods import GraphGame, PerNode

DECAYS: dict[str, Callable[[Fraction], Number]] = {
    "harmonic": lambda distance: 1 / (1 + distance),
    "exponential": lambda distance: math.exp(-distance),
}

_MOST_REMEMBERED = 10**5
"""The decays of this many distinct distances are kept for reuse, which bounds their memory at some tens of MB."""


class RadiusGame(GraphGame):
    """The game in which a coalition is worth the nodes within a given distance of it.

    ::

        v(S) = |{ j : d(S, j) ≤ distance(j) }|

    Here d(S, j) is the length of a shortest path from any member of S to j. In a directed graph, paths follow the
    arrows.

    Parameters
    ----------
    graph : networkx.Graph, networkx.DiGraph, data frame or iterable of edges
        An edge is (node, node) or (node, node, weight). A weight is a length, which is 1 by default.
    distance : number, or dict or iterable of numbers
        How near S must come to a node: one number for all, or one for each node, by name or in order.
    names : iterable of hashable, optional
        All nodes in order, including any without an edge. By default they stand in order of first appearance.

    References
    ----------
    Michalak, Aadithya, Szczepański, Ravindran and Jennings, Efficient Computation of the Shapley Value for
    Game-Theoretic Network Centrality, JAIR 46, 2013, game 3.

    Examples
    --------
    >>> import knapshap as ks
    >>> ks.RadiusGame([("a", "b", 0.1), ("b", "c", 0.2), ("c", "d", 1)], distance=0.3).value(["a"])
    3.0
    """

    _definition = "the nodes within a given distance of it"

    def __init__(self, graph: GraphLike, *, distance: PerNode, names: int | Iterable[Hashable] | None = None) -> None:
        super().__init__(graph, names, "distance")
        self._distances = [non_negative(each, "the distance") for each in self._graph.per_node(distance, "distance")]
        counts, unit, _ = self._graph.lengths
        longest = int(counts.sum())
        self._radii = np.array([min(distance // unit, longest) for distance in self._distances], dtype=counts.dtype)

    def _value(self, members: Sequence[int], run: Run) -> Exact:
        nearest = self._graph.distances_from(members, run)
        return int(((nearest >= 0) & (nearest <= self._radii)).sum())

    def _form(self, run: Run, exact: bool) -> Form:
        return Sum(len(self), self._balls(run))

    def _balls(self, run: Run) -> Iterator[Term]:
        """An agent within a node's radius adds that node when no other agent within the radius is present."""
        first = 0
        for rows in self._graph.distances(run):
            near = (rows >= 0) & (rows <= self._radii[first : first + len(rows), None])
            shapes = np.outer(near.sum(axis=1) - 1, [0, 1, 0])
            node, who = np.nonzero(near)
            yield Term(np.arange(len(self)), Pivots(len(self), who, node, shapes, np.ones(len(who))))
            first += len(rows)

    def _summands(self, run: Run) -> Iterator[tuple[Exact, Game, Ints]]:
        """Each node makes a vote that any one agent within its radius wins."""
        for row, radius in zip(chain.from_iterable(self._graph.distances(run)), self._radii, strict=True):
            near = np.flatnonzero((row >= 0) & (row <= radius))
            yield 1, WeightedVotingGame(weights=[1] * len(near), quota=1), near

    def _data(self) -> dict[str, Any]:
        return super()._data() | {"distance": self._distances}


class ClosenessGame(GraphGame):
    """The game in which each node adds to a coalition's value, and adds less the farther away it is.

    ::

        v(S) = Σ decay(d(S, j)),  over the nodes j that S has a path to

    Here d(S, j) is the length of a shortest path from any member of S to j. In a directed graph, paths follow the
    arrows.

    Parameters
    ----------
    graph : networkx.Graph, networkx.DiGraph, data frame or iterable of edges
        An edge is (node, node) or (node, node, weight). A weight is a length, which is 1 by default.
    decay : {"harmonic", "exponential"} or callable, default "harmonic"
        1 / (1 + d); e^−d; or your own function, which gets d as a fraction, never rises and is never negative.
    names : iterable of hashable, optional
        All nodes in order, including any without an edge. By default they stand in order of first appearance.

    References
    ----------
    Michalak, Aadithya, Szczepański, Ravindran and Jennings, Efficient Computation of the Shapley Value for
    Game-Theoretic Network Centrality, JAIR 46, 2013, game 4.

    Examples
    --------
    >>> import knapshap as ks
    >>> ks.ClosenessGame([("a", "b"), ("b", "c"), ("c", "d")]).value(["b", "c"])
    3.0
    """

    _definition = "the sum over all nodes of how close it is to each"

    def __init__(
        self,
        graph: GraphLike,
        *,
        decay: Literal["harmonic", "exponential"] | Callable[[Fraction], Number] = "harmonic",
        names: int | Iterable[Hashable] | None = None,
    ) -> None:
        super().__init__(graph, names, "distance")
        if not callable(decay) and not (isinstance(decay, str) and decay in DECAYS):
            raise InputError(f"the decay must be {' or '.join(DECAYS)}, or a function, not {shown(decay)}")
        self._decay = decay

    def _closeness(self, distances: Ints, known: dict[int, Exact]) -> tuple[list[Exact], Ints]:
        """The decay of each distinct distance, and each node's position in that list. `known` is a cache to add to."""
        decay = DECAYS[self._decay] if isinstance(self._decay, str) else self._decay
        distinct, which = np.unique(distances, return_inverse=True)
        for distance in distinct.tolist():
            if distance not in known:
                length = Fraction(distance * self._graph.lengths.unit)
                known[distance] = non_negative(decay(length), f"the decay of {float(length):g}") if distance >= 0 else 0
        values = [known[distance] for distance in distinct.tolist()]
        if callable(self._decay) and any(near < far for near, far in pairwise(values[int(distinct[0] < 0) :])):
            raise InputError("the decay must not rise with the distance")
        return values, which

    def _value(self, members: Sequence[int], run: Run) -> Exact:
        if not members:
            return 0
        values, which = self._closeness(self._graph.distances_from(members, run), {})
        return sum(value * count for value, count in zip(values, np.bincount(which).tolist(), strict=True))

    def _form(self, run: Run, exact: bool) -> Form:
        return Sum(len(self), self._rankings(run, exact))

    def _rankings(self, run: Run, exact: bool) -> Iterator[Term]:
        """Each node makes a top-1 game, in which an agent's value is the decay of its distance."""
        known: dict[int, Exact] = {}
        for rows in self._graph.distances(run):
            known = known if len(known) < _MOST_REMEMBERED else {}
            values, which = self._closeness(rows.ravel(), known)
            table = np.array(values, dtype=object if exact else float)
            for values in table[which].reshape(rows.shape):
                yield Term(np.arange(len(self)), Ranking(Numbers(values, "decay", self._names), 1))

    def _summands(self, run: Run) -> Iterator[tuple[Exact, Game, Ints]]:
        for row in chain.from_iterable(self._graph.distances(run)):
            near = np.flatnonzero(row >= 0)
            values, which = self._closeness(row[near], {})
            yield 1, TopKGame(values=[values[at] for at in which], k=1), near

    def _data(self) -> dict[str, Any]:
        if callable(self._decay):
            raise InputError("a ClosenessGame with its own decay function cannot be saved")
        return super()._data() | {"decay": self._decay}
