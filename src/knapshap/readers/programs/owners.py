"""The owners' table, from a file or from Python data."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from ...errors import InputError
from ...games.programs.matching import Holding
from ...inputs.numbers import as_list, exact_number, is_missing, shown
from ..source import Source
from ..spreadsheets import read_table
from ..table import Table
from .libraries import part_names

_AGENT = ("agent", "agents", "owner", "owners", "player", "member")
_PART = ("part", "parts")
_AMOUNT = ("amount", "amounts")


def read_holdings(source: Source) -> tuple[list[Holding], Table]:
    """A holding for each row of the table."""
    table = read_table(source, [_AGENT, _PART], [*_AGENT, *_PART, *_AMOUNT])
    agent_at = table.one_of(table.matching(_AGENT[:1]) or table.matching(_AGENT), "column 'agent'", None)
    part_at = table.one_of(table.matching(_PART), "column 'part'", None)
    agents, parts = table.names(agent_at, "an agent"), table.names(part_at, "a variable or a constraint")
    table.use("agent", agent_at)
    table.use("part", part_at)
    if not agents:
        raise source.error("the table has no rows")
    amounts: dict[int, float] = {}
    if columns := table.matching(_AMOUNT):
        amount_at = table.one_of(columns, "column 'amount'", None)
        filled = [row for row, text in enumerate(table.texts(amount_at)) if text]
        [numbers] = table.without(set(range(len(agents))) - set(filled)).numbers(amount_at)
        table.use("amount", amount_at)
        amounts = dict(zip(filled, map(float, numbers), strict=True))
    elif others := [at for at in range(len(table.header)) if at not in (agent_at, part_at) and any(table.texts(at))]:
        source.warn(f"no column is headed 'amount', so {shown(table.header[others[0]])} is not read as amounts")
    return [Holding(*pair, amounts.get(row)) for row, pair in enumerate(zip(agents, parts, strict=True))], table


def listed_holdings(owners: Any) -> list[Holding]:
    """The holdings in a data frame, in rows, or in a mapping from each agent to its parts."""
    if hasattr(owners, "columns"):
        rows = zip(*(owners[key] for key in owners.columns), strict=True)
        owners = [dict(zip(owners.columns, row, strict=True)) for row in rows]
    if isinstance(owners, Mapping):
        return [holding for agent, parts in owners.items() for holding in _holdings_of(agent, parts)]
    return [holding for row in as_list(owners, "the owners") for holding in _row(row)]


def _holdings_of(agent: Hashable, parts: Any) -> list[Holding]:
    if isinstance(parts, Mapping) and not hasattr(parts, "name"):
        parts = list(parts.items())
    elif isinstance(parts, str) or hasattr(parts, "name") or not np.iterable(parts):
        parts = [parts]
    rows = [(agent, *part) if isinstance(part, tuple | list) else (agent, part) for part in parts]
    return [holding for row in rows for holding in _row(row)] or [Holding(agent, None)]


def _row(row: Any) -> list[Holding]:
    if isinstance(row, Mapping) and {"agent", "part"} <= row.keys() <= set(Holding._fields):
        row = row["agent"], row["part"], row.get("amount")
    if not isinstance(row, tuple | list) or len(row) not in (2, 3) or not isinstance(row[0], Hashable):
        raise InputError(f"a row of the owners has an agent, a part and perhaps an amount, unlike {shown(row)}")
    agent, part, amount = (*row, None)[:3]
    if is_missing(agent):
        raise InputError(f"the part {shown(part)} has no agent")
    if not (names := [part] if isinstance(part, str) else part_names(part)):
        raise InputError(f"agent {shown(agent)}: a part is the name of a variable or a constraint, not {shown(part)}")
    what = f"agent {shown(agent)}: the amount of {shown(names[0])}"
    number = None if is_missing(amount) else float(exact_number(amount, what))
    return [Holding(agent, name, number) for name in names]
