"""The commands. Each turns its own arguments into a game; `command` adds the shared options and does the rest."""

from typing import TYPE_CHECKING, Annotated, Literal

from typer import Option

from .app import command
from .options import Count, Items, NameColumn, Rules, SourceColumn, TargetColumn, Text, Texts, ValueColumn, flag, takes

if TYPE_CHECKING:
    from ..games.game import Game
    from ..readers.owners import Loaded
    from ..readers.source import Source

_QUOTA_HELP = "The weight needed, as in 316, 65% or 2/3, or one for each column. Default: a strict majority."


@command
def knapsack(
    source: "Source",
    budget: Annotated[
        Texts, takes("[COLUMN=]B", "The budget, or one for each column of costs. A Pabulib file has its own.")
    ] = None,
    *,
    items: Items,
    k: Annotated[int | None, Option("--k", metavar="K", min=0, help="At most K rows can be selected.")] = None,
    rules: Rules,
) -> "Loaded[Game]":
    """Share the value of the best selection within a budget.

    FILE is a table (CSV, TSV, xlsx, ods) with a name, a cost and a value for each agent; a Pabulib election; or a
    Pisinger, kplib, Jooken or OR-Library instance.

    \b
    Examples:
      knapshap knapsack examples/venture.csv --budget 100 --pot 5000
      knapshap knapsack examples/venture.csv --budgets 50:150:25
    """
    from ..games.ruled.knapsack import KnapsackGame
    from ..readers.knapsacks import read_knapsack
    from ..readers.rules.flags import RuleFlags

    return read_knapsack(source, KnapsackGame, budget or [], **vars(items), flags=RuleFlags(k, **vars(rules)))


@command
def greedy(
    source: "Source",
    budget: Annotated[Texts, takes("B", "The budget. A Pabulib file has its own.")] = None,
    *,
    items: Items,
) -> "Loaded[Game]":
    """Share the value of a selection made by value per cost.

    FILE is as for knapsack. Agents are taken by falling value per cost until one does not fit. There are no rules.

    \b
    Example:
      knapshap greedy examples/venture.csv --budget 100
    """
    from ..games.greedy.game import GreedyKnapsackGame
    from ..readers.knapsacks import read_knapsack

    return read_knapsack(source, GreedyKnapsackGame, budget or [], **vars(items), greedy=True)


@command
def top_k(
    source: "Source",
    k: Count = None,
    name: NameColumn = None,
    cost: Annotated[Text, takes("COLUMN", "The column with the costs, for --sub-budget.")] = None,
    value: ValueColumn = None,
    *,
    rules: Rules,
) -> "Loaded[Game]":
    """Share the total value of the K best agents.

    FILE is a table with a name and a value for each agent.

    \b
    Example:
      knapshap top-k examples/squad.csv --k 4 --cap club=2
    """
    from ..readers.budget_lists import required_k
    from ..readers.knapsacks import read_top_k
    from ..readers.rules.flags import RuleFlags

    return read_top_k(
        source, required_k(k, source.reading), RuleFlags(**vars(rules)), name=name, cost=cost, value=value
    )


@command
def ranking(
    source: "Source",
    k: Annotated[int | None, Option("--k", metavar="K", min=0, help="How many agents a query takes. Required.")] = None,
    query: Annotated[Text, takes("COLUMN", "The column with the queries.", "--query")] = None,
    name: NameColumn = None,
    score: Annotated[Text, takes("COLUMN", "The column with the scores. The highest comes first.", "--score")] = None,
    value: Annotated[Text, takes("COLUMN", "The column with what a query gains, if not the score.", "--value")] = None,
    weight: Annotated[Text, takes("COLUMN", "The column with each query's weight.", "--weight")] = None,
    matrix: Annotated[bool, flag("--matrix", "FILE has a row for each query, and a column for each agent.")] = False,
) -> "Loaded[Game]":
    """Share what many queries gain from their K best agents.

    FILE is a table with a query, a name and a score in each row, and perhaps a value and the query's weight; or a TREC
    run. A query gains the K best positive scores that are present. With values, it gains those of the first K by score.

    \b
    Examples:
      knapshap ranking examples/searches.csv --k 2
      knapshap ranking examples/searches.csv --k 2 --owner publisher --pot 500
    """
    from ..readers.budget_lists import required_k
    from ..readers.rankings.reader import HitColumns, read_ranking

    return read_ranking(source, required_k(k, source.reading), HitColumns(query, name, score, value, weight), matrix)


@command
def coverage(
    source: "Source",
    k: Count = None,
    name: NameColumn = None,
    item: Annotated[Text, takes("COLUMN", "The column with the items, or with a survey's respondent ids.")] = None,
    matrix: Annotated[
        bool, flag("--matrix", "FILE has a row for each respondent, and a column for each agent.")
    ] = False,
    columns: Annotated[
        Texts, takes("PATTERN", "Only these columns, or choices, are agents. Repeat it; * stands for any text.")
    ] = None,
    yes: Annotated[Texts, takes("ANSWER", "This answer counts as yes, and others as no. Repeat it for more.")] = None,
    threshold: Annotated[Text, takes("X", "A number of at least X counts as yes.")] = None,
    choices: Annotated[Texts, takes("COLUMN", "The column that lists what each respondent ticked.")] = None,
    weight: Annotated[Text, takes("COLUMN", "The column with each item's or respondent's weight.")] = None,
    greedy: Annotated[bool, flag("--greedy", "K times take the agent who adds most, in place of the best K.")] = False,
) -> "Game":
    """Share the most items that K agents can cover.

    FILE is a table with a row for each name and item, or an OR-Library set covering file. With --matrix, --columns,
    --yes, --threshold or --choices it is a survey, as for TURF analysis. Exports of Qualtrics, SurveyMonkey, Google
    Forms and SPSS are read as they are.

    \b
    Examples:
      knapshap coverage examples/customers.csv --k 2
      knapshap coverage examples/flavours.csv --k 2 --matrix --weight weight
      knapshap coverage examples/tasting.csv --k 2 --columns "Q2_*" --threshold 4
    """
    from ..errors import InputError
    from ..games.selection.coverage import CoverageGame
    from ..readers.budget_lists import required_k
    from ..readers.coverage import read_pairs
    from ..readers.surveys.reader import SurveyOptions, read_survey

    k = required_k(k, source.reading)
    options = SurveyOptions(columns or (), yes or (), threshold, choices or ())
    is_survey = matrix or options != SurveyOptions()
    if is_survey and name is not None:
        raise InputError("--name has no use in a survey, where the headings or the choices name the agents")
    sets, weights = read_survey(source, item, weight, options) if is_survey else read_pairs(source, name, item, weight)
    if greedy:
        source.note("each group selects greedily, and a tie goes to the agent that comes first in the file")
    return CoverageGame(sets=sets, k=k, weights=weights, greedy=greedy)


@command
def independent_set(
    source: "Source",
    edges: Annotated[str, takes("FILE", "The pairs that conflict, in any format of graph.")],
    k: Count = None,
    edges_sheet: Annotated[Text, takes("NAME", "The sheet with the edges, as for --sheet.")] = None,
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
    from ..readers.budget_lists import required_k
    from ..readers.networks import read_independent_set

    k = required_k(k, source.reading)
    return read_independent_set(source, edges, edges_sheet, k, name, value, (source_column, target_column))


@command
def graph(
    source: "Source",
    game: Annotated[
        Literal["induced", "reach", "neighbors", "radius", "closeness", "influence"],
        takes("GAME", "One of the six above.", "--game"),
    ],
    k: Annotated[int | None, Option("--k", metavar="K", min=0, help="For neighbors.")] = None,
    distance: Annotated[Text, takes("D", "For radius.")] = None,
    decay: Annotated[
        Literal["harmonic", "exponential"] | None, Option(help="For closeness. Default: harmonic.")
    ] = None,
    threshold: Annotated[Text, takes("T", "For influence.")] = None,
    source_column: SourceColumn = None,
    target_column: TargetColumn = None,
    weight: Annotated[Text, takes("COLUMN", "The column or attribute with the edges' weights or lengths.")] = None,
    unweighted: Annotated[bool, flag("--unweighted", "Count every edge as 1.")] = False,
    directed: Annotated[bool, flag("--directed", "Follow the arrows: a group reaches what it points to.")] = False,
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
    from ..readers.networks import read_graph_game

    options = {"k": k, "distance": distance, "decay": decay, "threshold": threshold}
    return read_graph_game(source, game, options, (source_column, target_column), weight, unweighted, directed)


@command
def program(
    source: "Source",
    owners: Annotated[str, takes("FILE", "A table with the columns agent, part and perhaps amount.")],
    savings: Annotated[bool, flag("--savings", "Negate the game, so that costs saved are positive.")] = False,
    infeasible: Annotated[
        Text, takes("VALUE", "The objective's value for a coalition with no feasible solution.")
    ] = None,
) -> "Game":
    """Share the optimum of a linear or mixed-integer model.

    FILE is an MPS or LP file with the model of all agents together. Each row of the owners' table names a part of it,
    where * stands for any text. When its agent is absent:

    \b
    a variable                   is fixed at 0
    a constraint with an amount  has its right-hand side lowered by that
    any other constraint         is dropped

    \b
    Example:
      knapshap program examples/street.lp --owners examples/street-owners.csv
    """
    from ..readers.programs.game import read_program

    return read_program(source, owners, savings, infeasible)


@command
def table(
    source: "Source",
    dividends: Annotated[
        bool, flag("--dividends", "Add each row's value to every coalition that contains it. Rows may be missing.")
    ] = False,
    name: Annotated[Text, takes("COLUMN", "The column with the coalitions.", "--name")] = None,
    value: ValueColumn = None,
) -> "Game":
    """Share a value that is given coalition by coalition.

    FILE is a table with a coalition and its value in each row. Members are separated by + , ; or >, perhaps in braces.
    For marketing paths and their conversions, give --dividends.

    \b
    Example:
      knapshap table examples/paths.csv --dividends
    """
    from ..readers.coalition_tables import read_coalitions

    return read_coalitions(source, dividends, name, value)


@command
def solve(source: "Source") -> "Game":
    """Solve any game that is saved as JSON.

    FILE is a game file, as knapshap.save_game writes it.

    \b
    Example:
      knapshap solve examples/rules.json
    """
    from ..readers.game_file import read_game

    return read_game(source)


@command
def voting(
    source: "Source",
    quota: Annotated[Texts, takes("[COLUMN=]Q", _QUOTA_HELP)] = None,
    min_members: Annotated[int, Option(metavar="M", min=0, help="How many voters are needed too.")] = 0,
    name: NameColumn = None,
    weight: Annotated[Text, takes("COLUMN", "The column with the voting weights.")] = None,
) -> "Loaded[Game]":
    """Measure voting power.

    FILE is a table with a name and a weight for each voter. With --owner and no weights, each row is one vote.

    \b
    Example:
      knapshap voting examples/parties.csv --weight seats --quota 2/3
    """
    from ..readers.voters import read_voters

    return read_voters(source, quota or [], min_members, name=name, weight=weight)
