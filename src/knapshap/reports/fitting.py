"""Lays out tables and sentences within a number of terminal cells."""

from collections.abc import Iterator, Sequence
from textwrap import wrap

from rich.cells import cell_len

from ..support.text import printable, shortened
from .sections import Grid

GAP = 2
"""The spaces between two columns."""
LEAST_NAME_WIDTH = 10
"""A name that is cut shorter than this is hard to know again, so a table runs over the width instead."""


def widest(cells: Sequence[str]) -> int:
    return max(map(cell_len, cells))


def ruled(columns: Sequence[Sequence[str]], left: int) -> Iterator[str]:
    """The rows, with a rule under the first. The first `left` columns are flush left, and the rest flush right."""
    widths = list(map(widest, columns))
    for number, row in enumerate(zip(*columns, strict=True)):
        gaps = (" " * (size - cell_len(cell)) for cell, size in zip(row, widths, strict=True))
        yield (" " * GAP).join(row[at] + gap if at < left else gap + row[at] for at, gap in enumerate(gaps)).rstrip()
        if number == 0:
            yield "-" * (sum(widths) + GAP * len(widths) - GAP)


def grid_lines(grid: Grid, width: int) -> Iterator[str]:
    """A blank line and the table. Columns of numbers that do not fit go on in another table below."""
    names = [[heading, *map(printable, cells)] for heading, cells in grid.names.items()]
    numbers = [[heading, *cells] for heading, cells in grid.numbers.items()]
    wanted = min(sum(widest(each) + GAP for each in names), max(width // 2, len(names) * (LEAST_NAME_WIDTH + GAP)))
    blocks: list[list[list[str]]] = [[]]
    for column in numbers:
        if blocks[-1] and wanted + sum(widest(each) + GAP for each in (*blocks[-1], column)) - GAP > width:
            blocks.append([])
        blocks[-1].append(column)
    for block in blocks:
        room = width + GAP - sum(widest(column) + GAP for column in block)
        yield ""
        yield from ruled([*_sharing(names, room), *block], len(names))


def _sharing(columns: list[list[str]], room: int) -> list[list[str]]:
    """The columns with their longest cells cut, so that they and their gaps take at most `room`."""
    widths = list(map(widest, columns))
    most = min(max(widths), max(room, LEAST_NAME_WIDTH))
    while most > LEAST_NAME_WIDTH and sum(min(most, size) + GAP for size in widths) > room:
        most -= 1
    return [[shortened(cell, most) for cell in column] for column in columns]


def wrapped(line: str, width: int, indent: int | None = None) -> list[str]:
    """The line, broken at spaces. Its later parts are indented by `indent`, or else as it is itself."""
    if cell_len(line) <= width:
        return [line]
    margin = " " * (len(line) - len(line.lstrip(" ")) if indent is None else indent)
    letters = width
    while True:  # textwrap counts letters, but some take two cells.
        parts = wrap(line, max(letters, len(margin) + 1), subsequent_indent=margin, break_on_hyphens=False)
        if letters <= width // 2 or widest(parts or [""]) <= width:
            return parts
        letters -= 1
