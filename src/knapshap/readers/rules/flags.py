"""Turns the options for rules, and the columns that they name, into the rules that a game takes."""

import re
from collections.abc import Hashable, Iterator, Sequence
from typing import Any, NamedTuple

from ...errors import InputError
from ...games.rules.statements import Cap, Conflict, Mandatory, Minimum, Requires, Rule, Slots, SubBudget
from ...inputs.names import agent_names
from ...inputs.numbers import non_negative, shown, whole_number
from ..columns import Agents
from ..labels import read_labels, read_slot_labels
from ..table import Table, cell_text, is_fault
from ..yes_no import yes_or_no
from .limits import FORMS, LimitOption, read_limit
from .references import References


class RuleFlags(NamedTuple):
    """The options for rules, as they were typed. All but --k can be given several times."""

    k: int | None = None
    cap: Sequence[str] | None = None
    sub_budget: Sequence[str] | None = None
    requires: Sequence[str] | None = None
    conflicts: Sequence[str] | None = None
    mandatory: Sequence[str] | None = None
    minimum: Sequence[str] | None = None
    slot: Sequence[str] | None = None

    def need_columns(self) -> bool:
        """Whether any option names a column."""
        return any((*self._by_label().values(), self.requires, self.conflicts, self.mandatory))

    def columns(self, table: Table) -> set[int]:
        """The columns that hold rules."""
        limits = [limit for own in self._limits(table).values() for limit in own]
        named = (_named(table, f"--{flag}", getattr(self, flag)) for flag in ("requires", "conflicts", "mandatory"))
        return {limit.column for limit in limits}.union(*named)

    def size_rules(self) -> list[Rule]:
        """The rules of --k and --minimum K, which need no table."""
        texts = [text.strip() for text in self.minimum or () if "=" not in text]
        if wrong := [text for text in texts if not re.fullmatch("[0-9]{1,18}", text)]:
            raise InputError(f"give --minimum as {FORMS['--minimum']}, with a whole number K, not {shown(wrong[0])}")
        if len(fewest := set(map(int, texts))) > 1:
            raise InputError("--minimum gives all rows together two different limits")
        return [*([] if self.k is None else [Cap(self.k)]), *map(Minimum, fewest)]

    def rules(self, agents: Agents) -> list[Rule]:
        """All the rules, with the limits first."""
        table, names = agents.table, agent_names(agents.names, len(agents.names))
        rules = [*self.size_rules(), *self._label_rules(agents)]
        for column in _named(table, "--mandatory", self.mandatory):
            table.use("--mandatory", column)
            marked = _marked(table, column, names)
            rules += _noting_none([Mandatory(*marked)] if marked else [], table, column)
        if self.requires or self.conflicts:
            references = References(agents, names)
            pairwise = (Requires, "--requires", self.requires), (Conflict, "--conflicts", self.conflicts)
            for make, option, headings in pairwise:
                for column in _named(table, option, headings):
                    table.use(option, column)
                    cells = zip(names, references.read(column, may_be_absent=make is Conflict), strict=True)
                    rules += _noting_none([make(name, *others) for name, others in cells if others], table, column)
        return rules

    def _by_label(self) -> dict[str, Sequence[str]]:
        """The texts of each option that sets numbers for the labels of a column."""
        minimums = [text for text in self.minimum or () if "=" in text]
        return {
            "--slot": self.slot or (),
            "--cap": self.cap or (),
            "--minimum": minimums,
            "--sub-budget": self.sub_budget or (),
        }

    def _limits(self, table: Table) -> dict[str, list[LimitOption]]:
        with_slots = {read_limit(table, "--slot", text).column for text in self.slot or ()}
        texts = self._by_label().items()
        return {option: [read_limit(table, option, text, with_slots) for text in own] for option, own in texts}

    def _label_rules(self, agents: Agents) -> Iterator[Rule]:
        """Every rule on a column with slots takes its cells as the slots do."""
        table, limits = agents.table, self._limits(agents.table)
        places = _places(table, limits["--slot"])
        listed = {column: read_slot_labels(table, column) for column in places}

        def labels(column: int, option: str) -> list[list[str]]:
            if column not in listed:
                return _limited_labels(table, column, option)
            if any(len(own) > 1 for own in listed[column]):
                heading = shown(table.header[column])
                table.source.note(f"for {option}, a row with several labels in {heading} counts under each")
            return listed[column]

        for column, counts in places.items():
            yield Slots(counts, by=listed[column], column=table.header[column])
        for option, make in ("--cap", Cap), ("--minimum", Minimum):
            for (column, _), amounts in _by_column(table, option, limits[option]).items():
                counts = {label: whole_number(amount, option) for label, amount in amounts.items()}
                yield make(counts, by=labels(column, option), column=table.header[column])
        for column, cost, amounts in _sub_budgets(agents, self.sub_budget or (), limits["--sub-budget"]):
            yield SubBudget(amounts, by=labels(column, "--sub-budget"), column=table.header[column], cost=cost)


def _named(table: Table, option: str, headings: Sequence[str] | None) -> list[int]:
    return list(dict.fromkeys(table.named(heading, option) for heading in headings or ()))


def _places(table: Table, slots: list[LimitOption]) -> dict[int, dict[Hashable, int]]:
    """For each column, the number of places by the labels of their slot."""
    found: dict[int, dict[Hashable, int]] = {}
    for column, labels, _, text in slots:
        table.use("--slot", column)
        if labels in (own := found.setdefault(column, {})):
            table.source.note(f"--slot gives {shown(labels)} more than once, and the places are added up")
        own[labels] = own.get(labels, 0) + whole_number(table.source.reading.number(text, "--slot"), "--slot")
    return found


def _sub_budgets(
    agents: Agents, texts: Sequence[str], given: list[LimitOption]
) -> Iterator[tuple[int, str | None, dict[Hashable, Any]]]:
    """Each column of labels, with the label of the costs that it limits, and the limits by label.

    `agents.columns` has the costs under the role "cost", or for labelled budgets under "=" and the label.
    """
    table = agents.table
    costs = {role: column for role, column in agents.columns.items() if role != "value"}
    labels = {column: None if role == "cost" else role[1:] for role, column in costs.items()}
    headings = " or ".join(shown(table.header[column]) for column in labels)
    limits = []
    for text, limit in zip(texts, given, strict=True):
        if limit.cost is None and len(labels) > 1:
            form = f"{text.rpartition('=')[0]}={next(iter(labels.values()))}={limit.amount}"
            raise InputError(
                f"with several budgets, --sub-budget must say whether it limits {headings}, "
                f"as in --sub-budget {shown(form)}"
            )
        if limit.cost is not None and limit.cost not in labels:
            raise InputError(
                f"--sub-budget {shown(text)} limits {shown(table.header[limit.cost])}, but the costs are in "
                f"{headings}; name that column with --cost, or give it a budget with --budget COLUMN=B"
            )
        limits.append(limit._replace(cost=next(iter(labels))) if limit.cost is None else limit)
    for (column, cost), amounts in _by_column(table, "--sub-budget", limits).items():
        assert cost is not None
        yield column, labels[cost], amounts


def _by_column(
    table: Table, option: str, limits: list[LimitOption]
) -> dict[tuple[int, int | None], dict[Hashable, Any]]:
    """For each column of labels and of costs, the limits by label, with that of all other labels under None."""
    found: dict[tuple[int, int | None], dict[Hashable, Any]] = {}
    for column, label, cost, text in limits:
        table.use(option, column)
        amount = non_negative(table.source.reading.number(text, option), option)
        if found.setdefault((column, cost), {}).setdefault(label, amount) != amount:
            raise InputError(f"{option} gives {shown(label or table.header[column])} two different limits")
    return found


def _limited_labels(table: Table, column: int, option: str) -> list[list[str]]:
    labels = read_labels(table, column, for_caps=option == "--cap")
    if not any(labels) and option != "--minimum":  # A minimum for no row is an error of the game.
        table.source.warn(f"the column {shown(table.header[column])} is empty, so its limit applies to no row")
    return labels


def _marked(table: Table, column: int, names: Sequence[Hashable]) -> list[Hashable]:
    answers = [yes_or_no(row[column]) for row in table.rows]
    if None in answers:
        row = answers.index(None)
        if is_fault(text := cell_text(table.rows[row][column])):
            raise table.unusable(row, column, "yes or no")
        raise table.source.error(f"{shown(text)} is neither yes nor no", table.lines[row], table.header[column])
    return [name for name, answer in zip(names, answers, strict=True) if answer]


def _noting_none(rules: list[Rule], table: Table, column: int) -> list[Rule]:
    if not rules:
        table.source.note(f"the column {shown(table.header[column])} sets no rule for any row")
    return rules
