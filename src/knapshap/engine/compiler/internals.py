"""Every use of a part of Numba that is not in its public API, each with a fallback on the public way.

`missing` names those that the installed Numba lacks. Without them kernels start and run more slowly, but give the
same answers. A test fails when one has gone.
"""

import pickle
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from .cache import KernelFiles

missing: set[str] = set()


def _internal(module: str, name: str) -> Any:
    """An attribute of a module in ``numba.core``, or None if it has gone. The name may be dotted."""
    try:
        found = import_module(f"numba.core.{module}")
        for part in name.split("."):
            found = getattr(found, part)
    except (ImportError, AttributeError):
        missing.add(f"{module}.{name}")
        return None
    return found


def private_options(**options: bool) -> dict[str, bool]:
    """Those of these undocumented options of ``numba.njit`` that it still takes."""
    return {name: value for name, value in options.items() if _internal("cpu", f"CPUTargetOptions.{name}")}


def attach_cache(dispatcher: Any, function: Callable[..., Any]) -> None:
    """Keep the kernel's machine code on disk.

    The fallback is to compile in every process. Numba's public ``cache=True`` will not do, since it does not notice
    a change in a kernel or constant from another file.
    """
    serialiser, dumps = _internal("caching", "CompileResultCacheImpl"), _internal("serialize", "dumps")
    if not hasattr(dispatcher, "_cache"):
        missing.add("Dispatcher._cache")
    elif serialiser and dumps:
        try:
            dispatcher._cache = _Cache(serialiser(function), dumps, function)
        except (RuntimeError, OSError):  # No folder is writable.
            pass
        except (AttributeError, TypeError):
            missing.add("caching.CompileResultCacheImpl.locator")


class _Cache(_internal("caching", "NullCache") or object):  # type: ignore[misc]
    """What a Numba dispatcher asks of its cache. Whatever goes wrong here costs only a compilation."""

    def __init__(self, serialiser: Any, dumps: Callable[[Any], bytes], function: Callable[..., Any]) -> None:
        self._serialiser, self._dumps = serialiser, dumps
        self._files = KernelFiles(Path(serialiser.locator.get_cache_path()), function.__module__, function.__name__)

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):
            if payload := self._files.read(_variant(signature, context.codegen())):
                # The public `refresh` imports all that compiling needs, SciPy too, which is a third of a short command.
                (_internal("runtime", "rtsys.initialize") or type(context).refresh)(context)
                return self._serialiser.rebuild(context, pickle.loads(payload))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            if not compiled.library.has_dynamic_globals:
                self._files.write(_variant(signature, compiled.codegen), self._dumps(self._serialiser.reduce(compiled)))


def _variant(signature: Any, codegen: Any) -> str:
    """The types of a kernel's arguments, and the processor that its code is for."""
    return f"{signature} {codegen.magic_tuple()}"
