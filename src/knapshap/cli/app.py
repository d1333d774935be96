"""The Typer application, and how a function that reads a game becomes one of its commands."""

import inspect
from dataclasses import fields, is_dataclass
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Option

from .. import __version__
from .help import HELP_FLAGS, GroupedCommand
from .options import File, Parsing, Showing, Solving

if TYPE_CHECKING:
    from .job import Read

app = typer.Typer(no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"knapshap {__version__}")
        raise typer.Exit


@app.callback(context_settings={"help_option_names": HELP_FLAGS})
def _knapshap(
    version: Annotated[
        bool, Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Fair shares when a budget lets a group use only some of its members.

    Each command has a --help of its own. Its FILE may be - for standard input.

    \b
    Example, for a table with the columns name, cost and value:
      knapshap knapsack team.csv --budget 100 --output report.html
    """


def command(read: "Read") -> "Read":
    """Register a function from a `Source` and its own options to a game, perhaps with its owners, as a command.

    A parameter whose type is a dataclass stands for an option for each of its fields.
    """
    title = read.__name__.replace("_", "-")
    own = list(inspect.signature(read).parameters.values())[1:]
    groups: tuple[Any, ...] = (Solving, Showing, Parsing)

    def run(file: str, **arguments: Any) -> None:
        from .job import Job

        shared = [_taken(group, arguments) for group in groups]
        given = dict(arguments)
        arguments |= {each.name: _taken(each.annotation, arguments) for each in own if is_dataclass(each.annotation)}
        raise typer.Exit(Job(title, file, partial(read, **arguments), given, *shared).run())

    parameters = [inspect.Parameter("file", inspect.Parameter.POSITIONAL_OR_KEYWORD, annotation=File)]
    for each in own:
        parameters += _options(each.annotation) if is_dataclass(each.annotation) else [each]
    parameters += [parameter for group in groups for parameter in _options(group)]
    parameters = [parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY) for parameter in parameters]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    app.command(title, cls=GroupedCommand, help=read.__doc__)(run)
    return read


def _options(group: Any) -> list[inspect.Parameter]:
    return list(inspect.signature(group).parameters.values())


def _taken(group: Any, arguments: dict[str, Any]) -> Any:
    """An instance of the dataclass `group`, whose fields are removed from the arguments."""
    return group(**{field.name: arguments.pop(field.name) for field in fields(group)})
