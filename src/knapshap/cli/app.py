"""The Typer application, and how a function that reads a game becomes one of its commands."""

import inspect
from collections.abc import Callable
from dataclasses import fields
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Option

from .. import __version__
from .options import File, Parsing, Showing, Solving

if TYPE_CHECKING:
    from ..games.base import Game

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
    title = read.__name__.replace("_", "-")
    groups: tuple[Any, ...] = (Solving, Showing, Parsing)

    def run(file: str, **arguments: Any) -> None:
        from .job import Job

        shared = [group(**{field.name: arguments.pop(field.name) for field in fields(group)}) for group in groups]
        raise typer.Exit(Job(title, file, read, arguments, *shared).run())

    own = list(inspect.signature(read).parameters.values())[1:]
    shared = [parameter for group in groups for parameter in inspect.signature(group).parameters.values()]
    parameters = [inspect.Parameter("file", inspect.Parameter.POSITIONAL_OR_KEYWORD, annotation=File), *own, *shared]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    app.command(title, help=read.__doc__)(run)
    return read
