"""Participatory budgeting elections in the Pabulib format (https://pabulib.org/format)."""

import re
from collections import Counter
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from ..errors import InputError
from ..inputs.numbers import shown
from .columns import Agents
from .delimited import split_rows
from .numerals import lone_number
from .source import Source
from .spreadsheets import table_of, with_rows
from .table import Number, Table, cell_text, heading_key

_SECTION = re.compile(r'^[ \t"]*(META|PROJECTS|VOTES)[ \t";]*$', re.MULTILINE | re.IGNORECASE)
_UNBUILDABLE = 999_999_999
_IGNORED_LIMITS = re.compile(r"budget per .*|min project score threshold|max projects? .*|categories budget")


class _Section(NamedTuple):
    text: str
    first_line: int


def is_pabulib(source: Source) -> bool:
    start = _SECTION.match(source.text[:1000].lstrip())
    return bool(start and start[1].upper() == "META") or source.name.lower().endswith(".pb")


def read_election(
    source: Source, name: str | None, cost: str | None, value: str | None
) -> tuple[Agents, Number | None]:
    """The projects and the budget. A value is the score, else the votes, else what the ballots add up to."""
    sections = _sections(source)
    rows = split_rows(source, sections["META"].text, ";", sections["META"].first_line)
    meta = {heading_key(cells[0]): (line, cells[1].strip()) for line, cells in rows if len(cells) > 1}
    projects = _table(source, sections, "PROJECTS", "project id")
    ids = projects.texts(projects.named("project_id", ""))
    if len(set(ids)) < len(ids):
        first_row = {project: row for row, project in reversed(list(enumerate(ids)))}
        again = next(row for row, project in enumerate(ids) if first_row[project] != row)
        raise source.error(f"project {shown(ids[again])} is listed twice", projects.lines[again])
    _compare_count(source, meta, "num projects", len(ids))

    counted = (
        [projects.named(value, "--value")] if value else projects.matching({"score"}) + projects.matching({"votes"})
    )
    counted = [column for column in counted if value or any(projects.texts(column))][:1]
    costs, *given = projects.numbers(projects.named(cost or "cost", "--cost"), *counted)
    values = given[0] if given else _count_ballots(source, _table(source, sections, "VOTES", "vote"), meta, ids)
    origin = shown(projects.header[counted[0]]) if counted else "the ballots"
    source.note(f"{len(ids):,} projects; cost from {shown(cost or 'cost')}, value from {origin}")

    budget = None
    if "budget" in meta:
        budget = lone_number(
            meta["budget"][1], str(source.error("the budget", meta["budget"][0])), source.reading.decimal
        )
    if unbuildable := costs.count(_UNBUILDABLE):
        source.note(f"{unbuildable} marked as impossible to build (cost {_UNBUILDABLE}) get no share")
        values = [0 if price == _UNBUILDABLE else worth for price, worth in zip(costs, values, strict=True)]
    if ignored := [key.replace(" ", "_") for key, (_, text) in meta.items() if text and _IGNORED_LIMITS.fullmatch(key)]:
        message = f"the file declares {', '.join(ignored)}, which the game ignores: only the whole budget counts"
        source.warn(message)
    return Agents(projects, _names(projects, name, ids), {"cost": costs, "value": values}), budget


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


def _table(source: Source, sections: dict[str, _Section], title: str, key: str) -> Table:
    if title not in sections or not sections[title].text.strip("; \t\n"):
        raise source.error(f"the {title} section is missing or empty")
    rows = split_rows(source, sections[title].text, ";", sections[title].first_line)
    return with_rows(replace(table_of(source, rows, {key}), points_are_decimal=True))


def _names(projects: Table, heading: str | None, ids: list[str]) -> list[str]:
    columns = [projects.named(heading, "--name")] if heading else projects.matching({"name"})
    names = projects.texts(columns[0]) if columns else ids
    counts = Counter(names)
    return [
        (name if counts[name] == 1 else f"{name} ({project})") if name else project
        for name, project in zip(names, ids, strict=True)
    ]


def _compare_count(source: Source, meta: dict[str, tuple[int, str]], key: str, found: int) -> None:
    if key in meta and meta[key][1] not in ("", str(found)):
        message = f"the file has {key.replace(' ', '_')} {shown(meta[key][1])}, but lists {found}; is it complete?"
        source.warn(message)


def _count_ballots(source: Source, votes: Table, meta: dict[str, tuple[int, str]], ids: list[str]) -> list[Number]:
    """Points count as given. Otherwise a project counts once a ballot: 1, or its Borda score in a ranking."""
    kind = meta.get("vote type", (0, ""))[1].lower()
    if kind not in ("approval", "choose-1", "ordinal", "cumulative", "scoring"):
        raise source.error(f"values must be counted from the ballots, but the vote_type {shown(kind)} is unknown")
    _compare_count(source, meta, "num votes", len(votes.rows))
    choices_at = votes.named("vote", "")
    points_at = votes.named("points", "") if kind in ("cumulative", "scoring") else choices_at
    ballots = Counter((cell_text(row[choices_at]), cell_text(row[points_at])) for row in votes.rows)
    longest = meta.get("max length", (0, ""))[1]
    top_score = min(int(longest), len(ids)) if re.fullmatch("[0-9]{1,9}", longest) else len(ids)
    totals = dict.fromkeys(ids, Decimal(0))
    worth: dict[str, Decimal] = {}
    for ballot, voters in ballots.items():
        chosen = [project.strip() for project in ballot[0].split(",") if project.strip()]
        try:
            if points_at != choices_at:
                texts = [text for text in ballot[1].split(",") if text.strip()]
                if len(texts) != len(chosen):
                    raise InputError(f"the ballot has {len(chosen)} projects, but {len(texts)} points")
                worth |= {text: Decimal(str(lone_number(text, "points"))) for text in texts if text not in worth}
                scores: list[tuple[str, Decimal | int]] = list(zip(chosen, map(worth.__getitem__, texts), strict=True))
            else:
                ranked = enumerate(dict.fromkeys(chosen))
                scores = [(project, max(top_score - rank, 0) if kind == "ordinal" else 1) for rank, project in ranked]
            for project, score in scores:
                if project not in totals:
                    raise InputError(f"the ballot names project {shown(project)}, which is not listed")
                totals[project] += voters * score
        except InputError as error:
            row = next(
                at
                for at, row in enumerate(votes.rows)
                if (cell_text(row[choices_at]), cell_text(row[points_at])) == ballot
            )
            raise source.error(str(error), votes.lines[row]) from None
    return list(totals.values())
