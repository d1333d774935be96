"""Sends tasks to an executor of `concurrent.futures`, and makes sure that its workers run this very code."""

import io
import pickle
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Future
from contextlib import contextmanager
from importlib import import_module
from importlib.util import find_spec
from typing import Any, Protocol

from ...errors import ExecutorLostError, InputError, KnapshapError
from ...support.sources import source_digest

OTHER_CODE = "runs other knapshap code than this process; install the same knapshap on every worker, and restart them"


class Executor(Protocol):
    """A Dask client or a `concurrent.futures` executor."""

    def submit(self, task: Callable[..., Any], /, *arguments: Any) -> Any:
        """Start the task, and return its future."""


class Bulky:
    """Marks immutable data that many tasks refer to. A Dask cluster gets it once in a computation."""


class Remote:
    """One computation's use of an executor. Every failure of the executor itself becomes `ExecutorLostError`."""

    def __init__(self, executor: Any) -> None:
        if not callable(getattr(executor, "submit", None)):
            raise InputError(f"the executor must be a Dask client or a concurrent.futures executor, not {executor!r}")
        self._executor = executor
        self.threads = 0
        """How many tasks the executor can run at once, or 0 if it has not said so."""

    def submitter(self, task: Callable[[Any], Any]) -> Callable[[Any], Future[Any]]:
        """A function that starts `task` on one item."""
        packed, digest = pack(task), source_digest()

        def submit(item: Any) -> Future[Any]:
            with reporting_loss():
                future: Future[Any] = self._executor.submit(_call, digest, packed, item)
            return future

        return submit

    def result(self, future: Future[Any]) -> Any:
        """The result of a finished task. An error that the task itself raised is passed on as it is."""
        try:
            return future.result()
        except Exception as error:
            if isinstance(error, BrokenExecutor | CancelledError) or type(error).__module__.startswith("distributed"):
                raise lost(error) from None
            raise

    def check(self, time_is_up: bool) -> None:
        """Raise if the tasks under way can never finish. This is called often while they run."""

    def close(self) -> None:
        """End the computation's use of the executor, which itself stays open."""


def pack(task: Any, apart: list[Bulky] | None = None) -> bytes:
    """The task as bytes. Cloudpickle, if it is installed, can also pack lambdas and local functions.

    With `apart`, bulky data is added to that list, and only its position there is packed.
    """

    def position(part: Any) -> int | None:
        if apart is None or not isinstance(part, Bulky):
            return None
        apart.append(part)
        return len(apart) - 1

    base, file = import_module("cloudpickle" if find_spec("cloudpickle") else "pickle").Pickler, io.BytesIO()
    try:
        packer = base if apart is None else type("Packer", (base,), {"persistent_id": staticmethod(position)})
        packer(file).dump(task)
        return file.getvalue()
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise InputError(f"the game cannot be sent to the executor, since it cannot be pickled: {error}") from None


@contextmanager
def reporting_loss() -> Iterator[None]:
    """A context for calls to the executor. A closed one raises errors of many kinds, even `AttributeError`."""
    try:
        yield
    except KnapshapError:
        raise
    except Exception as error:
        raise lost(error) from None


def lost(error: BaseException) -> ExecutorLostError:
    cause = str(error).partition("\n")[0][:200]
    return ExecutorLostError(f"the executor broke down: {type(error).__name__}{': ' if cause else ''}{cause}")


def _call(digest: str | None, packed: bytes, item: Any) -> Any:
    if source_digest() != digest:
        raise InputError(f"a worker of the executor {OTHER_CODE}")
    return pickle.loads(packed)(item)
