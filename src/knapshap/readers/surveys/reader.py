"""From a survey's file and the user's options to the respondents whom each agent reaches."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...errors import InputError
from ...inputs.headings import heading_key
from ...inputs.numbers import shown
from ..coverage import Covered, read_weights, warn_of_unused_weights
from ..naming import labelled_names
from ..source import Source
from ..table import Table
from ..workbooks.sheets import is_workbook
from ..yes_no import yes_or_no
from .answers import AtLeast, Coding, Listed, Usual
from .choices import read_choices
from .patterns import matching_columns
from .roles import Role, chosen_agents, evident_roles, found_agents, warn_of_mixture
from .survey import Column, Survey, as_option, open_survey
from .vocabulary import listed

_WORTH_A_NOTE = (None, Role.BACKGROUND, Role.WEIGHT)
_NOT_REAL = {"survey preview", "survey test", "spam", "imported spam", "preview spam", "offline survey preview"}
_NOT_REAL |= {"1", "2", "8", "9", "12", "17"}
"""The values of Qualtrics' column Status for previews, tests and spam, in words and as numbers."""


@dataclass(frozen=True)
class SurveyOptions:
    """What the user says about a survey. Whatever is not given is detected."""

    columns: Sequence[str] = ()
    yes: Sequence[str] = ()
    threshold: str | None = None
    choices: Sequence[str] = ()

    def __post_init__(self) -> None:
        if self.yes and self.threshold is not None:
            raise InputError("--yes and --threshold both say what counts as yes; give only one of them")
        if self.choices and (self.yes or self.threshold is not None):
            option = "--yes" if self.yes else "--threshold"
            raise InputError(f"{option} has no use with --choices, where every choice that is listed counts as yes")
        for option, texts in {"--columns": self.columns, "--yes": self.yes, "--choices": self.choices}.items():
            if not all(map(str.strip, texts)):
                raise InputError(f"{option} must not be empty")

    @property
    def coding(self) -> Coding:
        return Listed(self.yes) if self.yes else Usual() if self.threshold is None else AtLeast(self.threshold)


def read_survey(source: Source, item: str | None, weight: str | None, options: SurveyOptions | None = None) -> Covered:
    """The respondents whom each agent reaches, by row. `item` and `weight` are the headings of the ids and weights."""
    options = options or SurveyOptions()
    if _is_one_column(source, options.choices):
        source = replace(source, reading=replace(source.reading, delimiter="\t"))
    survey = open_survey(source, item, [weight] if weight else [], options.choices or options.columns)
    table = survey.table
    weights_at = None if weight is None else survey.named(weight, "--weight")
    roles = evident_roles(survey, weights_at)
    if options.choices:
        read = _lists(survey, options.choices, roles)
        sets = read_choices(table, read, options.columns)
        table.use("choices", *(column.at for column in read))
    else:
        coding = options.coding
        read = chosen_agents(survey, roles, options.columns) if options.columns else found_agents(survey, roles, coding)
        sets = _reached(table, read, coding)
        if not options.columns:
            warn_of_mixture(survey, dict(zip(read, map(len, sets.values()), strict=True)), coding)
    for column in read:
        if column.at == weights_at or (item and column.at in survey.ids):
            cause = (
                f"{'--weight' if column.at == weights_at else '--item'} names this column, so it cannot hold answers"
            )
            raise table.source.error(cause, column=column.heading.text)
    weights = None if weights_at is None else dict(enumerate(read_weights(table, weights_at)))
    _report(survey, list(sets), {own: roles.get(own) for own in survey.columns if own not in read}, weights_at)
    return Covered(sets, weights)


def _is_one_column(source: Source, choices: Sequence[str]) -> bool:
    """Whether a text file has only the column of lists, whose separator must then not be taken for the delimiter."""
    if not choices or source.reading.delimiter or is_workbook(source):
        return False
    return source.text.partition("\n")[0].strip('" ').casefold() == choices[0].casefold()


def _lists(survey: Survey, patterns: Sequence[str], roles: dict[Column, Role]) -> list[Column]:
    """The columns of --choices. Among several that one pattern matches, a write-in or a display order is left out."""
    chosen = set[Column]()
    for pattern in patterns:
        found = matching_columns(survey, pattern, "--choices")
        if len(found) > 1 and len({column.heading.text for column in found}) == 1:
            raise survey.table.undecided([column.at for column in found], f"column {shown(pattern)}", None)
        chosen.update([column for column in found if column not in roles] or found)
    for column in chosen:
        if column.counts and column.is_yes_or_no:
            cause = "the column holds yes and no, and no lists; for a column for each agent, give --columns in place of"
            raise survey.table.source.error(f"{cause} --choices", column=column.heading.text)
    return [column for column in survey.columns if column in chosen]


def _reached(table: Table, agents: list[Column], coding: Coding) -> dict[str, list[int]]:
    """The rows that say yes, by each agent's name. An option that two questions have also gets its heading."""
    headings = set[str]()
    for column in agents:
        if not (heading := column.heading.text):
            raise table.source.error(f"column {column.at + 1} holds answers, but has no heading", table.header_line)
        if heading in headings:
            raise table.source.error(f"two columns are headed {shown(heading)}; rename one of them", table.header_line)
        headings.add(heading)
    origins = [own.heading.text.removesuffix(f" - {own.heading.option}") for own in agents]
    names = labelled_names([column.heading.name for column in agents], origins)
    for column, name in zip(agents, names, strict=True):
        table.use("agent" if name == column.heading.text else f"agent {shown(name)}", column.at)
    yeses = coding.yeses(table, agents)
    return {name: column.rows_with(own) for name, column, own in zip(names, agents, yeses, strict=True)}


def _report(survey: Survey, agents: list[str], rest: dict[Column, Role | None], weights_at: int | None) -> None:
    """Say how the file was understood. `rest` has the columns whose answers were not read."""
    table, ids = survey.table, [column for column, role in rest.items() if role is Role.ID]
    table.use("id", *(column.at for column in ids))
    table.use("weight", weights_at)
    parts = [f"{len(table.rows):,} respondents", f"{len(agents):,} agents: {listed(agents)}"]
    parts += [f"id from {listed(column.heading.text or f'column {column.at + 1}' for column in ids)}"] if ids else []
    parts += [] if weights_at is None else [f"weight from {shown(table.header[weights_at])}"]
    table.source.note("; ".join(parts))
    for doubt in survey.doubts:
        table.source.warn(doubt)
    if others := [column for column, role in rest.items() if role in _WORTH_A_NOTE]:
        headings = listed(column.heading.text or f"column {column.at + 1}" for column in others)
        table.source.note(f"these columns are no agents, and are left out: {headings}")
    if weights_at is None:
        warn_of_unused_weights(table, [column.at for column, role in rest.items() if role is Role.WEIGHT])
    for column in [column for column in rest if column.at not in table.filters]:
        _warn_of_unwanted_rows(survey, column)
    first_lines: dict[tuple[str, ...], int] = {}
    for key, line in zip(zip(*(column.texts for column in ids), strict=True), table.lines, strict=False):
        if any(key) and first_lines.setdefault(key, line) != line:
            cause = f"the id is that of row {first_lines[key]} too, but each row counts as a respondent"
            table.source.warn(cause, line)
            break


def _warn_of_unwanted_rows(survey: Survey, column: Column) -> None:
    """Point to --where, if this column is a tool's own mark on the rows that an analyst would leave out."""
    heading, is_export = column.heading, survey.header.is_export
    keys = {heading_key(heading.text), heading_key(heading.wording)}
    if heading.text.casefold() == "filter_$":
        what, marks = "outside the filter of SPSS", {text for text in column.texts if not yes_or_no(text)}
    elif is_export and "finished" in keys:
        what, marks = "unfinished", {text for text in column.counts if yes_or_no(text) is False}
    elif survey.header.tool == "Qualtrics" and "status" in keys:
        what, marks = "previews, tests or spam", {text for text in column.counts if text.casefold() in _NOT_REAL}
    else:
        return
    if rows := column.rows_with(marks):
        kept = [as_option("--where", f"{heading.text}={text}") for text in column.counts if text not in marks]
        cause = f"responses that are {what} count like any other ({len(rows):,} of {len(column.texts):,})"
        mend = f"; to leave them out, give {' '.join(kept[:3])}" if kept else ""
        survey.table.source.warn(cause + mend, survey.table.lines[rows[0]])
