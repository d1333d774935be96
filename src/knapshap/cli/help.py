"""Lays out a command's help, with its options in groups by purpose."""

from typing import Any

from typer import Context, Typer
from typer.core import TyperCommand
from typer.main import get_command

HELP_FLAGS = ["-h", "--help"]

_OWN = "The game"
"""The group of every option that is not named below."""

_GROUPS = {
    "Columns": "name cost value weight item source_column target_column",
    "Rules": "cap sub_budget requires conflicts mandatory ignore_rules",
    "Owners": "owner owned_by",
    "Output": "pot format output plot",
    "Questions": "alone explain budgets pairs objection split",
    "Kind of share": "index alpha beta p cost_game normalize",
    "Method": "method rational epsilon tolerance seed",
    "Time, memory and cores": "time_limit memory_limit workers scheduler",
    "Reading the file, if it is not detected": "encoding delimiter decimal sheet edges_sheet totals",
    "Help": "help",
}


class GroupedCommand(TyperCommand):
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
    if len(arguments) != 2 or arguments[1] not in HELP_FLAGS:
        return None
    group: Any = get_command(app)
    if (command := group.commands.get(arguments[0])) is None:
        return None
    parent = Context(group, info_name="knapshap", help_option_names=HELP_FLAGS)
    return str(command.get_help(Context(command, parent, arguments[0])))
