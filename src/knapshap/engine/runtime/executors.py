"""Sends tasks to an executor: one of `concurrent.futures`, or a Dask client."""

import pickle
import warnings
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, CancelledError, Future
from importlib.util import find_spec
from typing import Any, Protocol

from ...errors import InputError


class Executor(Protocol):
    """A Dask client or a `concurrent.futures` executor."""

    def submit(self, task: Callable[..., Any], /, *arguments: Any) -> Any:
        """Start the task, and return its future."""


class Remote:
    def __init__(self, executor: Any) -> None:
        if not callable(getattr(executor, "submit", None)):
            raise InputError(f"the executor must be a Dask client or a concurrent.futures executor, not {executor!r}")
        self._client = executor if hasattr(executor, "get_executor") else None
        self._executor = executor.get_executor(pure=False) if self._client else executor

    def threads(self) -> int | None:
        return (sum(self._client.nthreads().values()) or None) if self._client else None

    def submitter(self, task: Callable[..., Any]) -> Callable[[Any], Future[Any]]:
        """A function that starts `task` on one item.

        A Dask cluster gets the task once, as the result of a task of its own. The scheduler can then make it again
        if the workers that held it are lost, which it cannot do for scattered data.
        """
        try:
            packed: Any = __import__("cloudpickle" if find_spec("cloudpickle") else "pickle").dumps(task)
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise InputError(f"the game cannot be sent to the executor, since it cannot be pickled: {error}") from None
        if self._client:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                packed = self._client.submit(pickle.loads, packed, pure=False)
        return lambda item: self._executor.submit(_call, packed, item)


def _call(task: Any, item: Any) -> Any:
    return (pickle.loads(task) if isinstance(task, bytes) else task)(item)


def is_breakdown(error: BaseException) -> bool:
    """Whether an error comes from the executor itself, and not from the task."""
    return isinstance(error, BrokenExecutor | CancelledError) or type(error).__module__.startswith("distributed")
