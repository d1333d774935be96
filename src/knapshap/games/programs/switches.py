"""The linear model of a user's program, in which an absent agent switches its variables and constraints off."""

import numpy as np
from scipy import sparse

from ...engine.arrays import Floats
from ...errors import TooBigError
from ...inputs.numbers import shown
from ..linear import Inequalities, Linear
from .program import Links, Program

_PASSES = 20
"""A bound is passed along a chain of at most so many constraints."""

_MARGIN = 1e-3
"""An implied bound is widened by this part of its terms, so that rounding cannot make it bind."""


def program_model(program: Program) -> Linear:
    """A switch needs a bound on what it turns off, which the model must state or imply.

    The inequalities are on the model's variables, the agents' presence, and a switch for each semi-continuous variable.
    """
    model, agents, count = program.model, len(program.names), len(program.model.costs)
    semi = np.flatnonzero(model.semi)
    width, own = count + agents + len(semi), (len(model.row_names), count)
    supplied = sparse.csr_array((program.amounts, program.supplies[::-1]), (own[0], agents))
    matrix = sparse.hstack([sparse.csc_array((model.entries, model.indices, model.starts), own), -supplied], "csr")
    matrix.eliminate_zeros()
    sides = model.rows - supplied.sum(axis=1)
    switches, droppers = _by_part(program.variables, count), _by_part(program.constraints, count)
    for switch, variable in enumerate(semi.tolist(), count + agents):
        switches.setdefault(variable, []).append(switch)

    columns = np.hstack([model.columns, np.tile([[0.0], [1.0]], width - count)])
    off = list(switches)
    columns[:, off] = np.minimum(columns[0, off], 0), np.maximum(columns[1, off], 0)
    kept = np.setdiff1d(np.arange(own[0]), list(droppers))
    reach, rows = _implied(columns, matrix[kept], sides[:, kept]), Inequalities()
    for variable, on in switches.items():
        for side, sign in enumerate((-1, 1)):
            bound, far = sign * model.columns[side, variable], max(sign * reach[side, variable], 0)
            _check_finite(far, "variable", model.column_names[variable])
            for switch in on if sign * columns[side, variable] else ():
                rows.add({variable: sign, switch: -far}, most=0)
            if bound < 0:  # This bound keeps the variable from 0, and holds only if all its switches are on.
                rows.add({variable: sign} | dict.fromkeys(on, -bound), most=bound * (1 - len(on)))
    for row in range(own[0]):
        entries = slice(*matrix.indptr[row : row + 2])
        at, amounts = matrix.indices[entries], matrix.data[entries]
        if row not in droppers:
            rows.add(dict(zip(at.tolist(), amounts, strict=True)), *sides[:, row])
            continue
        for sign, bound in (-1, -sides[0, row]), (1, sides[1, row]):
            if bound < np.inf and (over := (sign * amounts * reach[:, at]).max(axis=0).sum() - bound) > 0:
                _check_finite(over, "constraint", model.row_names[row])
                terms = dict(zip(at.tolist(), sign * amounts, strict=True))
                terms |= {switch: terms.get(switch, 0) + over for switch in droppers[row]}
                rows.add(terms, most=bound + over * len(droppers[row]))

    (bounds, whole), sense = rows.arrays(width), 1 if model.maximize else -1
    free, present = np.r_[:count, count + agents : width], slice(count, count + agents)
    gains, integer = np.pad(sense * model.costs, (0, len(semi))), np.append(model.integer, np.ones(len(semi), bool))
    parts = whole[:, free], whole[:, present]
    fallback = -np.inf if program.infeasible is None else sense * float(program.infeasible)
    return Linear(sense, gains, sense * model.offset, columns[:, free], bounds, *parts, integer, fallback)


def _by_part(links: Links, first: int) -> dict[int, list[int]]:
    """For each part that has owners, their positions, counted from `first`."""
    owners: dict[int, list[int]] = {}
    for agent, part in zip(links.agents.tolist(), links.parts.tolist(), strict=True):
        owners.setdefault(part, []).append(first + agent)
    return owners


def _check_finite(bound: float, kind: str, name: str) -> None:
    if not np.isfinite(bound):
        remedy = "give it bounds" if kind == "variable" else "give its variables bounds"
        raise TooBigError(f"no integer program can take out the {kind} {shown(name)} unless you {remedy}")


def _implied(columns: Floats, matrix: sparse.csr_array, sides: Floats) -> Floats:
    """The variables' bounds, tightened by what each constraint leaves for one variable when the others give way."""
    entries, most = sparse.vstack([-matrix, matrix], "coo"), np.concatenate([-sides[0], sides[1]])
    row, column, amount, columns = entries.row, entries.col, entries.data, columns.copy()
    for _ in range(_PASSES):
        least, before = (amount * columns[:, column]).min(axis=0), columns.copy()
        is_open = np.isinf(least)
        least[is_open] = 0
        total, size, opens = (np.bincount(row, each, len(most))[row] for each in (least, np.abs(least), is_open))
        room = most[row] - (total - least)
        room = np.where(opens > is_open, np.inf, room + _MARGIN * (np.abs(room) + size - np.abs(least)))
        np.minimum.at(columns[1], column[amount > 0], (room / amount)[amount > 0])
        np.maximum.at(columns[0], column[amount < 0], (room / amount)[amount < 0])
        if np.array_equal(before, columns):
            break
    return columns
