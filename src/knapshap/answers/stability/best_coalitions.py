"""The coalition that gains most at given prices, from one integer program in HiGHS."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ...engine.arrays import Flags, Floats, Ints
from ...engine.runtime.run import Run
from ...errors import TooBigError
from ...games.linear import Inequalities, Linear
from ...games.programs.highs import Instance, linear_work
from ...games.programs.program import Model

_SIZE = 2.0**20
"""The game's values are scaled to about this, which makes HiGHS's absolute tolerances some 1e-13 of them."""

_TOLERANCE = 1e-8
"""How far HiGHS may miss a constraint or a whole number. It is a hundredth of the default."""

_OPTIONS: dict[str, Any] = {
    "mip_feasibility_tolerance": _TOLERANCE,
    "mip_improving_solution_save": True,
    # On generated portfolios, strong branching and cuts below the root take longer than the nodes that they save.
    "mip_pscost_minreliable": 0,
    "mip_allow_cut_separation_at_nodes": False,
}

_HEURISTICS = "mip_heuristic_run_rins", "mip_heuristic_run_rens", "mip_heuristic_run_root_reduced_cost"
"""They pay where no good coalition is known yet. Only a time limit interrupts them, but each has few nodes."""

_MOST_PRESOLVED = 8000
"""Presolving cannot be interrupted, and beyond this many variables it can take seconds."""

_WIDEST_RANGE = 1e7
"""A term that is more than this many times smaller than another of its row could hide in that tolerance."""

_BASE = 2**12
"""Longer whole numbers are written in digits of this base, with a constraint for each place."""

_START_WORK = 2e7
"""Presolving a model and cutting at its root take some 20 ms, even if it is small."""

IMPRECISE = "its numbers span too wide a range for an integer program to prove the answer"


class Proposal(NamedTuple):
    """What HiGHS claims. The game has not confirmed it."""

    coalitions: Flags
    """A row for each coalition that was the best for a time, with the best one last. There may be none."""
    bound: float
    """No coalition that counts gains more."""


class Candidates:
    """The coalitions that count, as constraints on the agents' presence and on further whole variables.

    They are all but the empty and the whole one. With `normals`, they are those that are not orthogonal to every row.
    """

    def __init__(self, agents: int, normals: Ints | None = None) -> None:
        self._agents, self.rows, self.columns = agents, Inequalities(), [(0, 1)] * agents
        self.rows.add(dict.fromkeys(range(agents), 1), 1, agents - 1)
        if normals is not None:
            self.rows.add({witness: 1 for normal in normals for witness in self._witnesses(normal.tolist())}, 1)

    def exclude(self, coalition: Flags) -> None:
        self.rows.add(dict(enumerate(np.where(coalition, -1, 1).tolist())), 1 - int(coalition.sum()))

    def _variable(self, least: int, most: int) -> int:
        self.columns.append((least, most))
        return len(self.columns) - 1

    def _range(self, terms: dict[int, int]) -> tuple[int, int]:
        ends = [sorted(amount * end for end in self.columns[variable]) for variable, amount in terms.items()]
        return sum(least for least, _ in ends), sum(most for _, most in ends)

    def _witnesses(self, normal: Sequence[int]) -> list[int]:
        """Variables that are not negative, of which one can be positive just if the product with `normal` is not 0.

        They are the product's lower digits, and whether the rest of it is positive or negative.
        """
        witnesses, carry = [], dict[int, int]()
        while max(map(abs, normal)) > _BASE:
            terms = {agent: entry % _BASE for agent, entry in enumerate(normal) if entry % _BASE} | carry
            carried, digit = self._variable(0, self._range(terms)[1] // _BASE), self._variable(0, _BASE - 1)
            self.rows.add(terms | {carried: -_BASE, digit: -1}, 0, 0)
            witnesses.append(digit)
            normal, carry = [entry // _BASE for entry in normal], {carried: 1}
        for sign in 1, -1:
            terms = {variable: sign * entry for variable, entry in (dict(enumerate(normal)) | carry).items() if entry}
            least, most = self._range(terms)
            if most > 0:
                witnesses.append(self._variable(0, 1))
                self.rows.add(terms | {witnesses[-1]: least - 1}, least)
        return witnesses


def best_coalitions(
    linear: Linear, prices: Floats, candidates: Candidates, floor: float, size: float, run: Run
) -> Proposal:
    """Maximise the model's optimum less the members' prices, as far as that exceeds `floor`.

    `size` is that of the game's values, against which the precision is measured.
    """
    proposals = [_solved(case, prices, candidates, floor, size, run) for case in linear.cases()]
    coalitions, bounds = zip(*sorted(proposals, key=lambda proposal: proposal.bound), strict=True)
    return Proposal(np.vstack(coalitions), bounds[-1])


def _solved(linear: Linear, prices: Floats, candidates: Candidates, floor: float, size: float, run: Run) -> Proposal:
    scale = 2.0 ** math.frexp(_SIZE / size)[1]
    model = _joined(linear, prices, candidates, scale)
    each, allowance, halted = linear_work(model), run.allowance, run.halted
    work = _START_WORK + each

    def should_stop(_: Any) -> bool:
        nonlocal work
        work += each
        return work > allowance or bool(halted[0]) or run.seconds_left() < 0

    def solve() -> tuple[str, float, list[Any]]:
        instance = Instance(model, model.costs, whole=True)
        highs, cutoff = instance.highs, scale * (floor - linear.offset)
        options = _OPTIONS | dict.fromkeys(_HEURISTICS, floor == -math.inf)
        options["presolve"] = "on" if len(model.costs) <= _MOST_PRESOLVED else "off"
        options["objective_bound"] = -cutoff  # It applies to the negated objective, which HiGHS minimises.
        options["time_limit"] = max(run.seconds_left(), 0.0)
        for name, value in options.items():
            highs.setOptionValue(name, value)
        state = instance.search(0, should_stop)
        if state != "kOptimal":
            return state, cutoff, []
        info, found = highs.getInfo(), [*highs.getSavedMipSolutions(), highs.getSolution()]
        bound = max(info.mip_dual_bound, info.objective_function_value, cutoff)
        return state, bound, [solution.col_value[: len(prices)] for solution in found]

    state, bound, points = run.interruptibly(solve)
    run.spend(work)
    if state not in ("kOptimal", "kInfeasible"):
        raise TooBigError(f"HiGHS could not solve its integer program (the status is {state.removeprefix('k')})")
    return Proposal(np.reshape(points, (-1, len(prices))) > 0.5, bound / scale + linear.offset)


def _joined(linear: Linear, prices: Floats, candidates: Candidates, scale: float) -> Model:
    """One model, whose variables are those of the candidates and then those of the game."""
    own = len(candidates.columns)
    sides, chosen = candidates.rows.arrays(own)
    presence = sparse.hstack([linear.presence, sparse.csr_array((linear.rows.shape[1], own - len(prices)))])
    matrix = sparse.block_array([[chosen, None], [presence, linear.matrix]], format="csr")
    matrix.eliminate_zeros()
    gains = scale * np.concatenate([-prices, np.zeros(own - len(prices)), linear.gains])
    sizes, starts = np.abs(matrix.data), matrix.indptr[:-1][np.diff(matrix.indptr) > 0]
    largest, smallest = np.maximum.reduceat(sizes, starts), np.minimum.reduceat(sizes, starts)
    is_wide = (np.maximum(largest, 1) > _WIDEST_RANGE * smallest).any() or largest.max() > _WIDEST_RANGE**2
    if is_wide or np.abs(gains).max() > _WIDEST_RANGE * _SIZE:
        raise TooBigError(IMPRECISE)
    columns, rows = np.hstack([np.transpose(candidates.columns), linear.columns]), np.hstack([sides, linear.rows])
    integer, matrix = np.append(np.ones(own, bool), linear.integer), matrix.tocsc()
    entries = matrix.indptr, matrix.indices, matrix.data
    return Model(True, gains, 0.0, columns, rows, *entries, integer, np.zeros_like(integer), [], [""] * rows.shape[1])
