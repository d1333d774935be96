"""The 0/1 program whose optimum over a coalition's members is v(S)."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...engine.arrays import INT_LIMIT, Exact, Floats, Ints
from ...engine.enumeration.symmetry import classes_of
from ...engine.forms import EPSILON
from ...engine.scaled import Scaled
from ..knapsack.presolve import divisor_for
from ..rules.constraints import Constraints

BONUS_FACTOR = 32
"""In a search, an agent that a minimum wants earns this many times all values together. The values then hardly blur
what a relaxation's bound says about the number of such agents."""


class Row(NamedTuple):
    """The constraint that the amounts of the selected agents add up to at most the bound, which is not negative."""

    agents: Ints
    amounts: Ints
    bound: int

    def relief(self) -> int:
        """The most room that negative amounts can add."""
        return -sum(self.amounts[self.amounts < 0].tolist())

    def is_short(self) -> bool:
        """Whether every amount, and every room that a selection can leave, is safe in int64."""
        return max(self.bound + self.relief(), int(self.amounts.max())) < INT_LIMIT


class Priorities(NamedTuple):
    """Values with bonuses that put the rules first. The bonuses come off again as multiples of the modulus.

    Each agent that a minimum still wants earns one modulus, which outweighs all values. A mandatory agent's value here
    has a bonus that outweighs all of that. They all fit together, so a best selection has every one that it can have.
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
    """Take the mandatory agents, come as close to the minimums as can be, and then maximise the selected values."""

    values: Scaled
    limits: list[Row]
    """Budgets, caps and groups of conflicting agents. No amount is 0, and only costs can be negative."""
    needs: Ints
    """A row (agent, prerequisite) for each pair. Outside cycles, an agent's pairs follow those of its prerequisites."""
    mandatory: Ints
    minimums: Sequence[Row] = ()
    """Here the amounts are 1, and the bound is the fewest that are wanted."""
    is_transversal: bool = False
    """Whether the limits, beside any on all agents, are the caps of one rule of slots."""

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
        for number, row in enumerate([*self.rows, *self.minimums]):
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

    @cached_property
    def wanted(self) -> int:
        """How many agents the minimums want in all."""
        return sum(row.bound for row in self.minimums)

    @cached_property
    def short_values(self) -> Scaled:
        """The values in int64, with room for the bonus of each agent that the minimums want."""
        if not self.minimums:
            return self.values.in_int64()
        return self.values_with_room(2 * BONUS_FACTOR * (1 + self.wanted), exact=False)

    @cached_property
    def floats(self) -> Floats:
        return np.array([float(count * self.values.unit) for count in self.values.counts.tolist()])

    @cached_property
    def value_range(self) -> tuple[float, float]:
        """Bounds on the value of any selection, from the relaxation of one limit at a time."""

        def most(values: Ints) -> float:
            gains = np.maximum(values, 0).astype(object)
            best = whole = gains.sum()
            for row in self.limits:
                pairs = list(zip(gains[row.agents], np.maximum(row.amounts, 0).tolist(), strict=True))
                bound = fractional_bound([pair for pair in pairs if pair[0]], row.bound + row.relief())
                best = min(best, whole - gains[row.agents].sum() + bound)
            return float(best * self.values.unit) * (1 + 8 * EPSILON)

        return -most(-self.values.counts), most(self.values.counts)

    @cached_property
    def worths(self) -> Floats:
        """Each agent's value with that of all who require it, which is the most that taking it out can lose."""
        worths, size = self.floats.copy(), np.abs(self.floats).sum()
        for agent, closure in self.closures.items():
            worths[list(closure - {agent})] += max(self.floats[agent], 0) + 4 * EPSILON * size
        return np.maximum(worths, 0)

    def marginal_range(self, by_one_swap: bool) -> tuple[Floats, Floats]:
        """The least and the most that each agent can add to a coalition.

        Most agents add between 0 and their worth. One who makes room may add any selection. One who makes a mandatory
        agent count may push out all the others. Under minimums either of those, and any agent that a minimum counts,
        can change how close the coalition comes, and with that the whole selection. With `by_one_swap` it is known to
        displace one agent at most.
        """

        def enabling(agents: Iterable[int]) -> list[int]:
            return [each for agent in agents for each in self.closures.get(agent, [agent])]

        least, most = np.zeros(len(self)), self.worths.copy()
        special = [agent for row in self.limits for agent in row.agents[row.amounts < 0].tolist()]
        if self.minimums:
            special += np.concatenate([self.mandatory, *(row.agents for row in self.minimums)]).tolist()
        if special and by_one_swap:
            values, rounding = self.floats, 4 * EPSILON * np.abs(self.floats).max()
            least[special] = np.minimum(values[special] - max(values.max(), 0) - rounding, 0)
            most[special] = np.maximum(values[special] - min(values.min(), 0) + rounding, 0)
        elif special := enabling(special):
            span = self.value_range[1] - self.value_range[0]
            least[special], most[special] = -span * bool(self.minimums), np.maximum(most[special], span)
        least[enabling(self.mandatory.tolist())] = -np.abs(self.floats).sum() * (1 + len(self) * EPSILON)
        return least, most

    def matrix(self, rows: Sequence[Row]) -> tuple[Ints, Ints]:
        """The amounts with a row for each agent and a column for each of these constraints, and the bounds."""
        bounds: Ints = np.array([row.bound for row in rows], dtype=self.amounts_dtype())
        amounts = np.zeros((len(self), len(bounds)), bounds.dtype)
        for column, row in enumerate(rows):
            amounts[row.agents, column] = row.amounts
        return amounts, bounds

    def amounts_dtype(self) -> type:
        return np.int64 if all(row.is_short() for row in self.limits) else object

    def rows_in_int64(self) -> Iterator[list[Row]]:
        """The rows with amounts whose sums fit in int64.

        If that takes rounding there are two versions: with the amounts rounded up, and with them rounded down.
        """
        divisors = [divisor_for(sum(map(abs, row.amounts.tolist()))) for row in self.rows]
        for sign in (-1, 1)[: 1 + (max(divisors, default=1) > 1)]:
            yield [
                Row(agents, (sign * (sign * amounts.astype(object) // divisor)).astype(np.int64), bound // divisor)
                for (agents, amounts, bound), divisor in zip(self.rows, divisors, strict=True)
            ]

    def priorities(self, exact: bool) -> Priorities:
        """Unless `exact`, the values are rounded as far as it takes for them to fit in int64 with their bonuses."""
        values = self.values_with_room(4 * (1 + len(self.mandatory)) * (1 + self.wanted), exact)
        modulus = 2 * int(np.abs(values.counts).sum()) + 1
        values.counts[self.mandatory] += modulus * (1 + self.wanted)
        return Priorities(values, modulus if len(self.mandatory) or self.minimums else None)

    def values_with_room(self, times: int, exact: bool) -> Scaled:
        """A copy of the values, rounded down unless `exact`, in which so many times their sum cannot wrap."""
        counts, unit, _ = self.values
        excess = (times * (sum(map(abs, counts.tolist())) + len(self))).bit_length() - 62
        shift = 0 if exact else max(excess, 0)
        counts = (counts.astype(object) >> shift).astype(object if excess > shift else np.int64)
        return Scaled(counts, unit * 2**shift, float(unit * 2**shift) * len(self) if shift else 0.0)


def fractional_bound(pairs: list[tuple[Exact, Exact]], bound: Exact) -> Exact:
    """The most gain within the bound, given each agent's gain, which is positive, and its use.

    Floats only find the price of the bound. Any price gives a true upper bound, which is worked out exactly.
    """

    def logarithm(number: Exact) -> float:
        return math.log(number.numerator) - math.log(number.denominator) if number else -math.inf

    room = bound
    for price, per in sorted(pairs, key=lambda pair: logarithm(pair[1]) - logarithm(pair[0])):
        if (room := room - per) < 0:
            return Fraction(price * bound + sum(max(gain * per - price * use, 0) for gain, use in pairs), per)
    return sum(gain for gain, _ in pairs)
