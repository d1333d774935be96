"""Checks users' rules against a game's agents, turns them into constraints, and restates them in words."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from difflib import get_close_matches
from typing import Any

from ...errors import AgentError, InputError
from ...inputs.alignment import check_aligned
from ...inputs.names import unknown_name
from ...inputs.numbers import Numbers, as_list, shown
from ...support.text import prose_list
from .constraints import Constraints, Floor, Limit, amount_text
from .places import Places
from .statements import ANY, ByLabel, Conflict, Mandatory, Minimum, NamingRule, Requires, Rule, Slots, SubBudget


def checked_rules(rules: Any, names: Sequence[Hashable], *columns: Any) -> list[Rule]:
    """The rules as a list. `columns` are the game's other columns as given, whose order the labels must have."""
    if rules is None:
        return []
    listed = [rules] if isinstance(rules, Rule) else as_list(rules, "the rules")
    for rule in listed:
        if not isinstance(rule, ByLabel | NamingRule):
            kinds = "Cap, Minimum, Slots, SubBudget, Requires, Conflict or Mandatory"
            raise InputError(f"a rule is a {kinds}, not {shown(rule)}")
        if isinstance(rule, ByLabel) and rule._by is not None:
            check_aligned(None if isinstance(names, range) else names, (*columns, rule._by))
    return listed


def resolve(
    rules: Sequence[Rule], names: Sequence[Hashable], limits: list[Limit], costs: Mapping[str, Numbers]
) -> tuple[Constraints, list[str]]:
    """The constraints of the game's own limits and its rules together, and sentences that restate the rules."""
    constraints, sentences = Constraints(names, limits), []
    positions = {name: position for position, name in enumerate(names)}
    for family, rule in enumerate(rules):
        if isinstance(rule, Slots):
            constraints.places.append(places := _places_of(rule, _members_by_label(rule, positions), len(names)))
            constraints.limits += _caps_of(places, family)
            slots = [f"{count:,} for {title}" for title, count in zip(places.titles, places.counts, strict=True)]
            sentences.append(f"places by {places.column}: {prose_list(slots)}")
        elif isinstance(rule, Minimum):
            constraints.floors += _floors_of(rule, _members_by_label(rule, positions))
            sentences += _restated(rule)
        elif isinstance(rule, ByLabel):
            constraints.limits += _limits_of(rule, _members_by_label(rule, positions), costs, family)
            sentences += _restated(rule)
        elif isinstance(rule, Mandatory):
            constraints.mandatory.update(_position(name, positions, "Mandatory") for name in rule._names)
        elif isinstance(rule, Requires | Conflict):
            _add_pairs(rule, constraints, positions)
    constraints.check_mandatory()
    return constraints, sentences + _restated_by_name(constraints)


def _position(name: Hashable, positions: Mapping[Hashable, int], rule: str, of: int | None = None) -> int:
    """`rule` starts the message if no single agent has the name. `of` is the agent whose rule it is, if any."""
    if name in positions:
        return positions[name]
    if f"{name} #2" in positions:
        cause = f"several agents are named {shown(name)}; write {shown(f'{name} #1')} or {shown(f'{name} #2')}"
    else:
        cause = unknown_name(name, positions)
    if of is None:
        raise InputError(f"{rule}: {cause}")
    raise AgentError(f"it {rule} {shown(name)}, but {cause}", of, list(positions)[of])


def _add_pairs(rule: Requires | Conflict, constraints: Constraints, positions: Mapping[Hashable, int]) -> None:
    """An agent that names itself adds nothing, since people often write a whole group in each of its cells."""
    agent = _position(rule._names[0], positions, type(rule).__name__)
    verb = "requires" if isinstance(rule, Requires) else "conflicts with"
    for other in {_position(name, positions, verb, agent) for name in rule._names[1:]} - {agent}:
        if isinstance(rule, Requires):
            constraints.needs.setdefault(agent, set()).add(other)
        else:
            constraints.conflicts.setdefault(agent, set()).add(other)
            constraints.conflicts.setdefault(other, set()).add(agent)


def _members_by_label(rule: ByLabel, positions: Mapping[Hashable, int]) -> dict[Hashable, list[int]]:
    """Without labels, all agents stand under None."""
    cells: Iterable[tuple[int, list[Hashable]]]
    if rule._labels is None:
        return {None: list(range(len(positions)))}
    if isinstance(rule._labels, dict):
        cells = [(_position(name, positions, "the labels"), labels) for name, labels in rule._labels.items()]
    elif len(rule._labels) != len(positions):
        raise InputError(f"there are {len(rule._labels)} labels for {len(positions)} agents")
    else:
        cells = enumerate(rule._labels)
    members: dict[Hashable, list[int]] = {}
    for agent, labels in cells:
        for label in labels:
            members.setdefault(label, []).append(agent)
    named: list[Hashable] = list(rule._limits)
    if isinstance(rule, Slots):
        named = [label for labels, _ in rule._slots for label in labels if label != ANY]
    for label in named:
        if label is not None and label not in members:
            known = {str(each).casefold(): each for each in members}
            close = get_close_matches(str(label).casefold(), known, n=1)
            hint = f"; did you mean {shown(known[close[0]])}?" if close else ""
            kind = "slot" if isinstance(rule, Slots) else "minimum" if isinstance(rule, Minimum) else "limit"
            raise InputError(f"there is a {kind}{_scope(rule, label)}, which no agent has{hint}")
    return members


def _scope(rule: ByLabel, label: Hashable) -> str:
    return "" if label is None else f" for the {rule._column or 'label'} {shown(label)}"


def _places_of(rule: Slots, members: Mapping[Hashable, list[int]], agents: int) -> Places:
    fits = [0] * agents
    for slot, (labels, count) in enumerate(rule._slots):
        for agent in range(agents) if ANY in labels else (agent for label in labels for agent in members[label]):
            fits[agent] |= bool(count) << slot
    titles = ["any" if ANY in labels else "/".join(map(str, labels)) for labels, _ in rule._slots]
    return Places(rule._column or "label", titles, [count for _, count in rule._slots], fits)


def _caps_of(places: Places, family: int) -> list[Limit]:
    caps = [([agent for agent, fit in enumerate(places.fits) if not fit], 0), *places.caps()]
    titles = [f"the {cap:,} place{'s' * (cap != 1)} that they fit by {places.column}" for _, cap in caps]
    return [
        Limit(dict.fromkeys(members, 1), cap, title, family, is_of_slots=True)
        for (members, cap), title in zip(caps, titles, strict=True)
    ]


def _floors_of(rule: Minimum, labels: Mapping[Hashable, list[int]]) -> list[Floor]:
    if not labels and rule._limits.get(None):
        raise InputError(f"there is a minimum for each {rule._column or 'label'}, but no agent has one")
    return [
        Floor(frozenset(members), int(least), f"the minimum of {least:,}{_scope(rule, label)}")
        for label, members in labels.items()
        if (least := rule._limits.get(label, rule._limits.get(None)))
    ]


def _cost_label(rule: SubBudget, costs: Mapping[str, Numbers]) -> str:
    if not costs:
        raise InputError("a sub-budget limits costs, which a top-k game has not; use a KnapsackGame with a Cap of k")
    if rule._cost is None and len(costs) == 1:
        return next(iter(costs))
    if rule._cost is None or rule._cost not in costs:
        given = "" if rule._cost is None else f", not {shown(rule._cost)}"
        choice = prose_list([*map(shown, costs)], "or")
        raise InputError(f"a sub-budget must say which costs it limits: {choice}{given}")
    return rule._cost


def _limits_of(
    rule: ByLabel, labels: Mapping[Hashable, list[int]], costs: Mapping[str, Numbers], family: int
) -> list[Limit]:
    limits, cost = [], _cost_label(rule, costs) if isinstance(rule, SubBudget) else None
    for label, members in labels.items():
        if (bound := rule._limits.get(label, rule._limits.get(None))) is not None:
            title = f"the {'cap' if cost is None else 'sub-budget'} of {amount_text(bound)}{_scope(rule, label)}"
            amounts = {agent: 1 if cost is None else costs[cost].exact[agent] for agent in sorted(members)}
            limits.append(Limit(amounts, bound, title, family, cost))
    return limits


def _restated(rule: ByLabel) -> list[str]:
    own = [f"{amount_text(bound)} for {label}" for label, bound in rule._limits.items() if label is not None]
    side = "at least" if isinstance(rule, Minimum) else "at most"
    if rule._labels is None:
        return [f"{side} {amount_text(bound)} selected" for bound in rule._limits.values()]
    if None in rule._limits:
        own.append(f"{amount_text(rule._limits[None])} for each{' other' * bool(own)}")
    what = f"{rule._cost or 'cost'}" if isinstance(rule, SubBudget) else "selected"
    return [f"{what} by {rule._column or 'label'}: {side} {prose_list(own)}"] if own else []


def _restated_by_name(constraints: Constraints) -> list[str]:
    def listed(agents: Iterable[int], last: str = "and") -> str:
        return prose_list([str(constraints.names[agent]) for agent in sorted(agents)], last)

    later = {agent: [each for each in rivals if each > agent] for agent, rivals in constraints.conflicts.items()}
    return [
        *([f"mandatory: {listed(constraints.mandatory)}"] if constraints.mandatory else []),
        *(f"all or none of {listed(cycle)}" for cycle in constraints.cycles()),
        *(f"{listed([agent])} only with {listed(needed)}" for agent, needed in sorted(constraints.needs.items())),
        *(f"{listed([agent])} never with {listed(rivals, 'or')}" for agent, rivals in sorted(later.items()) if rivals),
    ]
