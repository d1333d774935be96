"""Columns of labels, such as owners or departments, in which rows with the same text belong together."""

import re
from collections.abc import Collection, Iterable, Sequence
from unicodedata import normalize

from ..games.rules.statements import split_labels
from ..inputs.numbers import shown
from ..support.text import prose_list
from .table import Table

PLACEHOLDERS = {"-", "--", "\u2013", "\u2014", "none", "n/a"}
"""What people type in a cell to say that it is empty, in lower case."""

_LIST_SIGN = re.compile(r"[,;/|\\\n]")
_JOINING_SIGN = re.compile(r"(?i)[&+]|\s(?:and|or|und|et)\s|(?<!north)(?<!south)[-\u2013]")
_STAKE = re.compile(r"[(:]?\s?[0-9.]{1,9}\s?%\)?")
"""A joint owner's part, as in ``Alder 60%, Birch 40%``."""
_MOST_LISTED, _MOST_NAMED = 12, 4
"""An error lists so many of a column's labels, and a warning so many."""


def label_key(text: str) -> str:
    """A label without its letter case, width and spaces, and without points and commas unless a digit follows."""
    return re.sub(r"\s|[.,](?!\d)", "", normalize("NFKC", text).casefold())


def loose_key(text: str) -> str:
    """As `label_key`, but ``7.0`` is ``7``, and numbers stay apart: ``1, 2`` is not ``12``."""
    return label_key(re.sub(r"(?<=\d)[.,]?\s+(?=\d)", "/", re.sub(r"^([0-9]+)\.00?$", r"\1", text)))


def listed_labels(labels: Sequence[str]) -> str:
    """The end of an error about a label that a column does not have."""
    listed = ", ".join(map(shown, labels[:_MOST_LISTED])) + (", ..." if len(labels) > _MOST_LISTED else "")
    return f"the labels are {listed}" if labels else "the column is empty"


def some_labels(labels: Sequence[str]) -> str:
    """The first few labels as words of a sentence."""
    more = [f"{len(labels) - _MOST_NAMED:,} more"] if len(labels) > _MOST_NAMED else []
    return prose_list([*map(shown, labels[:_MOST_NAMED]), *more])


def known_label(text: str, labels: Collection[str]) -> str | None:
    """The label that is spelt this way, or else the only one that differs from it just by case and spaces."""
    alike = [text] if text in labels else [label for label in labels if label_key(label) == label_key(text)]
    return alike[0] if len(alike) == 1 else None


def composed(text: str) -> str:
    """The text with its accents stored in one way, since labels that look the same must be the same."""
    return normalize("NFC", text)


def labels_in(cell: str, has_slots: bool = False) -> list[str]:
    """The texts between a cell's semicolons, each once. In a column with slots, slashes and commas separate too."""
    parts = split_labels(composed(cell)) if has_slots else map(str.strip, composed(cell).split(";"))
    return list(dict.fromkeys(filter(None, parts)))


def listed_in(label: str) -> list[str]:
    """The parts of a label, if it is taken for a list such as ``G/F``."""
    return _LIST_SIGN.split(_STAKE.sub("", label))


def read_labels(table: Table, column: int, *, for_caps: bool = False) -> list[list[str]]:
    """Each row's labels, which its cell separates by semicolons."""
    slots = "; if a row fills just one of the places, give --slot in place of --cap" * for_caps
    labels = list(map(labels_in, table.names(column, "a label", may_be_empty=True)))
    if several := [line for line, own in zip(table.lines, labels, strict=True) if len(own) > 1]:
        heading = shown(table.header[column])
        table.source.note(f"a row with several labels in {heading}, such as row {several[0]}, counts under each{slots}")
    warn_of_slips(table, column, labels, f"to count the row under each, put ';' between them{slots}")
    return labels


def read_slot_labels(table: Table, column: int) -> list[list[str]]:
    """Each row's labels in a column with slots, where a list of them is what is expected."""
    labels = [labels_in(cell, has_slots=True) for cell in table.names(column, "a label", may_be_empty=True)]
    warn_of_slips(table, column, labels, "to let the row fill either place, put '/' between them")
    return labels


def warn_of_slips(table: Table, column: int, labels: Iterable[Iterable[str]], for_lists: str) -> None:
    """Warn of two labels that are probably one, and of one that probably means several or none, with advice."""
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
    if lists := _lists_among(first_lines):
        more = f" (with {len(lists) - 1:,} more like it)" if len(lists) > 1 else ""
        cause = f"{shown(lists[0])} in {heading} counts as one label of its own, and not as a list{more}"
        table.source.warn(f"{cause}; {for_lists}", first_lines[lists[0]])


def _lists_among(labels: Collection[str]) -> list[str]:
    """The labels that seem to list others.

    With a sign that mostly separates, one known part is enough. So is a part that another list has in another place,
    as in G/F and F/C, but unlike in EU/North and EU/South, or in people's names with a comma. With a sign that names
    have too, all parts must be known.
    """
    keys = set(map(label_key, labels)) - {""}
    split = {label: list(map(label_key, listed_in(label))) for label in labels}
    split = {label: parts for label, parts in split.items() if len(parts) > 1 and label.casefold() not in PLACEHOLDERS}
    places: dict[str, set[int]] = {}
    for label, parts in split.items():
        for place, part in enumerate(parts):
            places.setdefault(part, set()).update([place] if part.isalpha() and "," not in label else [])

    def is_list(label: str) -> bool:
        if any(part in keys or len(places[part]) > 1 for part in split.get(label, ())):
            return True
        parts = _JOINING_SIGN.split(_STAKE.sub("", label))
        return len(parts) > 1 and keys.issuperset(map(label_key, parts))

    return list(filter(is_list, labels))
