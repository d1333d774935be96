"""The one table reader: from a file in any supported form to a `Table`."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import chain, islice
from statistics import median_high

from ..errors import InputError
from ..inputs.numbers import shown
from .delimited import find_delimiter, split_rows
from .numerals import parse_numeral
from .source import Source
from .table import Cell, Table, cell_text, heading_key
from .workbooks import is_workbook, read_sheets

Rows = Iterable[tuple[int, Sequence[Cell]]]
_HEADER_WITHIN = 50
_THOUSANDS = re.compile(r"(?:^|,)[^\w,]?[1-9][0-9]{0,2},[0-9]{3}(?![0-9])")
_QUOTE = "put quotation marks around any cell that contains the delimiter"


def read_table(source: Source, expected: Collection[str], *, may_be_empty: bool = False) -> Table:
    """`expected` has the headings worth looking for, which tell the header from a title above it."""
    table = _table_in(source, {heading_key(heading) for heading in expected} - {""})
    return table if may_be_empty else with_rows(table)


def with_rows(table: Table) -> Table:
    if not table.rows:
        headings = ", ".join(map(shown, table.header[:8]))
        raise table.source.error(f"there are no rows under the header ({headings})", table.header_line)
    return table


def _table_in(source: Source, keys: Collection[str]) -> Table:
    if is_workbook(source):
        return _best_sheet(source, keys)
    if source.reading.sheet is not None:
        raise source.error("--sheet is for workbooks, and this is a text file")
    delimiter, text = find_delimiter(source, source.text)
    return table_of(source, split_rows(source, text, delimiter), keys, delimiter)


def _best_sheet(source: Source, keys: Collection[str]) -> Table:
    """The only sheet, or the only one whose header has several of the headings expected."""
    sheets = read_sheets(source)
    scores = {
        name: max(header_score(cells, keys) for _, cells in rows[:_HEADER_WITHIN]) for name, rows in sheets.items()
    }
    names = [name for name, score in scores.items() if score >= (True, 2)] or list(sheets)
    if len(names) != 1:
        raise source.error(
            f"choose a sheet with --sheet: {', '.join(map(shown, names))}" if names else "the workbook is empty"
        )
    return table_of(replace(source, name=f"{source.name}, sheet {shown(names[0])}"), sheets[names[0]], keys)


def table_of(source: Source, rows: Rows, keys: Collection[str], delimiter: str = "") -> Table:
    """A `delimiter` that is a comma or a space makes every point a decimal mark."""
    filled = (row for row in rows if any(map(cell_text, row[1])))
    top = list(islice(filled, _HEADER_WITHIN))
    if not top:
        raise source.error("the file is empty")
    scores = [header_score(cells, keys) for _, cells in top]
    if max(scores) < (True, 2):  # with hardly a heading known, the header is the first row as full as most
        fills = [sum(map(bool, map(cell_text, cells))) for _, cells in top]
        scores = [(fill >= median_high(fills), known) for fill, (known, _) in zip(fills, scores, strict=True)]
    at = scores.index(max(scores))
    earlier = next((row for row in range(at - 1) if scores[row] >= (True, 2)), None)
    if earlier is not None:
        cause = f"this header follows another table, which starts in row {top[earlier][0]}; keep one table in the file"
        raise source.error(cause, top[at][0])
    header_line, header = top[at][0], [cell_text(cell) for cell in top[at][1]]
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
    """An unquoted ``1,200`` moves the rest of its row along, and if the row ends in empty cells, only those overflow.

    Some programs end every row with a comma, and some people write beside a table. There it takes more evidence.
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


def is_numeral(text: str) -> bool:
    try:
        parse_numeral(text)
    except InputError:
        return False
    return True
