"""What is linear in the queries, and so is added up block by block: shares, curves, Owen values and pairs."""

import math
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..arrays import Exact, Floats, Ints
from ..forms import Curves, Shares
from ..indices import Index
from ..runtime.run import Run
from .blocks import Block, Queries
from .crediting import ByOwner, ByRow, Crediting
from .earnings import largest_earnings
from .weighing import Weighing


@dataclass(frozen=True)
class Credits:
    """The game in which each query gains `factor` times the values of its first k candidates that are present."""

    queries: Queries
    k: int
    factor: Exact = 1
    owners: Ints | None = None
    """If the game is among owners: that of each candidate, from 0 without gaps, or −1 if it is in every coalition."""

    def __len__(self) -> int:
        return self.queries.agents if self.owners is None else int(self.owners.max(initial=-1)) + 1

    @property
    def places(self) -> int:
        """The most candidates that a query can take."""
        return min(self.k, self.queries.depth)

    def times(self, factor: Exact) -> "Credits":
        return replace(self, factor=self.factor * factor)

    def owned_by(self, owners: Ints) -> "Credits":
        return replace(self, owners=owners if self.owners is None else np.append(owners, -1)[self.owners])

    def shares(self, index: Index, run: Run) -> Shares:
        if self._is_null:
            return Shares(np.zeros(len(self)), 0.0)
        values, noise = self._added_up(self._crediting(self._weighing(index)), run)
        return Shares(values[0], float(noise[0]))

    def curves(self, nodes: Floats, run: Run) -> Curves:
        """As `Form.curves`, but a node may also be 0 or 1."""
        if self._is_null:
            return Curves(np.zeros((len(self), len(nodes))), np.zeros(len(nodes)))
        values, noise = self._added_up(self._crediting(Weighing.at(nodes, self.places, self._depth)), run)
        return Curves(values.T, noise)

    def curve(self, agent: int, nodes: Floats, run: Run) -> Floats:
        """One agent's row of `curves`, in memory that does not grow with the agents times the nodes."""
        sums = np.zeros((2, len(nodes)))
        if not self._is_null:
            crediting = self._crediting(Weighing.at(nodes, self.places, self._depth))
            task = partial(_add_up_one, crediting, agent)
            sums = sum(self.queries.stream(self._doing, task, sums.size, run, crediting.entry_bytes), sums)
        return np.where(np.abs(sums[0]) <= sums[1], 0.0, float(self.factor) * sums[0])

    def owen(self, unions: Ints, index: Index, run: Run) -> Shares:
        """The Owen values of a game that is not among owners. `unions` has labels from 0 with no gap.

        A row with c − 1 fellow members before it, and x present rows of other unions, counts if fewer than k − x of
        those fellows are present.
        """
        if self._is_null:
            return Shares(np.zeros(len(self)), 0.0)
        sizes, k, depth = np.bincount(unions), self.places, self.queries.depth
        most, rule = min(int(sizes.max()), depth), Weighing.of(index, k, min(len(sizes), depth), True)
        run.require(16 * most * k, "the chances within its unions")
        table = np.pad(np.column_stack([index.fewer_than(k - taken, most) for taken in range(k)]), ((1, 0), (0, 0)))
        weighing = rule._replace(errors=Weighing.of(index, k, max(most, min(len(sizes), depth)), False).errors)
        crediting = ByOwner(len(self), weighing, unions, k, table)
        values, noise = self._added_up(crediting, run)
        return Shares(values[0], float(noise[0]))

    def pairs(self, index: Index, run: Run) -> Shares:
        """The symmetric matrix of interactions, with 0 on its diagonal."""
        from .pairs import added_pairs, pair_task

        if self._is_null:
            return Shares(np.zeros((len(self), len(self))), 0.0)
        crediting = self._crediting(self._weighing(index))
        task = pair_task(crediting, index, self.places)
        parts = self.queries.stream(self._doing, task, len(self) ** 2, run, crediting.entry_bytes, self._depth)
        values, noise = added_pairs(parts, len(self))
        return Shares(float(self.factor) * values + 0.0, abs(float(self.factor)) * noise)

    def earnings(self, agents: Ints, most: int, index: Index, run: Run) -> list[list[tuple[Hashable, float]]]:
        """For each of these agents, the `most` queries that add most to its share, and the `most` that take most.

        Each comes with its part of the share, and they fall by that.
        """
        found: list[list[tuple[Hashable, float]]] = [[] for _ in agents]
        if not self._is_null and self.factor:
            crediting = self._crediting(self._weighing(index))
            places, queries, amounts = largest_earnings(self.queries, crediting, agents, most, run)
            amounts = float(self.factor) * amounts
            for at in np.lexsort((queries, -amounts)).tolist():
                found[places[at]].append((self.queries.names[queries[at]], float(amounts[at])))
        return found

    @property
    def _is_null(self) -> bool:
        return not (self.places and len(self))

    @property
    def _depth(self) -> int:
        """The most agents that one query has."""
        return min(self.queries.depth, len(self))

    @property
    def _doing(self) -> str:
        return f"crediting the {self.queries.nouns[1]}"

    def _weighing(self, index: Index) -> Weighing:
        return Weighing.of(index, self.places, self._depth, self.owners is not None)

    def _crediting(self, weighing: Weighing) -> Crediting:
        if self.owners is None:
            return ByRow(len(self), weighing, self.queries.is_compiled)
        return ByOwner(len(self), weighing, self.owners, self.places)

    def _added_up(self, crediting: Crediting, run: Run) -> tuple[Floats, Floats]:
        """The shares, in a row for each column of the weighing, and the noise of each row."""
        total: Exact = 0
        shape = 2, len(crediting.weighing.chances), len(self) + 1
        run.require(16 * math.prod(shape), "its shares")
        sums, task = np.zeros(shape), partial(_add_up, self.queries, crediting, self.k)
        for part, gain in self.queries.stream(self._doing, task, sums.size, run, crediting.entry_bytes, shape[1]):
            sums += part
            total += gain
        self.queries.totals[self.k] = total
        values, noise = sums[:, :, :-1]
        values = np.where(np.abs(values) <= noise, 0.0, float(self.factor) * values)
        return values, abs(float(self.factor)) * noise.max(axis=1)


def _add_up(queries: Queries, crediting: Crediting, k: int, blocks: Iterator[Block], run: Run) -> tuple[Floats, Exact]:
    """The agents' amounts and their noise, each with a row for each column of the weighing, and the gain of all."""
    total: Exact = 0
    sums = np.zeros((2, len(crediting.weighing.chances), crediting.count + 1))
    further = np.zeros(sums.shape[1])
    for block in blocks:
        total += queries.first_gain(block, k)
        further += crediting.add_to(sums, block, run)
    sums[1] += further[:, None]
    return sums, total


def _add_up_one(crediting: Crediting, agent: int, blocks: Iterator[Block], run: Run) -> Floats:
    """One agent's amount in each column of the weighing, above their noise."""
    sums = np.zeros((2, len(crediting.weighing.chances)))
    for block in blocks:
        for column, credit in enumerate(crediting.credits(block, run)):
            for own, part in zip(sums, (credit.amounts, credit.noise), strict=True):
                own[column] += part[credit.agents[:, : part.shape[1]] == agent].sum()
    return sums
