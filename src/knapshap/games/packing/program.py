"""The 0/1 program whose optimum over a coalition's members is v(S)."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...engine.arrays import INT_LIMIT, Ints
from ...engine.enumeration.symmetry import classes_of
from ...engine.scaled import Scaled
from ..knapsack.presolve import divisor_for
from ..rules.constraints import Constraints


class Row(NamedTuple):
    """The constraint that the amounts of the selected agents add up to at most the bound, which is not negative."""

    agents: Ints
    amounts: Ints
    bound: int


class Priorities(NamedTuple):
    """Values in which each mandatory agent has a bonus that outweighs all other values.

    All mandatory agents fit together, so a best selection then has every one that it can have. The bonuses come off
    again as multiples of the modulus.
    """

    values: Scaled
    modulus: int | None

    def without_bonuses(self, sums: Ints) -> Ints:
        """The true values of selections, or of differences between two."""
        if self.modulus is None:
            return sums
        half = self.modulus // 2
        return np.asarray((sums.astype(self.values.counts.dtype) + half) % self.modulus - half)


@dataclass(frozen=True)
class BinaryProgram:
    """Maximise the selected values. Each agent can be selected together with all that it requires."""

    values: Scaled
    limits: list[Row]
    """Budgets, caps and groups of conflicting agents. Their amounts are positive."""
    needs: Ints
    """A row (agent, prerequisite) for each pair. Outside cycles, an agent's pairs follow those of its prerequisites."""
    mandatory: Ints

    def __len__(self) -> int:
        return len(self.values.counts)

    @cached_property
    def rows(self) -> list[Row]:
        """The limits, and for each prerequisite the row x(agent) − x(prerequisite) ≤ 0."""
        return self.limits + [Row(pair, np.array([1, -1]), 0) for pair in self.needs]

    @cached_property
    def twins(self) -> Ints:
        """A label for each agent, which is equal for those with the same value and the same part in every rule."""
        roles: list[list[object]] = [[value] for value in self.values.counts.tolist()]
        for number, row in enumerate(self.rows):
            for agent, amount in zip(row.agents.tolist(), row.amounts.tolist(), strict=True):
                roles[agent] += number, amount
        for agent in self.mandatory.tolist():
            roles[agent].append("mandatory")
        return classes_of(map(tuple, roles))

    @cached_property
    def closures(self) -> dict[int, set[int]]:
        """For each agent with prerequisites, all that are selected if it is, itself included."""
        needs: dict[int, set[int]] = {}
        for agent, needed in self.needs.tolist():
            needs.setdefault(agent, set()).add(needed)
        return Constraints(range(len(self)), needs=needs).closures

    def matrix(self) -> tuple[Ints, Ints]:
        """The amounts with a row for each agent and a column for each constraint, and the bounds."""
        bounds: Ints = np.array([row.bound for row in self.rows], dtype=self.amounts_dtype())
        amounts = np.zeros((len(self), len(bounds)), bounds.dtype)
        for column, row in enumerate(self.rows):
            amounts[row.agents, column] = row.amounts
        return amounts, bounds

    def amounts_dtype(self) -> type:
        return np.int64 if all(row.bound < INT_LIMIT for row in self.limits) else object

    def rows_in_int64(self) -> Iterator[list[Row]]:
        """The rows with amounts whose sums fit in int64.

        If that takes rounding there are two versions: with the amounts rounded up, and with them rounded down.
        """
        divisors = [divisor_for(sum(row.amounts.tolist())) for row in self.rows]
        for sign in (-1, 1)[: 1 + (max(divisors, default=1) > 1)]:
            yield [
                Row(agents, (sign * (sign * amounts.astype(object) // divisor)).astype(np.int64), bound // divisor)
                for (agents, amounts, bound), divisor in zip(self.rows, divisors, strict=True)
            ]

    def priorities(self, exact: bool) -> Priorities:
        """Unless `exact`, the values are rounded as far as it takes for them to fit in int64 with their bonuses."""
        counts, unit, _ = self.values
        times = 4 * (1 + len(self.mandatory))
        excess = (times * (sum(map(abs, counts.tolist())) + len(self))).bit_length() - 62
        shift = 0 if exact else max(excess, 0)
        counts = (counts.astype(object) >> shift).astype(object if excess > shift else np.int64)
        modulus = 2 * int(np.abs(counts).sum()) + 1
        counts[self.mandatory] += modulus
        values = Scaled(counts, unit * 2**shift, float(unit * 2**shift) * len(self) if shift else 0.0)
        return Priorities(values, modulus if len(self.mandatory) else None)
