"""Reads a graph from whichever format its file is in."""

from collections.abc import Callable

from ..formats import Format
from ..source import Source
from ..workbooks.sheets import is_workbook
from .bare_lists import read_bare_list
from .dimacs import read_dimacs
from .edges import EdgeOptions, Edges
from .konect import read_konect
from .matrix_market import read_matrix_market
from .networkx_files import read_gml, read_graphml
from .pajek import read_pajek
from .with_header import read_edge_table

_READERS: dict[Format, Callable[[Source, EdgeOptions], Edges]] = {
    Format.DIMACS: read_dimacs,
    Format.KONECT: read_konect,
    Format.MATRIX_MARKET: read_matrix_market,
    Format.PAJEK: read_pajek,
    Format.GML: read_gml,
    Format.GRAPHML: read_graphml,
}


def read_edges(source: Source, options: EdgeOptions) -> Edges:
    if is_workbook(source):
        return read_edge_table(source, options)
    if source.format is None:
        return read_bare_list(source, options)
    if source.format not in _READERS:
        raise source.error(source.format.refusal)
    if any(options.ends) or (options.weight and source.format not in (Format.GML, Format.GRAPHML)):
        source.warn(f"{source.format.value[0]} has no named columns, so the options that name one have no effect")
    return _READERS[source.format](source, options)
