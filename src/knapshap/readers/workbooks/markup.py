"""Finds in an xlsx or ods file what its cells' values do not show: errors, uncalculated formulas and hidden rows."""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field

from ..source import Source
from ..table import UNCALCULATED, is_fault
from ..xml_data import walk_xml

_Elements = list[tuple[str, dict[str, str]]]
_TRUE, _FALSE = ("1", "true"), ("0", "false")
_MAY_MATTER = re.compile(rb"""[<:]f[\s>/]|\bt=["']e["']|hidden|\bht=["']0|<!|\0""")


@dataclass
class Markup:
    """What one sheet's markup says. Rows count from 1, as a spreadsheet shows them, and columns from 0."""

    faults: list[tuple[range, range, str]] = field(default_factory=list)
    """Blocks of rows and columns without a value, each with the text that stands in for it."""
    hidden: list[range] = field(default_factory=list)
    """The rows that are hidden, filtered out or collapsed."""


def read_markup(source: Source, archive: zipfile.ZipFile, sheets: list[str]) -> dict[str, Markup] | None:
    """The markup of these sheets, or None if the workbook is not made of XML."""
    parts = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
    if "content.xml" in parts:
        ods = _OdsContent()
        walk_xml(source, archive.read(parts["content.xml"]), ods.start, ods.end)
        return {name: ods.sheets.get(name, Markup()) for name in sheets}
    if "xl/workbook.xml" not in parts:
        return None

    def elements(part: str) -> _Elements:
        found: _Elements = []
        walk_xml(source, archive.read(parts[part]), lambda tag, attributes: found.append((tag, attributes)))
        return found

    book, links = elements("xl/workbook.xml"), elements("xl/_rels/workbook.xml.rels")
    # Libraries that cannot calculate store 0 as every result, and ask the spreadsheet to calculate on loading.
    settings = [attributes for tag, attributes in book if tag == "calcPr"]
    has_placeholders = any(each.get("fullCalcOnLoad") in _TRUE or each.get("calcOnSave") in _FALSE for each in settings)
    markups = {}
    for name, part in _sheet_parts(book, links):
        if name in sheets:
            sheet = _XlsxSheet(has_placeholders)
            if _MAY_MATTER.search(document := archive.read(parts[part])):
                walk_xml(source, document, sheet.start, sheet.end)
            markups[name] = sheet.markup
    return {name: markups[name] for name in sheets}


def _sheet_parts(book: _Elements, links: _Elements) -> Iterator[tuple[str, str]]:
    """Each sheet's name, and the path of its part in the archive."""
    targets = {link["Id"]: link["Target"] for tag, link in links if tag == "Relationship"}
    for tag, sheet in book:
        for key in sheet if tag == "sheet" else ():
            if key.endswith(":id") and sheet[key] in targets:
                target = targets[sheet[key]].lower()
                yield sheet["name"], posixpath.normpath(posixpath.join("/xl", target.removeprefix("xl/"))).lstrip("/")


class _XlsxSheet:
    """Follows the elements of a worksheet: ``row``, ``c`` for a cell, ``f`` for its formula and ``v`` for its value."""

    def __init__(self, has_placeholders: bool) -> None:
        self.markup, self._has_placeholders = Markup(), has_placeholders
        self._row, self._column = 0, -1
        self._cell: dict[str, str] = {}
        self._formula: dict[str, str] | None = None
        self._value: str | None = None

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "c":
            self._cell, self._formula, self._value = attributes, None, None
            self._column = _position(attributes["r"])[1] if "r" in attributes else self._column + 1
        elif tag == "f":
            self._formula = attributes
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), -1
            if attributes.get("hidden") in _TRUE or attributes.get("ht") == "0":
                self.markup.hidden.append(range(self._row, self._row + 1))

    def end(self, tag: str, text: str) -> None:
        if tag in ("v", "is"):
            self._value = text.strip()
        elif tag == "c" and (fault := self._fault()):
            last_row, last_column = self._row, self._column
            if fault == UNCALCULATED and self._formula and self._formula.get("t") == "array" and "ref" in self._formula:
                last_row, last_column = _position(self._formula["ref"].rpartition(":")[2])
            self.markup.faults.append((range(self._row, last_row + 1), range(self._column, last_column + 1), fault))

    def _fault(self) -> str | None:
        kind, value = self._cell.get("t"), self._value
        if kind == "e":
            return value if value and is_fault(value) else "#VALUE!"
        if self._formula is None:
            return None
        if self._has_placeholders:
            return UNCALCULATED if value in (None, "", "0", "0.0") else None
        return UNCALCULATED if value is None or (not value and kind != "str") else None


def _position(reference: str) -> tuple[int, int]:
    """The row and column of a reference such as ``AB12``."""
    letters = reference.rstrip("0123456789")
    column = 0
    for letter in letters.replace("$", "").upper()[:8]:
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(reference[len(letters) :]), column - 1


class _OdsContent:
    """Follows the sheets, rows and cells of an OpenDocument spreadsheet, in which rows and cells may be repeated."""

    def __init__(self) -> None:
        self.sheets: dict[str, Markup] = {}
        self._markup, self._rows, self._columns = Markup(), range(1, 1), range(0)
        self._cell: dict[str, str] = {}
        self._text: str | None = None

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in ("table-cell", "covered-table-cell"):
            self._cell, self._text = attributes, None
            self._columns = _next(self._columns, attributes.get("table:number-columns-repeated"))
        elif tag == "table-row":
            self._rows, self._columns = _next(self._rows, attributes.get("table:number-rows-repeated")), range(0)
            if attributes.get("table:visibility") in ("collapse", "filter"):
                self._markup.hidden.append(self._rows)
        elif tag == "table":
            self._markup, self._rows = self.sheets.setdefault(attributes.get("table:name", ""), Markup()), range(1, 1)

    def end(self, tag: str, text: str) -> None:
        if tag == "p":
            self._text = text.strip()
        elif tag == "table-cell" and (fault := self._fault()):
            self._markup.faults.append((self._rows, self._columns, fault))

    def _fault(self) -> str | None:
        """Some programs store an error as the number 0, so only the text that the cell shows gives it away."""
        cell, text = self._cell, self._text
        if "table:formula" in cell and text and is_fault(text):
            return text
        if "error" in (cell.get("calcext:value-type"), cell.get("office:value-type")):
            return "#VALUE!"
        has_result = text is not None or cell.get("office:string-value") or cell.get("office:value", "").strip("0.")
        return UNCALCULATED if "table:formula" in cell and not has_result else None


def _next(previous: range, repeats: str | None) -> range:
    return range(previous.stop, previous.stop + int(repeats or 1))
