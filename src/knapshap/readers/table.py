"""A table of cells under a header: finding its columns, and reading them as text or as numbers."""

import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from ..errors import AgentError, InputError
from ..games.numbers import shown
from .numerals import Numeral, parse_numeral
from .source import Source

Cell = str | float
"""Text files give text. A workbook also gives numbers, which need no interpreting."""

Number = float | Decimal

_PLAIN = re.compile(r"-?[0-9]{1,15}|-?(?=[0-9.]{3,16}$)[0-9]+\.[0-9]+")


def heading_key(heading: str) -> str:
    """A heading without its letter case, spacing, punctuation and unit: ``Cost (EUR)`` is ``cost``."""
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"[(\[][^(\[]*[)\]]\s*$", "", heading[:200].casefold())))


def cell_text(cell: Cell) -> str:
    return cell.strip() if isinstance(cell, str) else f"{cell:.15g}"


@dataclass(frozen=True)
class Table:
    """Every row is as long as the header. `lines` has each row's number in the file."""

    source: Source
    header: list[str]
    header_line: int
    rows: list[list[Cell]]
    lines: list[int]
    points_are_decimal: bool = False
    """Whether the format makes ``1.200`` a decimal, as a comma-separated file does."""

    def without(self, dropped: Collection[int]) -> "Table":
        kept = [row for row in range(len(self.rows)) if row not in dropped]
        return replace(self, rows=[self.rows[row] for row in kept], lines=[self.lines[row] for row in kept])

    def matching(self, usual: Collection[str]) -> list[int]:
        return [column for column, heading in enumerate(self.header) if heading_key(heading) in usual]

    def named(self, heading: str, option: str) -> int:
        """The column that the user asked for."""
        exact = [column for column, other in enumerate(self.header) if other == heading.strip()]
        return self.one_of(exact or self.matching({heading_key(heading)} - {""}), f"column {shown(heading)}", option)

    def one_of(self, columns: Sequence[int], what: str, option: str | None) -> int:
        """The only one of these columns, or else an error that lists the choice."""
        if len(columns) == 1:
            return columns[0]
        headings = [self.header[column] for column in columns] or [heading for heading in self.header if heading]
        listed = ", ".join(map(shown, headings[:40])) + (", ..." if len(headings) > 40 else "")
        if columns:
            mend = f"choose with {option}" if option and len(set(headings)) > 1 else "rename one of them"
            raise self.source.error(f"the {what} could be any of {listed}; {mend}", self.header_line)
        mend = f"; name the right one with {option}" if option else ""
        raise self.source.error(f"there is no {what} among {listed}{mend}", self.header_line)

    def texts(self, column: int) -> list[str]:
        return [cell_text(row[column]) for row in self.rows]

    def numbers(self, *columns: int) -> list[list[Number]]:
        """These columns as numbers. A column with no sign of its decimal mark follows the others."""
        parsed = [_Column(self, column) for column in columns]
        marks = {column.mark for column in parsed} - {None}
        return [column.numbers(next(iter(marks)) if len(marks) == 1 else None) for column in parsed]

    @contextmanager
    def blame(self) -> Iterator[None]:
        """Put the file, and the row if one agent is at fault, in front of a game's complaints."""
        try:
            yield
        except AgentError as error:
            raise self.source.error(f"{error.cause} ({shown(error.name)})", self.lines[error.position]) from None
        except InputError as error:
            raise self.source.error(str(error)) from None


class _Column:
    """One column's distinct numerals, and the decimal mark that they prove."""

    def __init__(self, table: Table, column: int) -> None:
        self._table, self._heading = table, table.header[column]
        self._cells = [row[column] for row in table.rows]
        self._numerals: dict[str, Numeral] = {}
        self._plain = False
        self.mark = table.source.reading.decimal
        texts = [cell for cell in dict.fromkeys(self._cells) if isinstance(cell, str)]
        if self.mark != "," and all(map(_PLAIN.fullmatch, texts)):
            proven = any("." in text and (text[-4:-3] != "." or text.startswith("0")) for text in texts)
            self._plain = proven or bool(self.mark) or not any("." in text for text in texts)
            self.mark = "." if proven else self.mark
        if not self._plain:
            self._study(texts)

    def _study(self, texts: list[str]) -> None:
        proof = "--decimal"
        units: dict[str, str] = {}
        for text in texts:
            try:
                numeral = self._numerals[text] = parse_numeral(text)
            except InputError as error:
                raise self._error(str(error), text) from None
            units.setdefault(numeral.unit, text)
            if len(numeral.readings) == 1 and not self.mark:
                self.mark, proof = next(iter(numeral.readings)), shown(text)
            if self.mark and self.mark not in numeral.readings:
                raise self._error(
                    f"{shown(text)} is not a number if the decimal mark is {self.mark!r}, as in {proof}", text
                )
        if "" in units and ("%" not in units or not any(self._numerals[units[""]].readings.values())):
            del units[""]
        if len(units) > 1:
            first, second = list(units.values())[:2]
            raise self._error(f"{shown(second)} and {shown(first)} are in different units", second)
        if "%" in units:
            self._table.source.note(f"percent signs in {shown(self._heading)} are dropped: 12% counts as 12")

    def numbers(self, others_mark: str | None) -> list[Number]:
        if self._plain:
            return list(map(float, self._cells))
        mark = self.mark or others_mark
        meanings: dict[Any, Number] = {}
        for text, numeral in self._numerals.items():
            usual = self._table.points_are_decimal and "," not in text and numeral.unit in ("", "%")
            if numeral.ambiguous and not mark and not usual:
                mend = "say which is the decimal mark with --decimal point or --decimal comma"
                raise self._error(f"{numeral.ambiguity(text)}; {mend}", text)
            meanings[text] = numeral.readings[mark or "."]
        return [meanings[cell] if isinstance(cell, str) else cell for cell in self._cells]

    def _error(self, cause: str, text: str) -> InputError:
        return self._table.source.error(cause, self._table.lines[self._cells.index(text)], self._heading)
