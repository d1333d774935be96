"""Run as a script: reads a workbook from standard input, and writes its sheets' cells to standard output.

A small workbook can describe a sheet of billions of cells, and the reading library then aborts its process. So it
gets a process of its own, with bounded memory.
"""

import io
import marshal
import sys
from contextlib import suppress
from typing import Any

MOST_CELLS = 20_000_000
MOST_MEMORY = 3 * 10**9
"""That is 150 bytes for each of the most cells, each of which is held by the library and as a Python object."""


def _cell(cell: Any) -> str | float:
    """A number has the 15 digits that a spreadsheet shows. Dates and truth values become text."""
    return float(f"{cell:.15g}") if type(cell) in (int, float) else str(cell)


def _sheets(data: bytes, wanted: str | None) -> dict[str, Any]:
    """Each sheet's first row number and its rows from column A on. A sheet that is hidden or not wanted is None."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    listed = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if wanted is None:
        chosen = [sheet.name for sheet in listed if sheet.visible == SheetVisibleEnum.Visible]
    else:
        chosen = [sheet.name for sheet in listed if sheet.name.strip().casefold() == wanted.strip().casefold()]
        chosen = chosen or [sheet.name for number, sheet in enumerate(listed, 1) if str(number) == wanted]
    sheets: dict[str, Any] = dict.fromkeys(sheet.name for sheet in listed)
    for name in chosen:
        sheet = book.get_sheet_by_name(name)
        top, left = sheet.start or (0, 0)
        if sheet.height * (left + sheet.width) > MOST_CELLS:
            raise MemoryError
        sheets[name] = top + 1, [[*[""] * left, *map(_cell, row)] for row in sheet.to_python()]
    return sheets


def _main() -> None:
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (MOST_MEMORY, MOST_MEMORY))
    sys.stdout.buffer.write(marshal.dumps(_sheets(sys.stdin.buffer.read(), sys.argv[1] if sys.argv[1:] else None)))


if __name__ == "__main__":
    _main()
