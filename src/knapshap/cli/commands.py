"""The commands. Each turns its own arguments into a game; `command` adds the shared options and does the rest."""

import inspect
from collections.abc import Callable
from dataclasses import fields
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Option

from .. import __version__
from .options import CostColumn, File, NameColumn, Parsing, Showing, Solving, ValueColumn

if TYPE_CHECKING:
    from ..games.base import Game
    from ..readers.source import Source

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"knapshap {__version__}")
        raise typer.Exit


@app.callback(context_settings={"help_option_names": ["-h", "--help"]})
def _knapshap(
    version: Annotated[
        bool, Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Fair shares when a budget lets a group use only some of its members.

    Try: knapshap knapsack team.csv --budget 100, where team.csv has the columns name, cost and value.
    """


def command(read: Callable[..., "Game"]) -> Callable[..., "Game"]:
    """Register a function from a `Source` and its own options to a game as a command."""
    groups: tuple[Any, ...] = (Solving, Showing, Parsing)

    def run(file: str, **arguments: Any) -> None:
        from .job import run_job

        solving, showing, parsing = (
            group(**{field.name: arguments.pop(field.name) for field in fields(group)}) for group in groups
        )
        raise typer.Exit(run_job(file, lambda source: read(source, **arguments), solving, showing, parsing))

    own = list(inspect.signature(read).parameters.values())[1:]
    shared = [parameter for group in groups for parameter in inspect.signature(group).parameters.values()]
    parameters = [inspect.Parameter("file", inspect.Parameter.POSITIONAL_OR_KEYWORD, annotation=File), *own, *shared]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    app.command(read.__name__.replace("_", "-"), help=read.__doc__)(run)
    return read


@command
def knapsack(
    source: "Source",
    budget: Annotated[list[str] | None, Option(metavar="B", help="The budget. A Pabulib file brings its own.")] = None,
    name: NameColumn = None,
    cost: CostColumn = None,
    value: ValueColumn = None,
) -> "Game":
    """Share the value of the best selection within a budget.

    FILE is a table with a name, a cost and a value for each agent, or a Pabulib election.
    """
    from ..games.knapsack.game import KnapsackGame
    from ..readers.knapsacks import read_knapsack

    return read_knapsack(source, KnapsackGame, budget or [], name=name, cost=cost, value=value)
