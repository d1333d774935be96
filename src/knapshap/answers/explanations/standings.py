"""Works out where agents stand when everybody is present."""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ...engine.arrays import Exact, Floats
from ...engine.indices import Index
from ...engine.runtime.limits import SECOND
from ...engine.runtime.run import Run
from ...errors import TooBigError
from ...games.base import BaseGame
from ...games.description import Thresholds
from ...results.standing import Cost, Standing
from ..queries import ends_at_once

_MOST_RIVALS, _MOST_ROWS = 5, 12
"""So many names can be taken in at a glance, and so many rows fit on a screen."""

_MOST_QUERIES, _AGENTS_AT_ONCE = 5, 2000
"""So many of an agent's best and worst queries are named, and one pass over the queries finds them for so many."""

_SEARCH_WORK = 5 * SECOND
"""The most work for one search, or for the values that show one agent's rivals, unless there is a time limit."""

_ROUNDING = 1e-9
"""An interaction that is a smaller part of the total is taken for rounding."""


class Standings:
    def __init__(self, game: BaseGame, is_cost: bool, run: Run, for_all: bool = False) -> None:
        """`for_all` says that as many agents will be asked about as the time allows."""
        self._game, self._description, self._is_cost, self._run = game, game._describe(), is_cost, run
        self._rows = (rows := self._description.rows) and Standings(rows.game, is_cost, run)
        # The rivals of a few agents must not take the time in which the queries of all would be named.
        self._rivals_work = _SEARCH_WORK / (50 * len(game) + 1 if for_all and self._description.queries else 1)
        self._waiting: tuple[Index, Sequence[int]] | None = None
        self._earnings: dict[int, list[tuple[Hashable, float]]] = {}

    def name_queries(self, index: Index, agents: Sequence[int]) -> None:
        """Let `of` name the queries that make most of each share under this index. It is asked in this order."""
        self._waiting = index, agents

    def _with_queries(self, standing: Standing, agent: int) -> Standing:
        if (credits := self._description.queries) is None or self._waiting is None:
            return standing
        if agent not in self._earnings:
            index, agents = self._waiting
            batch, self._waiting = agents[:_AGENTS_AT_ONCE], (index, agents[_AGENTS_AT_ONCE:])
            found = credits.earnings(np.array(batch), _MOST_QUERIES, index, self._run)
            self._earnings = dict(zip(batch, found, strict=True))
        return replace(standing, queries=tuple(self._earnings[agent]), query_nouns=credits.queries.nouns)

    @cached_property
    def ends(self) -> Floats | None:
        """As `ends_at_once` finds them."""
        return ends_at_once(self._game, self._run)

    @cached_property
    def _chosen(self) -> set[int] | None:
        if self._rows and (rows := self._description.rows):
            return None if (chosen := self._rows._chosen) is None else set(rows.owners[sorted(chosen)].tolist())
        return set(self._game._selection(self._run).tolist()) if self._description.selects else None

    @cached_property
    def _places(self) -> dict[int, str]:
        return places(self._chosen or ()) if (places := self._description.places) else {}

    @cached_property
    def _thresholds(self) -> Callable[[int, set[int]], Thresholds]:
        assert self._description.thresholds
        return self._description.thresholds(_SEARCH_WORK if self._run.time_limit is None else math.inf, self._run)

    @cached_property
    def _total(self) -> Exact:
        return self._game._value(range(len(self._game)), self._run)

    def in_brief(self, agent: int, loss: float | None = None) -> Standing:
        """What needs no search. The thresholds are marked as unknown."""
        game, columns = self._game, self._description.columns
        if loss is None and self.ends is not None:
            loss = float(self.ends[1, agent])
        elif loss is None:
            loss = float(self._total - game._value([other for other in range(len(game)) if other != agent], self._run))
        selected = None if self._chosen is None else agent in self._chosen
        standing = Standing(
            name=game.names[agent],
            loss=loss,
            selected=selected,
            place=self._places.get(agent),
            is_cost=self._is_cost,
            value_needed=math.nan,
        )
        if not self._description.thresholds:
            return standing
        costs = {label: column[agent] for label, column in columns.items() if label != "value"}
        unknown = _one_or_all(dict.fromkeys(costs, math.nan))
        return replace(standing, value=float(columns["value"][agent]), cost=_one_or_all(costs), cost_allowed=unknown)

    def of(self, agent: int, loss: float | None = None) -> Standing:
        standing, names, rows = self.in_brief(agent, loss), self._game.names, self._description.rows
        if self._description.thresholds:
            return self._with_thresholds(standing, agent)
        rivals = tuple(names[rival] for rival in self._substitutes(agent))
        standing = self._with_queries(replace(standing, value_needed=None, rivals=rivals), agent)
        if not (rows and self._rows and self._rows._description.thresholds):
            return standing
        values = self._rows._description.columns["value"]
        own = sorted(np.flatnonzero(rows.owners == agent).tolist(), key=lambda row: -values[row])
        listed = tuple(map(self._rows.of, own[:_MOST_ROWS]))
        if len(own) == 1:
            standing = replace(listed[0], name=standing.name, loss=standing.loss, rivals=standing.rivals)
        return replace(standing, rows=listed, more_rows=len(own) - len(listed))

    def _with_thresholds(self, standing: Standing, agent: int) -> Standing:
        *labels, _ = columns = self._description.columns
        try:
            found = self._thresholds(agent, self._chosen or set())
        except TooBigError:
            return standing
        rivals = sorted(found.rivals, key=lambda rival: (-columns["value"][rival], rival))[:_MOST_RIVALS]
        return replace(
            standing,
            value_needed=None if found.value_needed is None else float(found.value_needed),
            cost_allowed=_one_or_all(dict(zip(labels, found.cost_allowed.values(), strict=True))),
            rivals=tuple(self._game.names[rival] for rival in rivals),
            saves_minimum=found.saves_minimum,
        )

    def _substitutes(self, agent: int) -> list[int]:
        """The others whom the whole group would miss more if the agent were gone, by how much more.

        None are named if that would take too long.
        """
        game, count = self._game, len(self._game)
        if 2 * count * (game._workload().evaluation + count) > self._rivals_work or not self._run.fits(2 * count**2):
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
