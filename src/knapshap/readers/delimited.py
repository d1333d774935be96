"""Splits text into rows of cells, and finds the delimiter."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from .source import Source

_DELIMITERS = "\t;,|"
_SAMPLE_ROWS = 100
"""The delimiter is judged by this many rows, which is twice as many as may stand above a header."""
MOST_CELL_LENGTH = 10**7
"""The csv module stops at 131,072 characters, which a cell that holds a document can exceed."""


def split_rows(
    source: Source, text: str, delimiter: str, first_line: int = 1, *, lenient: bool = False
) -> Iterator[tuple[int, list[str]]]:
    """Each row with the number of the line it starts on. `lenient` is for a sample, which may end inside quotes."""
    csv.field_size_limit(max(csv.field_size_limit(), MOST_CELL_LENGTH))
    ended, stream = False, io.StringIO(text)

    def lines() -> Iterator[str]:
        nonlocal ended
        yield from stream
        ended = True

    reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=delimiter != " ")
    line = first_line
    try:
        for cells in reader:
            if ended and not lenient:
                raise source.error("a quotation mark opens here and never closes", line)
            if first_line + reader.line_num > line + 1 and not lenient:
                _check_long_cells(source, cells, delimiter, line)
            if line % 2**14 == 0:
                source.reading.progress(stream.tell() / len(text))
            yield line, cells
            line = first_line + reader.line_num
    except csv.Error as error:
        raise source.error(f"the row cannot be split into cells: {error}", line) from None


def _check_long_cells(source: Source, cells: list[str], delimiter: str, line: int) -> None:
    """A stray quotation mark makes one cell of all the rows up to the next."""
    number = re.compile(rf"{re.escape(delimiter)}-?[0-9][0-9.,]*(?:{re.escape(delimiter)}|\n)")
    long_cells = (cell for cell in cells if "\n" in cell)
    if any(cell.split("\n")[0].count(delimiter) >= len(cells) - 1 and number.search(cell) for cell in long_cells):
        raise source.error("a quotation mark opens here and swallows the next rows; close it, or remove it", line)


def find_delimiter(source: Source, text: str) -> tuple[str, str]:
    """The delimiter, and the text with Excel's ``sep=`` line blanked out."""
    chosen = source.reading.delimiter
    if declared := re.match(r'"?sep=([^\n"])"?(?=\n)', text, re.IGNORECASE):
        return chosen or declared[1], text[declared.end() :]
    sample = text[: 2**16]
    return chosen or max(_DELIMITERS, key=lambda delimiter: _fitness(sample, delimiter)), text


def _fitness(sample: str, delimiter: str) -> tuple[int, bool]:
    """Score a delimiter by how many rows it cuts to the most common width, provided that one could be a header."""
    rows = list(islice(filter(any, csv.reader(io.StringIO(sample), delimiter=delimiter)), _SAMPLE_ROWS))
    widths = Counter(len(row) for row in rows if len(row) > 1)
    if not any(sum(not re.search(r"\d", cell) for cell in row) > 1 or _is_wordy(row) for row in rows):
        if len(widths) == 1 and len(rows) == widths.total():  # The rows hold only numbers, as a list of edges does.
            return 1, False
        return 0, delimiter not in sample and delimiter in ",;"
    return max(widths.values(), default=0), False


def _is_wordy(row: list[str]) -> bool:
    return sum(bool(re.search(r"[^\W\d]", cell)) for cell in row) > 1
