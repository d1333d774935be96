"""What may surround a table's data on a sheet: other tables above or below it, and a row of units."""

import re
from collections.abc import Collection, Sequence
from itertools import pairwise

from ..inputs.headings import heading_key
from ..inputs.numbers import shown
from .numerals import CURRENCY_WORDS, is_numeral
from .table import Cell, Table, cell_text, is_fault

Row = tuple[int, Sequence[Cell]]
"""A row's number in the file, and its cells."""

_MOST_TITLE_ROWS = 3
"""A second table may have a title, a subtitle and a remark above its header."""
_PLACEHOLDER = re.compile(r"(?i)n[./]?a\.?|nan|null|none|nil|tb[acd]|unknown|pending|missing|[-–—?.x]+")
_SCALE = re.compile(r"[^\d.,]*000\D*|[(\[]?1[ ,.']?000 ?[^\W\d]+[)\]]?|[(\[]?[x×*] ?1[ ,.']?000\D*")
_UNIT = re.compile(
    rf"(?i)[(\[](?:[^\W\d].*|\D*)[)\]]|in .+|units?:?|[km]? ?(?:{CURRENCY_WORDS}|[%$€£¥]) ?(?:[km]|mn|bn)?"
    r"|points?|pts|votes|seats|shares|percent|count|people|tokens|thousands?|millions?"
    r"|hours?|hrs?|h|days?|min|s|k?g|t|[kc]?m|[km]wh?"
)


def split_tables(rows: list[Row], known: Collection[str]) -> list[list[Row]]:
    """Cut the filled rows wherever an empty row is followed by another table. `known` has the usual headings."""
    gaps = [at for at in range(1, len(rows)) if rows[at][0] > rows[at - 1][0] + 1]
    cuts, passed = [0], 0
    for gap in gaps:
        header = gap
        while header < min(gap + _MOST_TITLE_ROWS, len(rows) - 1) and _is_title(rows[header][1]):
            header += 1
        if gap > passed and header + 1 < len(rows) and _is_header(rows, header, rows[gap - 1][1], known):
            cuts.append(gap)
            passed = header + 1
    return [rows[start:end] for start, end in pairwise([*cuts, len(rows)])]


def _is_title(cells: Sequence[Cell]) -> bool:
    return sum(map(bool, map(cell_text, cells))) == 1


def _is_header(rows: list[Row], at: int, above: Sequence[Cell], known: Collection[str]) -> bool:
    """Whether row `at` is a header, and not a faulty row of the table whose last row is `above`."""
    texts = [text for text in map(cell_text, rows[at][1]) if text]
    if len(texts) < 2 or any(text[0].isdigit() and not re.fullmatch("(?:19|20)[0-9]{2}", text) for text in texts):
        return False
    usual = [heading_key(text) in known for text in texts]
    if all(usual) and max(map(len, texts)) > 1:
        return True
    words = [text for text in texts if not is_numeral(text)]
    if len(words) < len(texts) and not (usual[0] and all(text.isdigit() or text in words for text in texts)):
        return False  # The only numbers in a header are years.
    if any(is_fault(text) or _PLACEHOLDER.fullmatch(text) for text in words) or not _numeric_columns(above):
        return False
    return any(usual) or _shape(rows[at + 1][1]) != _shape(above) or _is_title(rows[at - 1][1])


def _numeric_columns(cells: Sequence[Cell]) -> list[int]:
    return [column for column, cell in enumerate(cells) if is_numeral(cell_text(cell))]


def _shape(cells: Sequence[Cell]) -> tuple[int, list[int]]:
    return len(cells), _numeric_columns(cells)


def without_units(table: Table) -> Table:
    """The table without its first row, if that gives the units of its columns of numbers, or has only dashes."""
    if len(table.rows) < 2:
        return table
    first, second = ([cell_text(cell) for cell in row] for row in table.rows[:2])
    first = [text if text.strip("-–") else "" for text in first]
    numeric = _numeric_columns(second)
    units = [first[column] for column in numeric if first[column]]
    labels = [first[column] for column, text in enumerate(second) if text and column not in numeric]
    are_blank = [not text or bool(_UNIT.fullmatch(text)) for text in labels]
    # Any word may be a unit in a row that plainly names nobody. In other rows, only a well-known one may.
    is_unit = _may_be_unit if labels and all(are_blank) else _UNIT.fullmatch
    if any(first) and not (units and all(map(is_unit, units)) and all(are_blank[:1])):
        return table
    listed = f" ({', '.join(map(shown, units[:8]))})" if units else " or only dashes"
    table.source.note(f"row {table.lines[0]} gives units{listed}, and is left out")
    return table.leaving_out({0}, "units")


def _may_be_unit(text: str) -> bool:
    if is_fault(text) or _PLACEHOLDER.fullmatch(text):
        return False
    return bool(_SCALE.fullmatch(text)) or not re.search(r"^\W*\d|\d\d", text)
