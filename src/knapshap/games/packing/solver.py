"""Prepares a program for the kernels, and solves its coalitions."""

from collections.abc import Sequence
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
from .program import BONUS_FACTOR, BinaryProgram, Row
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

_OPEN_CREDIT = 0.5
"""A credit has the scaled value 1. If the best selection found is within this of the optimum, none has more credits."""


class BoundedValues(NamedTuple):
    """An entry for each coalition of a batch."""

    lower: Floats
    upper: Floats
    """Bounds on v(S) with the values rounded to int64. The true v(S) may be higher by the solver's `rounding`."""
    relaxed: Floats
    """The value of the relaxation. It is an upper bound on v(S) only if there are no minimums."""
    work: Floats


class PackingSolver:
    """Batches of coalitions have their columns in `order`, in which twins stand side by side."""

    def __init__(self, program: BinaryProgram) -> None:
        self._program, self.order = program, np.argsort(program.twins, kind="stable")
        values, unit, self.rounding = program.short_values
        self._unit, self.largest = float(unit), float(unit) * max(int(np.abs(values).max()), 1)
        self.versions = [self._packing(rows, values, program.minimums) for rows in program.rows_in_int64()]
        """Amounts that were rounded up give a lower bound, and those rounded down an upper one."""
        self._scale = self._unit / self.versions[0].step
        """What a scaled value of 1 is worth."""
        self.memory = 8.0 * len(self.versions[0].scales) ** 2
        self._has_guesses = False

    @cached_property
    def groups(self) -> list[list[int]]:
        """The columns of agents that are likely to interact."""
        columns = np.argsort(self.order)
        return [columns[group].tolist() for group in interacting_groups(self._program)]

    @cached_property
    def for_surrogates(self) -> Packing:
        """The prepared program without credits, in which each minimum is a plain row with a negative bound.

        No search can take it, but its prices say what each agent is worth wherever the minimums can be met.
        """
        program, problem = self._program, self.versions[0]
        if not program.minimums:
            return problem
        rows = [*next(program.rows_in_int64()), *(Row(at, -ones, -least) for at, ones, least in program.minimums)]
        plain = self._packing(rows, program.short_values.counts, ())
        return plain._replace(guesses=self._without_credits(problem.guesses))

    def _without_credits(self, prices: Floats) -> Floats:
        """Rows of prices as `for_surrogates` has them. They are all 0 where a minimum is out of reach."""
        if not (count := len(self._program.minimums)):
            return prices
        is_met = prices[:, -1 - count :].max(axis=1, keepdims=True) < 1 / BONUS_FACTOR
        return np.asarray(prices[:, :-1] * is_met * (self._scale / self.largest))

    def _packing(self, rows: list[Row], values: Ints, minimums: Sequence[Row]) -> Packing:
        program, wanted = self._program, [row.bound for row in minimums]
        credits = sum(wanted)
        order = np.append(self.order, np.arange(len(program), len(program) + credits))
        places, rows = np.argsort(order), rows + _credit_rows(minimums, len(program)) or [Row(order[:0], order[:0], 0)]
        size, losses = sum(map(abs, values.tolist())), sum(values[values < 0].tolist())
        bonus = BONUS_FACTOR * (size + 1)
        sizes = [size + credits * bonus, *(sum(map(abs, row.amounts.tolist())) for row in rows)]
        is_short = values.dtype != object and max(sizes) < INT_LIMIT
        dtype = np.int64 if is_short else object
        values = np.array([*values[self.order].tolist(), *[bonus] * credits], dtype)
        largest = max(int(np.abs(values).max()), 1)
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
            bounds=np.array([[row.bound for row in rows], [row.relief() for row in rows]], dtype),
            scales=scales.astype(float if is_short else object),
            values=values,
            scaled_values=relative(values),
            step=1 / largest,
            needs=places[program.needs],
            mandatory=places[program.mandatory],
            twins=np.append(program.twins[self.order], np.repeat(-1 - np.arange(len(wanted)), wanted)),
            guesses=np.zeros((GUESSES + 1, len(rows))),
            credits=credits,
            least_value=losses / largest,
        )

    @cached_property
    def _exact(self) -> Packing:
        program, is_exact = self._program, len(self.versions) == 1 and not self.rounding
        return self.versions[0] if is_exact else self._packing(program.rows, program.values.counts, program.minimums)

    def best_selection(self, present: Flags, effort: float, run: Run) -> tuple[Ints, Exact]:
        """The best selection of those present that this effort finds, and how much more the optimum may be worth.

        The search goes on beyond the effort until no selection can come closer to the minimums.
        """
        run.require(self.memory, "the inverse of its constraints")
        problem = self._exact._replace(guesses=0 * self._exact.guesses)
        dtype, space = problem.values.dtype, Space.of(problem, run.halted)
        found = np.zeros((5, 1), np.result_type(float, dtype))
        effort /= PYTHON_PACE if dtype.kind == "O" else 1
        attempts = [(for_dtype(solve_all, dtype), effort)]
        if dtype.kind != "O" and len(problem.amounts) < _FEW_ENTRIES and (plain := until_loaded(solve_all)):
            attempts.insert(0, (plain, min(effort, _PLAIN_EFFORT)))
        while attempts:
            solve, most = attempts.pop(0)
            # In plain Python, NumPy would warn of the infinite ratios that compiled code takes in silence.
            solve = np.errstate(all="ignore")(solve)
            run.interruptibly(
                partial(solve, problem, present[None, self.order], Precision(0.0, float(most)), space, found)
            )
            if not found[1, 0]:
                break
            if not attempts and problem.credits and found[1, 0] >= _OPEN_CREDIT:
                attempts.append((solve, 4 * most + _PLAIN_EFFORT))
        gap = self._program.values.unit * int(Fraction(found[1, 0]) * int(np.abs(problem.values).max()))
        return np.sort(self.order[space.chosen[: len(present)]]), gap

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
        return self._without_credits(prices)

    def relaxed(self, coalitions: Flags, run: Run) -> tuple[Floats, Floats]:
        """The value of each coalition's relaxation, and the work."""
        problem, found = self.versions[0], np.zeros((2, len(coalitions)))
        space = Restricted.space(problem, run.halted)
        relax_all(problem, np.ascontiguousarray(coalitions), space, found, np.zeros((0, 0)))
        return self._in_range(self._scale * found[0]), found[1]

    def bounds(self, coalitions: Flags, precision: Precision, run: Run) -> BoundedValues:
        found = np.zeros((len(self.versions), 5, len(coalitions)))
        precision = Precision(precision.gap / self._scale, float(precision.effort))
        for problem, out in zip(self.versions, found, strict=True):
            solve_all(problem, np.ascontiguousarray(coalitions), precision, Space.of(problem, run.halted), out)
        upper = found[-1, 0] + np.floor(found[-1, 1] / self.versions[0].step)
        lower, upper = self._unit * found[0, 0], self._unit * upper
        if self._program.minimums:  # A selection that is closer to the minimums can be worth more or less.
            is_open = (found[:, 1].max(axis=0) >= _OPEN_CREDIT) | (found[0, 4] != found[-1, 4])
            lower[is_open], upper[is_open] = self._program.value_range
        return BoundedValues(lower, upper, self._in_range(self._scale * found[0, 3]), found[:, 2].sum(axis=0))

    def _in_range(self, relaxed: Floats) -> Floats:
        """Under minimums a relaxation can hold a fraction of a bonus, which no selection does."""
        return np.clip(relaxed, *self._program.value_range) if self._program.minimums else relaxed


def _credit_rows(minimums: Sequence[Row], agents: int) -> list[Row]:
    """The rows that a `Packing` has for the minimums. Its credits are numbered after the agents."""
    rows, starts = [], np.cumsum([0, *(row.bound for row in minimums)])
    credits = agents + np.arange(starts[-1])
    for (members, ones, wanted), start in zip(minimums, starts, strict=False):
        rows.append(Row(np.append(members, credits[start : start + wanted]), np.append(-ones, ones[:wanted]), 0))
    return [*rows, Row(credits, np.ones_like(credits), len(credits))] if rows else []
