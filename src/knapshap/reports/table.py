"""The table that people read in a terminal."""

import math
from collections.abc import Iterator
from decimal import Decimal

import numpy as np
from rich.cells import cell_len

from ..engine.arrays import Floats
from .report import Report
from .text import fraction_text, printable, shortened

_LEAST_NAME_WIDTH = 24
_DIGITS = 6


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
        f"method     {result.method}",
        f"guarantee  {result.guarantee}",
    ]


def _columns(report: Report) -> Iterator[tuple[str, list[str]]]:
    result = report.result
    for heading, numbers in report.inputs.items():
        yield heading, _as_given(numbers)
    if result.errors.any():
        places = min(_places(result.values), -math.floor(math.log10(result.errors.max())) + 1)
        yield "share", [f"{share:z,.{max(places, 0)}f}" for share in result.values.tolist()]
        yield "±", [f"{error:,.{max(places, 0)}f}" for error in result.errors.tolist()]
    else:
        yield "share", _fixed(result.values, _places(result.values))
    if result.fractions is not None:
        yield "fraction", [fraction_text(fraction) for fraction in result.fractions]
    if (percents := report.percents()) is not None:
        yield "percent", [f"{percent:z.2f}%" for percent in percents.tolist()]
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


def _as_given(numbers: Floats) -> list[str]:
    """With the places they were written with, up to six digits' worth or cents."""
    listed = numbers.tolist()
    written = max((-int(Decimal(repr(number)).normalize().as_tuple().exponent) for number in set(listed)), default=0)
    places = max(0, min(written, max(_places(numbers), 2)))
    if not -10 <= _places(numbers) <= 12:
        return [f"{number:.{_DIGITS}g}" for number in listed]
    return [f"{number:,.{places}f}" if round(number, places) or not number else f"{number:.1e}" for number in listed]
