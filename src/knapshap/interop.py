"""Passing games to and from shapiq."""

from typing import Any

import numpy as np

from .engine.arrays import Flags, Floats
from .engine.run import Run
from .errors import InputError
from .extras import optional
from .games.base import Game, check_game
from .games.function import FunctionGame
from .games.numbers import shown


def from_shapiq(game: Any) -> Game:
    """A ``shapiq.Game`` as a game to solve here, with its player names if it has them."""
    if not callable(game) or not hasattr(game, "n_players"):
        raise InputError(f"expected a shapiq.Game, not {shown(game)}")
    positions = getattr(game, "player_name_lookup", None)
    return FunctionGame(
        agents=sorted(positions, key=positions.get) if positions else game.n_players, value=game, batched=True
    )


def to_shapiq(game: Game) -> Any:
    """A ``shapiq.Game`` with the same v(S), not normalised. Its players are the agents in input order."""
    check_game(game)

    class Wrapped(optional("shapiq", "shapiq").Game):  # type: ignore[misc]
        def value_function(self, coalitions: Flags) -> Floats:
            with Run() as run:
                return game._evaluate(np.atleast_2d(coalitions).astype(bool), run)

    named = all(isinstance(name, str) for name in game.names)
    return Wrapped(n_players=len(game), normalize=False, player_names=list(game.names) if named else None)
