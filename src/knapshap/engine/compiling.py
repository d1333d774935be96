"""Turns functions into Numba kernels. Importing this module imports Numba, so do it as late as possible."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from types import FunctionType
from typing import Any, TypeVar, cast

from .clock import CLOCK

with CLOCK:
    import numba
    from numba.core import caching, event, runtime

_Function = TypeVar("_Function", bound=Callable[..., Any])
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}


def kernel(function: _Function) -> _Function:
    """Compile on first call, release the GIL, and cache on disk where a folder is writable.

    Kernels allocate nothing, so they do without Numba's reference counts, whose atomic updates threads fight over.
    The cache does not notice edits to a callee in another file, so delete the ``*.nbi`` files after such an edit.
    """
    dispatcher = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError):  # no folder is writable
        dispatcher._cache = _QuickCache(function)
    return cast(_Function, dispatcher)


def subkernel(function: _Function) -> _Function:
    """A kernel that only other kernels call. It compiles sooner, and is cached as a part of them."""
    return cast(_Function, numba.njit(**_OPTIONS, no_cpython_wrapper=True)(function))


class _QuickCache(caching.FunctionCache):  # type: ignore[misc]
    """Numba's own cache first imports all that compiling needs, SciPy too, which is a third of a short command."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            runtime.rtsys.initialize(context)
            return self._load_overload(signature, context)
        except (AttributeError, OSError):  # these are Numba's internals, so another release may lack them
            return super().load_overload(signature, context)


def for_dtype(function: _Function, dtype: Any) -> _Function:
    """The kernel, or its plain Python original for arrays of integers too long for a machine word."""
    return cast(_Function, _interpreted(function)) if dtype.kind == "O" else function


@cache
def _interpreted(function: Any) -> Any:
    """The kernels that it calls are interpreted too."""
    if not hasattr(function, "py_func"):
        return function
    code, names = function.py_func.__code__, function.py_func.__globals__
    callees = {name: _interpreted(names[name]) for name in code.co_names if hasattr(names.get(name), "py_func")}
    return FunctionType(code, names | callees)


class _Listener(event.Listener):  # type: ignore[misc]
    def __init__(self, start: Callable[[], object], end: Callable[[], object]) -> None:
        self._start, self._end = start, end

    def on_start(self, _: object) -> None:
        self._start()

    def on_end(self, _: object) -> None:
        self._end()


event.register("numba:compiler_lock", _Listener(CLOCK.__enter__, CLOCK.__exit__))
event.register("numba:compile", _Listener(lambda: CLOCK.on_compile(), lambda: None))
