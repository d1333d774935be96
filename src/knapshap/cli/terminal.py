"""Standard error and standard output: notes, warnings, progress and results."""

import os
import shutil
import sys
import time
from collections.abc import Iterable
from contextlib import suppress
from typing import TYPE_CHECKING, TextIO

from ..support.text import printable

if TYPE_CHECKING:
    from rich.progress import Progress

_PROGRESS_AFTER = 0.5
"""These seconds pass before a progress bar appears, so that a quick command never flickers."""


class Terminal:
    """Shows a progress bar on standard error once work has lasted a moment, if that is a terminal."""

    def __init__(self) -> None:
        self._started = time.monotonic()
        self._bar: Progress | None = None
        self._announced = False
        self.warnings: list[str] = []

    def clear(self) -> None:
        if self._bar:
            self._bar.stop()
            self._bar = None

    def say(self, message: str) -> None:
        self.clear()
        with suppress(OSError):
            _write(sys.stderr, [printable(message), "\n"])

    def warn(self, message: str) -> None:
        self.warnings.append(message)
        self.say(f"warning: {message}")

    def compiling(self) -> None:
        if not self._announced:
            self._announced = True
            self.say("Compiling kernels for this machine; later runs start faster.")

    def progress(self, doing: str, fraction: float) -> None:
        if self._bar is None:
            if time.monotonic() - self._started < _PROGRESS_AFTER or not (sys.stderr and sys.stderr.isatty()):
                return
            from rich import progress
            from rich.console import Console

            text = progress.TextColumn("{task.description}", markup=False)
            columns = progress.SpinnerColumn(), progress.BarColumn(20), progress.TimeElapsedColumn(), text
            self._bar = progress.Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
            self._bar.add_task(doing, total=1)
            self._bar.start()
        self._bar.update(self._bar.task_ids[0], description=doing, completed=min(fraction, 0.99))


def output_width() -> int | None:
    """The terminal's width, or that in the variable COLUMNS. A pipe has none."""
    has_width = os.environ.get("COLUMNS", "").isdigit() or (sys.stdout and sys.stdout.isatty())
    return shutil.get_terminal_size().columns if has_width else None


def write_out(pieces: Iterable[str], encoding: str | None = None) -> None:
    """Text that the terminal's encoding lacks is escaped. A reader that has gone, like ``head``, is no error."""
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")
    with suppress(BrokenPipeError):
        _write(sys.stdout, pieces)


def _write(stream: TextIO | None, pieces: Iterable[str]) -> None:
    if stream is None:
        return
    try:
        stream.writelines(pieces)
        stream.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())  # Otherwise Python tries again as it exits.
        raise
