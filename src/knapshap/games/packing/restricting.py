"""Restricts a program to one coalition: settles what the rules force, and relaxes the rest."""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import Flags, Floats, Ints
from ...engine.compiler.kernels import kernel, subkernel
from .relaxation import REDUCED, Relaxation, Sparse, find_prices

OUT, FREE, FORCED = range(3)
"""An agent is out if it or a prerequisite is absent, and forced if it is mandatory or a forced agent requires it."""


class Packing(NamedTuple):
    """The program of all agents as kernels take it. Twins stand side by side.

    After the agents come the credits, one for each agent that a minimum wants. They are in every coalition, and each is
    worth a bonus. A row for each minimum allows no more of its credits than of its members, and the last row caps them
    all.
    """

    columns: Sparse
    """Each agent's amounts, divided by the scales of their constraints."""
    amounts: Ints
    """The same entries exactly."""
    bounds: Ints
    """Two rows: each constraint's bound, and the room that negative amounts can add to it."""
    scales: Floats
    values: Ints
    scaled_values: Floats
    step: float
    """The values divided by the largest, and what a value of 1 comes to on that scale."""
    needs: Ints
    mandatory: Ints
    twins: Ints
    """These three are as in a `BinaryProgram`."""
    guesses: Floats
    """Rows of prices to start from, for evenly spaced parts of the agents that are present."""
    credits: int
    least_value: float
    """The number of credits, and a lower bound on the scaled value of any selection."""


class Restricted(NamedTuple):
    """The program of one coalition. Its members are the free agents, and its rows the constraints that can bind."""

    relaxation: Relaxation
    status: Ints
    members: Ints
    rows: Ints
    """Two rows: the program's constraint for each row here, and the row here for each constraint, or −1."""
    sums: Ints
    """Two rows: the room in each constraint and then the value, once the forced agents are in; and one to work in."""
    halted: Ints

    @classmethod
    def space(cls, problem: Packing, halted: Ints) -> "Restricted":
        agents, rows = len(problem.values), len(problem.scales)
        return cls(
            relaxation=Relaxation.space(agents, rows, len(problem.amounts) + 1),
            status=np.zeros(agents, np.int8),
            members=np.zeros(agents + 1, np.int64),
            rows=np.zeros((2, rows + 1), np.int64),
            sums=np.zeros((2, rows + 1), problem.values.dtype),
            halted=halted,
        )


@kernel
def relax_all(problem: Packing, coalitions: Flags, space: Restricted, found: Floats, prices: Floats) -> None:
    """Write the relaxation's value for each row of `coalitions`, and the work, to a column of `found`.

    If `prices` has a row for each coalition, the constraints' prices go there.
    """
    for at in range(len(coalitions)):
        settle(problem, coalitions[at], space)
        _, rows, bound, found[1, at] = relax(problem, space)
        found[0, at] = without_credits(problem, bound, space)
        for row in range(rows if len(prices) else 0):
            prices[at, space.rows[0, row]] = space.relaxation.prices[row]
        if space.halted[0]:
            return


@subkernel
def relax(problem: Packing, space: Restricted) -> tuple[int, int, float, float]:
    """Relax a coalition that is settled. Return the numbers of members and of rows, a bound on v(S), and the work.

    Where a minimum is out of reach, a fraction of a credit would dwarf all values and leave the bound useless. So the
    credits are capped at the whole number that the bound allows, and the coalition is relaxed again.
    """
    rooms, last, work = space.sums[0], len(problem.scales) - 1, 0.0
    forced = problem.credits - rooms[last]
    while True:
        count, rows, bound, steps = _relax_once(problem, space)
        work += steps
        allowed = (bound - problem.least_value) / problem.scaled_values[-1] + 1e-6 - forced if problem.credits else -1.0
        if not 0 <= allowed < rooms[last]:
            return count, rows, bound, work
        rooms[last] = int(allowed)


@subkernel
def without_credits(problem: Packing, bound: float, space: Restricted) -> float:
    """The bound that `relax` has just found for a whole coalition, less the bonuses of the credits that it allows."""
    allowed = space.sums[0, len(problem.scales) - 1] if problem.credits else 0
    return float(bound - allowed * problem.scaled_values[-1])


@subkernel
def _relax_once(problem: Packing, space: Restricted) -> tuple[int, int, float, float]:
    relaxation, members, rooms, uses = space.relaxation, space.members, space.sums[0], space.sums[1]
    (starts, places, scaled), agents = problem.columns, len(problem.values)
    count, bound = _list_members(problem, space)
    for member in range(count):
        relaxation.values[member] = problem.scaled_values[np.uint64(members[member])]
        for entry in range(starts[np.uint64(members[member])], starts[np.uint64(members[member] + 1)]):
            uses[places[entry]] += max(problem.amounts[entry], 0)
    guesses, rows, local = problem.guesses[count * (len(problem.guesses) - 1) // agents], 0, space.rows[1]
    for row in range(len(problem.scales)):
        local[row] = rows if uses[row] > rooms[row] else -1
        if uses[row] > rooms[row]:
            space.rows[0, rows], relaxation.rooms[rows] = row, rooms[row] / problem.scales[row]
            relaxation.prices[rows], rows = guesses[row], rows + 1
    columns, end = relaxation.columns, 0
    for member in range(count):
        for entry in range(starts[np.uint64(members[member])], starts[np.uint64(members[member] + 1)]):
            columns.places[np.uint64(end)] = max(local[places[entry]], 0)
            columns.amounts[np.uint64(end)] = scaled[entry]
            end += local[places[entry]] >= 0
        columns.starts[member + 1] = end
    work = 400 + find_prices(relaxation, count, rows, space.halted) + 2 * agents + 4 * (end + len(rooms))
    for row in range(rows):
        bound += relaxation.prices[row] * relaxation.rooms[row]
    for member in range(count):
        bound += max(relaxation.variables[REDUCED, member], 0.0)
    return count, rows, bound, work


@subkernel
def settle(problem: Packing, present: Flags, space: Restricted) -> None:
    """Write each agent's status and the first row of `sums`."""
    status, needs, rooms = space.status, problem.needs, space.sums[0]
    for agent in range(len(present)):
        status[agent] = FREE if present[agent] else OUT
    for credit in range(len(present), len(status)):
        status[credit] = FREE
    changed = len(needs) > 0
    while changed:
        changed = False
        for pair in range(len(needs)):
            if status[needs[pair, 0]] == FREE and status[needs[pair, 1]] == OUT:
                status[needs[pair, 0]], changed = OUT, True
    for agent in problem.mandatory:
        if status[agent] == FREE:
            status[agent], changed = FORCED, True
    any_forced = changed
    while changed:
        changed = False
        for pair in range(len(needs) - 1, -1, -1):
            if status[needs[pair, 0]] == FORCED and status[needs[pair, 1]] == FREE:
                status[needs[pair, 1]], changed = FORCED, True
    for row in range(len(rooms)):
        rooms[row] = problem.bounds[0, row] if row < len(problem.scales) else 0
    if any_forced:
        for agent in range(len(present)):
            if status[agent] == FORCED:
                move(problem, agent, 1, rooms)
        for row in range(len(problem.scales)):
            rooms[row] = max(rooms[row], 0)  # The forced agents fit, even if their rounded amounts do not.


@subkernel
def _list_members(problem: Packing, space: Restricted) -> tuple[int, float]:
    """List the free agents that fit beside the forced ones, and clear the second row of `sums`.

    It returns how many they are, and the scaled value of the forced ones.
    """
    status, rooms, (starts, places, _) = space.status, space.sums[0], problem.columns
    count, forced_value, forced = 0, 0.0, 0
    for row in range(len(rooms)):
        space.sums[1, row] = 0
    for agent in range(len(status)):
        forced += status[agent] == FORCED
    for agent in range(len(status) if forced else 0):
        forced_value += problem.scaled_values[agent] if status[agent] == FORCED else 0.0
        for entry in range(starts[agent], starts[agent + 1] if status[agent] == FREE else starts[agent]):
            if problem.amounts[entry] > max(rooms[places[entry]] + problem.bounds[1, places[entry]], 0):
                status[agent] = OUT
    for agent in range(len(status)):
        space.members[np.uint64(count)] = agent
        count += int(status[agent] == FREE)
    return count, forced_value


@subkernel
def move(problem: Packing, agent: int, sign: int, sums: Ints) -> None:
    """Add an agent to the exact rooms and value in `sums`, or with a sign of −1 take it out."""
    for entry in range(problem.columns.starts[agent], problem.columns.starts[agent + 1]):
        sums[problem.columns.places[entry]] -= sign * problem.amounts[entry]
    sums[-1] += sign * problem.values[agent]
