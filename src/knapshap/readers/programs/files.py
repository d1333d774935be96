"""Reads an MPS or LP file with HiGHS, and refuses what HiGHS would pass over in silence."""

import gzip
import io
import marshal
import re
import subprocess
import sys
import zlib
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ...errors import InputError
from ...games.programs.program import Model
from ...support.extras import optional
from ..source import MOST_BYTES, Source
from . import process
from .libraries import checked_model, complaints
from .syntax import checked_lp, checked_mps

_SECONDS, _SECONDS_PER_BYTE = 20, 2e-6
"""HiGHS's reader is taken to hang if it needs longer than this, which allows it two seconds for each megabyte."""

_HARMLESS = re.compile("fixed format|names? with spaces", re.IGNORECASE)
_DOUBTFUL = re.compile("less than or equal to|inconsistent bounds|summ|occurs? .* times", re.IGNORECASE)
"""Any warning of HiGHS but these means that a part of the file was left out."""


def read_model(source: Source) -> Model:
    """The format is told from the content."""
    source = _unzipped(source)
    is_mps = bool(re.search(r"^ ?ROWS[ \t]*$", source.text, re.MULTILINE | re.IGNORECASE))
    log, data = _read_apart(source, (checked_mps if is_mps else checked_lp)(source), "mps" if is_mps else "lp")
    said = [complaint for complaint in complaints(log) if not _HARMLESS.search(complaint)]
    faults = [complaint for complaint in said if not _DOUBTFUL.search(complaint)]
    if data is None or faults:
        cause = f" (HiGHS says: {faults[0][:200]})" if faults else ""
        raise source.error(f"this {'MPS' if is_mps else 'LP'} file is damaged, or has something unsupported{cause}")
    for complaint in said:
        source.warn(f"HiGHS says: {complaint}")
    try:
        return checked_model(data)
    except InputError as error:
        raise source.error(str(error)) from None


def _unzipped(source: Source) -> Source:
    if not source.data.startswith(b"\x1f\x8b"):
        return source
    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(source.data)).read(MOST_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise source.error("this gzip file is damaged") from None
    if len(data) > MOST_BYTES:
        raise source.error("the file is too large once it is unpacked")
    return replace(source, data=data)


def _read_apart(source: Source, text: str, suffix: str) -> tuple[list[str], dict[str, Any] | None]:
    """HiGHS's log, and the model's `contents` if it could be read."""
    optional("highspy", "highspy")
    with TemporaryDirectory() as folder:
        given, taken = Path(folder, f"model.{suffix}"), Path(folder, "contents")
        given.write_bytes(text.encode())
        command = [sys.executable, "-P", process.__file__, str(given), str(taken)]
        try:
            subprocess.run(command, capture_output=True, check=True, timeout=_SECONDS + _SECONDS_PER_BYTE * len(text))
        except subprocess.SubprocessError:
            return [], None
        log, data = marshal.loads(taken.read_bytes())
        return [line.replace(str(given), source.name) for line in log], data
