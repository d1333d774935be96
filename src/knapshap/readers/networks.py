"""Reads the games that are about who is linked to what: coverage, independent sets, and the graph games."""

import re
from dataclasses import replace
from typing import Any

from ..errors import InputError
from ..games.base import Game
from ..games.graphs.distances import ClosenessGame, RadiusGame
from ..games.graphs.neighborhoods import GraphGame, InducedSubgraphGame, InfluenceGame, NeighborsGame, ReachGame
from ..games.selection.coverage import CoverageGame
from ..games.selection.independent_set import IndependentSetGame
from ..inputs.edge_lists import EdgeList
from ..inputs.names import agent_names
from ..inputs.numbers import Numbers, non_negative, shown
from .agents import read_agents
from .columns import NAMES, name_column
from .graphs.edges import EdgeOptions
from .graphs.files import read_edges
from .instances import is_bare, read_covering
from .naming import name_headings, with_joined_names
from .source import Source
from .spreadsheets import read_table
from .totals import is_total_label
from .workbooks.sheets import is_workbook

_ITEMS = {"item", "items", "element", "customer", "covers", "skill", "topic", "target"}
_GRAPH_GAMES: dict[str, tuple[Any, str | None, bool]] = {
    "induced": (InducedSubgraphGame, None, True),
    "reach": (ReachGame, None, False),
    "neighbors": (NeighborsGame, "k", False),
    "radius": (RadiusGame, "distance", True),
    "closeness": (ClosenessGame, "decay", True),
    "influence": (InfluenceGame, "threshold", True),
}
"""Each game's class, its own option, and whether it uses weights."""


def read_coverage(source: Source, k: int, name: str | None, item: str | None) -> Game:
    """An OR-Library file, or a table with a row for each agent and item. A row with no item only lists its agent."""
    if not (name or item or is_workbook(source)) and is_bare(source):
        return CoverageGame(sets=read_covering(source), k=k)
    table = read_table(source, [{item} if item else _ITEMS], [*NAMES, *_ITEMS, *name_headings(name)])
    table = with_joined_names(table, name)
    items_at = table.named(item, "--item") if item else table.one_of(table.matching(_ITEMS), "item column", "--item")
    names_at = name_column(table, name, [items_at], distinct=False)
    names_at = table.one_of([], "name column", "--name") if names_at is None else names_at
    sets: dict[str, list[str]] = {}
    items = table.names(items_at, "an item", may_be_empty=True)
    for agent, covered in zip(table.names(names_at, "a name"), items, strict=True):
        sets.setdefault(agent, []).extend([covered] if covered else [])
    if listed := next((text for text in items if re.search("[,;] ?[^,;]+[,;]", text)), None):
        table.source.warn(f"{shown(listed)} counts as one item; give each item a row of its own")
    if is_total_label(last := list(sets)[-1]) and source.reading.totals != "keep":
        if source.reading.totals != "drop":
            raise table.source.error(
                f"{shown(last)} looks like a total; settle that with --totals drop or --totals keep", table.lines[-1]
            )
        del sets[last]
    table.source.note(
        f"{len(sets):,} agents; name from {shown(table.header[names_at])}, item from {shown(table.header[items_at])}"
    )
    return CoverageGame(sets=sets, k=k)


def read_independent_set(
    source: Source,
    edges_path: str,
    edges_sheet: str | None,
    k: int,
    name: str | None,
    value: str | None,
    ends: tuple[str | None, str | None],
) -> Game:
    if edges_path == "-" and "-" in source.reading.opened:
        raise InputError("only one of the two files can be standard input")
    agents = read_agents(source, {"value": value}, name)
    edges_source = Source.open(edges_path, replace(source.reading, sheet=edges_sheet))
    edges = read_edges(edges_source, EdgeOptions(ends, weighted=False, may_be_empty=True))
    with agents.table.locating_errors():
        values = Numbers(agents.numbers["value"], "value", agents.names).exact
    with edges.locating_errors():
        return IndependentSetGame(edges.edges, values=values, k=k, names=agent_names(agents.names, len(values)))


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
