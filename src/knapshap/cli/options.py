"""The options that commands share."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, Option

from ..solvers.table import DEFAULT_TOLERANCE, INDICES
from ..support.text import prose_list

if TYPE_CHECKING:
    IndexName = str
else:
    IndexName = Literal[tuple(INDICES)]

File = Annotated[str, Argument(metavar="FILE", help="The file to read, or - for standard input.", show_default=False)]
NameColumn = Annotated[
    str | None,
    Option("--name", metavar="COLUMN", help="The column with the agents' names, or several, as in first+last."),
]
CostColumn = Annotated[str | None, Option("--cost", metavar="COLUMN", help="The column with the costs.")]
ValueColumn = Annotated[str | None, Option("--value", metavar="COLUMN", help="The column with the values.")]
SourceColumn = Annotated[str | None, Option("--source", metavar="COLUMN", help="The column with each edge's one end.")]
TargetColumn = Annotated[str | None, Option("--target", metavar="COLUMN", help="The column with its other end.")]
Count = Annotated[int | None, Option("--k", metavar="K", min=0, help="How many agents can be used. Required.")]


@dataclass(frozen=True)
class Items:
    """Where a file has the items of a knapsack."""

    name: NameColumn = None
    cost: CostColumn = None
    value: ValueColumn = None
    problem: Annotated[
        int | None, Option("--problem", metavar="N", min=1, help="Which problem of a benchmark file.")
    ] = None
    ignore_rules: Annotated[
        bool, Option("--ignore-rules", help="Leave out a Pabulib file's threshold and sub-budgets.")
    ] = False


@dataclass(frozen=True)
class Rules:
    """The columns with the rules that a selection must keep."""

    cap: Annotated[
        list[str] | None,
        Option(
            metavar="COLUMN[:LABEL]=K", help="At most K rows with the same label, or with this one. Repeat it for more."
        ),
    ] = None
    sub_budget: Annotated[
        list[str] | None,
        Option(
            metavar="COLUMN[:LABEL]=B", help="The same for their costs. With several budgets, say which: dept=money=90."
        ),
    ] = None
    requires: Annotated[
        list[str] | None, Option(metavar="COLUMN", help="The column that names the rows a row needs, separated by ;")
    ] = None
    conflicts: Annotated[
        list[str] | None, Option(metavar="COLUMN", help="The column that names the rows a row is never selected with.")
    ] = None
    mandatory: Annotated[
        list[str] | None, Option(metavar="COLUMN", help="The column that says yes for rows that must be selected.")
    ] = None


@dataclass(frozen=True)
class Solving:
    """Which shares to compute, and within what limits."""

    index: Annotated[
        IndexName, Option("--index", metavar="INDEX", help=f"Which shares: {prose_list(list(INDICES), 'or')}.")
    ] = "shapley"
    alpha: Annotated[float | None, Option(metavar="A", help="For beta: larger favours small coalitions.")] = None
    beta: Annotated[float | None, Option(metavar="B", help="For beta: larger favours large coalitions.")] = None
    p: Annotated[float | None, Option("--p", metavar="P", help="For binomial: each agent's chance to be present.")] = (
        None
    )
    owner: Annotated[
        str | None,
        Option(
            metavar="COLUMN",
            help="Share among the owners in this column. For owen and banzhaf-owen, they are the unions.",
        ),
    ] = None
    owned_by: Annotated[
        str | None,
        Option(metavar="FILE", help="The same from a table of its own, with each agent's name and owner."),
    ] = None
    cost_game: Annotated[bool, Option("--cost-game", help="The values are costs. A minimised model knows that.")] = (
        False
    )
    normalize: Annotated[bool, Option("--normalize", help="Divide the shares by their sum.")] = False
    method: Annotated[
        Literal["auto", "exact", "enumeration", "rounding", "sampling"],
        Option(
            "--method",
            metavar="METHOD",
            help="auto (exact if cheap, else sampling), exact, enumeration, rounding or sampling.",
        ),
    ] = "auto"
    rational: Annotated[bool, Option("--rational", help="Also give each share as an exact fraction.")] = False
    epsilon: Annotated[float | None, Option(metavar="E", help="For rounding: how coarse. Default: 0.1.")] = None
    tolerance: Annotated[
        float, Option(metavar="T", help="For sampling: the widest error, as a part of the largest share.")
    ] = DEFAULT_TOLERANCE
    seed: Annotated[int, Option(metavar="S", help="For sampling: the random seed.")] = 0
    time_limit: Annotated[float | None, Option(metavar="SECONDS", help="Stop computing after this long.")] = None
    memory_limit: Annotated[
        str | None, Option(metavar="SIZE", help="As in 500MB. Default: 4GB, or half of what is available if less.")
    ] = None
    workers: Annotated[int | None, Option(metavar="N", help="Threads to use. Default: one per core.")] = None
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="A Dask scheduler to share the work with.")] = None


@dataclass(frozen=True)
class Showing:
    """What to do with the shares."""

    format: Annotated[Literal["table", "csv", "json"], Option(help="What to print.")] = "table"
    output: Annotated[
        str | None, Option(metavar="FILE", help="Also save the result, as .csv, .json, .xlsx or an .html report.")
    ] = None
    pot: Annotated[str | None, Option(metavar="AMOUNT", help="Split this much money by the shares, to the cent.")] = (
        None
    )
    plot: Annotated[
        str | None,
        Option(metavar="FILE", help="Draw the shares, --budgets, --pairs or --explain, as .png, .svg or .pdf."),
    ] = None
    explain: Annotated[
        str | None, Option(metavar="NAME", help="Show why this agent gets its share, and what would get it picked.")
    ] = None
    budgets: Annotated[
        str | None,
        Option(
            metavar="LIST", help="Also show the shares at other budgets, k or quotas: FROM:TO:STEP, or with commas."
        ),
    ] = None
    alone: Annotated[bool, Option("--alone", help="Also show what each has on its own, and gains by joining.")] = False
    pairs: Annotated[bool, Option("--pairs", help="Also show who stands in for whom, and who needs whom.")] = False
    objection: Annotated[bool, Option("--objection", help="Also show the coalition that gains most by leaving.")] = (
        False
    )
    split: Annotated[
        str | None, Option(metavar="FILE", help="Check your own shares for objections: a table of name and share.")
    ] = None


@dataclass(frozen=True)
class Parsing:
    """How to read a table, where that cannot be detected."""

    encoding: Annotated[str | None, Option(metavar="NAME", help="The file's text encoding, as in cp1250.")] = None
    delimiter: Annotated[str | None, Option(metavar="CHAR", help="What separates cells: one character, or tab.")] = None
    decimal: Annotated[Literal["point", "comma"] | None, Option(help="The decimal mark in the file.")] = None
    sheet: Annotated[str | None, Option(metavar="NAME", help="A workbook's sheet, by name or number.")] = None
    totals: Annotated[Literal["drop", "keep"] | None, Option(help="What to do with a row that may be a total.")] = None
