"""Timing, peak memory, and the check that two answers agree."""

import importlib
import re
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from knapshap.engine.runtime.clock import CLOCK


class Timing(NamedTuple):
    answer: Any
    seconds: float
    megabytes: float
    """How far resident memory rose above where it stood. Linux only."""

    def __str__(self) -> str:
        return f"{duration(self.seconds)}, +{self.megabytes:.0f} MB"


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 0.1 else f"{1000 * seconds:.3g} ms"


def _resident(field: str) -> float:
    with suppress(OSError):
        return int(re.findall(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[0]) * 1024 / 1e6
    return np.nan


def timed(task: Callable[[], Any], seconds: float = 3) -> Timing:
    """Warm and in process: the median of the runs after the first that fit in `seconds`.

    A long task runs once, or again if it had to compile.
    """
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")
    before, times = _resident("VmRSS"), []
    while not times or (times[0] < 10 and (len(times) < 2 or sum(times[1:]) < seconds) and len(times) < 500):
        start, compiling = time.perf_counter(), CLOCK.stood_still()
        answer = task()
        if CLOCK.stood_still() - compiling < 1:
            times.append(time.perf_counter() - start)
    return Timing(answer, float(np.median(times[1:] or times)), _resident("VmHWM") - before)


def peer(package: str, module: str) -> Any:
    """The peer's module, or None with a note if it is not installed."""
    try:
        return importlib.import_module(module)
    except ImportError:
        print(f"    {package}: not installed")
        return None


def race(label: str, ours: Callable[[], Any], peers: Mapping[str, Callable[[], Any] | None]) -> None:
    """Every task gives the shares. A peer whose name is a package is shown with its version."""
    mine = timed(ours)
    print(f"{label}: {mine}", flush=True)
    for name, task in peers.items():
        if task is not None:
            theirs = timed(task)
            gap = np.abs(np.asarray(theirs.answer, dtype=float) - mine.answer).max() / np.abs(mine.answer).max()
            if not gap < 1e-7:
                raise SystemExit(f"{name} disagrees by {gap:.2g} of the largest share")
            title = name if " " in name else f"{name} {version(name)}"
            print(f"    {title}: {theirs}; {theirs.seconds / mine.seconds:,.1f} times ours", flush=True)


def agree(what: str, theirs: object, ours: object) -> None:
    if not (gap := np.abs(np.subtract(theirs, ours)).max() / np.abs(ours).max()) < 1e-7:
        raise SystemExit(f"{what}: off by {gap:.2g} of the largest figure")
