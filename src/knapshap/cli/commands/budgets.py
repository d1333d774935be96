"""The commands for a selection from the rows of a table."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from ..app import command
from ..options import Count, Items, NameColumn, Rules, ValueColumn

if TYPE_CHECKING:
    from ...games.game import Game
    from ...readers.owners import Loaded
    from ...readers.source import Source


@command
def knapsack(
    source: "Source",
    budget: Annotated[
        list[str] | None,
        Option(metavar="[COLUMN=]B", help="The budget, or one for each column of costs. A Pabulib file has its own."),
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
    from ...games.ruled.knapsack import KnapsackGame
    from ...readers.knapsacks import read_knapsack
    from ...readers.rules.flags import RuleFlags

    return read_knapsack(source, KnapsackGame, budget or [], **vars(items), flags=RuleFlags(k, **vars(rules)))


@command
def greedy(
    source: "Source",
    budget: Annotated[list[str] | None, Option(metavar="B", help="The budget. A Pabulib file has its own.")] = None,
    *,
    items: Items,
) -> "Loaded[Game]":
    """Share the value of a selection made by value per cost.

    FILE is as for knapsack. Agents are taken by falling value per cost until one does not fit. There are no rules.

    \b
    Example:
      knapshap greedy examples/venture.csv --budget 100
    """
    from ...games.greedy.game import GreedyKnapsackGame
    from ...readers.knapsacks import read_knapsack

    return read_knapsack(source, GreedyKnapsackGame, budget or [], **vars(items), greedy=True)


@command
def top_k(
    source: "Source",
    k: Count = None,
    name: NameColumn = None,
    cost: Annotated[str | None, Option(metavar="COLUMN", help="The column with the costs, for --sub-budget.")] = None,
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
    from ...readers.budget_lists import required_k
    from ...readers.knapsacks import read_top_k
    from ...readers.rules.flags import RuleFlags

    return read_top_k(
        source, required_k(k, source.reading), RuleFlags(**vars(rules)), name=name, cost=cost, value=value
    )
