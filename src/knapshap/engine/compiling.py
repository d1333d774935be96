"""Turns functions into Numba kernels. Importing this module imports Numba, so do it as late as possible."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from .clock import CLOCK

with CLOCK:
    import numba
    from numba.core import event

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile on first call, release the GIL, and cache on disk where a folder is writable.

    Kernels allocate nothing, so they do without Numba's reference counts, whose atomic updates threads fight over.
    The cache does not notice edits to a callee in another file, so kernels that call each other share a file.
    """
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
    try:
        return cast(_Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:
        return cast(_Function, numba.njit(**options)(function))


def for_dtype(function: _Function, dtype: Any) -> _Function:
    """The kernel, or its plain Python original for arrays of integers too long for a machine word."""
    return cast(_Function, getattr(function, "py_func", function)) if dtype.kind == "O" else function


class _Listener(event.Listener):  # type: ignore[misc]
    def __init__(self, start: Callable[[], object], end: Callable[[], object]) -> None:
        self._start, self._end = start, end

    def on_start(self, _: object) -> None:
        self._start()

    def on_end(self, _: object) -> None:
        self._end()


event.register("numba:compiler_lock", _Listener(CLOCK.__enter__, CLOCK.__exit__))
event.register("numba:compile", _Listener(lambda: CLOCK.on_compile(), lambda: None))
