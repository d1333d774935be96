"""A game given as a plain function of the coalition."""

import time
from collections.abc import Callable, Sequence
from itertools import compress
from typing import Any

import numpy as np

from ..engine.arrays import Exact, Flags, Floats
from ..engine.enumeration import check_size, each_coalition, enumeration_work
from ..engine.forms import Form
from ..engine.limits import SECOND
from ..engine.run import Run
from ..errors import AgentError, InputError
from .base import Game
from .names import listed_agents
from .numbers import Numbers, exact_number, shown
from .tabular import checked_table, table_form

_BATCH = 1024


class FunctionGame(Game):
    """v(S) is ``value(S)``, where S is a frozenset of names. `agents` lists the names, or says how many there are.

    With ``batched=True`` the function gets a boolean matrix, a row per coalition and a column per agent, and returns
    a value for each row. Either way it must give the same value every time, and it is called from one thread only.

    >>> FunctionGame(agents=["a", "b", "c"], value=lambda members: len(members) ** 2).value(["a", "c"])
    4.0
    """

    _patience = 20 * SECOND

    def __init__(self, *, agents: Any, value: Callable[[Any], Any], batched: bool = False) -> None:
        if not callable(value):
            raise InputError(f"value must be a function of the coalition, not {shown(value)}")
        self._names = listed_agents(agents)
        self._function, self._batched = value, batched
        self._slice = 16
        self._table: Numbers | None = None

    def _call(self, members: Sequence[int]) -> Any:
        return self._function(frozenset([self._names[member] for member in members]))

    def _call_batch(self, coalitions: Flags, run: Run) -> Any:
        """In slices that double while the function is quick, so that limits and Ctrl-C act soon if it is slow."""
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
        value = self._call_batch(self._present(members)[None, :], run)[0] if self._batched else self._call(members)
        return exact_number(value, f"the value of {shown([self._names[member] for member in members])}")

    def _form(self, run: Run, exact: bool) -> Form:
        check_size(len(self), self._enumeration_work(), run)
        if self._table is None:  # kept, since a user's function can be dear
            values = self._batches(run) if self._batched else each_coalition(len(self), self._call, run)
            self._table = checked_table(values, self._names)
        return table_form(len(self), self._table, run, exact)

    _enumerated = _form

    def _total(self, run: Run) -> float:
        return super()._total(run) if self._table is None else float(self._table.at(-1) - self._table.at(0))

    def _evaluate(self, coalitions: Flags, run: Run) -> Floats:
        if not self._batched:
            values = []
            for row in coalitions.tolist():
                run.check()
                values.append(self._function(frozenset(compress(self._names, row))))
        try:
            return Numbers(
                self._call_batch(coalitions, run) if self._batched else values, "value", range(len(coalitions))
            ).floats
        except AgentError as error:
            raise InputError(
                f"coalition {shown(list(compress(self._names, coalitions[error.position])))}: {error.cause}"
            ) from None

    def _evaluation_work(self) -> float:
        return 300 + 20 * len(self) if self._batched else 4000 + 200 * len(self)

    def _batches(self, run: Run) -> Any:
        size, parts = 2 ** len(self), []
        run.require(40 * size, f"a table of its 2^{len(self)} coalitions")
        for first in range(0, size, _BATCH):
            run.check()
            masks = np.arange(first, min(first + _BATCH, size))
            parts.append(self._call_batch(masks[:, None] >> np.arange(len(self)) & 1 == 1, run))
            run.report("evaluating coalitions", first / size)
        return np.concatenate(parts)

    def _enumeration_work(self) -> float:
        return enumeration_work(len(self), 300 if self._batched else 4000)
