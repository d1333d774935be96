"""Passing games to and from shapiq."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..engine.arrays import Flags, Floats
from ..engine.runtime.run import Run
from ..errors import InputError
from ..inputs.numbers import shown
from ..support.extras import optional
from .function import FunctionGame
from .game import Game, check_game

if TYPE_CHECKING:
    import shapiq


def from_shapiq(game: shapiq.Game) -> Game:
    """Make a game of the shapiq library solvable here.

    Parameters
    ----------
    game : shapiq.Game
        The game, which is called on batches of coalitions.

    Returns
    -------
    Game
        A game with the same v(S), and with the players' names if they have any.

    References
    ----------
    Muschalik, Baniecki, Fumagalli, Kolpaczki, Hammer and Hüllermeier, shapiq: Shapley Interactions for Machine
    Learning, NeurIPS 2024.

    Examples
    --------
    >>> import knapshap as ks
    >>> theirs = ks.to_shapiq(ks.TopKGame(values=[8, 4], k=1, names=["a", "b"]))
    >>> ks.shapley(ks.from_shapiq(theirs))
    <Result shapley, exact: {'a': 6, 'b': 2}>
    """
    if not callable(game) or not hasattr(game, "n_players"):
        raise InputError(f"expected a shapiq.Game, not {shown(game)}")
    positions = getattr(game, "player_name_lookup", None)
    agents = sorted(positions, key=positions.get) if positions else game.n_players
    return FunctionGame(agents=agents, value=game, batched=True)


def to_shapiq(game: Game) -> shapiq.Game:
    """Make a game usable in the shapiq library.

    Parameters
    ----------
    game : Game
        Any game.

    Returns
    -------
    shapiq.Game
        A game with the same v(S), not normalised, whose players are the agents in input order.

    References
    ----------
    Muschalik, Baniecki, Fumagalli, Kolpaczki, Hammer and Hüllermeier, shapiq: Shapley Interactions for Machine
    Learning, NeurIPS 2024.

    Examples
    --------
    >>> import knapshap as ks
    >>> theirs = ks.to_shapiq(ks.TopKGame(values=[8, 4], k=1, names=["a", "b"]))
    >>> theirs([("a", "b"), ("b",)]).tolist()
    [8.0, 4.0]
    """
    check_game(game)

    class Wrapped(optional("shapiq", "shapiq").Game):  # type: ignore[misc]
        def value_function(self, coalitions: Flags) -> Floats:
            with Run() as run:
                return game._evaluate(np.atleast_2d(coalitions).astype(bool), run)

    named = all(isinstance(name, str) for name in game.names)
    return Wrapped(n_players=len(game), normalize=False, player_names=list(game.names) if named else None)
