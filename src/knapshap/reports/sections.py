"""What the terminal shows below the shares: selected rows, unions' subtotals, the strongest pairs, and an objection."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from textwrap import wrap

import numpy as np
from rich.cells import cell_len

from ..results.digits import ranking, share_cells
from ..results.interactions import Interactions
from ..results.objection import Objection
from ..results.ownership import NO_OWNER, row_list
from ..results.result import GUARANTEES, Result
from ..support.text import printable, shortened
from .report import Report

_PAIRS_OF_EACH_SIGN = 10
"""Both lists then fit on one screen."""

_NUMBERS_WIDTH, _LEAST_NAME_WIDTH = 26, 16
"""The room left for the numbers beside the names, and the least to which a name is cut. Both are choices of layout."""


def section_lines(report: Report, width: int) -> Iterator[str]:
    result = report.result
    if result.selected_rows:
        yield from _selection_lines(result, result.selected_rows, width)
    if result.unions is not None:
        yield from _union_lines(result, result.unions, width)
    if result.pairs is not None:
        yield from _pair_lines(result.pairs, width)
    if report.objection is not None:
        yield from objection_lines(report.objection, width)


def _selection_lines(result: Result, rows: Mapping[Hashable, tuple[Hashable, ...]], width: int) -> Iterator[str]:
    """The owners who have selected rows, in the order of the shares, with a line each."""
    owners = [owner for owner in (*(result.names[at] for at in ranking(result.values)), None) if rows.get(owner)]
    if not owners:
        return
    labels = [
        NO_OWNER if owner is None else shortened(printable(owner), max(_LEAST_NAME_WIDTH, width // 4))
        for owner in owners
    ]
    room = max(2 * _LEAST_NAME_WIDTH, width - 2 - max(map(cell_len, ["owner", *labels])))
    yield from _table(
        {"owner": labels, "selected rows": [row_list(rows[owner], room) for owner in owners]}, {}, width, room
    )


def _union_lines(result: Result, unions: tuple[Hashable, ...], width: int) -> Iterator[str]:
    """The error of a subtotal is the sum of its members' errors, which hold all at once."""
    members: dict[Hashable, list[int]] = {}
    for agent, label in enumerate(unions):
        if label is not None:
            members.setdefault(label, []).append(agent)
    if not members:
        return
    values, errors = (np.array([each[at].sum() for at in members.values()]) for each in (result.values, result.errors))
    order, labels = ranking(values), list(members)
    numbers = {"members": [f"{len(members[labels[at]]):,}" for at in order]}
    for heading, cells in share_cells(values[order], errors[order]).items():
        numbers["subtotal" if heading == "share" else heading] = cells
    yield from _table({"union": [labels[at] for at in order]}, numbers, width)


def _pair_lines(pairs: Interactions, width: int) -> Iterator[str]:
    """A pair is listed only if its sign is clear of its error."""
    for sign, relation in (-1, "stand in for each other"), (1, "need each other"):
        if not (
            listed := pairs._ranked(sign * pairs.values * (np.abs(pairs.values) > pairs.errors), _PAIRS_OF_EACH_SIGN)
        ):
            yield from ["", f"No two agents {'clearly ' * bool(pairs.errors.any())}{relation}."]
            continue
        at = tuple(np.array(listed).T)
        cells = share_cells(pairs.values[at], pairs.errors[at])
        names = {relation: [pairs.names[first] for first, _ in listed], "": [pairs.names[other] for _, other in listed]}
        yield from _table(names, {"interaction" if key == "share" else key: each for key, each in cells.items()}, width)
    yield from ["", f"pairs      {GUARANTEES[pairs.guarantee].replace('share', 'pair')}"]


def objection_lines(objection: Objection, width: int) -> Iterator[str]:
    members = ", ".join(map(printable, objection.coalition))
    yield ""
    if objection.excess > 0:
        yield f"The strongest objection comes from a coalition that gains {objection.excess:,.6g} by leaving:"
    else:
        yield f"No coalition gains by leaving. The one that comes closest loses {abs(objection.excess):,.6g}:"
    yield from wrap(members, max(width, 40), initial_indent="  ", subsequent_indent="  ", break_on_hyphens=False)
    yield f"Its members' shares add up to {objection.allocated:,.6g}, against {objection.value:,.12g} on their own."


def _table(
    names: Mapping[str, Sequence[Hashable]], numbers: dict[str, list[str]], width: int, most: int = 0
) -> Iterator[str]:
    """A blank line, and then columns of names to the left and columns of numbers to the right.

    Names are cut to `most` cells, or by default to an equal part of the width.
    """
    most = most or max(_LEAST_NAME_WIDTH, (width - _NUMBERS_WIDTH) // len(names))
    columns = [[heading, *(shortened(printable(name), most) for name in cells)] for heading, cells in names.items()]
    columns += [[heading, *cells] for heading, cells in numbers.items()]
    widths = [max(map(cell_len, column)) for column in columns]
    yield ""
    for number, row in enumerate(zip(*columns, strict=True)):
        gaps = [" " * (size - cell_len(cell)) for cell, size in zip(row, widths, strict=True)]
        yield "  ".join(row[at] + gap if at < len(names) else gap + row[at] for at, gap in enumerate(gaps)).rstrip()
        if number == 0:
            yield "-" * (sum(widths) + 2 * len(widths) - 2)
