"""Which column holds what, going by the usual headings."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from .spreadsheets import is_numeral
from .table import Number, Table, cell_text, heading_key

NAMES = (
    *("name", "names", "agent", "player", "player name", "member", "project", "project name", "partner", "employee"),
    *("person", "party", "voter", "country", "state", "shareholder", "document", "title", "node", "label", "item"),
    "id",
)
"""In order of preference. Unlike the choice of a column of numbers, this one cannot change a share."""

USUAL = {
    "cost": {"cost", "costs", "price", "salary", "size", "length", "wage"},
    "value": {"value", "values", "profit", "score", "votes", "skill", "utility", "benefit"},
    "weight": {"weight", "weights", "votes", "seats", "shares", "population", "electoral votes"},
}
_WEIGHT = {"weight", "weights"}


Roles = Mapping[str, str | None]
"""The columns to read: from a role to the heading asked for, if any. A role ``=money`` is a column that has a limit."""


def expected_headings(requested: Roles, name: str | None) -> set[str]:
    usual = [heading for role in requested for heading in USUAL.get(role, ())]
    return {*NAMES, *_WEIGHT, *usual, *filter(None, [name, *requested.values()])}


def find_columns(table: Table, requested: Roles) -> dict[str, int]:
    """The column for each role: the one asked for, or else the only one with a usual heading.

    `weight` is the cost beside a value column, but the value beside a cost column such as the paper's `length`.
    """
    chosen = {
        role: table.named(heading, f"--{role}" if role in USUAL else "")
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


def name_column(table: Table, heading: str | None, taken: list[int], *, distinct: bool = True) -> int | None:
    """The one asked for, or one with a usual heading, or else the first that holds words.

    A column whose entries mostly repeat, such as a country beside a candidate, comes last.
    """
    if heading is not None:
        return table.named(heading, "--name")
    usual = [column for name in NAMES for column in table.matching({name})]
    wordy = (
        column
        for column in range(min(len(table.header), 100))
        if any(text and not is_numeral(text) for text in (cell_text(row[column]) for row in table.rows[:20]))
    )
    options = [column for column in dict.fromkeys([*usual, *wordy]) if column not in taken]

    def repeats(column: int) -> bool:
        texts = [cell_text(row[column]) for row in table.rows[:200]]
        return distinct and heading_key(table.header[column]) != "name" and 3 * len(set(texts)) <= 2 * len(texts)

    return min(options, key=repeats, default=None)


class Agents(NamedTuple):
    table: Table
    names: list[str]
    numbers: dict[str, list[Number]]

    def limited(self, limits: Mapping[str, Any], role: str) -> tuple[Any, Any]:
        """The columns and limits as a game's constructor takes them."""
        if role in self.numbers:
            return self.numbers[role], limits.get(role)
        return {key[1:]: self.numbers[key] for key in limits}, {key[1:]: limit for key, limit in limits.items()}
