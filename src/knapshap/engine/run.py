"""One computation's limits, threads and progress."""

import math
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import partial
from numbers import Integral, Real
from typing import Any, Self, TypeVar

import numpy as np

from ..errors import InputError, LimitError, TimeUpError, TooBigError
from .clock import CLOCK
from .memory import default_limit, format_size, parse_size
from .remote import Remote, is_breakdown

_Item = TypeVar("_Item")
_Output = TypeVar("_Output")

Progress = Callable[[str, float], None]
"""Receives what is being done and the finished fraction of it."""

SECOND = 1e9
"""Work is counted, never timed, so that decisions repeat. One unit is about a nanosecond of one core."""

_ALWAYS_AVAILABLE = 32 * 10**6


class Run:
    """What a computation may use. Long loops call `check`, `spend` or `map` between short kernel calls."""

    def __init__(
        self,
        *,
        time_limit: float | None = None,
        memory_limit: float | str | None = None,
        workers: int | None = None,
        progress: Progress | None = None,
        executor: Any = None,
    ) -> None:
        if time_limit is not None and not (isinstance(time_limit, Real) and time_limit > 0):
            raise InputError(f"the time limit must be a positive number of seconds, not {time_limit!r}")
        if workers is not None and not (isinstance(workers, Integral) and workers >= 1):
            raise InputError(f"workers must be a whole number from 1, not {workers!r}")
        self.time_limit = time_limit
        self.workers = min(int(workers), 4 * _cores()) if workers else _cores()
        self.allowance = math.inf
        """The work left to the method being tried."""
        self._deadline = CLOCK.now() + (time_limit or math.inf)
        self._memory_limit = None if memory_limit is None else parse_size(memory_limit)
        self._given = {"time_limit": time_limit and float(time_limit), "memory_limit": self._memory_limit}
        self._held = 0.0
        self._progress = progress
        self._remote = None if executor is None else Remote(executor)
        self._pool: ThreadPoolExecutor | None = None
        self.halted = np.zeros(1, dtype=np.int64)
        """Set when the run is over. Long searches poll it."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.halted[0] = 1
        if self._pool:
            self._pool.shutdown(cancel_futures=True)

    def settings(self) -> dict[str, Any]:
        """The limits that the user set."""
        return {key: limit for key, limit in self._given.items() if limit is not None}

    def report(self, doing: str, fraction: float) -> None:
        if self._progress:
            self._progress(doing, fraction)

    def seconds_left(self) -> float:
        return self._deadline - CLOCK.now()

    def check(self) -> None:
        """Raise when time is up. This also ends a worker's task once the run is over."""
        if self.halted[0] or (self._deadline < math.inf and self.seconds_left() < 0):
            raise TimeUpError(f"no answer within the time limit of {self.time_limit or 0:g} s")

    def expect(self, work: float) -> None:
        """Give up on the current method now if it is going to need more work than it is allowed."""
        if work > self.allowance:
            raise TooBigError("it would take too long")

    def spend(self, work: float) -> None:
        self.expect(work)
        self.allowance -= work
        self.check()

    @contextmanager
    def attempt(self, allowance: float) -> Iterator[None]:
        """Try one method with a bounded amount of work. What it held is free again afterwards."""
        outer, self.allowance = self.allowance, allowance
        try:
            with self.releasing():
                yield
        except MemoryError:
            raise TooBigError("the system refused the memory it needs") from None
        finally:
            self.allowance = outer

    @contextmanager
    def releasing(self) -> Iterator[None]:
        """What is held inside is free again afterwards."""
        held = self._held
        try:
            yield
        finally:
            self._held = held

    @contextmanager
    def portion(self, part: float, seconds: float = math.inf) -> Iterator[None]:
        """Allow only this part of the time that is left, and at most so many seconds."""
        deadline, self._deadline = self._deadline, CLOCK.now() + min(part * self.seconds_left(), seconds)
        try:
            yield
        finally:
            self._deadline = deadline

    @property
    def memory_limit(self) -> int:
        if self._memory_limit is None:
            self._memory_limit = default_limit()
        return self._memory_limit

    def fits(self, size: float) -> bool:
        """Whether this many bytes fit beside those that are held."""
        size += self._held
        return (self._memory_limit is None and size < _ALWAYS_AVAILABLE) or size <= self.memory_limit

    def require(self, size: float, what: str) -> None:
        if not self.fits(size):
            raise TooBigError(f"{what} would outgrow the memory limit of {format_size(self.memory_limit)}")

    def hold(self, size: float) -> None:
        """Count bytes that stay in use until the current attempt ends."""
        self._held += size

    def workers_for(self, size_each: float, what: str) -> int:
        """How many tasks of this many bytes may run at once."""
        self.require(size_each, what)
        return next(count for count in range(self.workers, 0, -1) if self.fits(count * size_each))

    def patiently(self, task: Callable[[], _Output]) -> _Output:
        """Run a search that cannot be cut into short calls, and that gives up once `halted[0]` is set.

        It runs on another thread, so that this one can notice Ctrl-C and the time limit.
        """
        [output] = self.map(lambda _: task(), [None], 1, watched=True)
        return output

    def map(
        self, task: Callable[[_Item], _Output], items: Iterable[_Item], workers: int, watched: bool = False
    ) -> Iterator[_Output]:
        """The task's results in the items' order, with at most `workers` tasks under way at a time."""
        if workers <= 1 and not watched:
            for item in items:
                self.check()
                yield task(item)
            return
        self._pool = self._pool or ThreadPoolExecutor(self.workers, thread_name_prefix="knapshap")
        # With all threads in use, one more task waits its turn, so that none idles while a result is taken.
        pool = self._pool
        yield from self._in_order(lambda item: pool.submit(task, item), items, workers + (workers >= self.workers))

    def distribute(
        self, task: Callable[[_Item, "Run"], _Output], items: Iterable[_Item], workers: int, watched: bool = False
    ) -> Iterator[_Output]:
        """As `map`, but on the user's executor if there is one. The task must be fit to pickle, and gets a run."""
        if self._remote is None:
            yield from self.map(lambda item: task(item, self), items, workers, watched)
            return
        try:
            submit = self._remote.submitter(partial(_run_afresh, task, self._given["memory_limit"]))
            yield from self._in_order(submit, items, 3 * (self._remote.threads() or self.workers))
        except Exception as error:
            if is_breakdown(error):
                raise LimitError(f"the executor broke down: {type(error).__name__}: {error}") from None
            raise

    def _in_order(
        self, submit: Callable[[_Item], Future[_Output]], items: Iterable[_Item], most: int
    ) -> Iterator[_Output]:
        pending: deque[Future[_Output]] = deque()
        try:
            for item in items:
                self.check()
                pending.append(submit(item))
                if len(pending) >= most:
                    yield self._wait(pending.popleft())
            while pending:
                yield self._wait(pending.popleft())
        finally:
            for future in pending:
                future.cancel()

    def _wait(self, future: Future[_Output]) -> _Output:
        try:
            while not future.done() and not wait([future], timeout=0.1).done:
                self.check()
        except TimeUpError:  # only a portion of the time may be up, so later searches get a flag of their own
            self.halted[0], self.halted = 1, np.zeros(1, dtype=np.int64)
            raise
        return future.result()


def _run_afresh(task: Callable[[_Item, Run], _Output], memory_limit: float | None, item: _Item) -> _Output:
    with Run(memory_limit=memory_limit, workers=1) as run:
        return task(item, run)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
