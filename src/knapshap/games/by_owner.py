"""The game among the owners of any game's agents, from that game's values, summands or diagram."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ..engine.arrays import Exact, Flags, Floats, Ints, membership, summed_ranges
from ..engine.enumeration.tally import check_size, enumeration_work, table_coalitions, tally
from ..engine.forms import Form, Sum, Term
from ..engine.runtime.limits import SECOND
from ..engine.runtime.run import Run
from ..engine.sampling.contract import Oracle
from ..engine.scaled import Scaled
from ..engine.workload import Workload, python_evaluation_work
from ..errors import TooBigError
from .base import BaseGame, Total
from .choosing import CheapestForm
from .description import Description, Rows, Variable
from .forwarding import Forwarding
from .linear import among_owners

if TYPE_CHECKING:
    from ..engine.diagrams.diagram import Diagram

_QUICK_WORK = SECOND / 10
"""Owners whose coalitions take less work than this are enumerated without a look at the game's structure."""

_SUMMAND_WORK = 300_000
"""The calls from Python that solve one small summand."""

_BATCH_BYTES = 2**23
"""The most memory for the flags of one batch of coalitions."""


def by_owner(game: BaseGame, owners: Ints) -> BaseGame:
    """The game among the owners, in its fastest form. `owners` is as for `BaseGame._merged`."""
    merged = game._merged(owners) if owners.max(initial=-1) >= 0 else None
    return ByOwner(game, owners) if merged is None else merged


class ByOwner(BaseGame):
    """A coalition of owners has all the agents of its members, and those whose owner is −1."""

    def __init__(self, game: BaseGame, owners: Ints) -> None:
        self._game, self._owners, self._names = game, owners, range(int(owners.max(initial=-1)) + 1)

    def _agents(self, coalitions: Flags) -> Flags:
        """For each row of owners, the row of the agents that they have."""
        with_open = np.ones((len(coalitions), len(self) + 1), dtype=bool)
        with_open[:, :-1] = coalitions
        return with_open.take(self._owners, axis=1)

    def _value(self, members: Sequence[int], run: Run) -> Exact:
        agents = self._agents(membership(members, len(self))[None, :])
        return self._game._value(np.flatnonzero(agents).tolist(), run)

    def _evaluate(self, coalitions: Flags, run: Run) -> Floats:
        size = _BATCH_BYTES // (len(self._game) + 1) + 1
        batches = (self._agents(coalitions[first : first + size]) for first in range(0, len(coalitions), size))
        return np.concatenate([np.zeros(0), *(self._game._evaluate(batch, run) for batch in batches)])

    def _evaluation_error(self) -> float:
        return self._game._evaluation_error()

    def _total(self, run: Run, effort: float = math.inf) -> Total:
        total, unowned = self._game._total(run, effort), np.flatnonzero(self._owners < 0).tolist()
        base = self._game._value(unowned, run) - self._game._value([], run) if unowned else 0
        return total._replace(value=total.value - base)

    def _marginal_range(self) -> tuple[Floats, Floats] | None:
        """An owner's agents can be added one by one, so their ranges add up."""
        if (bounds := self._game._marginal_range()) is None:
            return None
        owned = self._owners >= 0
        return summed_ranges(self._owners[owned], np.array(bounds)[:, owned], len(self))

    def _merged(self, owners: Ints) -> BaseGame | None:
        return by_owner(self._game, np.append(owners, -1)[self._owners])

    def _summands(self, run: Run) -> Iterable[tuple[Exact, BaseGame, Ints]] | None:
        def counted(summands: Iterable[tuple[Exact, BaseGame, Ints]]) -> Iterator[tuple[Exact, BaseGame, Ints]]:
            for summand in summands:
                run.spend(_SUMMAND_WORK)
                yield summand

        return None if (summands := self._game._summands(run)) is None else self._among_owners(counted(summands))

    def _among_owners(self, terms: Iterable[tuple[Exact, BaseGame, Ints]]) -> Iterator[tuple[Exact, BaseGame, Ints]]:
        for factor, game, at in terms:
            owners, numbers = np.unique(np.append(self._owners[at], -1), return_inverse=True)
            if len(owners) > 1:
                yield factor, by_owner(game, numbers[:-1] - 1), owners[1:]

    def _sampled_terms(self) -> list[tuple[Exact, BaseGame, Ints]]:
        return list(self._among_owners(self._game._sampled_terms()))

    def _oracles(self, run: Run) -> list[Oracle]:
        """The agents that the game's own oracles leave out always add the same, and that is known for their owners."""
        from ..engine.sampling.derived import AmongOwners

        inner = self._game._oracles(run)
        if (self._owners[inner[0].positions] < 0).all():
            return []
        oracles: list[Oracle] = [AmongOwners(oracle, self._owners[oracle.positions]) for oracle in inner]
        if (bounds := self._game._marginal_range()) is not None:
            amounts = bounds[0].copy()
            amounts[inner[0].positions] = inner[0].known
            oracles[0].known = np.bincount(self._owners + 1, amounts)[oracles[0].positions + 1].astype(float)
        return oracles

    def _form(self, run: Run, exact: bool) -> Form:
        if (summands := self._summands(run) if len(self) else ()) is None:
            return self._contracted(run)
        return Sum(len(self), (Term(at, CheapestForm(game, exact), factor) for factor, game, at in summands))

    def _contracted(self, run: Run) -> Diagram:
        from ..engine.diagrams.grouping import contracted

        return contracted(self._game._diagram(self._owners, run), self._owners)

    def _diagram(self, groups: Ints, run: Run) -> Diagram:
        if 0 < len(self) == len(np.unique(groups)) and not self._workload().enumerate_first:
            with suppress(TooBigError), run.attempt(min(run.allowance, self._workload().enumeration)):
                return self._contracted(run)
        return super()._diagram(groups, run)

    def _enumerated(self, run: Run, exact: bool) -> Form:
        """Batches of floats are far quicker than exact values, and serve if the game can bound their rounding."""
        error = math.inf if exact else self._evaluation_error()
        check_size(len(self), self._enumeration_work(error), run)
        if error == math.inf:
            return super()._enumerated(run, exact)
        run.require(32 * 2 ** len(self), f"a table of its 2^{len(self)} coalitions")
        table, size = np.empty(2 ** len(self)), 2 ** min(len(self), 14)
        for first in range(0, len(table), size):
            table[first : first + size] = self._evaluate(table_coalitions(first, size, len(self)), run)
            run.report("evaluating coalitions", first / len(table))
        counts, unit, rounding = Scaled.of_floats(table)
        return tally(len(self), [counts], unit, run, rounding + 2 * error)

    def _enumeration_work(self, error: float) -> float:
        each = self._game._workload().evaluation
        if error == math.inf:
            each = max(each, python_evaluation_work(len(self._game)))
        return enumeration_work(len(self), each)

    def _workload(self) -> Workload:
        work, rows = self._enumeration_work(self._evaluation_error()), self._game._workload()
        workload = Workload(work, rows.evaluation + len(self._game), enumerate_first=work < _QUICK_WORK)
        return workload.sampled_in(rows.exact_allowance)


class Owned(Forwarding):
    """A coalition of owners has all the agents of its members, and those whose owner is None."""

    def __init__(self, game: BaseGame, owners: Sequence[Hashable]) -> None:
        self._game, self._labels = game, list(owners)
        self._names = tuple(dict.fromkeys(owner for owner in owners if owner is not None))
        self._owners = np.array([self._positions.get(owner, -1) for owner in owners], dtype=np.int64)

    @cached_property
    def _inner(self) -> BaseGame:
        return by_owner(self._game, self._owners)

    def _describe(self) -> Description[BaseGame]:
        """Weights add up by owner. The costs and values of rows that may not be selected would only mislead."""
        own = self._game._describe()
        game, owners = own.rows or (self._game, np.arange(len(self._game)))
        columns = {} if own.selects else own.columns
        columns = columns if own.rows else {"rows": np.ones(len(game)), **columns}
        sums = {key: np.bincount(self._owners + 1, each, len(self) + 1)[1:] for key, each in columns.items()}
        return Description(
            own.definition,
            own.is_cost,
            {**own.terms, "agents": "owners"},
            {key: each.astype(float) for key, each in sums.items()},
            {key: Variable(each.amount, partial(self._with_amount, each)) for key, each in own.limits.items()},
            rows=Rows(game, np.append(self._owners, -1)[owners]),
            is_simple=own.is_simple,
            vote=own.vote and self._inner._describe().vote,
            queries=None if own.queries is None else own.queries.owned_by(self._owners),
            linear=own.linear and partial(among_owners, own.linear, self._owners, len(self)),
        )

    def _made_of(self) -> list[tuple[Exact, BaseGame, Ints]]:
        return [(1, self._game, self._owners)]

    def _with_amount(self, limit: Variable[BaseGame], amount: Any) -> BaseGame:
        return Owned(limit.changed_to(amount), self._labels)

    def _data(self) -> dict[str, Any]:
        return {"of": self._game, "owners": self._labels}
