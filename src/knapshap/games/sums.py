"""Games made by adding and scaling others."""

from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from ..engine.arrays import Exact, Flags, Floats, Ints
from ..engine.forms import Form, Sum, Term
from ..engine.indices import Index
from ..engine.run import Run
from ..engine.sampling.contract import Multiple, Sampler
from .base import Game, kinds_of


class SumGame(Game):
    """A sum of multiples of games, which adding and scaling make. Its shares follow by linearity."""

    def __init__(self, terms: Iterable[tuple[Exact, Game]], names: Sequence[Hashable] | None = None) -> None:
        self._terms: list[tuple[Exact, Game]] = []
        known = dict.fromkeys(names or ())
        for factor, game in terms:
            known.update(dict.fromkeys(game.names))
            parts = game._terms if isinstance(game, SumGame) else [(1, game)]
            self._terms += [(factor * inner, part) for inner, part in parts]
        self._names = tuple(known)
        self._closed_form = all(game._closed_form for _, game in self._terms)
        if len(self._terms) == 1:
            self._patience = self._terms[0][1]._patience

    @cached_property
    def _placed(self) -> list[tuple[Exact, Game, Ints]]:
        """The terms, each with its agents' positions in this game."""
        return [
            (factor, game, np.array([self._positions[name] for name in game.names], dtype=np.int64))
            for factor, game in self._terms
        ]

    def _value(self, members: Sequence[int], run: Run) -> Exact:
        present = self._present(members)
        return sum(factor * game._value(np.flatnonzero(present[at]).tolist(), run) for factor, game, at in self._placed)

    def _form(self, run: Run, exact: bool) -> Form:
        return Sum(len(self), [Term(at, game._form(run, exact), factor) for factor, game, at in self._placed])

    def _total(self, run: Run) -> float:
        if len(self._terms) != 1:
            return super()._total(run)
        [(factor, game)] = self._terms
        return float(factor * Fraction(repr(game._total(run))))

    def _sampler(self, index: Index, run: Run) -> Sampler:
        if len(self._terms) != 1 or self._marginal_range() is None:
            return super()._sampler(index, run)
        [(factor, game, at)] = self._placed
        return Multiple(game._sampler(index, run), float(factor), at)

    def _evaluate(self, coalitions: Flags, run: Run) -> Floats:
        parts = (float(factor) * game._evaluate(coalitions[:, at], run) for factor, game, at in self._placed)
        return sum(parts, np.zeros(len(coalitions)))

    def _evaluation_work(self) -> float:
        return 1 + sum(game._evaluation_work() for _, game in self._terms)

    def _marginal_range(self) -> tuple[Floats, Floats] | None:
        bounds = np.zeros((2, len(self)))
        for factor, game, at in self._placed:
            if (part := game._marginal_range()) is None:
                return None
            bounds[:, at] += np.sort(float(factor) * np.array(part), axis=0)
        return bounds[0], bounds[1]

    def _kinds(self) -> Ints:
        roles: list[list[tuple[int, int]]] = [[] for _ in self._names]
        for term, (_, game, at) in enumerate(self._placed):
            kinds = game._kinds()
            for position, kind in zip(at.tolist(), (at if kinds is None else kinds).tolist(), strict=True):
                roles[position].append((term, kind))
        return kinds_of(map(tuple, roles))

    def _data(self) -> dict[str, Any]:
        return {
            "agents": list(self._names),
            "terms": [{"factor": factor, "game": game} for factor, game in self._terms],
        }
