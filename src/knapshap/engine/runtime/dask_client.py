"""Sends tasks to a Dask cluster, and watches its workers: which code they run, and whether any are left."""

import asyncio
import io
import math
import os
import pickle
import socket
import time
import warnings
from collections.abc import Callable
from concurrent.futures import Future, InvalidStateError
from contextlib import suppress
from functools import lru_cache
from threading import Event, Thread
from typing import Any

from ...errors import ExecutorLostError, InputError, KnapshapError, LimitError
from ...support.sources import source_digest
from .clock import CLOCK
from .executors import OTHER_CODE, Bulky, Remote, lost, pack, reporting_loss

_POLL_SECONDS = 1.0
"""Dask's workers send heartbeats about this often, so asking the scheduler at this rate adds little to its load."""
_GRACE_SECONDS = 10.0
"""A cluster may be without workers for this long, which gives Dask the time to restart a worker's process."""
_ANSWER_SECONDS = 2.0
"""Once time is up, the workers get this long to say how much of it went on compiling."""
_SILENCE_SECONDS = 30.0
"""The scheduler may be silent for this long, and so may a worker at the start. It is Dask's own time to connect."""
_STALL_SECONDS = 360.0
"""A worker at work may be silent for this long. By default Dask drops it after 300 seconds, and moves its tasks."""


class DaskRemote(Remote):
    """A Dask client. Only a thread of its own waits for the cluster's answers, so silence never holds up the caller."""

    def __init__(self, client: Any, seconds_left: Callable[[], float]) -> None:
        super().__init__(client)
        self._client, self._seconds_left = client, seconds_left
        self._watcher = Thread(target=self._watch, name="knapshap cluster", daemon=True)
        self._wake, self._polled, self._closed = Event(), Event(), Event()
        self._failure: KnapshapError | None = None
        self._asking_workers, self._heard_at = False, math.inf
        self._compiled: dict[str, float] = {}
        self._compiled_at = time.monotonic()
        self._sent: dict[Bulky, Any] = {}
        """The future of each piece of bulky data that the cluster has."""

    def submitter(self, task: Callable[[Any], Any]) -> Callable[[Any], Future[Any]]:
        """A function that starts `task` on one item.

        The cluster gets the task once, as the result of a task of its own. The scheduler can then make it again if the
        workers that held it are lost, which it cannot do for scattered data. It travels as bytes, which a worker
        unpickles only once it has shown that it runs the same code.
        """
        if self._watcher.ident is None:
            self._watcher.start()
            seconds = min(_SILENCE_SECONDS, max(0, self._seconds_left()) + _ANSWER_SECONDS)
            with CLOCK:  # A worker imports knapshap on the first poll, which is no part of the work.
                if not self._polled.wait(seconds):
                    self._failure = LimitError(self._silence(seconds))  # There is no estimate so far to fall back on.
        self.check(False)
        bulky: list[Bulky] = []
        packed, guarded = pack(task, bulky), _guard(source_digest())
        with reporting_loss(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            shared = self._client.submit(bytes, packed, pure=False)
            for data in bulky:
                if data not in self._sent:
                    self._sent[data] = self._client.submit(bytes, pack(data), pure=False)
        sent = [self._sent[data] for data in bulky]

        def submit(item: Any) -> Future[Any]:
            with reporting_loss():
                theirs = self._client.submit(guarded, "run_task", shared, pack(item), *sent, pure=False)
                ours = Future[Any]()
                self._client.loop.add_callback(_relay, theirs, ours)
            ours.add_done_callback(lambda _: theirs.release() if ours.cancelled() else None)
            return ours

        return submit

    def result(self, future: Future[Any]) -> Any:
        try:
            fault, output = super().result(future)
        except Exception:
            self.check(False)  # A closing client fails its futures with errors of any kind.
            raise
        self._heard_at = time.monotonic()
        if fault:
            raise InputError(f"a Dask worker {fault}")
        return output

    def check(self, time_is_up: bool) -> None:
        if self._client.status != "running":
            raise ExecutorLostError("the Dask cluster is closed, or its scheduler cannot be reached")
        if time_is_up and self._polled.is_set():  # A poll that is overdue is not waited for a second time.
            self._polled.clear()
            self._wake.set()
            self._polled.wait(_ANSWER_SECONDS)
        seconds = _STALL_SECONDS if self._asking_workers else _SILENCE_SECONDS
        if time.monotonic() > self._heard_at + seconds:
            self._failure = self._failure or ExecutorLostError(self._silence(seconds))
        if self._failure:
            raise self._failure

    def close(self) -> None:
        self._sent.clear()
        self._closed.set()
        self._wake.set()

    def _silence(self, seconds: float) -> str:
        who = "a Dask worker" if self._asking_workers else "the Dask scheduler"
        return f"{who} has not answered for {seconds:.0f} s; restart it"

    def _watch(self) -> None:
        """Poll the cluster until the computation ends or the cluster is lost."""
        last_seen, ever_seen = time.monotonic(), False
        while not self._failure and not self._closed.is_set():
            try:
                self.threads = sum(self._client.nthreads().values())
                if self.threads:
                    last_seen, ever_seen = time.monotonic(), True
                    self._asking_workers = True
                    self._ask_workers()
                elif time.monotonic() > last_seen + (_GRACE_SECONDS if ever_seen else self._first_wait()):
                    self._failure = ExecutorLostError("the Dask cluster has no workers left")
            except Exception as error:
                self._failure = error if isinstance(error, InputError) else lost(error)
            self._heard_at, self._asking_workers = time.monotonic(), False
            self._polled.set()
            self._wake.wait(_POLL_SECONDS)
            self._wake.clear()

    def _first_wait(self) -> float:
        """A cluster that has asked for workers, or adapts to its load, may take any time to get its first."""
        cluster = self._client.cluster
        return math.inf if getattr(cluster, "plan", None) or getattr(cluster, "_adaptive", None) else _GRACE_SECONDS

    def _ask_workers(self) -> None:
        """Refuse workers with other code, and take off the clock the longest that any has compiled since last asked."""
        answers = self._client.run(_guard(source_digest()), "compile_seconds", _process(), on_error="ignore")
        for worker, (fault, _) in answers.items():
            if fault:
                raise InputError(f"the Dask worker {worker} {fault}")
        before, self._compiled = self._compiled, {worker: seconds for worker, (_, seconds) in answers.items()}
        since, self._compiled_at = self._compiled_at, time.monotonic()
        longest = max((seconds - before.get(worker, seconds) for worker, seconds in self._compiled.items()), default=0)
        CLOCK.skip(max(0, min(longest, self._compiled_at - since)))


async def _relay(theirs: Any, ours: Future[Any]) -> None:
    """Pass a Dask future's outcome on to a standard one. Dask's own adapter never answers if fetching it fails."""
    with suppress(InvalidStateError):  # The standard future may have been cancelled.
        try:
            result = await theirs
        except asyncio.CancelledError as error:
            ours.set_exception(lost(error))
        except Exception as error:
            ours.set_exception(error)
        else:
            ours.set_result(result)


def _guard(digest: str | None) -> Callable[..., tuple[str, Any]]:
    """A function for workers, which calls the named function of this module if the worker has the same sources.

    It returns a fault, which is empty if there is none, and the result. Being local, it is pickled by value, and it
    refers to no object of knapshap. So it also runs on a worker that has another knapshap, or none.
    """
    module, other_code = __name__, OTHER_CODE

    def knapshap_task(function: str, *arguments: Any) -> tuple[str, Any]:
        from importlib import import_module
        from importlib.util import find_spec

        if find_spec("knapshap") is None:
            return "has no knapshap; install the same knapshap on every worker", None
        try:
            if import_module("knapshap.support.sources").source_digest() != digest:
                return other_code, None
            call = getattr(import_module(module), function)
        except ImportError as error:
            is_ours = (error.name or "").startswith("knapshap")
            return other_code if is_ours else f"cannot import knapshap: {error}", None
        return "", call(*arguments)

    return knapshap_task


def run_task(packed: bytes, item: bytes, *bulky: bytes) -> Any:
    """Run the task on one item. Workers call this through the guard."""
    return _unpacked(packed, bulky)(pickle.loads(item))


def compile_seconds(client_process: tuple[str, int]) -> float:
    """How long this worker's clock has stood still. A worker in the client's process has paused its clock already."""
    return 0.0 if client_process == _process() else CLOCK.stood_still()


@lru_cache(maxsize=1)
def _unpacked_data(bulky: tuple[bytes, ...]) -> list[Any]:
    return [pickle.loads(packed) for packed in bulky]


@lru_cache(maxsize=1)
def _unpacked(packed: bytes, bulky: tuple[bytes, ...]) -> Any:
    class Unpacker(pickle.Unpickler):
        def persistent_load(self, position: int) -> Any:
            return _unpacked_data(bulky)[position]

    try:
        return Unpacker(io.BytesIO(packed)).load()
    except ImportError as error:
        raise InputError(f"a Dask worker lacks a module that the game needs: {error}") from None


def _process() -> tuple[str, int]:
    return socket.gethostname(), os.getpid()
