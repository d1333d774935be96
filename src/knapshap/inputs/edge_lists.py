"""Turns each form in which a user may give a graph into one list of edges."""

from __future__ import annotations

import re
import warnings
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError, KnapshapWarning
from .headings import DIRECTION_HEADINGS, END_HEADINGS, WEIGHT_HEADINGS, heading_key, is_time_heading
from .numbers import as_list, is_missing, shown

_NOT_EDGES = (
    "the graph looks like an adjacency matrix, but a list of edges is needed; convert it with networkx.{}, "
    "or if its rows are edges, give them as a list of tuples"
)
_WEIGHT_HEADINGS = WEIGHT_HEADINGS | {"weights", "w", "wt", "dist"}


class EdgeList(NamedTuple):
    """Edges as (node, node) or (node, node, weight). If they are directed, each points from its first node."""

    edges: Sequence[Any]
    directed: bool = False
    names: Iterable[Hashable] | None = None
    """All the nodes, if the graph lists them."""


def as_edge_list(graph: Any, weighted: bool) -> EdgeList:
    """The edges of a NetworkX graph or edge view, a data frame or a list. Unless `weighted`, no weights are sought."""
    if isinstance(graph, EdgeList):
        return graph
    kind = type(graph).__name__
    is_view = type(graph).__module__.startswith("networkx") and "Edge" in kind
    if hasattr(graph, "is_directed"):
        _refuse_parallel_edges(graph.is_multigraph())
        return EdgeList(_with_weights(list(graph.edges(data=True)), weighted), graph.is_directed(), list(graph))
    if is_view:  # The views of a directed graph are named OutEdgeView, InEdgeDataView and so on.
        _refuse_parallel_edges("Multi" in kind and bool(graph.keys))
        edges = list(graph.data() if hasattr(graph, "items") else graph)
        return EdgeList(_with_weights(edges, weighted), kind.startswith(("Out", "In")))
    if hasattr(graph, "tocoo"):
        raise InputError(_NOT_EDGES.format("from_scipy_sparse_array"))
    if hasattr(graph, "columns"):
        return EdgeList(_frame_edges(graph, weighted))
    edges = as_list([*graph] if isinstance(graph, set) else graph, "the edges")
    edges = [edge.tolist() if isinstance(edge, np.ndarray) else edge for edge in edges]
    if not any(isinstance(edge, tuple) for edge in edges[:1]):
        _refuse_adjacency(edges, "from_numpy_array")
    return EdgeList(_with_weights(edges, weighted))


def is_adjacency(rows: Sequence[Sequence[float]]) -> bool:
    """Whether a square of numbers is far likelier to be an adjacency matrix than two or three edges.

    Read as edges, the squares that pass would repeat an edge, have loops on two nodes only, or end in a weight of 0.
    """
    size = len(rows)
    if size not in (2, 3):
        return size > 3
    diagonal = {rows[at][at] for at in range(size)}
    only_flags = all(cell in (0, 1) for row in rows for cell in row)
    return only_flags or (size == 3 and diagonal == {0}) or (_is_symmetric(rows) and len(diagonal) == 1)


def _is_symmetric(rows: Sequence[Sequence[float]]) -> bool:
    return list(map(tuple, rows)) == list(zip(*rows, strict=True))


def _refuse_adjacency(rows: Sequence[Any], converter: str) -> None:
    if not all(isinstance(row, list | tuple) and len(row) == len(rows) and _are_numbers(row) for row in rows):
        return
    if is_adjacency(rows):
        raise InputError(_NOT_EDGES.format(converter))
    if len(rows) == 3 and _is_symmetric(rows):
        _warn(f"this 3×3 matrix is read as three edges; if it is an adjacency matrix, use networkx.{converter}")


def _refuse_parallel_edges(is_multigraph: bool) -> None:
    if is_multigraph:
        raise InputError("the graph must have no parallel edges; merge them into a networkx.Graph or DiGraph")


def _with_weights(edges: list[Any], weighted: bool) -> list[Any]:
    """The edges, with each dict of NetworkX attributes replaced by its weight, which is 1 by default."""
    triples = (at for at, edge in enumerate(edges) if isinstance(edge, tuple) and len(edge) == 3)
    described = [at for at in triples if isinstance(edges[at][2], dict)]
    attributes = {str(key) for at in described for key in edges[at][2]}
    unused = sorted(key for key in attributes if heading_key(key) in _WEIGHT_HEADINGS)
    if weighted and unused and "weight" not in attributes:
        _warn(f"the edges have no 'weight', so each counts as 1; to use another, pass G.edges(data={unused[0]!r})")
    for at in described:
        first, second, data = edges[at]
        edges[at] = first, second, data.get("weight", 1)
    return edges


def _frame_edges(frame: Any, weighted: bool) -> list[Any]:
    """The ends are the columns with the usual headings, or else the first two."""
    labels = list(frame.columns)
    if len(set(labels)) < len(labels):
        raise InputError("the data frame has two columns with the same heading")
    columns = {label: as_list(frame[label], "the edges") for label in labels}
    ends = [label for end, usual in END_HEADINGS.items() for label in _matching(labels, usual, end)[:1]]
    if len(ends) < 2:
        if _has_nodes_as_headings(frame, columns):
            raise InputError(_NOT_EDGES.format("from_pandas_adjacency"))
        _refuse_adjacency(list(zip(*columns.values(), strict=True)), "from_pandas_adjacency")
        if len(labels) not in (2, 3):
            raise InputError(f"a data frame of edges needs the columns source and target, unlike {shown(labels)}")
        ends = [label for label in labels if len(labels) == 2 or label not in _matching(labels, {"weight"})][:2]
    others = {label: column for label, column in columns.items() if label not in ends}
    for label in _matching(others, DIRECTION_HEADINGS):
        if "directed" in {str(cell).casefold() for cell in others[label]}:
            _warn("a data frame's edges have no direction; to follow the arrows, make a networkx.DiGraph of it")
    chosen = ends + (_weight_column(others, ends) if weighted else [])
    return list(zip(*(columns[label] for label in chosen), strict=True))


def _has_nodes_as_headings(frame: Any, columns: dict[Any, list[Any]]) -> bool:
    """Whether the rows have the same labels as the columns, in the index or in the first column."""
    labels = list(columns)
    if labels == list(range(len(labels))):
        return False
    in_index = hasattr(frame, "iloc") and set(frame.index) == set(labels)
    return in_index or (len(labels) > 2 and list(map(str, columns[labels[0]])) == list(map(str, labels[1:])))


def _weight_column(others: dict[Any, list[Any]], ends: list[Any]) -> list[Any]:
    """The label of the weights among the columns beside the ends, in a list that is empty if there are none."""
    usual = _matching(others, _WEIGHT_HEADINGS, "weight")
    if len(usual) > 1:
        raise InputError(f"the weight could be any of the columns {shown(usual)}; rename the right one to 'weight'")
    if usual or (len(others) == 1 and re.fullmatch(r"(?:column_)?[0-9]", str(*others))):
        return usual or list(others)
    numeric = [
        label
        for label, column in others.items()
        if _are_numbers(column) and not is_time_heading(str(label)) and not re.search(r"\bid$", heading_key(str(label)))
    ]
    if not numeric:
        return []
    mend = "rename it to 'weight' if it is one, and otherwise leave it out"
    if len(others) > 1:
        _warn(f"every edge counts as 1, and the column {shown(numeric[0])} is not taken for a weight; {mend}")
        return []
    if [heading_key(str(label)) for label in ends] == list(END_HEADINGS):
        raise InputError(f"the column {shown(numeric[0])} may or may not be the edges' weight; {mend}")
    _warn(f"the third column, {shown(numeric[0])}, is taken for the edges' weight; {mend}")
    return numeric


def _matching(labels: Iterable[Any], usual: set[str], preferred: str = "") -> list[Any]:
    """The labels that are the preferred heading, or else all that are among the usual ones."""
    keys = {label: heading_key(str(label)) for label in labels}
    best = [label for label, key in keys.items() if key and key == preferred]
    return best or [label for label, key in keys.items() if key in usual]


def _are_numbers(cells: Iterable[Any]) -> bool:
    """Whether all cells are numbers, but for those that are missing."""
    return all(hasattr(cell, "__float__") or is_missing(cell) for cell in cells)


def _warn(message: str) -> None:
    warnings.warn(message, KnapshapWarning, stacklevel=7)
