"""Reads lists of edges that have no header, or only spaces between their cells, such as those of SNAP and NetworkX."""

import re
from dataclasses import replace

from ...inputs.headings import END_HEADINGS, heading_key
from ...inputs.numbers import shown
from ..delimited import find_delimiter, split_rows
from ..filters import filtered
from ..numerals import is_numeral
from ..source import Source
from ..spreadsheets import table_of
from .attribute_lists import is_attribute_list, read_attribute_list
from .edges import MARKED_DIRECTED, EdgeOptions, Edges, compare_edge_count
from .lookalikes import Row, check_for_times, refuse_other_layouts
from .with_header import NOT_EDGES, edge_headings, edges_in, is_labelled_matrix, read_edge_table

_COMMENT = re.compile(r"^[ \t]*+[#%].*", re.MULTILINE)
_HASHTAG = re.compile(r"^[ \t]*+#?[^\s#%,;|]++[ \t,;|]++#\w", re.MULTILINE)
_QUOTED_OR_NOT = re.compile(r'"([^"]++)"(?!\S)|(\S+)')

_SAMPLE = 2**16
"""A header is sought in this many characters."""


def read_bare_list(source: Source, options: EdgeOptions) -> Edges:
    """The edges, which are handed to the reader of tables if the file proves to be an ordinary one."""
    has_hashtags = bool(_HASHTAG.search(source.text))
    comment = re.compile(r"^[ \t]*+(?:#(?!\w)|%).*", re.MULTILINE) if has_hashtags else _COMMENT
    text = comment.sub("", source.text)
    top = source.text.split("\n", text.count("\n", 0, len(text) - len(text.lstrip())))[:-1]
    if is_attribute_list(text):
        return _with_marks(read_attribute_list(source, text, options), top)
    delimiter, text = _delimiter(source, text)
    rows = _rows(source, text[:_SAMPLE].rpartition("\n")[0] or text, delimiter, sample=True)
    if rows and is_labelled_matrix([cells for _, cells in rows[:100]]):
        raise source.error(NOT_EDGES, rows[0][0])
    if not rows or _has_header(rows, options):
        if delimiter != " " or not rows:
            return _with_marks(read_edge_table(source, options), top)
        table = filtered(table_of(source, _rows(source, text, delimiter), edge_headings(options)))
        return _with_marks(edges_in(table, options), top)
    rows = _rows(source, text, delimiter)
    refuse_other_layouts(source, rows)
    _warn_of_comments(source, comment, rows[0][0])
    source.note("there is no header, so the columns are taken as source, target and perhaps weight")
    header = [*END_HEADINGS, "weight", "time"][: len(rows[0][1])]
    table = filtered(table_of(source, [(0, header), *rows], edge_headings(options), delimiter))
    if options.weighted and not options.weight and "weight" in header:
        check_for_times(table, top)
    return _with_marks(edges_in(table, options), top)


def _delimiter(source: Source, text: str) -> tuple[str, str]:
    """As `find_delimiter`, but a space stands for any white space."""
    start = text.lstrip()[:4096]
    first = start.partition("\n")[0]
    is_tabbed = "\t" in first and not re.fullmatch(r"[0-9\s.+-]*[0-9] +[0-9][0-9\s.+-]*", first)
    if source.reading.delimiter or is_tabbed or re.search("[,;|]", re.sub(" # .*", "", start)):
        return find_delimiter(source, text)
    return " ", text


def _rows(source: Source, text: str, delimiter: str, sample: bool = False) -> list[Row]:
    """The rows that are not empty, without empty cells at their ends. Between spaces, a name may be quoted."""
    if delimiter == " ":
        lines = (line.partition(" # ")[0] for line in text.split("\n"))
        split = (list(map("".join, _QUOTED_OR_NOT.findall(line))) if '"' in line else line.split() for line in lines)
        return [(line, cells) for line, cells in enumerate(split, 1) if cells]
    unstripped = split_rows(source, text, delimiter, lenient=sample)
    rows = [(line, [cell.strip() for cell in cells]) for line, cells in unstripped]
    for _, cells in rows:
        while cells and not cells[-1]:
            cells.pop()
    return [row for row in rows if row[1]]


def _has_header(rows: list[Row], options: EdgeOptions) -> bool:
    """The first row is an edge only if it has a number, or a name that another edge has too."""
    first, headings = rows[0][1], edge_headings(options)
    if any(sum(heading_key(cell) in headings and len(cell) > 1 for cell in cells) > 1 for _, cells in rows[:50]):
        return True
    if [heading_key(cell) for cell in first[:2]] == ["u", "v"]:
        return True
    if any(options.ends) and {heading_key(end) for end in options.ends if end} <= set(map(heading_key, first)):
        return True
    others = {cell for _, cells in rows[1:] for cell in cells[:2]}
    return not (any(map(is_numeral, first)) or others.intersection(first[:2]))


def _warn_of_comments(source: Source, comment: re.Pattern[str], first_line: int) -> None:
    """Among the edges, ``#tag name`` may be a comment, or an edge from a node whose name starts with the sign."""
    if not re.search(r"[#%][^\W\d]", source.text):
        return
    for line, row in enumerate(source.text.split("\n"), 1):
        if line > first_line and comment.match(row) and re.fullmatch(r"\s*[#%][^\W\d]\S*(?:[\s,;]+\S+){1,2}\s*", row):
            source.warn(f"{shown(row)} is left out as a comment; if it is an edge, put a header above the list", line)
            return


def _with_marks(edges: Edges, top: list[str]) -> Edges:
    """The edges with what the comments on top say of them, as SNAP writes it."""
    comments = "\n".join(top)
    if sizes := re.search(r"Nodes: *([0-9]{1,12})\b.*Edges: *([0-9]{1,12})\b", comments):
        compare_edge_count(edges.source, int(sizes[2]), len(edges.edges))
        if (found := len({end for edge in edges.edges for end in edge[:2]})) < int(sizes[1]):
            edges.source.warn(f"the file announces {int(sizes[1]):,} nodes, but only the {found:,} with an edge count")
    if not (mark := re.search(r"(?i)\b(un-?|non-?|not )?directed\b(\W{1,3}(?:false|no|0)\b)?", comments)):
        return edges
    if bool(mark[1]) != bool(mark[2]):
        return replace(edges, two_way=range(len(edges.edges)))
    return replace(edges, one_way=MARKED_DIRECTED)
