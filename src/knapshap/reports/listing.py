"""The table that people read in a terminal."""

import re
from collections.abc import Iterator
from textwrap import wrap

from rich.cells import cell_len

from ..results.digits import as_given, denoised, ranking, share_cells, uncertain
from ..results.payout import TIE_RULE
from ..results.result import GUARANTEES
from ..results.terms import game_terms
from ..support.text import fraction_text, printable, shortened
from .report import Report
from .sections import section_lines

_LEAST_NAME_WIDTH = 24
"""Names are never shortened to less, even if the table then wraps. This is a choice of layout: three or four words."""


def table_lines(report: Report, width: int) -> Iterator[str]:
    """Agents by falling share, then the totals. Names are shortened if that keeps the table within `width`."""
    order = ranking(report.result.values)
    columns = [[printable(heading), *(cells[at] for at in order)] for heading, cells in _columns(report)]
    widths = [max(map(cell_len, column)) for column in columns]
    names = ["name", *(printable(report.result.names[at]) for at in order)]
    name_width = min(max(map(cell_len, names)), max(_LEAST_NAME_WIDTH, width - sum(widths) - 2 * len(widths)))
    rule = "-" * (name_width + sum(widths) + 2 * len(widths))
    for row, (name, *cells) in enumerate(zip(names, *columns, strict=True)):
        name = shortened(name, name_width)
        padded = (" " * (size - cell_len(cell)) + cell for cell, size in zip(cells, widths, strict=True))
        yield "  ".join([name + " " * (name_width - cell_len(name)), *padded]).rstrip()
        if row == 0:
            yield rule
    yield rule
    yield from _summary_lines(report, width)
    yield from section_lines(report, width)


def _summary_lines(report: Report, width: int) -> Iterator[str]:
    result = report.result
    doubtful = f", not exact: the best found, and within {result.total_error:,.3g} of the optimum"
    yield f"total      {result.total:,.12g}" + (doubtful if result.total_error else "")
    for title, text in game_terms(result):
        yield from wrap(
            text, max(width, 60), initial_indent=f"{title:<11}", subsequent_indent=" " * 13, break_on_hyphens=False
        )
    yield f"index      {result.index}{', normalised' if result.normalized else ''}"
    if (epsilon := result.least_core_epsilon) is not None:
        yield f"core       {'empty' if epsilon > 0 else 'not empty'}; the least core's epsilon is {epsilon:,.6g}"
    yield f"method     {result.method}" + (f", {result.samples:,} coalitions" if result.samples else "")
    yield f"guarantee  {GUARANTEES[result.guarantee]}"
    if report.payouts:
        doubt = max(report.payouts.errors)
        yield f"pot        {report.payouts.pot:,}" + (f"; a payout is uncertain by up to {doubt:,}" if doubt else "")
        yield f"           {TIE_RULE}"
    if report.explanation:
        yield from ["", *repr(report.explanation).split("\n")]


def _columns(report: Report) -> Iterator[tuple[str, list[str]]]:
    result = report.result
    if result.unions is not None:
        yield (
            "union",
            ["" if label is None else shortened(printable(label), _LEAST_NAME_WIDTH) for label in result.unions],
        )
    for heading, numbers in result.inputs.items():
        yield heading, as_given(numbers)
    yield from share_cells(result.values, result.errors).items()
    if result.fractions is not None:
        yield "fraction", [fraction_text(fraction) for fraction in result.fractions]
    if (percents := report.percents()) is not None:
        if result.errors.any():
            cells = uncertain(percents, 100 * result.errors / abs(result.values.sum()), 2)[0]
            yield "percent", [re.sub("(?<=[0-9])(?= *$)", "%", cell) for cell in cells]
        else:
            yield "percent", [f"{percent:z.2f}%" for percent in denoised(percents).tolist()]
    if (rows := result.selected_rows) is not None:
        yield "selected", [f"{len(rows[name]):,}" for name in result.names]
    elif result.selected is not None:
        yield "selected", ["yes" if selected else "" for selected in result.selected]
    if report.payouts:
        yield "payout", [f"{amount:,}" for amount in report.payouts.amounts]
        if any(report.payouts.errors):
            yield "±", [f"{error:,}" for error in report.payouts.errors]
