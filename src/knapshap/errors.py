"""The exceptions and the warning that knapshap raises on purpose."""


class KnapshapError(Exception):
    """Base class of every error that knapshap raises on purpose."""


class InputError(KnapshapError, ValueError):
    """A game, a file or an option is not valid. The message names the cause."""


class AgentError(InputError):
    """Something is wrong with one agent. A reader turns its position into a row of the file."""

    def __init__(self, cause: str, position: int, name: object) -> None:
        super().__init__(cause, position, name)
        self.cause, self.position, self.name = cause, position, name

    def __str__(self) -> str:
        return f"agent {self.name!r} (position {self.position}): {self.cause}"


class EdgeError(InputError):
    """Something is wrong with one edge of a graph."""

    def __init__(self, cause: str, position: int) -> None:
        super().__init__(cause, position)
        self.cause, self.position = cause, position

    def __str__(self) -> str:
        return f"edge {self.position + 1}: {self.cause}"


class MissingExtraError(KnapshapError, ImportError):
    """A feature needs a library that is not installed."""


class LimitError(KnapshapError):
    """The time or memory limit does not allow an answer."""


class TimeUpError(LimitError):
    """The time limit has passed."""


class TooBigError(LimitError):
    """One method cannot cope with the game. Unlike running out of time, this leaves other methods to try."""


class StateExplosionError(TooBigError):
    """A user's decomposition has too many states, which its author may be able to mend."""


class KnapshapWarning(UserWarning):
    """There is an answer, but something about it or about the input deserves a look."""
