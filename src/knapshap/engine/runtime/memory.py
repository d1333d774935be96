"""Memory sizes: reading them, writing them, and the default limit."""

import re
from numbers import Real

from ...errors import InputError
from .cgroups import memory_left

DEFAULT_LIMIT = 4 * 10**9
"""This is half the memory of a small laptop."""
_POWERS = {"": 0, "k": 1, "m": 2, "g": 3, "t": 4}


def parse_size(size: float | str) -> int:
    """Bytes in a number, or in a text such as ``500MB``, ``1.5G`` or ``2 GiB``."""
    count = 0.0
    if isinstance(size, str):
        if match := re.fullmatch(r"(\d{1,20}(?:\.\d{0,20})?|\.\d{1,20})\s*(?:([kmgt])(i?))?b?", size.strip().lower()):
            count = float(match[1]) * (1024 if match[3] else 1000) ** _POWERS[match[2] or ""]
    elif isinstance(size, Real):
        count = float(size)
    if not 1 <= count < float("inf"):
        raise InputError(f"the memory limit must be a positive size such as 500MB or 2GB, not {size!r}")
    return int(count)


def format_size(size: float) -> str:
    """A byte count as people write it."""
    for unit in ("bytes", "kB", "MB", "GB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:.3g} TB"


def default_limit() -> int:
    """4 GB, or half of what the machine, the container or the batch job has available if that is less."""
    import psutil

    available = min(psutil.virtual_memory().available, memory_left(psutil.Process().memory_info().rss))
    return int(min(DEFAULT_LIMIT, max(available, 0) // 2))
