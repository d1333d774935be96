"""Tells a list of edges from what only looks like one: a matrix, a line of sizes, a column of times."""

import re
from collections import Counter

from ...inputs.edge_lists import is_adjacency
from ...inputs.headings import is_time_heading
from ...inputs.numbers import shown
from ..numerals import is_numeral
from ..source import Source
from ..table import Table
from .with_header import NOT_EDGES

Row = tuple[int, list[str]]

_PLAIN_NUMBER = re.compile(r"-?[0-9]+(?:\.[0-9]*)?(?:[eE][-+]?[0-9]+)?")
_TIME = re.compile(
    r"(?:[3-9]|[1-3][0-9])[0-9]{8}(?:[0-9]{3}){0,3}(?:\.[0-9]*)?"
    r"|(?:19|20)[0-9]{2}[-/]?[01][0-9][-/]?[0-3][0-9]\S*"
)
"""A date, or a Unix time from 1979 to 2096 in seconds, milliseconds, microseconds or nanoseconds."""

_SORTED_BY_CHANCE = 20
"""This many distinct weights are in rising order by a chance of 1 in 20!, so they were sorted, as events are."""


def refuse_other_layouts(source: Source, rows: list[Row]) -> None:
    """Raise an error for files that look much like a list of edges, but are something else."""
    first, cells = rows[0][1], [cells for _, cells in rows]
    ending = source.name.rpartition(".")[2].lower()
    if ending == "tgf" or (re.search(r"\n#[ \t]*\n", source.text) and _is_node_list(source, rows)):
        raise source.error("this is a Trivial Graph Format file; keep only the edges under its # line")
    if ending == "sif" or all(row[1:2] in (["pp"], ["pd"]) and len(row) > 2 for row in cells):
        raise source.error("this is a Cytoscape SIF file, which knapshap does not read; save it as GraphML")
    _check_size_line(source, rows, is_likely=ending in ("mtx", "graph", "metis"))
    if all(len(row) == len(cells) and all(map(_PLAIN_NUMBER.fullmatch, row)) for row in cells):
        has_times = len(first) == 4 and _TIME.fullmatch(first[3])
        if not has_times and is_adjacency([list(map(float, row)) for row in cells]):
            raise source.error(NOT_EDGES)
    for line, row in rows:
        if not 2 <= len(row) <= min(len(first), 4) or (len(row) == 4 and not _TIME.fullmatch(row[3])):
            raise source.error(
                f"{shown(' '.join(row))} is not an edge: two nodes, a weight if the first edge has one, and perhaps a "
                "time; other columns need a header, and an adjacency list must be saved as a list of edges",
                line,
            )
    if not all(row[0].isdigit() and row[1].isdigit() for row in cells):
        _check_words(source, rows)


def _check_words(source: Source, rows: list[Row]) -> None:
    """Look for a node in the place of a weight, and for a line of prose among edges between numbered nodes."""
    degrees = Counter(cell for _, cells in rows for cell in cells[:2])
    for line, cells in rows:
        if cells[2:] and cells[2] in degrees and not is_numeral(cells[2]):
            raise source.error("the third cell is a node too; add a header to say which are source and target", line)
    wordy = [(line, cells) for line, cells in rows if not (cells[0].isdigit() and cells[1].isdigit())]
    if 2 * len(wordy) >= len(rows):
        return
    for line, cells in wordy:
        strangers = [degrees[cell] == 1 and not cell.isdigit() for cell in cells[:2]]
        cause = f"{shown(' '.join(cells))} is unlike the edges between numbered nodes"
        if all(strangers):
            raise source.error(f"{cause}; delete it, or if it is an edge, put a header above the list", line)
        if any(strangers):
            source.warn(f"{cause}, but is read as one", line)
            return


def _is_node_list(source: Source, rows: list[Row]) -> bool:
    """Whether the rows above a lone ``#`` declare, once each, all the nodes that the rows under it join."""
    lines = [line for line, row in enumerate(source.text.split("\n"), 1) if row.strip() == "#" and line > rows[0][0]]
    ids = [cells[0] for line, cells in rows if lines and line < lines[0]]
    ends = {end for _, cells in rows[len(ids) :] for end in cells[:2]}
    labels = {row[-1] for _, row in rows[: len(ids)] if row[1:]}
    return bool(ends) and len(ids) == len(set(ids)) and ends <= set(ids) - labels


def _check_size_line(source: Source, rows: list[Row], is_likely: bool) -> None:
    """Many programs put the numbers of nodes and edges on top, as ``n m`` or ``n n m``."""
    (line, first), rest = rows[0], [cells for _, cells in rows[1:]]
    if len(rest) < 2 or not re.fullmatch("[0-9]{1,12}(?: [0-9]{1,12}){1,2}", " ".join(first)):
        return
    *sizes, count = map(int, first)
    is_metis = is_likely and len(rest) == sizes[0]
    ends = (cell for cells in rest for cell in cells[:2])
    if not (count == len(rest) or is_metis):
        return
    if not all(re.fullmatch("[0-9]{1,12}", end) and int(end) <= max(sizes) for end in ends):
        return
    cause = f"{shown(' '.join(first))} looks like the numbers of nodes and edges"
    is_strange = len(first) != len(rest[0]) or (sizes[0] == sizes[-1] and (len(sizes) == 2 or count > sizes[0]))
    if is_likely or is_strange:
        formats = "as in a METIS file, or a Matrix Market file without its first line"
        raise source.error(f"{cause}, {formats}; list only edges, or if this is one, put a header above it", line)
    source.warn(f"{cause}, but is read as an edge; if it is none, delete it", line)


def check_for_times(table: Table, top: list[str]) -> None:
    """The third column of a temporal network says when each edge arose, which is no weight."""
    texts = table.texts(2)
    headings = re.split(r"[\s,;|]+", "".join(top[-1:]).strip("#% \t"))
    is_headed = len(headings) == len(table.header) and (is_time_heading(headings[2]) or headings[2].lower() == "time")
    mend = "give --unweighted to count every edge as 1, or --weight weight if they are weights"
    if is_headed or all(map(_TIME.fullmatch, texts)):
        raise table.source.error(f"the third column holds times, such as {shown(texts[0])}; {mend}", table.lines[0])
    if not any(map(is_numeral, texts[:100])):
        raise table.source.error("the third column holds no weights; give --unweighted", table.lines[0])
    if all(re.fullmatch("[0-9]{1,18}", text) for text in texts):
        numbers = list(map(int, texts))
        are_years = min(numbers) >= 1900 and max(numbers) <= 2100
        if are_years or (len(set(numbers)) >= _SORTED_BY_CHANCE and numbers == sorted(numbers)):
            table.source.warn(f"the third column is read as weights, but looks like times; {mend}")
