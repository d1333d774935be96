"""The one table reader: from a file in any supported form to a `Table`."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from itertools import chain, islice
from statistics import median_high

from ..inputs.headings import heading_key
from ..inputs.numbers import shown
from .columns import HOLDERS, NAMES
from .delimited import find_delimiter, split_rows
from .filters import filter_headings, filtered
from .layout import Row, split_tables, without_units
from .numerals import is_numeral
from .rivals import names_roles
from .source import Source
from .table import Cell, Table, cell_text
from .workbooks.sheets import Sheet, is_workbook, read_sheets

_HEADER_WITHIN = 50
"""A title and remarks may fill about a printed page above the header."""
_THOUSANDS = re.compile(r"(?:^|,)[^\w,]?[1-9][0-9]{0,2},[0-9]{3}(?![0-9])")
_QUOTE = "put quotation marks around any cell that contains the delimiter"

HeaderFinder = Callable[[list[list[str]], int], int]
"""From a file's first filled rows, and the position of the one that seems to be the header, to the header's."""


def read_table(
    source: Source,
    needed: Sequence[Collection[str]],
    others: Collection[str] = (),
    *,
    roles: Collection[str] = (),
    may_be_empty: bool = False,
    under_header: Callable[[Table], Table] = without_units,
    find_header: HeaderFinder | None = None,
) -> Table:
    """The table that a file holds. `needed` has, for each column that is needed, the headings that it may go by.

    Those and the `others` tell the header from a title above it, and the right table from the rest. `under_header`
    drops the rows that still belong to the header, with `Table.leaving_out`, before --where looks at any row.
    `find_header` may correct which row is taken for the header.
    The columns of the `roles`, such as "cost", may also go by other words, and so may those of a rival sheet.
    """
    source.findings.left_out.clear()  # A reader may try a file twice.
    needs = [set(map(heading_key, headings)) for headings in needed]
    keys = set(map(heading_key, [*others, *filter_headings(source)])).union(*needs) - {""}
    if is_workbook(source):
        source, sheet = _best_sheet(source, keys, roles)
        table = table_of(source, _best_rows(source, sheet.rows, needs, keys), keys, "", find_header)
        sheet.warn_of_unseen_rows(table)
    elif source.format:
        raise source.error(source.format.refusal)
    elif source.reading.sheet is not None:
        raise source.error("--sheet is for workbooks, and this is a text file")
    else:
        delimiter, text = find_delimiter(source, source.text)
        rows = _best_rows(source, split_rows(source, text, delimiter), needs, keys)
        table = table_of(source, rows, keys, delimiter, find_header)
    table = under_header(table)
    return filtered(table if may_be_empty else with_rows(table))


def with_rows(table: Table) -> Table:
    if not table.rows:
        headings = ", ".join(map(shown, table.header[:8]))
        raise table.source.error(f"there are no rows under the header ({headings})", table.header_line)
    return table


def _is_filled(row: Row) -> bool:
    for cell in row[1]:  # noqa: SIM110 (A generator would take three times as long, for each of millions of rows.)
        if not isinstance(cell, str) or cell.strip():
            return True
    return False


def _best_rows(source: Source, rows: Iterable[Row], needs: list[set[str]], keys: set[str]) -> list[Row]:
    """The filled rows. Where tables stand under each other, only those of one of them.

    That is the table with the columns needed, or if there is none the longest, whose headings an error will list.
    """
    filled = list(filter(_is_filled, rows))
    tables = split_tables(filled, {*keys, *NAMES, *HOLDERS})

    def serves(table: list[Row]) -> bool:
        headers = ({heading_key(cell_text(cell)) for cell in cells[:1000]} for _, cells in table[:_HEADER_WITHIN])
        return any(all(need & header for need in needs) for header in headers)

    if len(tables) == 1:
        return filled
    first, *more = [table for table in tables if serves(table)] or [max(tables, key=len)]
    if more:
        cause = f"this header follows another table, which starts in row {first[0][0]}; keep one table in the file"
        raise source.error(cause, more[0][0][0])
    others = (line for table in tables if table is not first for line, _ in table)
    source.findings.leave_out(others, "another table")
    if first is not tables[0]:
        source.note(f"the table that is read starts in row {first[0][0]}; what stands above it is left out")
    if first is not tables[-1]:
        source.note(f"another table starts under row {first[-1][0]}, and is left out")
    return first


def _best_sheet(source: Source, keys: Collection[str], roles: Collection[str]) -> tuple[Source, Sheet]:
    """The only sheet, or the only one whose header has several of the headings expected, and a source to name it."""
    sheets = read_sheets(source)
    tops = {name: sheet.rows[:_HEADER_WITHIN] for name, sheet in sheets.items()}
    scores = {name: max(header_score(cells, keys) for _, cells in top) for name, top in tops.items()}
    names = [name for name, score in scores.items() if score >= (True, 2)] or list(sheets)
    if len(names) != 1:
        listed = ", ".join(map(shown, names))
        raise source.error(f"choose a sheet with --sheet: {listed}" if names else "the workbook is empty")
    for name, top in tops.items() if roles else ():
        headers = (list(filter(None, map(cell_text, cells[:1000]))) for _, cells in top[:-1])
        if name != names[0] and any(names_roles(header, roles) for header in headers):
            source.warn(
                f"the sheet {shown(names[0])} is read, but {shown(name)} has such columns too; choose with --sheet"
            )
            break
    source.findings.sheet = names[0]
    return replace(source, name=f"{source.name}, sheet {shown(names[0])}"), sheets[names[0]]


def table_of(
    source: Source,
    rows: Iterable[Row],
    keys: Collection[str],
    delimiter: str = "",
    find_header: HeaderFinder | None = None,
) -> Table:
    """Find the header among the rows, by the headings in `keys`, and make a table of the rows under it.

    A `delimiter` that is a comma or a space makes every point a decimal mark.
    """
    filled = filter(_is_filled, rows)
    top = list(islice(filled, _HEADER_WITHIN))
    if not top:
        raise source.error("the file is empty")
    scores = [header_score(cells, keys) for _, cells in top]
    if max(scores) < (True, 2):  # Few headings are known, so the header is the first row that is as full as most.
        fills = [sum(map(bool, map(cell_text, cells))) for _, cells in top]
        scores = [(fill >= median_high(fills), known) for fill, (known, _) in zip(fills, scores, strict=True)]
    at = scores.index(max(scores))
    if find_header:
        at = find_header([list(map(cell_text, cells)) for _, cells in top], at)
    earlier = next((row for row in range(at - 1) if scores[row] >= (True, 2)), None)
    if earlier is not None:
        cause = f"this header follows another table, which starts in row {top[earlier][0]}; keep one table in the file"
        raise source.error(cause, top[at][0])
    header_line, header = top[at][0], [cell_text(cell) for cell in top[at][1]]
    source.findings.start_table(header, header_line)
    source.findings.leave_out((line for line, _ in top[:at]), "above the header")
    if at:
        source.note(f"the header is in row {header_line}; what stands above it is left out")
    width = len(header)
    table = Table(source, header, header_line, [], [], points_are_decimal=delimiter in (",", " "))
    overlong: list[int] = []
    for line, cells in chain(top[at + 1 :], filled):
        if len(cells) != width:
            if any(map(cell_text, cells[width:])):
                raise source.error(f"the row has {len(cells)} cells, but the header has {width}; {_QUOTE}", line)
            if len(cells) > width:
                overlong.append(len(table.rows))
            if width > 100 * len(cells) + 1000:
                raise source.error(f"the row has {len(cells)} cells, but the header has {width}", line)
            cells = [*cells[:width], *[""] * (width - len(cells))]
        table.rows.append(cells)  # type: ignore[arg-type]
        table.lines.append(line)
    if delimiter == ",":
        _check_shifts(table, overlong)
    return table


def _check_shifts(table: Table, overlong: list[int]) -> None:
    """Warn if an unquoted ``1,200`` may have pushed a row's cells to the right.

    The `overlong` rows have more cells than the header, but only empty ones. That is harmless if a program has ended
    every row with a comma. Cells under no heading may be remarks, so they count only beside a number such as that.
    """
    named = max(at for at, heading in enumerate(table.header) if heading) + 1
    beside = [] if named == len(table.header) else [at for at, row in enumerate(table.rows) if any(row[named:])]

    def has_thousands(row: int) -> bool:
        return bool(_THOUSANDS.search(",".join(map(cell_text, table.rows[row]))))

    suspects = []
    for rows, need_evidence in ((overlong, False), (beside, True)):
        if len(rows) == len(table.rows):
            suspects += rows if all(map(has_thousands, rows)) else []
        else:
            suspects += filter(has_thousands, rows) if need_evidence else rows
    if suspects:
        cause = f"the row has more cells than there are headings, so they may have shifted; {_QUOTE}"
        table.source.warn(cause, table.lines[min(suspects)])


def header_score(cells: Sequence[Cell], keys: Collection[str]) -> tuple[bool, int]:
    """Whether a row has an expected heading and more words than numbers, and how many headings it seems to have."""
    texts = [text for text in map(cell_text, cells[:1000]) if text]
    known = sum(heading_key(text) in keys for text in texts)
    numbers = sum(map(is_numeral, texts))
    return known > min(numbers, 1), known if known > min(numbers, 1) else min(len(texts), 2)
