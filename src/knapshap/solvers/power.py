"""The public function for the power indices of games of winning and losing."""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal

from ..engine.runtime.executors import Executor
from ..errors import InputError
from ..games.game import Game
from ..inputs.numbers import shown
from ..results.result import Result
from .runner import ask
from .table import POWER_INDICES


def power_index(
    game: Game,
    name: Literal["deegan-packel", "public-good", "johnston", "coleman-prevent", "coleman-initiate", "rae"],
    *,
    method: Literal["auto", "exact", "enumeration"] = "auto",
    normalize: bool = False,
    rational: bool = False,
    time_limit: float | None = None,
    memory_limit: float | str | None = None,
    workers: int | None = None,
    progress: Callable[[str, float], None] | None = None,
    executor: Executor | None = None,
) -> Result:
    """Compute a power index of a game of winning and losing, exactly.

    A member of a winning coalition is critical if it loses without that member, and the coalition is minimal if all
    its members are. With β(i) the Banzhaf value, and ω the part of all coalitions that win::

        deegan-packel     ∝ Σ 1 / |S|,  over the minimal winning coalitions S with i
        public-good       ∝ the number of minimal winning coalitions with i
        johnston          ∝ Σ 1 / (the number of critical members of S),  over the S in which i is critical
        coleman-prevent   = β(i) / (2 ω)
        coleman-initiate  = β(i) / (2 (1 − ω))
        rae               = (1 + β(i)) / 2

    The first three add up to 1.

    Parameters
    ----------
    game : Game
        A game with the values 0 and 1, in which no agent makes a winning coalition lose. A weighted vote is solved
        without listing its coalitions.
    name : {"deegan-packel", "public-good", "johnston", "coleman-prevent", "coleman-initiate", "rae"}
        The index.
    method, normalize, rational, time_limit, memory_limit, workers, progress, executor
        As for `shapley`.

    Returns
    -------
    Result
        Each agent's index, in input order.

    Raises
    ------
    InputError
        If the game is not one of winning and losing, or if all its coalitions have the same outcome.
    LimitError
        If the game is too big. These indices are never estimated.

    References
    ----------
    Deegan and Packel, A New Index of Power for Simple n-Person Games, International Journal of Game Theory 7, 1978.

    Felsenthal and Machover, The Measurement of Voting Power, 1998.

    Examples
    --------
    >>> import knapshap as ks
    >>> ks.power_index(ks.WeightedVotingGame(weights=[2, 1, 1], quota=3), "deegan-packel")
    <Result deegan-packel, exact: {0: 0.5, 1: 0.25, 2: 0.25}>
    """
    options = dict(locals())
    if not isinstance(name, str) or options.pop("name") not in POWER_INDICES:
        raise InputError(f"the power index must be one of {', '.join(POWER_INDICES)}, not {shown(name)}")
    return ask(Result, [name], **options)
