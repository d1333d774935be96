"""Numbers as people write them: decimal commas, thousands separators, currency and percent signs."""

import re
import unicodedata
from decimal import Decimal
from typing import NamedTuple

from ..errors import InputError
from ..inputs.numbers import shown

MOST_DIGITS = 100
MOST_EXPONENT = 400
"""These admit every float, and keep exact arithmetic on a file's numbers cheap."""

CURRENCY_WORDS = (
    "USD|EUR|GBP|CHF|PLN|JPY|CNY|INR|CAD|AUD|NZD|SEK|NOK|DKK|CZK|HUF|RON|BRL|MXN|ZAR|KRW|RUB|UAH|TRY|SGD|HKD|ILS"
    r"|zł|zl|kr\.?|Kč|Ft|Fr\.?|Rs\.?|lei|руб\.?|грн|円|元|(?:US|CA|AU|NZ|HK|[ACRS])\$"
)
_UNIT = rf"{CURRENCY_WORDS}|[^\w\s.,'()+-]"
_NUMERAL = re.compile(
    rf"(?P<sign>[+-]?) ?(?P<before>{_UNIT})? ?(?P<inner_sign>[+-]?) ?"
    rf"(?P<digits>[0-9.,](?:[0-9.,' ]*[0-9.,])?)(?P<exponent>e[+-]?[0-9]+)? ?(?P<after>{_UNIT})?",
    re.IGNORECASE,
)
_LOOKALIKES = str.maketrans("\u2212\u2013\u00a0\u202f\u2009\u2019", "--   '") | {
    code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)
}
"""Typographic dashes, spaces and apostrophes, and the full-width forms of East Asian text, become ASCII."""


def _grouped(mark: str, other: str) -> re.Pattern[str]:
    """Digits with `mark` as the decimal mark, in no groups, in threes, or in the Indian twos and a three."""
    whole = rf"[0-9]*|[1-9][0-9]{{0,2}}(?P<gap>[{other}' ])(?:(?:[0-9]{{3}}(?P=gap))*|(?:[0-9]{{2}},)+)[0-9]{{3}}"
    return re.compile(rf"(?P<whole>{whole})(?:[{mark}](?P<part>[0-9]*))?")


_STYLES = {".": _grouped(".", ","), ",": _grouped(",", ".")}


class Numeral(NamedTuple):
    readings: dict[str, float | Decimal]
    """What it means under each decimal mark that makes sense of it."""
    unit: str
    """Its currency or percent sign, if it has one."""

    @property
    def ambiguous(self) -> bool:
        return len(self.readings) == 2 and self.readings["."] != self.readings[","]

    def ambiguity(self, text: str) -> str:
        return f"{shown(text)} could be {float(self.readings['.']):g} or {float(self.readings[',']):g}"


def parse_numeral(text: str) -> Numeral:
    """Every way to read a text as a number. An error gives only the cause, since the caller knows the place."""
    if not text.strip():
        raise InputError("the cell is empty, but a number is needed")
    if len(text) > 2 * MOST_DIGITS or sum(map(str.isdigit, text)) > MOST_DIGITS:
        raise InputError(f"{shown(text)} is too long for a number, which may have {MOST_DIGITS} digits")
    plain = " ".join(text.translate(_LOOKALIKES).split()).removeprefix("'")
    if bracketed := re.fullmatch(r"([^\d(]*)\((.*)\)", plain):  # Accountants write a negative number in brackets.
        plain = "-" + "".join(bracketed.groups()).strip()
    plain = re.sub(r"(?<=[0-9])[.,]--?(?= |$)", "", plain)  # A price of 12,- is a whole 12.
    if re.fullmatch(rf"(?:{_UNIT}) ?-|- ?(?:{_UNIT})", plain):  # Accountants write zero as a dash.
        plain = plain.replace("-", "0")
    match = _NUMERAL.fullmatch(plain)
    readings = {}
    if match and not (match["sign"] and match["inner_sign"]) and not (match["before"] and match["after"]):
        unit = match["before"] or match["after"] or ""
        if abs(int((match["exponent"] or "e0")[1:])) > MOST_EXPONENT:
            raise InputError(f"{shown(text)} has an exponent beyond the limit of ±{MOST_EXPONENT}")
        for mark, style in _STYLES.items():
            parts = style.fullmatch(match["digits"])
            if parts and (parts["whole"] or parts["part"]) and not (parts["gap"] and match["exponent"]):
                whole = re.sub(r"\D", "", parts["whole"])
                digits = f"{match['sign'] or match['inner_sign']}{whole}.{parts['part'] or ''}"
                short = len(digits) <= 16 and not match["exponent"]  # A float keeps 15 digits exactly.
                readings[mark] = float(digits) if short else Decimal(digits + (match["exponent"] or ""))
        if readings and (len(unit) != 1 or unit.isalpha() or unit == "%" or unicodedata.category(unit) == "Sc"):
            return Numeral(readings, unit.casefold())
    raise InputError(f"{shown(text)} is not a number")


def is_numeral(text: str) -> bool:
    try:
        parse_numeral(text)
    except InputError:
        return False
    return True


def lone_number(text: str, what: str, decimal: str | None = None, *, strict: bool = False) -> float | Decimal:
    """A number that stands alone, with no column to show its decimal mark.

    Unless `decimal` gives the mark, ``1,200`` is refused and ``1.200`` is 1.2. With `strict`, both are refused.
    """
    try:
        numeral = parse_numeral(text)
    except InputError as error:
        raise InputError(f"{what}: {error if text.strip() else 'a number is needed'}") from None
    if numeral.ambiguous and (strict or ("," in text if decimal is None else "." in text and decimal == ",")):
        raise InputError(
            f"{what}: {numeral.ambiguity(text)}; write it with no thousands separator, and not with three decimals"
        )
    return numeral.readings.get(decimal or ".", next(iter(numeral.readings.values())))
