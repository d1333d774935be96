"""Budgets and rules as constraints on agents by position, and what follows from them alone."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from ...engine.arrays import Exact
from ...errors import AgentError
from ...inputs.numbers import shown
from ...support.text import prose_list

_MOST_NAMED = 8
"""A message names this many agents, and counts the rest."""


@dataclass
class Limit:
    """The amounts of the selected agents may add up to at most the bound."""

    amounts: dict[int, Exact]
    """The amount of each agent that it applies to, by position."""
    bound: Exact
    title: str
    """The limit as a message names it, such as "the budget of 90"."""
    family: int = -1
    """The limits that one rule sets for its labels have the same number, from 0."""
    cost: str | None = None
    """The label of the costs that the amounts are, if they are costs."""


@dataclass
class Constraints:
    names: Sequence[Hashable]
    limits: list[Limit] = field(default_factory=list)
    conflicts: dict[int, set[int]] = field(default_factory=dict)
    """For each agent that has any, the agents that it excludes. Every conflict stands under both."""
    needs: dict[int, set[int]] = field(default_factory=dict)
    """For each agent that has any, its direct prerequisites."""
    mandatory: set[int] = field(default_factory=set)

    @cached_property
    def closures(self) -> dict[int, set[int]]:
        """For each agent with prerequisites, all that are selected if it is, itself included."""
        return {agent: self.with_prerequisites([agent]) for agent in self.needs}

    def with_prerequisites(self, agents: Iterable[int]) -> set[int]:
        """These agents and all that they require, directly or not."""
        found = set(agents)
        unseen = list(found)
        while unseen:
            new = self.needs.get(unseen.pop(), set()) - found
            found |= new
            unseen += new
        return found

    def cycles(self) -> list[list[int]]:
        """The groups of agents that require each other, and so are selected all or none."""
        groups = set()
        for agent, closure in self.closures.items():
            groups.add(tuple(sorted(other for other in closure if agent in self.closures.get(other, ()))))
        return [list(group) for group in sorted(groups) if len(group) > 1]

    def check_mandatory(self) -> None:
        """Raise `AgentError` unless all mandatory agents can be selected together."""
        if not (breach := self._breach(self.with_prerequisites(self.mandatory))):
            return
        involved, cause = breach
        culprits = [agent for agent in sorted(self.mandatory) if involved & self.closures.get(agent, {agent})]
        required = sorted(involved - self.mandatory)
        what = "is mandatory but cannot be" if len(culprits) == 1 else "are mandatory but cannot all be"
        with_required = f" (with {self._listed(required)} as required)" if required else ""
        message = f"{self._listed(culprits)} {what} selected{with_required}: {cause}"
        raise AgentError(message, culprits[-1], self.names[culprits[-1]])

    @cached_property
    def unselectable(self) -> dict[int, str]:
        """The agents that no selection can have, each with the cause."""
        causes: dict[int, str] = {}
        for limit in reversed(self.limits):
            too_large = (agent for agent, amount in limit.amounts.items() if amount > limit.bound)
            causes |= dict.fromkeys(too_large, f"it alone exceeds {limit.title}")
        for agent, closure in self.closures.items():
            if agent not in causes and (breach := self._breach(closure)):
                causes[agent] = f"it requires {self._listed(sorted(closure - {agent}))}, and {breach[1]}"
        return dict(sorted(causes.items()))

    def _breach(self, agents: set[int]) -> tuple[set[int], str] | None:
        """If these agents cannot be selected together, those among them that break one constraint, and how."""
        for agent in sorted(agents & self.conflicts.keys()):
            if rivals := self.conflicts[agent] & agents:
                return {agent, min(rivals)}, f"{self._listed([agent, min(rivals)])} conflict"
        for limit in self.limits:
            involved = {agent for agent in agents if limit.amounts.get(agent)}
            if (used := sum(limit.amounts[agent] for agent in involved)) > limit.bound:
                return involved, f"that takes {amount_text(used)}, which exceeds {limit.title}"
        return None

    def _listed(self, agents: Sequence[int]) -> str:
        texts = [shown(self.names[agent]) for agent in agents[:_MOST_NAMED]]
        return prose_list(texts + [f"{len(agents) - _MOST_NAMED:,} more"] * (len(agents) > _MOST_NAMED))


def amount_text(amount: Exact) -> str:
    return f"{float(amount):,.15g}"
