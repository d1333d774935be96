"""Prepares a program for the kernels, and solves its coalitions."""

from fractions import Fraction
from functools import cached_property, partial
from typing import NamedTuple, Self

import numpy as np

from ...engine.arrays import INT_LIMIT, Exact, Flags, Floats, Ints, relative
from ...engine.compiler.kernels import for_dtype, until_loaded
from ...engine.runtime.limits import PYTHON_PACE
from ...engine.runtime.run import Run
from ...engine.sampling.contract import Precision
from ...engine.sampling.drawing import draw_coalitions
from .branching import solve_all
from .program import BinaryProgram, Row
from .relaxation import Sparse
from .restricting import Packing, Restricted, relax_all
from .search import Space
from .structure import interacting_groups

GUESSES = 32
"""Prices are worked out beforehand for this many sizes. They change by a few percent from one to the next."""

_MOST_TRIALS, _TRIAL_WORK = 63, 2e6
"""A guess is the median of the prices of up to this many coalitions, as far as this much work for one size allows."""


_FEW_ENTRIES, _PLAIN_EFFORT = 4000, 100_000
"""A program with fewer amounts is first searched in Python, for some 50 ms, which often spares compiling the search."""


class BoundedValues(NamedTuple):
    """An entry for each coalition of a batch."""

    lower: Floats
    upper: Floats
    """Bounds on v(S) with the values rounded to int64. The true v(S) may be higher by the solver's `rounding`."""
    relaxed: Floats
    work: Floats


class PackingSolver:
    """Batches of coalitions have their columns in `order`, in which twins stand side by side."""

    def __init__(self, program: BinaryProgram) -> None:
        self._program, self.order = program, np.argsort(program.twins, kind="stable")
        values, unit, self.rounding = program.values.in_int64()
        self._unit, self.largest = float(unit), float(unit) * max(int(np.abs(values).max()), 1)
        self.versions = [self._packing(rows, values) for rows in program.rows_in_int64()]
        """Amounts that were rounded up give a lower bound, and those rounded down an upper one."""
        self.memory = 8.0 * len(program.rows) ** 2
        self._has_guesses = False

    @cached_property
    def groups(self) -> list[list[int]]:
        """The columns of agents that are likely to interact."""
        columns = np.argsort(self.order)
        return [columns[group].tolist() for group in interacting_groups(self._program)]

    def _packing(self, rows: list[Row], values: Ints) -> Packing:
        program, places = self._program, np.argsort(self.order)
        rows = rows or [Row(np.zeros(0, np.int64), np.zeros(0, np.int64), 0)]
        is_short = values.dtype != object and all(sum(row.amounts.tolist()) < INT_LIMIT for row in rows)
        dtype = np.int64 if is_short else object
        agents = places[np.concatenate([row.agents for row in rows])]
        by_agent = np.argsort(agents, kind="stable")
        numbers = np.repeat(np.arange(len(rows)), [len(row.agents) for row in rows])[by_agent]
        amounts = np.concatenate([row.amounts.astype(dtype) for row in rows])[by_agent]
        scales = np.array([max(int(np.abs(row.amounts).max(initial=0)), 1) for row in rows], dtype)
        starts = np.searchsorted(agents[by_agent], np.arange(len(values) + 1))
        scaled = np.asarray(amounts / scales[numbers], float)
        return Packing(
            columns=Sparse(starts.astype(np.uint32), numbers.astype(np.uint32), scaled),
            amounts=amounts,
            bounds=np.array([[row.bound for row in rows], [int((row.amounts < 0).any()) for row in rows]], dtype),
            scales=scales.astype(float if is_short else object),
            values=values[self.order].astype(dtype),
            scaled_values=relative(values)[self.order],
            step=1 / max(int(np.abs(values).max()), 1),
            needs=places[program.needs],
            mandatory=places[program.mandatory],
            twins=program.twins[self.order],
            guesses=np.zeros((GUESSES + 1, len(rows))),
        )

    @cached_property
    def _exact(self) -> Packing:
        is_exact = len(self.versions) == 1 and not self.rounding
        return self.versions[0] if is_exact else self._packing(self._program.rows, self._program.values.counts)

    def best_selection(self, present: Flags, effort: float, run: Run) -> tuple[Ints, Exact]:
        """The best selection of those present that this effort finds, and how much more the optimum may be worth."""
        run.require(self.memory, "the inverse of its constraints")
        problem, (counts, unit, _) = self._exact._replace(guesses=0 * self._exact.guesses), self._program.values
        dtype, space = problem.values.dtype, Space.of(problem, run.halted)
        found = np.zeros((4, 1), np.result_type(float, dtype))
        effort /= PYTHON_PACE if dtype.kind == "O" else 1
        attempts = [(for_dtype(solve_all, dtype), effort)]
        if dtype.kind != "O" and len(problem.amounts) < _FEW_ENTRIES and (plain := until_loaded(solve_all)):
            attempts.insert(0, (np.errstate(all="ignore")(plain), min(effort, _PLAIN_EFFORT)))
        for solve, most in attempts:
            precision = Precision(0.0, float(most))
            run.interruptibly(partial(solve, problem, present[None, self.order], precision, space, found))
            if not found[1, 0]:
                break
        return np.sort(self.order[space.chosen]), unit * int(Fraction(found[1, 0]) * int(np.abs(counts).max()))

    def prepared(self, run: Run) -> Self:
        """This solver, once it has prices to start from. They come from coalitions that are the same in every run."""
        run.require(self.memory * run.workers, "the inverse of its constraints")
        if not self._has_guesses:
            guesses = run.interruptibly(partial(self._typical_prices, run))
            self.versions = [problem._replace(guesses=guesses) for problem in self.versions]
            self._has_guesses = True
        return self

    def _typical_prices(self, run: Run) -> Floats:
        problem, agents, random = self.versions[0], len(self.order), np.random.default_rng(0)
        guesses, space, trials = np.zeros(problem.guesses.shape), Restricted.space(problem, run.halted), 3
        for row in range(GUESSES + 1):
            size = min(round((row + 0.5) * agents / GUESSES), agents)
            coalitions = draw_coalitions(np.full(trials, size), agents, random)
            found, prices = np.zeros((2, trials)), np.zeros((trials, len(problem.scales)))
            guesses[row] = guesses[row - 1]
            relax_all(problem._replace(guesses=guesses), coalitions, space, found, prices)
            guesses[row] = np.median(prices, axis=0)
            trials = int(np.clip(_TRIAL_WORK / (found[1].mean() + 1), 1, _MOST_TRIALS)) | 1
        return guesses

    def random_prices(self, count: int, run: Run) -> Floats:
        """A row of prices for each of so many coalitions of evenly spaced sizes, which are the same in every run."""
        problem, agents = self.versions[0], len(self.order)
        sizes = np.linspace(0, agents, count).round().astype(np.int64)
        coalitions, space = (
            draw_coalitions(sizes, agents, np.random.default_rng(0)),
            Restricted.space(problem, run.halted),
        )
        found, prices = np.zeros((2, count)), np.zeros((count, len(problem.scales)))
        run.interruptibly(partial(relax_all, problem, coalitions, space, found, prices))
        return prices

    def relaxed(self, coalitions: Flags, run: Run) -> tuple[Floats, Floats]:
        """The value of each coalition's relaxation, and the work."""
        problem, found = self.versions[0], np.zeros((2, len(coalitions)))
        space = Restricted.space(problem, run.halted)
        relax_all(problem, np.ascontiguousarray(coalitions), space, found, np.zeros((0, 0)))
        return self.largest * found[0], found[1]

    def bounds(self, coalitions: Flags, precision: Precision, run: Run) -> BoundedValues:
        found = np.zeros((len(self.versions), 4, len(coalitions)))
        precision = Precision(precision.gap / self.largest, float(precision.effort))
        for problem, out in zip(self.versions, found, strict=True):
            solve_all(problem, np.ascontiguousarray(coalitions), precision, Space.of(problem, run.halted), out)
        upper = found[-1, 0] + np.floor(found[-1, 1] / self.versions[0].step)
        lower, relaxed, work = found[0, 0], found[0, 3], found[:, 2].sum(axis=0)
        return BoundedValues(self._unit * lower, self._unit * upper, self.largest * relaxed, work)
