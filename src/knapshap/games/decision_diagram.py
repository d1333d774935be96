"""A game given as an algebraic decision diagram."""

from collections.abc import Hashable, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np

from ..engine.arrays import Exact, Ints
from ..engine.decomposition import RowDecomposition
from ..engine.forms import Form, Sum, Term
from ..engine.run import Run
from ..engine.scaled import Scaled
from ..errors import InputError
from .base import Game
from .names import listed_agents, positions_of
from .numbers import exact_number, shown

_LEAF = -1


class DecisionDiagramGame(Game):
    """v(S) is the number reached from `root`, by following ``present`` at each node whose agent is in S.

    `nodes` maps labels to numbers, or to dicts with the keys ``agent``, ``present`` and ``absent``. All paths must
    meet the agents in one order, each at most once, and may skip any.

    >>> nodes = {"top": {"agent": "a", "present": "high", "absent": "low"}, "high": 5, "low": 1}
    >>> DecisionDiagramGame(agents=["a", "b"], nodes=nodes, root="top").value(["a"])
    5.0

    Aadithya, Michalak and Jennings, Representation of Coalitional Games with Algebraic Decision Diagrams, AAMAS 2011.
    """

    def __init__(self, *, agents: Any, nodes: Mapping[Hashable, Any], root: Hashable) -> None:
        self._names = listed_agents(agents)
        if not isinstance(nodes, Mapping):
            raise InputError(f"the nodes must be a dict by label, not {shown(nodes)}")
        numbers = {label: number for number, label in enumerate(nodes)}

        def numbered(label: Any) -> int:
            if not isinstance(label, Hashable) or label not in numbers:
                raise InputError(f"there is no node {shown(label)}")
            return numbers[label]

        self._root, self._tests = numbered(root), []
        self._leaves: list[Exact] = []
        for label, node in nodes.items():
            try:
                if not isinstance(node, Mapping):
                    self._tests.append((_LEAF, numbers[label], numbers[label]))
                elif node.keys() != {"agent", "present", "absent"}:
                    raise InputError("a node is a number, or has the keys agent, present and absent")
                else:
                    [agent] = positions_of([node["agent"]], self._positions)
                    self._tests.append((agent, numbered(node["absent"]), numbered(node["present"])))
                self._leaves.append(0 if isinstance(node, Mapping) else exact_number(node, "its value"))
            except InputError as error:
                raise InputError(f"node {shown(label)}: {error}") from None
        inner = {node: children for node, (agent, *children) in enumerate(self._tests) if agent != _LEAF}
        for node in _sorted(inner, list(nodes), "the diagram has a cycle through the nodes"):
            self._leaves[node] = self._leaves[self._tests[node][1]]  # the value reached if all later agents are absent
        later: dict[int, list[int]] = {}
        for node, children in inner.items():
            later.setdefault(self._tests[node][0], []).extend(
                self._tests[child][0] for child in children if child in inner
            )
        self._order = _sorted(later, self._names, "the paths do not meet the agents once each and in one order:")[::-1]

    def _value(self, members: Sequence[int], run: Run) -> Exact:
        node, present = self._root, set(members)
        while (test := self._tests[node])[0] != _LEAF:
            node = test[1 + (test[0] in present)]
        return self._leaves[node]

    def _form(self, run: Run, exact: bool) -> Form:
        from ..engine.building import build_diagram

        if not self._order:
            return Sum(len(self), [])
        gains = Scaled.of([self._leaves[present] - self._leaves[absent] for _, absent, present in self._tests])
        walk = _Nodes(self._order, self._root, np.array(self._tests), gains.counts)
        return Sum(len(self), [Term(np.array(self._order), build_diagram([walk], gains.unit, run))])

    def _data(self) -> dict[str, Any]:
        nodes = {
            str(node): self._leaves[node]
            if agent == _LEAF
            else {"agent": self._names[agent], "present": str(present), "absent": str(absent)}
            for node, (agent, absent, present) in enumerate(self._tests)
        }
        return {"agents": list(self._names), "nodes": nodes, "root": str(self._root)}


def _sorted(after: Mapping[int, Sequence[int]], labels: Sequence[Hashable], complaint: str) -> list[int]:
    """Each number stands after all that it maps to."""
    try:
        return list(TopologicalSorter(after).static_order())
    except CycleError as error:
        raise InputError(f"{complaint} {' -> '.join(shown(labels[at]) for at in error.args[1][::-1][:12])}") from None


class _Nodes(RowDecomposition):
    """A state is the node reached. It waits there until the layer of that node's agent."""

    def __init__(self, tested: list[int], root: int, tests: Ints, gains: Ints) -> None:
        self.order, self.root = np.arange(len(tested)), np.array([root], dtype=gains.dtype)
        self._tested, self._tests, self._gains = tested, tests, gains

    def step(self, layer: int, rows: Ints) -> tuple[Ints, Ints, Ints]:
        nodes = rows.astype(np.int64)
        tested = self._tests[nodes, 0] == self._tested[layer]
        skip, take = (np.where(tested, self._tests[nodes, side], nodes).astype(rows.dtype) for side in (1, 2))
        return skip, take, np.where(tested, self._gains[nodes], 0).ravel()
