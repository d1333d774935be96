"""What each query of a block gives to each agent: to its rows one by one, to owners, or to rows within unions."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints
from ..indices import QUADRATURE_ERROR
from ..ranking import shares_in_order
from ..runtime.run import Run
from .blocks import Block, sizes_of
from .weighing import Weighing

if TYPE_CHECKING:
    from .owners import OwnedRows

_LONG_QUERY, _HEAD = 256, 16
"""In a query this long that lists most agents, rounding is followed agent by agent only in the first sixteenth."""


class Credit(NamedTuple):
    """Matrices with a row for each query. An entry that is for nobody has the position after the last agent's.

    The amounts, and their noise, may have fewer columns than the agents.
    """

    agents: Ints
    amounts: Floats
    noise: Floats
    """How far rounding may have moved the amounts."""
    further_noise: float = 0.0
    """The same for any one agent's other amounts together."""


class Crediting(ABC):
    """A way to credit queries. It is sent to the workers."""

    count: int
    """The number of those who are credited."""
    weighing: Weighing

    @property
    def entry_bytes(self) -> float:
        """The memory that it takes for each entry of a block, beyond the usual."""
        return 0.0

    @abstractmethod
    def credits(self, block: Block, run: Run) -> Iterator[Credit]:
        """A credit for each column of the weighing."""

    def add_to(self, sums: Floats, block: Block, run: Run) -> Floats:
        """Add the credits to `sums`, which has the amounts and then their noise, in a row for each column.

        Returns the further noise of each column.
        """
        further = []
        for column, credit in enumerate(self.credits(block, run)):
            _add_at(sums[0, column], credit.agents, credit.amounts)
            _add_at(sums[1, column], credit.agents, credit.noise)
            further.append(credit.further_noise)
        return np.array(further)


@dataclass(frozen=True)
class ByRow(Crediting):
    """Each agent is present or absent by itself."""

    count: int
    weighing: Weighing
    is_compiled: bool

    def credits(self, block: Block, run: Run) -> Iterator[Credit]:
        for chances, noise, further in self._columns(block):
            yield Credit(block.agents, shares_in_order(block.values, chances), noise, further)

    def add_to(self, sums: Floats, block: Block, run: Run) -> Floats:
        if not self.is_compiled:
            return super().add_to(sums, block, run)
        from .long_rows import add_shares

        further = np.zeros(sums.shape[1])
        for column, (chances, noise, rest) in enumerate(self._columns(block)):
            further[column] = rest
            add_shares(block.values, chances, block.agents, sums[0, column])
            _add_at(sums[1, column], block.agents, noise)
        return further

    def _columns(self, block: Block) -> Iterator[tuple[Floats, Floats, float]]:
        """For each column of the weighing: its chances, and the noise and the further noise of its credit."""
        depth, sizes, tied = block.agents.shape[1], sizes_of(block.values), _end_of_first_tie(block.values)
        head = depth // _HEAD if depth > max(_LONG_QUERY, self.count / 2) else depth
        for chances, errors in zip(self.weighing.chances, self.weighing.errors, strict=True):
            ranks = np.maximum(np.arange(min(head, len(chances)) + 1), tied[:, None])
            noise = sizes[:, None] * errors.take(ranks, mode="clip")
            yield chances, noise[:, :-1], noise[:, -1].sum() * (head < depth)


@dataclass(frozen=True)
class ByOwner(Crediting):
    """The rows of an owner are present together. The owners are credited, or for Owen values the rows."""

    count: int
    weighing: Weighing
    owners: Ints
    """That of each candidate, or −1 if it is in every coalition."""
    k: int
    table: Floats | None = None
    """To credit the rows: their chances, as `OwnedRows.marginals` takes them."""

    @property
    def entry_bytes(self) -> float:
        return 256 + 16 * len(self.weighing.chances)

    def credits(self, block: Block, run: Run) -> Iterator[Credit]:
        return self.credits_beside(block, self.rows_of(block), None, run)

    def rows_of(self, block: Block) -> OwnedRows:
        """An owner's rows beyond its first k are never taken with the others, but they do have Owen values."""
        from .owners import OwnedRows

        return OwnedRows.of(block, *self._filled_owners, self.k if self.table is None else len(self.table) - 1)

    @cached_property
    def _filled_owners(self) -> tuple[Ints, int]:
        from .owners import FILLING

        return np.append(self.owners, FILLING), int(self.owners.max()) + 1

    def credits_beside(self, block: Block, rows: OwnedRows, firsts: Ints | None, run: Run) -> Iterator[Credit]:
        """`rows` are those of `rows_of`, and `firsts` is as for `OwnedRows.marginals`."""
        mix, k = self.weighing.mix, self.k
        amounts = np.zeros((mix.shape[1], *rows.owners.shape))
        for nodes, marginals in rows.marginals(k, self.table, self.weighing.nodes, firsts):
            run.check()
            for column in np.flatnonzero(mix[nodes].any(axis=0)):
                amounts[column] += np.einsum("qrn,n->qr", marginals, mix[nodes, column])
        if self.table is not None:
            agents = np.where(rows.counts > 0, np.take_along_axis(block.agents, rows.columns, axis=1), self.count)
        else:
            agents = np.where((rows.counts == 1) & (rows.owners >= 0), rows.owners, self.count)
        # A row counts no more often than if the owners before it, or its own owner's rows, had one row each.
        tied = np.take_along_axis(rows.seen, _end_of_first_tie(rows.values)[:, None], axis=1)
        ranks = np.maximum(np.maximum(rows.seen, tied), rows.counts) - 1 - (firsts is not None)
        sizes = sizes_of(rows.values)[:, None] * (rows.counts.max() if self.table is None else 1)
        for column, errors in zip(amounts, self.weighing.errors, strict=True):
            yield Credit(agents, column, sizes * (errors.take(ranks, mode="clip") + 8 * k * QUADRATURE_ERROR))


def _add_at(sums: Floats, agents: Ints, amounts: Floats) -> None:
    np.add.at(sums, agents[:, : amounts.shape[1]].ravel(), amounts.ravel())


def _end_of_first_tie(values: NDArray[Any]) -> Ints:
    """The last column of each row that has the value of all before it. Up to there, all have that column's share."""
    differs = values != values[:, :1]
    return np.asarray((differs.argmax(axis=1) - 1) % values.shape[1])
