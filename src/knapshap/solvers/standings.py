"""Works out where agents stand when everybody is present."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..engine.arrays import Exact, Floats
from ..engine.runtime.limits import SECOND
from ..engine.runtime.run import Run
from ..errors import TooBigError
from ..games.base import Game, SelectingGame
from ..games.greedy.game import GreedyKnapsackGame
from ..games.greedy.thresholds import greedy_thresholds
from ..games.interfaces import Constrained, Described
from ..games.owned import OwnedGame
from ..games.packing.thresholds import Alternatives
from ..results.standing import Cost, Standing

_MOST_RIVALS, _MOST_ROWS = 5, 12
"""So many names can be taken in at a glance, and so many rows fit on a screen."""

_SEARCH_WORK = 5 * SECOND
"""The most work for one search, or for the values that show one agent's rivals, unless there is a time limit."""

_ROUNDING = 1e-9
"""An interaction that is a smaller part of the total is taken for rounding."""


_Valued = Constrained | GreedyKnapsackGame
"""The games in which an agent has a value of its own, and so a threshold for it."""


class Standings:
    def __init__(self, game: Game, run: Run) -> None:
        self._game, self._run = game, run
        self._effort = _SEARCH_WORK if run.time_limit is None else math.inf
        self._is_cost = isinstance(game, Described) and game._limits().get("objective") == "minimize"

    @cached_property
    def _chosen(self) -> set[int] | None:
        game = self._game
        if isinstance(game, OwnedGame):
            return None if (rows := self._of_rows._chosen) is None else set(game._owner_of[sorted(rows)].tolist())
        return set(game._selection(self._run).tolist()) if isinstance(game, SelectingGame) else None

    @cached_property
    def _of_rows(self) -> "Standings":
        assert isinstance(self._game, OwnedGame)
        return Standings(self._game._game, self._run)

    @cached_property
    def _alternatives(self) -> Alternatives:
        assert isinstance(self._game, Constrained)
        return Alternatives(self._game._constraints, self._game._values.exact, self._effort, self._run)

    @cached_property
    def _total(self) -> Exact:
        return self._game._value(range(len(self._game)), self._run)

    def of(self, agent: int) -> Standing:
        game = self._game
        loss = self._total - game._value([other for other in range(len(game)) if other != agent], self._run)
        selected = None if self._chosen is None else agent in self._chosen
        standing = Standing(name=game.names[agent], loss=float(loss), selected=selected, is_cost=self._is_cost)
        if isinstance(game, _Valued):
            return self._with_thresholds(standing, game, agent)
        standing = replace(standing, rivals=tuple(game.names[rival] for rival in self._substitutes(agent)))
        if not (isinstance(game, OwnedGame) and isinstance(inner := game._game, _Valued)):
            return standing
        own = sorted(np.flatnonzero(game._owner_of == agent).tolist(), key=lambda row: -inner._values.floats[row])
        rows = tuple(map(self._of_rows.of, own[:_MOST_ROWS]))
        if len(own) == 1:
            standing = replace(rows[0], name=standing.name, loss=standing.loss, rivals=standing.rivals)
        return replace(standing, rows=rows, more_rows=len(own) - len(rows))

    def _with_thresholds(self, standing: Standing, game: _Valued, agent: int) -> Standing:
        values, costs = game._values.exact, {key: each for key, each in game._columns().items() if key != "value"}
        standing = replace(
            standing, value=float(values[agent]), cost=_one_or_all({key: costs[key][agent] for key in costs})
        )
        try:
            if isinstance(game, GreedyKnapsackGame):
                found = greedy_thresholds(game, agent, self._run)
            else:
                found = self._alternatives.thresholds(agent, self._chosen or set())
        except TooBigError:
            return replace(standing, value_needed=math.nan, cost_allowed=_one_or_all(dict.fromkeys(costs, math.nan)))
        rivals = sorted(found.rivals, key=lambda rival: (-values[rival], rival))[:_MOST_RIVALS]
        return replace(
            standing,
            value_needed=None if found.value_needed is None else float(found.value_needed),
            cost_allowed=_one_or_all(dict(zip(costs, found.cost_allowed.values(), strict=True))),
            rivals=tuple(game.names[rival] for rival in rivals),
        )

    def _substitutes(self, agent: int) -> list[int]:
        """The others whom the whole group would miss more if the agent were gone, by how much more.

        None are named if that would take too long.
        """
        game, count = self._game, len(self._game)
        if 2 * count * (game._workload().evaluation + count) > _SEARCH_WORK or not self._run.fits(2 * count**2):
            return []
        without = ~np.eye(count, dtype=bool)
        both, one = game._evaluate(without & without[agent], self._run), self._without_each
        extra = ((one[agent] - both) - (float(self._total) - one)) * (-1 if self._is_cost else 1)
        extra[agent] = 0
        closest = np.argsort(-extra, kind="stable")[:_MOST_RIVALS].tolist()
        return [other for other in closest if extra[other] > _ROUNDING * np.abs([*one, *both]).max()]

    @cached_property
    def _without_each(self) -> Floats:
        return self._game._evaluate(~np.eye(len(self._game), dtype=bool), self._run)


def _one_or_all(by_label: Mapping[str, Exact | float | None]) -> Cost:
    costs = {label: None if cost is None else float(cost) for label, cost in by_label.items()}
    return costs if len(costs) > 1 else next(iter(costs.values()), None)
