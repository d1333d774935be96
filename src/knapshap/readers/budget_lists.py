"""Reads the amounts that --budgets asks for."""

import re
from fractions import Fraction
from typing import Any

from ..errors import InputError
from ..inputs.numbers import exact_number, shown
from .source import Reading
from .voters import read_quota

_MOST_BUDGETS = 1000
"""Each is a game to solve, so more are likely to come from a mistyped step."""


def read_budgets(text: str, reading: Reading, are_quotas: bool = False) -> tuple[str | None, list[Any]]:
    """The label before any ``=``, and the amounts. Semicolons may separate amounts that have commas."""
    label, _, listed = text.rpartition("=")
    parts = [part.strip() for part in listed.split(next((mark for mark in ":;" if mark in listed), ","))]
    if not set(listed) & {":", ";"} and (padded := [part for part in parts[1:] if re.match("0[0-9]", part)]):
        raise InputError(
            f"--budgets: commas separate the amounts, so {shown(padded[0])} would be one of its own; leave out the "
            "thousands separators, or separate the amounts with semicolons"
        )
    if len(parts) > _MOST_BUDGETS:
        raise InputError(f"--budgets: at most {_MOST_BUDGETS:,} amounts can be tried")
    amounts = [
        read_quota(reading, part, "--budgets") if are_quotas else reading.number(part, "--budgets") for part in parts
    ]
    return label.strip() or None, _stepped(amounts, listed) if ":" in listed else amounts


def spare_limit(reading: Reading, label: str) -> Any:
    """The last amount of --budgets, if there is one. It stands in for a budget or k that is not given."""
    given, amounts = (None, []) if reading.budgets is None else read_budgets(reading.budgets, reading)
    return amounts[-1] if amounts and given in (None, label) else None


def required_k(k: int | None, reading: Reading) -> Any:
    """The k of a command that needs one."""
    if k is None and (k := spare_limit(reading, "k")) is None:
        raise InputError("say with --k how many agents can be used")
    return k


def _stepped(given: list[Any], text: str) -> list[Any]:
    """FROM:TO:STEP, with TO included if a step lands on it. Fractions keep a step such as 0.1 exact."""
    if len(given) != 3 or "/" in text:
        raise InputError(f"--budgets: give FROM:TO:STEP, as in 100:200:25, or a list with commas, not {shown(text)}")
    in_percent = [isinstance(each, str) for each in given]
    if in_percent[0] != in_percent[1] or in_percent[2] > in_percent[0]:
        raise InputError(f"--budgets: {shown(text)} mixes percentages and amounts")
    first, last, step = (
        Fraction(each[:-1]) if isinstance(each, str) else exact_number(each, "--budgets") for each in given
    )
    if step <= 0 or last < first:
        raise InputError(f"--budgets: STEP must be positive, and TO must not be below FROM, in {shown(text)}")
    if last - first >= _MOST_BUDGETS * step:
        raise InputError(f"--budgets: {shown(text)} makes more than {_MOST_BUDGETS:,} amounts; take a larger step")
    amounts = [first + count * step for count in range((last - first) // step + 1)]
    return [f"{each.numerator}/{100 * each.denominator}" for each in amounts] if in_percent[0] else amounts
