"""Reads who owns each agent: from a column beside the agents, or from a table of its own."""

from collections.abc import Hashable, Sequence
from typing import Generic, NamedTuple, TypeVar

from ..inputs.names import unknown_name
from ..inputs.numbers import shown
from .columns import HOLDERS, NAMES, name_column
from .labels import composed, warn_of_slips
from .source import Reading, Source
from .spreadsheets import read_table
from .table import Table

_Game = TypeVar("_Game", covariant=True)
_OWNERS = {*HOLDERS, "owners", "owned by", "union"}


class Loaded(NamedTuple, Generic[_Game]):
    """The game among a file's rows, and each row's owner if --owner names a column. An empty owner is none."""

    game: _Game
    owners: list[str] | None = None


def owner_column(table: Table) -> int | None:
    """The column that --owner names, if it is given."""
    heading = table.source.reading.owner
    return None if heading is None else table.named(heading, "--owner")


def owners_in(table: Table, column: int | None) -> list[str] | None:
    """Each row's owner, if there is a column of them."""
    if column is None:
        return None
    owners = list(map(composed, table.names(column, "an owner", may_be_empty=True)))
    if not any(owners):
        raise table.source.error("no row has an owner", table.header_line, table.header[column])
    warn_of_slips(table, column, ([owner] for owner in owners), "a row can have only one owner")
    return owners


def read_owner_table(path: str, heading: str | None, reading: Reading, names: Sequence[Hashable]) -> list[str]:
    """The owners in the order of `names`, from a table that lists every agent. `heading` chooses their column.

    The options in `reading` are about the game's file, so this one's form is detected.
    """
    source = Source.open(path, reading.for_another_file())
    table = read_table(source, [{heading} if heading else _OWNERS], NAMES)
    names_at, owners_at = _columns(table, heading)
    known, owner_of = dict.fromkeys(map(str, names)), dict[str, str]()
    rows = zip(table.lines, table.names(names_at, "a name"), owners_in(table, owners_at) or (), strict=True)
    for line, name, owner in rows:
        if name not in known and name in reading.filtered_out:
            continue
        if name not in known:
            raise table.source.error(unknown_name(name, known), line, table.header[names_at])
        if owner_of.setdefault(name, owner) != owner:
            raise table.source.error(f"{shown(name)} is listed again with another owner, but can have only one", line)
    if missing := [name for name in known if name not in owner_of]:
        more = f" and {len(missing) - 1:,} more" if len(missing) > 1 else ""
        raise table.source.error(
            f"there is no row for {shown(missing[0])}{more}; list every agent, with an empty cell if it has no owner"
        )
    table.source.note(table.origins({"name": names_at, "owner": owners_at}))
    return [owner_of[str(name)] for name in names]


def _columns(table: Table, heading: str | None) -> tuple[int, int]:
    """The columns of names and of owners. Of two columns with no telling headings, the names come first."""
    filled = [column for column, text in enumerate(table.header) if text]
    if heading is not None:
        owners_at = table.named(heading, "--owner")
    else:
        found = table.matching({"owner"}) or table.matching(_OWNERS) or (filled[1:] if len(filled) == 2 else [])
        owners_at = table.one_of(found, "owner column", "--owner")
    others = [column for column in filled if column != owners_at]
    names_at = others[0] if len(others) == 1 else name_column(table, None, [owners_at])
    return table.one_of([], "name column", None) if names_at is None else names_at, owners_at
