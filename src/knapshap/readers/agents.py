"""Reads a table with one agent a row."""

from collections.abc import Sequence

from ..errors import InputError
from ..inputs.numbers import shown
from .columns import NAMES, USUAL, Agents, Roles, find_columns, name_column, needed_headings
from .naming import name_headings, suggest_names, with_joined_names
from .source import Source
from .spreadsheets import read_table
from .table import is_fault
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


def read_agents(source: Source, requested: Roles, name: str | None) -> Agents:
    """One agent per row, with a number for each role. An agent with no name goes by its row."""
    usual = [heading for role in requested for heading in USUAL.get(role, ())]
    table = read_table(source, needed_headings(requested), [*NAMES, *usual, "weight", *name_headings(name)])
    table = with_joined_names(table, name)
    columns = find_columns(table, requested)
    names_at = name_column(table, name, list(columns.values()))
    used = list(columns.values())
    table, listed = without_totals(without_footer(table, names_at, used), names_at, used)
    names = [""] * len(table.rows) if names_at is None else table.texts(names_at)
    if (owner := source.reading.owner) is not None:
        source.reading.owners.append(table.names(table.named(owner, "--owner"), "an owner", may_be_empty=True))
    numbers = dict(zip(columns, listed, strict=True))
    mapping = {"name": "the row number" if names_at is None else shown(table.header[names_at])}
    mapping |= {role.lstrip("="): shown(table.header[column]) for role, column in columns.items()}
    table.source.note(
        f"{len(names):,} agents; " + ", ".join(f"{role} from {heading}" for role, heading in mapping.items())
    )
    if faulty := [line for text, line in zip(names, table.lines, strict=True) if is_fault(text)]:
        table.source.warn("the name is an error or an uncalculated formula, so the agent goes by its row", faulty[0])
    elif "+" not in (name or ""):
        suggest_names(table, names_at)
    names = [
        text if text and not is_fault(text) else f"row {line}" for text, line in zip(names, table.lines, strict=True)
    ]
    return Agents(table, names, columns, numbers)
