"""The options that commands share."""

from dataclasses import dataclass
from typing import Annotated, Literal

from typer import Argument, Option

File = Annotated[str, Argument(metavar="FILE", help="The file to read, or - for standard input.", show_default=False)]
NameColumn = Annotated[str | None, Option("--name", metavar="COLUMN", help="The column with the agents' names.")]
CostColumn = Annotated[str | None, Option("--cost", metavar="COLUMN", help="The column with the costs.")]
ValueColumn = Annotated[str | None, Option("--value", metavar="COLUMN", help="The column with the values.")]


@dataclass(frozen=True)
class Solving:
    """Which shares to compute, and within what limits."""

    index: Annotated[Literal["shapley", "banzhaf"], Option(help="The kind of share.")] = "shapley"
    normalize: Annotated[bool, Option("--normalize", help="Divide the shares by their sum.")] = False
    method: Annotated[
        Literal["auto", "exact", "enumeration"],
        Option(metavar="METHOD", help="auto, exact or enumeration."),
    ] = "auto"
    rational: Annotated[bool, Option("--rational", help="Also give each share as an exact fraction.")] = False
    time_limit: Annotated[float | None, Option(metavar="SECONDS", help="Stop computing after this long.")] = None
    memory_limit: Annotated[
        str | None, Option(metavar="SIZE", help="As in 500MB. Default: 4GB, or half of what is available if less.")
    ] = None
    workers: Annotated[int | None, Option(metavar="N", help="Threads to use. Default: one per core.")] = None


@dataclass(frozen=True)
class Showing:
    """What to do with the shares."""

    format: Annotated[Literal["table", "csv", "json"], Option(help="What to print.")] = "table"


@dataclass(frozen=True)
class Parsing:
    """How to read a table, where that cannot be detected."""

    encoding: Annotated[str | None, Option(metavar="NAME", help="The file's text encoding, as in cp1250.")] = None
    delimiter: Annotated[str | None, Option(metavar="CHAR", help="What separates cells: one character, or tab.")] = None
    decimal: Annotated[Literal["point", "comma"] | None, Option(help="The decimal mark in the file.")] = None
