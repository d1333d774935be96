"""Compiles the best selection under narrow constraints alone into a list of additions and maxima.

Rules such as conflicts and prerequisites make a sparse graph, so variable elimination (Dechter's bucket elimination)
keeps its tables small. It is carried out once, on expressions in place of numbers.
"""

import heapq
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...engine.arrays import Ints
from .program import Row

NOTHING, IMPOSSIBLE, FIRST_INPUT = range(3)
"""The registers that hold 0 and −∞, and that of the first input."""

_Table = dict[frozenset[int], int]
"""For each allowed selection among some agents, the expression of the most that the eliminated ones can then gain."""


class Circuit(NamedTuple):
    """Each step is a row (d, a, b, c), and sets register d to max(a, b + c). The last sets the result."""

    steps: Ints
    registers: int


def circuit_of(agents: int, rows: Sequence[Row], mandatory: Sequence[int], most_steps: int) -> Circuit | None:
    """The first inputs are the gains of taking each agent, and then come those of leaving out each mandatory one.

    An input is only ever a step's last operand. None if it would take more steps than this.
    """
    elimination = _Elimination(agents, rows, mandatory)
    result = NOTHING
    for agent, others in _order(agents, rows):
        if (table := elimination.eliminate(agent, others, most_steps)) is None:
            return None
        if not others:
            result = elimination.added(result, table[frozenset()])
    return elimination.circuit(elimination.step(IMPOSSIBLE, NOTHING, result))


def _order(agents: int, rows: Sequence[Row]) -> Iterator[tuple[int, set[int]]]:
    """Each agent with the later ones that it is joined to. The one with the fewest of those goes next."""
    neighbours: dict[int, set[int]] = {agent: set() for agent in range(agents)}
    for members in (row.agents.tolist() for row in rows):
        for agent in members:
            neighbours[agent] |= {*members} - {agent}
    queue = sorted((len(others), agent) for agent, others in neighbours.items())
    while queue:
        degree, agent = heapq.heappop(queue)
        if agent in neighbours and degree == len(neighbours[agent]):
            yield agent, (others := neighbours.pop(agent))
            for other in others:
                neighbours[other] = (neighbours[other] | others) - {agent, other}
                heapq.heappush(queue, (len(neighbours[other]), other))


class _Elimination:
    def __init__(self, agents: int, rows: Sequence[Row], mandatory: Sequence[int]) -> None:
        self._skips = {agent: FIRST_INPUT + agents + number for number, agent in enumerate(mandatory)}
        self._first, self._entries = FIRST_INPUT + agents + len(mandatory), 0
        self._steps: dict[tuple[int, int, int], int] = {}
        self._rules: list[list[tuple[dict[int, int], int]]] = [[] for _ in range(agents)]
        for members, amounts, bound in rows:
            rule = dict(zip(members.tolist(), amounts.tolist(), strict=True)), bound
            for agent in rule[0]:
                self._rules[agent].append(rule)
        self._tables: dict[int, tuple[set[int], _Table]] = {}
        """The tables that are still to be used, by the agent whose elimination made them."""
        self._waiting: list[list[int]] = [[] for _ in range(agents)]

    def step(self, other: int, first: int, second: int) -> int:
        return self._steps.setdefault((other, first, second), self._first + len(self._steps))

    def added(self, first: int, second: int) -> int:
        if NOTHING in (first, second) and not FIRST_INPUT <= second < self._first:
            return first + second
        return self.step(IMPOSSIBLE, first, second)

    def _selections(self, agents: list[int], most: int) -> list[frozenset[int]]:
        """The selections among these agents that no rule forbids. It stops once they number more than `most`."""
        selections, left_out = [frozenset[int]()], set[int]()

        def is_allowed(chosen: frozenset[int], agent: int) -> bool:
            return all(
                sum(a for each, a in amounts.items() if each in chosen or (a < 0 and each not in left_out)) <= bound
                for amounts, bound in self._rules[agent]
            )

        for agent in agents:
            left_out.add(agent)  # Those in this set count as left out unless they are chosen.
            options = (each for chosen in selections for each in (chosen, chosen | {agent}))
            if len(selections := [each for each in options if is_allowed(each, agent)]) > most:
                break
        return selections

    def eliminate(self, agent: int, others: set[int], most_steps: int) -> _Table | None:
        """The table over the agent's later neighbours, or None if there is no room for it."""
        used = [self._tables.pop(key) for key in self._waiting[agent] if key in self._tables]
        selections = self._selections([*sorted(others), agent], most_steps - self._entries)
        self._entries += len(selections)
        if max(self._entries, len(self._steps)) > most_steps:
            return None
        table: _Table = {}
        for chosen in selections:
            if all(chosen & scope in entries for scope, entries in used):
                total, key = NOTHING, chosen - {agent}
                for scope, entries in used:
                    total = self.added(total, entries[chosen & scope])
                if agent in chosen:
                    table[key] = self.step(table.get(key, IMPOSSIBLE), total, FIRST_INPUT + agent)
                else:
                    table[key] = self.added(total, self._skips.get(agent, NOTHING))
        self._tables[agent] = others, table
        for other in others:
            self._waiting[other].append(agent)
        return table

    def circuit(self, result: int) -> Circuit:
        """The steps that the result needs, depth first, so that few registers are in use at a time."""
        operands, first = list(self._steps), self._first
        order: dict[int, None] = {}
        stack = [result]
        while stack:
            if missing := [each for each in operands[stack[-1] - first] if each >= first and each not in order]:
                stack.append(missing[0])
            else:
                order[stack.pop()] = None
        last_use = {each: node for node in order for each in operands[node - first]}
        registers: dict[int, int] = {}
        free: list[int] = []
        count, steps = first, []
        for node in order:
            registers[node], count = (free.pop(), count) if free else (count, count + 1)
            steps.append([registers.get(each, each) for each in (node, *operands[node - first])])
            free += [registers[each] for each in {*operands[node - first]} if each >= first and last_use[each] == node]
        return Circuit(np.array(steps, np.int64), count)
