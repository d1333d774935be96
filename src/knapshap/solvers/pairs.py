"""The public function for pairs."""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal

import numpy as np

from ..engine.runtime.executors import Executor
from ..games.game import Game
from ..results.interactions import Interactions
from ..results.result import Result
from .runner import ask
from .semivalues import semivalue_name
from .table import DEFAULT_TOLERANCE


def interactions(
    game: Game,
    *,
    alpha: float | None = None,
    beta: float | None = None,
    p: float | None = None,
    cost_game: bool | None = None,
    method: Literal["auto", "exact", "enumeration", "sampling"] = "auto",
    rational: bool = False,
    tolerance: float = DEFAULT_TOLERANCE,
    rng: int | np.random.Generator | None = 0,
    time_limit: float | None = None,
    memory_limit: float | str | None = None,
    workers: int | None = None,
    progress: Callable[[str, float], None] | None = None,
    executor: Executor | None = None,
) -> Interactions:
    """Compute the interaction index of every pair of agents.

    It is how much more one agent adds when the other is present, on average over the coalitions S of the rest::

        I(i, j) = E[v(S + i + j) − v(S + i) − v(S + j) + v(S)]

    It is negative if the two stand in for each other, and positive if they need each other. By default S has the
    Shapley value's distribution, in which all sizes are equally likely.

    Parameters
    ----------
    game : Game
        The game to solve.
    alpha, beta, p : float, optional
        Another distribution of S, as for `semivalue`. ``p=0.5`` gives the Banzhaf interaction index.
    cost_game : bool, optional
        As for `nucleolus`. It changes no number, only what plots and reports call the two signs.
    method : {"auto", "exact", "enumeration", "sampling"}, default "auto"
        ``"auto"`` is exact where that is cheap and samples otherwise.
    tolerance : float, default 0.001
        For sampling: the widest error accepted, as a part of the largest share or interaction.
    time_limit : float, optional
        Seconds of work, first for the agents' own shares and then again for the pairs.
    rational, rng, memory_limit, workers, progress, executor
        As for `shapley`.

    Returns
    -------
    Interactions
        A symmetric matrix in input order, with its errors and the agents' own shares.

    References
    ----------
    Grabisch and Roubens, An Axiomatic Approach to the Concept of Interaction Among Players in Cooperative Games,
    International Journal of Game Theory 28, 1999.

    Examples
    --------
    >>> import knapshap as ks
    >>> ks.interactions(ks.TopKGame(values=[8, 4], k=1, names=["a", "b"]))["a", "b"]
    -4.0
    """
    pairs = ask(Result, [semivalue_name(alpha, beta, p), "pairs"], **locals()).pairs
    assert pairs is not None
    return pairs
