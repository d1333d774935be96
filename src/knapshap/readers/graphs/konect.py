"""Reads the networks of the KONECT collection."""

import re

from ...inputs.numbers import shown
from ..source import Source
from .edges import MARKED_DIRECTED, EdgeOptions, Edges, compare_edge_count, numbered_nodes, weight_in

_SIZES = re.compile(r"%\s*([0-9]{1,12})\s+([0-9]{1,12})(?:\s+([0-9]{1,12}))?\s*")
_EDGE = re.compile(r"\s*0*([0-9]{1,18})[\s,]+0*([0-9]{1,18})(?:[\s,]+([^\s,]+)(?:\s+[-+0-9.eE]+)?)?\s*")


def read_konect(source: Source, options: EdgeOptions) -> Edges:
    """The first line is ``% sym|asym|bip WEIGHTS``, and the second may be ``% edges nodes nodes``.

    An edge is two numbers, then perhaps a weight, then perhaps a time. The sides of a bipartite network are numbered
    each on its own.
    """
    (first_line, first), *rows = [(line, row) for line, row in enumerate(source.text.split("\n"), 1) if row.strip()]
    shape, weights, *_ = [*first.strip("% \t").split(), ""]
    if weights == "dynamic":
        raise source.error("a dynamic KONECT network adds and removes edges over time; list one moment's", first_line)
    left, right = ("left ", "right ") if shape == "bip" else ("", "")
    edges, lines = [], []
    for line, row in rows:
        if parts := _EDGE.fullmatch(row):
            has_weight = options.weighted and parts[3] and weights != "unweighted"
            weight = [weight_in(source, parts[3], line)] if has_weight else []
            edges.append((left + parts[1], right + parts[2], *weight))
            lines.append(line)
        elif not row.lstrip().startswith("%"):
            raise source.error(f"{shown(row)} is not an edge: two node numbers, then perhaps a weight and a time", line)
    nodes = None
    if rows and (sizes := _SIZES.fullmatch(rows[0][1].strip())):
        compare_edge_count(source, int(sizes[1]), len(edges))
        counts = [int(size) for size in sizes.groups()[1:] if size]
        sides = zip((left, right), counts, strict=False) if shape == "bip" else [("", max(counts))]
        nodes = [node for side, count in sides for node in numbered_nodes(source, count, rows[0][0], side)]
        if strays := {end for edge in edges for end in edge[:2]}.difference(nodes):
            cause = f"node {shown(min(strays))} is beyond the size announced here, so only nodes with an edge count"
            source.warn(cause, rows[0][0])
            nodes = None
    one_way, two_way = (MARKED_DIRECTED, range(0)) if shape == "asym" else ("", range(len(edges)))
    parallel = weights == "positive" or weights.startswith("multi")
    kind = "a bipartite KONECT network" if shape == "bip" else "a KONECT network"
    origin = "weight from the third column" if any(len(edge) == 3 for edge in edges) else ""
    return Edges(source, edges, lines, nodes, one_way, two_way, parallel).announce(kind, origin)
