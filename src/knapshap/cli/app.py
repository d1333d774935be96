"""The Typer application: how a function that reads a game becomes a command, and how its help is laid out."""

import inspect
from dataclasses import fields, is_dataclass
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Context, Option, Typer
from typer.core import TyperCommand
from typer.main import get_command

from .. import __version__
from .options import File, Parsing, Showing, Solving

if TYPE_CHECKING:
    from .job import Read

app = typer.Typer(no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)

_HELP_FLAGS = ["-h", "--help"]

_OWN = "The game"
"""The group of every option that is not named below."""

_GROUPS = {
    "Columns": "name cost value weight item source_column target_column",
    "Rows": "where",
    "Rules": "cap sub_budget requires conflicts mandatory ignore_rules",
    "Owners": "owner owned_by unowned",
    "Output": "pot format output plot dry_run",
    "Questions": "alone explain budgets pairs objection split",
    "Kind of share": "index alpha beta p cost_game normalize",
    "Method": "method rational epsilon tolerance seed",
    "Time, memory and cores": "time_limit max_evaluations memory_limit workers scheduler",
    "Reading the file, if it is not detected": "encoding delimiter decimal sheet edges_sheet totals",
    "Help": "help",
}


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"knapshap {__version__}")
        raise typer.Exit


@app.callback(context_settings={"help_option_names": _HELP_FLAGS})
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
    app.command(title, cls=_GroupedCommand, help=read.__doc__)(run)
    return read


def _options(group: Any) -> list[inspect.Parameter]:
    return list(inspect.signature(group).parameters.values())


def _taken(group: Any, arguments: dict[str, Any]) -> Any:
    """An instance of the dataclass `group`, whose fields are removed from the arguments."""
    return group(**{field.name: arguments.pop(field.name) for field in fields(group)})


class _GroupedCommand(TyperCommand):
    """Typer's own panels need Rich, whose import would double the time of ``--help``."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        named = {"help" if "--help" in param.opts else param.name: param for param in self.get_params(ctx)}
        records = {name: param.get_help_record(ctx) for name, param in named.items()}
        del records["file"]  # The command's description says what FILE is.
        groups = {title: [records.pop(name, None) for name in names.split()] for title, names in _GROUPS.items()}
        for title, rows in {_OWN: list(records.values()), **groups}.items():
            if any(rows):
                with formatter.section(title):
                    formatter.write_dl([row for row in rows if row], col_max=24)


def command_help(app: Typer, arguments: list[str]) -> str | None:
    """The help of a command, if the arguments ask for just that.

    Typer would first load its validation of options, which takes a tenth of a second.
    """
    if len(arguments) != 2 or arguments[1] not in _HELP_FLAGS:
        return None
    group: Any = get_command(app)
    if (command := group.commands.get(arguments[0])) is None:
        return None
    parent = Context(group, info_name="knapshap", help_option_names=_HELP_FLAGS)
    return str(command.get_help(Context(command, parent, arguments[0])))
