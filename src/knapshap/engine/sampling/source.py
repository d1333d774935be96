"""What the estimator asks of a stream of samples."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from ..arrays import Floats, Ints
from ..runtime.run import Run
from .contract import Oracle, Precision
from .proof import Outlook, Stage

ROUND_WORK = 2e7
"""A round takes about 20 ms, which is long beside handing it to a worker and too short for a user to notice."""

ROUNDS = 8
"""A stage has about this many rounds at least, so that all cores have work and little is lost on Ctrl-C."""

BATCH_BYTES = 2**19
"""A batch's matrix of flags is this large, so that it stays in the cache while it is drawn, solved and added up."""

UNSEEN = 4.4
"""An event that is expected this many times in the samples is missed by all of them with a chance of only 1.25%."""


class Summary(NamedTuple):
    """A stream's estimate. The arrays have an entry for each of its quantities, and then one for their mean."""

    values: Floats
    noise: Floats
    """The standard errors."""
    bias: Floats
    bias_noise: Floats
    """The most that stopping short can have moved the values, which is itself an estimate, and its standard error."""
    seen: Floats
    """How far one more sample, as extreme as any seen, could move the values."""
    unseen: Floats
    """What an event that is too rare to have been seen can add, if the game bounds what its agents add."""
    possible: Floats
    """If it does not: how far one more sample could move the values, for each unit of its residual."""


class Aim(NamedTuple):
    """What the next samples are planned for."""

    precision: Precision
    quantile: float
    error: float = 0.0
    """The final error to expect, or 0 if that is not known yet."""
    guess: float = 0.0
    """The residual to reckon with where none as large has been seen, if the game has no bounds."""
    log_odds: float = 0.0
    """That of the proof, or 0 if none is sought."""
    work: float = math.inf
    """The work that this stream is forecast to need in all."""


class Source(ABC):
    """Draws samples of one oracle on request. The same requests give the same samples, on any workers."""

    labels: Ints
    """The class of each quantity. Those of one class get one estimate."""

    def __init__(self, oracle: Oracle, seed: list[int], run: Run) -> None:
        self.oracle, self._seed, self._run = oracle, seed, run
        self.count, self.solves, self.work, self._rounds = 0, 0, 0.0, 0

    @property
    def finished(self) -> bool:
        """Whether nothing is left to chance."""
        return False

    @property
    def can_refine(self) -> bool:
        """Whether a plan with more effort for each solve would narrow the errors of what has been solved."""
        return False

    @property
    @abstractmethod
    def ready(self) -> bool:
        """Whether there are enough samples for a `summary`."""

    @property
    def freedom(self) -> int:
        """The degrees of freedom behind each standard error."""
        return self.count

    @property
    @abstractmethod
    def next_counts(self) -> tuple[int, int]:
        """The fewest and the most samples that the next stage may have."""

    @abstractmethod
    def plan(self, count: int, aim: Aim) -> None:
        """Prepare a stage of about so many samples."""

    @abstractmethod
    def outlook(self, count: int) -> Outlook:
        """That of a stage of so many samples under the present plan. The oracle must have `marginals`."""

    @abstractmethod
    def draw(self, count: int) -> Iterator[None]:
        """Draw the stage that was planned. It yields after each round."""

    @abstractmethod
    def stage(self) -> Stage:
        """What the last stage gave, if it was drawn whole and planned for a proof."""

    @abstractmethod
    def summary(self) -> Summary:
        """The estimate so far."""

    def _distribute(self, task: Callable[[Any, Run], Any], items: Iterable[Any]) -> Iterator[Any]:
        oracle, run = self.oracle, self._run
        workers = run.workers_for(oracle.memory, "sampling it") if oracle.threaded else 1
        return run.distribute(task, items, workers, watched=oracle.threaded)
