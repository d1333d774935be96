"""Programs whose caps form a matroid, as nested caps do and those of slots. A greedy selection is then the best."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...engine.arrays import Flags, Ints
from ...engine.runtime.run import Run
from ...engine.scaled import Scaled
from ..nested_caps import Cap, greedy
from .program import BinaryProgram

if TYPE_CHECKING:
    from ...engine.diagrams.diagram import Diagram

_STATE_WORK, _STATE_BYTES, _CALL_WORK = 600, 150, 5000
"""Looking up one state in a dict and keeping it there, and the calls to NumPy for one cap."""

_BATCH_ENTRIES = 2**21
"""New states are made in batches with about this many rooms, between which the limits are checked."""


class Greedy(NamedTuple):
    """Take the agents in this order, each if it still fits under all its caps."""

    order: list[int]
    caps: list[Cap]
    are_nested: bool
    fillers: set[int]
    minimum: int
    """The fillers have negative values and come last. They are taken only while fewer than `minimum` are selected."""

    @classmethod
    def of(cls, program: BinaryProgram) -> Greedy | None:
        """The rule that solves every coalition of this program, if there is one.

        A minimum must count all agents, or be one that no selection can exceed, which makes it a bonus for each member.
        """
        if (caps := _caps_of(program)) is None:
            return None
        if not ((are_nested := _are_nested(caps, len(program))) or program.is_transversal):
            return None
        priorities, minimum = program.priorities(exact=True), 0
        weights = priorities.values.counts.copy()
        for members, _, count in program.minimums:
            if len(greedy(members.tolist(), caps)) <= count:
                weights[members] += priorities.modulus
            elif len(members) == len(program):
                minimum = max(minimum, count)
            else:
                return None
        order = [agent for agent in np.argsort(-weights, kind="stable").tolist() if minimum or weights[agent] > 0]
        kept = set(order)
        caps = [([agent for agent in members if agent in kept], cap) for members, cap in caps]
        return cls(order, caps, are_nested, {agent for agent in order if weights[agent] < 0}, minimum)

    def selection(self, present: Flags) -> Ints:
        chosen = greedy([agent for agent in self.order if present[agent]], self.caps)
        count = max(self.minimum, sum(agent not in self.fillers for agent in chosen))
        return np.array(sorted(chosen[:count]), np.int64)

    def diagram(self, values: Scaled, run: Run) -> Diagram:
        """The diagram that follows the rule. Its states do not depend on the values, so all layers share them."""
        from ...engine.diagrams.diagram import LANE_BYTES, Diagram, state_bytes, sweep_work

        agents, rooms = len(values.counts), _Rooms(self, len(values.counts), run)
        order = self.order + sorted(set(range(agents)) - set(self.order))
        widths, states, takes = [1], 1, []
        for layer, agent in enumerate(order):
            takes.append(rooms.after(agent) if layer < len(self.order) else np.full(widths[-1], -1, np.int32))
            widths.append(len(rooms))
            states += len(rooms)
            foreseen = states + len(rooms) * (agents - layer - 1)
            run.expect(sweep_work(foreseen, agents))
            run.require(foreseen * (8 + state_bytes(values.counts) + LANE_BYTES), "its diagram")
        run.spend(sweep_work(states, agents))
        run.hold(states * state_bytes(values.counts))
        arcs, gains = np.empty((states - widths[-1], 2), np.int32), np.zeros(states - widths[-1], values.counts.dtype)
        for agent, take, first in zip(order, takes, np.cumsum([0, *widths]).tolist(), strict=False):
            layer_arcs, skip = arcs[first : first + len(take)], np.arange(len(take))
            layer_arcs[:, 0], layer_arcs[:, 1] = skip, np.where(take < 0, skip, take)
            gains[first : first + len(take)][take >= 0] = values.counts[agent]
        return Diagram(widths, arcs, values._replace(counts=gains), np.array(order))


class _Rooms:
    """The states that a greedy selection has reached so far, numbered from 0 as they are found.

    A state has the room under each cap, and last how many the minimum still wants. No cap has more room than one that
    contains it, and counting it so makes most states with equal futures equal.
    """

    def __init__(self, rule: Greedy, agents: int, run: Run) -> None:
        self._fillers, self._run = rule.fillers, run
        self._uses = np.zeros((agents, len(rule.caps) + 1), bool)
        for number, (members, _) in enumerate(rule.caps):
            self._uses[members, number] = True
        self._within = [np.flatnonzero(self._uses[members, :-1].all(axis=0)) for members, _ in rule.caps]
        first = [*(cap for _, cap in rule.caps), rule.minimum * bool(rule.fillers)]
        self._states = np.array([first], np.min_scalar_type(-1 - max(first)))
        self._numbers = {self._states.tobytes(): 0}
        self._moves: dict[tuple[bytes, bool], Ints] = {}
        """Agents under the same caps move alike, so each move is worked out once."""

    def __len__(self) -> int:
        return len(self._states)

    def after(self, agent: int) -> Ints:
        """For each state, the state once the agent is selected, or −1 if it is not."""
        uses, is_filler, count = self._uses[agent], agent in self._fillers, len(self)
        key, size = (uses.tobytes(), is_filler), _BATCH_ENTRIES // len(uses) + 1
        moves = self._moves.get(key, np.zeros(0, np.int32))
        for first in range(len(moves), count, size):
            moves = np.append(moves, self._moved(self._states[first : min(first + size, count)], uses, is_filler))
        self._moves[key] = moves
        return moves

    def _moved(self, states: Ints, uses: Flags, is_filler: bool) -> Ints:
        fits = states[:, uses].all(axis=1) & (states[:, -1] >= is_filler)
        rooms = (states[fits] - uses).T.copy()
        work_each = _STATE_WORK + sum(map(len, self._within))
        self._run.spend(work_each * rooms.shape[1] + _CALL_WORK * len(uses))
        for number, within in enumerate(self._within):
            rooms[number] = rooms[within].min(axis=0)
        rooms[-1] = np.maximum(rooms[-1] - 1, 0)
        rows, moves, known = rooms.T.copy(), np.full(len(states), -1, np.int32), len(self)
        moves[fits] = [self._numbers.setdefault(row.tobytes(), len(self._numbers)) for row in rows]
        numbers, firsts = np.unique(moves[fits], return_index=True)
        self._states = np.vstack([self._states, rows[firsts[numbers >= known]]])
        self._run.hold((len(self) - known) * (_STATE_BYTES + 3 * rows.itemsize * len(uses)))
        return moves


def has_nested_rules(program: BinaryProgram) -> bool:
    """Whether it has only caps and minimums, any two of which are nested or disjoint.

    The objective is then laminar concave, so a newcomer displaces at most one agent from a best selection (Murota,
    Discrete Convex Analysis, 2003, Chapter 6).
    """
    minimums = [(row.agents.tolist(), row.bound) for row in program.minimums]
    return (caps := _caps_of(program)) is not None and _are_nested(caps + minimums, len(program))


def _caps_of(program: BinaryProgram) -> list[Cap] | None:
    """Its constraints, if they are all caps."""
    if len(program.needs) or any((row.amounts != 1).any() for row in program.limits):
        return None
    return [(row.agents.tolist(), row.bound) for row in program.limits]


def _are_nested(caps: list[Cap], agents: int) -> bool:
    """Whether any two caps are nested or disjoint."""
    innermost = np.full(agents, -1)
    for number, (members, _) in enumerate(sorted(caps, key=lambda cap: -len(cap[0]))):
        if np.ptp(innermost[members]):
            return False
        innermost[members] = number
    return True
