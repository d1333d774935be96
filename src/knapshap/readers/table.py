"""A table of cells under a header: finding its columns, and reading them as text or as numbers."""

import math
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from operator import itemgetter

from ..errors import AgentError, InputError
from ..inputs.headings import heading_key
from ..inputs.numbers import shown
from .encodings import certain_encoding
from .numerals import Numeral, parse_numeral
from .source import Source

Cell = str | float
"""Text files give text. A workbook also gives numbers, which need no interpreting."""

Number = float | Decimal

_SHAPE = str.maketrans("23456789", "11111111")
_BARE = re.compile(r"-?[01]{1,15}|-?(?=.{,16}$)[01]+\.[01]+")
"""The shapes of plain numbers with at most 15 digits, all of which a float keeps."""

UNCALCULATED = "#UNCALCULATED!"
"""This text stands in for a workbook's formula that has no result."""
_FAULT = re.compile(
    r"#(?:N/A|(?:NAME|NOM)\?|(?:DIV/0|NULL|NUM|REF|VALUE|SPILL|CALC|ERROR|FIELD|BLOCKED|BUSY|UNKNOWN|UNCALCULATED)!"
    r"|GETTING_DATA|NV|WERT!|BEZUG!|VALEUR!)|Err:[0-9]{3}"
)


def is_fault(text: str) -> bool:
    """Whether a cell's text is a spreadsheet's error, such as ``#N/A``, or stands for an uncalculated formula."""
    return bool(_FAULT.fullmatch(text))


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
    filters: frozenset[int] = frozenset()
    """The columns by which --where has chosen the rows."""

    def without(self, dropped: Collection[int]) -> "Table":
        kept = [row for row in range(len(self.rows)) if row not in dropped]
        return replace(self, rows=[self.rows[row] for row in kept], lines=[self.lines[row] for row in kept])

    def leaving_out(self, dropped: Collection[int], reason: str) -> "Table":
        """The table without the rows at these positions, which the findings list with a `reason` such as "a total"."""
        self.source.findings.leave_out((self.lines[row] for row in dropped), reason)
        return self.without(dropped)

    def use(self, role: str, *columns: int | None) -> None:
        """Record in the findings what these columns are read for, such as "weight" or "agent"."""
        for column in columns:
            if column is not None:
                self.source.findings.use(role, column)

    def unused(self) -> list[int]:
        """The columns with a heading for which no use is recorded yet."""
        return [at for at, column in enumerate(self.source.findings.columns) if column.heading and not column.roles]

    def matching(self, usual: Collection[str]) -> list[int]:
        return [column for column, heading in enumerate(self.header) if heading_key(heading) in usual]

    def named(self, heading: str, option: str) -> int:
        """The column that the user asked for."""
        return self.one_of(self.columns_named(heading), f"column {shown(heading)}", option)

    def chosen(self, heading: str | None, usual: Collection[str], role: str) -> int:
        """The column that the option ``--role`` names, or without a `heading` the only one with a usual heading."""
        if heading:
            return self.named(heading, f"--{role}")
        return self.one_of(self.matching(usual), f"{role} column", f"--{role}")

    def columns_named(self, heading: str) -> list[int]:
        """The columns with exactly this heading, or else those with one that is spelt much like it."""
        exact = [column for column, other in enumerate(self.header) if other == heading.strip()]
        return exact or self.matching({heading_key(heading)} - {""})

    def one_of(self, columns: Sequence[int], what: str, option: str | None) -> int:
        """The only one of these columns, or else an error that lists the choice."""
        if len(columns) == 1:
            return columns[0]
        raise self.undecided(columns, what, option)

    def undecided(self, columns: Sequence[int], what: str, option: str | None) -> InputError:
        """The error for several columns, or none, where one is needed."""
        headings = [self.header[column] for column in columns] or [heading for heading in self.header if heading]
        listed = ", ".join(map(shown, headings[:40])) + (", ..." if len(headings) > 40 else "")
        if columns:
            mend = f"choose with {option}" if option and len(set(headings)) > 1 else "rename one of them"
            return self.source.error(f"the {what} could be any of {listed}; {mend}", self.header_line)
        mend = f"; name the right one with {option}" if option else ""
        return self.source.error(f"there is no {what} among {listed}{mend}", self.header_line)

    def origins(self, roles: Mapping[str, int | None]) -> str:
        """Record the column of each role that has one, and say it as in "name from 'Project', cost from 'Price'"."""
        for role, column in roles.items():
            self.use(role, column)
        return ", ".join(f"{role} from {shown(self.header[at])}" for role, at in roles.items() if at is not None)

    def texts(self, column: int) -> list[str]:
        try:  # Most columns hold only text, and then need no call in Python for each cell.
            return list(map(str.strip, map(itemgetter(column), self.rows)))
        except TypeError:
            return [cell_text(row[column]) for row in self.rows]

    def names(self, column: int, needed: str, *, may_be_empty: bool = False) -> list[str]:
        """A column in which equal texts mean the same thing, so that no cell may hold an error."""
        texts = self.texts(column)
        # Every error starts with one of two marks, and a search for those is quicker than hashing millions of texts.
        joined = "".join(texts)
        suspects = set(texts) if "#" in joined or "Err:" in joined else {""} if "" in texts else set()
        if bad := {text for text in suspects if is_fault(text) or not (text or may_be_empty)}:
            raise self.unusable(next(row for row, text in enumerate(texts) if text in bad), column, needed)
        return texts

    def unusable(self, row: int, column: int, needed: str) -> InputError:
        """The error for a cell that is empty or holds a fault. `needed` is what it should hold, as in "a number"."""
        text = cell_text(self.rows[row][column])
        if text == UNCALCULATED:
            cause = "the formula was never calculated; open the file in a spreadsheet, recalculate it and save it"
        else:
            cause = f"the cell {f'holds the error {text}' if text else 'is empty'}, but {needed} is needed"
        return self.source.error(cause, self.lines[row], self.header[column])

    def numbers(self, *columns: int) -> list[list[Number]]:
        """These columns as numbers. A column with no sign of its decimal mark follows the others."""
        parsed = [_Column(self, column) for column in columns]
        marks = {column.mark for column in parsed} - {None}
        return [column.numbers(next(iter(marks)) if len(marks) == 1 else None) for column in parsed]

    @contextmanager
    def locating_errors(self) -> Iterator[None]:
        """Put the file, and the row if one agent is at fault, in front of a game's complaints."""
        try:
            yield
        except AgentError as error:
            name = "" if shown(error.name) in error.cause else f" ({shown(error.name)})"
            raise self.source.error(error.cause + name, self.lines[error.position]) from None
        except InputError as error:
            raise self.source.error(str(error)) from None


def _shapes(cells: list[Cell]) -> Sequence[str | None]:
    """Each text's shape, and None for a number. A column of texts is translated at once, which is far quicker."""
    with suppress(TypeError):
        shapes = "\0".join(cells).translate(_SHAPE).split("\0")  # type: ignore[arg-type]
        if len(shapes) == len(cells):
            return shapes
    return [cell.translate(_SHAPE) if isinstance(cell, str) else None for cell in cells]


class _Column:
    """One column's numerals, and the decimal mark that they prove.

    Numerals are studied by shape, with every digit from 1 to 9 written as 1: a million cells have few shapes.
    """

    def __init__(self, table: Table, column: int) -> None:
        self._table, self._column, reading = table, column, table.source.reading
        self._heading = table.header[column]
        self._cells = list(map(itemgetter(column), table.rows))
        self._shapes = _shapes(self._cells)
        self._numerals: dict[str, Numeral] = {}
        self._first_rows = dict(zip(reversed(self._shapes), range(len(self._cells) - 1, -1, -1), strict=True))
        self.mark, proof = reading.decimal, "--decimal"
        units: dict[str, int] = {}
        for shape, row in sorted(self._first_rows.items(), key=lambda first: first[1]):
            if shape is None:
                if any(isinstance(cell, float) and cell for cell in self._cells):
                    units.setdefault("", row)
                continue
            numeral, text = self._numerals.setdefault(shape, self._parse(row)), shown(self._cells[row])
            if any(numeral.readings.values()):
                units.setdefault(numeral.unit, row)
            if len(numeral.readings) == 1 and not self.mark:
                self.mark, proof = next(iter(numeral.readings)), text
            if self.mark and self.mark not in numeral.readings:
                raise self._error(f"{text} is not a number if the decimal mark is {self.mark!r}, as in {proof}", row)
        if "%" not in units:
            units.pop("", None)
        if len(units) > 1:
            first, second = sorted(units.values())[:2]
            cause = f"{shown(self._cells[second])} and {shown(self._cells[first])} are in different units"
            raise self._error(cause, second)
        if "%" in units:
            table.source.note(f"percent signs in {shown(self._heading)} are dropped: 12% counts as 12")
        reading.seen.update(units, self.mark or "")

    def numbers(self, others_mark: str | None) -> list[Number]:
        """The cells as numbers. `others_mark` is the decimal mark of the other columns, for want of an own."""
        mark = self.mark or others_mark
        if mark is None:
            self._refuse_ambiguity()
        if None not in self._first_rows and all(self._is_bare(shape, mark or ".") for shape in self._numerals):
            return list(map(float, self._cells))
        readers = {shape: self._reader(shape, mark or ".") for shape in self._numerals}
        return [
            cell if shape is None else readers[shape](row)
            for row, (cell, shape) in enumerate(zip(self._cells, self._shapes, strict=True))
        ]

    def _is_bare(self, shape: str, mark: str) -> bool:
        """Whether `float` reads the cells of this shape as they stand."""
        is_plain = mark == "." or "." not in shape
        return is_plain and bool(_BARE.fullmatch(shape)) and isinstance(self._numerals[shape].readings[mark], float)

    def _refuse_ambiguity(self) -> None:
        """With no decimal mark known, ``1,200`` is unclear. So is ``1.200``, unless the format settles it."""
        for shape, numeral in self._numerals.items():
            is_settled = self._table.points_are_decimal and "," not in shape and numeral.unit in ("", "%")
            if numeral.ambiguous and not is_settled:
                row = self._first_rows[shape]
                mend = "say which is the decimal mark with --decimal point or --decimal comma"
                raise self._error(f"{numeral.ambiguity(str(self._cells[row]))}; {mend}", row)

    def _reader(self, shape: str, mark: str) -> Callable[[int], Number]:
        """A function from the row of a cell with this shape to its number.

        Parsing each cell in full is slow. Mostly `float` can read what is left once all but the digits and the decimal
        mark are dropped. That shortcut is taken if it gives the right number for the shape's first cell.
        """
        keep_digits = {ord(other): None for other in shape if other not in "01"} | {ord(mark): "."}
        right = self._numerals[shape].readings[mark]
        sign = math.copysign(1, right)

        def quickly(row: int) -> float:
            return sign * float(str(self._cells[row]).translate(keep_digits))

        def in_full(row: int) -> Number:
            return self._parse(row).readings[mark]

        has_plain_digits = re.fullmatch(r"[01]+\.?[01]*", shape.translate(keep_digits))
        is_plain = isinstance(right, float) and has_plain_digits and not re.search("[\uff10-\uff19]", shape)
        return quickly if is_plain and quickly(self._first_rows[shape]) == right else in_full

    def _parse(self, row: int) -> Numeral:
        if is_fault(cell_text(self._cells[row])):
            raise self._table.unusable(row, self._column, "a number")
        try:
            return parse_numeral(str(self._cells[row]))
        except InputError as error:
            guessed = not str(self._cells[row]).isascii() and not certain_encoding(self._table.source.data)
            raise self._error(f"{error}{'; if that looks garbled, try --encoding' * guessed}", row) from None

    def _error(self, cause: str, row: int) -> InputError:
        return self._table.source.error(cause, self._table.lines[row], self._heading)
