"""Reads the graphs of the DIMACS challenges."""

import re

from ...inputs.numbers import shown
from ..source import Source
from .edges import MARKED_DIRECTED, EdgeOptions, Edges, compare_edge_count, numbered_nodes, weight_in


def read_dimacs(source: Source, options: EdgeOptions) -> Edges:
    """``p edge n m`` gives the nodes 1 to n, ``e u v [weight]`` is an edge, and ``a u v [weight]`` an arc."""
    nodes: list[str] | None = None
    edges, lines, two_way, announced = [], list[int](), list[int](), 0
    for line, row in enumerate(source.text.split("\n"), 1):
        kind, *words = row.split() or ["c"]
        if kind == "p" and nodes is None and re.fullmatch("[0-9]{1,12} [0-9]{1,12}", " ".join(words[1:3])):
            nodes, announced = numbered_nodes(source, int(words[1]), line), int(words[2])
        elif kind in ("e", "a") and nodes is not None and len(words) in (2, 3):
            weight = [weight_in(source, word, line) for word in words[2:] if options.weighted]
            two_way += [len(lines)] if kind == "e" else []
            edges.append((words[0].lstrip("0") or "0", words[1].lstrip("0") or "0", *weight))
            lines.append(line)
        elif kind != "c":
            raise source.error(
                f"{shown(row)} is not a comment, the one 'p edge n m' line, or an edge 'e u v' after it", line
            )
    compare_edge_count(source, announced, len(edges))
    one_way = MARKED_DIRECTED if len(two_way) < len(edges) else ""
    return Edges(source, edges, lines, nodes, one_way, two_way).announce("a DIMACS graph")
