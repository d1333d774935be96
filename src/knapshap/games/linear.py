"""The linear model of a game, and those of its owners, multiples and sums.

SciPy is imported on use, since every game imports this module and few answers need it.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..engine.arrays import Exact, Flags, Floats, Ints
from ..errors import TooBigError


class Linear(NamedTuple):
    """sense · v(S) is the most of gains·x + offset, with x within `columns` and `matrix` x + `presence` z in `rows`.

    Here z is 1 for the members of S and 0 for the others. The model may allow a little more than the game does, but
    never less. So it bounds v(S), and only the game itself can value a coalition.
    """

    sense: int
    """1 or −1."""
    gains: Floats
    offset: float
    columns: Floats
    rows: Floats
    """Both have a row of lower bounds and a row of upper bounds, which may be infinite."""
    matrix: Any
    presence: Any
    """Both are sparse arrays with a row for each constraint."""
    integer: Flags
    fallback: float = -np.inf
    """What sense · v(S) is if no x keeps the constraints."""

    def among(self, owners: Ints, count: int) -> "Linear":
        """The model whose `count` agents own these, where an agent whose owner is −1 is always present."""
        from scipy import sparse

        owned = np.flatnonzero(owners >= 0)
        owning = sparse.csr_array((np.ones(len(owned)), (owned, owners[owned])), (len(owners), count))
        return self._replace(presence=self.presence @ owning, rows=self.rows - self.presence @ (owners < 0))

    def plus(self, amount: float) -> "Linear":
        """The model whose optimum is so much greater."""
        return self._replace(offset=self.offset + amount, fallback=self.fallback + amount)

    def times(self, factor: Exact) -> "Linear":
        size, sense = abs(float(factor)), self.sense if factor > 0 else -self.sense
        fallback = size * self.fallback if self.has_fallback else -np.inf
        return self._replace(sense=sense, gains=size * self.gains, offset=size * self.offset, fallback=fallback)

    @property
    def has_fallback(self) -> bool:
        return self.fallback > -np.inf

    def cases(self) -> list["Linear"]:
        """Models with no fallback, of which one or another bounds each value."""
        if not self.has_fallback:
            return [self]
        variables = self.gains[:0], self.fallback, self.columns[:, :0]
        constant = Linear(
            self.sense, *variables, self.rows[:, :0], self.matrix[:0, :0], self.presence[:0], self.integer[:0]
        )
        return [self._replace(fallback=-np.inf), constant]


def among_owners(make: Callable[[], Linear], owners: Ints, count: int) -> Linear:
    return make().among(owners, count)


def added(models: Sequence[Linear]) -> Linear:
    """The model of the sum of one or more games with the same agents. Each keeps its own variables."""
    from scipy import sparse

    if len(models) == 1:
        return models[0]
    if any(model.has_fallback for model in models):
        raise TooBigError("no integer program can search a sum in which infeasible coalitions have a value")
    senses, gains, offsets, columns, rows, matrices, presences, integers, _ = zip(*models, strict=True)
    if len(set(senses)) > 1:
        raise TooBigError("no integer program can search a sum of a maximum and a minimum")
    matrix, presence = sparse.block_diag(matrices, "csr"), sparse.vstack(presences, "csr")
    bounds = np.hstack(columns), np.hstack(rows)
    return Linear(senses[0], np.hstack(gains), sum(offsets), *bounds, matrix, presence, np.hstack(integers))


class Inequalities:
    """Collects constraints, each with an amount for some of the variables, by position."""

    def __init__(self) -> None:
        self._starts, self._bounds = [0], list[tuple[float, float]]()
        self._variables, self._amounts = list[int](), list[float]()

    def add(self, amounts: dict[int, Any], least: float = -np.inf, most: float = np.inf) -> None:
        self._variables += amounts
        self._amounts += amounts.values()
        self._starts.append(len(self._amounts))
        self._bounds.append((least, most))

    def arrays(self, variables: int) -> tuple[Floats, Any]:
        """The lower and upper bounds, and the sparse matrix."""
        from scipy import sparse

        entries = np.array(self._amounts, float), np.array(self._variables, np.int64), self._starts
        bounds = np.array(self._bounds, float).reshape(-1, 2).T
        return bounds, sparse.csr_array(entries, (len(self._bounds), variables))
