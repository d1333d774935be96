"""The commands for a game that its user states in full: as a model, coalition by coalition, or in a game file."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from ..app import command
from ..options import ValueColumn

if TYPE_CHECKING:
    from ...games.game import Game
    from ...readers.source import Source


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

    \b
    Example:
      knapshap program examples/street.lp --owners examples/street-owners.csv
    """
    from ...readers.programs.game import read_program

    return read_program(source, owners, savings, infeasible)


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

    \b
    Example:
      knapshap table examples/paths.csv --dividends
    """
    from ...readers.coalition_tables import read_coalitions

    return read_coalitions(source, dividends, name, value)


@command
def solve(source: "Source") -> "Game":
    """Solve any game that is saved as JSON.

    FILE is a game file, as knapshap.save_game writes it.

    \b
    Example:
      knapshap solve examples/rules.json
    """
    from ...readers.game_file import read_game

    return read_game(source)
