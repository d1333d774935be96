"""The table that people read in a terminal."""

from collections.abc import Hashable, Iterable, Iterator

from ..results.columns import TextColumn, as_text
from ..results.digits import ranking
from ..results.ownership import NO_OWNER, row_list
from ..results.payout import TIE_RULE
from ..results.report import Report
from ..results.result import GUARANTEES, INTERVAL_BASES, Result
from ..results.terms import game_terms
from ..support.text import printable, prose_list, shortened
from .fitting import GAP, LEAST_NAME_WIDTH, grid_lines, ruled, widest, wrapped
from .sections import Grid, budget_grid, pairs_by_budget, sections

PIPED_WIDTH = 140
"""A pipe has no width, so tables are laid out for a wide window, and keep all their columns."""
_NAME_WIDTH = 24
"""Columns are left out before names are cut to less than this, or than a third of the width: three or four words."""
_DISPENSABLE = ("input", "percent", "union", "selected", "place")
"""The columns that a narrow terminal can do without, in the order in which they go."""
_TITLE_WIDTH = 11
"""The longest title under the table, ``guarantee``, and a gap."""


def table_lines(report: Report, width: int | None) -> Iterator[str]:
    """Agents by falling share, then the totals and the sections. `width` is the terminal's, or None for a pipe."""
    result, order = report.result, ranking(report.result.values)
    yield from _share_lines(report, order, width)
    width = width or PIPED_WIDTH
    for title, text in _summary(report):
        yield from wrapped(f"{title:<{_TITLE_WIDTH}}{text}", width, _TITLE_WIDTH + GAP)
    if report.explanation:
        yield from _paragraph(report.explanation._lines(width), width)
    if result.selected_rows:
        yield from _selection_lines([result.names[at] for at in order], result, width)
    for _, blocks in sections(report):
        for block in blocks:
            yield from grid_lines(block, width) if isinstance(block, Grid) else _paragraph(block, width)
    if (table := result.by_budget) is not None:
        steps = range(len(table.budgets))
        yield from grid_lines(budget_grid(table, order, steps), width)
        if pairs := pairs_by_budget(table, steps):
            yield from grid_lines(pairs, width)
        for guarantee in sorted(set(table.guarantees) - {"exact"}):
            yield from wrapped(f"In each column with errors, {GUARANTEES[guarantee].split(': ')[1]}.", width)


def _paragraph(lines: Iterable[str], width: int) -> list[str]:
    return ["", *(part for line in lines for part in wrapped(line, width))]


def _share_lines(report: Report, order: list[int], width: int | None) -> Iterator[str]:
    names = ["name", *(printable(report.result.names[at]) for at in order)]
    columns = list(map(_headed, as_text(report.result, report.payouts, order)))
    least = min(widest(names), _NAME_WIDTH, max(LEAST_NAME_WIDTH, (width or PIPED_WIDTH) // 3))
    room = (width or PIPED_WIDTH) - sum(widest(column.cells) + GAP for column in columns)
    dropped: list[TextColumn] = []
    for column in (column for role in _DISPENSABLE for column in columns if column.role == role):
        if width is not None and room < least:
            dropped.append(column)
            room += widest(column.cells) + GAP
    names = [shortened(name, max(room, LEAST_NAME_WIDTH if width else least)) for name in names]
    kept = [column.cells for column in columns if column not in dropped]
    head, rule, *rows = ruled([names, *kept], 1)
    yield from [head, rule, *rows, rule]
    if width and dropped:
        hidden = prose_list([column.heading for column in dropped])
        yield from wrapped(f"{'hidden':<{_TITLE_WIDTH}}{hidden}, for lack of width", width, _TITLE_WIDTH + GAP)


def _headed(column: TextColumn) -> TextColumn:
    """The column with its heading on top of its cells."""
    is_text = column.role in ("union", "place")
    cells = [shortened(cell, _NAME_WIDTH) for cell in column.cells] if is_text else column.cells
    return column._replace(cells=[column.heading, *cells])


def _summary(report: Report) -> Iterator[tuple[str, str]]:
    result = report.result
    inexact = f", not exact: the best found, and within {result.total_error:,.3g} of the optimum"
    yield "total", f"{result.total:,.12g}" + (inexact if result.total_error else "")
    yield from game_terms(result)
    yield "index", f"{result.index}{', normalised' if result.normalized else ''}"
    if (epsilon := result.least_core_epsilon) is not None:
        yield "core", f"{'empty' if epsilon > 0 else 'not empty'}; the least core's epsilon is {epsilon:,.6g}"
    if result.alone is not None:
        yield (
            "gain",
            "what each pays alone, less its share" if result._is_cost else "each share, less what it has alone",
        )
    yield "method", result.method + (f", {result.samples:,} coalitions" if result.samples else "")
    yield "guarantee", GUARANTEES[result.guarantee]
    if result.interval_basis:
        yield "intervals", INTERVAL_BASES[result.interval_basis]
    if report.payouts:
        error = max(report.payouts.errors)
        yield "pot", f"{report.payouts.pot:,}" + (f"; a payout is uncertain by up to {error:,}" if error else "")
        yield from [("", "A negative payout is a credit.")] * (min(report.payouts.amounts) < 0)
        yield "", TIE_RULE


def _selection_lines(ranked: list[Hashable], result: Result, width: int) -> Iterator[str]:
    """The owners who have selected rows, in the order of the shares, with a line each."""
    rows = result.selected_rows or {}
    owners = [owner for owner in (*ranked, None) if rows.get(owner)]
    if owners:
        most = max(LEAST_NAME_WIDTH, width // 4)
        labels = [NO_OWNER if owner is None else shortened(printable(owner), most) for owner in owners]
        room = max(2 * LEAST_NAME_WIDTH, width - GAP - widest(["owner", *labels]))
        lists = [row_list(result._rows_of(owner), room) for owner in owners]
        yield from grid_lines(Grid({"owner": labels, "selected rows": lists}, {}), width)
