"""Which column holds what: the usual headings, and the agents that a table lists."""

from collections.abc import Mapping
from typing import NamedTuple

from ..games.numbers import shown
from .table import Number, Table, cell_text
from .tables import is_numeral

NAMES = (
    *("name", "names", "agent", "player", "player name", "member", "project", "project name", "partner", "employee"),
    *(
        "person",
        "party",
        "voter",
        "country",
        "state",
        "shareholder",
        "document",
        "title",
        "node",
        "label",
        "item",
        "id",
    ),
)
"""In order of preference. Unlike the choice of a column of numbers, this one cannot change a share."""

USUAL = {
    "cost": {"cost", "costs", "price", "salary", "size", "length", "wage"},
    "value": {"value", "values", "profit", "score", "votes", "skill", "utility", "benefit"},
    "weight": {"weight", "weights", "votes", "seats", "shares", "population", "electoral votes"},
}
_WEIGHT = {"weight", "weights"}


def expected_headings(requested: Mapping[str, str | None], name: str | None) -> set[str]:
    usual = [heading for role in requested for heading in USUAL.get(role, ())]
    return {*NAMES, *_WEIGHT, *usual, *filter(None, [name, *requested.values()])}


def find_columns(table: Table, requested: Mapping[str, str | None], option: str | None = None) -> dict[str, int]:
    """The column for each role: the one asked for, or else the only one with a usual heading.

    `weight` is the cost beside a value column, but the value beside a cost column such as the paper's `length`.
    """
    chosen = {
        role: table.named(heading, f"--{role}" if role in USUAL else option or "")
        for role, heading in requested.items()
        if heading is not None
    }
    for role in [role for role in requested if role not in chosen]:
        usual = USUAL[role]
        if role == "cost" and ("value" in chosen or table.matching(USUAL["value"])):
            usual = usual | _WEIGHT
        columns = [column for column in table.matching(usual) if column not in chosen.values()]
        if role == "value" and not columns:
            columns = [column for column in table.matching(_WEIGHT) if column not in chosen.values()]
        chosen[role] = table.one_of(columns, f"{role} column", f"--{role}")
    return {role: chosen[role] for role in requested}


def name_column(table: Table, heading: str | None, taken: list[int]) -> int | None:
    """The one asked for, or one with a usual heading, or else the first that holds words."""
    if heading is not None:
        return table.named(heading, "--name")
    usual = [column for name in NAMES for column in table.matching({name})]
    wordy = (
        column
        for column in range(min(len(table.header), 100))
        if any(text and not is_numeral(text) for text in (cell_text(row[column]) for row in table.rows[:20]))
    )
    return next((column for columns in (usual, wordy) for column in columns if column not in taken), None)


class Agents(NamedTuple):
    table: Table
    names: list[str]
    numbers: dict[str, list[Number]]


def read_agents(
    table: Table, requested: Mapping[str, str | None], name: str | None, option: str | None = None
) -> Agents:
    """One agent per row, with a number for each role. An agent with no name goes by its row."""
    columns = find_columns(table, requested, option)
    names_at = name_column(table, name, list(columns.values()))
    mapping = {"name": "the row number" if names_at is None else shown(table.header[names_at])}
    mapping |= {role: shown(table.header[column]) for role, column in columns.items()}
    names = [""] * len(table.rows) if names_at is None else table.texts(names_at)
    numbers = dict(zip(columns, table.numbers(*columns.values()), strict=True))
    table.source.note(
        f"{len(names):,} agents; " + ", ".join(f"{role} from {heading}" for role, heading in mapping.items())
    )
    return Agents(table, [name or f"row {line}" for name, line in zip(names, table.lines, strict=True)], numbers)
