"""Reads the sheets of a workbook as rows of cells."""

import io
import marshal
import re
import subprocess
import sys
import zipfile
import zlib
from bisect import bisect_left
from typing import NamedTuple

from ...engine.runtime.memory import format_size
from ...errors import InputError
from ...inputs.numbers import shown
from ..source import Source
from ..table import Cell, Table
from . import process
from .markup import Markup, read_markup

MOST_UNPACKED_BYTES = 10**9
"""This is twice the limit on a file, since a cell takes more room in XML than in CSV."""
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, LookupError, ValueError, RuntimeError, OverflowError, OSError)


class Sheet(NamedTuple):
    rows: list[tuple[int, list[Cell]]]
    """Each row with its number. An error or an uncalculated formula stands as a text for which `is_fault` holds."""
    hidden: list[range] | None
    """The numbers of the hidden rows, or None in a binary format, which shows neither those nor errors."""

    def warn_of_unseen_rows(self, table: Table) -> None:
        """Say where the rows of a table from this sheet differ from those that the user sees."""
        lines = table.lines
        if self.hidden is None:
            table.source.note("hidden rows count like any other, and cannot be detected in this format")
            if blank := [line for line, cells in self.rows if line > table.header_line and set(cells) == {""}]:
                cause = "the row reads as empty and is left out; if it holds errors such as #REF!, mend them"
                table.source.warn(f"{cause}, or save the file as xlsx to have them checked", blank[0])
            return
        spans = (lines[bisect_left(lines, rows.start) : bisect_left(lines, rows.stop)] for rows in self.hidden)
        if hidden := [line for span in spans for line in span]:
            count = "this row is" if len(hidden) == 1 else f"this row and {len(hidden) - 1:,} more are"
            table.source.warn(f"{count} hidden or filtered out, but counted; delete what should not count", hidden[0])


def is_workbook(source: Source) -> bool:
    return source.data.startswith((_ZIP, _OLD_EXCEL))


def read_sheets(source: Source) -> dict[str, Sheet]:
    """The sheet asked for, or else every visible sheet that is not empty."""
    try:
        archive = _archive(source) if source.data.startswith(_ZIP) else None
        cells = _cells(source)
        markups = read_markup(source, archive, list(cells)) if archive else None
    except InputError:
        raise
    except _DAMAGE as error:
        raise source.error(f"the workbook is damaged ({error})") from None
    sheets = {
        name: Sheet(list(rows.items()), None) if markups is None else _marked(source, rows, markups[name])
        for name, rows in cells.items()
    }
    return {name: sheet for name, sheet in sheets.items() if sheet.rows}


def _archive(source: Source) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(source.data))
    unpacked = sum(part.file_size for part in archive.infolist())
    if unpacked > MOST_UNPACKED_BYTES:
        raise source.error(
            f"the workbook unpacks to {format_size(unpacked)}, past the limit of {format_size(MOST_UNPACKED_BYTES)}"
        )
    if not any(name.lower().startswith(("xl/", "xl\\", "content.xml")) for name in archive.namelist()):
        raise source.error("this is a zip archive, but not a workbook; unpack it first")
    return archive


def _cells(source: Source) -> dict[str, dict[int, list[Cell]]]:
    """The stored values of the sheets wanted, by row number."""
    wanted = source.reading.sheet
    command = [sys.executable, "-P", process.__file__, *([] if wanted is None else [wanted])]
    done = subprocess.run(command, input=source.data, capture_output=True)
    if done.returncode:
        complaint = done.stderr.decode(errors="replace").strip()
        if re.search("memory|capacity overflow|cell limit", complaint, re.IGNORECASE):
            raise _too_large(source)
        cause = complaint.rpartition("\n")[2].split(": ", 1)[-1][:200]
        raise source.error(f"this is not a workbook that can be read ({cause}); save it again as xlsx or CSV")
    sheets = marshal.loads(done.stdout)
    if wanted is not None and not any(sheets.values()):
        raise source.error(f"there is no sheet {shown(wanted)} among {', '.join(map(shown, sheets))}")
    return {name: dict(enumerate(sheet[1], sheet[0])) for name, sheet in sheets.items() if sheet}


def _marked(source: Source, rows: dict[int, list[Cell]], markup: Markup) -> Sheet:
    """The sheet with its faults written into their cells, which may lie outside the range of the stored values."""
    written = 0
    for lines, columns, text in markup.faults:
        for line in lines:
            row = rows.setdefault(line, [])
            written += max(columns.stop - min(columns.start, len(row)), 1)
            if written > process.MOST_CELLS:
                raise _too_large(source)
            row += [""] * (columns.stop - len(row))
            row[columns.start : columns.stop] = [text] * len(columns)
    width = max(map(len, rows.values()), default=0)
    if width * len(rows) > process.MOST_CELLS:
        raise _too_large(source)
    for row in rows.values():
        row += [""] * (width - len(row))
    return Sheet(sorted(rows.items()), markup.hidden)


def _too_large(source: Source) -> InputError:
    most = f"{process.MOST_CELLS:,} cells or {format_size(process.MOST_MEMORY)}"
    return source.error(f"a sheet is past the limit of {most}; look for a stray cell far from the data")
