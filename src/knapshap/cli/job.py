"""One run of a command: read, solve, report, and turn every expected failure into a message and a status."""

import re
import warnings
from collections.abc import Callable, Hashable, Iterator
from dataclasses import asdict, dataclass, replace
from decimal import Decimal
from typing import Any, NamedTuple

from ..engine.runtime.clock import CLOCK
from ..engine.runtime.run import Run
from ..errors import InputError, KnapshapError, KnapshapWarning, LimitError
from ..games.game import Game
from ..inputs.names import unknown_name
from ..inputs.numbers import shown
from ..inputs.unions import as_label, with_unowned
from ..readers.budget_lists import read_budgets
from ..readers.filters import check_filtered
from ..readers.numerals import lone_number
from ..readers.owners import Loaded, read_owner_table
from ..readers.source import Reading, Source, layout_marks
from ..readers.splits import read_split
from ..readers.understanding import understood
from ..results.payout import pot_in_cents
from ..results.report import Report
from ..solvers.runner import Runner
from ..solvers.table import ANSWERS, check_options
from .cluster import connected
from .dry_run import show_understanding
from .options import Parsing, Showing, Solving
from .outputs import check_outputs, hand_out, is_page
from .terminal import Terminal

DONE, BAD_INPUT, LIMIT_HIT, INTERRUPTED = 0, 2, 3, 130

_FLAGS = {
    "executor": "--scheduler",
    "rng": "--seed",
    "owners": "--owner or --owned-by",
    "explanation": "--explain",
    "explanations": "an HTML report",
    "payouts": "--pot",
}
"""The command line's words for options and answers, where they are not the runner's own."""

_NOTICEABLE = 2
"""After shares that took more seconds than this, the wait for a report could look like a hang."""

_MOST_NAMED = 3
"""So many of the rows that can never be selected get a note of their own."""

Read = Callable[..., Game | Loaded[Game]]
"""A command's function, from a `Source` to its game. If the file has a row for each agent, it brings the owners too."""


class _Played(NamedTuple):
    """The game to solve, the owners as the file has them, and each row's name with the owner that it ends up with."""

    game: Game
    owners: list[str] | None
    owned_rows: list[tuple[Hashable, Hashable]]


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
        terminal = Terminal()
        with warnings.catch_warnings():
            warnings.simplefilter("always", KnapshapWarning)
            warnings.showwarning = lambda message, *_, **__: terminal.warn(str(message))
            CLOCK.on_compile = terminal.compiling
            try:
                return self._carry_out(terminal)
            except (KnapshapError, OSError) as error:
                terminal.say(f"error: {error}")
                return _status(error)
            except MemoryError:
                terminal.say("error: the system ran out of memory")
                return LIMIT_HIT
            except KeyboardInterrupt:
                terminal.say("interrupted")
                return INTERRUPTED
            finally:
                CLOCK.on_compile = lambda: None
                terminal.clear()

    def _carry_out(self, terminal: Terminal) -> int:
        """Whatever has been found is handed out, and any errors come after it."""
        (names, options), notes = self._question(), list[str]()
        check_options(names, options, _flag)
        with connected(None if self.showing.dry_run else self.solving.scheduler, self.solving.time_limit) as client:
            with Run(time_limit=self.solving.time_limit, progress=terminal.progress) as run:
                reading = self._reading(notes.append, run)
                game, owners, owned_rows = self._game(reading)
                options |= self._about(game, owners, reading) | {"executor": client, "progress": terminal.progress}
            check_outputs(self.showing, reading.opened)
            runner = Runner(game, names, options, _flag)
            for note in dict.fromkeys(notes):  # Notes wait until here, so that bad input gets only its one message.
                terminal.say(note)
            if self.showing.dry_run:
                found = understood(game, reading.findings, owned_rows, notes, terminal.warnings)
                show_understanding(found, as_json=self.showing.format == "json")
                return DONE
            for name in names:
                shares = runner.found["result"] if name == "explanations" and not runner.interrupted else None
                if shares is not None and shares._seconds > _NOTICEABLE and not shares._is_rationed:
                    terminal.say("working out the report's explanations")
                runner.carry_out([name])
        if isinstance(runner.failures.get("explanation"), LimitError):
            terminal.warn(f"there is no explanation: {runner.failures.pop('explanation')}")
        errors = [f"{_flag(name)}: {error}" for name, error in runner.failures.items()]
        report = Report(**runner.found, warnings=(*terminal.warnings, *errors))
        settings = {**report.result.settings, "source": self._provenance(reading)}
        terminal.clear()
        try:
            hand_out(replace(report, result=replace(report.result, settings=settings)), self.showing, terminal)
        finally:
            for line in [*(f"error: {error}" for error in errors), *["interrupted"] * runner.interrupted]:
                terminal.say(line)
        return INTERRUPTED if runner.interrupted else max(map(_status, runner.failures.values()), default=DONE)

    def _question(self) -> tuple[list[str], dict[str, Any]]:
        """The answers that are asked for, and their options. Those that need the game stand as they were given."""
        solving, showing = self.solving, self.showing
        if showing.split is not None and solving.index != "shapley":
            raise InputError("--split gives the shares itself, so it does not go with --index")
        if solving.unowned is not None and solving.owner is None and solving.owned_by is None:
            raise InputError("--unowned is about the rows with no owner, so it needs --owner or --owned-by")
        if solving.unowned == "open" and ANSWERS[solving.index].honours("owners"):
            raise InputError(f"--index {solving.index} puts a row with no union on its own, so it cannot be open")
        if showing.pairs and showing.plot is not None and showing.explain is not None:
            raise InputError("--plot draws one chart, so give it only one of --pairs and --explain")
        asked = {
            "selection": True,
            "alone": showing.alone,
            "pairs": showing.pairs,
            "budgets": showing.budgets is not None,
            "objection": showing.objection or showing.split is not None,
            "explanation": showing.explain is not None,
            "explanations": is_page(showing),
            "payouts": showing.pot is not None,
        }
        pot = None if showing.pot is None else _pot(showing.pot)
        options: dict[str, Any] = asdict(solving) | {"split": showing.split, "pot": pot}
        options["rng"], options["executor"] = options.pop("seed"), options.pop("scheduler")
        options["cost_game"] = solving.cost_game or None
        del options["unowned"]
        index, owner, owned_by = (options.pop(key) for key in ("index", "owner", "owned_by"))
        options["owners"] = (owned_by if owner is None else owner) if ANSWERS[index].honours("owners") else None
        return [index if showing.split is None else "given", *filter(asked.get, ANSWERS)], options

    def _about(self, game: Game, owners: list[str] | None, reading: Reading) -> dict[str, Any]:
        """The options that can be read only once the game is known."""
        showing, options = self.showing, dict[str, Any]()
        if ANSWERS[self.solving.index].honours("owners"):
            options["owners"] = owners
        if showing.split is not None:
            options["split"] = read_split(showing.split, reading, game.names)
        if showing.explain is not None:
            options["agent"] = [_named(game, showing.explain)]
        if showing.budgets is not None:
            has_quota = "quota" in game._describe().terms
            options["label"], options["budgets"] = read_budgets(showing.budgets, reading, has_quota)
        return options

    def _game(self, reading: Reading) -> _Played:
        """The owners play the game, unless the index has unions."""
        solving, source = self.solving, replace(Source.open(self.file, reading), where=tuple(self.parsing.where or ()))
        found = self.read(source)
        check_filtered(source)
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
        if owners is None:
            return _Played(game, None, [])
        has_unions = ANSWERS[solving.index].honours("owners")
        unowned = "separate" if has_unions else solving.unowned or "open"
        labels = with_unowned(list(map(as_label, owners)), game.names, unowned)
        if None in labels:
            count = f"{labels.count(None):,} of {len(labels):,}"
            if solving.unowned is None and game._describe().is_simple:
                mend = "if each votes on its own, give --unowned separate"
                source.warn(f"rows with no owner vote with every coalition ({count}); {mend}")
            else:
                reading.note(f"Rows with no owner are open to every coalition: {count}.")
        owned_rows = list(zip(game.names, labels, strict=True))
        return _Played(game if has_unions else game.owned_by(labels), owners, owned_rows)

    def _reading(self, note: Callable[[str], None], run: Run) -> Reading:
        def progress(fraction: float) -> None:
            run.check()
            run.report("reading", fraction)

        parsing = self.parsing
        delimiter, decimal = layout_marks(parsing.delimiter, parsing.decimal)
        layout = parsing.encoding, delimiter, decimal, parsing.sheet, parsing.totals
        owner = self.solving.owner if self.solving.owned_by is None else None
        return Reading(*layout, note, progress=progress, owner=owner, budgets=self.showing.budgets)

    def _provenance(self, reading: Reading) -> dict[str, Any]:
        owning = {key: getattr(self.solving, key) for key in ("owner", "owned_by", "unowned")}
        given = self.arguments | asdict(self.parsing) | owning
        options = {key: value for key, value in given.items() if value not in (None, [])}
        return {"command": self.command, "file": self.file, "options": options, "sha256": reading.opened}


def _flag(name: str) -> str:
    return _FLAGS.get(name, f"--{name.replace('_', '-')}")


def _status(error: Exception) -> int:
    return LIMIT_HIT if isinstance(error, LimitError) else BAD_INPUT


def _unselectable(game: Game) -> Iterator[str]:
    """Notes on the rows that can never be selected."""
    causes = game._describe().unselectable()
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
    equal = [name for name in game.names if str(name) == text]
    found = equal or [name for name in game.names if pattern.search(str(name))]
    if len(found) > 1:
        examples = f"{shown(found[0])} and {shown(found[1])}"
        raise InputError(f"--explain: {text!r} fits {len(found)} agents, such as {examples}")
    if not found:
        raise InputError(f"--explain: {unknown_name(text, game.names)}")
    return found[0]
