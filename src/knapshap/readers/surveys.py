"""Reads a survey: a matrix with a row for each respondent, and a column of yes and no for each agent."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from ..inputs.headings import heading_key
from ..inputs.numbers import shown
from .coverage import Covered, read_weights, warn_of_unused_weights
from .delimited import find_delimiter, split_rows
from .layout import Row
from .source import Source
from .spreadsheets import read_table
from .survey_columns import Role, is_id_heading, role_of
from .table import Table, cell_text
from .totals import is_total_label, without_footer
from .workbooks.sheets import is_workbook, read_sheets
from .yes_no import yes_or_no

_USUAL_HEADINGS = ("id", "respondent", "respondent id", "respid", "weight", "age", "gender", "region")
_SUMMARY = re.compile(r"base|count|reach|percent|percentage|total \w+|\w+ total")
_AGENT_HEADINGS = {"agent", "product", "products", "brand", "flavor", "flavour", "sku", "concept"}

_MOST_LISTED = 12
"""A note lists so many headings, which fill about a line."""


def read_survey(source: Source, item: str | None, weight: str | None) -> Covered:
    """The respondents whom each agent reaches, by row. `item` and `weight` are the headings of the ids and weights."""
    table = _table(source, [heading for heading in (item, weight) if heading])
    weights_at = None if weight is None else table.named(weight, "--weight")
    columns = [at for at in range(len(table.header)) if at != weights_at]
    ids = [at for at in columns if is_id_heading(table.header[at])] if item is None else [table.named(item, "--item")]
    if ids:
        table = without_footer(table, ids[0], [at for at in range(len(table.header)) if at != ids[0]])
    table = _without_summaries(table, ids)
    roles = {at: Role.ID if at in ids else role_of(table, at) for at in columns}
    by_role = {role: [at for at in columns if roles[at] == role] for role in Role}
    sets = _reached(table, by_role[Role.AGENT])
    weights = None if weights_at is None else dict(enumerate(read_weights(table, weights_at)))
    _report(table, by_role, weights_at)
    return Covered(sets, weights)


def _table(source: Source, asked: list[str]) -> Table:
    """Find the header, although the agents' names are not known.

    A header with an empty corner, as pandas writes it, is less full than the rows under it and passes for a title. The
    headings are then answers, and the table is read again with those of the row above.
    """
    notes: list[str] = []
    trial = replace(source, reading=replace(source.reading, note=notes.append))
    needed = [{heading} for heading in asked]
    table = read_table(trial, needed, _USUAL_HEADINGS)
    if _has_header(table):
        for note in notes:
            source.reading.note(note)
        return replace(table, source=replace(table.source, reading=source.reading))
    sheets: list[Iterable[Row]]
    if is_workbook(source):
        sheets = [sheet.rows for sheet in read_sheets(source).values()]
    else:
        delimiter, text = find_delimiter(source, source.text)
        sheets = [split_rows(source, text, delimiter)]
    above = (cell_text(cell) for rows in sheets for line, cells in rows if line < table.header_line for cell in cells)
    table = read_table(source, needed, [text for text in above if yes_or_no(text) is None])
    if not _has_header(table):
        cause = "this row holds answers; put a header with the agents' names above it"
        raise table.source.error(cause, table.header_line)
    return table


def _has_header(table: Table) -> bool:
    """Whether the row taken for the header is more than one respondent's answers."""
    top = table.rows[:20]
    answered = [heading for at, heading in enumerate(table.header) if None not in (yes_or_no(row[at]) for row in top)]
    is_known = any(heading_key(heading) in _USUAL_HEADINGS for heading in table.header)
    return is_known or not any(answered) or None in map(yes_or_no, answered)


def _without_summaries(table: Table, ids: list[int]) -> Table:
    """The table without rows that sum up the others: by their label, or a last one that counts each column's yeses."""
    if table.source.reading.totals == "keep":
        return table
    labels = [next(filter(None, map(cell_text, [*(cells[at] for at in ids), *cells]))) for cells in table.rows]
    summaries = {
        text for text in set(labels) if is_total_label(text) or text == "%" or _SUMMARY.fullmatch(heading_key(text))
    }
    # Without ids, a label that comes again is somebody's answer, such as an average income.
    dropped = [row for row, text in enumerate(labels) if text in summaries and (ids or labels.count(text) == 1)]
    if (last := len(table.rows) - 1) not in dropped and _counts_the_rest(table.without(dropped)):
        dropped.append(last)
    for row in dropped:
        table.source.note(f"row {table.lines[row]} sums up the others, and is left out")
    if len(dropped) == len(table.rows):
        raise table.source.error("there are no rows but a total")
    return table.without(set(dropped))


def _counts_the_rest(table: Table) -> bool:
    """Whether the last row has the number of yeses under each column of answers, and cannot be answers itself."""
    *rest, last = table.rows
    if not any(cell_text(cell).isdigit() and yes_or_no(cell) is None for cell in last):
        return False
    pairs = []
    for at, cell in enumerate(last):
        if all(yes_or_no(text) is not None for text in {cells[at] for cells in rest}) and cell_text(cell):
            pairs.append((cell_text(cell), sum(bool(yes_or_no(cells[at])) for cells in rest)))
    return all(text == str(count) for text, count in pairs) and sum(count > 1 for _, count in pairs) > 1


def _reached(table: Table, agents: list[int]) -> dict[str, list[int]]:
    """The rows that say yes, for each agent's heading."""
    if not agents:
        cause = f"no column holds only 0/1 or yes/no among {_listed(table, range(len(table.header)))}"
        raise table.source.error(f"{cause}; --matrix needs one for each agent", table.header_line)
    sets: dict[str, list[int]] = {}
    for at in agents:
        if not (heading := table.header[at]):
            raise table.source.error(f"column {at + 1} holds answers, but has no heading", table.header_line)
        if heading in sets:
            raise table.source.error(f"two columns are headed {shown(heading)}; rename one of them", table.header_line)
        yeses = set(filter(yes_or_no, set(texts := table.texts(at))))
        sets[heading] = [row for row, text in enumerate(texts) if text in yeses]
    return sets


def _report(table: Table, by_role: dict[Role, list[int]], weights_at: int | None) -> None:
    """Say how each column was understood, and warn of whatever may have been meant otherwise."""
    source, agents, ids = table.source, by_role[Role.AGENT], by_role[Role.ID]
    parts = [f"{len(table.rows):,} respondents", f"{len(agents):,} agents: {_listed(table, agents)}"]
    parts += [f"id from {_listed(table, ids)}"] if ids else []
    parts += [] if weights_at is None else [f"weight from {shown(table.header[weights_at])}"]
    source.note("; ".join(parts))
    if others := by_role[Role.BACKGROUND]:
        source.note(f"these columns are not yes/no answers, and are left out: {_listed(table, others)}")
    if weights_at is None:
        warn_of_unused_weights(table, others)
    if not_choices := by_role[Role.NOT_A_CHOICE]:
        headings = _listed(table, not_choices)
        source.warn(f"by its heading, this is no agent and is left out: {headings}; rename it if it is one")
    for at in [at for at in others if heading_key(table.header[at]) in _AGENT_HEADINGS][:1]:
        heading = shown(table.header[at])
        source.warn(f"the agents are the columns; if they are the rows of {heading}, transpose the table")
    for at in agents:
        texts = table.texts(at)
        if "" in texts and any(text and not yes_or_no(text) for text in set(texts)):
            cause = f"{shown(table.header[at])} has blanks beside its noes; every blank in the table counts as no"
            source.warn(cause, table.lines[texts.index("")])
            break
    first_lines: dict[tuple[str, ...], int] = {}
    for key, line in zip(zip(*map(table.texts, ids), strict=True), table.lines, strict=False):
        if any(key) and first_lines.setdefault(key, line) != line:
            source.warn(f"the id is that of row {first_lines[key]} too, but each row counts as a respondent", line)
            break


def _listed(table: Table, columns: Sequence[int]) -> str:
    """The headings of these columns. A long list keeps both ends, which is where stray columns stand."""
    headings = [shown(table.header[at]) if table.header[at] else f"column {at + 1}" for at in columns]
    half = _MOST_LISTED // 2
    return ", ".join(headings if len(headings) <= _MOST_LISTED else [*headings[:half], "...", *headings[-half:]])
