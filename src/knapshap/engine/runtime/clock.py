"""The clock that time limits run on. It stands still while Numba loads or compiles, which is no part of the work."""

import threading
import time
from collections.abc import Callable


class WorkClock:
    """A monotonic clock in seconds, which stands still inside ``with clock:``."""

    def __init__(self) -> None:
        self.on_compile: Callable[[], None] = lambda: None
        """Called whenever a kernel is compiled and not just loaded."""
        self._lock = threading.RLock()
        self._pauses = 0
        self._paused_at = self._skipped = 0.0

    def now(self) -> float:
        with self._lock:
            return (self._paused_at if self._pauses else time.monotonic()) - self._skipped

    def stood_still(self) -> float:
        """The seconds by which this clock is behind real time."""
        with self._lock:
            return self._skipped + (time.monotonic() - self._paused_at if self._pauses else 0)

    def skip(self, seconds: float) -> None:
        """Take back time that has passed, as when a cluster's workers spent it on compiling."""
        with self._lock:
            self._skipped += seconds

    def __enter__(self) -> None:
        """Pause. Pauses may nest, and overlap between threads."""
        with self._lock:
            self._paused_at = self._paused_at if self._pauses else time.monotonic()
            self._pauses += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._skipped += time.monotonic() - self._paused_at if self._pauses == 1 else 0
            self._pauses = max(self._pauses - 1, 0)


CLOCK = WorkClock()
