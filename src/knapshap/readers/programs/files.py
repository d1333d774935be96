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

import numpy as np

from ...errors import InputError
from ...games.programs.program import Model
from ...inputs.numbers import shown
from ...support.extras import optional
from ...support.text import printable
from ..encodings import certain_encoding
from ..source import MOST_BYTES, Source
from . import process
from .aliases import Aliases
from .libraries import checked_model, complaints
from .lp import check_lp_model, checked_lp
from .mps import checked_mps, is_mps

_SECONDS, _SECONDS_PER_BYTE = 20, 2e-6
"""HiGHS's reader is taken to hang if it needs longer than this, which allows it two seconds for each megabyte."""

_HARMLESS = re.compile("not integer|ignored 0 duplicate values and|inconsistent bounds")
"""HiGHS keeps a bound that it calls not integer, as it does any beyond 2^31. `_warn_of_variables` covers the last."""

_ONLY_A_WARNING = re.compile("at/below tolerance|appears more than once", re.IGNORECASE)
"""Any warning of HiGHS but these means that a part of the file was left out."""

_MOST_WARNINGS = 3
"""So many of HiGHS's warnings are passed on, which shows what is amiss without filling the screen."""


def read_model(source: Source) -> Model:
    """The format is told from the content."""
    source, aliases = _unzipped(source), Aliases()
    kind = "MPS" if is_mps(source.text) else "LP"
    text = (checked_mps if kind == "MPS" else checked_lp)(source, aliases)
    log, data = _read_apart(source, text, kind.lower())
    said = [_located(aliases.restored(complaint)) for complaint in complaints(log) if not _HARMLESS.search(complaint)]
    faults = [(cause, line) for cause, line in said if not _ONLY_A_WARNING.search(cause)]
    if data is None or faults:
        cause, line = faults[0] if faults else ("its reader failed", None)
        raise source.error(f"this {kind} file is damaged, or has something unsupported (HiGHS: {cause})", line)
    for key in ("column_names", "row_names"):
        data[key] = [aliases.restored(name) for name in data[key]]
        if not source.data.isascii() and not certain_encoding(source.data):
            data[key] = list(map(_as_utf8, data[key]))
    try:
        model = checked_model(data)
    except InputError as error:
        raise source.error(str(error)) from None
    if kind == "LP":
        check_lp_model(source, text, aliases, model)
    for cause, line in said[:_MOST_WARNINGS]:
        source.warn(f"HiGHS says: {cause}", line)
    _warn_of_variables(source, model)
    return model


def _warn_of_variables(source: Source, model: Model) -> None:
    if len(empty := np.flatnonzero((model.columns[0] > model.columns[1]) & ~model.semi)):
        name, (lower, upper) = shown(model.column_names[empty[0]]), model.columns[:, empty[0]]
        hint = "; a lower bound is 0 unless the file gives another" if lower == 0 else ""
        source.warn(f"the variable {name} can have no value, as its bounds are {lower:g} and {upper:g}{hint}")
    # HiGHS makes a new variable of a misspelt name among the bounds.
    if len(idle := np.flatnonzero((model.costs == 0) & (np.diff(model.starts) == 0))):
        name = shown(model.column_names[idle[0]])
        source.warn(f"the variable {name} is in no constraint and not in the objective; is its name misspelt?")


def _as_utf8(name: str) -> str:
    """Gurobi can write its variables in Latin-1 and its constraints in UTF-8, in one file."""
    try:
        return name.encode("cp1252").decode()
    except UnicodeError:
        return name


def _located(complaint: str) -> tuple[str, int | None]:
    """The cause and the line, without the excerpt that HiGHS draws under them."""
    cause, _, place = complaint.partition(" --> ")
    line = re.search(r":(\d+):\d+ \|", place)
    return printable(cause[:200]), int(line[1]) if line else None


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
