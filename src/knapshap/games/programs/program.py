"""An optimisation model, who owns its parts, and the bounds that it has for each coalition."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...engine.arrays import Flags, Floats, Ints
from ...engine.runtime.executors import Bulky

_CANCELLED = 1e-14
"""A difference that is this small a part of its terms is rounding noise: it is some fifty units in the last place."""


class Model(NamedTuple):
    """Optimise costs·x + offset, with x within `columns` and A x within `rows`."""

    maximize: bool
    costs: Floats
    offset: float
    columns: Floats
    rows: Floats
    """Both have a row of lower bounds and a row of upper bounds, which may be infinite."""
    starts: Ints
    indices: Ints
    entries: Floats
    """The matrix A, compressed by column."""
    integer: Flags
    semi: Flags
    """Which variables are whole numbers, and which may be 0 as well as within their bounds."""
    column_names: list[str]
    row_names: list[str]

    def entry_columns(self) -> Ints:
        """The variable of each entry of A."""
        return np.arange(len(self.costs)).repeat(np.diff(self.starts))


class Links(NamedTuple):
    """Entry e says that agents[e] owns parts[e], which is the position of a variable or of a constraint."""

    agents: Ints
    parts: Ints

    def lacking(self, present: Flags, count: int) -> Flags:
        """Which of the `count` parts have an absent owner."""
        lacking = np.zeros(count, dtype=bool)
        lacking[self.parts[~present[self.agents]]] = True
        return lacking


class Restriction(NamedTuple):
    """What a coalition makes of the model."""

    fixed: Flags
    """The variables that are fixed at 0."""
    dropped: Flags
    """The constraints that are dropped."""
    rows: Floats
    """The constraints' lower and upper bounds, as they are unless dropped."""


@dataclass(frozen=True, eq=False)
class Program(Bulky):
    """The model of all agents together, and what leaves it with each of them."""

    model: Model
    names: Sequence[Hashable]
    variables: Links
    constraints: Links
    supplies: Links
    amounts: Floats
    """For each entry of `supplies`, what the agent adds to the constraint's right-hand side."""
    infeasible: float | None
    """The value of a coalition with no feasible solution. If it is None, such a coalition is an error."""

    def bounds(self, present: Flags) -> Restriction:
        rows, count = self.model.rows, self.model.rows.shape[1]
        if len(self.amounts):
            taken = np.bincount(self.supplies.parts, self.amounts * ~present[self.supplies.agents], count)
            rows = rows - taken
            rows[np.abs(rows) <= _CANCELLED * np.abs(taken)] = 0
        fixed = self.variables.lacking(present, len(self.model.costs))
        return Restriction(fixed, self.constraints.lacking(present, count), rows)

    @cached_property
    def entry_columns(self) -> Ints:
        return self.model.entry_columns()

    @cached_property
    def column_sizes(self) -> Floats:
        """Each variable's largest entry or cost, or 1. A tiny value of it is negligible only if it is so times this."""
        sizes = np.maximum(np.abs(self.model.costs), 1)
        np.maximum.at(sizes, self.entry_columns, np.abs(self.model.entries))
        return sizes

    @cached_property
    def row_sizes(self) -> Floats:
        """Each constraint's largest entry or amount, or 1, by which a tiny dual of it is judged."""
        sizes = np.ones(self.model.rows.shape[1])
        np.maximum.at(sizes, self.model.indices, np.abs(self.model.entries))
        np.maximum.at(sizes, self.supplies.parts, np.abs(self.amounts))
        return sizes

    @cached_property
    def excludes_zero(self) -> Flags:
        """The variables for which being fixed at 0 is not one of the options that they have otherwise."""
        lower, upper = self.model.columns
        return np.asarray(((lower > 0) | (upper < 0)) & ~self.model.semi)

    @cached_property
    def providers(self) -> Flags:
        """The agents whose presence adds options, though it may remove some too."""
        lower, upper = np.isfinite(self.model.rows[:, self.supplies.parts])
        providers = np.zeros(len(self.names), dtype=bool)
        providers[self.variables.agents] = True
        providers[self.supplies.agents[np.where(self.amounts > 0, upper, lower)]] = True
        return providers

    def fewest_exact_solves(self) -> int:
        """An agent who moves an equation that is never dropped shares no solution with the coalitions without it."""
        is_equation = np.equal(*self.model.rows)
        is_equation[self.constraints.parts] = False
        return 1 << len(np.unique(self.supplies.agents[is_equation[self.supplies.parts]]))
