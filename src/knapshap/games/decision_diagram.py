"""A game given as an algebraic decision diagram."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import TYPE_CHECKING, Any

import numpy as np

from ..engine.arrays import Exact, Ints
from ..engine.diagrams.decomposition import RowDecomposition
from ..engine.forms import Form, Sum, Term
from ..engine.runtime.run import Run
from ..engine.scaled import Scaled
from ..errors import InputError
from ..inputs.names import listed_agents, positions_of
from ..inputs.numbers import Number, exact_number, shown
from .game import Game

if TYPE_CHECKING:
    from ..engine.diagrams.diagram import Diagram


_LEAF = -1
"""The agent of a node that tests nobody, and holds a value."""


class DecisionDiagramGame(Game):
    """A game given as an algebraic decision diagram.

    v(S) is the number reached from the root, by following ``present`` at each node whose agent is in S, and ``absent``
    at the others. All paths must meet the agents in one order, each at most once, and may skip any.

    Parameters
    ----------
    agents : int or iterable of hashable
        The agents' names, which must differ, or how many agents there are.
    nodes : dict
        From each node's label to a number, or to a dict with the keys ``agent``, ``present`` and ``absent``.
    root : hashable
        The label of the first node.

    References
    ----------
    Aadithya, Michalak and Jennings, Representation of Coalitional Games with Algebraic Decision Diagrams, AAMAS 2011.

    Examples
    --------
    >>> import knapshap as ks
    >>> nodes = {"top": {"agent": "a", "present": "high", "absent": "low"}, "high": 5, "low": 1}
    >>> ks.DecisionDiagramGame(agents=["a", "b"], nodes=nodes, root="top").value(["a"])
    5.0
    """

    def __init__(
        self,
        *,
        agents: int | Iterable[Hashable],
        nodes: Mapping[Hashable, Number | Mapping[str, Hashable]],
        root: Hashable,
    ) -> None:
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
        for label, given in nodes.items():
            try:
                if not isinstance(given, Mapping):
                    self._tests.append((_LEAF, numbers[label], numbers[label]))
                elif given.keys() != {"agent", "present", "absent"}:
                    raise InputError("a node is a number, or has the keys agent, present and absent")
                else:
                    [agent] = positions_of([given["agent"]], self._positions)
                    self._tests.append((agent, numbered(given["absent"]), numbered(given["present"])))
                self._leaves.append(0 if isinstance(given, Mapping) else exact_number(given, "its value"))
            except InputError as error:
                raise InputError(f"node {shown(label)}: {error}") from None
        inner = {node: children for node, (agent, *children) in enumerate(self._tests) if agent != _LEAF}
        for node in _sorted(inner, list(nodes), "the diagram has a cycle through the nodes"):
            # An inner node gets the value that is reached from it if all later agents are absent.
            self._leaves[node] = self._leaves[self._tests[node][1]]
        later: dict[int, list[int]] = {}
        for node, children in inner.items():
            next_agents = [self._tests[child][0] for child in children if child in inner]
            later.setdefault(self._tests[node][0], []).extend(next_agents)
        self._order = _sorted(later, self._names, "the paths do not meet the agents once each and in one order:")[::-1]

    def _value(self, members: Sequence[int], run: Run) -> Exact:
        node, present = self._root, set(members)
        while (test := self._tests[node])[0] != _LEAF:
            node = test[1 + (test[0] in present)]
        return self._leaves[node]

    def _form(self, run: Run, exact: bool) -> Form:
        return Sum(len(self), [Term(np.array(self._order), self._tested_diagram(run))] if self._order else [])

    def _diagram(self, groups: Ints, run: Run) -> Diagram:
        """The nodes fix the order of the agents, so groups that it splits need every coalition's value."""
        from ..engine.diagrams.grouping import keeps_together, with_all_agents

        order = np.array(self._order, np.int64)
        if not keeps_together(order, groups):
            return super()._diagram(groups, run)
        return with_all_agents(self._tested_diagram(run) if self._order else None, order, [0] * len(self), groups)

    def _tested_diagram(self, run: Run) -> Diagram:
        """The layered diagram of the agents that some node tests, numbered by their place in the order."""
        from ..engine.diagrams.building import build_diagram

        gains = Scaled.of([self._leaves[present] - self._leaves[absent] for _, absent, present in self._tests])
        return build_diagram([_Nodes(self._order, self._root, np.array(self._tests), gains.counts)], gains.unit, run)

    def _data(self) -> dict[str, Any]:
        nodes: dict[str, Any] = {str(node): leaf for node, leaf in enumerate(self._leaves)}
        for node, (agent, absent, present) in enumerate(self._tests):
            if agent != _LEAF:
                nodes[str(node)] = {"agent": self._names[agent], "present": str(present), "absent": str(absent)}
        return {"agents": list(self._names), "nodes": nodes, "root": str(self._root)}


def _sorted(after: Mapping[int, Sequence[int]], labels: Sequence[Hashable], complaint: str) -> list[int]:
    """Sort numbers so that each stands after all that it maps to. A cycle is an error that starts with `complaint`."""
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
