"""The contract for queries: they are ranked block by block, so that memory does not grow with their number."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import cached_property, partial
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..arrays import Exact, Flags, Floats, Ints
from ..runtime.executors import Bulky
from ..runtime.run import Run
from ..sampling.contract import Ranges

_Output = TypeVar("_Output")

BLOCK_ENTRIES = 2**17
"""A block has about this many entries, so that its arrays stay in the processor's cache. One query may have more."""

_TASK_ENTRIES, _ENTRIES_PER_OUTPUT = 2**19, 12
"""A task ranks at least so many entries, and so many for each number that it returns, which repays handing it out."""

_ENTRY_BYTES = 64
"""An entry's place in the few arrays that are alive while its block is ranked and credited."""

_MOST_KEPT = 2**22
"""Up to so many entries stay ranked between the calls that value coalitions."""


class Block(NamedTuple):
    """Some queries, with a row each that lists its candidates from first to last.

    A short row is filled up with the value 0, and with an agent whose position is the number of agents.
    """

    queries: Ints
    agents: Ints
    values: NDArray[Any]
    """What the query gains from each candidate, with the query's weight included. The type is signed."""
    places: Ints | None = None
    """Where the entries stand in the data that they come from, if their exact values need that."""


Task = Callable[[Iterator[Block], Run], _Output]


class Queries(Bulky, ABC):
    """The queries of a game. They do not depend on k."""

    agents: int
    names: Sequence[Hashable]
    nouns = "query", "queries"
    """What users call one of them, and several."""
    depth: int
    """The most candidates that a query has."""
    entries: int
    """The candidates of all queries together."""
    blocks: int
    block_entries: int
    """The most entries in one block."""
    is_compiled = False
    """Whether ranking them loads Numba anyway. Otherwise NumPy finishes sooner than kernels would load."""

    @abstractmethod
    def ranked(self, numbers: range) -> Iterator[Block]:
        """The blocks with these numbers. A block may reuse the `agents` of the one before it."""

    @abstractmethod
    def exact(self, block: Block, row: int) -> list[Exact]:
        """One query's values exactly, without the filling."""

    def gaining(self, block: Block) -> Ints:
        """The rows of the queries that may have a value other than 0."""
        return np.flatnonzero(block.values.any(axis=1))

    @abstractmethod
    def gain(self, block: Block, taken: Flags, exactly: bool) -> Exact:
        """The sum of the values that are flagged in the first columns. Unless `exactly`, it may be a float's."""

    @abstractmethod
    def marginal_range(self, k: int) -> Ranges:
        """Bounds on what each agent adds, found without ranking."""

    @abstractmethod
    def largest_gain(self, k: int) -> float:
        """A bound on the sum of the sizes of the values that any coalition takes."""

    @cached_property
    def totals(self) -> dict[int, Exact]:
        """What all agents together gain, for each k at which a pass over the blocks has found that on its way."""
        return {}

    def first_gain(self, block: Block, k: int) -> Exact:
        """What all agents together gain from a block."""
        return self.gain(block, block.agents[:, :k] < self.agents, False)

    def stream(
        self, doing: str, task: Task[_Output], outputs: int, run: Run, entry_bytes: float = 0, passes: int = 1
    ) -> Iterator[_Output]:
        """Apply `task` to spans of blocks on the run's threads or executor, and yield its results in order.

        The task returns about `outputs` numbers, takes `entry_bytes` more than usual for each entry of a block, and
        does the work of so many `passes` over it. The spans do not depend on the workers, so neither does the rounding
        of a sum over them.
        """
        wanted = max(_TASK_ENTRIES, _ENTRIES_PER_OUTPUT * outputs) // max(passes, 1)
        step = max(1, wanted * self.blocks // max(self.entries, 1))
        spans = [range(first, min(first + step, self.blocks)) for first in range(0, self.blocks, step)]
        size = (_ENTRY_BYTES + entry_bytes) * self.block_entries + 3 * 8 * outputs
        workers = min(run.workers_for(size, f"a block of its {self.nouns[1]}"), len(spans))
        for done, output in enumerate(run.distribute(partial(_on_span, self, task), spans, workers), 1):
            run.report(doing, done / len(spans))
            yield output

    def each_block(self, run: Run) -> Iterator[Block]:
        """All blocks, on this thread. Those of a small game are ranked only once."""
        if self.entries > _MOST_KEPT or not run.fits(_ENTRY_BYTES * self.entries):
            return _checked(self.ranked(range(self.blocks)), run)
        if not self._kept:
            blocks = _checked(self.ranked(range(self.blocks)), run)
            self._kept[:] = [block._replace(agents=block.agents.copy()) for block in blocks]
        return _checked(iter(self._kept), run)

    @cached_property
    def _kept(self) -> list[Block]:
        return []

    def __getstate__(self) -> dict[str, Any]:
        return {key: each for key, each in vars(self).items() if key != "_kept"}


def sizes_of(values: NDArray[Any]) -> Floats:
    """The largest size of a value in each row."""
    return np.asarray(np.maximum(values.max(axis=1, initial=0), -values.min(axis=1, initial=0)), dtype=float)


def _on_span(queries: Queries, task: Task[_Output], span: range, run: Run) -> _Output:
    return task(_checked(queries.ranked(span), run), run)


def _checked(blocks: Iterator[Block], run: Run) -> Iterator[Block]:
    for block in blocks:
        run.check()
        yield block
