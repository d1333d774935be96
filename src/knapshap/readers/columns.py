"""Which column holds what, going by the usual headings."""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from ..inputs.headings import heading_key, is_body_heading
from .naming import wordy_columns
from .rivals import best_worded, claims, weigh_rivals
from .table import Number, Table, cell_text

NAMES = (
    *("name", "names", "agent", "player", "player name", "member", "project", "project name", "partner", "employee"),
    *("person", "party", "voter", "country", "state", "shareholder", "document", "title", "node", "label", "item"),
    "id",
)
"""The headings of names, in order of preference. A guess will do here, since it cannot change a share."""

HOLDERS = {"holder", "shareholder", "stockholder", "owner", "investor"}

USUAL = {
    "cost": {"cost", "costs", "price", "salary", "size", "length", "wage"},
    "value": {"value", "values", "profit", "score", "votes", "skill", "utility", "benefit"},
    "weight": {"weight", "weights", "votes", "seats", "shares", "population", "electoral votes"},
}
_WEIGHT = {"weight", "weights"}


Roles = Mapping[str, str | None]
"""The columns to read: from a role to the heading asked for, if any. A role ``=money`` is a column that has a limit."""


def needed_headings(requested: Roles) -> list[set[str]]:
    """For each role, the headings that its column may have."""
    return [USUAL[role] | _WEIGHT if heading is None else {heading} for role, heading in requested.items()]


def find_columns(table: Table, requested: Roles, reserved: Collection[int] = ()) -> dict[str, int]:
    """The column for each role: the one asked for, or else the only one with a usual heading that is not `reserved`.

    Failing that, it is the one whose words fit best. A column that was not asked for is weighed against its rivals.
    `weight` is the cost beside a value column, but the value beside a cost column such as the paper's `length`.
    """
    chosen = {
        role: table.named(heading, f"--{role}" if role in USUAL else "")
        for role, heading in requested.items()
        if heading is not None
    }
    detected = [role for role in requested if role not in chosen]
    for role in detected:
        usual, taken = USUAL[role], {*chosen.values(), *reserved}
        if role == "cost" and ("value" in chosen or _has_values(table, taken)):
            usual = usual | _WEIGHT
        columns = [column for column in table.matching(usual) if column not in taken]
        if role == "value" and not columns:
            columns = [column for column in table.matching(_WEIGHT) if column not in taken]
        if not columns and not set(table.matching(usual)) & set(reserved):
            columns = best_worded(table, role, {*taken, *table.matching(_WEIGHT)})
        elif len(columns) > 1:
            columns = sorted({*columns, *(claim.column for claim in claims(table, role, taken) if claim.is_plain)})
        only_reserved = not columns and set(table.matching(usual)) & set(reserved)
        besides = " besides those for owners and rules" if only_reserved else ""
        chosen[role] = table.one_of(columns, f"{role} column{besides}", f"--{role}")
    for role in detected:
        weigh_rivals(table, role, chosen[role], {*chosen.values(), *reserved, *table.filters})
    return {role: chosen[role] for role in requested}


def _has_values(table: Table, taken: set[int]) -> bool:
    """Whether there is a column for the values besides `weight`, which then is not needed for them."""
    if set(table.matching(USUAL["value"])) - taken:
        return True
    has_costs = bool(set(table.matching(USUAL["cost"])) - taken)
    return not has_costs and bool(best_worded(table, "value", taken, only_strongest=True))


def name_column(
    table: Table, heading: str | None, taken: list[int], *, distinct: bool = True, reserved: Collection[int] = ()
) -> int | None:
    """The column of names: the one asked for, or one with a usual heading, or else the first that holds words.

    A column whose entries mostly repeat, such as a country beside a candidate, comes last. So does a company beside its
    holders, if it repeats at all. A column that is `reserved` for owners or a rule serves only if it has a usual
    heading, and the best of the others has none and has gaps.
    """
    if heading is not None:
        return table.named(heading, "--name")
    usual = [column for name in NAMES for column in table.matching({name})]
    options = [column for column in dict.fromkeys([*usual, *wordy_columns(table)]) if column not in taken]

    def repeats(column: int) -> bool:
        texts = [cell_text(row[column]) for row in table.rows[:200]]
        if distinct and is_body_heading(table.header[column]) and table.matching(HOLDERS):
            return column in table.filters or len(set(texts) - {""}) < len(texts)
        return distinct and heading_key(table.header[column]) != "name" and 3 * len(set(texts)) <= 2 * len(texts)

    best = min((column for column in options if column not in reserved), key=repeats, default=None)
    if best is None or (best not in usual and not all(cell_text(row[best]) for row in table.rows[:200])):
        return next((column for column in usual if column in reserved and column not in taken), best)
    return best


class Agents(NamedTuple):
    """A table with a row for each agent: their names, and for each role its column and its numbers."""

    table: Table
    names: list[str]
    columns: dict[str, int]
    numbers: dict[str, list[Number]]
    owners: list[str] | None = None
    """Each row's owner, which is empty for none, if --owner names a column."""
    ids: list[str] | None = None
    """What else a rule may call each row, in a format that has ids."""

    def limited(self, limits: Mapping[str, Any], role: str) -> tuple[Any, Any]:
        """The columns and limits as a game's constructor takes them."""
        if role in self.numbers:
            return self.numbers[role], limits.get(role)
        return {key[1:]: self.numbers[key] for key in limits}, {key[1:]: limit for key, limit in limits.items()}
