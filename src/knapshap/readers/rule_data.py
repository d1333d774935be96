"""Rules as a game file holds them."""

from typing import Any

from ..errors import InputError
from ..games.rules.statements import (
    ByLabel,
    Cap,
    Conflict,
    Mandatory,
    Minimum,
    NamingRule,
    Requires,
    Rule,
    Slots,
    SubBudget,
)
from ..inputs.names import listed_agents
from ..inputs.numbers import as_list, shown, whole_number
from ..inputs.unions import as_label
from .fields import checked_fields

_BY_LABEL: dict[str, Any] = {"cap": Cap, "sub-budget": SubBudget, "minimum": Minimum, "slots": Slots}
_BY_NAME: dict[str, type[NamingRule]] = {"requires": Requires, "conflict": Conflict, "mandatory": Mandatory}


def rule_data(rule: Rule) -> dict[str, Any]:
    """The fields of a rule. Labels may be numbers, so they stand in lists and not as keys."""
    kind = next(kind for kind, cls in (_BY_LABEL | _BY_NAME).items() if isinstance(rule, cls))
    if isinstance(rule, Mandatory):
        return {"rule": kind, "agents": rule._names}
    if isinstance(rule, NamingRule):
        return {"rule": kind, "agent": rule._names[0], "others": rule._names[1:]}
    assert isinstance(rule, ByLabel)
    cells = rule._labels.values() if isinstance(rule._labels, dict) else rule._labels or []
    for label in {label for cell in cells for label in cell}:
        if not isinstance(label, str | int | float):
            raise InputError(f"labels in a game file are text or numbers, unlike {shown(label)}")
    fields = {
        "rule": kind,
        "limit": rule._limits.get(None),
        "limits": [{"label": label, "limit": limit} for label, limit in rule._limits.items() if label is not None],
        "by": None if rule._labels is None else [cell[0] if len(cell) == 1 else cell or None for cell in cells],
        "agents": list(rule._labels) if isinstance(rule._labels, dict) else None,
        "column": rule._column,
        "cost": rule._cost if isinstance(rule, SubBudget) else None,
    }
    if isinstance(rule, Slots):
        fields["slots"] = [{"labels": list(labels), "places": count} for labels, count in rule._slots]
    if isinstance(rule, Slots) or set(rule._limits) == {None}:
        del fields["limits"]
    return {key: value for key, value in fields.items() if value is not None}


def read_rule(data: Any) -> Rule:
    kind = data.get("rule") if isinstance(data, dict) else None
    if not isinstance(kind, str) or kind not in _BY_LABEL | _BY_NAME:
        known = ", ".join(_BY_LABEL | _BY_NAME)
        raise InputError(f'a rule is a JSON object whose field "rule" is one of {known}, not {shown(kind)}')
    what = f"a {kind} rule"
    if kind == "mandatory":
        return Mandatory(*as_list(checked_fields(data, what, ["rule", "agents"], [])["agents"], "the agents"))
    if kind in _BY_NAME:
        fields = checked_fields(data, what, ["rule", "agent", "others"], [])
        return _BY_NAME[kind](fields["agent"], *as_list(fields["others"], "the others"))
    if kind == "slots":
        fields = checked_fields(data, what, ["rule", "slots", "by"], ["agents", "column"])
        limits = _places(fields["slots"])
    else:
        optional = ["limit", "limits", "by", "agents", "column"] + ["cost"] * (kind == "sub-budget")
        limits = _limits(fields := checked_fields(data, what, ["rule"], optional), what)
    by = fields.get("by")
    if "agents" in fields:
        agents, cells = listed_agents(fields["agents"]), as_list(by, "the labels")
        if len(agents) != len(cells):
            raise InputError(f"{what} has {len(cells)} labels for {len(agents)} agents")
        by = dict(zip(agents, cells, strict=True))
    rule: Rule = _BY_LABEL[kind](limits, by, **{key: fields[key] for key in ("column", "cost") if key in fields})
    return rule


def _limits(fields: dict[str, Any], what: str) -> dict[Any, Any]:
    if not fields.keys() & {"limit", "limits"}:
        raise InputError(f"{what} needs the field 'limit'")
    limits: dict[Any, Any] = {None: fields["limit"]} if "limit" in fields else {}
    for entry in as_list(fields.get("limits", []), "the limits"):
        own = checked_fields(entry, "a label's limit", ["label", "limit"], [])
        limits[as_label(own["label"], "a label")] = own["limit"]
    return limits


def _places(slots: Any) -> dict[Any, Any]:
    places: dict[Any, Any] = {}
    for entry in as_list(slots, "the slots"):
        own = checked_fields(entry, "a slot", ["labels", "places"], [])
        labels = tuple(Slots._labels_in(own["labels"]))
        places[labels] = places.get(labels, 0) + whole_number(own["places"], "a number of places")
    return places
