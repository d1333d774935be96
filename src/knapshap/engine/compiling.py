"""Turns functions into Numba kernels. Importing this module imports Numba, so do it as late as possible."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from .run import COMPILER

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile on first call, release the GIL, and cache on disk where a folder is writable.

    The cache does not notice edits to a callee in another file, so kernels that call each other share a file.
    """
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return cast(_Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:
        return cast(_Function, numba.njit(**options)(function))


def for_dtype(function: _Function, dtype: Any) -> _Function:
    """The kernel, or its plain Python original for arrays of integers too long for a machine word."""
    return cast(_Function, getattr(function, "py_func", function)) if dtype.kind == "O" else function


class _Listener(event.Listener):  # type: ignore[misc]
    """Numba sends this event only when it really compiles, not when it loads from the cache."""

    def on_start(self, happened: Any) -> None:
        if happened.data["dispatcher"].py_func.__module__.startswith("knapshap."):
            COMPILER.start()

    def on_end(self, happened: Any) -> None:
        if happened.data["dispatcher"].py_func.__module__.startswith("knapshap."):
            COMPILER.stop()


event.register("numba:compile", _Listener())
