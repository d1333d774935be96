"""Where one agent stands when everybody is present: what would change its selection, and who its rivals are."""

import math
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import Any

from ..support.text import plain_number, printable, prose_list

Cost = float | Mapping[str, float | None] | None
"""A cost, or with several budgets one for each label."""


@dataclass(frozen=True, kw_only=True)
class Standing:
    """The attributes are those of an `Explanation`. A threshold that was too hard to find is NaN."""

    name: Hashable
    loss: float
    is_cost: bool = False
    """Whether the game's values are costs, so that a positive `loss` is a saving."""
    selected: bool | None = None
    place: str | None = None
    """The slot that it fills, if it is selected under slots."""
    saves_minimum: bool = False
    """Whether the others could not meet the minimums without it."""
    value: float | None = None
    cost: Cost = None
    """The agent's own value and cost, in a game that has thresholds for them."""
    value_needed: float | None = None
    cost_allowed: Cost = None
    rivals: tuple[Hashable, ...] = ()
    rows: tuple["Standing", ...] = ()
    """For an owner, the standings of its rows in the game among the rows, the most valuable first."""
    more_rows: int = 0
    """How many of its rows those leave out."""
    queries: tuple[tuple[Hashable, float], ...] = ()
    query_nouns: tuple[str, str] | None = None
    """What one query is called, and several, if they have been looked at."""

    def is_complete(self) -> bool:
        return not math.isnan(self.value_needed or 0) and all(row.is_complete() for row in self.rows)

    def sentences(self) -> list[str]:
        """All of it in plain words. An owner's rows have one entry each."""
        name, amount = printable(self.name), _text(abs(self.loss))
        place = "" if self.place is None else f" for the place {printable(self.place)}"
        state = [] if self.selected is None else [f"{name} is {'' if self.selected else 'not '}selected{place}."]
        if self.rows and self.selected is not None:
            state = [f"{'Some' if self.selected else 'None'} of the rows of {name} are selected."]
        change = f"{'lose' if self.loss > 0 else 'gain'} {amount}" if self.loss else "lose nothing"
        if self.is_cost:
            change = f"pay {amount} {'less' if self.loss > 0 else 'more'}" if self.loss else "pay the same"
        rows = [" ".join([*row.sentences()[:1], *row._thresholds()]) for row in self.rows]
        more = [f"It has {self.more_rows:,} more row{'s' * (self.more_rows > 1)}."] if self.more_rows else []
        own = [] if self.rows else self._thresholds()
        loss = f"Without it the whole group would {change}."
        return [*state, *own, *self._earnings(), loss, *self._rivalry(), *rows, *more]

    def _earnings(self) -> list[str]:
        if self.query_nouns is None:
            return []
        gains, losses = [each for each in self.queries if each[1] > 0], [each for each in self.queries if each[1] < 0]
        verbs = ("pays most for", "saves most on") if self.is_cost else ("earns most from", "loses most on")
        sentences = []
        for verb, queries in zip(verbs, (gains, losses[::-1]), strict=True):
            parts = [f"{printable(name)} ({amount:,.4g})" for name, amount in queries]
            sentences += [f"It {verb} the {self.query_nouns[len(parts) > 1]} {prose_list(parts)}."] if parts else []
        return sentences or [f"No {self.query_nouns[0]} adds to its share."]

    def _thresholds(self) -> list[str]:
        if self.value is None:
            return []
        costs = _by_label(self.cost_allowed, self.cost)
        if any(math.isnan(each or 0) for each in (self.value_needed, *costs.values())):
            return ["What would change that was too hard to work out."]
        own, value = _by_label(self.cost, self.cost), f"its value of {_text(self.value)}"
        sentences: list[str] = []
        conditions: dict[str, list[str]] = {}
        if self.saves_minimum:
            sentences.append("The minimums cannot be met without it, so it stays in at any value.")
        elif self.value_needed is None:
            sentences.append("The rules keep it in at any value." if self.selected else "No value would get it in.")
        elif self.selected:
            conditions["It drops out"] = [f"{value} falls below {_text(self.value_needed)}"]
        elif self.value_needed == self.value:
            sentences.append("It ties for a place, and any higher value would get it in.")
        else:
            conditions["It gets in"] = [f"{value} rises to {_text(self.value_needed)}"]
        for label, allowed in costs.items():
            cost = f"its cost of {_text(own[label] or 0)}" + (f" in {printable(label)}" if label else "")
            if allowed is not None and allowed < (own[label] or 0):
                conditions.setdefault("It gets in", []).append(f"{cost} falls to {_text(allowed)}")
            elif allowed is not None:
                outcome = "The rules cannot be kept" if self.value_needed is None else "It drops out"
                conditions.setdefault(outcome, []).append(f"{cost} rises above {_text(allowed)}")
        sentences += [f"{outcome} if {prose_list(each, 'or')}." for outcome, each in conditions.items()]
        if hopeless := [label for label, allowed in costs.items() if allowed is None]:
            where = prose_list([f"in {printable(label)}" for label in hopeless if label], "or")
            sentences.append(f"No lower {f'cost {where}'.strip()} would get it in.")
        return sentences

    def _rivalry(self) -> list[str]:
        if not self.rivals:
            return []
        names, several = prose_list(list(map(printable, self.rivals))), len(self.rivals) > 1
        how = "would come in without it" if self.selected else "would have to make way for it"
        if self.value is None or self.rows:
            how = "can stand in for it"
        return [f"Its closest rival{'s are' if several else ' is'} {names}, who {how}."]

    def as_data(self, spelt: Callable[[Hashable], Any] = str) -> dict[str, Any]:
        """The fields of a result file, with the names as `spelt` gives them.

        None means that there is no threshold, so one that is unknown is left out.
        """
        fields: dict[str, Any] = {"selected": self.selected, "loss": plain_number(self.loss)}
        if self.place is not None:
            fields["place"] = self.place
        if not math.isnan(self.value_needed or 0):
            fields["value_needed"] = _plain(self.value_needed)
        if not any(math.isnan(each or 0) for each in _by_label(self.cost_allowed, self.cost).values()):
            fields["cost_allowed"] = _plain(self.cost_allowed)
        if self.query_nouns is not None:
            fields["queries"] = [{"query": spelt(name), "share": plain_number(part)} for name, part in self.queries]
        rows = [{"name": spelt(row.name)} | row.as_data(spelt) for row in self.rows]
        return fields | {"rivals": list(map(spelt, self.rivals))} | ({"rows": rows} if rows else {})


def _by_label(cost: Cost, own: Cost) -> Mapping[str, float | None]:
    """A cost by label, with an empty label for the only one. There is none if the agent has no cost of its own."""
    return {} if own is None else cost if isinstance(cost, Mapping) else {"": cost}


def _plain(threshold: Cost) -> Any:
    if isinstance(threshold, Mapping):
        return {label: _plain(each) for label, each in threshold.items()}
    return None if threshold is None else plain_number(threshold)


def _text(number: float) -> str:
    """A number whose digits do not end, such as a third, is rounded and marked so."""
    if float(f"{number:.15g}") == number:
        return f"{number:z,.15g}"
    return f"about {number:,.0f}" if 1e6 <= abs(number) < 1e15 else f"about {number:,.7g}"
