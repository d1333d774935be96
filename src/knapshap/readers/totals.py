"""Rows that sum up a table, and must not be taken for agents."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress

from ..errors import InputError
from ..games.numbers import shown
from .numerals import parse_numeral
from .table import Cell, Number, Table, cell_text, heading_key

_WORDS = (
    "(?:grand |sub ?)?totals?|sum|overall|average|mean|summe|zwischensumme|gesamt|gesamtsumme|insgesamt|totaal|totale"
    "|totalt|totaux|somme|suma|soma|summa|razem|łącznie|ogółem|celkem|összesen|yhteensä|toplam|итого|всего|σ|合计|合計|总计"
    "|總計|합계"
)
_LABEL, _MENTION = re.compile(_WORDS), re.compile(rf"\b(?:{_WORDS})\b", re.IGNORECASE)
_ROUNDING = 2e-3


def without_totals(
    table: Table, names: Sequence[str], columns: Sequence[int], *, named: bool
) -> tuple[Table, list[str], list[list[Number]]]:
    """The table, names and columns of numbers, less the rows that are labelled as totals or unnamed and add up."""
    choice, last = table.source.reading.totals, len(names) - 1
    labels = {row: name for row, name in enumerate(names) if name and _MENTION.search(name)}
    labels |= {
        row: label for row, name in enumerate(names) if named and not name and (label := _label(table.rows[row]))
    }
    if not names[last] and (named or _label(table.rows[last])):
        labels[last] = _label(table.rows[last])
    labels = {} if choice == "keep" else labels
    certain = {row for row, label in labels.items() if is_total_label(label)}
    unfilled = {row for row, label in labels.items() if label and any(table.rows[row][at] == "" for at in columns)}
    aside = certain | unfilled
    rest = table.without(aside) if aside else table
    numbers = rest.numbers(*columns)

    dropped, sums = set(), _Sums(numbers)
    suspects = sorted({*labels, last} if choice != "keep" else ())
    skipped = 0
    for row in suspects:
        adds_up = sums.match([table.rows[row][at] for at in columns], row - skipped, row in aside, row in certain)
        skipped += row in aside
        name, line = shown(labels.get(row, names[row])), table.lines[row]
        if row in labels and (adds_up or (choice == "drop" and (row == last or row in certain))):
            dropped.add(row)
            sums.close(row - skipped + 1, left_out=row not in aside)
            table.source.note(f"row {line} ({name}) is a total, and is left out")
        elif row in certain:
            mend = "leave it out with --totals drop, or count it as an agent with --totals keep"
            raise table.source.error(f"{name} looks like a total, but the other rows do not add up to it; {mend}", line)
        elif row == last and (labels.get(row) or (adds_up and row > 2)):
            if choice == "drop":
                dropped.add(row)
                continue
            message = f"{name} may be a total, but counts as an agent; settle that with --totals drop or --totals keep"
            table.source.warn(message, line)
    if dropped != aside:
        rest = table.without(dropped)
        numbers = rest.numbers(*columns)
    if not rest.rows:
        raise table.source.error("there are no rows but a total")
    return rest, [name for row, name in enumerate(names) if row not in dropped], numbers


def is_total_label(text: str) -> bool:
    return bool(_LABEL.fullmatch(heading_key(text)))


def _label(cells: Sequence[Cell]) -> str:
    return next((text for text in map(cell_text, cells) if is_total_label(text)), "")


class _Sums:
    """Running sums of the columns, from the top and from the last total."""

    def __init__(self, numbers: list[list[Number]]) -> None:
        self._numbers = numbers
        self._whole = [sum(map(float, column)) for column in numbers]
        self._above, self._section = [0.0] * len(numbers), [0.0] * len(numbers)
        self._counted = self._rows = 0

    def match(self, cells: Sequence[Cell], position: int, aside: bool, certain: bool) -> bool:
        """Whether the cells that are filled are the sums of the rows before `position`, or of all rows."""
        for at, column in enumerate(self._numbers):
            added = sum(map(float, column[self._counted : position]))
            self._above[at] += added
            self._section[at] += added
        self._rows += max(position - self._counted, 0)
        self._counted = max(position, self._counted)
        filled = [(at, _readings(cell)) for at, cell in enumerate(cells) if cell_text(cell)]
        return (certain or self._rows > 1) and any(
            all(
                any(math.isclose(number, sums[at], rel_tol=_ROUNDING) for number in readings) for at, readings in filled
            )
            for sums in (self._above, self._section, *[self._whole] * aside)
            if filled or certain
        )

    def close(self, position: int, left_out: bool) -> None:
        """A total ends a section. If it is among the numbers, just before `position`, it is passed over."""
        self._section = [0.0] * len(self._section)
        self._counted = position if left_out else self._counted


def _readings(cell: Cell) -> list[float]:
    with suppress(InputError):
        return [float(number) for number in parse_numeral(cell).readings.values()] if isinstance(cell, str) else [cell]
    return []
