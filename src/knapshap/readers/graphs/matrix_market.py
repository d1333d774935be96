"""Reads a Matrix Market file as the adjacency matrix of a graph."""

import io
import re
from typing import Any

from ...inputs.numbers import shown
from ..source import Source
from .edges import EdgeOptions, Edges, numbered_nodes

_BANNER = re.compile(
    r"%%? ?matrixmarket\s+matrix\s+(coordinate|array)\s+(real|double|integer|complex|pattern)"
    r"\s+(general|symmetric|skew-symmetric|hermitian)"
)
_INDEX, _REAL = "[0-9]{1,12}", r"-?(?:[0-9]{1,100}(?:\.[0-9]{0,100})?|\.[0-9]{1,100})(?:e[-+]?[0-9]{1,3})?"
_VALUES = {"pattern": [], "integer": ["-?[0-9]{1,18}"], "real": [_REAL], "double": [_REAL], "complex": [_REAL, _REAL]}


def read_matrix_market(source: Source, options: EdgeOptions) -> Edges:
    """A nonzero entry is an edge from its row to its column. A matrix that is not square is a bipartite graph."""
    lines = enumerate(re.sub(r"(?<!\S)\+", "", source.text.lower()).split("\n"), 1)
    (first_line, first), *rest = [(line, " ".join(row.split())) for line, row in lines if row.strip()]
    banner = _BANNER.fullmatch(first)
    if not banner or banner.groups()[:2] == ("array", "pattern"):
        raise source.error(f"{shown(first)} does not announce a Matrix Market matrix of a known kind", first_line)
    layout, field, symmetry = banner.groups()
    if field == "complex" and options.weighted:
        raise source.error("complex entries cannot be weights; count every edge as 1 with --unweighted", first_line)
    rows = [(line, row) for line, row in rest if not row.startswith("%")]
    height, width = _check(source, rows, layout, field, symmetry)
    tails = numbered_nodes(source, height, rows[0][0], "" if height == width else "row ")
    heads = tails if height == width else numbered_nodes(source, width, rows[0][0], "column ")
    entries = _entries(source, first, rows, one_triangle=symmetry in ("symmetric", "hermitian"))
    if layout == "coordinate" and (zeros := sum(not value for _, _, value in entries)):
        source.note(f"{zeros:,} entries are 0, and are no edges")
    weighted = options.weighted and field != "pattern"
    edges = [(tails[row], heads[column], value)[: 2 + weighted] for row, column, value in entries if value]
    is_undirected = height != width or symmetry in ("symmetric", "hermitian")
    is_one_way = not is_undirected and set(edges) != {(head, tail, *weight) for tail, head, *weight in edges}
    nodes, two_way = tails if height == width else tails + heads, range(len(edges) if is_undirected else 0)
    one_way = "the matrix is not symmetric" if is_one_way else ""
    kind = "a Matrix Market matrix" + ("" if height == width else ", whose rows and columns are different nodes")
    return Edges(source, edges, None, nodes, one_way, two_way).announce(kind)


def _check(source: Source, rows: list[tuple[int, str]], layout: str, field: str, symmetry: str) -> tuple[int, int]:
    """The matrix's height and width, once every line is known to be sound. SciPy would pass over some that are not."""
    is_sparse = layout == "coordinate"
    if not rows or not re.fullmatch(" ".join([_INDEX] * (2 + is_sparse)), rows[0][1]):
        sizes = "rows, columns and entries" if is_sparse else "rows and columns"
        raise source.error(f"the numbers of {sizes} must follow the comments", rows[0][0] if rows else None)
    height, width, *listed = map(int, rows[0][1].split())
    if not height * width or (symmetry != "general" and height != width):
        raise source.error(f"a {symmetry} matrix cannot be {height:,} by {width:,}", rows[0][0])
    triangle = height * (height + (-1 if symmetry == "skew-symmetric" else 1)) // 2
    announced = listed[0] if is_sparse else height * width if symmetry == "general" else triangle
    entry = re.compile(" ".join([f"({_INDEX})"] * 2 * is_sparse + _VALUES[field]))
    for line, row in rows[1:]:
        if not (parts := entry.fullmatch(row)):
            raise source.error(f"{shown(row)} is not an entry of a {layout} {field} matrix", line)
        if is_sparse and not (1 <= int(parts[1]) <= height and 1 <= int(parts[2]) <= width):
            raise source.error(f"the entry lies outside rows 1 to {height:,} and columns 1 to {width:,}", line)
    if announced != len(rows) - 1:
        raise source.error(f"the file announces {announced:,} entries, but lists {len(rows) - 1:,}", rows[0][0])
    return height, width


def _entries(
    source: Source, banner: str, rows: list[tuple[int, str]], one_triangle: bool
) -> list[tuple[int, int, Any]]:
    """The row, column and value of each entry. With `one_triangle`, the mirror images are left out."""
    from scipy.io import mmread
    from scipy.sparse import coo_array

    if len(rows) == 1:
        return []
    text = "\n".join([f"%%MatrixMarket {banner.partition('market ')[2]}", *(row for _, row in rows), ""])
    try:
        matrix = coo_array(mmread(io.BytesIO(text.encode()), spmatrix=False))
    except (ValueError, OverflowError) as error:
        raise source.error(f"the matrix cannot be read: {error}") from None
    entries = zip(matrix.row.tolist(), matrix.col.tolist(), matrix.data.tolist(), strict=True)
    return [entry for entry in entries if entry[0] >= entry[1] or not one_triangle]
