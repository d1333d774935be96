"""What is shown below the shares, in a terminal or on a page: unions' subtotals, pairs and an objection."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..results.by_budget import SharesByBudget
from ..results.digits import ranking, share_cells, with_errors
from ..results.interactions import Interactions
from ..results.report import Objection, Report
from ..results.result import GUARANTEES, INTERVAL_BASES, Result
from ..support.text import fraction_text, printable

_PAIRS_OF_EACH_SIGN = 10
"""Both lists then fit on one screen."""


class Grid(NamedTuple):
    """A small table, as its columns by heading. Those of names stand to the left of those of numbers."""

    names: Mapping[str, Sequence[Hashable]]
    numbers: Mapping[str, Sequence[str]]


Block = Grid | list[str]
"""A table, or the lines of a paragraph."""


def sections(report: Report) -> Iterator[tuple[str, list[Block]]]:
    """Each section's title and blocks."""
    result = report.result
    if result.unions is not None and any(label is not None for label in result.unions):
        yield "The shares by union", [_subtotals(result, result.unions)]
    if result.pairs is not None:
        yield "Who stands in for whom, and who needs whom", list(_pairs(result.pairs))
    if report.objection is not None:
        yield "Would anyone do better by leaving?", [objection_lines(report.objection)]


def budget_grid(table: SharesByBudget, agents: Sequence[int], steps: Sequence[int]) -> Grid:
    """These agents' shares at these steps of the table, with a last row of totals."""
    values, errors = (each[np.ix_(steps, agents)] for each in (table.values, table.errors))
    cells = with_errors(values.ravel(), errors.ravel())
    numbers = {}
    for at, step in enumerate(steps):
        error = f" ± {table.total_errors[step]:,.3g}" if table.total_errors[step] else ""
        own = cells[at * len(agents) : (at + 1) * len(agents)]
        numbers[f"{table.budgets[step]:,.15g}"] = [*own, f"{table.totals[step]:,.12g}{error}"]
    return Grid({f"share at {printable(table.limit)}": [*(table.names[at] for at in agents), "total"]}, numbers)


def pairs_by_budget(table: SharesByBudget, steps: Sequence[int]) -> Grid | None:
    """At these steps, the pairs that are strongest at any of them, if pairs were asked for."""
    if not (found := [pairs for step in steps if (pairs := table.results[step].pairs)]) or len(found) < len(steps):
        return None
    if not (listed := found[0]._ranked(np.abs([pairs.values for pairs in found]).max(axis=0), _PAIRS_OF_EACH_SIGN)):
        return None
    at = tuple(np.array(listed).T)
    firsts, seconds = ([table.names[agent] for agent in side] for side in at)
    names = {f"pair at {printable(table.limit)}": firsts, "": seconds}
    cells = (with_errors(pairs.values[at], pairs.errors[at]) for pairs in found)
    return Grid(names, {f"{table.budgets[step]:,.15g}": each for step, each in zip(steps, cells, strict=True)})


def _subtotals(result: Result, unions: tuple[Hashable, ...]) -> Grid:
    """The error of a subtotal is the sum of its members' errors, which hold all at once."""
    members: dict[Hashable, list[int]] = {}
    for agent, label in enumerate(unions):
        if label is not None:
            members.setdefault(label, []).append(agent)
    values, errors = (np.array([each[at].sum() for at in members.values()]) for each in (result.values, result.errors))
    order, labels = ranking(values), list(members)
    numbers = {"members": [f"{len(members[labels[at]]):,}" for at in order]}
    for heading, cells in share_cells(values[order], errors[order]).items():
        numbers["subtotal" if heading == "share" else heading] = cells
    return Grid({"union": [labels[at] for at in order]}, numbers)


def _pairs(pairs: Interactions) -> Iterator[Block]:
    """A pair is listed only if its sign is clear of its error."""
    for sign, relation in zip((-1, 1), pairs._relations(), strict=True):
        strengths = sign * pairs.values * (np.abs(pairs.values) > pairs.errors)
        if not (listed := pairs._ranked(strengths, _PAIRS_OF_EACH_SIGN)):
            yield [f"No two agents {'clearly ' * bool(pairs.errors.any())}{relation}."]
            continue
        at = tuple(np.array(listed).T)
        cells = share_cells(pairs.values[at], pairs.errors[at])
        names = {relation: [pairs.names[first] for first, _ in listed], "": [pairs.names[other] for _, other in listed]}
        cells |= {"fraction": [fraction_text(pairs.fractions[a][b]) for a, b in listed]} if pairs.fractions else {}
        yield Grid(names, {"interaction" if key == "share" else key: each for key, each in cells.items()})
    units = ", in the game's own units" * pairs.shares.normalized
    basis = [f"intervals  {INTERVAL_BASES[pairs.interval_basis]}"] if pairs.interval_basis else []
    yield [f"pairs      {GUARANTEES[pairs.guarantee].replace('share', 'pair')}{units}", *basis]


def objection_lines(objection: Objection) -> list[str]:
    if objection.excess > 0:
        verdict = f"The strongest objection comes from a coalition that gains {objection.excess:,.6g} by leaving:"
    else:
        verdict = f"No coalition gains by leaving. The one that comes closest loses {abs(objection.excess):,.6g}:"
    sums = f"Its members' shares add up to {objection.allocated:,.6g}, against {objection.value:,.12g} on their own."
    return [verdict, "  " + ", ".join(map(printable, objection.coalition)), sums]
