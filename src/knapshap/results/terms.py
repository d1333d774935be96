"""The terms of the game behind a result, in words: its budget, its rules, and what its total leaves out."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ..games.description import BEST_UNDER_MINIMUMS
from ..support.text import printable

if TYPE_CHECKING:
    from .result import Result

_MOST_RULES = 20
"""So many lines fit on a screen. A table may bring a prerequisite for each of thousands of rows."""

_ABOUT_MINIMUMS = (
    ("minimums", "A group that cannot meet them comes as close as it can, and then earns the most."),
    ("", "A row that they force in can push out better ones, and so get a negative share."),
)


def game_terms(result: "Result", most_rules: int = _MOST_RULES) -> Iterator[tuple[str, str]]:
    """Pairs of a title and a line of text. The title is empty where the one before it still holds."""
    settings = result.settings.get("game", {})
    if value := result.unowned_value:
        yield "unowned", f"{value:,.12g} comes from the rows with no owner alone, so the total is v(all) - v(nobody)"
    if value := settings.get("empty_value"):
        yield "nobody", f"{value:,.12g} is the value of the empty coalition, so the total is v(all) - v(nobody)"
    for key in ("budget", "k", "quota"):
        if key in settings:
            limits = settings[key]
            parts = limits.items() if isinstance(limits, dict) else [("", limits)]
            yield key, ", ".join(f"{printable(label)} {limit:,.12g}".strip() for label, limit in parts)
    if result._is_cost:
        yield "shares", "costs, so a negative share is a credit"
    if settings.get("factor", 1) != 1 and result.inputs:
        yield "factor", f"{settings['factor']:,.12g}, by which the game of these inputs is multiplied"
    if settings.get("greedy"):
        yield "selection", "greedy: k times, the member who adds most"
    if settings.get("min_members"):
        yield "members", f"at least {settings['min_members']}"
    if settings.get("definition") == BEST_UNDER_MINIMUMS:
        yield from _ABOUT_MINIMUMS
    rules = list(settings.get("rules", ()))
    if len(rules) > most_rules:
        rules[most_rules - 1 :] = [f"and {len(rules) - most_rules + 1:,} more, which JSON and xlsx files list"]
    for at, rule in enumerate(rules):
        yield "" if at else "rules", printable(rule)
