"""Reads GML and GraphML through NetworkX, after checking the limits and what NetworkX would misread in silence."""

import re
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from ..encodings import certain_encoding
from ..naming import labelled_names
from ..source import MOST_NESTING, Source
from ..xml_data import walk_xml
from .edges import MARKED_DIRECTED, EdgeOptions, Edges, weigh_by_attribute

_GML_TOKEN = re.compile(r'"[^"]*+"|#.*+|[\[\]]|(?<![\w.])(?:directed\b|[0-9]++(?=[eE][-+]?[0-9]))')
_DECLARED_ENCODING = re.compile(rb"""<\?xml[^>]{0,100}encoding=["'](iso-?8859-[1-9]|windows-125[0-8])["']""", re.I)


def read_gml(source: Source, options: EdgeOptions) -> Edges:
    import networkx

    text = _prepared_gml(source)
    with _parsing(source, "GML"):
        graph = networkx.parse_gml(text.split("\n"), label=None)
    by_default = graph.graph.get("marked_directed", 0)
    edges = list(graph.edges(data=True))
    are_arcs = [data.pop("directed", by_default) not in (0, "0", "false") for _, _, data in edges]
    return _edges(source, graph, edges, are_arcs, options, "a GML graph")


def _prepared_gml(source: Source) -> str:
    """The text, changed so that NetworkX keeps every edge as it is written.

    The graph is declared a directed multigraph, and its own mark moves to ``marked_directed``. A number such as
    ``1e-05`` gets a decimal point, without which NetworkX reads it as 1. Strings are put on one line.
    """
    depth = 0

    def changed(token: re.Match[str]) -> str:
        nonlocal depth
        text = token[0]
        depth += (text == "[") - (text == "]")
        if depth > MOST_NESTING:
            raise source.error(f"the GML is nested deeper than the limit of {MOST_NESTING} levels")
        if depth == 1 and text in ("[", "directed"):
            return "[ multigraph 1 directed 1 " if text == "[" else "marked_directed"
        if text.startswith(('"', "#")):
            return text.replace("\n", " ") + "\n" * text.count("\n") if text[0] == '"' else ""
        return text + ".0" if text.isdigit() else text

    return _GML_TOKEN.sub(changed, source.text)


def read_graphml(source: Source, options: EdgeOptions) -> Edges:
    import networkx

    is_unknown = not (source.reading.encoding or certain_encoding(source.data))
    if is_unknown and (mark := _DECLARED_ENCODING.match(source.data)):
        source = replace(source, reading=replace(source.reading, encoding=mark[1].decode()))
    text, tags, declared = source.text.lstrip(), Counter[str](), set()

    def count(tag: str, attributes: dict[str, str]) -> None:
        tags[tag] += 1
        if tag == "node":
            declared.add(attributes.get("id"))
        if tag == "edge" and not {"source", "target"} <= attributes.keys():
            raise source.error(f"edge {tags[tag]:,} lacks its source or its target")

    walk_xml(source, text, count)
    if "graphml.graphdrawing.org/xmlns" not in text:
        text = re.sub("<graphml", '<graphml xmlns="http://graphml.graphdrawing.org/xmlns"', text, count=1)
    with _parsing(source, "GraphML"):
        graph = networkx.parse_graphml(text, force_multigraph=True)
    if not declared <= set(graph) or tags["edge"] != graph.number_of_edges():
        raise source.error("the file has several graphs, nested graphs or repeated ids; save one flat graph")
    defaults = graph.graph.get("edge_default", {})
    edges = [(first, second, defaults | data) for first, second, data in graph.edges(data=True)]
    return _edges(source, graph, edges, [graph.is_directed()] * len(edges), options, "a GraphML graph")


@contextmanager
def _parsing(source: Source, kind: str) -> Iterator[None]:
    """A context for NetworkX's parsers, which raise errors of many kinds on a bad file, and warn of drawing details."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except MemoryError:
        raise
    except Exception as error:
        cause = str(error).partition("\n")[0][:200]
        raise source.error(f"this {kind} cannot be read: {cause}") from None


def _edges(
    source: Source, graph: Any, edges: list[Any], are_arcs: list[bool], options: EdgeOptions, kind: str
) -> Edges:
    """Nodes go by their ``label`` or ``name``, or else by their id."""
    labels = [str(data.get("label") or data.get("name") or "").strip() for _, data in graph.nodes(data=True)]
    names = dict(zip(graph, labelled_names(labels, list(map(str, graph))), strict=True))
    named = [(names[first], names[second], data) for first, second, data in edges]
    weighted, origin = weigh_by_attribute(source, named, options)
    one_way = MARKED_DIRECTED if any(are_arcs) else ""
    two_way = [at for at, is_arc in enumerate(are_arcs) if not is_arc]
    parallel = len({edge[:2] for edge in named}) < len(named)
    return Edges(source, weighted, None, list(names.values()), one_way, two_way, parallel).announce(kind, origin)
