"""What a command hands out: checked before the work starts, and written after it."""

import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from ..errors import InputError
from ..reports.charts import chart_format, plot
from ..reports.data import csv_text, file_format, json_text, save_report
from ..reports.listing import table_lines
from ..reports.report import Report
from ..reports.sections import objection_lines
from .options import Showing
from .terminal import Terminal, output_width, write_out

_NOTICEABLE = 2
"""After shares that took more seconds than this, the wait for a report could look like a hang."""


def check_outputs(showing: Showing, inputs: Iterable[str]) -> None:
    if showing.output is not None:
        _output_format(showing.output, showing)
    if showing.plot is not None:
        chart_format(showing.plot)
    for path in filter(None, (showing.output, showing.plot)):
        folder = Path(os.path.realpath(path)).parent
        if os.path.isdir(path) or not folder.is_dir():
            raise InputError(
                f"{path}: cannot be written: {'it is a folder' if folder.is_dir() else 'there is no such folder'}"
            )
        for name in inputs:
            with suppress(OSError):
                if os.path.isfile(path) and os.path.samestat(
                    os.stat(path), os.fstat(sys.stdin.fileno()) if name == "-" else os.stat(name)
                ):
                    raise InputError(f"{path} is the input file, which is never overwritten; choose another name")
    if showing.output and showing.plot and os.path.realpath(showing.output) == os.path.realpath(showing.plot):
        raise InputError("--output and --plot name the same file")


def hand_out(report: Report, showing: Showing, terminal: Terminal) -> None:
    """Standard output comes first, so that a file that cannot be written does not lose the answer."""
    if showing.format == "table":
        write_out(line + "\n" for line in table_lines(report, output_width()))
    else:
        write_out([csv_text(report) if showing.format == "csv" else json_text(report)], "utf-8")
    if showing.format == "csv":
        for line in report.explanation._lines() if report.explanation else ():
            terminal.say(line)
        for line in objection_lines(report.objection) if report.objection else ():
            terminal.say(line)
    if showing.output is not None:
        chosen = _output_format(showing.output, showing)
        if chosen == "html" and report.result._seconds > _NOTICEABLE:
            terminal.say("working out the report's explanations")
        save_report(report, showing.output, chosen)
        terminal.say(f"wrote {showing.output}")
    if showing.plot is not None:
        plot(report.result.by_budget or report.explanation or report.result.pairs or report.result, showing.plot)
        terminal.say(f"wrote {showing.plot}")


def _output_format(path: str, showing: Showing) -> str:
    return file_format(path, None if showing.format == "table" else showing.format)
