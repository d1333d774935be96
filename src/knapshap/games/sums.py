"""Games made by adding and scaling others."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ..engine.arrays import Exact, Flags, Floats, Ints, membership, summed_ranges
from ..engine.enumeration.symmetry import classes_of
from ..engine.forms import Form, Sum, Term
from ..engine.indices import Index
from ..engine.runtime.run import Run
from ..engine.workload import Workload
from .base import BaseGame, Total
from .choosing import CheapestForm
from .description import Description, Rounded, Variable
from .linear import Linear, added

if TYPE_CHECKING:
    from ..engine.diagrams.diagram import Diagram


class Combination(BaseGame):
    """A sum of multiples of games. Shares are linear in the game, so every method works term by term."""

    def __init__(self, terms: Iterable[tuple[Exact, BaseGame]], names: Sequence[Hashable] | None = None) -> None:
        """Each term is a factor and a game. The agents are `names`, and then any others in order of appearance."""
        self._terms: list[tuple[Exact, BaseGame]] = []
        known = dict.fromkeys(names or ())
        for factor, game in terms:
            known.update(dict.fromkeys(game.names))
            parts = game._terms if isinstance(game, Combination) else [(1, game)]
            self._terms += [(factor * inner, part) for inner, part in parts]
        self._names = tuple(known)

    @cached_property
    def _placed(self) -> list[tuple[Exact, BaseGame, Ints]]:
        """The terms, each with its agents' positions in this game."""
        return [(factor, game, self._positions_of(game)) for factor, game in self._terms]

    def _positions_of(self, game: BaseGame) -> Ints:
        return np.array([self._positions[name] for name in game.names], dtype=np.int64)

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
        """The terms share the effort."""
        totals = [(factor, game._total(run, effort / len(self._terms))) for factor, game in self._terms]
        error = sum(abs(float(factor)) * total.error for factor, total in totals)
        nobody = sum(factor * total.nobody for factor, total in totals)
        return Total(sum(factor * total.value for factor, total in totals), error, nobody)

    def _selection(self, run: Run, effort: float = math.inf) -> Ints:
        """The terms' selections together, which is one selection if they have no agent in common."""
        parts = [at[game._selection(run, effort / len(self._terms))] for _, game, at in self._placed]
        return np.sort(np.concatenate([np.zeros(0, np.int64), *parts]))

    def _describe(self) -> Description[BaseGame]:
        """A limit can vary, in all terms at once, if those that have it agree on its amount."""
        parts = [game._describe() for _, game in self._terms]
        signed = zip((factor > 0 for factor, _ in self._terms), parts, strict=True)
        senses = {part.is_cost == is_positive for is_positive, part in signed if part.is_cost is not None}
        amounts: dict[str, set[float]] = {}
        for label, limit in (each for part in parts for each in part.limits.items()):
            amounts.setdefault(label, set()).add(limit.amount)
        whole: Description[BaseGame] = Description(selects=len(parts) == 1 and parts[0].selects)
        if len(parts) == 1 and np.array_equal(self._placed[0][2], np.arange(len(self))):
            whole, factor = parts[0], self._terms[0][0]
            if factor != 1:
                terms = {**whole.terms, "factor": float(factor) * whole.terms.get("factor", 1)}
                queries = None if whole.queries is None else whole.queries.times(factor)
                whole = whole._replace(terms=terms, is_simple=False, vote=None, top_k=None, queries=queries)
        agreed = {label: min(each) for label, each in amounts.items() if len(each) == 1}
        return whole._replace(
            is_cost=senses.pop() if len(senses) == 1 else None,
            limits={label: Variable(amount, partial(self._with_amount, label)) for label, amount in agreed.items()},
            rounded=self._rounded if any(part.rounded for part in parts) else None,
            linear=self._linear if parts and all(part.linear for part in parts) else None,
        )

    def _linear(self) -> Linear:
        terms = [term for term in self._placed if term[0]] or self._placed[:1]
        models = [(make(), factor, at) for factor, game, at in terms if (make := game._describe().linear)]
        return added([model.times(factor).among(at, len(self)) for model, factor, at in models])

    def _with_amount(self, label: str, amount: Any) -> BaseGame:
        def changed(game: BaseGame) -> BaseGame:
            return limit.changed_to(amount) if (limit := game._describe().limits.get(label)) else game

        return Combination([(factor, changed(game)) for factor, game in self._terms], self._names)

    def _symmetry_classes(self) -> Ints:
        """Agents are interchangeable if they are so in every term, and stand in the same terms."""
        roles: list[list[tuple[int, int]]] = [[] for _ in self._names]
        for term, (_, game, at) in enumerate(self._placed):
            classes = game._symmetry_classes()
            for position, label in zip(at.tolist(), (at if classes is None else classes).tolist(), strict=True):
                roles[position].append((term, label))
        return classes_of(map(tuple, roles))

    def _marginal_range(self) -> tuple[Floats, Floats] | None:
        positions, ranges = [np.zeros(0, np.int64)], [np.zeros((2, 0))]
        for factor, game, at in self._placed:
            if (part := game._marginal_range()) is None:
                return None
            positions.append(at)
            ranges.append(np.sort(float(factor) * np.array(part), axis=0))
        return summed_ranges(np.concatenate(positions), np.hstack(ranges), len(self))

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

    def _summands(self, run: Run) -> Iterable[tuple[Exact, BaseGame, Ints]]:
        return self._placed

    def _made_of(self) -> list[tuple[Exact, BaseGame, Ints]]:
        return self._placed

    def _sampled_terms(self) -> list[tuple[Exact, BaseGame, Ints]]:
        terms = []
        for factor, game, at in self._placed:
            terms += [(factor * inner, part, at[within]) for inner, part, within in game._sampled_terms()]
        return terms

    def _workload(self) -> Workload:
        parts = [game._workload() for _, game in self._terms]
        return Workload(
            enumeration=sum(part.enumeration for part in parts),
            evaluation=1 + sum(part.evaluation for part in parts),
            exact_allowance=parts[0].exact_allowance if len(parts) == 1 else super()._workload().exact_allowance,
            enumerate_first=all(part.enumerate_first for part in parts),
            has_formula=all(part.has_formula for part in parts),
        )

    def _rounded(self, epsilon: Exact, index: Index, run: Run) -> Rounded[BaseGame]:
        """Round the terms that can be rounded, and keep the others as they are. The errors of the terms add up."""
        terms, shifts, bounds = [], np.zeros(len(self)), np.zeros((2, len(self)))
        for factor, game, at in self._placed:
            part = rounded(epsilon, index, run) if (rounded := game._describe().rounded) else None
            terms.append((factor, part.game if part else game))
            if part:
                shifts[at] += abs(float(factor)) * part.shifts
                bounds[:, at] += np.sort(float(factor) * np.array([part.least, part.most]), axis=0)
            else:
                bounds[:, at] += [[-np.inf], [np.inf]]
        return Rounded(Combination(terms, self._names), shifts, bounds[0], bounds[1])

    def _data(self) -> dict[str, Any]:
        terms = [{"factor": factor, "game": game} for factor, game in self._terms]
        return {"agents": list(self._names), "terms": terms}
