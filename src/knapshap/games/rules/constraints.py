"""Budgets and rules as constraints on agents by position, and what follows from them alone."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from ...engine.arrays import Exact
from ...errors import AgentError
from ...inputs.numbers import shown
from ...support.text import prose_list
from .places import Places

_MOST_NAMED = 8
"""A message names this many agents, and counts the rest."""


@dataclass
class Limit:
    """The amounts of the selected agents may add up to at most the bound."""

    amounts: dict[int, Exact]
    """The amount of each agent that it applies to, by position. Only a cost can be negative."""
    bound: Exact
    title: str
    """The limit as a message names it, such as "the budget of 90"."""
    family: int = -1
    """The limits that one rule sets for its labels have the same number, from 0."""
    cost: str | None = None
    """The label of the costs that the amounts are, if they are costs."""
    is_of_slots: bool = False
    """Whether it is one of the caps that slots come to."""

    @cached_property
    def relief(self) -> Exact:
        """The most room that negative amounts can add."""
        return -sum(amount for amount in self.amounts.values() if amount < 0)

    def load(self, agents: Iterable[int]) -> Exact:
        """What these agents use, without the help of any negative amount."""
        return sum(max(self.amounts.get(agent, 0), 0) for agent in agents)


class Floor(NamedTuple):
    """One label's minimum: so many of the members are to be selected, or else as many as can be."""

    members: frozenset[int]
    least: int
    title: str

    def missing(self, chosen: set[int]) -> int:
        return max(self.least - len(self.members & chosen), 0)


@dataclass
class Constraints:
    names: Sequence[Hashable]
    limits: list[Limit] = field(default_factory=list)
    conflicts: dict[int, set[int]] = field(default_factory=dict)
    """For each agent that has any, the agents that it excludes. Every conflict stands under both."""
    needs: dict[int, set[int]] = field(default_factory=dict)
    """For each agent that has any, its direct prerequisites."""
    mandatory: set[int] = field(default_factory=set)
    floors: list[Floor] = field(default_factory=list)
    places: list[Places] = field(default_factory=list)
    """Those of each rule of slots. Their caps are among the limits."""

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
        """Raise `AgentError` unless all mandatory agents can be selected together.

        Negative costs do not count, since a coalition may lack the agents who have them.
        """
        if not (breach := self._breach(self.with_prerequisites(self.mandatory), with_relief=False)):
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
            most = limit.bound + limit.relief
            too_large = (agent for agent, amount in limit.amounts.items() if amount > most)
            helped = ", even with all negative costs" if limit.relief else ""
            causes |= dict.fromkeys(too_large, _no_place(limit) or f"it alone exceeds {limit.title}{helped}")
        for agent, closure in self.closures.items():
            if agent not in causes and (breach := self._breach(closure, with_relief=True)):
                causes[agent] = f"it requires {self._listed(sorted(closure - {agent}))}, and {breach[1]}"
        return dict(sorted(causes.items()))

    def useful(self, values: Sequence[Exact]) -> set[int]:
        """The agents that a best selection may need: for their value, for a rule, or for the room that they make."""
        wanted = {agent for agent, value in enumerate(values) if value > 0}
        wanted.update(self.mandatory, *(floor.members for floor in self.floors))
        for limit in self.limits:
            if limit.relief and limit.load(limit.amounts) > limit.bound:
                wanted.update(agent for agent, amount in limit.amounts.items() if amount < 0)
        return self.with_prerequisites(wanted - self.unselectable.keys())

    def places_of(self, chosen: Iterable[int]) -> dict[int, str]:
        """The place of each agent of a selection. Under several rules of slots it fills one of each."""
        agents = sorted(chosen)
        filled = [places.filled_by(agents) for places in self.places]
        return {agent: ", ".join(each[agent] for each in filled) for agent in agents}

    def _breach(self, agents: set[int], with_relief: bool) -> tuple[set[int], str] | None:
        """If these agents cannot be selected together, those among them that break one constraint, and how."""
        for agent in sorted(agents & self.conflicts.keys()):
            if rivals := self.conflicts[agent] & agents:
                return {agent, min(rivals)}, f"{self._listed([agent, min(rivals)])} conflict"
        for limit in self.limits:
            involved = {agent for agent in agents if limit.amounts.get(agent, 0) > 0}
            if (used := limit.load(involved)) > limit.bound + with_relief * limit.relief:
                helped = ", even with all negative costs" if with_relief else "; negative costs do not count for this"
                cause = f"that takes {amount_text(used)}, which exceeds {limit.title}{helped * bool(limit.relief)}"
                return involved, _no_place(limit, self._listed([min(involved)])) or cause
        return None

    def _listed(self, agents: Sequence[int]) -> str:
        texts = [shown(self.names[agent]) for agent in agents[:_MOST_NAMED]]
        return prose_list(texts + [f"{len(agents) - _MOST_NAMED:,} more"] * (len(agents) > _MOST_NAMED))


def _no_place(limit: Limit, who: str = "it") -> str | None:
    return f"{who} fits no place" if limit.is_of_slots and not limit.bound else None


def amount_text(amount: Exact) -> str:
    return f"{float(amount):,.15g}"
