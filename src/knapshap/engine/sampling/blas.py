"""Keeps BLAS to one thread. Its threads would fight ours for the cores, and its sums would depend on their number."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from threading import Lock


class _Users:
    """The setting is the whole process's, so it holds from the first user's start to the last user's end."""

    def __init__(self) -> None:
        from threadpoolctl import ThreadpoolController

        self.controller, self.lock, self.count, self.limit = ThreadpoolController(), Lock(), 0, ExitStack()


@cache
def _users(process: int) -> _Users:
    """They are cached by process id, so that a forked process makes its own."""
    return _Users()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    users = _users(os.getpid())
    with users.lock:
        if not users.count:
            users.limit.enter_context(users.controller.limit(limits=1, user_api="blas"))
        users.count += 1
    try:
        yield
    finally:
        with users.lock:
            users.count -= 1
            if not users.count:
                users.limit.close()
