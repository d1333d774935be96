"""The exceptions and the warning that knapshap raises on purpose."""


class KnapshapError(Exception):
    """The base class of every error that knapshap raises on purpose.

    Examples
    --------
    >>> import knapshap as ks
    >>> issubclass(ks.InputError, ks.KnapshapError), issubclass(ks.LimitError, ks.KnapshapError)
    (True, True)
    """


class InputError(KnapshapError, ValueError):
    """A game, a file or an option is not valid. The message names the cause.

    It is also a `ValueError`. The command line ends with status 2.

    Examples
    --------
    >>> import knapshap as ks
    >>> ks.TopKGame(values=[8, 4], k=-1)
    Traceback (most recent call last):
    knapshap.errors.InputError: k must not be negative, but is -1
    """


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
    """The time or memory limit does not allow an answer.

    The command line ends with status 3.

    Examples
    --------
    >>> import knapshap as ks
    >>> try:
    ...     ks.shapley(ks.FunctionGame(agents=40, value=len), method="enumeration")
    ... except ks.LimitError:
    ...     print("too many coalitions")
    too many coalitions
    """


class TimeUpError(LimitError):
    """The time limit has passed."""


class ExecutorLostError(LimitError):
    """The executor has broken down or been closed. Sampling then returns its estimate so far."""


class TooBigError(LimitError):
    """One method cannot cope with the game. Unlike running out of time, this leaves other methods to try."""


class StateExplosionError(TooBigError):
    """A user's decomposition has too many states, which its author may be able to mend."""


class KnapshapWarning(UserWarning):
    """There is an answer, but something about it or about the input deserves a look.

    Examples
    --------
    >>> import warnings
    >>> import knapshap as ks
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always", ks.KnapshapWarning)
    ...     game = ks.WeightedVotingGame(weights=[2, 1], quota=5)
    >>> print(caught[0].message)
    no coalition can win, so every share is 0: the quota of 5 is above the total weight of 3
    """
