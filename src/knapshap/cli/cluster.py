"""Connects to a Dask scheduler."""

import logging
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager, suppress
from threading import Thread
from typing import Any

from ..errors import InputError
from ..support.extras import optional

_CONNECT_SECONDS = 10
"""Dask waits 30 seconds by default, which is long for a mistyped address."""
_BRIEF_SECONDS = 2
"""Connecting may take this long under any time limit. So may closing, after which the results are printed."""


@contextmanager
def connected(address: str | None, time_limit: float | None = None) -> Iterator[Any]:
    """A client, or None without an address. Dask would fall back on a default for an empty one, so that is refused."""
    if address is None:
        yield None
        return
    if not address.strip():
        raise InputError("--scheduler needs an address, as in tcp://HOST:8786")
    distributed = optional("distributed", "distributed")
    for name in ("distributed", "distributed.client"):  # Dask logs tracebacks for what gets one message here.
        logging.getLogger(name).setLevel(logging.CRITICAL)
    seconds = min(_CONNECT_SECONDS, max(_BRIEF_SECONDS, time_limit or _CONNECT_SECONDS))
    with ExitStack() as stack:
        try:
            client = _within(seconds, lambda: distributed.Client(address, timeout=seconds, set_as_default=False))
            stack.callback(_close, client)
            workers = _within(seconds, client.nthreads)
        except (OSError, ValueError, RuntimeError) as error:
            cause = str(error) or f"no answer within {seconds:g} s"
            raise InputError(f"--scheduler: cannot reach {address}: {cause}") from None
        if not workers:
            raise InputError(f"--scheduler: {address} has no workers; start some with: dask worker {address}")
        yield client


def _close(client: Any) -> None:
    with suppress(Exception):
        _within(_BRIEF_SECONDS, client.close)


def _within(seconds: float, call: Callable[[], Any]) -> Any:
    """The call's result, or `TimeoutError`. Dask's own timeouts do not cover a peer that accepts and stays silent."""
    outcome = Future[Any]()

    def attempt() -> None:
        try:
            outcome.set_result(call())
        except Exception as error:
            outcome.set_exception(error)

    Thread(target=attempt, daemon=True).start()
    return outcome.result(seconds)
