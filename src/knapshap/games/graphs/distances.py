"""Michalak et al.'s games 3 and 4, which go by shortest paths. An edge's weight is its length, by default 1."""

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np

from ...engine.arrays import Exact, Ints
from ...engine.forms import Form, Sum, Term
from ...engine.pivots import Pivots
from ...engine.ranking import Ranking
from ...engine.runtime.run import Run
from ...errors import InputError
from ...inputs.numbers import Numbers, non_negative, shown
from .neighborhoods import GraphGame

DECAYS: dict[str, Callable[[Any], Any]] = {
    "harmonic": lambda distance: 1 / (1 + distance),
    "exponential": lambda distance: math.exp(-distance),
}


class RadiusGame(GraphGame):
    """v(S) counts the nodes within `distance` of S. That may be a dict or list by node: how near S must come to it.

    >>> RadiusGame([("a", "b", 0.1), ("b", "c", 0.2), ("c", "d", 1)], distance=0.3).value(["a"])
    3.0
    """

    def __init__(self, graph: Any, *, distance: Any, names: Any = None) -> None:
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
        """An agent near a node brings it in when no other agent that near is present."""
        first = 0
        for rows in self._graph.distances(run):
            near = (rows >= 0) & (rows <= self._radii[first : first + len(rows), None])
            shapes = np.outer(near.sum(axis=1) - 1, [0, 1, 0])
            node, who = np.nonzero(near)
            yield Term(np.arange(len(self)), Pivots(len(self), who, node, shapes, np.ones(len(who))))
            first += len(rows)

    def _data(self) -> dict[str, Any]:
        return super()._data() | {"distance": self._distances}


class ClosenessGame(GraphGame):
    """v(S) is the sum over all nodes of `decay` of their distance to S. A node with no path to S adds 0.

    `decay` is ``"harmonic"``, 1 / (1 + d); ``"exponential"``, e^−d; or your own function of d, given as a fraction,
    which never rises and is never negative.

    >>> ClosenessGame([("a", "b"), ("b", "c"), ("c", "d")]).value(["b", "c"])
    3.0
    """

    def __init__(self, graph: Any, *, decay: str | Callable[[Fraction], Any] = "harmonic", names: Any = None) -> None:
        super().__init__(graph, names, "distance")
        if not callable(decay) and not (isinstance(decay, str) and decay in DECAYS):
            raise InputError(f"the decay must be {' or '.join(DECAYS)}, or a function, not {shown(decay)}")
        self._decay = decay

    def _worths(self, distances: Ints, known: dict[int, Exact]) -> tuple[list[Exact], Ints]:
        """The decay of each distinct distance, and which of them each node has."""
        decay = DECAYS[self._decay] if isinstance(self._decay, str) else self._decay
        distinct, which = np.unique(distances, return_inverse=True)
        for distance in distinct.tolist():
            if distance not in known:
                length = Fraction(distance * self._graph.lengths.unit)
                known[distance] = non_negative(decay(length), f"the decay of {float(length):g}") if distance >= 0 else 0
        worths = [known[distance] for distance in distinct.tolist()]
        if callable(self._decay) and any(near < far for near, far in pairwise(worths[int(distinct[0] < 0) :])):
            raise InputError("the decay must not rise with the distance")
        return worths, which

    def _value(self, members: Sequence[int], run: Run) -> Exact:
        if not members:
            return 0
        worths, which = self._worths(self._graph.distances_from(members, run), {})
        return sum(worth * count for worth, count in zip(worths, np.bincount(which).tolist(), strict=True))

    def _form(self, run: Run, exact: bool) -> Form:
        return Sum(len(self), self._rankings(run, exact))

    def _rankings(self, run: Run, exact: bool) -> Iterator[Term]:
        """Each node makes a top-1 game, in which an agent's value is the decay of its distance."""
        known: dict[int, Exact] = {}
        for rows in self._graph.distances(run):
            known = known if len(known) < 10**5 else {}
            worths, which = self._worths(rows.ravel(), known)
            table = np.array(worths, dtype=object if exact else float)
            for values in table[which].reshape(rows.shape):
                yield Term(np.arange(len(self)), Ranking(Numbers(values, "decay", self._names), 1))

    def _data(self) -> dict[str, Any]:
        if callable(self._decay):
            raise InputError("a ClosenessGame with its own decay function cannot be saved")
        return super()._data() | {"decay": self._decay}
