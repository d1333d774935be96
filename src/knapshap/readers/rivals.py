"""Judges headings by their words, so that no column of numbers is taken while a rival goes unmentioned."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import NamedTuple

from ..errors import InputError
from ..inputs.headings import heading_words
from ..inputs.numbers import shown
from ..support.text import prose_list
from .numerals import CURRENCY_WORDS, is_numeral, parse_numeral
from .table import Cell, Table, cell_text

_RANKED_WORDS = {
    "cost": (
        "size length weight",
        "cost price salary salaries wage capex opex investment outlay expense expenditure spend spending budget fee "
        "funding requested kosten preis coût prix coste costo precio",
    ),
    "value": (
        "weight",
        "value profit score vote skill utility benefit npv revenue return payoff point pts rating impact saving "
        "conversion nutzen wert gewinn valeur valor",
    ),
    "weight": (
        "share stake holding shareholding ownership equity population aktien",
        "vote stimmen voix votos",
        "weight seat mandate voting electoral elector delegate mp mep deputies sitze siège escaño seggi zetel",
    ),
}
"""The words for each role, from weak to strong: seats count rather than votes, and money rather than size."""
_RANKS = {
    role: {word + ending: rank for rank, words in enumerate(ranked) for word in words.split() for ending in ("", "s")}
    for role, ranked in _RANKED_WORDS.items()
}
_NEUTRAL = re.compile(
    "total|number|no|nr|num|n|count|of|in|the|won|held|owned|elected|rights?|power|college|amount|net|present|now"
    f"|current|est|estimated|expected|projected|annual|project|item|player|capital|k|m|[0-9]+|(?i:{CURRENCY_WORDS})"
)
"""These words leave the meaning of a heading as it is."""
_PERCENT = {"%", "percent", "percentage", "pct", "share"}
_DERIVED = {"per", "ratio", "rate", "rank", "change", "swing", "diff", "id", "code", "year", "date", *_PERCENT}
"""A heading with one of these words is about an amount, and is not that amount."""

_SAMPLE_ROWS = 200
"""So many rows show whether a column holds numbers, and whether it repeats another."""
_ROUNDING = 0.006
"""A part of the total may be off by this much, as one that is shown in whole percent is."""


class Claim(NamedTuple):
    """How well a column's heading fits a role. A plain heading, such as "Total seats", says nothing else."""

    column: int
    rank: int
    is_plain: bool
    is_derived: bool


def claims(table: Table, role: str, taken: Collection[int]) -> list[Claim]:
    """The columns of numbers that are not taken, and have a word for the role in their heading."""
    found = (_claim(table, role, column) for column in range(len(table.header)) if column not in taken)
    return [claim for claim in found if claim and _holds_numbers(table, claim.column)]


def best_worded(table: Table, role: str, taken: Collection[int], *, only_strongest: bool = False) -> list[int]:
    """The columns whose headings plainly name the role best. An amount beats a percentage."""
    least = len(_RANKED_WORDS[role]) - 1 if only_strongest else 0
    plain = [claim for claim in claims(table, role, taken) if claim.is_plain and claim.rank >= least]
    merits = {claim.column: (claim.rank, not claim.is_derived) for claim in plain}
    return [column for column, merit in merits.items() if merit == max(merits.values())]


def weigh_rivals(table: Table, role: str, column: int, taken: Collection[int]) -> None:
    """Refuse a column that has a plainly better rival. Warn of rivals that are as good, and note the weaker ones."""
    own = _claim(table, role, column)
    rank = own.rank if own else len(_RANKED_WORDS[role]) - 1
    rivals = [
        claim
        for claim in claims(table, role, {column, *taken})
        if (claim.is_plain or not claim.is_derived or claim.rank > rank)
        and not _says_the_same(table, column, claim.column, in_any_unit=role == "weight")
    ]
    if any(claim.is_plain and claim.rank > rank for claim in rivals):
        raise table.undecided(sorted([column, *(claim.column for claim in rivals)]), f"{role} column", f"--{role}")
    if rivals:
        others = [shown(table.header[claim.column]) for claim in rivals[:5]] + ["others"] * (len(rivals) > 5)
        say = table.source.warn if any(claim.rank >= rank for claim in rivals) else table.source.note
        chosen = shown(table.header[column])
        say(f"the {role}s are taken from {chosen}, and not from {prose_list(others, 'or')}; choose with --{role}")


def _claim(table: Table, role: str, column: int) -> Claim | None:
    ranks, words = _RANKS[role], heading_words(table.header[column])
    if not (own := [ranks[word] for word in words if word in ranks]):
        return None
    rest = {word for word in words if word not in ranks and not _NEUTRAL.fullmatch(word)}
    is_plain = rest <= _PERCENT if role == "weight" else not rest  # A vote is the same in percent.
    return Claim(column, max(own), is_plain, not _DERIVED.isdisjoint(words))


def _holds_numbers(table: Table, column: int) -> bool:
    filled = [text for row in table.rows[:_SAMPLE_ROWS] if (text := cell_text(row[column]))]
    return 2 * sum(map(is_numeral, filled)) > len(filled)


def _says_the_same(table: Table, first: int, second: int, in_any_unit: bool) -> bool:
    """Whether two columns have the same cells, or with `in_any_unit` the same parts of their totals."""
    if table.texts(first) == table.texts(second):
        return True
    if not in_any_unit:
        return False
    one, other = (_parts([row[column] for row in table.rows[:_SAMPLE_ROWS]]) for column in (first, second))
    return all(abs(a - b) <= min(_ROUNDING, max(a, b) / 10 + _ROUNDING / 10) for a, b in zip(one, other, strict=True))


def _parts(cells: Sequence[Cell]) -> list[float]:
    """Each cell's part of the total. An unclear mark is read as a separator of thousands, and a word as 0."""
    amounts = [0.0] * len(cells)
    for row, cell in enumerate(cells):
        with suppress(InputError):
            amounts[row] = max(map(float, parse_numeral(cell_text(cell)).readings.values()))
    total = sum(amounts) or 1
    return [amount / total for amount in amounts]
