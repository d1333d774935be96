"""Reads a table with one agent a row."""

from collections.abc import Callable, Collection, Sequence

from ..errors import InputError
from ..inputs.numbers import shown
from .columns import NAMES, USUAL, Agents, Roles, find_columns, name_column, needed_headings
from .naming import name_columns, name_headings, suggest_names, with_joined_names
from .owners import owner_column, owners_in
from .rivals import best_worded
from .source import Source
from .spreadsheets import read_table
from .table import Table, is_fault
from .totals import without_footer, without_totals


def split_limits(options: Sequence[str], option: str, role: str, column: str | None) -> tuple[Roles, dict[str, str]]:
    """The columns and limits that options such as ``--budget 9`` or ``--budget money=9 --budget hours=4`` ask for."""
    if len(options) <= 1 and not any("=" in text for text in options):
        return {role: column}, dict.fromkeys([role], options[0]) if options else {}
    pairs = [text.rpartition("=") for text in options]
    limits = {heading.strip(): limit for heading, _, limit in pairs}
    if "" in limits or len(limits) < len(options) or column is not None:
        raise InputError(f"give {option} once, or as COLUMN=NUMBER once for each column and without --{role}")
    return {f"={heading}": heading for heading in limits}, {f"={heading}": limit for heading, limit in limits.items()}


def read_agents(
    source: Source,
    requested: Roles,
    name: str | None,
    *,
    rule_columns: Callable[[Table], Collection[int]] = lambda table: (),
    optional: Collection[str] = (),
    limited: str = "cost",
) -> Agents:
    """One agent per row, with a number for each role. An agent with no name goes by its row.

    The owners' column and the `rule_columns` are not taken for a role unless that is asked for. An `optional` role is
    left out if no column has a usual heading for it. `limited` says what the column of a role like ``=money`` holds.
    """
    usual = [heading for role in requested for heading in USUAL.get(role, ())]
    expected = [*NAMES, *usual, "weight", *name_headings(name), source.reading.owner or ""]
    detected = list(requested) if all(heading is None for heading in requested.values()) else []
    table = with_joined_names(read_table(source, needed_headings(requested), expected, roles=detected), name)
    owners_at = owner_column(table)
    owning = [] if owners_at is None else [owners_at]
    reserved = {*owning, *rule_columns(table)}
    absent = [
        role
        for role in optional
        if reserved.issuperset(table.matching(USUAL[role]) + best_worded(table, role, (), only_strongest=True))
    ]
    columns = find_columns(table, {role: requested[role] for role in requested if role not in absent}, reserved)
    used = list(columns.values())
    names_at = name_column(table, name, used, reserved=reserved)
    table, listed = without_totals(without_footer(table, names_at, used or owning), names_at, used)
    names = [""] * len(table.rows) if names_at is None else table.texts(names_at)
    numbers = dict(zip(columns, listed, strict=True))
    table.use("name", *([names_at] if name is None else name_columns(table, name)))
    table.use("owner", owners_at)
    for role, column in columns.items():
        table.use(limited if role.startswith("=") else role, column)
    mapping = {"name": "the row number" if names_at is None else shown(table.header[names_at])}
    mapping |= {role.lstrip("="): shown(table.header[column]) for role, column in columns.items()}
    mapping |= {} if owners_at is None else {"owner": shown(table.header[owners_at])}
    origins = ", ".join(f"{role} from {heading}" for role, heading in mapping.items())
    table.source.note(f"{len(names):,} agents; {origins}")
    if faulty := [line for text, line in zip(names, table.lines, strict=True) if is_fault(text)]:
        table.source.warn("the name is an error or an uncalculated formula, so the agent goes by its row", faulty[0])
    elif "+" not in (name or "") and names_at not in owning:
        suggest_names(table, names_at, reserved, of_repeats=limited != "weight")  # A vote has a warning of its own.
    rows = zip(names, table.lines, strict=True)
    names = [text if text and not is_fault(text) else f"row {line}" for text, line in rows]
    return Agents(table, names, columns, numbers, owners_in(table, owners_at))
