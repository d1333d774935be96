"""One run of a command: read, solve, report, and turn every expected failure into a message and a status."""

import re
import warnings
from collections.abc import Callable, Hashable, Iterator
from dataclasses import asdict, dataclass, replace
from decimal import Decimal
from typing import Any

from ..engine.runtime.clock import CLOCK
from ..engine.runtime.run import Run
from ..errors import InputError, KnapshapError, KnapshapWarning, LimitError
from ..games.base import Game
from ..games.interfaces import Described
from ..inputs.names import unknown_name
from ..inputs.numbers import shown
from ..readers.budget_lists import read_budgets
from ..readers.numerals import lone_number
from ..readers.owners import Loaded, read_owner_table
from ..readers.source import Reading, Source
from ..readers.splits import read_split
from ..reports.report import Report
from ..results.explanation import Explanation
from ..results.payout import payouts, pot_in_cents
from ..results.result import Result
from ..solvers.budgets import Variants, variants
from ..solvers.curves import explain_within
from . import answers
from .cluster import connected
from .options import Parsing, Showing, Solving
from .outputs import check_outputs, hand_out
from .terminal import Terminal

DONE, BAD_INPUT, LIMIT_HIT, INTERRUPTED = 0, 2, 3, 130

_MOST_NAMED = 3
"""So many of the rows that can never be selected get a note of their own."""

Read = Callable[..., Game | Loaded[Game]]
"""A command's function, from a `Source` to its game. If the file has a row for each agent, it brings the owners too."""


@dataclass(frozen=True)
class Job:
    command: str
    file: str
    read: Read
    arguments: dict[str, Any]
    """The command's own options as they were given, which `read` is already bound to."""
    solving: Solving
    showing: Showing
    parsing: Parsing

    def run(self) -> int:
        """Returns the exit status."""
        with Terminal() as terminal, warnings.catch_warnings():
            warnings.simplefilter("always", KnapshapWarning)
            warnings.showwarning = lambda message, *_, **__: terminal.warn(str(message))
            CLOCK.on_compile = terminal.compiling
            try:
                return self._carry_out(terminal)
            except (KnapshapError, OSError) as error:
                terminal.say(f"error: {error}")
                return LIMIT_HIT if isinstance(error, LimitError) else BAD_INPUT
            except MemoryError:
                terminal.say("error: the system ran out of memory")
                return LIMIT_HIT
            except KeyboardInterrupt:
                terminal.say("interrupted")
                return INTERRUPTED
            finally:
                CLOCK.on_compile = lambda: None

    def _carry_out(self, terminal: Terminal) -> int:
        solving, showing = self.solving, self.showing
        answers.check_question(solving, showing)
        notes: list[str] = []
        pot = None if showing.pot is None else _pot(showing.pot)
        with connected(solving.scheduler) as client, self._limits(terminal, client) as run:
            reading = self._reading(notes.append, run)
            game, owners = self._game(reading)
            split = None if showing.split is None else read_split(showing.split, reading, game.names)
            check_outputs(showing, reading.opened)
            explained = None if showing.explain is None else _named(game, showing.explain)
            others = None if showing.budgets is None else self._variants(game, showing.budgets, reading)
            for note in dict.fromkeys(notes):  # Notes wait until here, so that bad input gets only its one message.
                terminal.say(note)
            if split is None:
                result = answers.shares(game, owners, solving, run)
            else:
                result = answers.given_shares(game, split, solving, run)
            interrupted, objection, failure = result.stopped_by == "interrupt", None, None
            if others is not None and not interrupted:
                try:
                    with self._limits(terminal, client) as again:
                        result = answers.with_budgets(others, owners, result, solving, again)
                except (InputError, LimitError) as error:
                    failure = error  # The shares at the game's own budget are still handed out.
                interrupted = result.by_budget is not None and result.by_budget._results[-1].stopped_by == "interrupt"
        result = replace(result, settings={**result.settings, "source": self._provenance(reading)})
        if showing.pairs and not interrupted:
            with self._limits(terminal) as run:
                result = answers.with_pairs(game, result, solving, run)
            interrupted = result.pairs is not None and result.pairs.stopped_by == "interrupt"
        if (showing.objection or split is not None) and not interrupted:
            with self._limits(terminal) as run:
                objection = answers.objection(game, result, solving, run)
        curve = None if explained is None or interrupted else self._explain(game, explained, result, terminal)
        report = Report(
            result, None if pot is None else payouts(result, pot), curve, objection, tuple(terminal.warnings)
        )
        terminal.clear()
        hand_out(report, showing, terminal)
        if failure is not None:
            raise failure
        return INTERRUPTED if interrupted else DONE

    def _variants(self, game: Game, text: str, reading: Reading) -> Variants:
        """The game at each amount of --budgets. With sub-budgets, top-k has a budget too, but its k is meant."""
        label, amounts = read_budgets(text, reading, isinstance(game, Described) and "quota" in game._limits())
        try:
            return variants(game, amounts, label or ("k" if self.command == "top-k" else None))
        except InputError as error:
            raise InputError(f"--budgets: {error}") from None

    def _game(self, reading: Reading) -> Loaded[Game]:
        """The game to solve, and the owners of the file's agents. These play it, unless the index has unions."""
        solving, found = self.solving, self.read(Source.open(self.file, reading))
        game, owners = found if isinstance(found, Loaded) else (found, None)
        if solving.owned_by is not None:
            owners = read_owner_table(solving.owned_by, solving.owner, reading, game.names)
        elif solving.owner is not None and owners is None:
            raise InputError(
                "--owner names a column, but this file has no row for each agent; list the agents' names and owners "
                "in a table, and give that with --owned-by"
            )
        for note in _unselectable(game):
            reading.note(note)
        if owners is not None and solving.index not in answers.WITH_UNIONS:
            game = game.owned_by(owners)
            if unowned := owners.count(""):
                reading.note(f"Rows with no owner are open to every coalition: {unowned:,} of {len(owners):,}.")
        return Loaded(game, owners)

    def _limits(self, terminal: Terminal, executor: Any = None) -> Run:
        solving = self.solving
        return Run(
            time_limit=solving.time_limit,
            memory_limit=solving.memory_limit,
            workers=solving.workers,
            progress=terminal.progress,
            executor=executor,
        )

    def _reading(self, note: Callable[[str], None], run: Run) -> Reading:
        def progress(fraction: float) -> None:
            run.check()
            run.report("reading", fraction)

        parsing = self.parsing
        delimiter = {"tab": "\t", "\\t": "\t"}.get(parsing.delimiter or "", parsing.delimiter)
        if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n'):
            raise InputError(f"--delimiter must be one character or the word tab, not {delimiter!r}")
        decimal = {"point": ".", "comma": ",", None: None}[parsing.decimal]
        return Reading(
            parsing.encoding,
            delimiter,
            decimal,
            parsing.sheet,
            parsing.totals,
            note,
            progress=progress,
            owner=self.solving.owner if self.solving.owned_by is None else None,
            budgets=self.showing.budgets,
        )

    def _provenance(self, reading: Reading) -> dict[str, Any]:
        given = self.arguments | asdict(self.parsing) | {"owner": self.solving.owner, "owned_by": self.solving.owned_by}
        options = {key: value for key, value in given.items() if value not in (None, [])}
        return {"command": self.command, "file": self.file, "options": options, "sha256": reading.opened}

    def _explain(self, game: Game, name: Hashable, result: Result, terminal: Terminal) -> Explanation | None:
        """The curve gets the full time and memory limits again. If they allow none, the shares are still shown."""
        try:
            with self._limits(terminal) as run:
                is_exact, asked = result.guarantee == "exact", self.solving.method
                method = "sampling" if not is_exact else "auto" if asked == "auto" else "exact"
                return explain_within(game, name, method, self.solving.seed, run)
        except LimitError as error:
            terminal.warn(f"there is no explanation: {error}")
            return None


def _unselectable(game: Game) -> Iterator[str]:
    """Notes on the rows that can never be selected."""
    causes = game._unselectable() if isinstance(game, Described) else {}
    for position in sorted(causes)[:_MOST_NAMED]:
        yield f"{shown(game.names[position])} can never be selected: {causes[position]}."
    if len(causes) > _MOST_NAMED:
        yield f"In all, {len(causes):,} rows can never be selected."


def _pot(text: str) -> float | Decimal:
    """Money has at most two decimals, so ``100,000`` can only be thousands. ``10.000`` might be meant as ten."""
    if "%" in text:
        raise InputError(f"--pot: {text!r} is not an amount of money")
    pot = lone_number(text, "--pot", ".", strict="," not in text)
    pot_in_cents(pot)
    return pot


def _named(game: Game, text: str) -> Hashable:
    """The agent with this name, or the only one whose name contains it. An ellipsis is what a table left out."""
    pattern = re.compile(".*".join(map(re.escape, text.strip().split("…", 1))), re.IGNORECASE)
    found = [name for name in game.names if str(name) == text] or [
        name for name in game.names if pattern.search(str(name))
    ]
    if len(found) > 1:
        raise InputError(
            f"--explain: {text!r} fits {len(found)} agents, such as {shown(found[0])} and {shown(found[1])}"
        )
    if not found:
        raise InputError(f"--explain: {unknown_name(text, game.names)}")
    return found[0]
