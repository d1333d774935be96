"""Columns that were not taken for agents, but look like answers about agents: ratings, scores and lists of choices."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from ...inputs.headings import heading_words
from ..numerals import is_numeral, parse_numeral
from ..yes_no import yes_or_no
from .answers import could_be_answers, is_numeric
from .lists import recurring, split_lists
from .survey import Column, as_option, by_question
from .vocabulary import is_missing_answer, is_missing_code, is_rating, listed

_MOST_POINTS = 12
"""A scale in words has at most so many answers."""
_SAMPLE_CELLS = 300
"""So many distinct cells show whether a column holds lists, and what range its numbers have."""
_MOST_WORDS = 4
"""Longer pieces between commas are more likely the clauses of a remark than choices."""
_FACT = re.compile(
    r"age|years?|born|birth|income|salary|height|bmi|children|kids|household|lat|lon|lng|latitude|longitude|zip|postcode"
    r"|state|country|city|town|region|location|address|name|surname|date|time|duration|minutes|seconds"
)
_DATE = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}|\d:\d\d")


@dataclass(frozen=True)
class Unread:
    """Columns that belong together. `choices` counts the things that a column of lists names."""

    columns: list[Column]
    choices: int = 0

    @property
    def is_battery(self) -> bool:
        """Whether several things were asked about, so that this could be the question that the user means."""
        return len(self.columns) > 1 or self.choices > 0

    @property
    def advice(self) -> str:
        """The columns, and the options that would read them."""
        headings = listed(column.heading.text for column in self.columns)
        if self.choices:
            return f"for the lists in {headings}, give {as_option('--choices', self.columns[0].heading.text)}"
        choose = "--columns"
        if len({column.heading.question for column in self.columns}) == 1 and self.columns[0].heading.question:
            headings = "the question " + listed([self.columns[0].heading.stem])
            choose = as_option("--columns", f"{self.columns[0].heading.question}*")
        if all(map(is_numeric, self.columns)):
            return f"for the numbers in {headings}, give --threshold or --yes, with {choose}"
        answers = Counter[str]()
        for column in self.columns:
            answers += column.counts
        common = [text for text, _ in answers.most_common(_MOST_POINTS // 2)]
        advice = f"for {headings}, give --yes with each answer that counts ({listed(common)}), and {choose}"
        return advice if any(map(is_rating, common)) else f"{advice}, or --choices if those answers are the agents"


def unread_answers(columns: Sequence[Column], expects_lists: bool) -> list[Unread]:
    """The answers among these columns, the largest group first. Ages, places, dates and free text are not answers.

    With `expects_lists`, nothing else in the file looks like agents, and so less evidence makes a column one of lists.
    """
    columns = [column for column in columns if column.counts and not _holds_facts(column)]
    lists = {column: count for column in columns if (count := _choices_listed(column, expects_lists))}
    closed = [own for own in columns if own not in lists and (is_numeric(own) or _is_scale_in_words(own))]
    groups = list(by_question(closed).values())
    rest = [column for column in closed if not any(column in group for group in groups)]
    groups += _sharing_answers([column for column in rest if not is_numeric(column)])
    groups += _sharing_a_range([column for column in rest if is_numeric(column)])
    found = [Unread(group) for group in groups if len(group) > 1 or _is_closed_question(group[0])]
    found += [Unread([column], count) for column, count in lists.items()]
    return sorted(found, key=lambda unread: -(unread.choices or len(unread.columns)))


def unlike_the_rest(columns: Sequence[Column]) -> list[Column]:
    """The columns whose kind of answer is not the most common one, as a screening question's is beside ratings."""

    def kind(column: Column) -> str:
        given = [text for text in column.counts if not is_missing_answer(text) and not is_missing_code(text)]
        if not is_numeric(column):
            return "words" if all(yes_or_no(text) is None for text in given) else "yes and no"
        if None not in map(yes_or_no, given):
            return "yes and no"
        _, largest, has_decimals = _range(given)
        return "decimals" if has_decimals else "whole" if largest > 2 else "1 and 2"

    kinds = {column: kind(column) for column in columns if column.counts}
    usual = Counter(kinds.values()).most_common(1)
    return [column for column, own in kinds.items() if own != usual[0][0] and len(column.counts) > 1]


def _holds_facts(column: Column) -> bool:
    """Whether the cells are dates, or a short heading names a fact about the respondent or the interview."""
    words = [] if column.heading.option else heading_words(column.heading.text)
    return bool(_DATE.search(next(iter(column.counts)))) or (len(words) <= 3 and any(map(_FACT.fullmatch, words)))


def _choices_listed(column: Column, is_expected: bool) -> int:
    """How many things the lists in a column name, or 0 if it holds no lists."""
    cells = list(column.counts)[:_SAMPLE_CELLS]
    # Qualtrics may list the numbers of the choices, and a list of two looks like a decimal.
    are_codes = all(re.fullmatch(r"[1-9]\d?(?:,[1-9]\d?)*", cell) for cell in cells) and any(map(str.isdigit, cells))
    if all(is_numeral(cell) or is_missing_answer(cell) for cell in cells) and not (are_codes and is_expected):
        return 0
    lists = split_lists(cells)
    mentions, known = [piece for pieces in lists.values() for piece in pieces], recurring(lists)
    recur = 3 * sum(piece in known for piece in mentions) >= len(mentions)
    vary = len(set(map(len, lists.values()))) > 1
    are_short = (
        vary and 4 * len(mentions) >= 5 * len(cells) and all(len(piece.split()) <= _MOST_WORDS for piece in mentions)
    )
    return len(set(mentions)) if recur or (is_expected and are_short) else 0


def _is_scale_in_words(column: Column) -> bool:
    return len(column.counts) <= _MOST_POINTS


def _is_closed_question(column: Column) -> bool:
    ratings = sum(map(is_rating, column.counts))
    return 2 * ratings > len(column.counts) or (not column.is_yes_or_no and could_be_answers(column))


def _sharing_answers(columns: list[Column]) -> list[list[Column]]:
    """Groups in which each column has at least half of its answers in common with the others, or theirs with it."""
    groups: list[tuple[set[str], list[Column]]] = []
    for column in columns:
        own = {text.casefold() for text in column.counts if not is_missing_answer(text)}
        if own and all(map(is_rating, own)):
            own.add("")  # Ratings belong together even where a few respondents have not used the same points.
        for answers, group in groups:
            if "" in own & answers or 2 * len(own & answers) >= max(min(len(own), len(answers)), 1):
                answers |= own
                group.append(column)
                break
        else:
            groups.append((own, [column]))
    return [group for _, group in groups]


def _sharing_a_range(columns: list[Column]) -> list[list[Column]]:
    """Runs of neighbouring columns whose numbers are alike: all have decimals, or their ranges overlap."""
    groups: list[list[Column]] = []
    for _, run in groupby(enumerate(columns), lambda pair: pair[1].at - pair[0]):
        neighbours = [column for _, column in run]
        ranges = [_range(list(column.counts)) for column in neighbours]
        alike = [
            column
            for at, column in enumerate(neighbours)
            if any(_are_alike(ranges[at], other) for other in ranges[max(at - 3, 0) : at] + ranges[at + 1 : at + 4])
        ]
        alike = neighbours if 2 * len(alike) > len(neighbours) else alike
        groups += [alike] if alike else []
        groups += [[column] for column in neighbours if column not in alike]
    return groups


def _range(texts: Sequence[str]) -> tuple[float, float, bool]:
    """The least and the largest number, and whether any has decimals."""
    numerals = map(parse_numeral, filter(is_numeral, texts[:_SAMPLE_CELLS]))
    numbers = [float(next(iter(numeral.readings.values()))) for numeral in numerals] or [0.0]
    return min(numbers), max(numbers), not all(number.is_integer() for number in numbers)


def _are_alike(one: tuple[float, float, bool], other: tuple[float, float, bool]) -> bool:
    sizes = sorted(max(abs(low), abs(high)) for low, high, _ in (one, other))
    overlap = one[0] <= other[1] and other[0] <= one[1]
    return (one[2] and other[2]) or (overlap and sizes[1] <= 5 * sizes[0])
