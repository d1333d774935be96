"""Reads the games that are about who is linked to what: independent sets and the graph games."""

from dataclasses import replace
from typing import Any

from ..errors import InputError
from ..games.game import Game
from ..games.graphs.distances import ClosenessGame, RadiusGame
from ..games.graphs.neighborhoods import GraphGame, InducedSubgraphGame, InfluenceGame, NeighborsGame, ReachGame
from ..games.selection.independent_set import IndependentSetGame
from ..inputs.edge_lists import EdgeList
from ..inputs.names import agent_names
from ..inputs.numbers import Numbers, non_negative
from .agents import read_agents
from .graphs.edges import EdgeOptions
from .graphs.files import read_edges
from .owners import Loaded
from .source import Source

_GRAPH_GAMES: dict[str, tuple[Any, str | None, bool]] = {
    "induced": (InducedSubgraphGame, None, True),
    "reach": (ReachGame, None, False),
    "neighbors": (NeighborsGame, "k", False),
    "radius": (RadiusGame, "distance", True),
    "closeness": (ClosenessGame, "decay", True),
    "influence": (InfluenceGame, "threshold", True),
}
"""Each game's class, its own option, and whether it uses weights."""


def read_independent_set(
    source: Source,
    edges_path: str,
    edges_sheet: str | None,
    k: int,
    name: str | None,
    value: str | None,
    ends: tuple[str | None, str | None],
) -> Loaded[Game]:
    agents = read_agents(source, {"value": value}, name)
    edges_source = Source.open(edges_path, replace(source.reading, sheet=edges_sheet))
    edges = read_edges(edges_source, EdgeOptions(ends, weighted=False, may_be_empty=True))
    if absent := source.reading.filtered_out.difference(agents.names):
        edges = edges.without_nodes(absent, "an end is not chosen by --where")
    with agents.table.locating_errors():
        values = Numbers(agents.numbers["value"], "value", agents.names).exact
    with edges.locating_errors():
        game = IndependentSetGame(edges.edges, values=values, k=k, names=agent_names(agents.names, len(values)))
    return Loaded(game, agents.owners)


def read_graph_game(
    source: Source,
    kind: str,
    options: dict[str, Any],
    ends: tuple[str | None, str | None],
    weight: str | None,
    unweighted: bool,
    directed: bool,
) -> Game:
    """`options` holds --k, --distance, --decay and --threshold, each None if it was not given."""
    make, own, weighted = _GRAPH_GAMES[kind]
    given = {option: value for option, value in options.items() if value is not None}
    if stray := given.keys() - {own}:
        raise InputError(f"--game {kind} takes no --{min(stray)}")
    if own and own != "decay" and own not in given:
        raise InputError(f"--game {kind} needs --{own}")
    if weight and (unweighted or not weighted):
        raise InputError(f"--weight has no use with {'--unweighted' if unweighted else f'--game {kind}'}")
    edges = read_edges(source, EdgeOptions(ends, weight, weighted=weighted and not unweighted))
    if directed:
        edges = edges.as_arcs(both_ways=kind != "induced")  # The induced game would count an edge twice.
    if own in ("distance", "threshold"):
        given[own] = non_negative(source.reading.number(given[own], f"--{own}"), f"--{own}")
    with edges.locating_errors():
        game: GraphGame = make(EdgeList(edges.edges, edges.followed, edges.nodes), **given)
    if edges.one_way and not directed:
        source.warn(f"{edges.one_way}, but its edges are read as undirected; to follow the arrows, give --directed")
    if repeats := game._graph.repeats:
        # Where weights add up, a pair that is listed three times may well be meant to weigh three times as much.
        say = source.warn if edges.parallel and kind in ("induced", "influence") and not unweighted else source.note
        say(f"{repeats:,} edges join a pair that is already joined, and count once")
    return game
