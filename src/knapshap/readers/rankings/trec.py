"""Reads a TREC run, whose lines have a query, ``Q0``, a document, a rank, a score and the run's name."""

import re

from ..filters import filtered
from ..source import Source
from ..table import Table
from ..workbooks.sheets import is_workbook

HEADER = ["query", "iteration", "name", "rank", "score", "run"]

_COMMENTS = r"(?:[ \t]*+(?:#[^\n]*+)?\n)*+"
_RUN = re.compile(
    rf"{_COMMENTS}[ \t]*+[^\s,;]++[ \t]++(?:[Qq]0|0)[ \t]++\S++[ \t]++[0-9]++(?:[ \t]++\S++){{2}}[ \t]*+(?:\n|\Z)"
)
_QRELS = re.compile(rf"{_COMMENTS}[ \t]*+[^\s,;]++[ \t]++Q?0[ \t]++\S++[ \t]++-?[0-9]++[ \t]*+(?:\n|\Z)")


def is_run(source: Source) -> bool:
    """Whether the first line is that of a run. TREC's judgements, which look much like one, are refused."""
    if is_workbook(source):
        return False
    if _QRELS.match(source.text):
        raise source.error("this looks like TREC judgements (qrels), which have no scores; a run has six fields a line")
    return bool(_RUN.match(source.text))


def read_run(source: Source) -> Table:
    """The run as a table under `HEADER`, with the rows that --where keeps."""
    reading = source.reading
    for option, given in ("--sheet", reading.sheet), ("--delimiter", reading.delimiter):
        if given is not None and given not in " \t":
            raise source.error(f"{option} has no use in a TREC run, which is text with blanks between its fields")
    source.findings.start_table(HEADER, None)
    table, lines = Table(source, list(HEADER), 0, [], [], points_are_decimal=True), source.text.split("\n")
    for line, text in enumerate(lines, 1):
        if line % 2**14 == 0:
            reading.progress(line / len(lines))
        if (cells := text.split()) and not cells[0].startswith("#"):
            if len(cells) != len(HEADER):
                fields = "query, Q0, document, rank, score and run"
                raise source.error(f"the line has {len(cells)} fields, but those of a TREC run are {fields}", line)
            table.rows.append(cells)  # type: ignore[arg-type]
            table.lines.append(line)
    return filtered(table)
