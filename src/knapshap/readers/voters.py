"""Reads a voting game from a table of voters, such as a register of shareholders."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from ..games.voting.game import WeightedVotingGame
from ..inputs.headings import heading_key
from ..inputs.numbers import shown
from .agents import read_agents, split_limits
from .columns import NAMES, Agents
from .numerals import is_numeral, lone_number
from .owners import Loaded, owner_column
from .registers import warn_of_odd_voters, warn_of_pooling
from .source import Reading, Source
from .table import cell_text

_ROUNDING = 0.01
"""Percentages that are rounded to whole numbers commonly add up to 99 or 101."""
_SAMPLE_ROWS = 200
"""So many rows show whether a column holds numbers."""


def read_voters(
    source: Source, quotas: Sequence[str], min_members: int = 0, *, name: str | None = None, weight: str | None = None
) -> Loaded[WeightedVotingGame]:
    """`quotas` are the --quota options. With owners and no column of weights, each row is one vote."""
    requested, texts = split_limits(quotas, "--quota", "weight", weight)
    may_count_rows = source.reading.owner is not None and requested == {"weight": None}
    agents = read_agents(source, requested, name, optional=["weight"] if may_count_rows else [], limited="weight")
    if not agents.columns:
        agents = _with_one_vote_each(agents)
    weights, quota = agents.limited({role: read_quota(source.reading, text) for role, text in texts.items()}, "weight")
    with agents.table.locating_errors():
        game = WeightedVotingGame(weights=weights, quota=quota, names=agents.names, min_members=min_members)
    warn_of_pooling(agents, is_named=bool(name))
    warn_of_odd_voters(agents)
    for role in agents.columns:
        if role not in texts or re.search("[%/]", texts[role]):
            _warn_of_missing_percentages(agents, role)
    needs = [
        f"{float(need):,.12g} of the total {label} of {column.floats.sum():,.12g}"
        for (label, column), need in zip(game._weights.items(), game._quotas, strict=True)
    ]
    source.note("winning takes " + " and ".join([*needs, *[f"{min_members} members"] * bool(min_members)]))
    return Loaded(game, agents.owners)


def _with_one_vote_each(agents: Agents) -> Agents:
    """A column of numbers that is not known to hold ids may hold the weights under an unusual heading."""
    table = agents.table
    table.source.note("there is no column of weights, so each row is one vote")
    for column, heading in enumerate(table.header):
        filled = list(filter(None, table.texts(column)[:_SAMPLE_ROWS]))
        is_count = filled == list(map(str, range(1, len(filled) + 1))) and len(filled) > len(set(agents.owners or ()))
        is_known = is_count or column in (owner_column(table), *table.filters) or heading_key(heading) in NAMES
        if not is_known and 2 * sum(map(is_numeral, filled)) > len(filled):
            table.source.warn(
                f"each row counts as one vote; if {shown(heading)} has the weights, name it with --weight"
            )
            break
    return agents._replace(numbers={"weight": [1] * len(agents.names)})


def read_quota(reading: Reading, text: str, option: str = "--quota") -> Any:
    """An amount, or a part of the total as the text that a voting game takes."""
    if "/" in text:
        return text
    if "%" in text:
        return f"{Decimal(str(lone_number(text, option, reading.decimal))):f}%"
    return reading.number(text, option)


def _warn_of_missing_percentages(agents: Agents, role: str) -> None:
    """A quota that is a part of the listed weights misleads if these are percentages of a whole with other holders."""
    table, column, weights = agents.table, agents.columns[role], agents.numbers[role]
    total = sum(map(float, weights))
    if any("%" in cell_text(row[column]) for row in table.rows):
        whole = 100
    elif re.search(r"(?i)%|per ?cent|(?<![a-z])pct(?![a-z])", table.header[column]):
        whole = 1 if total <= 1 + _ROUNDING else 100
    elif total < 1:  # A workbook stores 30% as 0.3.
        whole = 1
    else:
        return
    if total and round(abs(total / whole - 1), 9) > _ROUNDING:
        table.source.warn(
            f"the percentages in {shown(table.header[column])} add up to {100 * total / whole:.6g}%, not 100%, and the "
            f"quota is a part of that sum; for a part of the whole, give an amount, such as --quota {0.501 * whole:g}"
        )
