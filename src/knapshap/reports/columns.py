"""The columns of the table of shares, as text for people to read."""

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

from ..results.digits import as_given, denoised, share_cells, uncertain
from ..support.text import fraction_text, printable
from .report import Report

Role = Literal["union", "input", "share", "fraction", "percent", "selected", "payout", "error"]


class Column(NamedTuple):
    role: Role
    """A user's own column may have any heading, so this says what it is. An error belongs to the column before it."""
    heading: str
    cells: list[str]
    """In the agents' input order."""


def shown_columns(report: Report) -> Iterator[Column]:
    """All columns but that of the names."""
    result = report.result
    if result.unions is not None:
        yield Column("union", "union", ["" if label is None else printable(label) for label in result.unions])
    for heading, numbers in result.inputs.items():
        yield Column("input", printable(heading), as_given(numbers))
    for heading, cells in share_cells(result.values, result.errors).items():
        yield Column("share" if heading == "share" else "error", heading, cells)
    if result.fractions is not None:
        yield Column("fraction", "fraction", [fraction_text(fraction) for fraction in result.fractions])
    if (percents := report.percents()) is not None:
        if result.errors.any():
            cells = uncertain(percents, 100 * result.errors / abs(result.values.sum()), 2)[0]
            yield Column("percent", "percent", [re.sub("(?<=[0-9])(?= *$)", "%", cell) for cell in cells])
        else:
            yield Column("percent", "percent", [f"{percent:z.2f}%" for percent in denoised(percents).tolist()])
    if (rows := result.selected_rows) is not None:
        yield Column("selected", "selected", [f"{len(rows[name]):,}" for name in result.names])
    elif result.selected is not None:
        yield Column("selected", "selected", ["yes" if selected else "" for selected in result.selected])
    if report.payouts:
        yield Column("payout", "payout", [f"{amount:,}" for amount in report.payouts.amounts])
        if any(report.payouts.errors):
            yield Column("error", "±", [f"{error:,}" for error in report.payouts.errors])
