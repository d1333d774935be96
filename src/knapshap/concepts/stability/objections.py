"""The public function that checks a split."""

import warnings
from collections.abc import Callable, Hashable, Iterable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from ...engine.arrays import Floats
from ...engine.runtime.run import Run
from ...errors import InputError, KnapshapWarning, TooBigError
from ...games.base import Game, check_game
from ...inputs.names import unknown_name
from ...inputs.numbers import Number, as_list, exact_number, shown
from ...results.objection import Objection
from ...results.result import Result
from ...solvers.exact import EXACT_WITHIN
from ..shared import diagram_of, longest_work, sign_of
from .paths import LongestPaths
from .span import proper_keys


def strongest_objection(
    game: Game,
    split: Result | Mapping[Any, Number] | Iterable[Number],
    *,
    cost_game: bool = False,
    time_limit: float | None = None,
    memory_limit: float | str | None = None,
    progress: Callable[[str, float], None] | None = None,
) -> Objection:
    """Find the coalition with the strongest case against a split, exactly.

    That is the one of greatest excess, among all but the empty coalition and the whole::

        e(S) = v(S) − v(∅) − Σ split(i) over S

    A split of the total is in the core just if that excess is not positive. A split with another sum brings a warning.

    Parameters
    ----------
    game : Game
        A game of two agents or more.
    split : Result or mapping or iterable of numbers
        Every agent's share, by name or in input order.
    cost_game, time_limit, memory_limit, progress
        As for `nucleolus`.

    Returns
    -------
    Objection
        One coalition of greatest excess, and that excess.

    References
    ----------
    Gillies, Solutions to General Non-Zero-Sum Games, Contributions to the Theory of Games IV, 1959.

    Examples
    --------
    >>> import knapshap as ks
    >>> game = ks.WeightedVotingGame(weights=[1, 1, 1], quota=2, names=["a", "b", "c"])
    >>> ks.strongest_objection(game, {"a": 0.5, "b": 0.25, "c": 0.25})
    Objection(coalition=('b', 'c'), value=1.0, allocated=0.5, excess=0.5)
    """
    with Run(time_limit=time_limit, memory_limit=memory_limit, progress=progress) as run:
        return objection_within(game, split, cost_game, run)


def objection_within(game: Game, split: Any, cost_game: bool, run: Run) -> Objection:
    """The strongest objection, within the limits of `run`."""
    check_game(game)
    sign, shares = sign_of(cost_game), _in_order(split, game)
    if len(game) < 2:
        raise InputError("no coalition can leave a game of fewer than two agents")
    try:
        with run.attempt(longest_work(run)):
            diagram = diagram_of(game, None, run)
            coalitions, values = LongestPaths(diagram, sign, run).search(sign * shares, proper_keys(len(game)))
    except TooBigError as error:
        raise TooBigError(f"this game is too big to search for the strongest objection: {error}") from None
    noise = EXACT_WITHIN * float(np.abs(shares).sum())
    if abs(shares.sum() - (total := float(diagram.total()))) > noise:
        message = f"the split adds up to {shares.sum():,.12g}, but the game's total is {total:,.12g}"
        warnings.warn(message, KnapshapWarning, stacklevel=3)
    members = np.flatnonzero(coalitions[0]).tolist()
    value, allocated = sign * float(values[0]) + 0.0, float(sum(map(Fraction, shares[members].tolist())))
    excess = sign * (value - allocated) if abs(value - allocated) > noise else 0.0
    return Objection(coalition=tuple(game.names[at] for at in members), value=value, allocated=allocated, excess=excess)


def _in_order(split: Any, game: Game) -> Floats:
    """The shares of anything that has them by name, such as a result or a pandas series, or else of a list."""
    if hasattr(split, "items"):
        by_name: dict[Hashable, Any] = {}
        for name, share in split.items():
            if name not in game._positions:
                raise InputError(f"the split: {unknown_name(name, game.names)}")
            if name in by_name:
                raise InputError(f"the split has two shares for {shown(name)}")
            by_name[name] = share
        if missing := [name for name in game.names if name not in by_name]:
            raise InputError(f"the split has no share for {shown(missing[0])}")
        split = [by_name[name] for name in game.names]
    if len(shares := as_list(split, "the split")) != len(game):
        raise InputError(f"the split has {len(shares)} shares, but the game has {len(game)} agents")
    pairs = zip(game.names, shares, strict=True)
    return np.array([float(exact_number(share, f"the share of {shown(name)}")) for name, share in pairs])
