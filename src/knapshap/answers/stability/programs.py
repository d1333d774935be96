"""Maschler's sequence of linear programs, whose rows are generated from the game as they are needed.

Each program makes the greatest excess as small as it can be. The coalitions with a positive dual value have that
excess in every optimum, so they are settled, and the next program is about those outside the span of the settled ones.
Interchangeable agents get equal shares, so there is one variable for each symmetry class, and a coalition is a row
with the number of its members from each.
"""

from functools import cached_property

import highspy
import numpy as np

from ...engine.arrays import Flags, Floats, Ints
from ...engine.runtime.run import Run
from ...errors import TooBigError
from .searches import Search
from .span import Counting, Span

SCALE = 1000.0
"""Values are scaled to at most about this. Rounding then stays near 1e-13, well below the tolerances."""

_FEASIBLE_WITHIN = 1e-10
"""The tightest tolerance that HiGHS accepts."""

NEGLIGIBLE = 10 * _FEASIBLE_WITHIN
"""A smaller excess over the program's, or a smaller dual value, may be due to that tolerance alone."""

_CLEARLY = 200 * NEGLIGIBLE
"""A search may stop at an excess that is so far over the program's. Half as much is already beyond all rounding."""

_NEW_ROWS = 10
"""The most rows that one search adds. This is a choice, not tuned: more rows save searches but slow each solve."""

_LEEWAY = SCALE / 2**20
"""Bounds on the shares are widened by this, so that their rounding cannot matter."""

_STEPS = (0.2, 1)
"""Rows are sought at these parts of the way from the best split so far to the program's optimum, until one is found.
Optima jump about, and rows from near the best split last longer. See Ben-Ameur and Neto, Networks 49, 2007."""

_ENTRY_WORK, _SOLVE_WORK = 100, 500_000
"""A solve from the last basis is counted as some dozens of passes over the matrix, and half a millisecond besides."""


class Programs:
    """The state of the sequence. `shares` is the last optimum, with an entry for each class."""

    def __init__(self, search: Search, classes: Ints, marginals: Floats, run: Run) -> None:
        """`marginals` has two rows, between which lie each agent's marginal contributions.

        So does its share of the nucleolus or prenucleolus. The bounds change no answer, but without them the early
        optima are so wild that the rows which they bring are of no use.
        """
        self._search, self._classes, self._run, self._sizes = search, classes, run, np.bincount(classes)
        self._members = np.eye(len(self._sizes))[classes]
        firsts = np.unique(classes, return_index=True)[1]
        self._lowest, self._highest = marginals[0, firsts] - _LEEWAY, marginals[1, firsts] + _LEEWAY
        alone = np.arange(len(classes)) == firsts[:, None]
        self._solo_values, [total] = search.values(alone), search.values(np.ones((1, len(classes)), bool))
        self._rows, self._values = self._counts(alone), self._solo_values
        """The coalitions that are known and not settled."""
        self._span, self._settled, self._amounts = Span(len(self._sizes)), [self._sizes], [total]
        self._span.add(self._sizes)
        self.shares = np.full(len(self._sizes), total / len(classes))

    @cached_property
    def least_core(self) -> float:
        """The least that the greatest excess can be, over all coalitions but the empty and the whole one."""
        return self._minimise(self._lowest, Counting.proper(len(self._classes)))[0]

    def solve(self, has_floors: bool) -> None:
        """Run the sequence to its end. With floors, nobody gets less than it has alone."""
        lowest = self._solo_values if has_floors else self._lowest
        while not self._span.is_everything:
            outside = self._span.outside(self._rows)
            self._rows, self._values = self._rows[outside], self._values[outside]
            duals = self._minimise(lowest, Counting.outside(self._span, self._classes))[1]
            for row in self._rows[np.argsort(-duals)[: np.count_nonzero(duals > NEGLIGIBLE)]]:
                if self._span.add(row):
                    self._settled.append(row)
            self._amounts = list(np.array(self._settled) @ self.shares)
            self._run.report("settling coalitions", len(self._settled) / len(self._sizes))

    def _minimise(self, lowest: Floats, counting: Counting) -> tuple[float, Floats]:
        """The least greatest excess of the coalitions that count, and the known rows' dual values."""
        size, highs = len(self._sizes), highspy.Highs()  # type: ignore[no-untyped-call]
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("presolve", "off")
        highs.setOptionValue("primal_feasibility_tolerance", _FEASIBLE_WITHIN)
        highs.setOptionValue("dual_feasibility_tolerance", _FEASIBLE_WITHIN)
        highs.addVars(size + 1, np.append(lowest, -np.inf), np.append(self._highest, np.inf))
        highs.changeColCost(size, 1)
        _add_rows(highs, np.array(self._settled), np.array(self._amounts), settled=True)
        rows, values = self._rows, self._values
        known = {(row.tobytes(), value) for row, value in zip(rows, values.tolist(), strict=True)}
        centre, centres_excess = self.shares, np.inf
        while len(rows):
            _add_rows(highs, rows, values, settled=False)
            self._run.spend(_SOLVE_WORK + _ENTRY_WORK * self._rows.size)
            solution = _optimum(highs)
            self.shares, excess = np.array(solution.col_value[:size]), solution.col_value[size]
            for step in _STEPS:
                probe = self.shares + (1 - step) * (centre - self.shares)
                enough = excess + _CLEARLY if step == 1 else -np.inf
                coalitions, values = self._search.search(probe[self._classes], counting, enough)
                rows = self._counts(coalitions)
                new = _unknown(rows, values, beyond := values - rows @ self.shares - excess, known)
                at_probe, at_centre = (np.max(values - rows @ shares) for shares in (probe, centre))
                if at_probe < max(centres_excess, at_centre) or not new:
                    centre, centres_excess = probe, at_probe
                if new:
                    break
            if not new and beyond.max() > _CLEARLY / 2:
                raise TooBigError("its linear programs cannot be solved precisely enough")
            rows, values = rows[new], values[new]
            self._rows, self._values = np.vstack([self._rows, rows]), np.append(self._values, values)
        return excess, np.array(solution.row_dual[len(self._settled) :])

    def _counts(self, coalitions: Flags) -> Ints:
        return np.asarray(coalitions @ self._members).astype(np.int64)


def _unknown(rows: Ints, values: Floats, beyond: Floats, known: set[tuple[bytes, float]]) -> list[int]:
    """The positions of the rows whose excess is furthest beyond the program's. They are added to those known."""
    new: list[int] = []
    for at in np.argsort(-beyond, kind="stable")[: np.count_nonzero(beyond > NEGLIGIBLE)]:
        if len(new) < _NEW_ROWS and (key := (rows[at].tobytes(), values[at])) not in known:
            known.add(key)
            new.append(at)
    return new


def _add_rows(highs: highspy.Highs, rows: Ints, amounts: Floats, settled: bool) -> None:
    """A settled coalition gets exactly its amount. Any other gets at least that, less the greatest excess."""
    matrix = np.column_stack([rows, np.full(len(rows), float(not settled))])
    at, columns = np.nonzero(matrix)
    starts = np.searchsorted(at, np.arange(len(rows))).astype(np.int32)
    most = amounts if settled else np.full(len(rows), np.inf)
    highs.addRows(len(rows), amounts, most, len(at), starts, columns.astype(np.int32), matrix[at, columns])


def _optimum(highs: highspy.Highs) -> highspy.HighsSolution:
    """Solve from the last basis, and afresh if that runs into numerical trouble."""
    for _ in range(2):
        highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            return highs.getSolution()
        highs.clearSolver()
    raise TooBigError("its linear programs cannot be solved precisely enough")
