"""Reads edges from a table whose header names their ends, such as Gephi exports."""

from dataclasses import replace
from typing import Any

from ...inputs.headings import DIRECTION_HEADINGS, END_HEADINGS, WEIGHT_HEADINGS, heading_key
from ...inputs.numbers import shown
from ..numerals import is_numeral
from ..source import Source
from ..spreadsheets import read_table
from ..table import Table, cell_text
from ..totals import is_total_label
from .edges import MARKED_DIRECTED, EdgeOptions, Edges

NOT_EDGES = "this looks like an adjacency matrix; save it as a list of edges, or in the Matrix Market format"


def edge_headings(options: EdgeOptions) -> set[str]:
    """The headings that a table of edges may have."""
    asked = {heading_key(heading) for heading in (*options.ends, options.weight) if heading}
    return asked.union(WEIGHT_HEADINGS, *END_HEADINGS.values())


def read_edge_table(source: Source, options: EdgeOptions) -> Edges:
    needed = [{asked} if asked else usual for asked, usual in zip(options.ends, END_HEADINGS.values(), strict=True)]
    return edges_in(read_table(source, needed, edge_headings(options), may_be_empty=options.may_be_empty), options)


def is_labelled_matrix(rows: list[list[str]]) -> bool:
    """Whether these first rows of a file are numbers under the same labels as stand to their left."""
    corner, *labels = rows[0]
    is_square = len(rows) > 2 and labels[: len(rows) - 1] == [row[0] for row in rows[1:]]
    cells = (cell for row in rows[1:3] for cell in row[1:100] if cell)
    return is_square and corner not in labels and not is_numeral(corner) and all(map(is_numeral, cells))


def edges_in(table: Table, options: EdgeOptions) -> Edges:
    if is_labelled_matrix([table.header, *([cell_text(cell) for cell in row] for row in table.rows[:100])]):
        raise table.source.error(NOT_EDGES, table.header_line)
    asked = dict(zip(END_HEADINGS, options.ends, strict=True))
    columns = [table.chosen(asked[end], usual, end) for end, usual in END_HEADINGS.items()]
    if table.rows and table.source.reading.totals != "keep":
        first, second = (cell_text(table.rows[-1][column]) for column in columns)
        if is_total_label(first) and not second:
            table.source.note(f"row {table.lines[-1]} ({shown(first)}) is a total, and is left out")
            table = table.leaving_out({len(table.rows) - 1}, "a total")
    cells: list[list[Any]] = [table.names(column, "a node") for column in columns]
    if options.weighted and (options.weight or table.matching(WEIGHT_HEADINGS)):
        columns.append(table.chosen(options.weight, WEIGHT_HEADINGS, "weight"))
        cells += table.numbers(columns[-1])
    roles = dict(zip([*END_HEADINGS, "weight"], columns, strict=False))
    unweighted = "; every weight is 1" if options.weighted and "weight" not in roles else ""
    table.source.note(f"{len(table.rows):,} edges; {table.origins(roles)}{unweighted}")
    return _with_directions(Edges(table.source, list(zip(*cells, strict=True)), table.lines), table)


def _with_directions(edges: Edges, table: Table) -> Edges:
    """Gephi's column ``Type`` says of each edge whether it is directed. So may a column ``directed`` of yes and no."""
    for column in table.matching(DIRECTION_HEADINGS):
        arcs, links = {"directed"}, {"undirected", "mutual"}
        if heading_key(table.header[column]) == "directed":
            arcs, links = arcs | {"true", "yes", "1"}, links | {"false", "no", "0"}
        marks = [text.casefold() for text in table.texts(column)]
        if (arcs | links).intersection(marks):
            table.use("direction", column)
            two_way = [row for row, mark in enumerate(marks) if mark in links]
            return replace(edges, one_way=MARKED_DIRECTED if arcs.intersection(marks) else "", two_way=two_way)
    return edges
