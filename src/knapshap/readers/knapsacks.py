"""Reads a knapsack, greedy or top-k game from whichever format the file is in."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from ..errors import InputError
from ..games.game import Game
from ..games.ruled.knapsack import TopKWithCosts
from ..games.ruled.top_k import TopKGame
from ..games.rules.statements import Cap, Rule
from ..inputs.numbers import Numbers, non_negative
from .agents import read_agents, split_limits
from .budget_lists import spare_limit
from .columns import Agents
from .formats import Format
from .instances import is_instance, read_instance
from .owners import Loaded
from .pabulib import Election, read_election
from .rules.flags import RuleFlags
from .source import Source
from .workbooks.sheets import is_workbook

_Game = TypeVar("_Game")
_NO_FLAGS = RuleFlags()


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
    flags: RuleFlags = _NO_FLAGS,
    greedy: bool = False,
) -> Loaded[_Game]:
    """The game that the class `make` makes of the file. The `greedy` game takes one budget and no rules.

    `budgets` are the --budget options, which override a budget in the file.
    """
    requested, texts = split_limits(budgets, "--budget", "cost", cost)

    def given_limits() -> dict[str, Any]:
        return {role: non_negative(source.reading.number(text, "--budget"), "--budget") for role, text in texts.items()}

    text = not is_workbook(source)
    if text and is_instance(source):
        if name or cost or value or flags.need_columns():
            raise source.error("a benchmark instance has no named columns to choose from")
        numbers = read_instance(source, problem) | _as_argument(flags.size_rules())
        return Loaded(_from_instance(source, make, numbers, given_limits(), greedy))
    if problem is not None:
        raise source.error("--problem is for benchmark instances, and this is not one")
    if text and source.format is Format.PABULIB:
        if "cost" not in requested:
            raise source.error("an election has one budget; give it as --budget NUMBER")
        election = read_election(source, name, cost, value, ignore_rules, greedy)
        agents, rules = election.agents, _election_rules(election, flags)
        limits = given_limits() or ({} if election.budget is None else {"cost": election.budget})
        if texts and election.sub_budgets:
            source.note("--budget replaces only the whole budget; --ignore-rules leaves out the file's sub-budgets")
    else:
        agents = read_agents(source, {**requested, "value": value}, name, rule_columns=flags.columns)
        limits, rules = given_limits(), []
    if not limits and (spare := spare_limit(source.reading, "budget")) is not None:
        limits = {"cost": non_negative(spare, "--budgets")}
    if not limits:
        raise source.error("the file brings no budget; give one with --budget")
    costs, budget = agents.limited(limits, "cost")
    if isinstance(budget, dict) and greedy:
        raise InputError("the greedy game has one budget; give it as --budget NUMBER")
    return _loaded(make, agents, [*rules, *flags.rules(agents)], costs=costs, budget=budget)


def read_top_k(
    source: Source, k: int, flags: RuleFlags, *, name: str | None, cost: str | None, value: str | None
) -> Loaded[Game]:
    """A top-k game has no costs, so with sub-budgets it is a knapsack game in which everything fits the budget."""
    if cost is not None and not flags.sub_budget:
        mend = "for a whole budget, use knapsack with --budget and --k"
        raise InputError(f"top-k uses --cost only for --sub-budget; {mend}")
    requested = {"cost": cost, "value": value} if flags.sub_budget else {"value": value}
    agents = read_agents(source, requested, name, rule_columns=flags.columns)
    if not flags.sub_budget:
        return _loaded(TopKGame, agents, flags.rules(agents), k=k)
    costs = agents.numbers["cost"]
    with agents.table.locating_errors():
        budget = sum(Numbers(costs, "cost", agents.names, signed=False).exact)
    source.note("sub-budgets make this a knapsack game, whose budget is the cost of all rows together")
    return _loaded(TopKWithCosts, agents, flags._replace(k=k).rules(agents), costs=costs, budget=budget)


def _loaded(make: Callable[..., _Game], agents: Agents, rules: list[Rule], **arguments: Any) -> Loaded[_Game]:
    with agents.table.locating_errors():
        game = make(values=agents.numbers["value"], names=agents.names, **arguments, **_as_argument(rules))
    return Loaded(game, agents.owners)


def _as_argument(rules: list[Rule]) -> dict[str, Any]:
    """No argument at all if there are no rules, since the greedy game has none."""
    return {"rules": rules} if rules else {}


def _election_rules(election: Election, flags: RuleFlags) -> list[Rule]:
    """The file's own rules. Its value of 0 keeps an ineligible project out, unless a rule can call for that project."""
    if all(election.eligible) or not (flags.requires or flags.mandatory or flags.minimum):
        return election.sub_budgets
    labels = [None if eligible else "ineligible" for eligible in election.eligible]
    return [*election.sub_budgets, Cap({"ineligible": 0}, by=labels, column="status")]


def _from_instance(
    source: Source, make: Callable[..., _Game], game: dict[str, Any], limits: dict[str, Any], greedy: bool
) -> _Game:
    if isinstance(game["budget"], dict):
        if limits or greedy:
            cause = "this problem has several budgets of its own"
            raise source.error(f"{cause}, so it takes no --budget and no greedy game")
    elif limits.keys() - {"cost"}:
        raise source.error("this instance has one budget; give it as --budget NUMBER")
    try:
        return make(**game | {"budget": limits.get("cost", game["budget"])})
    except InputError as error:
        raise source.error(str(error)) from None
