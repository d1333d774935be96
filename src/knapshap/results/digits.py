"""How many digits of a number are worth showing."""

import math
from decimal import ROUND_UP, Decimal

import numpy as np

from ..engine.arrays import Floats

_DIGITS = 6
"""The digits shown of the largest share, as many as the ``g`` format shows by default."""


def denoised(values: Floats) -> Floats:
    """The values rounded to 40 bits, about 12 digits, so that the last bits decide neither an order nor a rounding."""
    fractions, exponents = np.frexp(values)
    return np.asarray(np.ldexp(np.rint(np.ldexp(fractions, 40)), exponents - 40))


def ranking(values: Floats) -> list[int]:
    """Positions by falling share. Shares that differ only by floating-point noise keep the input's order."""
    return np.argsort(-denoised(values), kind="stable").tolist()  # type: ignore[no-any-return]


def share_cells(values: Floats, errors: Floats, digits: int = _DIGITS) -> dict[str, list[str]]:
    """The column of shares, and that of their errors if there are any."""
    places = _places(values) - (_DIGITS - digits)
    if errors.any():
        return dict(zip(("share", "±"), uncertain(values, errors, places), strict=True))
    return {"share": _fixed(denoised(values) if places > 0 else values, places)}


def with_errors(values: Floats, errors: Floats, digits: int = _DIGITS) -> list[str]:
    """The same as one text each, such as ``4.2 ± 0.1``."""
    return joined(*share_cells(values, errors, digits).values())


def joined(*cells: list[str]) -> list[str]:
    """A column of numbers, with that of their errors if it is given, as one text each."""
    return [" ± ".join(map(str.strip, parts)).removesuffix(" ± 0") for parts in zip(*cells, strict=True)]


def _places(numbers: Floats) -> int:
    """The decimal places that show the largest number to six digits."""
    largest = np.abs(numbers).max(initial=0)
    return _DIGITS - 1 - math.floor(math.log10(largest)) if largest else 0


def _fixed(numbers: Floats, places: int) -> list[str]:
    if not -10 <= places <= 12:
        return [f"{number:.{_DIGITS}g}" for number in numbers.tolist()]
    places = max(places, 0) * bool(numbers.any())
    # A share too small for these places is written out, so that only a true zero reads as one.
    return [
        f"{number:.1e}" if 0 < abs(number) < 0.5 * 10**-places else f"{number:,.{places}f}"
        for number in numbers.tolist()
    ]


def uncertain(numbers: Floats, errors: Floats, most_places: int) -> tuple[list[str], list[str]]:
    """Each number down to the first digit of its error, and the error rounded up to cover what that cuts off."""
    shown: tuple[list[str], list[str]] = [], []
    for number, error in zip(map(Decimal, numbers.tolist()), map(Decimal, errors.tolist()), strict=True):
        last = Decimal(1).scaleb(max(error.adjusted() if error else -most_places, -most_places, number.adjusted() - 15))
        rounded = number.quantize(last)
        style = "z,f" if -13 < last.adjusted() < 11 else "zg"
        shown[0].append(format(rounded, style))
        shown[1].append(format((error + abs(rounded - number)).quantize(last, ROUND_UP), style) if error else "0")
    return _aligned(shown[0]), _aligned(shown[1])


def _aligned(cells: list[str]) -> list[str]:
    """The numerals, padded so that their decimal points line up."""
    tails = [len(cell) - cell.index(".") if "." in cell else 0 for cell in cells]
    longest = max(tails)
    return [cell + " " * (longest - tail) for cell, tail in zip(cells, tails, strict=True)]


def as_given(numbers: Floats) -> list[str]:
    """Numerals with the decimal places that the input had, cut to six digits in all but never to less than cents."""
    listed = numbers.tolist()
    written = max((-int(Decimal(repr(number)).normalize().as_tuple().exponent) for number in set(listed)), default=0)
    places = max(0, min(written, max(_places(numbers), 2)))
    if not -10 <= _places(numbers) <= 12:
        return [f"{number:.{_DIGITS}g}" for number in listed]
    return [f"{number:,.{places}f}" if round(number, places) or not number else f"{number:.1e}" for number in listed]
