"""A file's bytes and text, and the user's choices about how to read them."""

import hashlib
import re
import sys
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property

from ..engine.runtime.memory import format_size
from ..errors import InputError, KnapshapWarning
from .encodings import certain_encoding, likely_code_page, patched_utf8
from .findings import Caution, Findings
from .formats import Format, binary_format, text_format
from .markdown import without_markdown
from .numerals import lone_number

MOST_BYTES = 500 * 10**6
"""A file is held in memory whole, and its cells take several times its size there."""
MOST_NESTING = 50
"""Real JSON, XML and GML files have few levels. This many stay well within Python's limit on recursion."""


def layout_marks(delimiter: str | None, decimal: str | None) -> tuple[str | None, str | None]:
    """The delimiter and the decimal mark, from the words that the options have for them."""
    delimiter = "\t" if delimiter in ("tab", "\\t") else delimiter
    if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n'):
        raise InputError(f"--delimiter must be one character or the word tab, not {delimiter!r}")
    if decimal not in (None, "point", "comma"):
        raise InputError(f"--decimal must be 'point' or 'comma', not {decimal!r}")
    return delimiter, {"point": ".", "comma": ",", None: None}[decimal]


@dataclass(frozen=True)
class Reading:
    """How to read a file. Whatever is None is detected, and `note` is told what was found."""

    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    totals: str | None = None
    note: Callable[[str], None] = lambda message: None
    opened: dict[str, str] = field(default_factory=dict)
    """The paths read so far, each with the SHA-256 of its bytes."""
    seen: set[str] = field(default_factory=set)
    """The decimal marks and percent signs found in the columns read so far."""
    progress: Callable[[float], None] = lambda fraction: None
    owner: str | None = None
    """The heading of the column with the agents' owners, if that is wanted."""
    budgets: str | None = None
    """The text of --budgets, whose last amount stands in for a budget or k that is not given."""
    findings: list[Findings] = field(default_factory=list)
    """What was found in each of the files read so far."""
    filtered_out: set[str] = field(default_factory=set)
    """The cells of the rows that --where has left out. Another file may still name those agents."""

    def for_another_file(self) -> "Reading":
        """The reading of a file whose form is detected, since the user's choices are about the game's file."""
        return Reading(note=self.note, opened=self.opened, findings=self.findings)

    def number(self, text: str, option: str) -> float | Decimal:
        """The number in an option. It follows the file's decimal mark, so the file must have been read first."""
        if "%" in text and "%" not in self.seen:
            raise InputError(
                f"{option}: {text!r} is a percentage, but the file's numbers are not; give the amount itself"
            )
        return lone_number(text, option, self.decimal, strict=self.decimal is None and "," in self.seen)


@dataclass(frozen=True)
class Source:
    """A file that has been read into memory. Its errors, warnings and notes start with its name."""

    name: str
    data: bytes
    reading: Reading = field(default_factory=Reading)
    findings: Findings = field(default_factory=lambda: Findings(""))
    where: tuple[str, ...] = ()
    """The conditions of --where, which only the game's own file has."""

    @classmethod
    def open(cls, path: str, reading: Reading | None = None) -> "Source":
        """Read a file, or standard input if the path is ``-``."""
        name = "standard input" if path == "-" else path
        if path == "-" and reading is not None and path in reading.opened:
            raise InputError("only one of the files can be standard input")
        pieces, size = [], 0
        try:
            with open(sys.stdin.fileno() if path == "-" else path, "rb", closefd=path != "-") as file:
                while size <= MOST_BYTES and (piece := file.read(2**22)):
                    pieces.append(piece)
                    size += len(piece)
        except (OSError, ValueError, AttributeError) as error:
            raise InputError(f"{name}: cannot be read: {getattr(error, 'strerror', None) or error}") from None
        if size > MOST_BYTES:
            raise InputError(f"{name}: the file is larger than the limit of {format_size(MOST_BYTES)}")
        source = cls(name, b"".join(pieces), reading or Reading(), Findings(name))
        source.reading.findings.append(source.findings)
        source.reading.opened[path] = hashlib.sha256(source.data).hexdigest()
        return source

    def error(self, cause: str, row: int | None = None, column: str | None = None) -> InputError:
        place = [self.name, *([f"row {row}"] if row else []), *([f"column {column!r}"] if column else [])]
        return InputError(f"{', '.join(place)}: {cause}")

    def warn(self, cause: str, row: int | None = None) -> None:
        self.findings.warnings.append(Caution(cause, row))
        warnings.warn(str(self.error(cause, row)), KnapshapWarning, stacklevel=2)

    def note(self, message: str) -> None:
        self.reading.note(f"{self.name}: {message}")

    @cached_property
    def text(self) -> str:
        """The decoded file, with every line ending in a line feed, and without any Markdown around its data."""
        if binary := binary_format(self.data):
            raise self.error(f"the file is not text, but {binary}")
        text = self._decoded()
        if re.search("[\0\ud800-\udfff]", text):
            raise self.error("the file is not text; if it is, name its encoding with --encoding")
        text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
        text, had_prose = without_markdown(text)
        if had_prose:
            self.note("the text outside the Markdown fence is left out")
        return text

    @cached_property
    def format(self) -> Format | None:
        """The format that a text file's start shows, if any."""
        return text_format(self.text, self.name)

    def _decoded(self) -> str:
        encoding = self.reading.encoding or certain_encoding(self.data)
        if encoding is None and b"\0" not in self.data:
            if patched := patched_utf8(self.data):
                self.note("UTF-8 but for a few bytes, which are read as cp1252")
                return patched
            encoding = likely_code_page(self.data)
            self.note(f"not UTF-8, so read as {encoding}; if names look wrong, name the encoding with --encoding")
        try:
            return self.data.decode(encoding or "utf-8")
        except LookupError:
            raise InputError(f"--encoding: {encoding!r} is not a known text encoding") from None
        except ValueError:
            cause = f"the file is not {encoding} text; name" if encoding else "the file is not text; if it is, name"
            raise self.error(f"{cause} its encoding with --encoding") from None
