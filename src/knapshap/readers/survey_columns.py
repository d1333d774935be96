"""Which columns of a survey are agents, and which only describe the respondents.

A column whose cells might be answers is either read whole as yes and no, or refused. Only a heading can overrule that.
"""

import re
from collections import Counter
from enum import Enum

from ..errors import InputError
from ..inputs.headings import heading_key
from ..inputs.numbers import shown
from .table import Table, is_fault
from .yes_no import yes_or_no

_PERSON = "respondent|resp|response|participant|panell?ist|person|customer|interview|user|subject"
_ID = re.compile(
    rf"(?:(?:{_PERSON}|case|record|row|panel) ?)?(?:id|no|nr|num|number)|{_PERSON}|uu?id|rid|pid|serial|index"
    r"|sys respnum|unnamed \d+"
)
_WEIGHT_WORD = "weights?|weighting|wt|wgt|wght|gewicht|poids"
_MENTIONS_WEIGHT = re.compile(rf"(?:{_WEIGHT_WORD})\d*\b")
_BACKGROUND = re.compile(
    r"gender|sex|(?:is )?(?:fe)?male|age(?: group| band| range)?|region|country|city|income|education|married"
    r"|marital status|employed|employment|household size|segment|wave|quota|language|consent|complete|completed"
    r"|finished|status|comments?|remarks?|notes?|total|sum"
)
_NO_CHOICE = re.compile(r"(?:.* )?(?:none of (?:these|those|them|the above)|don t know)|(?:q\w+ )*none")
_CODE = re.compile(r"-?(?:[0-9]|10)(?:[.,]0+)?(?: ?[-=:.)] ?\D.*)?")
"""A point of a rating scale or the code of an answer, perhaps with its label."""

_MOST_STRAY_ANSWERS = 3
"""Beside yes and no, a question may have a few answers such as "don't know" and "not asked"."""

_MEND = "recode the column as 0/1 or yes/no, or delete it if it is not an agent"


class Role(Enum):
    """What a column of a survey holds."""

    AGENT = "an agent's answers"
    ID = "the respondents' ids"
    BACKGROUND = "other facts about them"
    NOT_A_CHOICE = "yes and no, under a heading that names no agent"
    EMPTY = "nothing, not even a heading"


def is_id_heading(heading: str) -> bool:
    """Whether this is a usual heading for the respondents' ids."""
    return heading == "#" or bool(_ID.fullmatch(heading_key(heading)))


def is_weight_column(table: Table, column: int) -> bool:
    """Whether a column looks like weights. A product may be called "Light weight", but then somebody says no."""
    key = heading_key(table.header[column])
    if not _MENTIONS_WEIGHT.search(key):
        return key in ("freq", "frequency", "count")
    texts = set(table.texts(column))
    has_decimals = any(re.search("[.,][0-9]*[1-9]", text) for text in texts)
    return bool(re.fullmatch(_WEIGHT_WORD, key)) or has_decimals or False not in map(yes_or_no, texts)


def role_of(table: Table, column: int) -> Role:
    """Tell what a column holds, from its heading and its cells. Answers that are not all yes or no are an error."""
    heading, texts = table.header[column], table.texts(column)
    key, counts = heading_key(heading), Counter(filter(None, texts))
    answers = {text: yes_or_no(text) for text in counts}
    if not heading and not counts:
        return Role.EMPTY
    if is_id_heading(heading) or _numbers_the_rows(texts, heading):
        return Role.ID
    if is_weight_column(table, column):
        return Role.BACKGROUND
    if _BACKGROUND.fullmatch(key) or _NO_CHOICE.fullmatch(key):
        return Role.BACKGROUND if None in answers.values() or not counts else Role.NOT_A_CHOICE
    if None not in answers.values():
        _check_crosses(table, column, [text for text, answer in answers.items() if answer])
        return Role.AGENT
    if _could_be_answers(counts, heading, len(texts)):
        raise _not_an_answer(table, column)
    return Role.BACKGROUND


def _numbers_the_rows(texts: list[str], heading: str) -> bool:
    """Whether the cells count up from 0 or 1. Under a heading, a few such cells could also be answers."""
    counting = any(all(text == str(row) for row, text in enumerate(texts, first)) for first in (0, 1))
    return counting and (len(texts) > 2 or not heading)


def _could_be_answers(counts: Counter[str], heading: str, rows: int) -> bool:
    """Whether a column with these filled cells could be an agent's, although some are neither yes nor no."""
    strays = [text for text in counts if yes_or_no(text) is None]
    coded = sum(counts[text] for text in counts if text not in strays or _CODE.fullmatch(text) or is_fault(text))
    has_yes = any(map(yes_or_no, counts))
    # Some survey tools write the option's label where it was chosen, and nothing elsewhere.
    labelled = len(counts) == 1 and (strays[0].casefold() in heading.casefold() or 1 < counts.total() < rows)
    return 2 * coded >= counts.total() or (has_yes and len(strays) <= _MOST_STRAY_ANSWERS) or labelled


def _not_an_answer(table: Table, column: int) -> InputError:
    """The error for the first cell of a column that is neither yes nor no."""
    texts = table.texts(column)
    row = next(row for row, text in enumerate(texts) if yes_or_no(text) is None)
    if is_fault(texts[row]):
        return table.unusable(row, column, "yes or no")
    cause = f"{shown(texts[row])} is neither yes nor no"
    if set(texts) - {""} <= {"1", "2"}:
        cause += ", and where answers are coded as 1 and 2, either could mean yes"
    elif sum(bool(_CODE.fullmatch(text)) and yes_or_no(text) is None for text in set(texts)) > 1:
        cause += ", and on a rating scale only you can say which points count as yes"
    return table.source.error(f"{cause}; {_MEND}", table.lines[row], table.header[column])


def _check_crosses(table: Table, column: int, yeses: list[str]) -> None:
    """A cross means yes beside blanks. Beside ticks it means no, and beside 1 and 0 that the answer is missing."""
    crosses = [text for text in yeses if text.casefold() in ("x", "☒")]
    others = [text for text in yeses if text not in crosses]
    if crosses and others:
        cause = f"{shown(crosses[0])} stands in one column with {shown(others[0])}, so it may not mean yes; {_MEND}"
        raise table.source.error(cause, table.lines[table.texts(column).index(crosses[0])], table.header[column])
