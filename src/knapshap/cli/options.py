"""The options that commands share."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Argument, Option

from ..solvers.table import DEFAULT_TOLERANCE, INDICES, POWER_INDICES
from ..support.text import prose_list

if TYPE_CHECKING:
    IndexName = str
else:
    IndexName = Literal[tuple(INDICES)]

_INDEX_HELP = (
    "shapley, banzhaf, beta (with --alpha and --beta) or binomial (with --p); owen or banzhaf-owen (with --owner or "
    f"--owned-by); nucleolus or prenucleolus; for votes also {prose_list(list(POWER_INDICES), 'or')}."
)


def takes(metavar: str, text: str, *names: str) -> Any:
    """An option that takes a value, with its help. By default it is named after its parameter."""
    return Option(*names, metavar=metavar, help=text)


def flag(name: str, text: str) -> Any:
    """An option that takes no value, with its help."""
    return Option(name, help=text)


Text = str | None
Texts = list[str] | None
File = Annotated[str, Argument(metavar="FILE", help="The file to read, or - for standard input.", show_default=False)]
NameColumn = Annotated[
    Text, takes("COLUMN", "The column with the agents' names, or several, as in first+last.", "--name")
]
CostColumn = Annotated[Text, takes("COLUMN", "The column with the costs.", "--cost")]
ValueColumn = Annotated[Text, takes("COLUMN", "The column with the values.", "--value")]
SourceColumn = Annotated[Text, takes("COLUMN", "The column with each edge's one end.", "--source")]
TargetColumn = Annotated[Text, takes("COLUMN", "The column with its other end.", "--target")]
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
    ignore_rules: Annotated[bool, flag("--ignore-rules", "Leave out a Pabulib file's threshold and sub-budgets.")] = (
        False
    )


@dataclass(frozen=True)
class Rules:
    """The columns with the rules that a selection must keep."""

    cap: Annotated[
        Texts, takes("COLUMN[:LABEL]=K", "At most K rows with the same label, or with this one. Repeat it for more.")
    ] = None
    minimum: Annotated[
        Texts, takes("[COLUMN[:LABEL]=]K", "At least K rows: in all, with each label, or with this one.")
    ] = None
    slot: Annotated[
        Texts,
        takes("COLUMN:LABELS=K", "K places for rows with any of these labels, as in role:A/B=2; * takes any row."),
    ] = None
    sub_budget: Annotated[
        Texts, takes("COLUMN[:LABEL]=B", "As --cap, for their costs. With several budgets, say which: dept=money=90.")
    ] = None
    requires: Annotated[Texts, takes("COLUMN", "The column that names the rows a row needs, separated by ;")] = None
    conflicts: Annotated[Texts, takes("COLUMN", "The column that names the rows a row is never selected with.")] = None
    mandatory: Annotated[Texts, takes("COLUMN", "The column that says yes for rows that must be selected.")] = None


@dataclass(frozen=True)
class Solving:
    """Which shares to compute, and within what limits."""

    index: Annotated[IndexName, takes("INDEX", _INDEX_HELP, "--index")] = "shapley"
    alpha: Annotated[float | None, takes("A", "For beta: larger favours small coalitions.")] = None
    beta: Annotated[float | None, takes("B", "For beta: larger favours large coalitions.")] = None
    p: Annotated[float | None, takes("P", "For binomial: each agent's chance to be present.", "--p")] = None
    owner: Annotated[
        Text, takes("COLUMN", "Share among the owners in this column. For owen and banzhaf-owen, they are the unions.")
    ] = None
    owned_by: Annotated[Text, takes("FILE", "The same from a table of its own, with each agent's name and owner.")] = (
        None
    )
    unowned: Annotated[
        Literal["open", "separate"] | None,
        Option(help="A row with no owner is open to every coalition (the default), or an owner of its own."),
    ] = None
    cost_game: Annotated[bool, flag("--cost-game", "The values are costs. A minimised model knows that.")] = False
    normalize: Annotated[bool, flag("--normalize", "Divide the shares by their sum.")] = False
    method: Annotated[
        Literal["auto", "exact", "enumeration", "rounding", "sampling"],
        takes("METHOD", "auto (exact if cheap, else sampling), exact, enumeration, rounding or sampling.", "--method"),
    ] = "auto"
    rational: Annotated[bool, flag("--rational", "Also give each share as an exact fraction.")] = False
    epsilon: Annotated[float | None, takes("E", "For rounding: how coarse. Default: 0.1.")] = None
    tolerance: Annotated[float, takes("T", "For sampling: the widest error, as a part of the largest share.")] = (
        DEFAULT_TOLERANCE
    )
    seed: Annotated[int, takes("S", "For sampling: the random seed.")] = 0
    time_limit: Annotated[float | None, takes("SECONDS", "Stop computing after this long.")] = None
    max_evaluations: Annotated[int | None, takes("N", "Find v(S) for at most this many coalitions.")] = None
    memory_limit: Annotated[Text, takes("SIZE", "As in 500MB. Default: 4GB, or half of what is available if less.")] = (
        None
    )
    workers: Annotated[int | None, takes("N", "Threads to use. Default: one per core.")] = None
    scheduler: Annotated[Text, takes("ADDRESS", "A Dask scheduler to share the work with.")] = None


@dataclass(frozen=True)
class Showing:
    """What to do with the shares."""

    dry_run: Annotated[bool, flag("--dry-run", "Show how the input is understood, and solve nothing.")] = False
    format: Annotated[Literal["table", "csv", "json"], Option(help="What to print.")] = "table"
    output: Annotated[Text, takes("FILE", "Also save the result, as .csv, .json, .xlsx or an .html report.")] = None
    pot: Annotated[Text, takes("AMOUNT", "Split this much money by the shares, to the cent.")] = None
    plot: Annotated[Text, takes("FILE", "Draw the shares, --budgets, --pairs or --explain, as .png, .svg or .pdf.")] = (
        None
    )
    explain: Annotated[Text, takes("NAME", "Show why this agent gets its share, and what would get it picked.")] = None
    budgets: Annotated[
        Text, takes("LIST", "Also show the shares at other budgets, k or quotas: FROM:TO:STEP, or with commas.")
    ] = None
    alone: Annotated[bool, flag("--alone", "Also show what each has on its own, and gains by joining.")] = False
    pairs: Annotated[bool, flag("--pairs", "Also show who stands in for whom, and who needs whom.")] = False
    objection: Annotated[bool, flag("--objection", "Also show the coalition that gains most by leaving.")] = False
    split: Annotated[Text, takes("FILE", "Check your own shares for objections: a table of name and share.")] = None


@dataclass(frozen=True)
class Parsing:
    """Which rows of a table to read, and how, where that cannot be detected."""

    where: Annotated[Texts, takes("COLUMN=VALUE", "Keep only such rows of a table. Repeat it for more.")] = None
    encoding: Annotated[Text, takes("NAME", "The file's text encoding, as in cp1250.")] = None
    delimiter: Annotated[Text, takes("CHAR", "What separates cells: one character, or tab.")] = None
    decimal: Annotated[Literal["point", "comma"] | None, Option(help="The decimal mark in the file.")] = None
    sheet: Annotated[Text, takes("NAME", "A workbook's sheet, by name or number.")] = None
    totals: Annotated[Literal["drop", "keep"] | None, Option(help="What to do with a row that may be a total.")] = None
