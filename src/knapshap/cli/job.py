"""One run of a command: read, solve, report, and turn every expected failure into a message and a status."""

import warnings
from collections.abc import Callable

import numpy as np

from ..engine.clock import CLOCK
from ..engine.indices import BANZHAF, SHAPLEY, Index
from ..engine.run import Run
from ..errors import InputError, KnapshapWarning, LimitError
from ..games.base import Game
from ..readers.source import Reading, Source
from ..reports.data import csv_text, json_text
from ..reports.report import Report
from ..reports.table import table_lines
from ..solve import semivalue_index, solve
from .options import Parsing, Showing, Solving
from .terminal import Terminal, output_width, write_out

DONE, BAD_INPUT, LIMIT_HIT, INTERRUPTED = 0, 2, 3, 130


def run_job(file: str, read: Callable[[Source], Game], solving: Solving, showing: Showing, parsing: Parsing) -> int:
    """Returns the exit status."""
    with Terminal() as terminal, warnings.catch_warnings():
        warnings.simplefilter("always", KnapshapWarning)
        warnings.showwarning = lambda message, *_, **__: terminal.say(f"warning: {message}")
        CLOCK.on_compile = terminal.compiling
        try:
            limits = {
                "time_limit": solving.time_limit,
                "memory_limit": solving.memory_limit,
                "workers": solving.workers,
            }
            with Run(**limits, progress=terminal.progress) as run:  # type: ignore[arg-type]
                game = _read(file, read, parsing, terminal)
                report = _solve(game, solving, run)
            terminal.clear()
            _show(report, showing)
        except (InputError, OSError) as error:
            terminal.say(f"error: {error}")
            return BAD_INPUT
        except (LimitError, MemoryError) as error:
            terminal.say(f"error: {error if isinstance(error, LimitError) else 'the system ran out of memory'}")
            return LIMIT_HIT
        except KeyboardInterrupt:
            terminal.say("interrupted")
            return INTERRUPTED
        finally:
            CLOCK.on_compile = lambda: None
    return INTERRUPTED if report.result.stopped_by == "interrupt" else DONE


def _read(file: str, read: Callable[[Source], Game], parsing: Parsing, terminal: Terminal) -> Game:
    """Notes are held back until the file is read, so that bad input gets its one message alone."""
    delimiter = {"tab": "\t", "\\t": "\t"}.get(parsing.delimiter or "", parsing.delimiter)
    if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n'):
        raise InputError(f"--delimiter must be one character or the word tab, not {delimiter!r}")
    notes: list[str] = []
    decimal = {"point": ".", "comma": ",", None: None}[parsing.decimal]
    game = read(Source.open(file, Reading(parsing.encoding, delimiter, decimal, note=notes.append)))
    for note in notes:
        terminal.say(note)
    return game


def _index(solving: Solving) -> Index:
    given = {name for name in ("alpha", "beta", "p") if getattr(solving, name) is not None}
    if given != {"beta": {"alpha", "beta"}, "binomial": {"p"}}.get(solving.index, set()):
        raise InputError("--index beta goes with --alpha and --beta, and --index binomial with --p")
    if given:
        return semivalue_index(solving.alpha, solving.beta, solving.p)
    return SHAPLEY if solving.index == "shapley" else BANZHAF


def _solve(game: Game, solving: Solving, run: Run) -> Report:
    options = {key: getattr(solving, key) for key in ("method", "normalize", "rational", "epsilon", "tolerance")}
    result = solve(game, _index(solving), run, rng=solving.seed, **options)
    with Run(memory_limit=solving.memory_limit) as afterwards:  # about as quick as v(N), which the result has
        selection = game._selection(afterwards)
    return Report(result, game._columns(), None if selection is None else np.isin(np.arange(len(game)), selection))


def _show(report: Report, showing: Showing) -> None:
    if showing.format == "table":
        write_out(line + "\n" for line in table_lines(report, output_width()))
    else:
        write_out([csv_text(report) if showing.format == "csv" else json_text(report)])
