"""A game given as a plain function of the coalition."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..engine.arrays import Exact, Flags, Floats, membership
from ..engine.enumeration.tally import check_size, each_coalition, enumeration_work, table_coalitions
from ..engine.forms import Form
from ..engine.runtime.limits import SECOND
from ..engine.runtime.run import Run
from ..engine.workload import Workload
from ..errors import AgentError, InputError
from ..inputs.names import listed_agents
from ..inputs.numbers import Number, Numbers, exact_number, shown
from .base import Total
from .game import Game
from .tabular import checked_table, table_form

_BATCH = 1024
"""The most coalitions in one call of a batched function, which spreads a call's overhead well enough."""


class FunctionGame(Game):
    """A game given as a plain function of the coalition, so that v(S) is ``value(S)``.

    Exact shares take all 2^n values. Beyond about 22 agents the shares are sampled. If each call costs money, give
    the solver ``max_evaluations``.

    Parameters
    ----------
    agents : int or iterable of hashable
        The agents' names, which must differ, or how many agents there are.
    value : callable
        It gets a frozenset of names and returns a number. It must give the same value every time. It is called from one
        thread only, unless an executor is used.
    batched : bool, default False
        If true, `value` gets a boolean matrix with a row for each coalition and a column for each agent, and returns a
        number for each row.

    See Also
    --------
    AlgorithmicGame : Exact for far more agents, if v(S) can be computed one member at a time.

    Examples
    --------
    >>> import knapshap as ks
    >>> ks.FunctionGame(agents=["a", "b", "c"], value=lambda members: len(members) ** 2).value(["a", "c"])
    4.0
    """

    _is_function = True

    def __init__(
        self,
        *,
        agents: int | Iterable[Hashable],
        value: Callable[[frozenset[Any]], Number] | Callable[[Flags], ArrayLike],
        batched: bool = False,
    ) -> None:
        if not callable(value):
            raise InputError(f"value must be a function of the coalition, not {shown(value)}")
        self._names = listed_agents(agents)
        self._function: Callable[[Any], Any] = value
        self._batched = batched
        self._slice = 16
        self._table: Numbers | None = None

    def _call(self, members: Sequence[int]) -> Any:
        return self._function(frozenset([self._names[member] for member in members]))

    def _call_batch(self, coalitions: Flags, run: Run) -> Any:
        """Call the batched function on slices of the rows.

        A slice doubles while a call takes under 0.2 s, so that limits and Ctrl-C act soon even if the function is slow.
        """
        parts, first = [], 0
        while first < len(coalitions):
            run.check()
            rows, started = coalitions[first : first + self._slice].copy(), time.monotonic()
            returned = self._function(rows)
            if time.monotonic() - started < 0.2:
                self._slice = max(self._slice, 2 * len(rows))
            parts.append(np.array(returned, dtype=object if isinstance(returned, list) else None))
            if parts[-1].shape not in ((len(rows),), (len(rows), 1)):
                raise InputError(f"the function returned shape {parts[-1].shape} for {len(rows)} coalitions")
            first += len(rows)
        return np.concatenate(parts).ravel()

    def _value(self, members: Sequence[int], run: Run) -> Exact:
        value = (
            self._call_batch(membership(members, len(self))[None, :], run)[0] if self._batched else self._call(members)
        )
        return exact_number(value, f"the value of {shown([self._names[member] for member in members])}")

    def _form(self, run: Run, exact: bool) -> Form:
        check_size(len(self), self._workload().enumeration, run)
        if self._table is None:  # The table is kept, since a user's function can be dear.
            values = self._batches(run) if self._batched else each_coalition(len(self), self._call, run)
            self._table = checked_table(values, self._names)
        return table_form(len(self), self._table, run, exact)

    _enumerated = _form

    def _total(self, run: Run, effort: float = math.inf) -> Total:
        return super()._total(run) if self._table is None else Total(self._table.at(-1) - self._table.at(0))

    def _batches_of_values(self, coalitions: Flags, run: Run) -> Iterator[list[Exact]]:
        """A batched function is called for one slice at a time, so that a stop loses no value."""
        if not self._batched:
            yield from super()._batches_of_values(coalitions, run)
        while self._batched and len(coalitions):
            rows, coalitions = np.split(coalitions, [self._slice])
            yield self._numbers(rows, run).exact

    def _evaluate(self, coalitions: Flags, run: Run) -> Floats:
        return self._numbers(coalitions, run).floats

    def _numbers(self, coalitions: Flags, run: Run) -> Numbers:
        if not self._batched:
            values = []
            for row in coalitions.tolist():
                run.check()
                values.append(self._function(frozenset(compress(self._names, row))))
        try:
            returned = self._call_batch(coalitions, run) if self._batched else values
            return Numbers(returned, "value", range(len(coalitions)))
        except AgentError as error:
            members = list(compress(self._names, coalitions[error.position]))
            raise InputError(f"coalition {shown(members)}: {error.cause}") from None

    def _batches(self, run: Run) -> Any:
        size, parts, started = 2 ** len(self), [], run.seconds_used()
        run.require(40 * size, f"a table of its 2^{len(self)} coalitions")
        for first in range(0, size, _BATCH):
            run.check()
            parts.append(self._call_batch(table_coalitions(first, _BATCH, len(self)), run))
            run.keep_pace(started, (first + len(parts[-1])) / size)
            run.report("evaluating coalitions", first / size)
        return np.concatenate(parts)

    def _workload(self) -> Workload:
        """These are the costs of a trivial function. The exact attempt is allowed 22 agents, or 25 in batches."""
        each, per_agent = (300, 20) if self._batched else (4000, 200)
        return Workload(enumeration_work(len(self), each), each + per_agent * len(self), exact_allowance=20 * SECOND)
