"""Which answers count as yes: the usual words and ticks, those that --yes lists, or the numbers from --threshold."""

import re
from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from ...errors import InputError
from ...inputs.numbers import exact_number, shown
from ..numerals import is_numeral, parse_numeral
from ..table import Table, is_fault
from ..yes_no import yes_or_no
from .survey import Column
from .ticks import ticks
from .vocabulary import is_missing_answer, is_missing_code, is_rating, listed, spelling_key

_POINT = re.compile(r"(-?(?:[0-9]|10))(?:[.,]0+)?(?: ?[-–=:.)] ?\D.*| +[^\W\d].*)?|\D+ [(\[](-?[0-9]|10)[)\]]")
"""A point of a rating scale or the code of an answer, perhaps with its label."""
_TOP = 10
"""The highest point of the usual rating scales."""

_MOST_STRAY_ANSWERS = 3
"""Beside yes and no, a question may have a few answers such as "don't know" and "not asked"."""
_NOT_AN_AGENT = "if the column is no agent, choose the agents with --columns"


class Coding(ABC):
    """One way to tell yes from no."""

    @abstractmethod
    def fitting(self, columns: Sequence[Column]) -> list[Column]:
        """Those of the columns that seem to hold such answers."""

    @abstractmethod
    def yeses(self, table: Table, agents: Sequence[Column]) -> list[set[str]]:
        """For each agent's column, the texts that mean yes. Doubts are reported."""


class Usual(Coding):
    """Yes and no as people write them, or an option's own mark where it was ticked."""

    def fitting(self, columns: Sequence[Column]) -> list[Column]:
        ticked = ticks(columns)
        return [column for column in columns if column.is_yes_or_no or column in ticked]

    def yeses(self, table: Table, agents: Sequence[Column]) -> list[set[str]]:
        found, ticked = [], ticks(agents, are_options=True)
        for column in agents:
            if column in ticked:
                found.append(ticked[column])
            elif column.is_yes_or_no:
                found.append(set(filter(yes_or_no, column.counts)))
                _check_crosses(table, column, found[-1])
            else:
                raise not_an_answer(table, column)
        for column, yeses in zip(agents, found, strict=True):
            if "" in column.texts and column.counts.keys() - yeses:
                cause = (
                    f"{shown(column.heading.text)} has blanks beside its noes; every blank in the table counts as no"
                )
                table.source.warn(cause, table.lines[column.texts.index("")])
                break
        return found


@dataclass(frozen=True)
class Listed(Coding):
    """The answers that --yes gives, regardless of case and spaces. ``4`` is also ``4.00`` and ``4 - Likely``."""

    answers: Sequence[str]

    def fitting(self, columns: Sequence[Column]) -> list[Column]:
        """An agent that nobody wants has no yes, but shares its question or its other answers with those that do."""
        wanted = {column for column in columns if any(map(self._is_yes, column.counts))}
        scale = {_answer_key(text) for column in wanted for text in column.counts}
        questions = {column.heading.question for column in wanted} - {""}

        def is_on_scale(column: Column) -> bool:
            known = [_answer_key(text) in scale or is_missing_answer(text) for text in column.counts]
            in_words = any(map(is_rating, self.answers)) and all(map(is_rating, column.counts))
            return in_words or 2 * sum(known) >= len(known)

        return [own for own in columns if own in wanted or own.heading.question in questions or is_on_scale(own)]

    def yeses(self, table: Table, agents: Sequence[Column]) -> list[set[str]]:
        check_faults(table, agents)
        texts = list(dict.fromkeys(text for column in agents for text in column.counts))
        yeses = set(filter(self._is_yes, texts))
        noes = [text for text in texts if text not in yeses]
        given = {key for text in yeses for key in _answer_keys(text)}
        if absent := [answer for answer in self.answers if _answer_key(answer) not in given]:
            cause = f"--yes gives {listed(absent)}, which nobody answered; the answers are {listed(texts) or 'blank'}"
            if not yeses:
                raise table.source.error(cause)
            table.source.warn(cause)
        table.source.note(f"yes is {listed(sorted(yeses))}; no is {listed(sorted(noes)) or 'a blank'}")
        for text in noes:
            if any(map(self._is_yes, re.split("[,;]", text))):
                table.source.warn(f"{shown(text)} is not one of the answers of --yes as a whole, so it counts as no")
                break
        return [yeses] * len(agents)

    def _is_yes(self, text: str) -> bool:
        return not _answer_keys(text).isdisjoint(map(_answer_key, self.answers))


@dataclass(frozen=True)
class AtLeast(Coding):
    """The numbers from --threshold upwards. A number may have a label, as in ``5 - Very likely``."""

    threshold: str

    def fitting(self, columns: Sequence[Column]) -> list[Column]:
        """Beside ratings, a column of 0 and 1 is a filter, and one of larger numbers an age or an amount."""
        numeric = [column for column in columns if is_numeric(column)]
        rated = [column for column in numeric if not column.is_yes_or_no]
        on_scale = [column for column in rated if _is_on_short_scale(column)]
        is_beyond_scales = is_numeral(self.threshold) and min(parse_numeral(self.threshold).readings.values()) > _TOP
        are_ratings = 2 * len(on_scale) > len(rated) and not is_beyond_scales
        rated = on_scale if are_ratings else rated
        questions = {column.heading.question for column in rated} - {""}
        has_zero = any(yes_or_no(text) is False for column in rated for text in column.counts)

        def is_lowest(column: Column) -> bool:
            """Whether the column may be that of an agent whom everybody rates lowest."""
            is_on_scale = are_ratings and (has_zero or all(map(yes_or_no, column.counts)))
            return column.is_yes_or_no and (is_on_scale or not rated)

        return [own for own in columns if own in rated or own.heading.question in questions or is_lowest(own)]

    def yeses(self, table: Table, agents: Sequence[Column]) -> list[set[str]]:
        check_faults(table, agents)
        numerals = [{text: _numeral(text) for text in column.counts} for column in agents]
        self._check_words(table, agents, numerals)
        cells = [[own.get(text) or "0" for text in column.texts] for own, column in zip(numerals, agents, strict=True)]
        header = [column.heading.text for column in agents]
        numbers = replace(table, header=header, rows=list(map(list, zip(*cells, strict=True)))).numbers(
            *range(len(agents))
        )
        least = exact_number(table.source.reading.number(self.threshold, "--threshold"), "--threshold")
        found = []
        for column, own, read in zip(agents, numerals, numbers, strict=True):
            values = dict(zip(column.texts, read, strict=True))
            found.append({text for text in own if own[text] and exact_number(values[text], "an answer") >= least})
        if not any(found):
            raise table.source.error(f"no answer reaches --threshold {self.threshold}")
        table.source.note(f"yes is a number of at least {self.threshold}; a missing answer is no")
        _warn_of_codes(table, agents, found)
        return found

    def _check_words(self, table: Table, agents: Sequence[Column], numerals: list[dict[str, str]]) -> None:
        words: dict[str, int] = {}
        for column, own in zip(agents, numerals, strict=True):
            for text in [text for text in own if not own[text] and not is_missing_answer(text)]:
                line = table.lines[column.texts.index(text)]
                if is_rating(text) or yes_or_no(text) or not any(own.values()):
                    cause = f"{shown(text)} is not a number for --threshold; list the answers that count with --yes"
                    raise table.source.error(f"{cause}, or {_NOT_AN_AGENT}", line, column.heading.text)
                words.setdefault(text, line)
        if words:
            table.source.warn(f"answers that are not numbers count as no: {listed(words)}", min(words.values()))


def is_numeric(column: Column) -> bool:
    """Whether at least half of the answers that were given are numbers."""
    given = {text: count for text, count in column.counts.items() if not is_missing_answer(text)}
    return 2 * sum(count for text, count in given.items() if _numeral(text)) >= sum(given.values())


def could_be_answers(column: Column) -> bool:
    """Whether a column could be an agent's, although some of its cells are neither yes nor no."""
    counts, heading = column.counts, column.heading.text.casefold()
    strays = [text for text in counts if yes_or_no(text) is None]
    coded = sum(counts[text] for text in counts if text not in strays or _POINT.fullmatch(text) or is_fault(text))
    has_yes = any(yes_or_no(text) or text.casefold() == heading for text in counts)
    # Some survey tools write the option's label where it was chosen, and nothing elsewhere.
    labelled = len(counts) == 1 and (strays[0].casefold() in heading or 1 < counts.total() < len(column.texts))
    return 2 * coded >= counts.total() or (has_yes and len(strays) <= _MOST_STRAY_ANSWERS) or labelled


def not_an_answer(table: Table, column: Column) -> InputError:
    """The error for the first cell of a column that is neither yes nor no."""
    strays = [text for text in column.counts if yes_or_no(text) is None]
    text = next((text for text in strays if text != column.heading.name), strays[0])
    row = column.texts.index(text)
    if is_fault(text):
        return table.unusable(row, column.at, "yes or no")
    cause, options = f"{shown(text)} is neither yes nor no", "--yes"
    if {_answer_key(text) for text in column.counts} <= {"1", "2"}:
        cause += ", and where answers are coded as 1 and 2, either could mean yes"
    elif sum(bool(_POINT.fullmatch(text)) and yes_or_no(text) is None for text in column.counts) > 1:
        cause += ", and on a rating scale only you can say which points count"
    options += " or --threshold" if is_numeric(column) else ""
    mend = f"say what counts as yes with {options}, or {_NOT_AN_AGENT}"
    return table.source.error(f"{cause}; {mend}", table.lines[row], column.heading.text)


def _numeral(text: str) -> str:
    """The number in an answer, or else nothing."""
    if is_numeral(text):
        return text
    point = _POINT.fullmatch(text)
    return point[1] or point[2] if point else ""


def _answer_key(text: str) -> str:
    whole = re.fullmatch(r"(-?[0-9]*)[.,](?:0{1,2}|0{4,})", text.strip())
    return (whole[1] or "0") if whole else spelling_key(text)


def _answer_keys(text: str) -> set[str]:
    point = _POINT.fullmatch(text)
    return {_answer_key(text), *([point[1] or point[2]] if point else [])}


def _is_on_short_scale(column: Column) -> bool:
    """Whether the numbers are whole and small, apart from codes for a missing answer."""
    return all(_POINT.fullmatch(text) or is_missing_code(text) for text in filter(is_numeral, column.counts))


def _warn_of_codes(table: Table, agents: Sequence[Column], yeses: Sequence[Collection[str]]) -> None:
    """Warn of a number far above the scale, as 99 is above 1 to 5, since it may mean that there is no answer."""
    numerals = {_answer_key(_numeral(text)) for column in agents for text in column.counts}
    points = {int(text) for text in numerals if text.isascii() and text.isdigit()}
    codes = {point for point in points if is_missing_code(str(point))}
    codes |= points & {8, 9} if points.isdisjoint({6, 7, 10}) else points & {9} if points.isdisjoint({8, 10}) else set()
    if max(points - codes, default=0) > _TOP or any(re.search("[.,]", text) for text in numerals):
        return
    for column, own in zip(agents, yeses, strict=True):
        for text in [text for text in column.counts if text in own and _answer_key(text) in map(str, codes)]:
            cause = f"{shown(text)} in {shown(column.heading.text)} counts as yes, but lies off the scale of the others"
            mend = "if it means that there is no answer, list the points that count with --yes"
            table.source.warn(f"{cause}; {mend}", table.lines[column.texts.index(text)])
            return


def check_faults(table: Table, columns: Sequence[Column]) -> None:
    """Refuse a spreadsheet's error, which may hide any answer."""
    for column in columns:
        for text in filter(is_fault, column.counts):
            raise table.unusable(column.texts.index(text), column.at, "an answer")


def _check_crosses(table: Table, column: Column, yeses: Collection[str]) -> None:
    """A cross means yes beside blanks. Beside ticks it means no, and beside 1 and 0 that the answer is missing."""
    crosses = [text for text in column.counts if text.casefold() in ("x", "☒")]
    others = [text for text in column.counts if text in yeses and text not in crosses]
    if crosses and others:
        cause = f"{shown(crosses[0])} stands in one column with {shown(others[0])}, so it may not mean yes"
        line = table.lines[column.texts.index(crosses[0])]
        raise table.source.error(f"{cause}; say what counts as yes with --yes", line, column.heading.text)
