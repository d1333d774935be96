"""The commands that read a graph."""

from typing import TYPE_CHECKING, Annotated, Literal

from typer import Option

from ..app import command
from ..options import Count, NameColumn, SourceColumn, TargetColumn, ValueColumn

if TYPE_CHECKING:
    from ...games.game import Game
    from ...readers.owners import Loaded
    from ...readers.source import Source


@command
def independent_set(
    source: "Source",
    edges: Annotated[str, Option(metavar="FILE", help="The pairs that conflict, in any format of graph.")],
    k: Count = None,
    edges_sheet: Annotated[str | None, Option(metavar="NAME", help="The sheet with the edges, as for --sheet.")] = None,
    name: NameColumn = None,
    value: ValueColumn = None,
    source_column: SourceColumn = None,
    target_column: TargetColumn = None,
) -> "Loaded[Game]":
    """Share the value of the best K compatible agents.

    FILE is a table with a name and a value for each agent.

    \b
    Example:
      knapshap independent-set examples/masts.csv --k 2 \\
        --edges examples/links.csv
    """
    from ...readers.budget_lists import required_k
    from ...readers.networks import read_independent_set

    k = required_k(k, source.reading)
    return read_independent_set(source, edges, edges_sheet, k, name, value, (source_column, target_column))


@command
def graph(
    source: "Source",
    game: Annotated[
        Literal["induced", "reach", "neighbors", "radius", "closeness", "influence"],
        Option("--game", metavar="GAME", help="One of the six above."),
    ],
    k: Annotated[int | None, Option("--k", metavar="K", min=0, help="For neighbors.")] = None,
    distance: Annotated[str | None, Option(metavar="D", help="For radius.")] = None,
    decay: Annotated[
        Literal["harmonic", "exponential"] | None, Option(help="For closeness. Default: harmonic.")
    ] = None,
    threshold: Annotated[str | None, Option(metavar="T", help="For influence.")] = None,
    source_column: SourceColumn = None,
    target_column: TargetColumn = None,
    weight: Annotated[
        str | None, Option(metavar="COLUMN", help="The column or attribute with the edges' weights or lengths.")
    ] = None,
    unweighted: Annotated[bool, Option("--unweighted", help="Count every edge as 1.")] = False,
    directed: Annotated[
        bool, Option("--directed", help="Follow the arrows: a group reaches what it points to.")
    ] = False,
) -> "Game":
    """Rank the nodes of a network.

    FILE is an edge list (source, target, perhaps weight), or a DIMACS, Matrix Market, KONECT, Pajek, GML or GraphML
    file. A group of nodes is worth:

    \b
    induced    the weight of the edges inside it
    reach      the nodes in it or next to it
    neighbors  the nodes in it or with K neighbours in it
    radius     the nodes within distance D of it
    closeness  the sum over nodes of 1/(1+d), or exp(-d), at distance d
    influence  the nodes in it or with edges of weight T into it

    \b
    Example:
      knapshap graph examples/links.csv --game reach
    """
    from ...readers.networks import read_graph_game

    options = {"k": k, "distance": distance, "decay": decay, "threshold": threshold}
    return read_graph_game(source, game, options, (source_column, target_column), weight, unweighted, directed)
