"""Writes a result's columns and summary as the sheets of an xlsx file."""

import io
from collections.abc import Iterator
from typing import Any, BinaryIO

from ..errors import InputError
from ..support.extras import optional
from ..support.text import printable

_MOST_SHEET_ROWS, _MOST_SHEET_COLUMNS = 2**20 - 1, 2**14
"""These are Excel's limits, less the header."""
_NUMBER_FORMATS = {"payout": "#,##0.00", "payout_error": "#,##0.00", "percent": "0.00"}


def write_workbook(sheets: dict[str, dict[str, list[Any]]], summary: dict[str, Any], file: BinaryIO) -> None:
    """Each sheet is given as its columns. Text goes in by `write_string`, which never makes a formula or link of it."""
    for columns in sheets.values():
        if len(columns["name"]) > _MOST_SHEET_ROWS:
            raise InputError(f"a sheet holds {_MOST_SHEET_ROWS:,} agents; write CSV or JSON instead")
        if len(columns) > _MOST_SHEET_COLUMNS:
            raise InputError(f"a sheet holds {_MOST_SHEET_COLUMNS:,} columns; write CSV or JSON instead")
    packed = io.BytesIO()
    with optional("xlsxwriter", "XlsxWriter").Workbook(packed, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        styles = {heading: book.add_format({"num_format": style}) for heading, style in _NUMBER_FORMATS.items()}
        for title, columns in sheets.items():
            sheet = book.add_worksheet(title)
            _write_columns(sheet, columns, styles)
            sheet.set_row(0, None, bold)
        about = book.add_worksheet("about")
        about.set_column(0, 1, 24)
        for row, (key, value) in enumerate(_entries(summary)):
            about.write_string(row, 0, printable(key), bold)
            _write_text(about, row, 1, printable(value))
    file.write(packed.getvalue())


def _write_columns(sheet: Any, columns: dict[str, list[Any]], styles: dict[str, Any]) -> None:
    for column, (heading, cells) in enumerate(columns.items()):
        _write_text(sheet, 0, column, printable(heading))
        widest = max(len(str(cell)) for cell in [heading, *cells[:1000]])
        is_text = heading == "name" or any(isinstance(cell, str) for cell in cells[:1])
        sheet.set_column(column, column, min(widest + 3, 60 if is_text else 16))
        for row, cell in enumerate(cells, 1):
            if is_text:
                _write_text(sheet, row, column, printable(cell))
            elif cell is not None:
                sheet.write_number(row, column, float(cell), styles.get(heading))
    sheet.freeze_panes(1, 1)


def _entries(summary: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    """The summary's fields, and then its settings part by part. A list, such as the rules, has a row for each item."""
    fields = {key: value for key, value in summary.items() if key != "settings"}
    fields |= {f"{part}: {key}": value for part, each in summary["settings"].items() for key, value in each.items()}
    for key, value in fields.items():
        yield from ((key, item) for item in (value if isinstance(value, list) else [value]))


def _write_text(sheet: Any, row: int, column: int, text: str) -> None:
    """XlsxWriter takes a string in ``<r>`` tags for its own markup; in two runs it is escaped like any other."""
    if text.startswith("<r>") and text.endswith("</r>"):
        sheet.write_rich_string(row, column, text[0], text[1], text[2:])
    else:
        sheet.write_string(row, column, text)
