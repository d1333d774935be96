"""JSON with exact numbers, within limits on nesting and digits."""

import json
import re
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from ..errors import InputError
from ..inputs.numbers import shown
from .numerals import MOST_DIGITS, MOST_EXPONENT
from .source import MOST_NESTING, Source

_MOST_FRACTION_DIGITS = 2000
"""A saved number has at most 1,000 decimal places, and Python refuses to read integers of over 4,300 digits."""


def read_json(source: Source, newest: int) -> Any:
    """The file's data without its ``version``, which is 1 if it is missing and may be at most `newest`."""
    text = source.text
    try:
        _check_nesting(text)
        data = json.loads(
            text, parse_int=_number, parse_float=_number, parse_constant=_number, object_pairs_hook=_object
        )
        version = data.pop("version", 1) if isinstance(data, dict) else 1
        if type(version) is not int or not 1 <= version <= newest:
            raise InputError(f"the file has format version {shown(version)}, and this knapshap reads up to {newest}")
    except json.JSONDecodeError as error:
        raise source.error(f"this is not valid JSON: {error.msg} at character {error.colno}", error.lineno) from None
    except InputError as error:
        raise source.error(str(error)) from None
    return data


def _check_nesting(text: str) -> None:
    unescaped = text.replace("\\\\", "").replace('\\"', "")
    marks = np.frombuffer(re.sub(r'[^"\[\]{}]+', "", unescaped).encode(), dtype=np.uint8)
    outside = ~np.logical_xor.accumulate(marks == ord('"'))
    steps = (np.isin(marks, list(b"[{")).astype(np.int8) - np.isin(marks, list(b"]}"))) * outside
    if np.cumsum(steps, dtype=np.int32).max(initial=0) > MOST_NESTING:
        raise InputError(f"the JSON is nested deeper than the limit of {MOST_NESTING} levels")


def _number(text: str) -> int | float | Decimal:
    digits, _, exponent = text.lower().partition("e")
    is_too_long = len(digits) > MOST_DIGITS + 2 or len(exponent) > 10
    if is_too_long or (text[-1].isdigit() and abs(int(exponent or 0)) > MOST_EXPONENT):
        raise InputError(f"{shown(text)} is past the limit of {MOST_DIGITS} digits and an exponent of ±{MOST_EXPONENT}")
    if text.lstrip("-").isdigit():
        return int(text)
    return float(text) if repr(float(text)) == text else Decimal(text)


def _object(pairs: list[tuple[str, Any]]) -> Any:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        seen = set()
        again = next(key for key, _ in pairs if key in seen or seen.add(key))  # type: ignore[func-returns-value]
        raise InputError(f"the key {shown(again)} stands twice in one object")
    if list(fields) == ["fraction"] and isinstance(fields["fraction"], str):
        digits = rf"[0-9]{{1,{_MOST_FRACTION_DIGITS}}}"
        if not re.fullmatch(rf"-?{digits}/(?=[1-9]){digits}", fields["fraction"]):
            raise InputError(f"{shown(fields['fraction'])} is not a fraction such as '1/3'")
        return Fraction(fields["fraction"])
    return fields
