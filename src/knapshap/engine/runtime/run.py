"""One computation's threads and progress."""

import math
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import cached_property, partial
from numbers import Integral
from threading import Event
from typing import Any, Self, TypeVar

import numpy as np

from ...errors import InputError, TimeUpError
from .cgroups import cpu_quota
from .executors import Remote
from .limits import Limits

_Item = TypeVar("_Item")
_Output = TypeVar("_Output")

Progress = Callable[[str, float], None]
"""Receives what is being done and the finished fraction of it."""


class Run(Limits):
    """A context in which tasks run, within the limits, on threads or on an executor."""

    def __init__(
        self,
        *,
        time_limit: float | None = None,
        memory_limit: float | str | None = None,
        workers: int | None = None,
        progress: Progress | None = None,
        executor: Any = None,
    ) -> None:
        super().__init__(time_limit, memory_limit)
        if workers is not None and not (isinstance(workers, Integral) and workers >= 1):
            raise InputError(f"workers must be a whole number from 1, not {workers!r}")
        self._workers = workers
        self._progress = progress
        self._remote = None if executor is None else _remote(executor, self.seconds_left)
        self._pool: ThreadPoolExecutor | None = None

    @cached_property
    def workers(self) -> int:
        """The number of threads. A user may ask for up to four a core, for a v(S) that waits on input or output."""
        return min(int(self._workers), 4 * _cores()) if self._workers else _cores()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.halted[0] = 1
        if self._pool:
            self._pool.shutdown(cancel_futures=True)
        if self._remote:
            self._remote.close()

    def report(self, doing: str, fraction: float) -> None:
        """Tell the user's progress function what is being done, and what fraction of it is finished."""
        if self._progress:
            self._progress(doing, fraction)

    def workers_for(self, size_each: float, what: str) -> int:
        """How many tasks of this many bytes may run at once."""
        self.require(size_each, what)
        return next(count for count in range(self.workers, 0, -1) if self.fits(count * size_each))

    def interruptibly(self, task: Callable[[], _Output]) -> _Output:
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

    def pipeline(
        self, start: Callable[[_Item], _Output], finish: Callable[[_Output], None], items: Sequence[_Item]
    ) -> None:
        """Start the items on all threads, and finish them one by one in their order, each where it was started.

        A task takes the next item only when it starts to run, so it never waits for the turn of a cancelled task.
        """
        turns = [Event() for _ in range(len(items) + 1)]
        turns[0].set()
        numbers = iter(range(len(items)))

        def task(_: object) -> None:
            number = next(numbers)
            try:
                output = start(items[number])
                turns[number].wait()
                finish(output)
            finally:
                turns[number].wait()
                turns[number + 1].set()

        deque(self.map(task, items, min(self.workers, len(items))), maxlen=0)

    def distribute(
        self, task: Callable[[_Item, "Run"], _Output], items: Iterable[_Item], workers: int, watched: bool = False
    ) -> Iterator[_Output]:
        """As `map`, but on the user's executor if there is one. The task must be fit to pickle, and gets a run."""
        if self._remote is None:
            yield from self.map(lambda item: task(item, self), items, workers, watched)
            return
        submit = self._remote.submitter(partial(_run_afresh, task, self._given["memory_limit"]))
        # Each thread has two tasks waiting behind the one that it runs, which hides the scheduler's latency.
        yield from self._in_order(submit, items, 3 * (self._remote.threads or self.workers), self._remote)

    def gather(
        self,
        doing: str,
        task: Callable[[_Item, "Run"], _Output],
        items: Sequence[_Item],
        workers: int,
        watched: bool = False,
    ) -> list[_Output]:
        """All results of `distribute`. Progress is reported as each one arrives."""
        outputs = []
        for output in self.distribute(task, items, min(workers, len(items)), watched):
            outputs.append(output)
            self.report(doing, len(outputs) / len(items))
        return outputs

    def _in_order(
        self,
        submit: Callable[[_Item], Future[_Output]],
        items: Iterable[_Item],
        most: int,
        remote: Remote | None = None,
    ) -> Iterator[_Output]:
        """The results in the items' order, with at most `most` tasks submitted and not yet taken."""
        pending: deque[Future[_Output]] = deque()
        try:
            for item in items:
                self._check_with(remote)
                pending.append(submit(item))
                if len(pending) >= most:
                    yield self._take_first(pending, remote)
            while pending:
                yield self._take_first(pending, remote)
        finally:
            for future in pending:
                future.cancel()

    def _take_first(self, pending: deque[Future[_Output]], remote: Remote | None) -> _Output:
        """Wait for the oldest task, and look at the limits ten times a second meanwhile."""
        try:
            while not pending[0].done() and not wait([pending[0]], timeout=0.1).done:
                self._check_with(remote)
        except TimeUpError:
            # This stops the searches under way. Only one attempt's time may be up, so later ones get a fresh flag.
            self.halted[0], self.halted = 1, np.zeros(1, dtype=np.int64)
            raise
        future = pending.popleft()
        if remote and self.seconds_left() < 0:
            remote.check(time_is_up=True)  # The workers' compile time must be off the clock before the caller looks.
        return remote.result(future) if remote else future.result()

    def _check_with(self, remote: Remote | None) -> None:
        if remote:
            remote.check(time_is_up=self.seconds_left() < 0)
        self.check()


def _remote(executor: Any, seconds_left: Callable[[], float]) -> Remote:
    if not hasattr(executor, "get_executor"):
        return Remote(executor)
    from .dask_client import DaskRemote

    return DaskRemote(executor, seconds_left)


def _run_afresh(task: Callable[[_Item, Run], _Output], memory_limit: float | None, item: _Item) -> _Output:
    with Run(memory_limit=memory_limit, workers=1) as run:
        return task(item, run)


def _cores() -> int:
    """The cores that this process may run on, or fewer if a CPU quota allows it less time than they have."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return math.ceil(min(cores, cpu_quota()))
