"""Rows that sum up a table or stand under it as notes, and must not be taken for agents."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import accumulate

from ..errors import InputError
from ..inputs.headings import heading_key
from ..inputs.numbers import shown
from .numerals import parse_numeral
from .table import UNCALCULATED, Cell, Number, Table, cell_text

_WORDS = (
    "(?:grand |sub ?)?totals?|sum|overall|average|mean|median|summe|zwischensumme|gesamt|gesamtsumme|insgesamt|totaal"
    "|totale|totalt|totaux|somme|razem|łącznie|ogółem|celkem|összesen|yhteensä|toplam|итого|всего|合计|合計|总计|總計|합계"
)
_LABEL, _MENTION = re.compile(_WORDS), re.compile(rf"\b(?:{_WORDS})\b")
_ALSO_NAMES = {"suma", "soma", "summa", "all", "σ"}
"""These mean a total only in the last row."""
_ROUNDING = 2e-3
"""A total may differ from the sum by this fraction, as a sum of figures that are shown with three digits does."""
_NO_VALUE = {"", UNCALCULATED}
_SETTLE = "leave it out with --totals drop, or count it as an agent with --totals keep"


def is_total_label(text: str) -> bool:
    return bool(_LABEL.fullmatch(heading_key(text)))


def without_footer(table: Table, names_at: int | None, columns: Sequence[int]) -> Table:
    """The table without its footnotes: last rows with no numbers, which follow an empty row or have no name."""
    first = len(table.rows)
    while first > 1 and not any(cell_text(table.rows[first - 1][column]) for column in columns):
        first -= 1
    left_out = {line for each in table.source.findings.left_out for line in each.rows}
    for row in range(first, len(table.rows)):
        nameless = names_at is not None and not any(cell_text(cells[names_at]) for cells in table.rows[row : row + 50])
        above = table.lines[row] - 1
        is_apart = above > table.lines[row - 1] and above not in left_out
        if nameless or is_apart:
            table.source.note(f"from row {table.lines[row]} on there are no numbers; that is left out as a footnote")
            return table.leaving_out(range(row, len(table.rows)), "a footnote")
    return table


def without_totals(table: Table, names_at: int | None, columns: Sequence[int]) -> tuple[Table, list[list[Number]]]:
    """The table and its columns of numbers, without the totals. A row that may be one is never kept in silence.

    A suspect row is compared with the sum of all rows above it, with the sum since the last subtotal, and, if it is
    plainly labelled, with the sum of the whole table. Plainly labelled rows are set aside before any sum is taken.
    """
    source, choice, last = table.source, table.source.reading.totals, len(table.rows) - 1
    labels = {} if choice == "keep" else _suspects(table, names_at)
    certain = {row for row, label in labels.items() if is_total_label(label)}
    valueless = {row for row in labels if _NO_VALUE & {table.rows[row][at] for at in columns}}
    aside = certain | {row for row in valueless if labels[row]}
    numbers = (table.without(aside) if aside else table).numbers(*columns)
    running = [[0.0, *accumulate(map(float, column))] for column in numbers]

    dropped: dict[int, None] = {}
    skipped, section, counted_twice = 0, [0.0] * len(columns), [0.0] * len(columns)
    for row in [] if choice == "keep" else sorted({*labels, last}):
        above = [sums[row - skipped] - twice for sums, twice in zip(running, counted_twice, strict=True)]
        candidates = [above, [total - start for total, start in zip(above, section, strict=True)]]
        candidates += [[sums[-1] for sums in running]] if row in aside else []
        cells = [table.rows[row][at] for at in columns]
        matches = [_matches(cells, sums) for sums in candidates if cells and (row in certain or row - skipped > 1)]
        adds_up, partly = any(map(all, matches)), any(map(any, matches))
        name, line = shown(labels.get(row) or cell_text(table.rows[row][names_at or 0])), table.lines[row]
        may_be_total = (partly or row == last) and bool(labels.get(row)) if row in labels else adds_up and row > 2
        if (row in labels and adds_up) or (choice == "drop" and (may_be_total or row in certain)):
            dropped[row], section = None, above
            if row not in aside:
                own = [float(column[row - skipped]) for column in numbers]
                counted_twice = [twice + number for twice, number in zip(counted_twice, own, strict=True)]
            source.note(f"row {line} ({name}) is a total, and is left out")
        elif row in certain:
            raise source.error(f"{name} looks like a total, but the other rows do not add up to it; {_SETTLE}", line)
        elif may_be_total:
            source.warn(f"{name} may be a total, but counts as an agent; {_SETTLE}", line)
        skipped += row in aside
    if dropped and 0 < (final := max(dropped)) < last <= final + 3:
        source.warn("this row stands under a total, but counts as an agent", table.lines[final + 1])
    rest = table.leaving_out(dropped, "a total") if dropped else table
    if not rest.rows:
        raise source.error("there are no rows but a total")
    return rest, numbers if dropped.keys() == aside else rest.numbers(*columns)


def _suspects(table: Table, names_at: int | None) -> dict[int, str]:
    """Rows with no name, or with a word for a total in the name or in a cell before it; each with that text."""
    found: dict[int, str] = {}
    last = len(table.rows) - 1
    for column in range(min(names_at or 0, 5)):
        found |= _mentions(table.texts(column))
    texts = table.texts(names_at or 0)
    found |= {row: found.get(row, "") for row, text in enumerate(texts) if not text and names_at is not None}
    found |= _mentions(texts)
    for text in map(cell_text, table.rows[last]):
        is_total = heading_key(text) in _ALSO_NAMES if text == texts[last] else last in found and is_total_label(text)
        if is_total and not found.get(last):
            found[last] = text
    return found


def _mentions(texts: list[str]) -> dict[int, str]:
    if not _MENTION.search("\n".join(texts).lower()):
        return {}
    return {row: text for row, text in enumerate(texts) if _MENTION.search(text.lower())}


def _matches(cells: Sequence[Cell], sums: Sequence[float]) -> list[bool]:
    """For each cell that is filled, whether it can be read as its column's sum."""
    return [
        any(math.isclose(number, total, rel_tol=_ROUNDING) for number in _readings(cell))
        for cell, total in zip(cells, sums, strict=True)
        if cell_text(cell) not in _NO_VALUE
    ]


def _readings(cell: Cell) -> list[float]:
    with suppress(InputError):
        return [float(number) for number in parse_numeral(cell).readings.values()] if isinstance(cell, str) else [cell]
    return []
