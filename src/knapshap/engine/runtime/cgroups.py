"""The limits that Linux control groups put on this process, as in a container or a Slurm job.

A group is also bound by the limits of all the groups above it, and Slurm sets them there, on the job.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePosixPath

_MEMBERSHIP = Path("/proc/self/cgroup")
_MOUNT = Path("/sys/fs/cgroup")


@cache
def cpu_quota() -> float:
    """How many cores' worth of time this process may use, which is infinite if there is no quota."""
    quotas = [math.inf]
    for folder in _folders("cpu"):
        words = _words(folder / "cpu.max") or _words(folder / "cpu.cfs_quota_us") + _words(folder / "cpu.cfs_period_us")
        if len(words) == 2 and all(word.isdigit() and int(word) for word in words):
            quotas.append(int(words[0]) / int(words[1]))
    return min(quotas)


def memory_left(own: int) -> float:
    """The bytes left under the tightest limit, or infinity. `own` is what this process is known to hold already."""
    left = [math.inf]
    for folder in _folders("memory"):
        files = ("memory.max", "memory.high", "memory.limit_in_bytes")
        if limits := [int(word) for file in files for word in _words(folder / file) if word.isdigit()]:
            words = _words(folder / "memory.stat")
            counts = dict(zip(words[::2], words[1::2], strict=False))
            # Cached files are given up on demand, so only the group's anonymous memory counts as used.
            left.append(min(limits) - max(own, int(counts.get("anon") or counts.get("total_rss") or 0)))
    return min(left)


def _folders(controller: str) -> Iterator[Path]:
    """The folders of this process's group and of those above it, under version 1 and version 2.

    In a container the deeper folders may not exist, since its own group is then mounted as the root.
    """
    yield from (_MOUNT, _MOUNT / controller)
    with suppress(OSError, ValueError):
        for line in _MEMBERSHIP.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                group = PurePosixPath(path.lstrip("/"))
                yield from (_MOUNT / controllers / folder for folder in (group, *group.parents))


def _words(file: Path) -> list[str]:
    try:
        return file.read_text().split()
    except OSError:
        return []
