"""Reads the numbers of a benchmark file one by one, however its lines wrap."""

from collections.abc import Iterable

from ..errors import InputError
from ..inputs.numbers import shown
from .numerals import lone_number
from .source import Source
from .table import Number


def number_in(what: str, source: Source, word: str, line: int | None) -> Number:
    """A number in a format that programs write, with a point as its decimal mark. `what` names it in messages."""
    if word.isascii() and word.isdigit() and len(word) < 16:
        return int(word)
    try:
        return lone_number(word, what)
    except InputError as error:
        raise source.error(str(error), line) from None


class Words:
    """The words of some numbered lines, by default those of the whole file. `line` is that of the last word taken."""

    def __init__(self, source: Source, lines: Iterable[tuple[int, str]] | None = None) -> None:
        self.source, self.line = source, 1
        lines = enumerate(source.text.split("\n"), 1) if lines is None else lines
        self._words = ((number, word) for number, line in lines for word in line.split())
        self._ahead = next(self._words, None)

    def peek(self) -> str:
        """The next word, which stays to be taken. It is empty at the end."""
        return self._ahead[1] if self._ahead else ""

    def next(self) -> str:
        self.line, word = self._ahead or (self.line, "")
        self._ahead = next(self._words, None)
        return word

    def skip_line(self) -> None:
        """Pass over the rest of the line that the next word is on."""
        self.next()
        while self._ahead and self._ahead[0] == self.line:
            self.next()

    def number(self, what: str) -> Number:
        """The next word as a number. `what` names it in messages, and only "a value" may be negative."""
        if not (word := self.next()):
            raise self.source.error(f"the file ends where {what} should be", self.line)
        number = number_in(what, self.source, word, self.line)
        if number < 0 and what != "a value":
            raise self.source.error(f"{what} must not be negative, but is {word}", self.line)
        return number

    def count(self, what: str, least: int = 1) -> int:
        """The next word as the number of things that the file goes on to list."""
        number = self.number(what)
        if not isinstance(number, int) or number < least:
            raise self.source.error(f"{what} must be a whole number from {least}, not {number}", self.line)
        if number > len(self.source.text):
            raise self.source.error(f"{what} is {number:,}, but the file is far too short for that", self.line)
        return number

    def end(self) -> None:
        """Make sure that nothing is left."""
        if extra := self.next():
            raise self.source.error(f"{shown(extra)} stands after the end of the last problem", self.line)
