"""A surrogate of a program that takes a short list of vector operations in place of a search.

With a price on each wide constraint, such as a budget, only the narrow rules are left, and a circuit finds the best
selection under those. That gives a Lagrangian bound on v(S). The least such bound over a few prices that are typical
for the coalition's size is close to v(S).
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...engine.arrays import Flags, Floats, Ints
from ...engine.compiler.kernels import kernel
from ...engine.runtime.run import Run
from .elimination import FIRST_INPUT, IMPOSSIBLE, Circuit, circuit_of
from .program import BinaryProgram, Row
from .solver import PackingSolver

_NARROW, _NARROW_CHOICE = 6, 24
"""A constraint is narrow with up to six agents, or with up to 24 of whom only one can be selected."""

_STEPS_PER_AGENT = 40
"""With a longer circuit the linear relaxation would be as quick."""

_BANDS, _PRICES, _CANDIDATES = 20, 16, 64
"""Each of so many bands of sizes has so many lists of prices, which are picked from those of random coalitions."""

_BLOCK, _STEP_WORK = 64, 0.25
"""Registers have an entry for each of so many coalitions, and a step takes this many nanoseconds for each."""

_NEVER = -1e30
"""This stands for −∞. Sums of many stay within the range of float32."""


class Envelope(NamedTuple):
    """Its values are on the scale of the program's `scaled_values`, and its columns in the solver's order."""

    circuit: Circuit
    starts: Ints
    """Band b has the lists of prices from starts[b] up to starts[b + 1]."""
    worths: Floats
    gains: NDArray[np.float32]
    """For each list of prices, the worth of the wide constraints, and what a register adds as a last operand."""
    closures: list[list[int]]
    """For each mandatory agent, those who must be present for it to be selected."""
    slack: float
    """A certain bound on how much more an agent can add here than in the game, or less. It may be infinite."""

    @classmethod
    def of(cls, program: BinaryProgram, solver: PackingSolver, run: Run) -> "Envelope | None":
        """None if the rules are too tangled."""
        problem, agents, columns = solver.for_surrogates, len(program), np.argsort(solver.order)
        is_wide = np.array([not _is_narrow(row) for row in program.rows] + [True] * len(program.minimums) or [False])
        narrow = [row._replace(agents=columns[row.agents]) for row in program.rows if _is_narrow(row)]
        circuit = circuit_of(agents, narrow, problem.mandatory.tolist(), _STEPS_PER_AGENT * agents)
        if circuit is None or not run.fits(16 * _BANDS * _PRICES * circuit.registers):
            return None
        rooms = np.asarray(problem.bounds[0] / problem.scales, float)
        drawn = solver.random_prices(_BANDS * _CANDIDATES, run) * is_wide
        bands = [each[_representatives((each * rooms)[:, is_wide])] for each in np.split(drawn, _BANDS)]
        prices, (starts, rows, amounts) = np.vstack(bands), problem.columns
        holders = np.repeat(np.arange(agents), np.diff(starts).tolist())
        charges = np.array([np.bincount(holders, amounts * each[rows], agents) for each in prices])
        gains = np.zeros((len(prices), circuit.registers), np.float32)
        gains[:, FIRST_INPUT : FIRST_INPUT + agents] = problem.scaled_values - charges
        # A newcomer may move a coalition to the next band. A price then changes the bound by the room that is left.
        spans = np.maximum(rooms, np.bincount(rows, np.abs(amounts), len(rooms)) - rooms)[is_wide]
        distances = (np.abs(a[:, None, is_wide] - b[:, is_wide]) @ spans for a, b in pairwise(bands))
        slack = max(each.min(axis=side).max() for each in distances for side in (0, 1))
        slack += 2.0**-22 * agents * (np.abs(gains).sum(axis=1).max() + 1)
        # Charges that are not negative only make an agent add less. But a mandatory agent must pay them.
        is_open = (charges < 0).any() or any(row.relief() for row in program.limits)
        slack += np.inf if is_open else charges.sum(axis=1).max() * bool(len(program.mandatory))
        closures = [columns[sorted(program.closures.get(each, [each]))].tolist() for each in program.mandatory.tolist()]
        return cls(circuit, np.cumsum([0, *map(len, bands)]), prices @ rooms, gains, closures, float(slack))

    def values(self, coalitions: Flags) -> tuple[Floats, Floats]:
        """The surrogate of each row, and the work."""
        agents, (steps, count) = coalitions.shape[1], self.circuit
        bands = np.count_nonzero(coalitions, axis=1) * _BANDS // (agents + 1)
        may_skip = [~coalitions[:, closure].all(axis=1) for closure in self.closures]
        allowed = np.column_stack([coalitions, *may_skip]) if may_skip else coalitions
        values, registers = np.empty(len(bands)), np.zeros((count, _BLOCK), np.float32)
        registers[IMPOSSIBLE] = _NEVER
        order, prices = np.argsort(bands, kind="stable"), (self.starts, self.worths, self.gains)
        _evaluate(steps, prices, np.ascontiguousarray(allowed), (bands, order), registers, values)
        return values, 2 * agents + _STEP_WORK * len(steps) * np.diff(self.starts)[bands]


def _representatives(points: Floats) -> list[int]:
    """A few rows that are near to all. Each in turn is the one that most lowers the fourth powers of the distances.

    A bound is off by about the square of the distance to the best prices, so that lowers its variance.
    """
    losses = ((points[:, None] - points) ** 2).sum(axis=2) ** 2
    picked = [int(losses.sum(axis=1).argmin())]
    while len(picked) < _PRICES and (nearest := losses[picked].min(axis=0)).any():
        picked.append(int(np.minimum(losses, nearest).sum(axis=1).argmin()))
    return picked


def _is_narrow(row: Row) -> bool:
    two_least = sorted(row.amounts.tolist())[:2] if len(row.agents) <= _NARROW_CHOICE else [0]
    return len(row.agents) <= _NARROW or sum(two_least) > row.bound


@kernel
def _evaluate(
    steps: Ints,
    prices: tuple[Ints, Floats, NDArray[np.float32]],
    allowed: Flags,
    sorting: tuple[Ints, Ints],
    registers: NDArray[np.float32],
    out: Floats,
) -> None:
    """Write the least bound for each row of `allowed` to `out`. That row says which of the circuit's inputs count.

    `prices` are an envelope's `starts`, `worths` and `gains`. `sorting` has each row's band, and the rows in order of
    their bands. `registers` has its two constants set, and is otherwise scratch space.
    """
    (starts, worths, gains), (bands, order), first = prices, sorting, 0
    while first < len(order):
        band, count = bands[order[first]], 0
        while count < _BLOCK and first + count < len(order) and bands[order[first + count]] == band:
            flags, out[order[first + count]] = allowed[order[first + count]], np.inf
            for column in range(len(flags)):
                registers[FIRST_INPUT + column, count] = np.float32(_NEVER) * np.float32(1 - flags[column])
            count += 1
        for price in range(starts[band], starts[band + 1]):
            for step in range(len(steps)):
                last = np.uint64(steps[step, 3])
                target, other = registers[np.uint64(steps[step, 0])], registers[np.uint64(steps[step, 1])]
                left, right, gain = registers[np.uint64(steps[step, 2])], registers[last], gains[price, last]
                for lane in range(len(target)):
                    total = left[lane] + right[lane] + gain
                    target[lane] = total if total > other[lane] else other[lane]
            for lane in range(count):
                row = order[first + lane]
                out[row] = min(out[row], worths[price] + registers[steps[-1, 0], lane])
        first += count
