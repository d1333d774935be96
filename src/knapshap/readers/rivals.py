"""Judges headings by their words, so that no column of numbers is taken while a rival goes unmentioned."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

from ..errors import InputError
from ..inputs.headings import heading_words
from ..inputs.numbers import shown
from ..support.text import prose_list
from .labels import PLACEHOLDERS
from .numerals import CURRENCY_WORDS, is_numeral, parse_numeral
from .table import Table, cell_text

_RANKED_WORDS = {
    "cost": (
        "size length weight volume effort hour",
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
        "weight seat mandate voting electoral elector delegate mp mep deputies councillor councilor "
        "sitze siège escaño seggi zetel mandat mandaty stimmrechte",
    ),
}
"""The words for each role, from weak to strong: seats count rather than votes, and money rather than size."""
_RANKS = {
    role: {word + ending: rank for rank, words in enumerate(ranked) for word in words.split() for ending in ("", "s")}
    for role, ranked in _RANKED_WORDS.items()
}
_NEUTRAL = re.compile(
    "total|overall|final|number|no|nr|num|n|count|amount|of|in|the|k|m|mn|bn|[0-9]+|thousands?|millions?"
    "|won|held|owned|elected|obtained|allocated|awarded|attached|exercisable|cast|valid|rights?|power"
    "|college|council|parliament|parliamentary|assembly|chamber|house"
    "|net|present|now|current|est|estimated|expected|projected|planned|annual|initial|upfront|required|needed"
    f"|project|item|player|capital|(?i:{CURRENCY_WORDS})"
)
"""These words leave the meaning of a heading as it is."""
_PERCENT = {"%", "percent", "percentage", "pct", "share"}
_DERIVED = {
    *("per", "ratio", "rate", "rank", "change", "swing", "diff", "id", "code", "year", "date"),
    *("centre", "center", "category", "type", "band", "tier", *_PERCENT),
}
"""A heading with one of these words is about an amount, and is not that amount."""
_NUMBERING = re.compile(r"(?:.*[^s] )?(?:no|nr|num|number)|seat|mp|mep|delegate|elector|councill?or|voting")
"""A column such as "Seat", "Account no" or "Voting" numbers or marks the rows, and counts nothing."""
_HINTS = {
    "cost": re.compile(rf"[$€£¥]|\b(?:amount|money|cash|funds?|{CURRENCY_WORDS})\b|kosten", re.IGNORECASE),
    "weight": re.compile(
        r"\b(?:won|elected|members|representatives|senators|legislators)\b|sitze|mandat", re.IGNORECASE
    ),
}
"""These are too vague to choose a column by, but they cast doubt on one that has only a weak word."""

_REMARK = re.compile(r"(?<=[0-9])\s?(?:[(\[*†].*|/ ?[0-9]+|[kKmM]|mn|bn|seats?|votes?)$")
_SAMPLE_ROWS = 200
"""So many rows show whether a column holds numbers."""
_NOISE = Decimal("1e-12")
"""A spreadsheet's own arithmetic is off by less than this fraction."""
_MOST_NAMED = 5


class Claim(NamedTuple):
    """How well a column's heading fits a role. A plain heading, such as "Total seats", says nothing else."""

    column: int
    rank: int
    is_plain: bool
    is_derived: bool


def claims(table: Table, role: str, taken: Collection[int]) -> list[Claim]:
    """The columns of numbers that are not taken, and have a word for the role in their heading."""
    found = (_claim(heading, role, column) for column, heading in enumerate(table.header) if column not in taken)
    return [each for each in found if each and _holds_numbers(table, each.column) and not _is_limit(table, each.column)]


def names_roles(texts: Sequence[str], roles: Collection[str]) -> bool:
    """Whether a row's texts are a header, with a heading that plainly names each role and one more for the names."""
    if len(texts) <= len(roles) or any(map(is_numeral, texts)):
        return False
    return all(any((claim := _claim(text, role, 0)) and claim.is_plain for text in texts) for role in roles)


def best_worded(table: Table, role: str, taken: Collection[int], *, only_strongest: bool = False) -> list[int]:
    """The columns whose headings plainly name the role best. An amount beats a percentage."""
    least = _top_rank(role) if only_strongest else 0
    plain = [claim for claim in claims(table, role, taken) if claim.is_plain and claim.rank >= least]
    merits = {claim.column: (claim.rank, not claim.is_derived) for claim in plain}
    return [column for column, merit in merits.items() if merit == max(merits.values())]


def weigh_rivals(table: Table, role: str, column: int, taken: Collection[int]) -> None:
    """Refuse a column that has a plainly better rival. Warn of rivals that may be as good, and note the others.

    A column whose own word is weak, such as a size, has every other column of numbers for a rival.
    """
    own = _claim(table.header[column], role, column)
    rank, found = own.rank if own else _top_rank(role), claims(table, role, {column, *taken})
    rivals = [
        claim
        for claim in found
        if (claim.is_plain or not claim.is_derived or claim.rank > rank)
        and not _says_the_same(table, column, claim.column, in_any_unit=role == "weight")
    ]
    if any(claim.is_plain and claim.rank > rank for claim in rivals):
        raise table.undecided(sorted([column, *(claim.column for claim in rivals)]), f"{role} column", f"--{role}")
    known = {column, *taken, *(claim.column for claim in found)}
    unknown = _other_amounts(table, known) if rank < _top_rank(role) else []
    serious = [claim.column for claim in rivals if claim.rank > rank or (claim.rank == rank and claim.is_plain)]
    serious += [at for at in unknown if _has_hint(table, role, at)]
    if passed_over := list(dict.fromkeys([*serious, *(claim.column for claim in rivals), *unknown])):
        others = [shown(table.header[at]) for at in passed_over[:_MOST_NAMED]]
        listed = prose_list([*others, *["others"] * (len(passed_over) > _MOST_NAMED)], "or")
        say: Callable[[str], None] = table.source.warn if serious else table.source.note
        say(f"the {role}s are taken from {shown(table.header[column])}, and not from {listed}; choose with --{role}")


def _top_rank(role: str) -> int:
    return len(_RANKED_WORDS[role]) - 1


def _claim(heading: str, role: str, column: int) -> Claim | None:
    ranks, words = _RANKS[role], heading_words(heading)
    if not (own := [ranks[word] for word in words if word in ranks]):
        return None
    rest = {word for word in words if word not in ranks and not _NEUTRAL.fullmatch(word)}
    if _NUMBERING.fullmatch(" ".join(words)):
        return Claim(column, max(own), is_plain=False, is_derived=True)
    if role == "weight":
        return Claim(column, max(own), rest <= _PERCENT, not _DERIVED.isdisjoint(words))  # A vote is the same in %.
    is_gain = role == "cost" and words[-1] in rest and words[-1] in _RANKS["value"]  # As in "Cost savings".
    return Claim(column, max(own), not rest, is_gain or not _DERIVED.isdisjoint(words))


def _other_amounts(table: Table, known: Collection[int]) -> list[int]:
    """The columns of numbers besides those known, but for ids, dates, ratios and the like."""
    columns = []
    for column, heading in enumerate(table.header):
        words = heading_words(heading)
        is_amount = words and not _NUMBERING.fullmatch(" ".join(words)) and _DERIVED.isdisjoint(words)
        if column not in known and is_amount and _holds_numbers(table, column):
            columns.append(column)
    return columns


def _is_limit(table: Table, column: int) -> bool:
    """Whether the column only states the budget, in one row or in all."""
    return "budget" in heading_words(table.header[column]) and len(set(table.texts(column)) - {""}) == 1


def _has_hint(table: Table, role: str, column: int) -> bool:
    """A currency may stand in the cells as well as in the heading."""
    text = f"{table.header[column].replace('_', ' ')} {cell_text(table.rows[0][column])}"
    return role in _HINTS and bool(_HINTS[role].search(text))


def _holds_numbers(table: Table, column: int) -> bool:
    """Published tables have dashes for 0, and remarks as in ``55 (+3)``."""
    texts = (_REMARK.sub("", cell_text(row[column])[:200]) for row in table.rows[:_SAMPLE_ROWS])
    filled = [text for text in texts if text and text.casefold() not in PLACEHOLDERS]
    return 2 * sum(map(is_numeral, filled)) > len(filled)


def _says_the_same(table: Table, first: int, second: int, in_any_unit: bool) -> bool:
    """Whether two columns have the same cells, or with `in_any_unit` are in proportion under either decimal mark.

    Seats are often nearly in proportion to votes, and still make another game. So only percentages may be rounded.
    """
    pairs = set(zip(table.texts(first), table.texts(second), strict=True))
    if all(one == other for one, other in pairs):
        return True
    for mark in ".," if in_any_unit else "":
        amounts = [(_amount(one, mark), _amount(other, mark)) for one, other in pairs]
        top, other_top = max(amounts)
        if top <= 0 or other_top <= 0:
            continue
        ones, others = zip(*amounts, strict=True)
        slack = _rounding(table, first, ones) / top + _rounding(table, second, others) / other_top + _NOISE
        if all(abs(one / top - other / other_top) <= slack for one, other in amounts):
            return True
    return False


def _rounding(table: Table, column: int, amounts: Iterable[Decimal]) -> Decimal:
    """One unit of the last digit in a column of percentages, and 0 in any other."""
    if _PERCENT.isdisjoint(heading_words(table.header[column])) and "%" not in cell_text(table.rows[0][column]):
        return Decimal(0)
    return Decimal(10) ** min(0, *(int(amount.normalize().as_tuple().exponent) for amount in amounts))


def _amount(text: str, mark: str) -> Decimal:
    """A cell's number, under this decimal mark if it can have that. A word counts as 0."""
    try:
        readings = parse_numeral(text).readings
    except InputError:
        return Decimal(0)
    return Decimal(str(readings.get(mark, next(iter(readings.values())))))
