"""Spends a number of evaluations in rounds, and estimates the shares with their errors."""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from ...errors import TimeUpError, TooBigError
from ..arrays import Exact, Flags, Floats
from ..enumeration.tally import table_coalitions
from ..indices import SHAPLEY, Index
from ..runtime.run import Run
from ..sampling.blas import one_blas_thread
from ..sampling.estimate import ending_of
from .drawing import drawn, unseen
from .posterior import Posterior
from .residuals import Residuals

_RISK = 0.0125
"""The promise is 5%. A quarter of it is used, which leaves room for functions that the prior does not suit."""

_FREEDOM = 10
"""The most degrees of freedom of Student's quantile. More values do not make a function suit the prior any better."""

_SPARE = 2
"""There is no estimate from fewer values than the agents and this."""

_GROWTH = 1.5
"""Each round multiplies the number of values by this, and the prior's parameters are refitted in between."""

_POOL = 600
"""A round picks its coalitions from so many random ones, and two more for each that it needs."""

_MODELLED = 1000, 2500
"""The process holds five values for each agent, but within these bounds, as its work grows with their cube."""

_LEAST_TO_STOP = 10
"""With fewer values than this for each agent, even narrow errors do not end the work."""

_MOVES, _MOVE_WORK = (4, 16), 3000
"""The bounds on the number of draws of the parameters, and that number times the number of values."""

_BATCH, _MOST_DRAWS = 512, 20
"""The draws of residuals at a time, and the most draws for each evaluation, since repeats can prevail."""

_PART_OF_TIME = 0.9
"""The rest of a time limit is for the errors."""


class Intervals(NamedTuple):
    values: Floats
    errors: Floats
    """The last entry is for the sum of the shares."""


class Estimator:
    """Estimates the shares of one game of at least three agents.

    Parameters
    ----------
    value : callable
        Gives the values of a batch of coalitions one by one. It is never asked for the same coalition twice.
    intervals : int
        How many intervals must hold at once.
    is_enough : callable
        Tells whether the two fields of `Intervals` are so close that no more need be spent.
    """

    def __init__(
        self,
        value: Callable[[Flags], Iterator[Exact]],
        index: Index,
        intervals: int,
        is_enough: Callable[[Floats, Floats], bool],
        random: np.random.Generator,
        run: Run,
    ) -> None:
        self._value, self._index, self._intervals, self._is_enough = value, index, intervals, is_enough
        self._random, self._run = random, run
        self._rows: list[Flags] = []
        self._values: list[float] = []
        self._posterior: Posterior | None = None
        self._modelled: Intervals | None = None
        """The estimate of the process, once it takes no more values."""
        self._residuals: Residuals | None = None

    def estimate(self, first: Flags, evaluations: int) -> tuple[Intervals, str]:
        """The estimate, and why the work ended. The `first` coalitions come after the empty one and the whole."""
        agents = first.shape[1]
        modelled = int(np.clip(5 * agents, *_MODELLED))
        modelled = evaluations if evaluations < modelled + _BATCH else max(modelled, len(first) + 2)
        self._run.require(100 * (modelled + _POOL) ** 2 + 1000 * agents**2, f"a model of {modelled:,} values")
        ends = np.array([[False] * agents, [True] * agents])
        try:
            with self._run.attempt(math.inf, _PART_OF_TIME):
                self._take(np.vstack([ends, unseen(first, ends)]))
                is_done = self._model(modelled, evaluations) or self._correct(evaluations)
            ending = "tolerance" if is_done else "evaluations"
        except (TimeUpError, TooBigError, KeyboardInterrupt) as stop:
            if len(self._values) < agents + _SPARE:
                raise
            ending = "effort" if isinstance(stop, TooBigError) else ending_of(stop)
        return self._combined(), ending

    def _take(self, rows: Flags) -> None:
        """Each value is kept as it arrives, so that none is lost if the work is stopped."""
        for row, value in zip(rows, self._value(rows), strict=True):
            self._rows.append(row)
            self._values.append(float(value))

    def _updated(self) -> Posterior:
        known = 0 if self._posterior is None else len(self._posterior.rows)
        if self._posterior is None or known < len(self._values):
            news = np.array(self._rows[known : len(self._values)]), np.array(self._values[known:])
            self._posterior = self._posterior.given(*news) if self._posterior else Posterior(*news, self._index)
        return self._posterior

    def _model(self, modelled: int, evaluations: int) -> bool:
        """Give the process its values, and say whether fewer were enough."""
        agents = len(self._rows[0])
        while (known := len(self._values)) < modelled:
            self._run.report("evaluating coalitions", known / evaluations)
            count = min(max(int(_GROWTH * known) + 1, agents + _SPARE), modelled) - known
            with one_blas_thread():
                posterior = self._updated()
                if not len(pool := unseen(self._pool(_POOL + 2 * count), posterior.rows)):
                    break
                rows = posterior.best(pool, min(count, len(pool)), self._run)
            self._take(rows)
            with one_blas_thread():
                self._posterior = self._updated().refitted(self._run)
                may_stop = len(self._values) >= _LEAST_TO_STOP * agents
                may_stop = may_stop and self._is_enough(*self._of([self._posterior]))  # This look is the cheaper.
                if may_stop and self._is_enough(*(estimate := self._averaged())):
                    self._modelled = estimate
                    return True
        return False

    def _pool(self, count: int) -> Flags:
        """Coalitions to pick from, with their complements. Half have the index's sizes, and the others any size."""
        agents = len(self._rows[0])
        if 2**agents <= count + len(self._rows):
            return self._random.permutation(table_coalitions(0, 2**agents, agents))
        rows = np.vstack([drawn(index, agents, count // 4, self._random) for index in (self._index, SHAPLEY)])
        return np.vstack([rows, ~rows])

    def _correct(self, evaluations: int) -> bool:
        """Spend what is left on the residuals, and say whether less was enough."""
        if (left := evaluations - len(self._values)) < _BATCH:
            return False
        with one_blas_thread():
            self._modelled, residuals = self._averaged(), Residuals(self._updated())
        while left > 1 and residuals.draws < _MOST_DRAWS * evaluations:
            self._run.check()
            self._run.report("evaluating coalitions", 1 - left / evaluations)
            rows = residuals.draw(min(_BATCH, left) // 2, self._random)
            values, left = np.array(list(self._value(rows)), float), left - len(rows)
            with one_blas_thread():
                residuals.add(rows, values)
            self._residuals = residuals
            if self._is_enough(*self._combined()):
                return True
        return False

    def _averaged(self) -> Intervals:
        """The estimate over draws of the prior's parameters. One fitted setting gives too narrow errors."""
        posterior, moves = self._updated(), int(np.clip(_MOVE_WORK // len(self._values), *_MOVES))

        def in_time() -> Iterator[Posterior]:
            for done, each in enumerate(islice(posterior.alternatives(self._random), 1, moves)):
                yield each
                if done and self._run.seconds_left() < 0:
                    return

        return self._of(in_time())

    def _of(self, posteriors: Iterable[Posterior]) -> Intervals:
        """The mean of a mixture, with Student's intervals, and with room for a step of v(S) that has not been seen."""
        count, scale = len(self._values), self._updated().scale
        shares, variances = map(np.array, zip(*((each.shares, each.variances()) for each in posteriors), strict=True))
        between = (np.column_stack([shares, shares.sum(axis=1)]) / (scale or 1)).var(axis=0, ddof=len(shares) > 1)
        errors = self._quantile(count / 2) * scale * np.sqrt(between + variances.mean(axis=0))
        return Intervals(shares.mean(axis=0), errors + self._unseen_step(count))

    def _unseen_step(self, count: int) -> float:
        """What a share can hide if the values come in steps, as 0 and 1 do, and `count` of them show no exception.

        An event that m draws have missed can still have a chance of log(1/δ) / m, where δ is one interval's risk.
        """
        distinct = np.unique(self._values)
        return float(math.log(self._intervals / _RISK) * np.diff(distinct).min(initial=np.ptp(distinct)) / count)

    def _quantile(self, freedom: float) -> float:
        return float(-stdtrit(min(freedom, _FREEDOM), _RISK / 2 / self._intervals))

    def _combined(self) -> Intervals:
        """The process's estimate and the corrected one, each weighted by the other's squared errors."""
        if self._modelled is None:
            with one_blas_thread():
                self._modelled = self._averaged()
        values, errors = self._modelled
        if self._residuals:
            shifts, noise = self._residuals.moments()
            noise = self._quantile(_FREEDOM) * noise + self._unseen_step(self._residuals.draws)
            shifts = shifts[:-1] + self._updated().shares - values
            # A correction beyond the process's errors shows that those were too narrow.
            errors = np.maximum(errors, np.abs(np.append(shifts, shifts.sum())))
            ours, theirs = errors[:-1].mean(), noise[:-1].mean()
            part = (ours / (math.hypot(ours, theirs) or 1)) ** 2
            values, errors = values + part * shifts, np.hypot((1 - part) * errors, part * noise)
        return Intervals(values, errors)
