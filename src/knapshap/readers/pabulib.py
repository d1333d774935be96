"""Participatory budgeting elections in the Pabulib format (https://pabulib.org/format)."""

import re
from collections.abc import Hashable
from dataclasses import replace
from itertools import compress
from typing import Any, NamedTuple

from ..errors import InputError
from ..games.rules.statements import Rule, SubBudget
from ..inputs.headings import heading_key
from ..inputs.numbers import non_negative, shown
from .ballots import APPROVALS, WITH_POINTS, count_ballots
from .columns import Agents
from .delimited import split_rows
from .filters import filtered
from .findings import Findings
from .labels import known_label, labels_in
from .naming import labelled_names, name_columns, with_joined_names
from .numerals import lone_number
from .owners import owner_column, owners_in
from .source import Source
from .spreadsheets import table_of, with_rows
from .table import Number, Table, cell_text

_SECTION = re.compile(r'^[ \t"]*(META|PROJECTS|VOTES)[ \t";]*$', re.MULTILINE | re.IGNORECASE)
_UNBUILDABLE = 999_999_999
"""Pabulib gives this cost to a project that was withdrawn after the vote."""
_UNMODELLED_RULES = re.compile(
    r"budget per (?!(?:category|neighborhood)$).*|max projects? (?!cost).*|categories budget"
)
_THRESHOLD = "min project score threshold"
_SUB_BUDGETS = {
    "budget per category": ("categories", "category"),
    "budget per neighborhood": ("neighborhoods", "neighborhood"),
}
"""For each field of sub-budgets, the field that lists their labels, and the column with each project's labels."""
_LIST_COLUMNS = {"category", "neighborhood", "target", "beneficiaries"}
"""These columns of PROJECTS hold lists, with commas between the labels."""


class Election(NamedTuple):
    """A file's projects, its budget and its sub-budgets. `eligible` says which projects may be selected at all."""

    agents: Agents
    budget: Number | None
    sub_budgets: list[Rule]
    eligible: list[bool]


class _Section(NamedTuple):
    text: str
    first_line: int


class _File:
    """The sections of a file. `meta` has the text of each field that is filled, by its `heading_key`."""

    def __init__(self, source: Source) -> None:
        self.source, self.sections = source, _sections(source)
        rows = split_rows(source, self.sections["META"].text, ";", self.sections["META"].first_line)
        fields = [(line, _key(cells[0]), cells[1].strip()) for line, cells in rows if len(cells) > 1]
        self.meta = {key: text for _, key, text in fields if text}
        self._lines = {key: line for line, key, _ in fields}

    def number(self, key: str) -> Number | None:
        if key not in self.meta:
            return None
        return lone_number(self.meta[key], str(self.error(key)), self.source.reading.decimal)

    def items(self, key: str) -> list[str]:
        """A field that is a list."""
        return [item.strip() for item in self.meta[key].rstrip(", ").split(",")] if key in self.meta else []

    def error(self, key: str, cause: str = "") -> InputError:
        """An error in a field, with its row."""
        return self.source.error(f"the {key.replace(' ', '_')} {cause}".rstrip(), self._lines[key])

    def table(self, title: str, key: str) -> Table:
        """A section as a table, whose header has the heading `key`."""
        section = self.sections.get(title)
        if section is None or not section.text.strip("; \t\n"):
            raise self.source.error(f"the {title} section is missing or empty")
        rows = split_rows(self.source, section.text, ";", section.first_line)
        source = self.source if title == "PROJECTS" else replace(self.source, findings=Findings(self.source.name))
        return with_rows(replace(table_of(source, rows, {key}), points_are_decimal=True))

    def compare_count(self, key: str, found: int) -> None:
        if self.meta.get(key, str(found)) != str(found):
            announced = f"{key.replace(' ', '_')} {shown(self.meta[key])}"
            self.source.warn(f"the file has {announced}, but lists {found}; is it complete?")


def read_election(
    source: Source, name: str | None, cost: str | None, value: str | None, ignore_rules: bool, greedy: bool
) -> Election:
    """A project that can never be selected gets the value 0. The `greedy` game takes no sub-budgets."""
    election = _File(source)
    projects = with_joined_names(_with_semicolons(election.table("PROJECTS", "project id")), name)
    ids = projects.texts(projects.named("project_id", ""))
    if len(set(ids)) < len(ids):
        first_row = {project: row for row, project in reversed(list(enumerate(ids)))}
        again = next(row for row, project in enumerate(ids) if first_row[project] != row)
        raise source.error(f"project {shown(ids[again])} is listed twice", projects.lines[again])
    election.compare_count("num projects", len(ids))

    costs_at = projects.named(cost or "cost", "--cost")
    costs, values, origin = _costs_and_values(election, projects, ids, costs_at, value)
    source.note(f"{len(ids):,} projects; cost from {shown(cost or 'cost')}, value from {origin}")
    eligible = [price != _UNBUILDABLE for price in costs]
    if unbuildable := eligible.count(False):
        source.note(f"{unbuildable} marked as impossible to build (cost {_UNBUILDABLE}) get no share")
    if not ignore_rules:
        _warn_of_unmodelled_rules(election, [price for price in costs if price != _UNBUILDABLE])
    if not ignore_rules and (threshold := election.number(_THRESHOLD)) is not None:
        scores = _costs_and_values(election, projects, ids, costs_at, None)[1] if value else values
        if below := sum(score < threshold for score in scores):
            source.note(
                f"{below} below the min_project_score_threshold of {election.meta[_THRESHOLD]} cannot be selected, so "
                "their value is taken as 0; --ignore-rules lets them in"
            )
        eligible = [ok and score >= threshold for ok, score in zip(eligible, scores, strict=True)]
    values = [number if ok else 0 for number, ok in zip(values, eligible, strict=True)]
    if source.where:
        lines, projects = projects.lines, filtered(projects)
        is_kept = list(map(set(projects.lines).__contains__, lines))
        ids, eligible = list(compress(ids, is_kept)), list(compress(eligible, is_kept))
        costs, values = list(compress(costs, is_kept)), list(compress(values, is_kept))

    names_at = [projects.named(name, "--name")] if name else projects.matching({"name"})
    names = labelled_names(projects.texts(names_at[0]) if names_at else ids, ids)
    owners = owners_in(projects, owner_column(projects))
    projects.use("name", *(name_columns(projects, name) if name else names_at[:1]))
    projects.origins({"id": projects.named("project_id", ""), "cost": costs_at, "owner": owner_column(projects)})
    agents = Agents(projects, names, {"cost": costs_at}, {"cost": costs, "value": values}, owners, ids)
    declared = [key for key in _SUB_BUDGETS if key in election.meta and not ignore_rules]
    if greedy and declared:
        fields = " and ".join(key.replace(" ", "_") for key in declared)
        source.warn(f"the greedy game has no rules, so it ignores the file's {fields}; for those, use knapsack")
    sub_budgets = [] if greedy else [rule for key in declared for rule in _sub_budget(election, projects, key)]
    return Election(agents, election.number("budget"), sub_budgets, eligible)


def _key(heading: str) -> str:
    return heading_key(heading).replace("neighbourhood", "neighborhood")


def _with_semicolons(projects: Table) -> Table:
    """The table with its lists written as in any other table."""
    lists = {column for column, heading in enumerate(projects.header) if _key(heading) in _LIST_COLUMNS}
    rows = [
        [cell_text(cell).replace(",", ";") if at in lists else cell for at, cell in enumerate(row)]
        for row in projects.rows
    ]
    return replace(projects, rows=rows)


def _sub_budget(election: _File, projects: Table, key: str) -> list[Rule]:
    """The rule in this field, unless it limits no project."""
    field, heading = _SUB_BUDGETS[key]
    labels, amounts, mend = election.items(field), election.items(key), "mend the file, or give --ignore-rules"
    if len(labels) != len(amounts):
        raise election.error(key, f"lists {len(amounts)}, but the field {field} lists {len(labels)}; {mend}")
    if len(set(labels)) < len(labels):
        raise election.error(field, f"include {shown(max(labels, key=labels.count))} twice; {mend}")
    columns = [column for column, text in enumerate(projects.header) if _key(text) == heading]
    if len(columns) != 1:
        raise election.error(key, f"needs one column {heading} in the PROJECTS section; {mend}")
    projects.use("sub-budget", *columns)
    place = str(election.error(key))
    numbers = [non_negative(lone_number(text, place, "."), place) for text in amounts]
    limits = dict(zip(labels, numbers, strict=True))
    by = [[known_label(text, limits) or text for text in labels_in(cell)] for cell in projects.texts(columns[0])]
    labelled = zip(by, projects.lines, strict=True)
    if first := next(((label, line) for own, line in labelled for label in own if label not in limits), None):
        election.source.warn(f"{shown(first[0])} is not among the {field}, so it has no sub-budget", first[1])
    used = set[str]().union(*by)
    applying: dict[Hashable, Any] = {label: limit for label, limit in limits.items() if label in used}
    return [SubBudget(applying, by=by, column=heading)] if applying else []


def _costs_and_values(
    election: _File, projects: Table, ids: list[str], costs_at: int, value: str | None
) -> tuple[list[Number], list[Number], str]:
    """The costs, the values, and where these come from: the column asked for, or else the projects' scores."""
    column = projects.named(value, "--value") if value else _score_column(election, projects)
    if column is not None:
        projects.use("value", column)
        costs, values = projects.numbers(costs_at, column)
        return costs, values, shown(projects.header[column])
    [costs], votes = projects.numbers(costs_at), election.table("VOTES", "vote")
    kind, scoring = election.meta.get("vote type", "").lower(), election.meta.get("scoring fn", "Borda")
    uncountable = "values must be counted from the ballots, but the {} is unknown; choose a column with --value"
    if kind not in (*APPROVALS, *WITH_POINTS, "ordinal"):
        raise election.source.error(uncountable.format(f"vote_type {shown(kind)}"))
    if kind == "ordinal" and scoring.lower() != "borda":
        raise election.source.error(uncountable.format(f"scoring_fn {shown(scoring)}"))
    election.compare_count("num votes", len(votes.rows))
    default_score = election.number("default score") if kind == "scoring" else None
    return costs, count_ballots(votes, kind, default_score or 0, ids), "the ballots"


def _score_column(election: _File, projects: Table) -> int | None:
    """The column of scores, if any. The column ``votes`` counts voters, which is the score only under approval."""
    scores, votes = ([at for at in projects.matching({key}) if any(projects.texts(at))] for key in ("score", "votes"))
    kind = election.meta.get("vote type", "").lower()
    if scores or not votes or kind not in (*WITH_POINTS, "ordinal"):
        return next(iter(scores + votes), None)
    if "\n" in election.sections.get("VOTES", _Section("", 0)).text.strip("; \t\n"):
        return None
    election.source.warn(f"there are no scores and no ballots, so the values are numbers of voters, not {kind} points")
    return votes[0]


def _warn_of_unmodelled_rules(election: _File, costs: list[Number]) -> None:
    rules = [key for key in election.meta if _UNMODELLED_RULES.fullmatch(key)]
    if (most := election.number("max project cost")) is not None and any(cost > most for cost in costs):
        rules.append("max project cost")
    if rules:
        declared = ", ".join(rule.replace(" ", "_") for rule in rules)
        election.source.warn(f"the file declares {declared}, which the game ignores")
    if "exclusive" in election.meta.get("rule", "").lower():
        election.source.warn(
            f"under the rule {election.meta['rule']} some projects exclude each other, but the file does not list "
            "which, so the game lets them be selected together"
        )


def _sections(source: Source) -> dict[str, _Section]:
    text, sections, line, counted = source.text, {}, 1, 0
    marks = list(_SECTION.finditer(text))
    for mark, end in zip(marks, [*(mark.start() for mark in marks[1:]), len(text)], strict=False):
        line += text.count("\n", counted, mark.end())
        counted = mark.end()
        if mark[1].upper() in sections:
            raise source.error(f"the {mark[1].upper()} section starts a second time", line)
        sections[mark[1].upper()] = _Section(text[mark.end() : end], line)
    if "META" not in sections:
        raise source.error("a Pabulib file starts with a META section, and this one has none")
    return sections
