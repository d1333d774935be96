"""Rewrites an MPS file so that HiGHS reads what its writer meant, and refuses the faults that HiGHS lets through.

HiGHS would read a damaged number as far as it goes, and pass over a column that has the name of a section. So it gets
the free format, with an alias for every name.
"""

import re
from collections.abc import Iterator

from ...inputs.numbers import shown
from ..source import Source
from .aliases import Aliases
from .listing import QUADRATIC

_NUMBER = re.compile(r"[-+]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:[ed][-+]?\d+)?|inf|infinity)", re.IGNORECASE | re.ASCII)
_WORD = re.compile(r"\S+", re.ASCII)
_SENSE = re.compile(r"(max|min)(?:imi[sz]e|imum)?", re.IGNORECASE)

_SECTIONS = {"NAME", "OBJSENSE", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"}
_QUADRATIC = {"QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX"}
_UNSUPPORTED = {"SOS", "SETS", "INDICATORS", "CSECTION", "GENCONS", "PWLOBJ", "OBJNAME", "LAZYCONS", "USERCUTS"}
_BARE_BOUNDS = {"FR", "MI", "PL", "BV"}

_FIELDS = (1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61)
"""Where the fields of the fixed format start and end. Only there may a name have spaces."""

_PULP_4_NUMBER = re.compile(r"\d\.\d{12}e(?:\d+|-\d)$", re.MULTILINE)
"""PuLP 3 writes 1.000000000000e+00, and PuLP 4 writes 1.000000000000e0. Nothing else tells their files apart."""

_Entries = list[tuple[str, str]]
"""Names, each with its number as it is written."""


def is_mps(text: str) -> bool:
    """An LP file may also have a line that says only rows, if it lists a variable of that name."""
    rows = re.search(r"^[ \t]*ROWS[ \t]*$", text, re.MULTILINE | re.IGNORECASE)
    return bool(rows) and not re.search(r"^[ \t]*(subject to|such that|s\.?t\.?)[ \t]*$", text, re.I | re.M)


def checked_mps(source: Source, aliases: Aliases) -> str:
    """The text for HiGHS."""
    reader = _Reader(source, aliases)
    lines = [reader.rewritten(line, number) for number, line in enumerate(source.text.split("\n"), 1)]
    if reader.section != "ENDATA":
        raise source.error("this MPS file is damaged: it ends before its ENDATA line")
    reader.tell_of_choices()
    return "\n".join(["OBJSENSE", f" {reader.sense or 'MIN'}", *filter(None, lines), ""])


class _Reader:
    def __init__(self, source: Source, aliases: Aliases) -> None:
        self._source, self._alias, self._line = source, aliases.of, 0
        self.section, self._is_integer = "", False
        self._rows: set[str] = set()
        self._objectives: list[str] = []
        self._columns: dict[str, bool] = {}
        """Whether each column stands between the markers of whole numbers."""
        self._bounded: set[str] = set()
        self._sets: dict[str, dict[str, None]] = {"RHS": {}, "RANGES": {}, "BOUNDS": {}}
        # PuLP gives the sense only in a comment. Under that comment, PuLP 4 writes the objective negated.
        has_section = re.search(r"^[ \t]*OBJSENSE\b", source.text, re.MULTILINE | re.IGNORECASE)
        comment = None if has_section else re.search(r"^\*SENSE:(Max|Min)", source.text, re.MULTILINE)
        self.sense = comment[1].upper() if comment else None
        self._is_negated = self.sense == "MAX" and bool(_PULP_4_NUMBER.search(source.text))

    def rewritten(self, line: str, number: int) -> str:
        words, self._line = line.split(), number
        if not words or line.startswith("*") or self.section == "ENDATA":
            return ""
        first = words[0].upper()
        if len(words) == 1 or (not line[0].isspace() and len(words) == 2) or self.section in ("", "NAME"):
            if first in _QUADRATIC:
                raise self._source.error(QUADRATIC, number)
            if first in _UNSUPPORTED:
                raise self._source.error(f"the section {first} is not supported", number)
            if first in _SECTIONS:
                self.section = first
                if first == "OBJSENSE" and len(words) > 1:
                    self._set_sense(" ".join(words[1:]))
                return "" if first in ("NAME", "OBJSENSE") else first
        if self.section == "OBJSENSE":
            self._set_sense(" ".join(words))
            return ""
        if self.section in ("", "NAME"):
            # Some writers put the name on a line of its own, or start with a title.
            if _SENSE.fullmatch(first) and len(words) == 1:
                self._set_sense(first)
            return ""
        if self.section == "ROWS":
            return self._row(line)
        if self.section == "COLUMNS" and words[-2:-1] == ["'MARKER'"]:
            self._is_integer = words[-1] == "'INTORG'"
            return f" M 'MARKER' {words[-1]}"
        return self._bound(line) if self.section == "BOUNDS" else self._coefficients(line)

    def _set_sense(self, word: str) -> None:
        if not _SENSE.fullmatch(word):
            raise self._source.error(f"the objective's sense must be MAX or MIN, not {shown(word)}", self._line)
        self.sense = word[:3].upper()

    def _row(self, line: str) -> str:
        kind, *rest = line.split(maxsplit=1)
        name = "".join(rest).strip()
        if kind.upper() not in ("N", "L", "G", "E") or not name or (len(name) > 8 and len(_WORD.findall(name)) > 1):
            raise self._damaged(f"a row has a type and a name, unlike {shown(line.strip())}")
        self._rows.add(name)
        if kind.upper() == "N":
            self._objectives.append(name)
        return f" {kind.upper()} {self._alias(name)}"

    def _coefficients(self, line: str) -> str:
        """A line has a column or the name of a set, and then one or two rows, each with a number."""
        first, entries = self._entries(line)
        if self.section != "COLUMNS":
            self._sets[self.section][first] = None
            return " SET " + " ".join(f"{self._alias(row)} {number}" for row, number in entries)
        self._columns.setdefault(first, self._is_integer)
        if self._is_negated:
            entries = [(row, _negated(text) if [row] == self._objectives[:1] else text) for row, text in entries]
        return f" {self._alias(first)} " + " ".join(f"{self._alias(row)} {number}" for row, number in entries)

    def _entries(self, line: str) -> tuple[str, _Entries]:
        faults = []
        for words in _splittings(line):
            first, *rest = words if len(words) % 2 or self.section == "COLUMNS" else ["", *words]
            if len(rest) not in (2, 4):
                faults.append(f"{shown(line.strip())} is not a line of its {self.section} section")
                continue
            entries = list(zip(rest[::2], rest[1::2], strict=True))
            for row, number in entries:
                if not _NUMBER.fullmatch(number):
                    faults.append(f"{shown(number)} stands where a number should")
                    break
                if row not in self._rows:
                    faults.append(f"the row {shown(row)} is not listed under ROWS")
                    break
            else:
                return first, entries
        raise self._damaged(faults[0])

    def _bound(self, line: str) -> str:
        """A line has a type, perhaps the name of a set, a column, and a number unless the type needs none."""
        readings = [reading for words in _splittings(line) for reading in _bounds(words)]
        if not readings:
            last = line.split()[-1]
            if len(line.split()) > 2 and not _NUMBER.fullmatch(last):
                raise self._damaged(f"{shown(last)} stands where a number should")
            raise self._damaged(f"{shown(line.strip())} is not a line of its BOUNDS section")
        kind, label, column, number = next((each for each in readings if each[2] in self._columns), readings[0])
        self._sets["BOUNDS"][label] = None
        self._bounded.add(column)
        kind = "SI" if kind == "SC" and self._columns.get(column) else kind  # HiGHS would forget that it is whole.
        return f" {kind} SET {self._alias(column)} {number}"

    def _damaged(self, cause: str) -> Exception:
        return self._source.error(f"this MPS file is damaged: {cause}", self._line)

    def tell_of_choices(self) -> None:
        """Say which reading was taken wherever solvers differ."""
        source, objectives = self._source, self._objectives
        if self._is_negated:
            source.note("PuLP 4 writes a maximised objective negated, so its signs are turned back")
        if self.sense is None and objectives[:1] == ["OBJROW"]:
            source.warn(
                "the objective is minimised, but python-mip and CBC leave its sense out of an MPS file; "
                "to state it, put the line OBJSENSE MAX or OBJSENSE MIN before ROWS"
            )
        if len(objectives) > 1:
            source.warn(f"the objective is {shown(objectives[0])}, the first row of type N, not {shown(objectives[1])}")
        for section, labels in self._sets.items():
            if len(named := [label for label in labels if label]) > 1:
                source.warn(f"{section} has the sets {shown(named[0])} and {shown(named[1])}, and all are applied")
        if bare := [name for name, is_integer in self._columns.items() if is_integer and name not in self._bounded]:
            source.note(f"integer variables with no bounds, such as {shown(bare[0])}, are taken to be 0 or 1")


def _splittings(line: str) -> Iterator[list[str]]:
    """The ways to split a line, the likeliest first."""
    yield line.split()
    yield _WORD.findall(line)  # A name may have a space that is not ASCII.
    fields = [line[start:end].strip() for start, end in _FIELDS]
    if "".join(fields).replace(" ", "") == line.replace(" ", ""):
        yield [field for field in fields if field]


def _bounds(words: list[str]) -> Iterator[tuple[str, str, str, str]]:
    """Each reading of a bound, as its type, set, column and number."""
    kind, rest = words[0].upper(), words[1:]
    if kind in _BARE_BOUNDS and len(rest) in (1, 2):
        yield kind, "".join(rest[:-1]), rest[-1], ""
    if len(rest) in (2, 3) and _NUMBER.fullmatch(rest[-1]):
        yield kind, "".join(rest[:-2]), rest[-2], "" if kind in _BARE_BOUNDS else rest[-1]


def _negated(number: str) -> str:
    return number[1:] if number.startswith("-") else "-" + number.removeprefix("+")
