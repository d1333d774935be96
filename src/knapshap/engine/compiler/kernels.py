"""The decorators that turn functions into Numba kernels.

With ``NUMBA_DISABLE_JIT=1`` every kernel runs as plain Python, for debugging.
"""

from collections.abc import Callable
from functools import cache
from types import FunctionType
from typing import Any, TypeVar, cast

import numpy as np

from ..runtime.clock import CLOCK

with CLOCK:
    import numba
    from numba.core import event
    from numba.extending import intrinsic

    from .internals import attach_cache, private_options

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Kernels allocate nothing, so they do without Numba's reference counts, whose atomic updates threads fight over.
_OPTIONS = {"nogil": True, "error_model": "numpy", **private_options(_nrt=False, no_cfunc_wrapper=True)}
_SUBKERNEL_OPTIONS = _OPTIONS | private_options(no_cpython_wrapper=True)


def kernel(function: _Function) -> _Function:
    """Compile a function on its first call, release the GIL while it runs, and cache it on disk where possible."""
    if numba.config.DISABLE_JIT:
        return np.errstate(all="ignore")(function)  # Compiled code wraps and divides by zero in silence too.
    dispatcher = numba.njit(**_OPTIONS)(function)
    attach_cache(dispatcher, function)
    return cast(_Function, dispatcher)


def subkernel(function: _Function) -> _Function:
    """Make a kernel that only other kernels call. It compiles sooner, and is cached as a part of them."""
    return cast(_Function, numba.njit(**_SUBKERNEL_OPTIONS)(function))


def instruction(lowering: Callable[..., Any]) -> Callable[[_Function], _Function]:
    """Make a function that kernels compile to LLVM instructions, and whose own body runs when nothing is compiled.

    `lowering` is written as for ``numba.extending.intrinsic``.
    """

    def decorate(plain: Any) -> Any:
        compiled = intrinsic(lowering)
        compiled.py_func = plain  # This is where `for_dtype` looks for a plain version.
        return plain if numba.config.DISABLE_JIT else compiled

    return decorate


def for_dtype(function: _Function, dtype: np.dtype[Any]) -> _Function:
    """The kernel, or its plain Python original for arrays of integers that are too long for int64."""
    return cast(_Function, _interpreted(function)) if dtype.kind == "O" else function


def until_loaded(function: _Function) -> _Function | None:
    """The plain Python original of a kernel that this process has not used yet, and otherwise None.

    A small job is done sooner that way than the kernel is compiled or loaded.
    """
    return None if getattr(function, "signatures", True) else cast(_Function, _interpreted(function))


@cache
def _interpreted(function: Any) -> Any:
    """The Python original of a kernel, changed to call the originals of other kernels too."""
    if not hasattr(function, "py_func"):
        return function
    code, names = function.py_func.__code__, function.py_func.__globals__
    callees = {name: _interpreted(names[name]) for name in code.co_names if hasattr(names.get(name), "py_func")}
    return FunctionType(code, names | callees)


class _Listener(event.Listener):
    """Calls two functions as one of Numba's documented events starts and ends."""

    def __init__(self, start: Callable[[], object], end: Callable[[], object]) -> None:
        self._start, self._end = start, end

    def on_start(self, _: object) -> None:
        self._start()

    def on_end(self, _: object) -> None:
        self._end()


event.register("numba:compiler_lock", _Listener(CLOCK.__enter__, CLOCK.__exit__))
event.register("numba:compile", _Listener(lambda: CLOCK.on_compile(), lambda: None))
