"""Columns of labels, such as owners or departments, in which rows with the same text belong together."""

import re
from collections.abc import Collection, Iterable
from unicodedata import normalize

from ..inputs.numbers import shown
from .table import Table

PLACEHOLDERS = {"-", "--", "\u2013", "\u2014", "none", "n/a"}
"""What people type in a cell to say that it is empty, in lower case."""


def label_key(text: str) -> str:
    """A label without its letter case, width and spaces, and without points and commas unless a digit follows."""
    return re.sub(r"\s|[.,](?!\d)", "", normalize("NFKC", text).casefold())


def known_label(text: str, labels: Collection[str]) -> str | None:
    """The label that is spelt this way, or else the only one that differs from it just by case and spaces."""
    alike = [text] if text in labels else [label for label in labels if label_key(label) == label_key(text)]
    return alike[0] if len(alike) == 1 else None


def composed(text: str) -> str:
    """The text with its accents stored in one way, since labels that look the same must be the same."""
    return normalize("NFC", text)


def labels_in(cell: str) -> list[str]:
    """The texts between a cell's semicolons, each once."""
    return list(dict.fromkeys(filter(None, map(str.strip, composed(cell).split(";")))))


def read_labels(table: Table, column: int) -> list[list[str]]:
    """Each row's labels, which its cell separates by semicolons."""
    labels = list(map(labels_in, table.names(column, "a label", may_be_empty=True)))
    if several := [line for line, own in zip(table.lines, labels, strict=True) if len(own) > 1]:
        heading = shown(table.header[column])
        table.source.note(f"a row with several labels in {heading}, such as row {several[0]}, counts under each")
    warn_of_slips(table, column, labels)
    return labels


def warn_of_slips(table: Table, column: int, labels: Iterable[Iterable[str]]) -> None:
    """Warn of two labels that are probably one, and of one that probably means several or none."""
    first_lines: dict[str, int] = {}
    for line, own in zip(table.lines, labels, strict=True):
        for label in filter(None, own):
            first_lines.setdefault(label, line)
    heading, spellings = shown(table.header[column]), dict[str, str]()
    for label, line in first_lines.items():
        if (earlier := spellings.setdefault(label_key(label), label)) != label:
            cause = f"{shown(label)} in {heading} is not the same as {shown(earlier)} in row {first_lines[earlier]}"
            table.source.warn(f"{cause}; if they are meant to be, spell them alike", line)
            break
    if placeholder := next((label for label in first_lines if label.casefold() in PLACEHOLDERS), None):
        cause = f"{shown(placeholder)} in {heading} counts like any other text; for none, leave the cell empty"
        table.source.warn(cause, first_lines[placeholder])
    for label, line in first_lines.items():
        if len(parts := re.split("[,;]", label)) > 1 and any(part.strip() in first_lines for part in parts):
            table.source.warn(f"{shown(label)} in {heading} counts as one label of its own, and not as a list", line)
            break
