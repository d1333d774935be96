"""What one solve proves about other coalitions.

Its solution stays feasible as long as certain agents stay as they are, present or absent. That bounds the optimum from
below. Its bound stays valid as long as certain others do, which bounds it from above. Both sets are worked out part by
part, so nothing is assumed about whether an agent's presence helps or harms.
"""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import Flags, Floats
from ...engine.runtime.run import Run
from .highs import Optimum, solver_for
from .program import Links, Program, Restriction
from .values import checked_optimum

_ZERO = 1e-11
"""A value, a violation or a dual this small counts as 0. It is a ten-thousandth of HiGHS's own tolerances."""


class Certificate(NamedTuple):
    """Sets of agents are bit masks. The optimum is as in `Optimum.value`."""

    coalition: int
    optimum: float
    primal: int
    """Every coalition that agrees with this one on these agents has at least this optimum."""
    dual: int
    """Every coalition that agrees with this one on these agents has at most this optimum."""
    work: float


def certify(program: Program, coalitions: list[int], run: Run) -> list[Certificate]:
    """Solve these coalitions on this thread."""
    solver, agents, certificates = solver_for(program, run), len(program.names), []
    for coalition in coalitions:
        present = flags_of([coalition], agents)[0]
        optimum, bounds = checked_optimum(solver, present), program.bounds(present)
        shifts = np.where(present[program.supplies.agents], -program.amounts, program.amounts)
        held = (mask_of(hold(program, present, bounds, shifts, optimum)) for hold in (_keep_feasible, _keep_bound))
        certificates.append(Certificate(coalition, optimum.value, next(held), next(held), optimum.work))
    return certificates


def mask_of(flags: Flags) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def flags_of(masks: list[int], agents: int) -> Flags:
    """A boolean matrix with a row for each bit mask."""
    width = agents // 8 + 1
    packed = np.frombuffer(b"".join(mask.to_bytes(width, "little") for mask in masks), np.uint8).reshape(-1, width)
    return np.unpackbits(packed, axis=1, count=agents, bitorder="little").view(bool)


def _keep_feasible(program: Program, present: Flags, bounds: Restriction, shifts: Floats, optimum: Optimum) -> Flags:
    """The agents on whom the solution depends. `shifts` is how each supply moves its row if its agent comes or goes."""
    held, supplies = np.zeros(len(present), dtype=bool), program.supplies
    if optimum.solution is None:
        return held
    used = np.abs(optimum.solution.col_value) * program.column_sizes > _ZERO
    _hold_all(held, program.variables, used & ~bounds.fixed)
    if len(shifts) or len(program.constraints.parts):
        activity, (lower, upper) = np.array(optimum.solution.row_value), bounds.rows
        # A row is at risk if the solution breaks it once all the agents who can tighten it have done so.
        over = activity > upper + np.bincount(supplies.parts, np.minimum(shifts, 0), len(upper)) + _ZERO
        under = activity < lower + np.bincount(supplies.parts, np.maximum(shifts, 0), len(lower)) - _ZERO
        tightens = np.where(shifts < 0, over[supplies.parts], under[supplies.parts])
        held[supplies.agents[tightens & ~bounds.dropped[supplies.parts]]] = True
        _hold_one_absent(held, program.constraints, bounds.dropped & (over | under), present)
    _hold_one_absent(held, program.variables, bounds.fixed & program.excludes_zero, present)
    return held


def _keep_bound(program: Program, present: Flags, bounds: Restriction, shifts: Floats, optimum: Optimum) -> Flags:
    """The agents on whom the bound depends.

    By weak duality, the bound of a linear program is a sum with a term for each row and each variable, and it holds
    while no term rises. Without duals, it holds while no option is added.
    """
    held, supplies = np.zeros(len(present), dtype=bool), program.supplies
    if optimum.has_duals:
        (lower, upper), reduced = program.model.columns, np.array(optimum.solution.col_dual)
        reduced *= np.abs(np.nan_to_num(program.model.columns, posinf=1, neginf=1)).max(axis=0, initial=1)
        better_free = ((reduced > _ZERO) & (upper > 0)) | ((reduced < -_ZERO) & (lower < 0))
        better_fixed = program.excludes_zero & (np.abs(reduced) > _ZERO)
        prices = np.array(optimum.solution.row_dual) * program.row_sizes
        better_higher, better_lower = prices > _ZERO, prices < -_ZERO
    else:
        better_free, better_fixed = bounds.fixed, program.excludes_zero
        better_lower, better_higher = np.isfinite(bounds.rows) & ~bounds.dropped
    held[supplies.agents[np.where(shifts > 0, better_higher[supplies.parts], better_lower[supplies.parts])]] = True
    _hold_all(held, program.constraints, (better_higher | better_lower) & ~bounds.dropped)
    _hold_all(held, program.variables, better_fixed & ~bounds.fixed)
    _hold_one_absent(held, program.variables, better_free & bounds.fixed, present)
    return held


def _hold_all(held: Flags, links: Links, parts: Flags) -> None:
    """Add to `held` all owners of these parts, which keeps them in the model."""
    held[links.agents[parts[links.parts]]] = True


def _hold_one_absent(held: Flags, links: Links, parts: Flags, present: Flags) -> None:
    """Add to `held` an absent owner of each of these parts, which keeps them out. A greedy cover adds few."""
    chosen = parts[links.parts] & ~present[links.agents]
    agents, owned, covered = links.agents[chosen], links.parts[chosen], np.zeros(len(parts), dtype=bool)
    if len(agents):
        held[agents[np.bincount(owned)[owned] == 1]] = True
    while len(agents):
        covered[owned[held[agents]]] = True
        left = ~covered[owned]
        agents, owned = agents[left], owned[left]
        if len(agents):
            held[np.bincount(agents).argmax()] = True
