"""Spreadsheets saved as xlsx, xls or ods."""

import io
import marshal
import re
import subprocess
import sys
import zipfile
from typing import Any

from ..engine.runtime.memory import format_size
from ..inputs.numbers import shown
from . import workbook_process
from .source import Source

MOST_UNPACKED_BYTES = 10**9
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(source: Source) -> bool:
    return source.data.startswith((_ZIP, _OLD_EXCEL))


def read_sheets(source: Source) -> dict[str, list[tuple[int, Any]]]:
    """The numbered rows of the sheet asked for, or else of every visible sheet that is not empty."""
    if source.data.startswith(_ZIP):
        try:
            unpacked = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(source.data)).infolist())
        except (zipfile.BadZipFile, ValueError, NotImplementedError, OverflowError) as error:
            raise source.error(f"the workbook is damaged ({error})") from None
        if unpacked > MOST_UNPACKED_BYTES:
            raise source.error(
                f"the workbook unpacks to {format_size(unpacked)}, past the limit of {format_size(MOST_UNPACKED_BYTES)}"
            )
    wanted = source.reading.sheet
    command = [sys.executable, "-P", workbook_process.__file__, *([] if wanted is None else [wanted])]
    done = subprocess.run(command, input=source.data, capture_output=True)
    if done.returncode:
        complaint = done.stderr.decode(errors="replace").strip()
        if re.search("memory|capacity overflow|cell limit", complaint, re.IGNORECASE):
            most = f"{workbook_process.MOST_CELLS:,} cells or {format_size(workbook_process.MOST_MEMORY)}"
            raise source.error(f"a sheet is past the limit of {most}; look for a stray cell far from the data")
        cause = complaint.rpartition("\n")[2].split(": ", 1)[-1][:200]
        raise source.error(f"this is not a workbook that can be read ({cause}); save it again as xlsx or CSV")
    sheets = marshal.loads(done.stdout)
    if wanted is not None and not any(sheets.values()):
        raise source.error(f"there is no sheet {shown(wanted)} among {', '.join(map(shown, sheets))}")
    return {name: list(enumerate(sheet[1], sheet[0])) for name, sheet in sheets.items() if sheet and sheet[1]}
