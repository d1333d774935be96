"""Notices a column that divides a table's rows among several games, such as the years of a league."""

import re

from ..inputs.headings import is_edition_heading
from ..inputs.numbers import shown
from .labels import some_labels
from .table import Table

_YEAR = re.compile(r"(?:[0-9]{1,2}[./-]){0,2}(?:19|20)[0-9]{2}(?:[/-].*)?")
"""A year, a season such as 2019/20, or a date."""


def has_groups(table: Table, column: int) -> bool:
    """Whether the column has several values, and most of them have several rows."""
    return 1 < len(set(table.texts(column)) - {""}) <= 2 * len(table.rows) / 3


def holds_editions(table: Table, column: int) -> bool:
    """Whether the column groups the rows by year, scenario or the like, going by its heading or its cells."""
    cells = filter(None, table.texts(column))
    return (is_edition_heading(table.header[column]) or all(map(_YEAR.fullmatch, cells))) and has_groups(table, column)


def advice_to_choose(table: Table, column: int) -> str:
    """The end of a warning about rows that this column tells apart, and that may not belong in one game."""
    heading, labels = table.header[column], list(dict.fromkeys(filter(None, table.texts(column))))
    return f"{shown(heading)} has {some_labels(labels)}; choose one, as in --where {shown(f'{heading}={labels[0]}')}"
