"""What a command hands out: checked before the work starts, and written after it."""

import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from ..errors import InputError
from ..reports.charts import chart_format, plot
from ..reports.data import csv_text, file_format, json_text, save_report
from ..reports.fitting import wrapped
from ..reports.listing import PIPED_WIDTH, table_lines
from ..reports.sections import objection_lines
from ..results.report import Report
from .options import Showing
from .terminal import Terminal, output_width, write_out


def check_outputs(showing: Showing, inputs: Iterable[str]) -> None:
    if showing.dry_run and showing.format == "csv":
        raise InputError("--dry-run prints text or JSON, so it does not go with --format csv")
    if showing.output is not None:
        _output_format(showing.output, showing)
    if showing.plot is not None:
        chart_format(showing.plot)
    for path in filter(None, (showing.output, showing.plot)):
        folder = Path(os.path.realpath(path)).parent
        if os.path.isdir(path) or not folder.is_dir():
            cause = "it is a folder" if folder.is_dir() else "there is no such folder"
            raise InputError(f"{path}: cannot be written: {cause}")
        for name in inputs:
            with suppress(OSError):
                read = os.fstat(sys.stdin.fileno()) if name == "-" else os.stat(name)
                if os.path.isfile(path) and os.path.samestat(os.stat(path), read):
                    raise InputError(f"{path} is the input file, which is never overwritten; choose another name")
    if showing.output and showing.plot and os.path.realpath(showing.output) == os.path.realpath(showing.plot):
        raise InputError("--output and --plot name the same file")


def hand_out(report: Report, showing: Showing, terminal: Terminal) -> None:
    """Standard output comes first, so that a file that cannot be written does not lose the answer."""
    if showing.format == "table":
        write_out(line + "\n" for line in table_lines(report, output_width()))
    else:
        write_out([csv_text(report) if showing.format == "csv" else json_text(report)], "utf-8")
        if value := report.result.settings.get("game", {}).get("empty_value"):
            terminal.say(
                f"The empty coalition has the value {value:,.12g}, so the shares add up to v(all) - v(nobody)."
            )
    if showing.format == "csv":
        width = output_width() or PIPED_WIDTH
        lines = report.explanation._lines(width) if report.explanation else []
        for line in lines + (objection_lines(report.objection) if report.objection else []):
            for part in wrapped(line, width):
                terminal.say(part)
    if showing.output is not None:
        save_report(report, showing.output, _output_format(showing.output, showing))
        terminal.say(f"wrote {showing.output}")
    if showing.plot is not None:
        plot(report.result.by_budget or report.explanation or report.result.pairs or report.result, showing.plot)
        terminal.say(f"wrote {showing.plot}")


def is_page(showing: Showing) -> bool:
    """Whether the output is a report, which explains every agent."""
    return showing.output is not None and _output_format(showing.output, showing) == "html"


def _output_format(path: str, showing: Showing) -> str:
    return file_format(path, None if showing.format == "table" else showing.format)
