"""Reads the numbers of a knapsack game from whichever format the file is in."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from ..errors import InputError
from ..games.numbers import non_negative
from .columns import read_agents, split_limits
from .numerals import option_number
from .pabulib import is_pabulib, read_election
from .source import Source

_Game = TypeVar("_Game")


def read_knapsack(
    source: Source,
    make: Callable[..., _Game],
    budgets: Sequence[str] = (),
    *,
    name: str | None = None,
    cost: str | None = None,
    value: str | None = None,
    several: bool = True,
) -> _Game:
    """`make` is the game's class. `budgets` are the --budget options, which override a budget in the file."""
    requested, texts = split_limits(budgets, "--budget", "cost", cost)
    decimal = source.reading.decimal
    limits: dict[str, Any] = {
        role: non_negative(option_number(text, "--budget", decimal), "--budget") for role, text in texts.items()
    }
    if is_pabulib(source):
        if "cost" not in requested:
            raise source.error("an election has one budget; give it as --budget NUMBER")
        agents, declared = read_election(source, name, cost, value)
        limits = limits or ({} if declared is None else {"cost": declared})
    else:
        agents = read_agents(source, {**requested, "value": value}, name)
    if not limits:
        raise source.error("the file brings no budget; give one with --budget")
    costs, budget = agents.limited(limits, "cost")
    if isinstance(budget, dict) and not several:
        raise InputError("the greedy game has one budget; give it as --budget NUMBER")
    with agents.table.blame():
        return make(costs=costs, values=agents.numbers["value"], budget=budget, names=agents.names)
