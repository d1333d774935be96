"""The agents' names in a table: joining them from several columns, and noticing when they name nobody well."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from ..inputs.headings import heading_key
from .numerals import is_numeral
from .pooling import advice_to_choose, holds_editions
from .table import Table, cell_text, is_fault

_FIRST_NAME = re.compile(r"(?:first|given|fore|f) ?name|first|vorname|prénom")
_LAST_NAME = re.compile(r"(?:last|second|family|sur|l) ?name|last|nachname|nom")

_SAMPLE_ROWS, _SAMPLE_COLUMNS = 20, 100
"""Only this corner of a table is searched for words, so that a large table is read no slower."""


def name_headings(name: str | None) -> list[str]:
    """The headings that a --name option may mean: itself, and its parts."""
    return [name, *name.split("+")] if name else []


def name_columns(table: Table, name: str) -> list[int]:
    """The file's own columns that a --name option takes the names from."""
    own = [column for column in table.columns_named(name) if column < len(table.source.findings.columns)]
    return own or [table.named(part, "--name") for part in name.split("+")]


def with_joined_names(table: Table, name: str | None) -> Table:
    """For ``--name first+last``, add a column under that heading which joins those, unless the table has one."""
    if not name or "+" not in name.strip("+ ") or table.columns_named(name):
        return table
    parts = zip(*(table.texts(table.named(part, "--name")) for part in name.split("+")), strict=True)
    rows = [[*row, " ".join(filter(None, texts))] for row, texts in zip(table.rows, parts, strict=True)]
    return replace(table, header=[*table.header, name.strip()], rows=rows)


def wordy_columns(table: Table) -> Iterator[int]:
    """The columns that hold something other than numbers."""
    for column in range(min(len(table.header), _SAMPLE_COLUMNS)):
        texts = (cell_text(row[column]) for row in table.rows[:_SAMPLE_ROWS])
        if any(text and not is_numeral(text) and not is_fault(text) for text in texts):
            yield column


def suggest_names(table: Table, names_at: int | None, reserved: Collection[int], *, of_repeats: bool) -> None:
    """Point to --name, if the names are half a name, or are ids beside a first and a last name.

    With `of_repeats`, also if they repeat. If a year or the like tells those rows apart, point to --where.
    """
    names = [] if names_at is None else table.texts(names_at)
    repeat = of_repeats and len(set(names) - {""}) < len(names) - names.count("")
    for column in sorted(set(table.unused()).difference(reserved)) if repeat else ():
        if holds_editions(table, column) and len(set(zip(names, table.texts(column), strict=True))) == len(names):
            table.source.warn(
                f"names repeat, and each row is an agent of its own, but {advice_to_choose(table, column)}"
            )
            return
    others = [column for column in wordy_columns(table) if column not in (names_at, *reserved) and table.header[column]]
    if names_at is None or not others:
        return
    keys = {column: heading_key(table.header[column]) for column in [names_at, *others]}
    halves = [at for half in (_FIRST_NAME, _LAST_NAME) for at in [at for at in keys if half.fullmatch(keys[at])][:1]]
    are_ids = all(re.fullmatch(r"\S*\d\S*", name) for name in names)
    if len(halves) == 2 and names_at in halves:
        cause, columns = "the names stand in two columns", halves
    elif repeat:
        best = max(others, key=lambda column: len(set(zip(names, table.texts(column), strict=True))))
        if len(set(zip(names, table.texts(best), strict=True))) == len(set(names)):
            return
        cause, columns = "some names repeat", halves if len(halves) == 2 else sorted([names_at, best])
    elif are_ids and len(halves) == 2:
        cause, columns = "the names look like ids", halves
    else:
        return
    table.source.note(f'{cause}; to join columns, give --name "{"+".join(table.header[at] for at in columns)}"')


def labelled_names(labels: Sequence[str], ids: Sequence[str]) -> list[str]:
    """Each label, with its id in brackets if the label repeats. The id stands in for a label that is empty."""
    counts = Counter(labels)
    pairs = zip(labels, ids, strict=True)
    return [(label if counts[label] == 1 else f"{label} ({own})") if label else own for label, own in pairs]
