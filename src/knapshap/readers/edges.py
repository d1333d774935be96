"""Reads the edges of a graph: from a table, from a bare list of pairs, or from a DIMACS file."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from typing import Any, NamedTuple

from ..errors import EdgeError, InputError
from ..inputs.numbers import shown
from .delimited import find_delimiter, split_rows
from .numerals import lone_number
from .source import Source
from .spreadsheets import is_numeral, read_table, table_of
from .table import Table, cell_text, heading_key
from .totals import is_total_label
from .workbooks import is_workbook

_ENDS = {
    "source": {"source", "from", "node1", "node 1", "u", "tail", "src"},
    "target": {"target", "to", "node2", "node 2", "v", "head", "dst"},
}
_WEIGHTS = {"weight", "distance", "length", "strength", "value", "cost"}
_DIMACS = re.compile(r"(?:[ \t]*(?:c(?:[ \t][^\n]*)?)?\n)*+[ \t]*p[ \t]+[a-z]+[ \t]+[0-9]")
MOST_NODES = 10**7


class Edges(NamedTuple):
    source: Source
    edges: list[tuple[Any, ...]]
    lines: list[int]
    nodes: list[str] | None
    """All nodes, if the file lists them."""

    @contextmanager
    def locating_errors(self) -> Iterator[None]:
        """Put the file, and the row if one edge is at fault, in front of a game's complaints."""
        try:
            yield
        except EdgeError as error:
            raise self.source.error(error.cause, self.lines[error.position]) from None
        except InputError as error:
            raise self.source.error(str(error)) from None


def read_edges(
    source: Source,
    ends: tuple[str | None, str | None] = (None, None),
    weight: str | None = None,
    *,
    weighted: bool = True,
    may_be_empty: bool = False,
) -> Edges:
    """`ends` and `weight` are the headings asked for."""
    if not is_workbook(source) and _DIMACS.match(source.text):
        return _dimacs(source, weighted)
    usual = {*chain(*_ENDS.values())}
    headings = usual | _WEIGHTS | {heading_key(heading) for heading in (*ends, weight) if heading}
    table = None if is_workbook(source) else _bare_table(source, headings)
    table = table or read_table(source, headings, may_be_empty=may_be_empty)
    columns = [
        table.named(heading, f"--{end}")
        if heading
        else table.one_of(table.matching(_ENDS[end]), f"{end} column", f"--{end}")
        for end, heading in zip(_ENDS, ends, strict=True)
    ]
    if table.rows and source.reading.totals != "keep":
        first, second = (cell_text(table.rows[-1][column]) for column in columns)
        if is_total_label(first) and not second:
            table.source.note(f"row {table.lines[-1]} ({shown(first)}) is a total, and is left out")
            table = table.without({len(table.rows) - 1})
    cells: list[list[Any]] = [table.texts(column) for column in columns]
    for column, names in zip(columns, cells, strict=True):
        if "" in names:
            raise table.source.error(
                "the cell is empty, but a node is needed", table.lines[names.index("")], table.header[column]
            )
    if weighted and (weight or table.matching(_WEIGHTS)):
        columns.append(
            table.named(weight, "--weight")
            if weight
            else table.one_of(table.matching(_WEIGHTS), "weight column", "--weight")
        )
        cells += table.numbers(columns[-1])
    mapping = ", ".join(
        f"{role} from {shown(table.header[at])}" for role, at in zip([*_ENDS, "weight"], columns, strict=False)
    )
    table.source.note(
        f"{len(table.rows):,} edges; {mapping}" + "; every weight is 1" * (weighted and len(columns) == 2)
    )
    return Edges(table.source, list(zip(*cells, strict=True)), table.lines, None)


def _bare_table(source: Source, headings: set[str]) -> Table | None:
    """A list with comment lines, with spaces between its cells, or with no header. None for an ordinary table."""
    text = re.sub(r"\A(?:[ \t]*(?:[#%][^\n]*)?\n)++", lambda comments: "\n" * comments[0].count("\n"), source.text)
    start = text[:4096].lstrip()
    if re.search("[,;|]", start) or source.reading.delimiter or re.match(r"[^\n]*\t", start):
        delimiter, text = find_delimiter(source, text)
        rows = [
            (line, cells)
            for line, cells in split_rows(source, text[: 2**16].rpartition("\n")[0] or text, delimiter, lenient=True)
            if any(cells)
        ]
        rest: Any = split_rows(source, text, delimiter)
    else:
        rows = rest = [(line, row.split()) for line, row in enumerate(text.split("\n"), 1) if row.strip()]
        delimiter = " "
    if (
        not rows
        or any(
            sum(heading_key(cell) in headings and len(cell.strip()) > 1 for cell in cells) > 1 for _, cells in rows[:50]
        )
        or [heading_key(cell) for cell in rows[0][1][:2]] == ["u", "v"]
    ):
        return table_of(source, rest, headings) if delimiter == " " and rows else None
    first = [cell.strip() for cell in rows[0][1]]
    others = {cell.strip() for _, cells in rows[1:] for cell in cells[:2]}
    if len(first) not in (2, 3) or not (any(map(is_numeral, first)) or others.intersection(first[:2])):
        return None
    source.note("there is no header, so the columns are taken as source, target and perhaps weight")
    return table_of(source, chain([(0, [*_ENDS, "weight"][: len(first)])], rest), headings, delimiter)


def _dimacs(source: Source, weighted: bool) -> Edges:
    """``c`` starts a comment, ``p edge n m`` gives the nodes 1 to n, and ``e u v [weight]`` is an edge."""
    nodes: list[str] | None = None
    edges, lines, announced = [], [], 0
    for line, row in enumerate(source.text.split("\n"), 1):
        kind, *words = row.split() or ["c"]
        if (
            kind == "p"
            and nodes is None
            and len(words) > 2
            and all(re.fullmatch("[0-9]{1,12}", word) for word in words[1:3])
        ):
            if int(words[1]) > MOST_NODES:
                raise source.error(f"the file announces more than the limit of {MOST_NODES:,} nodes", line)
            nodes, announced = [str(node + 1) for node in range(int(words[1]))], int(words[2])
        elif kind == "e" and nodes is not None and len(words) in (2, 3):
            weight = [lone_number(word, str(source.error("the weight", line))) for word in words[2:] if weighted]
            edges.append((words[0].lstrip("0"), words[1].lstrip("0"), *weight))
            lines.append(line)
        elif kind != "c":
            raise source.error(
                f"{shown(row)} is not a comment, the one 'p edge n m' line, or an edge 'e u v' after it", line
            )
    if announced not in (len(edges), 2 * len(edges), len(edges) / 2):
        source.warn(f"the file announces {announced:,} edges, but lists {len(edges):,}; is it complete?")
    source.note(f"a DIMACS graph; {len(nodes or ()):,} nodes, {len(edges):,} edges")
    return Edges(source, edges, lines, nodes)
