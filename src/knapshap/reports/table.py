"""The table that people read in a terminal."""

import math
import re
from collections.abc import Iterator
from decimal import ROUND_UP, Decimal

import numpy as np
from rich.cells import cell_len

from ..engine.arrays import Floats
from .report import Report
from .text import fraction_text, printable, shortened

_LEAST_NAME_WIDTH = 24
_DIGITS = 6
_GUARANTEES = {
    "exact": "",
    "bound": ": every share is certainly within its ±",
    "confidence": ": with 95% probability, all shares are within their ± at once",
}


def table_lines(report: Report, width: int) -> Iterator[str]:
    """Agents by falling share, then the totals. Names are shortened if that keeps the table within `width`."""
    order = report.ranking()
    columns = [[printable(heading), *(cells[at] for at in order)] for heading, cells in _columns(report)]
    widths = [max(map(cell_len, column)) for column in columns]
    names = ["name", *(printable(report.result.names[at]) for at in order)]
    name_width = min(max(map(cell_len, names)), max(_LEAST_NAME_WIDTH, width - sum(widths) - 2 * len(widths)))
    rule = "-" * (name_width + sum(widths) + 2 * len(widths))
    for row, (name, *cells) in enumerate(zip(names, *columns, strict=True)):
        name = shortened(name, name_width)
        padded = (" " * (size - cell_len(cell)) + cell for cell, size in zip(cells, widths, strict=True))
        yield "  ".join([name + " " * (name_width - cell_len(name)), *padded]).rstrip()
        if row == 0:
            yield rule
    yield rule
    yield from summary_lines(report)


def summary_lines(report: Report) -> list[str]:
    result = report.result
    return [
        f"total      {result.total:,.12g}",
        f"index      {result.index}{', normalised' if result.normalized else ''}",
        f"method     {result.method}" + (f", {result.samples:,} random orders" if result.samples else ""),
        f"guarantee  {result.guarantee}{_GUARANTEES[result.guarantee]}",
    ]


def _columns(report: Report) -> Iterator[tuple[str, list[str]]]:
    result = report.result
    for heading, numbers in report.inputs.items():
        yield heading, _as_given(numbers)
    if result.errors.any():
        shares, errors = _uncertain(result.values, result.errors, _places(result.values))
        yield from (("share", shares), ("±", errors))
    else:
        yield "share", _fixed(result.values, _places(result.values))
    if result.fractions is not None:
        yield "fraction", [fraction_text(fraction) for fraction in result.fractions]
    if (percents := report.percents()) is not None:
        cells = [f"{percent:z.2f}" for percent in percents.tolist()]
        if result.errors.any():
            cells = _uncertain(percents, 100 * result.errors / abs(result.values.sum()), 2)[0]
        yield "percent", [re.sub("(?<=[0-9])(?= *$)", "%", cell) for cell in cells]
    if report.selected is not None:
        yield "selected", ["yes" if selected else "" for selected in report.selected]


def _places(numbers: Floats) -> int:
    """The decimal places that show the largest number to six digits."""
    largest = np.abs(numbers).max(initial=0)
    return _DIGITS - 1 - math.floor(math.log10(largest)) if largest else 0


def _fixed(numbers: Floats, places: int) -> list[str]:
    if not -10 <= places <= 12:
        return [f"{number:.{_DIGITS}g}" for number in numbers.tolist()]
    places = max(places, 2) if places else 2 * bool(numbers.any())
    # A share too small for these places is written out, so that only a true zero reads as one.
    return [
        f"{number:.1e}" if 0 < abs(number) < 0.5 * 10**-places else f"{number:,.{places}f}"
        for number in numbers.tolist()
    ]


def _uncertain(numbers: Floats, errors: Floats, most_places: int) -> tuple[list[str], list[str]]:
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
    """Padded so that their decimal points line up."""
    tails = [len(cell) - cell.index(".") if "." in cell else 0 for cell in cells]
    longest = max(tails)
    return [cell + " " * (longest - tail) for cell, tail in zip(cells, tails, strict=True)]


def _as_given(numbers: Floats) -> list[str]:
    """With the places they were written with, up to six digits' worth or cents."""
    listed = numbers.tolist()
    written = max((-int(Decimal(repr(number)).normalize().as_tuple().exponent) for number in set(listed)), default=0)
    places = max(0, min(written, max(_places(numbers), 2)))
    if not -10 <= _places(numbers) <= 12:
        return [f"{number:.{_DIGITS}g}" for number in listed]
    return [f"{number:,.{places}f}" if round(number, places) or not number else f"{number:.1e}" for number in listed]
