"""The interactions of all pairs in blocks of queries."""

from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np

from ..arrays import Floats, Ints
from ..compiler.kernels import kernel
from ..forms import Shares
from ..indices import Index
from ..ranking import shares_in_order
from ..runtime.run import Run
from .blocks import Block, Task, sizes_of
from .crediting import ByOwner, Crediting

Halves = tuple[Floats, Floats]
"""A matrix that gives the interactions once its transpose is added, and the noise of each of its rows.

Both have a last row for nobody.
"""


def pair_task(crediting: Crediting, index: Index, k: int) -> Task[Halves]:
    """The function that adds up the interactions of some blocks."""
    if isinstance(crediting, ByOwner):
        return partial(_among_owners, crediting)
    # Two of the first j agents stand in for each other if exactly k − 1 of the other j − 2 are present.
    others = np.arange(len(crediting.weighing.chances[0]) + 1) - 1
    chances = -np.exp(index.log_count_chances(k - 1, np.maximum(others - (k - 1), 0))) * (others >= k - 1)
    return partial(_among_rows, crediting.count, chances, float(index.chance_error(len(chances))))


def added_pairs(parts: Iterable[Halves], count: int) -> Shares:
    halves, noise = np.zeros((count + 1, count + 1)), np.zeros(count + 1)
    for part, part_noise in parts:
        halves += part
        noise += part_noise
    values = halves[:-1, :-1] + halves[:-1, :-1].T
    np.fill_diagonal(values, 0)
    return Shares(values, 2 * float(noise[:-1].max()))


def _among_rows(count: int, chances: Floats, error: float, blocks: Iterator[Block], run: Run) -> Halves:
    """A pair's interaction in a query depends only on the place of its later agent."""
    halves, noise = np.zeros((count + 1, count + 1)), np.zeros(count + 1)
    for block in blocks:
        amounts = shares_in_order(block.values, chances)
        _add_to_earlier(block.agents, amounts, halves)
        largest = np.maximum.accumulate(-chances[amounts.shape[1] - 1 :: -1])[::-1]
        errors = error * np.outer(sizes_of(block.values), largest)
        np.add.at(noise, block.agents[:, : amounts.shape[1]].ravel(), errors.ravel())
    return halves, noise


@kernel
def _add_to_earlier(agents: Ints, amounts: Floats, halves: Floats) -> None:
    """Add each entry's amount to its agent's row of `halves`, in the columns of the agents before it in its query."""
    for query in range(len(amounts)):
        for later in range(amounts.shape[1]):
            for earlier in range(later):
                halves[agents[query, later], agents[query, earlier]] += amounts[query, later]


def _among_owners(crediting: ByOwner, blocks: Iterator[Block], run: Run) -> Halves:
    """An owner's interactions are the others' shares with it, less their shares without it."""
    count = crediting.count
    halves, noise = np.zeros((count + 1, count + 1)), np.zeros(count + 1)
    for block in blocks:
        rows = crediting.rows_of(block)
        for number in range(1, int(rows.seen.max())):
            firsts = np.where((rows.seen == number) & (rows.counts == 1) & (rows.owners >= 0), rows.owners, count)
            firsts = firsts.min(axis=1)
            credit = next(crediting.credits_beside(block, rows, firsts, run))
            later = np.where(rows.seen > number, credit.agents, count)
            np.add.at(halves.ravel(), (firsts[:, None] * (count + 1) + later).ravel(), credit.amounts.ravel())
            np.add.at(noise, firsts, np.where(later < count, credit.noise, 0).max(axis=1))
    return halves, noise
