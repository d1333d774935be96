"""A survey's table, with the rows that are respondents and what each of its columns holds."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from shlex import quote

from ...inputs.headings import heading_key
from ...inputs.numbers import shown
from ..source import Source
from ..spreadsheets import read_table, with_rows
from ..table import Cell, Table, cell_text
from ..totals import is_total_label, without_footer
from ..yes_no import yes_or_no
from .headers import EXPORT_HEADINGS, USUAL_HEADINGS, Header, Heading, header_position, read_header
from .vocabulary import is_id_heading

_SUMMARY = re.compile(r"base|count|reach|percent|percentage|total \w+|\w+ total")

_SPSS_MISSING = "#NULL!"
"""SPSS writes this in a workbook where its CSV has a blank."""
_QUALTRICS_UNANSWERED: tuple[Cell, ...] = ("-99", -99.0)


@dataclass(frozen=True, eq=False)
class Column:
    """The cells under one heading."""

    at: int
    heading: Heading
    texts: list[str]

    @cached_property
    def counts(self) -> Counter[str]:
        """How often each answer occurs, without the blanks."""
        return Counter(filter(None, self.texts))

    @cached_property
    def is_yes_or_no(self) -> bool:
        return None not in map(yes_or_no, self.counts)

    def rows_with(self, answers: Collection[str]) -> list[int]:
        return [row for row, text in enumerate(self.texts) if text in answers]


@dataclass(frozen=True)
class Survey:
    """`table` has the respondents whom --where keeps, and `whole` all of them."""

    table: Table
    whole: Table
    header: Header
    columns: list[Column]
    ids: list[int]
    doubts: list[str] = field(default_factory=list)
    """Warnings about the choice of agents. They wait until the answers are read, so that an error stands alone."""

    def named(self, heading: str, option: str) -> int:
        """The column that an option names, by its heading or by the wording under that."""
        worded = [column.at for column in self.columns if column.heading.wording == heading]
        return worded[0] if len(worded) == 1 and heading not in self.table.header else self.table.named(heading, option)


def open_survey(source: Source, item: str | None, asked: Sequence[str], others: Iterable[str]) -> Survey:
    """`item` is the heading of the ids. The `asked` headings must be in the header, and the `others` may be."""
    found: list[tuple[Table, Header, list[int]]] = []

    def respondents(table: Table) -> Table:
        """A total is that of all rows, and ids count all rows, so both are found before --where leaves some out."""
        table, header = read_header(table)
        table = _with_blanks(replace(table, source=_with_codes(table.source, header)), header)
        ids = [table.named(item, "--item")] if item else [at for at, own in enumerate(header.headings) if _is_id(own)]
        if with_rows(table) and ids:
            table = without_footer(table, ids[0], [at for at in range(len(table.header)) if at != ids[0]])
        found.append((_without_summaries(table, ids), header, ids))
        return found[-1][0]

    needed = [{heading} for heading in filter(None, [item, *asked])]
    usual = [*USUAL_HEADINGS, *EXPORT_HEADINGS, *others]
    table = read_table(source, needed, usual, under_header=respondents, find_header=header_position)
    [(whole, header, ids)] = found
    columns = [Column(at, heading, table.texts(at)) for at, heading in enumerate(header.headings)]
    return Survey(table, whole, header, columns, ids)


def by_question(columns: Iterable[Column]) -> dict[str, list[Column]]:
    """The questions that have several of these columns."""
    questions: dict[str, list[Column]] = {}
    for column in columns:
        questions.setdefault(column.heading.question, []).append(column)
    return {question: own for question, own in questions.items() if question and len(own) > 1}


def as_option(option: str, text: str) -> str:
    """An option as it would be typed. The middle of a long question gives way to a star."""
    words = " ".join(text.split())
    short = f"{words[:40].rstrip()}*{words[-12:].lstrip()}" if len(words) > 60 else words
    return f"{option} {quote(short) if short.isprintable() else shown(short)}"


def _with_blanks(table: Table, header: Header) -> Table:
    """The table with a blank in place of a tool's own mark for a missing answer."""
    marks = {_SPSS_MISSING, *(_QUALTRICS_UNANSWERED if header.tool == "Qualtrics" else ())}
    rows = [row if marks.isdisjoint(row) else ["" if cell in marks else cell for cell in row] for row in table.rows]
    return replace(table, rows=rows)


def _with_codes(source: Source, header: Header) -> Source:
    """The source with the column's heading in each condition of --where that gives the wording under it."""
    wordings = Counter(heading.wording for heading in header.headings)
    codes = {own.wording: own.text for own in header.headings if own.wording and wordings[own.wording] == 1}
    codes |= {heading.text: heading.text for heading in header.headings}
    conditions = (text.partition("=") for text in source.where)
    return replace(source, where=tuple(codes.get(column, column) + sign + value for column, sign, value in conditions))


def _is_id(heading: Heading) -> bool:
    return not heading.option and (is_id_heading(heading.text) or heading.wording in ("ResponseID", "Response ID"))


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
    return table.leaving_out(set(dropped), "a total")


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
