"""Columns in which a tool writes an option's own label or number where it was ticked, in place of a yes."""

import re
from collections.abc import Sequence

from ..numerals import is_numeral
from ..table import is_fault
from ..yes_no import yes_or_no
from .survey import Column, by_question
from .vocabulary import is_missing_answer, is_rating, spelling_key

_MOST_SPELLINGS = 8
"""A column with more different texts than this holds more than a mark and its denial."""


def ticks(columns: Sequence[Column], *, are_options: bool = False) -> dict[Column, set[str]]:
    """The columns of this kind, each with the texts that mark a tick.

    A mark that is not the column's own label counts only among the options of one question. `are_options` says that
    the columns which stand alone are such options too.
    """
    questions = by_question(columns)
    alone = [column for column in columns if column.heading.question not in questions]
    found = _ticks_among(alone, are_options)
    for options in questions.values():
        found |= _ticks_among(options, True)
    return found


def is_write_in(column: Column, options: Sequence[Column]) -> bool:
    """Whether this is a question's last column, and holds the respondents' own words, no two of them alike."""
    if column.at < options[-1].at or set(column.counts.values()) != {1}:
        return False
    return not any(
        yes_or_no(text) or is_numeral(text) or spelling_key(text) == _label(column) for text in column.counts
    )


def _ticks_among(columns: Sequence[Column], are_options: bool) -> dict[Column, set[str]]:
    marks = {own: _mark(own) for own in columns if any(yes_or_no(text) is not False for text in own.counts)}
    # Unlike the points of a scale, the marks differ from column to column, and some cells have none.
    has_gaps = any(len(set(column.texts)) > 1 or not column.counts for column in columns)
    are_distinct = (
        are_options and has_gaps and None not in marks.values() and len(set(marks.values())) == len(marks) > 1
    )
    are_labels = any(mark == _label(column) for column, mark in marks.items())
    are_words = not any(column.is_yes_or_no for column in marks)
    found = {}
    for position, column in enumerate(columns, 1):
        texts = {text for text in column.counts if spelling_key(text) == marks[column]} if marks.get(column) else set()
        if not texts or column.is_yes_or_no or is_fault(text := min(texts)):
            continue
        if any(yes_or_no(other) is None for other in column.counts.keys() - texts):
            is_tick = are_options
        elif marks[column] == _label(column):
            is_tick = True
        elif is_numeral(text):
            code = re.sub(r"[.,]0+$", "", text)
            is_tick = are_distinct and (code == str(position) or code in re.findall(r"\d+$", column.heading.text))
        else:
            is_answer = is_rating(text) or is_missing_answer(text) or (are_labels and is_write_in(column, columns))
            is_tick = are_distinct and are_words and not is_answer
        if is_tick:
            found[column] = texts
    return found


def _label(column: Column) -> str:
    return spelling_key(column.heading.option or column.heading.text)


def _mark(column: Column) -> str | None:
    """The key of a column's only text that does not mean no, as ``Not Mint`` and ``NO TO: Mint`` do beside ``Mint``."""
    if len(column.counts) > _MOST_SPELLINGS:
        return None
    marks = {spelling_key(text) for text in column.counts if yes_or_no(text) is not False}
    marks -= {f"{denial}{mark}" for mark in marks for denial in ("not", "noto:")}
    return marks.pop() if len(marks) == 1 else None
