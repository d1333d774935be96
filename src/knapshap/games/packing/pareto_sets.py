"""Theorem 2 with several constraints: a state is the set of selections that no other selection dominates.

Each point is (value, room in each open constraint). A constraint is open from its first agent to its last, and has one
of the point's slots meanwhile. A room is negative while it waits for a prerequisite or a negative cost. Values are less
that of the best point that waits for none, which is v of the agents so far. Points stand in falling lexicographic
order, which makes equal sets equal sequences and puts a point after any that dominates it.

The room of a minimum is the number of agents that it still wants. Each of them earns a bonus, and it bars no others.
"""

import heapq
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ...engine.arrays import Ints
from ...engine.compiler.kernels import for_dtype, kernel, subkernel
from ...engine.diagrams.decomposition import Decomposition, Expansion, States
from ...engine.runtime.run import Run
from ...errors import TooBigError
from ..knapsack.bounds import BEST, SHED_FIRST, SuffixBounds
from .program import BinaryProgram, Priorities, Row
from .structure import closing_orders

_MOST_SLOTS = 128
"""With more constraints open at once, a diagram would have far more states than memory holds."""

_ROW_WORK = 100_000
"""The calls from Python that set up one constraint."""


def pareto_decompositions(
    program: BinaryProgram, priorities: Priorities, groups: Ints | None, run: Run
) -> Iterator[Decomposition]:
    """Yield a decomposition for each order worth trying."""
    found = False
    for order in closing_orders(program, priorities.values.counts, groups):
        run.spend(_ROW_WORK * len(program.rows))
        layers = np.argsort(order)
        rows = [row._replace(agents=layers[row.agents]) for row in (*program.rows, *program.minimums)]
        if max(slots := _slots(rows), default=0) < _MOST_SLOTS:
            found = True
            dtype = np.result_type(priorities.values.counts, program.amounts_dtype())
            yield _ParetoSets(order, rows, len(program.rows), slots, priorities, dtype)
    if not found:
        raise TooBigError("too many of its rules overlap for a diagram")


def _slots(rows: list[Row]) -> list[int]:
    """A slot for each row, such that rows which are open at the same time have different ones."""
    slots, busy = [0] * len(rows), list[tuple[int, int]]()
    spans = [(int(row.agents.min()), int(row.agents.max()), at) for at, row in enumerate(rows)]
    for first, last, number in sorted(spans):
        slots[number] = heapq.heappop(busy)[1] if busy and busy[0][0] < first else len(busy)
        heapq.heappush(busy, (last, slots[number]))
    return slots


class _Step(NamedTuple):
    """What one layer does. The first six arrays have an entry for each slot."""

    opened: Ints
    """The bound of a constraint that opens here."""
    amounts: Ints
    least: Ints
    most: Ints
    """The least room that later agents can bring back to 0, and the most that they can use."""
    bonuses: Ints
    """What an agent earns for using the room of a minimum, and 0 for any other constraint."""
    places: Ints
    """Two columns: where the slot's buckets start in `tables`, and the shift that turns a room into a bucket."""
    tables: Ints
    """For the later agents, two columns of the `SuffixBounds`: BEST and SHED_FIRST."""
    unopened: int
    """All bonuses of the minimums that open later."""


class _ParetoSets(Decomposition):
    fanout = 3
    entry_work = 60.0
    """Sorting and comparing points takes about four times as long as merging fronts."""

    def __init__(
        self, order: Ints, rows: list[Row], limits: int, slots: list[int], priorities: Priorities, dtype: np.dtype[Any]
    ) -> None:
        """The rows name their agents by layer. So many of them are limits, and those after them are minimums."""
        count, width = len(order), max(slots, default=0) + 1
        self.order, self.root, self._priorities = order, np.zeros(1 + width, dtype), priorities
        self._values = priorities.values.counts[order].astype(dtype)
        gains = np.maximum(self._values, 0)
        later = np.append(np.cumsum(gains[::-1])[::-1], 0).astype(dtype)
        # An agent that makes room for another cannot be shed by itself, so shedding it is counted as losing everything.
        losses, bonus = gains.copy(), priorities.modulus or 0
        everything = int(np.abs(self._values).sum()) + bonus * sum(row.bound for row in rows[limits:]) + 1
        for row in rows:
            losses[row.agents[row.amounts < 0]] = everything
        self._columns = np.zeros((5, count, width), dtype)
        self._unopened = np.zeros(count, dtype)
        self._places = np.zeros((count, width, 2), np.int64)
        self._places[:, :, 0] = np.arange(1, count + 1)[:, None]  # A free slot bounds a point by all later values.
        tables, size = [np.column_stack([later, later])], count + 1
        for number, (row, slot) in enumerate(zip(rows, slots, strict=True)):
            first, end = int(row.agents.min()), int(row.agents.max()) + 1
            opened, amounts, least, most, bonuses = self._columns[:, first:end, slot]
            opened[0], amounts[row.agents - first] = row.bound, row.amounts
            uses, room = np.maximum(amounts, 0), max(row.bound + row.relief(), 1)
            for column, parts in (least, amounts - uses), (most, uses):
                column[:] = np.minimum(parts.sum(dtype=object) - np.cumsum(parts, dtype=object), room)
            if number >= limits:
                bonuses[:] = bonus
                self._unopened[:first] += bonus * row.bound
                continue
            best = SuffixBounds.of(uses, gains[first:end], room)
            shed = SuffixBounds.of(uses, losses[first:end] * (uses > 0), room)
            table = np.stack([best.by_layer()[1:, :, BEST] + later[end], shed.by_layer()[1:, :, SHED_FIRST]], axis=2)
            self._places[first:end, slot, 0] = size + table.shape[1] * np.arange(end - first)
            self._places[first:end, slot, 1] = best.shift
            tables.append(table.reshape(-1, 2))
            size += len(tables[-1])
        self._tables = np.concatenate(tables)

    def work(self, width: float, size: float) -> float:
        """The work grows with the length of a state, since each point is compared with the others in it."""
        return super().work(width, size) * (1 + size / max(width, 1) / len(self.root) / 30)

    def expand(self, layer: int, states: States) -> Expansion:
        expansion, (opened, amounts, least, most, bonuses) = self.space_for(states), self._columns[:, layer]
        step = _Step(opened, amounts, least, most, bonuses, self._places[layer], self._tables, self._unopened[layer])
        for_dtype(_expand_sets, self.root.dtype)(states, self._values[layer], step, expansion)
        return expansion._replace(gains=self._priorities.without_bonuses(expansion.gains))


@kernel
def _expand_sets(states: States, value: int, step: _Step, expansion: Expansion) -> None:
    """Write each state without and with the layer's agent, who has this value, to `expansion`."""
    (entries, starts), ((out, out_starts), gains) = states, expansion
    opened, amounts, least, most, bonuses = step.opened, step.amounts, step.least, step.most, step.bonuses
    size = 1 + len(amounts)
    end = out_starts[0] = 0
    for child in range(2 * len(gains)):
        first = end
        for point in range(starts[child >> 1], starts[(child >> 1) + 1], size):
            for taken in range(1 + (child & 1)):
                out[end] = entries[point] + taken * value
                fits = True
                for slot in range(size - 1):
                    room = entries[point + 1 + slot] + opened[slot] - taken * amounts[slot]
                    if bonuses[slot]:
                        out[end] += bonuses[slot] * taken * amounts[slot] if room >= 0 else 0
                        room = max(room, 0)
                    out[end + 1 + slot] = min(room, most[slot])
                    fits &= room >= least[slot]
                at = end
                while fits and at > first:  # Insertion sort suits points that are nearly in order already.
                    entry = 0
                    while entry < size - 1 and out[at + entry] == out[at - size + entry]:
                        entry += 1
                    if out[at + entry] <= out[at - size + entry]:
                        break
                    for entry in range(size):
                        out[at + entry], out[at - size + entry] = out[at - size + entry], out[at + entry]
                    at -= size
                end += size if fits else 0
        end, gains[child >> 1] = _pruned(out, first, end, step)
        out_starts[child + 1] = end


@subkernel
def _pruned(out: Ints, first: int, merged: int, step: _Step) -> tuple[int, int]:
    """Keep the needed points of out[first:merged], less the best value. Return their end and that value.

    A point is dropped if no later agents can lift it to the best value, or if a kept point could follow any selection
    that it makes, shed agents to make up for each shortfall in room, and still be as good. Shedding may
    cost that rival every bonus that is still to be earned.
    """
    places, tables, bonuses, size = step.places, step.tables, step.bonuses, 1 + len(step.places)
    leader, slot = first, 0
    while slot < size - 1:
        leader, slot = (leader, slot + 1) if out[leader + 1 + slot] >= 0 else (leader + size, 0)
    end, best = first, out[leader]
    for point in range(first, merged, size):
        value, needed, unearned = out[point] - best, True, step.unopened
        for slot in range(size - 1):
            unearned += bonuses[slot] * out[point + 1 + slot]
        for slot in range(size - 1):
            reach = 0 if bonuses[slot] else out[point + 1 + slot] - step.least[slot]
            needed &= value + unearned + tables[places[slot, 0] + (reach >> int(places[slot, 1])), 0] > 0
        rival = end - size
        while needed and rival >= first:
            lead, forgone = out[rival] - value, 0
            for slot in range(size - 1):
                shortfall = out[point + 1 + slot] - out[rival + 1 + slot]
                if shortfall > 0 and bonuses[slot]:
                    forgone = min(forgone + shortfall * bonuses[slot], unearned)
                elif shortfall > 0 and lead >= 0:
                    forgone = unearned
                    waits, bucket = out[rival + 1 + slot] < 0, (shortfall - 1) >> int(places[slot, 1])
                    lead = -1 if waits else lead - tables[places[slot, 0] + bucket, 1]
            needed = lead < forgone
            rival -= size
        if needed or point == leader:
            out[end] = value
            for entry in range(1, size):
                out[end + entry] = out[point + entry]
            end += size
    return end, best
