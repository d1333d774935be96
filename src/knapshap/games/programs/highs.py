"""Solves one coalition after another with HiGHS, each from the basis of the last."""

import math
import threading
from collections.abc import Callable
from typing import Any, NamedTuple, Self

import numpy as np

from ...engine.arrays import Flags, Floats
from ...engine.runtime.run import Run
from ...engine.sampling.contract import Precision
from ...errors import InputError, TimeUpError
from ...support.extras import optional
from .program import Model, Program, Restriction
from .rounding import branches, move_solution, rounded, with_zero

_LEAST_COST_BITS = 10
"""HiGHS's tolerances are absolute, so small costs are scaled by a power of two until the largest has so many bits."""

_UNWATCHED_WORK = 2e7
"""A callback takes Python's lock at every simplex iteration. So there is none until the iterations times the model's
size pass this, which by `linear_work` is a small part of a second."""

_WHOLE = 1e-9
"""A relaxation's optimum counts as integer within this, which is a thousandth of HiGHS's own tolerance."""

_DIGITS = 13
"""Optima are rounded to so many digits of their terms, which removes rounding noise and lets equal ones be equal."""

_SEARCH_WORK = 2e6
"""Starting a search of a small model was timed at 1 to 3 ms."""

_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 0.0,
    "mip_heuristic_run_feasibility_jump": False,  # This heuristic takes longer than all the rest of a small solve.
    # These three run searches of their own, in which HiGHS does not ask whether it should stop.
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}

_ITERATIONS, _PRICING = "simplex_iteration_limit", "simplex_dual_edge_weight_strategy"

_THREAD = threading.local()


class Optimum(NamedTuple):
    """The outcome of a solve, for the objective without its offset, and negated if it is minimised."""

    value: float
    """That of the best solution found. It is −∞ if the coalition is infeasible, and +∞ if it is unbounded."""
    bound: float
    """No solution is better than this."""
    work: float
    solution: Any = None
    """HiGHS's record of the best solution."""
    has_duals: bool = False
    """Whether that record has the duals of a linear program, which prove the bound."""
    is_whole: bool = False
    """Whether it has whole numbers wherever the model asks for them."""


def linear_work(model: Model) -> float:
    """The work of one warm solve, from timings of 0.6 and 0.8 ms on models of sizes 4,400 and 6,100.

    It does not count iterations, since those depend on what a thread solved before.
    """
    return 1e5 + 120 * _size(model)


def _size(model: Model) -> int:
    return 1 + len(model.entries) + len(model.costs) + len(model.row_names)


def solver_for(program: Program, run: Run) -> "HighsSolver":
    """This thread's solver of the program, which heeds the limits of `run` from now on."""
    solver: HighsSolver | None = getattr(_THREAD, "solver", None)
    if solver is None or solver.program is not program:
        solver = _THREAD.solver = HighsSolver(program)
    return solver.heeding(run)


class HighsSolver:
    """A mixed-integer program is first solved without its integrality, which often settles it."""

    def __init__(self, program: Program) -> None:
        self.program, model = program, program.model
        self._gains = model.costs if model.maximize else -model.costs
        self.scale = 2.0 ** max(0, _LEAST_COST_BITS - math.frexp(np.abs(model.costs).max(initial=0))[1])
        """HiGHS's objective and duals are so many times the model's."""
        gains = self.scale * self._gains
        self._relaxed = None if model.semi.any() else Instance(model, gains, whole=False)
        self._whole = Instance(model, gains, whole=True) if (model.integer | model.semi).any() else None

    def heeding(self, run: Run) -> Self:
        """Heed the limits of this run from now on."""
        halted = run.halted  # A run gets a fresh flag when one attempt's time is up.
        self._should_stop: Callable[[], bool] = lambda: bool(halted[0]) or run.seconds_left() < 0
        self._time_limit = run.time_limit
        return self

    def solve(self, present: Flags, precision: Precision | None = None) -> Optimum:
        """The optimum of one coalition. With a `precision`, a search may end with a gap between value and bound."""
        if not self._whole:
            return self.relaxation(present)
        if self._relaxed:
            relaxed = self.relaxation(present)
            if relaxed.value == -math.inf or relaxed.is_whole:
                return relaxed
        return self._checked_search(self._whole, self.program.bounds(present), precision or Precision())

    def relaxation(self, present: Flags) -> Optimum:
        """The optimum of one coalition if no variable need be whole. The model must have no semi-continuous ones."""
        assert self._relaxed
        model, bounds = self.program.model, self.program.bounds(present)
        self._relaxed.move_to(bounds)
        # From the last basis, a fixed variable can stay just off 0. Starting afresh takes it out of the model.
        for method in (self._relaxed.simplex, self._relaxed.afresh):
            if (state := self._ended(method(self._should_stop))) != "kOptimal":
                return self._without_optimum(self._relaxed, state, linear_work(model))
            solution = self._relaxed.highs.getSolution()
            found = np.fromiter(solution.col_value, float)
            if move_solution(self.program, bounds, solution, found, point := np.where(bounds.fixed, 0, found)) is None:
                break
        else:
            raise _unsolved("its solution breaks a constraint")
        whole = np.where(model.integer, np.rint(point), point) if self._whole else point
        is_whole = not self._whole or bool(
            np.abs(whole - point).max() <= _WHOLE
            and move_solution(self.program, bounds, solution, point, whole) is None
        )
        value = self._value(whole if is_whole else point)
        return Optimum(value, value, linear_work(model), solution, has_duals=True, is_whole=is_whole)

    def basis(self) -> tuple[Flags, Flags]:
        """Which variables and which rows were basic in the last relaxation."""
        assert self._relaxed
        basis = self._relaxed.highs.getBasis()
        columns, rows = ([each.name == "kBasic" for each in side] for side in (basis.col_status, basis.row_status))
        return np.array(columns), np.array(rows)

    def _checked_search(self, instance: "Instance", bounds: Restriction, precision: Precision) -> Optimum:
        """Search, and branch wherever HiGHS's solution does not survive rounding, which is rare."""
        model, best, bound, work = self.program.model, Optimum(-math.inf, -math.inf, 0), -math.inf, 0.0
        nodes = [(math.inf, np.where(bounds.fixed, 0.0, with_zero(model.columns, model.semi)))]
        while nodes:
            most, columns = nodes.pop()
            if most <= best.value + 2 * precision.gap or (best.solution and work > precision.effort):
                bound = max(bound, most)
                continue
            instance.move_to(bounds, columns)
            found = self._search(instance, precision._replace(effort=precision.effort - work))
            work += found.work
            if found.solution:
                point = np.array(found.solution.col_value)
                target = rounded(model, point, columns)
                if (fault := move_solution(self.program, bounds, found.solution, point, target)) is not None:
                    if not (narrower := branches(model, columns, fault, target[fault])):
                        raise _unsolved("its solution breaks a constraint")
                    nodes += [(found.bound, each) for each in narrower]
                    continue
                value = self._value(target)
                found = found._replace(value=value, bound=value + (found.bound - found.value))
            best, bound = found if found.value > best.value else best, max(bound, found.bound)
        return best._replace(bound=bound, work=work)

    def _search(self, instance: "Instance", precision: Precision) -> Optimum:
        """Work is counted by HiGHS's calls of `should_stop`, between which it does about one warm solve."""
        gap, each = 2 * precision.gap * self.scale, linear_work(self.program.model)
        work = _SEARCH_WORK + each

        def should_stop(progress: Any) -> bool:
            nonlocal work
            work += each
            is_spent = work > precision.effort and math.isfinite(progress.mip_primal_bound - progress.mip_dual_bound)
            return is_spent or self._should_stop()

        state = self._ended(instance.search(gap, should_stop))
        info = instance.highs.getInfo()
        has_bounds = math.isfinite(info.objective_function_value - info.mip_dual_bound)
        if state != "kOptimal" and not (state == "kInterrupt" and has_bounds):
            return self._without_optimum(instance, state, work)
        solution = instance.highs.getSolution()
        value = self._value(np.array(solution.col_value))
        left = max(info.mip_dual_bound - info.objective_function_value, 0) if gap or state != "kOptimal" else 0
        return Optimum(value, value + left / self.scale, work, solution, is_whole=True)

    def _value(self, point: Floats) -> float:
        terms = self._gains * point
        size = max(float(np.abs(terms).sum()), _WHOLE / self.scale)
        return round(float(terms.sum()), _DIGITS - math.ceil(math.log10(size)))

    def _without_optimum(self, instance: "Instance", state: str, work: float) -> Optimum:
        if state == "kUnboundedOrInfeasible":
            state = self._ended(instance.feasibility(self._should_stop))
            state = "kUnbounded" if state == "kOptimal" else state
        if state not in ("kInfeasible", "kUnbounded"):
            raise _unsolved(f"its status is {state.removeprefix('k')}")
        value = math.inf if state == "kUnbounded" else -math.inf
        return Optimum(value, value, work)

    def _ended(self, state: str) -> str:
        if self._should_stop():
            raise TimeUpError(f"no answer within the time limit of {self._time_limit or 0:g} s")
        return state


class Instance:
    """A copy of the model in HiGHS, which maximises `gains`. Its methods return the name of HiGHS's status."""

    def __init__(self, model: Model, gains: Floats, whole: bool) -> None:
        highspy = optional("highspy", "highspy")
        self.highs, self._model, self._gains, self._whole = highspy.Highs(), model, gains, whole
        self._columns, self._rows = model.columns, model.rows
        # Dantzig's rule is the cheapest for the few iterations of a warm start. Long solves get HiGHS's own choice.
        self._quick = {_ITERATIONS: int(_UNWATCHED_WORK / _size(model)), _PRICING: 0}
        self._set(**_OPTIONS)
        if not whole:
            self._set(presolve="off", **self._quick)
        lp = highspy.HighsLp()
        lp.num_col_, lp.num_row_, lp.sense_ = len(gains), model.rows.shape[1], highspy.ObjSense.kMaximize
        lp.col_cost_, (lp.col_lower_, lp.col_upper_), (lp.row_lower_, lp.row_upper_) = gains, model.columns, model.rows
        lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = model.starts, model.indices, model.entries
        if whole:
            lp.integrality_ = [highspy.HighsVarType(kind) for kind in model.integer.astype(int).tolist()]
        _accepted(self.highs.passModel(lp))

    def _set(self, **options: object) -> None:
        for name, value in options.items():
            self.highs.setOptionValue(name, value)

    def _run(self) -> None:
        """HiGHS refuses to start where it has run with another number of threads, unless that number is left open."""
        if self.highs.run().name == "kError" and self.highs.getModelStatus().name == "kNotset":
            self._set(threads=0)
            self.highs.run()

    def move_to(self, bounds: Restriction, columns: Floats | None = None) -> None:
        """Change the bounds that differ from the last coalition's. `columns` stand in for those of its variables."""
        columns = np.where(bounds.fixed, 0.0, self._model.columns) if columns is None else columns
        rows = np.where(bounds.dropped, [[-np.inf], [np.inf]], bounds.rows)
        changes = (self.highs.changeColsBounds, self._columns, columns), (self.highs.changeRowsBounds, self._rows, rows)
        for change, old, new in changes:
            if len(moved := np.flatnonzero((old != new).any(axis=0))):
                _accepted(change(len(moved), moved.astype(np.int32), new[0, moved], new[1, moved]))
        self._columns, self._rows = columns, rows

    def simplex(self, should_stop: Callable[[], bool]) -> str:
        """Go on from the last basis. If that ends in numerical trouble, start afresh."""
        self._run()
        state: str = self.highs.getModelStatus().name
        if state == "kIterationLimit":
            state = self._watched(lambda _: should_stop())
        return state if state in ("kOptimal", "kInfeasible", "kInterrupt") else self.afresh(should_stop)

    def afresh(self, should_stop: Callable[[], bool]) -> str:
        """Solve the linear program with presolve, and from no basis."""
        self.highs.clearSolver()
        self._set(presolve="on")
        state = self._watched(lambda _: should_stop())
        self._set(presolve="off")
        return state

    def search(self, gap: float, should_stop: Callable[[Any], bool]) -> str:
        """Branch and bound from nothing, so that where it stops does not depend on the coalitions before."""
        self.highs.clearSolver()
        self._set(mip_abs_gap=max(gap, _WHOLE))
        return self._watched(should_stop)

    def feasibility(self, should_stop: Callable[[], bool]) -> str:
        """Solve with no objective, which cannot be unbounded."""
        every = np.arange(len(self._gains), dtype=np.int32)
        self.highs.changeColsCost(len(every), every, 0 * self._gains)
        state = self.search(0, lambda _: should_stop())
        self.highs.changeColsCost(len(every), every, self._gains)
        return state

    def _watched(self, should_stop: Callable[[Any], bool]) -> str:
        """Run until `should_stop`, which gets HiGHS's report of its progress."""
        callback = self.highs.cbMipInterrupt if self._whole else self.highs.cbSimplexInterrupt
        callback.subscribe(lambda event: event.interrupt(should_stop(event.data_out)))
        self._set(**{_ITERATIONS: 2**31 - 1, _PRICING: -1})
        self._run()
        callback.clear()
        if not self._whole:
            self._set(**self._quick)
        return str(self.highs.getModelStatus().name)


def _unsolved(cause: str) -> InputError:
    return InputError(
        f"HiGHS could not solve the model of one coalition ({cause}); "
        "look for very large or very small numbers in the model"
    )


def _accepted(status: Any) -> None:
    if status.name == "kError":
        raise InputError("HiGHS does not accept the model; look for very large numbers in it and in the amounts")
