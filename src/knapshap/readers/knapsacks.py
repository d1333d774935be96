"""Reads the numbers of a knapsack game from whichever format the file is in."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from ..errors import InputError
from ..games.numbers import non_negative
from .columns import expected_headings, read_agents
from .numerals import option_number
from .pabulib import is_pabulib, read_election
from .source import Source
from .tables import read_table

_Game = TypeVar("_Game")


def read_knapsack(
    source: Source,
    make: Callable[..., _Game],
    budgets: Sequence[str] = (),
    *,
    name: str | None = None,
    cost: str | None = None,
    value: str | None = None,
) -> _Game:
    """`make` is the game's class. `budgets` are the --budget options, which override a budget in the file."""
    if len(budgets) > 1:
        raise InputError("--budget is given more than once")
    budget = (
        non_negative(option_number(budgets[0], "--budget", source.reading.decimal), "--budget") if budgets else None
    )
    declared = None
    if is_pabulib(source):
        agents, declared = read_election(source, name, cost, value)
    else:
        requested = {"cost": cost, "value": value}
        agents = read_agents(read_table(source, expected_headings(requested, name)), requested, name)
    if budget is None and declared is None:
        raise source.error("the file brings no budget; give one with --budget")
    with agents.table.blame():
        numbers = agents.numbers
        return make(
            costs=numbers["cost"],
            values=numbers["value"],
            budget=declared if budget is None else budget,
            names=agents.names,
        )
