"""Games made by adding and scaling others."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ..engine.arrays import Exact, Flags, Floats, Ints, membership
from ..engine.enumeration.symmetry import classes_of
from ..engine.forms import Form, Sum, Term
from ..engine.indices import Index
from ..engine.runtime.run import Run
from ..engine.workload import Workload
from .base import Game, SelectingGame, Total
from .choosing import CheapestForm
from .interfaces import Roundable, Rounded, Savable

if TYPE_CHECKING:
    from ..engine.diagrams.diagram import Diagram


class SumGame(Savable, Roundable):
    """A sum of multiples of games. Shares are linear in the game, so every method works term by term."""

    def __init__(self, terms: Iterable[tuple[Exact, Game]], names: Sequence[Hashable] | None = None) -> None:
        """Each term is a factor and a game. The agents are `names`, and then any others in order of appearance."""
        self._terms: list[tuple[Exact, Game]] = []
        known = dict.fromkeys(names or ())
        for factor, game in terms:
            known.update(dict.fromkeys(game.names))
            parts = game._terms if isinstance(game, SumGame) else [(1, game)]
            self._terms += [(factor * inner, part) for inner, part in parts]
        self._names = tuple(known)

    @cached_property
    def _placed(self) -> list[tuple[Exact, Game, Ints]]:
        """The terms, each with its agents' positions in this game."""
        return [
            (factor, game, np.array([self._positions[name] for name in game.names], dtype=np.int64))
            for factor, game in self._terms
        ]

    def _value(self, members: Sequence[int], run: Run) -> Exact:
        present = membership(members, len(self))
        return sum(factor * game._value(np.flatnonzero(present[at]).tolist(), run) for factor, game, at in self._placed)

    def _evaluate(self, coalitions: Flags, run: Run) -> Floats:
        parts = (float(factor) * game._evaluate(coalitions[:, at], run) for factor, game, at in self._placed)
        return sum(parts, np.zeros(len(coalitions)))

    def _evaluation_error(self) -> float:
        """Each term's error is at least a rounding of its own size, so adding up the terms can only multiply it."""
        errors = [abs(float(factor)) * game._evaluation_error() for factor, game in self._terms if factor]
        return sum(errors) * (1 + len(errors) / 4)

    def _total(self, run: Run, effort: float = math.inf) -> Total:
        """Terms that search for their totals share the effort. The others are added exactly, since they may cancel."""
        exact: Exact = 0
        error = 0.0
        for factor, game in self._terms:
            if isinstance(game, SelectingGame) or len(self._terms) == 1:
                total = game._total(run, effort / len(self._terms))
                exact, error = exact + factor * Fraction(repr(total.value)), error + abs(float(factor)) * total.error
            else:
                exact += factor * (game._value(range(len(game)), run) - game._value([], run))
        return Total(float(exact), error)

    def _symmetry_classes(self) -> Ints:
        """Agents are interchangeable if they are so in every term, and stand in the same terms."""
        roles: list[list[tuple[int, int]]] = [[] for _ in self._names]
        for term, (_, game, at) in enumerate(self._placed):
            classes = game._symmetry_classes()
            for position, label in zip(at.tolist(), (at if classes is None else classes).tolist(), strict=True):
                roles[position].append((term, label))
        return classes_of(map(tuple, roles))

    def _marginal_range(self) -> tuple[Floats, Floats] | None:
        bounds = np.zeros((2, len(self)))
        for factor, game, at in self._placed:
            if (part := game._marginal_range()) is None:
                return None
            bounds[:, at] += np.sort(float(factor) * np.array(part), axis=0)
        return bounds[0], bounds[1]

    def _form(self, run: Run, exact: bool) -> Form:
        """A term is solved only when its shares are asked for, so that one diagram is in memory at a time."""
        return Sum(len(self), [Term(at, CheapestForm(game, exact), factor) for factor, game, at in self._placed])

    def _enumerated(self, run: Run, exact: bool) -> Form:
        return Sum(len(self), [Term(at, game._enumerated(run, exact), factor) for factor, game, at in self._placed])

    def _diagram(self, groups: Ints, run: Run) -> Diagram:
        from ..engine.diagrams.grouping import with_all_agents

        if len(self._terms) != 1:
            return super()._diagram(groups, run)
        [(factor, game, at)] = self._placed
        return with_all_agents(game._diagram(groups[at], run).times(factor), at, [0] * len(self), groups)

    def _summands(self, run: Run) -> Iterable[tuple[Exact, Game, Ints]]:
        return self._placed

    def _sampled_terms(self) -> list[tuple[Exact, Game, Ints]]:
        return [
            (factor * inner, part, at[within])
            for factor, game, at in self._placed
            for inner, part, within in game._sampled_terms()
        ]

    def _workload(self) -> Workload:
        parts = [game._workload() for _, game in self._terms]
        return Workload(
            enumeration=sum(part.enumeration for part in parts),
            evaluation=1 + sum(part.evaluation for part in parts),
            exact_allowance=parts[0].exact_allowance if len(parts) == 1 else super()._workload().exact_allowance,
            enumerate_first=all(part.enumerate_first for part in parts),
            has_formula=all(part.has_formula for part in parts),
        )

    def _rounded(self, epsilon: Exact, index: Index, run: Run) -> Rounded | None:
        """Round the terms that can be rounded, and keep the others as they are. The errors of the terms add up."""
        parts = [game._rounded(epsilon, index, run) if isinstance(game, Roundable) else None for _, game in self._terms]
        if not any(parts):
            return None
        terms, shifts, bounds = [], np.zeros(len(self)), np.zeros((2, len(self)))
        for (factor, game, at), part in zip(self._placed, parts, strict=True):
            terms.append((factor, part.game if part else game))
            if part:
                shifts[at] += abs(float(factor)) * part.shifts
                bounds[:, at] += np.sort(float(factor) * np.array([part.least, part.most]), axis=0)
            else:
                bounds[:, at] += [[-np.inf], [np.inf]]
        return Rounded(SumGame(terms, self._names), shifts, bounds[0], bounds[1])

    def _data(self) -> dict[str, Any]:
        return {
            "agents": list(self._names),
            "terms": [{"factor": factor, "game": game} for factor, game in self._terms],
        }


class ScaledSelectingGame(SumGame, SelectingGame):
    """A multiple of one game that selects. Its best selection is that game's."""

    def _selection(self, run: Run, effort: float = math.inf) -> Ints:
        [(_, game, at)] = self._placed
        assert isinstance(game, SelectingGame)
        return at[game._selection(run, effort)]


def sum_of(terms: Iterable[tuple[Exact, Game]], names: Sequence[Hashable] | None = None) -> SumGame:
    """The sum of these multiples of games, which can still select if it is a multiple of one game that does."""
    game = SumGame(terms, names)
    if len(game._terms) == 1 and isinstance(game._terms[0][1], SelectingGame):
        return ScaledSelectingGame(game._terms, game.names)
    return game
