"""Connects to a Dask scheduler."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from ..engine.runtime.executors import reporting_loss
from ..errors import InputError
from ..support.extras import optional

_CONNECT_SECONDS = 10
"""Dask waits 30 seconds by default, which is long for a mistyped address."""
_CLOSE_SECONDS = 2
"""The results are printed after the client closes, so a scheduler that has gone is not waited for."""


@contextmanager
def connected(address: str | None) -> Iterator[Any]:
    """A client, or None without an address. Dask would fall back on a default for an empty one, so that is refused."""
    if address is None:
        yield None
        return
    if not address.strip():
        raise InputError("--scheduler needs an address, as in tcp://HOST:8786")
    distributed = optional("distributed", "distributed")
    for name in ("distributed", "distributed.client"):  # Dask logs tracebacks for what gets one message here.
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"--scheduler: cannot reach {address}: {error}") from None
    try:
        with reporting_loss():
            if not client.nthreads():
                raise InputError(f"--scheduler: {address} has no workers; start some with: dask worker {address}")
        yield client
    finally:
        with suppress(Exception):
            client.close(timeout=_CLOSE_SECONDS)
