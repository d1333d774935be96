"""The commands. Each turns its own arguments into a game; `command` adds the shared options and does the rest."""

from typing import TYPE_CHECKING, Annotated, Literal

from typer import Option

from .app import command
from .options import CostColumn, Count, IgnoreRules, NameColumn, Problem, SourceColumn, TargetColumn, ValueColumn

if TYPE_CHECKING:
    from ..games.base import Game
    from ..readers.source import Source


@command
def knapsack(
    source: "Source",
    budget: Annotated[
        list[str] | None,
        Option(metavar="[COLUMN=]B", help="The budget, or one for each column of costs. A Pabulib file has its own."),
    ] = None,
    name: NameColumn = None,
    cost: CostColumn = None,
    value: ValueColumn = None,
    problem: Problem = None,
    ignore_rules: IgnoreRules = False,
) -> "Game":
    """Share the value of the best selection within a budget.

    FILE is a table (CSV, TSV, xlsx, ods) with a name, a cost and a value for each agent; a Pabulib election; or a
    Pisinger, kplib, Jooken or OR-Library instance.
    """
    from ..games.knapsack.game import KnapsackGame
    from ..readers.knapsacks import read_knapsack

    return read_knapsack(
        source,
        KnapsackGame,
        budget or [],
        name=name,
        cost=cost,
        value=value,
        problem=problem,
        ignore_rules=ignore_rules,
    )


@command
def greedy(
    source: "Source",
    budget: Annotated[list[str] | None, Option(metavar="B", help="The budget. A Pabulib file has its own.")] = None,
    name: NameColumn = None,
    cost: CostColumn = None,
    value: ValueColumn = None,
    problem: Problem = None,
    ignore_rules: IgnoreRules = False,
) -> "Game":
    """Share the value of a selection made by value per cost.

    FILE is as for knapsack. Agents are taken by falling value per cost until one does not fit.
    """
    from ..games.greedy.game import GreedyKnapsackGame
    from ..readers.knapsacks import read_knapsack

    return read_knapsack(
        source,
        GreedyKnapsackGame,
        budget or [],
        name=name,
        cost=cost,
        value=value,
        problem=problem,
        ignore_rules=ignore_rules,
        several=False,
    )


@command
def top_k(source: "Source", k: Count, name: NameColumn = None, value: ValueColumn = None) -> "Game":
    """Share the total value of the K best agents.

    FILE is a table with a name and a value for each agent.
    """
    from ..games.top_k import TopKGame
    from ..readers.agents import read_agents

    agents = read_agents(source, {"value": value}, name)
    with agents.table.locating_errors():
        return TopKGame(values=agents.numbers["value"], k=k, names=agents.names)


@command
def voting(
    source: "Source",
    quota: Annotated[
        list[str] | None,
        Option(
            metavar="[COLUMN=]Q",
            help="The weight needed, as in 316, 65% or 2/3, or one for each column. Default: a strict majority.",
        ),
    ] = None,
    min_members: Annotated[int, Option(metavar="M", min=0, help="How many voters are needed too.")] = 0,
    name: NameColumn = None,
    weight: Annotated[str | None, Option(metavar="COLUMN", help="The column with the voting weights.")] = None,
) -> "Game":
    """Measure voting power.

    FILE is a table with a name and a weight for each voter.
    """
    from ..readers.voters import read_voters

    return read_voters(source, quota or [], min_members, name=name, weight=weight)


@command
def table(
    source: "Source",
    dividends: Annotated[
        bool,
        Option("--dividends", help="Add each row's value to every coalition that contains it. Rows may be missing."),
    ] = False,
    name: Annotated[str | None, Option("--name", metavar="COLUMN", help="The column with the coalitions.")] = None,
    value: ValueColumn = None,
) -> "Game":
    """Share a value that is given coalition by coalition.

    FILE is a table with a coalition and its value in each row. Members are separated by + , ; or >, perhaps in braces.
    For marketing paths and their conversions, give --dividends.
    """
    from ..readers.coalition_tables import read_coalitions

    return read_coalitions(source, dividends, name, value)


@command
def solve(source: "Source") -> "Game":
    """Solve any game that is saved as JSON.

    FILE is a game file, as knapshap.save_game writes it.
    """
    from ..readers.game_file import read_game

    return read_game(source)


@command
def coverage(
    source: "Source",
    k: Count,
    name: NameColumn = None,
    item: Annotated[str | None, Option(metavar="COLUMN", help="The column with the items.")] = None,
) -> "Game":
    """Share the most items that K agents can cover.

    FILE is a table with a row for each name and item, or an OR-Library set covering file.
    """
    from ..readers.networks import read_coverage

    return read_coverage(source, k, name, item)


@command
def independent_set(
    source: "Source",
    edges: Annotated[str, Option(metavar="FILE", help="The pairs that conflict, in any format of graph.")],
    k: Count,
    edges_sheet: Annotated[str | None, Option(metavar="NAME", help="The sheet with the edges, as for --sheet.")] = None,
    name: NameColumn = None,
    value: ValueColumn = None,
    source_column: SourceColumn = None,
    target_column: TargetColumn = None,
) -> "Game":
    """Share the value of the best K compatible agents.

    FILE is a table with a name and a value for each agent.
    """
    from ..readers.networks import read_independent_set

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
    """
    from ..readers.networks import read_graph_game

    options = {"k": k, "distance": distance, "decay": decay, "threshold": threshold}
    return read_graph_game(source, game, options, (source_column, target_column), weight, unweighted, directed)


@command
def program(
    source: "Source",
    owners: Annotated[str, Option(metavar="FILE", help="A table with the columns agent, part and perhaps amount.")],
    savings: Annotated[bool, Option("--savings", help="Negate the game, so that costs saved are positive.")] = False,
    infeasible: Annotated[
        str | None, Option(metavar="VALUE", help="The objective's value for a coalition with no feasible solution.")
    ] = None,
) -> "Game":
    """Share the optimum of a linear or mixed-integer model.

    FILE is an MPS or LP file with the model of all agents together. Each row of the owners' table names a part of it,
    where * stands for any text. When its agent is absent:

    \b
    a variable                   is fixed at 0
    a constraint with an amount  has its right-hand side lowered by that
    any other constraint         is dropped
    """
    from ..readers.programs.game import read_program

    return read_program(source, owners, savings, infeasible)
