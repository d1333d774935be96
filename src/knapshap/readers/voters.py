"""Reads a voting game from a table of voters."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from ..games.voting.game import WeightedVotingGame
from .agents import read_agents, split_limits
from .numerals import lone_number
from .source import Source


def read_voters(
    source: Source, quotas: Sequence[str], min_members: int = 0, *, name: str | None = None, weight: str | None = None
) -> WeightedVotingGame:
    """`quotas` are the --quota options."""
    requested, texts = split_limits(quotas, "--quota", "weight", weight)
    agents = read_agents(source, requested, name)
    weights, quota = agents.limited({role: _quota(text, source) for role, text in texts.items()}, "weight")
    with agents.table.locating_errors():
        game = WeightedVotingGame(weights=weights, quota=quota, names=agents.names, min_members=min_members)
    needs = zip(game._weights.items(), game._quotas, strict=True)
    shown = [
        f"{float(need):,.12g} of the total {label} of {column.floats.sum():,.12g}" for (label, column), need in needs
    ]
    source.note("winning takes " + " and ".join([*shown, *[f"{min_members} members"] * bool(min_members)]))
    return game


def _quota(text: str, source: Source) -> Any:
    if "/" in text:
        return text
    if "%" in text:
        return f"{Decimal(str(lone_number(text, '--quota', source.reading.decimal))):f}%"
    return source.reading.number(text, "--quota")
