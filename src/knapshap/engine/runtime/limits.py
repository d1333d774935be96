"""One computation's limits on time, work and memory."""

import math
from numbers import Real
from typing import Any

import numpy as np

from ...errors import InputError, TimeUpError, TooBigError
from .clock import CLOCK
from .memory import default_limit, format_size, parse_size

SECOND = 1e9
"""Work is counted, never timed, so that decisions repeat. One unit is about a nanosecond of one core."""

PYTHON_PACE = 50
"""A kernel runs about 50 times slower as plain Python, which it must for integers too long for int64."""

_ALWAYS_AVAILABLE = 32 * 10**6
"""Less memory than Python and NumPy take themselves, so the system need not be asked whether it is there."""

_PACE_SAMPLE, _PACE_MARGIN = 0.05, 3
"""A pace is trusted after this part of the time left, and if it misses the deadline by this factor."""


class Limits:
    """Long loops call `check` or `spend` between short kernel calls, and `require` before they take memory."""

    def __init__(self, time_limit: float | None, memory_limit: float | str | None) -> None:
        if time_limit is not None and not (isinstance(time_limit, Real) and time_limit > 0):
            raise InputError(f"the time limit must be a positive number of seconds, not {time_limit!r}")
        self.time_limit = None if time_limit in (None, math.inf) else float(time_limit or 0)
        self.allowance = math.inf
        """The work left to the method being tried."""
        self.halted = np.zeros(1, np.int64)
        """A flag that is set when the computation is over. Long kernels poll it, and return early."""
        self._started = CLOCK.now()
        self._deadline = self._started + self.time_limit if self.time_limit else math.inf
        self._memory_limit = None if memory_limit is None else parse_size(memory_limit)
        self._given = {"time_limit": self.time_limit, "memory_limit": self._memory_limit}
        self._held = 0.0

    def settings(self) -> dict[str, Any]:
        """The limits that the user set."""
        return {key: limit for key, limit in self._given.items() if limit is not None}

    def seconds_used(self) -> float:
        return CLOCK.now() - self._started

    def seconds_left(self) -> float:
        return self._deadline - CLOCK.now()

    def check(self) -> None:
        """Raise when time is up. This also ends a worker's task once the run is over."""
        if self.halted[0] or (self._deadline < math.inf and self.seconds_left() < 0):
            raise TimeUpError(f"no answer within the time limit of {self.time_limit or 0:g} s")

    def expect(self, work: float) -> None:
        """Give up on the current method now if it is going to need more work than it is allowed."""
        if work > self.allowance:
            raise TooBigError("it would take too long")

    def spend(self, work: float) -> None:
        """Charge work to the current method, and check both the allowance and the clock."""
        self.expect(work)
        self.allowance -= work
        self.check()

    def attempt(self, allowance: float, part: float = 1.0, seconds: float = math.inf) -> "_Scope":
        """A context to try one method in, with this much work, this part of the time left, and at most `seconds`."""
        if part == 1 and seconds == math.inf:
            return _Scope(self, allowance, self._deadline)
        now = CLOCK.now()
        return _Scope(self, allowance, now + min(part * (self._deadline - now), seconds))

    def untimed(self) -> "_Scope":
        """A context with no limit on time or work, for what is known to take no longer than the work before it."""
        return _Scope(self, math.inf, math.inf)

    def keep_pace(self, started: float, done: float) -> None:
        """Give up early if the part `done` since the time `started` shows that the rest is far beyond the time left."""
        used, left = self.seconds_used() - started, self.seconds_left()
        if used > _PACE_SAMPLE * left and used * (1 - done) > _PACE_MARGIN * left * done:
            raise TimeUpError(f"no answer within the time limit: it would take about {used / done:.2g} s")

    def releasing(self) -> "_Scope":
        """A context after which the memory held inside it is free again. The work spent inside it stays spent."""
        return _Scope(self, None, self._deadline)

    @property
    def memory_limit(self) -> int:
        if self._memory_limit is None:
            self._memory_limit = default_limit()
        return self._memory_limit

    def fits(self, size: float) -> bool:
        """Whether this many bytes fit beside those that are held."""
        size += self._held
        return (self._memory_limit is None and size < _ALWAYS_AVAILABLE) or size <= self.memory_limit

    def require(self, size: float, what: str) -> None:
        """Give up on the current method unless this many bytes fit. `what` says in the message what needs them."""
        if not self.fits(size):
            raise TooBigError(f"{what} would outgrow the memory limit of {format_size(self.memory_limit)}")

    def hold(self, size: float) -> None:
        """Count bytes that stay in use until the current attempt ends."""
        self._held += size


class _Scope:
    """Tighter limits for a while. Afterwards the old ones hold again, and the memory held inside is free."""

    __slots__ = ("_allowance", "_deadline", "_held", "_limits")

    def __init__(self, limits: Limits, allowance: float | None, deadline: float) -> None:
        self._limits, self._allowance, self._deadline, self._held = limits, allowance, deadline, limits._held

    def __enter__(self) -> None:
        self._swap()

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self._swap()
        self._limits._held = self._held
        if kind is not None and issubclass(kind, MemoryError):
            raise TooBigError("the system refused the memory it needs") from None

    def _swap(self) -> None:
        limits = self._limits
        limits._deadline, self._deadline = self._deadline, limits._deadline
        if self._allowance is not None:
            limits.allowance, self._allowance = self._allowance, limits.allowance
