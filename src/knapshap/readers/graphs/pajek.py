"""Reads Pajek networks. NetworkX is not used, since it skips lines that it does not know, and lists of arcs too."""

import re
from collections.abc import Iterator
from typing import Any

from ...inputs.numbers import shown
from ..naming import labelled_names
from ..numerals import is_numeral
from ..source import Source
from .edges import MARKED_DIRECTED, EdgeOptions, Edges, numbered_nodes, weight_in

_WORD = re.compile(r'"[^"]*"|\S+')
_LINKS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
_NODE_DATA = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")
_DRAWING = {"w", "c", "p", "s", "a", "ap", "l", "lp", "lr", "lphi", "lc", "la", "fos", "font", "h1", "h2", "a1", "a2"}

_Line = tuple[int, list[str]]
_Link = tuple[int, str, str, str]
"""A line's number, the numbers of two vertices, and the weight."""


def read_pajek(source: Source, options: EdgeOptions) -> Edges:
    """``*Vertices n`` and their labels come first. Edges and arcs follow one to a line, as lists, or as a matrix."""
    sections = _sections(source)
    if not sections or sections[0][0][1][0].lower() != "*vertices":
        raise source.error("a Pajek network starts with *Vertices")
    (line, (_, *sizes)), vertices = sections[0]
    if not re.fullmatch("[0-9]{1,12}(?: [0-9]{1,12})?", " ".join(sizes)) or int(sizes[-1]) > int(sizes[0]):
        raise source.error("*Vertices must be followed by their number, and perhaps that of the first mode", line)
    ids = numbered_nodes(source, int(sizes[0]), line)
    names = dict(zip(ids, labelled_names(_labels(source, vertices, ids), ids), strict=True))
    edges: list[tuple[Any, ...]] = []
    lines, two_way = [], list[int]()
    for (start, (title, *_)), rows in sections[1:]:
        if (kind := title.lower()) not in _LINKS:
            raise source.error(f"the section {shown(title)} is not one of a single Pajek network", start)
        as_lists = kind.endswith("list")
        links = _matrix(source, start, rows, sizes) if kind == "*matrix" else _listed(source, rows, as_lists)
        for line, first, second, weight in links:
            ends = [names[_vertex(source, word, line, len(ids))] for word in (first, second)]
            two_way += [len(edges)] if "edges" in kind or (kind == "*matrix" and len(sizes) == 2) else []
            edges.append((*ends, weight_in(source, weight, line)) if options.weighted else tuple(ends))
            lines.append(line)
    is_matrix = {title.lower() for (_, (title, *_)), rows in sections[1:] if rows} == {"*matrix"}
    is_symmetric = is_matrix and set(edges) == {(head, tail, *weight) for tail, head, *weight in edges}
    one_way = MARKED_DIRECTED if len(two_way) < len(edges) and not is_symmetric else ""
    return Edges(source, edges, lines, list(names.values()), one_way, two_way).announce("a Pajek network")


def _sections(source: Source) -> list[tuple[_Line, list[_Line]]]:
    """Each section's title line and its other lines. A project file's partitions and vectors are left out."""
    sections: list[tuple[_Line, list[_Line]]] = []
    in_network = True
    for line, row in enumerate(source.text.split("\n"), 1):
        words = _WORD.findall(row)
        if not words or words[0].startswith(("%", "/*")):
            continue
        if (title := words[0].lower()) in ("*network", *_NODE_DATA):
            in_network = title == "*network"
        elif in_network and title.startswith("*"):
            sections.append(((line, words), []))
        elif in_network and sections:
            sections[-1][1].append((line, words))
        elif in_network:
            raise source.error(f"{shown(row)} stands before *Vertices", line)
    return sections


def _labels(source: Source, vertices: list[_Line], ids: list[str]) -> list[str]:
    labels: dict[str, str] = {}
    for line, (number, *words) in vertices:
        if (vertex := _vertex(source, number, line, len(ids))) in labels:
            raise source.error(f"vertex {vertex} is listed twice; is a line such as *Edges missing?", line)
        labels[vertex] = words[0].strip('"').strip() if words else ""
    return [labels.get(vertex, "") for vertex in ids]


def _vertex(source: Source, word: str, line: int, count: int) -> str:
    if not re.fullmatch("[0-9]{1,12}", word) or not 1 <= int(word) <= count:
        raise source.error(f"{shown(word)} is not the number of a vertex from 1 to {count:,}", line)
    return str(int(word))


def _listed(source: Source, rows: list[_Line], as_lists: bool) -> Iterator[_Link]:
    """A line is a vertex and all its neighbours, or else two vertices, perhaps a weight, and how to draw the edge."""
    for line, (first, *rest) in rows:
        if as_lists:
            yield from ((line, first, second, "1") for second in rest)
            continue
        has_weight = len(rest) > 1 and rest[1].lower() not in _DRAWING and not rest[1].startswith("[")
        if not rest or (has_weight and not is_numeral(rest[1])) or (has_weight and any(map(is_numeral, rest[2:3]))):
            raise source.error(f"{shown(' '.join([first, *rest]))} is not two vertices and perhaps a weight", line)
        yield line, first, rest[0], rest[1] if has_weight else "1"


def _matrix(source: Source, start: int, rows: list[_Line], sizes: list[str]) -> Iterator[_Link]:
    """The entries that are not 0. A two-mode matrix has a row for each vertex of the first mode."""
    height = int(sizes[-1])
    offset = height if len(sizes) == 2 else 0
    width = int(sizes[0]) - offset
    entries = [(line, word) for line, words in rows for word in words]
    if len(entries) != height * width:
        raise source.error(f"the matrix has {len(entries):,} entries, not {height:,} by {width:,}", start)
    for at, (line, word) in enumerate(entries):
        if weight_in(source, word, line):
            yield line, str(at // width + 1), str(offset + at % width + 1), word
