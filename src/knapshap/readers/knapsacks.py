"""Reads the numbers of a knapsack game from whichever format the file is in."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from ..errors import InputError
from ..inputs.numbers import non_negative
from .agents import read_agents, split_limits
from .formats import Format
from .instances import is_instance, read_instance
from .owners import Loaded
from .pabulib import read_election
from .source import Source
from .workbooks.sheets import is_workbook

_Game = TypeVar("_Game")


def read_knapsack(
    source: Source,
    make: Callable[..., _Game],
    budgets: Sequence[str] = (),
    *,
    name: str | None = None,
    cost: str | None = None,
    value: str | None = None,
    problem: int | None = None,
    ignore_rules: bool = False,
    several: bool = True,
) -> Loaded[_Game]:
    """The game that the class `make` makes of the file. Unless `several`, it takes only one budget.

    `budgets` are the --budget options, which override a budget in the file.
    """
    requested, texts = split_limits(budgets, "--budget", "cost", cost)

    def given_limits() -> dict[str, Any]:
        return {role: non_negative(source.reading.number(text, "--budget"), "--budget") for role, text in texts.items()}

    text = not is_workbook(source)
    if text and is_instance(source):
        if name or cost or value:
            raise source.error("a benchmark instance has no named columns to choose from")
        return Loaded(_from_instance(source, make, read_instance(source, problem), given_limits(), several))
    if problem is not None:
        raise source.error("--problem is for benchmark instances, and this is not one")
    if text and source.format is Format.PABULIB:
        if "cost" not in requested:
            raise source.error("an election has one budget; give it as --budget NUMBER")
        agents, declared = read_election(source, name, cost, value, ignore_rules)
        limits = given_limits() or ({} if declared is None else {"cost": declared})
    else:
        agents = read_agents(source, {**requested, "value": value}, name)
        limits = given_limits()
    if not limits:
        raise source.error("the file brings no budget; give one with --budget")
    costs, budget = agents.limited(limits, "cost")
    if isinstance(budget, dict) and not several:
        raise InputError("the greedy game has one budget; give it as --budget NUMBER")
    with agents.table.locating_errors():
        return Loaded(
            make(costs=costs, values=agents.numbers["value"], budget=budget, names=agents.names), agents.owners
        )


def _from_instance(
    source: Source, make: Callable[..., _Game], game: dict[str, Any], limits: dict[str, Any], several: bool
) -> _Game:
    if isinstance(game["budget"], dict):
        if limits or not several:
            raise source.error(
                "this problem has several budgets of its own, so it takes no --budget and no greedy game"
            )
    elif limits.keys() - {"cost"}:
        raise source.error("this instance has one budget; give it as --budget NUMBER")
    try:
        return make(**game | {"budget": limits.get("cost", game["budget"])})
    except InputError as error:
        raise source.error(str(error)) from None
