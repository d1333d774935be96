"""Connects to a Dask scheduler."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..errors import InputError
from ..support.extras import optional

_CONNECT_SECONDS = 10


@contextmanager
def connected(address: str | None) -> Iterator[Any]:
    """A client, or None without an address. Dask would fall back on a default for an empty one, so that is refused."""
    if address is None:
        yield None
        return
    if not address.strip():
        raise InputError("--scheduler needs an address, as in tcp://HOST:8786")
    distributed = optional("distributed", "distributed")
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"--scheduler: cannot reach {address}: {error}") from None
    with client:
        if not client.nthreads():
            raise InputError(f"--scheduler: {address} has no workers; start some with: dask worker {address}")
        yield client
