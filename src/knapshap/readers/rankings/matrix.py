"""Reads a table with a row for each query and a column for each agent."""

import re
from collections import Counter
from dataclasses import replace
from typing import Any

from ...inputs.headings import HIT_HEADINGS, heading_key
from ...inputs.numbers import shown
from ..coverage import read_weights
from ..naming import wordy_columns
from ..numerals import is_numeral
from ..source import Source
from ..spreadsheets import read_table
from ..table import Table, cell_text, is_fault
from ..totals import is_total_label, without_footer
from .columns import optional_column, without_total_row

_IDS = {"", "id", "name", "row", "index", "no", "unnamed 0"}
"""A first column with one of these headings names the queries, even if it holds numbers."""


def read_matrix(source: Source, query: str | None, weight: str | None) -> tuple[Table, dict[str, Any]]:
    """The table, and the arguments of `RankingGame` but for k. An empty cell is not listed."""
    table = read_table(
        source, [{query}] if query else [], [*HIT_HEADINGS["query"], *filter(None, [weight])], find_header=_first_full
    )
    if table.matching(HIT_HEADINGS["score"]) and table.matching(HIT_HEADINGS["name"]):
        raise table.source.error(
            "this table has a name and a score in each row, so leave out --matrix", table.header_line
        )
    weights_at = optional_column(table, weight, "weight", table.filters)
    queries_at = optional_column(table, query, "query", [weights_at])
    is_first_free = 0 not in (weights_at, *table.filters)
    if queries_at is None and is_first_free and (heading_key(table.header[0]) in _IDS or 0 in wordy_columns(table)):
        queries_at = 0
    agents_at = _agent_columns(table, {queries_at, weights_at, *table.filters})
    if queries_at is not None:
        table = without_footer(table, queries_at, agents_at)
        table = without_total_row(table, [queries_at])
    table.use("agent", *agents_at)
    origins = table.origins({"query": queries_at, "weight": weights_at})
    numbering = "no column names the queries, so they go by their row numbers" * (queries_at is None)
    table.source.note("; ".join(filter(None, [origins, numbering])))
    is_empty = [[not cell_text(row[at]) for at in agents_at] for row in table.rows]
    rows = zip(zip(*_filled(table, agents_at).numbers(*agents_at), strict=True), is_empty, strict=True)
    return table, {
        "scores": [[None if empty else score for score, empty in zip(*row, strict=True)] for row in rows],
        "names": [table.header[at] for at in agents_at],
        "queries": table.lines if queries_at is None else table.names(queries_at, "a query"),
        "weights": None if weights_at is None else read_weights(table, weights_at),
    }


def _first_full(rows: list[list[str]], guess: int) -> int:
    """The header is the first row that is full but for its corner. It may hold numbers, and later rows be fuller."""
    fills = [sum(map(bool, row)) for row in rows]
    is_title = [fill == 1 and bool(row[0]) and max(fills) > 1 for fill, row in zip(fills, rows, strict=True)]
    return next((at for at in range(guess) if fills[at] >= max(fills) - 1 and not is_title[at]), guess)


def _agent_columns(table: Table, taken: set[int | None]) -> list[int]:
    source, columns = table.source, []
    for at in (at for at in range(len(table.header)) if at not in taken):
        heading = table.header[at]
        if not heading and any(table.texts(at)):
            raise source.error(f"column {at + 1} has no heading to name its agent", table.header_line)
        if heading and _holds_only_words(table, at):
            source.warn(f"the column {shown(heading)} has no number, so it is not taken for an agent")
            continue
        if is_total_label(heading) and source.reading.totals is None:
            cause = f"{shown(heading)} looks like a total; settle that with --totals drop or --totals keep"
            raise source.error(cause, table.header_line)
        if heading and not (is_total_label(heading) and source.reading.totals == "drop"):
            columns.append(at)
    if not columns:
        raise source.error("there is no column for any agent", table.header_line)
    [(commonest, count)] = Counter(table.header[at] for at in columns).most_common(1)
    if count > 1:
        raise source.error(
            f"{shown(commonest)} heads two columns, so each query would list it twice", table.header_line
        )
    headings = [table.header[at] for at in columns]
    if all(map(is_numeral, headings)) and heading_key(table.header[0]) not in {*HIT_HEADINGS["query"], *_IDS}:
        if not all(heading.isdecimal() for heading in headings):
            raise source.error(
                "the first row holds scores; put a header with the agents' names above it", table.header_line
            )
        source.warn("the numbers in this row are read as the agents' names, and not as scores", table.header_line)
    return columns


def _holds_only_words(table: Table, column: int) -> bool:
    """Whether a column is one of remarks. In a table of one row, a word may as well be a faulty score."""
    texts = filter(None, (cell_text(row[column]) for row in table.rows))
    words = (not re.search(r"\d", text) and not is_fault(text) for text in texts)
    return len(table.rows) > 1 and next(words, False) and all(words)


def _filled(table: Table, columns: list[int]) -> Table:
    """The table with 0 in the empty cells of these columns."""
    wanted = set(columns)
    rows = [
        [0.0 if at in wanted and not cell_text(cell) else cell for at, cell in enumerate(row)] for row in table.rows
    ]
    return replace(table, rows=rows)
