"""Keeps the rows of a table that --where asks for."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ..errors import InputError
from ..inputs.numbers import shown
from .labels import composed, listed_in, listed_labels, loose_key
from .source import Source
from .table import Table, cell_text
from .totals import is_total_label

_ROLE = "--where"


def filter_headings(source: Source) -> list[str]:
    """The headings that the conditions may mean, since a heading or a value may itself contain ``=``."""
    return [text[: sign.start()] for text in source.where for sign in re.finditer("=", text)]


def filtered(table: Table) -> Table:
    """The rows that have one of the values asked for, in each column that is asked about."""
    source, wanted = table.source, dict[int, list[str]]()
    for text in source.where:
        column, value = _condition(table, text)
        wanted.setdefault(column, []).append(value)
    if not wanted:
        return table
    kept = set.intersection(*(_rows_with(table, column, values) for column, values in wanted.items()))
    if not kept:
        raise source.error("no row meets all the conditions of --where")
    dropped = set(range(len(table.rows))) - kept
    table.use(_ROLE, *wanted)
    source.reading.filtered_out.update(cell_text(cell) for row in dropped for cell in table.rows[row])
    source.note(f"--where keeps {len(kept):,} of {len(table.rows):,} rows")
    return replace(table.leaving_out(dropped, "not chosen by --where"), filters=frozenset(wanted))


def check_filtered(source: Source) -> None:
    """Refuse --where if the file has been read, and not as a table."""
    if source.where and not any(_ROLE in column.roles for column in source.findings.columns):
        raise source.error("--where chooses rows of a table, and this file is not one")


def _condition(table: Table, text: str) -> tuple[int, str]:
    splits = [(text[: sign.start()], text[sign.end() :].strip()) for sign in re.finditer("=", text)]
    if not splits or not splits[0][0].strip() or splits[0][0].rstrip().endswith(("!", "<", ">")):
        raise InputError(f"give --where as COLUMN=VALUE, not {shown(text)}")
    heading, value = next((split for split in splits if split[0].strip() in table.header), splits[0])
    return table.one_of(table.columns_named(heading), f"column {shown(heading)} for --where", None), value


def _rows_with(table: Table, column: int, values: Sequence[str]) -> set[int]:
    """A value is found as it is spelt, or else regardless of case and spaces. A near miss brings a warning."""
    cells = list(map(composed, table.names(column, "a value for --where", may_be_empty=True)))
    keys, chosen = {cell: loose_key(cell) for cell in dict.fromkeys(cells)}, set[str]()
    for value in map(composed, values):
        alike = [value] if value in keys else [cell for cell, key in keys.items() if key == loose_key(value)]
        if not alike:
            cause = f"--where asks for {shown(value)}, but no row has that; {listed_labels(list(filter(None, keys)))}"
            raise table.source.error(cause, column=table.header[column])
        chosen.update(alike)
    wanted, heading = {keys[cell] for cell in chosen} - {""}, shown(table.header[column])
    for cell in (cell for cell in keys if cell not in chosen):
        if keys[cell] in wanted or not wanted.isdisjoint(loose_key(part.strip()) for part in listed_in(cell)):
            why = "is spelt a little differently" if keys[cell] in wanted else "has more in it than was asked for"
            cause = f"--where leaves out {shown(cell)} in {heading}, which {why}; to keep it, give --where for it too"
            table.source.warn(cause, table.lines[cells.index(cell)])
            break
    rows = {row for row, cell in enumerate(cells) if cell in chosen}
    if (row := _first_unfilled(table, cells, rows)) is not None:
        cause = f"--where leaves out this row, as its {heading} is empty"
        table.source.warn(f"{cause}; if the cell above holds for it too, fill it in", table.lines[row])
    return rows


def _first_unfilled(table: Table, cells: list[str], kept: set[int]) -> int | None:
    """A row that may belong to the kept one above it, where each value is written only once, as merged cells are."""
    filled = list(filter(None, cells))
    for row in sorted(kept) if len(set(filled)) == len(filled) else ():
        if row + 1 < len(cells) and row + 1 not in kept and not cells[row + 1]:
            texts = list(filter(None, map(cell_text, table.rows[row + 1])))
            if len(texts) > 1 and not any(map(is_total_label, texts)):
                return row + 1
    return None
