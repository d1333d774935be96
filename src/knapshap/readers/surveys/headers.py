"""A survey's header, which may fill several rows, and the question and option that each column stands for.

- Qualtrics has a row of codes such as ``Q1_2``, then one of wordings such as ``Which? - Lime``, and in CSV a third
  with an ``ImportId`` in each cell.
- SurveyMonkey has each question above its first column, and the options in a second row.
- Google Forms and SPSS have one row, with headings such as ``Which? [Lime]`` and ``Q1_2``.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from os.path import commonprefix

from ...inputs.headings import heading_key
from ..layout import without_units
from ..numerals import is_numeral
from ..table import Table, cell_text
from ..yes_no import yes_or_no
from .vocabulary import is_helper_heading, is_id_heading, is_missing_answer, is_rating, is_record_heading

USUAL_HEADINGS = ("id", "respondent", "respondent id", "respid", "weight", "age", "gender", "region")
EXPORT_HEADINGS = ("responseid", "respondentid", "collector id", "collectorid", "startdate", "enddate", "timestamp")

_IMPORT_ID = re.compile(r"""\{\s*["']ImportId["']""")
_SINGLE_ANSWER = ("Response", "Open-Ended Response")
"""SurveyMonkey writes these under a question that has only one column."""
_CODE = r"[A-Za-z]{1,3}\d+[A-Za-z]?"
_CODED = re.compile(rf"({_CODE}(?:#\d+)?)(_|\.|r(?=\d))\w.*")
_NUMBERED = re.compile(r"(.+)([_.])\d+")
_BRACKETED = re.compile(r"(?s)([^\[]+)\[(.+)\]")
_DASHED = re.compile(r"(?s)(.+?\?.*? - )(.+)")
_SELECTED = "Selected Choice"
_SAMPLE_ROWS = 20


@dataclass(frozen=True)
class Heading:
    """What stands above a column."""

    text: str
    """The heading in the table, by which options and messages name the column."""
    name: str
    """The name of the agent, if the column is one."""
    wording: str = ""
    """The text of a second header row."""
    question: str = ""
    """What the columns of one question have in common. It is empty for a column that stands alone."""
    option: str = ""
    """The label of the option that the column is about, if the header gives one."""

    @property
    def stem(self) -> str:
        """The question without the sign that separates it from the option."""
        return re.sub(r"(?: - |[_.r]| *\[)$", "", self.question)


@dataclass(frozen=True)
class Header:
    headings: list[Heading]
    tool: str | None = None
    """The tool whose header of several rows this is, and which therefore shows for certain what the questions are."""

    @property
    def is_export(self) -> bool:
        """Whether the file has the columns that a survey tool records, even if it has lost its further header rows."""
        return bool(self.tool) or sum(is_record_heading(heading.text) for heading in self.headings) > 1


def header_position(top: list[list[str]], guess: int) -> int:
    """Which of a file's first rows is the header, or the first row of it. `guess` goes by the usual headings."""
    for at in range(1, len(top)):
        if _is_import_row(top[at]):
            has_wordings = at > 1 and sum(map(bool, top[at - 2])) > max(sum(map(bool, top[at])) // 2, 1)
            return at - 1 - has_wordings
    for at in range(min(guess + 1, len(top) - 1)):
        if _are_options(top[at], top[at + 1]) or _are_qualtrics_wordings(top[at], top[at + 1]):
            return at
    # A header with an empty corner, as pandas writes it, is less full than the rows under it, and passes for a title.
    while guess and holds_answers(top[guess], top[guess + 1 :]):
        guess -= 1
    return guess


def holds_answers(header: Sequence[str], rows: Sequence[Sequence[str]]) -> bool:
    """Whether the row that was taken for the header is only one more respondent's yes and no."""
    columns = zip(header, *rows[:_SAMPLE_ROWS], strict=False)
    answered = [heading for heading, *texts in columns if None not in map(yes_or_no, texts)]
    is_known = any(heading_key(heading) in USUAL_HEADINGS for heading in header)
    return not is_known and any(answered) and None not in map(yes_or_no, answered)


def read_header(table: Table) -> tuple[Table, Header]:
    """The table without any further rows of its header, and what all of them say."""
    top = [list(map(cell_text, cells)) for cells in table.rows[:_SAMPLE_ROWS]]
    if holds_answers(table.header, top):
        cause = "this row holds answers; put a header with the agents' names above it"
        raise table.source.error(cause, table.header_line)
    imports = next((row + 1 for row, texts in enumerate(top[:2]) if _is_import_row(texts)), 0)
    if imports == 1:
        return _without_top(table, 1), Header(_plain(table.header), "Qualtrics")
    if imports or (top and _are_qualtrics_wordings(table.header, top[0])):
        return _without_top(table, imports or 1), Header(_worded(table.header, top[0]), "Qualtrics")
    if top and _are_options(table.header, top[0]):
        header = Header(_spanned(table.header, top[0]), "SurveyMonkey" if _is_monkey(table.header, top[0]) else None)
        table = replace(table, header=[heading.text for heading in header.headings])
        table.source.findings.start_table(table.header, table.header_line)
        return _without_top(table, 1), header
    if top and _starts_with_answers(table):
        return table, Header(_plain(table.header))
    if _starts_with_wordings(top):
        return _without_top(table, 1), Header(_worded(table.header, top[0]))
    return without_units(table), Header(_plain(table.header))


def _without_top(table: Table, count: int) -> Table:
    rows = f"row {table.lines[0]} belongs" if count == 1 else f"rows {table.lines[0]} and {table.lines[1]} belong"
    table.source.note(f"{rows} to the header")
    return table.leaving_out(range(count), "part of the header")


def _is_import_row(texts: Sequence[str]) -> bool:
    return any(map(_IMPORT_ID.match, texts))


def _is_words(text: str) -> bool:
    return yes_or_no(text) is None and not is_numeral(text)


def _are_qualtrics_wordings(first: Sequence[str], second: Sequence[str]) -> bool:
    """Whether the second row spells out what is recorded of a response, under a first row of codes."""
    pairs = [pair for pair in zip(first, second, strict=False) if pair[1]]
    is_recorded = any(
        (is_record_heading(text) or is_id_heading(text))
        and (is_record_heading(code) or heading_key(code) == "responseid" or re.fullmatch(r"V\d", code))
        for code, text in pairs
    )
    return is_recorded and len(pairs) > 1 and all(code and not is_numeral(text) for code, text in pairs)


def _is_monkey(first: Sequence[str], second: Sequence[str]) -> bool:
    keys = {heading_key(text).replace(" ", "") for text in first}
    return "collectorid" in keys or any(text in _SINGLE_ANSWER for text in second)


def _are_options(first: Sequence[str], second: Sequence[str]) -> bool:
    """Whether the second row has no id, but the options of the questions in the first row, which span their columns."""
    pairs = list(zip([*first, *[""] * (len(second) - len(first))], second, strict=False))
    recorded = [under for text, under in pairs if _filled(text) and (is_id_heading(text) or is_record_heading(text))]
    if not recorded or recorded[0] or sum(map(bool, first)) < 2:
        return False
    spans = any(under and not _filled(text) for text, under in pairs)
    return _is_monkey(first, second) or (spans and all(map(_is_words, filter(None, second))))


def _filled(heading: str) -> str:
    """The heading, unless it is what pandas makes up for an empty one."""
    return "" if re.fullmatch(r"Unnamed: \d+", heading) else heading


def _starts_with_answers(table: Table) -> bool:
    """Whether the first row's words are answers, and no labels or units: they are the headings, or one recurs."""
    words = {at: text for at, text in enumerate(map(cell_text, table.rows[0])) if _is_words(text)}
    is_heading = [text == table.header[at] for at, text in words.items() if not is_id_heading(text)]
    return (bool(is_heading) and all(is_heading)) or any(table.texts(at).count(text) > 1 for at, text in words.items())


def _starts_with_wordings(top: list[list[str]]) -> bool:
    """Whether the first row has words of its own above each column of numbers or of yes and no."""
    columns = zip(*top, strict=True)
    labels = [first for first, *texts in columns if first and any(texts) and not any(map(_is_words, texts))]
    are_answers = all(is_rating(label) or is_missing_answer(label) for label in labels)
    return len(set(labels)) == len(labels) > 1 and all(map(_is_words, labels)) and not are_answers


def _plain(header: Sequence[str]) -> list[Heading]:
    """One row of headings, which name the agents as they stand."""
    is_form, texts = heading_key(header[0]) == "timestamp", set(header)
    headings = []
    for text in header:
        question = option = ""
        if match := _BRACKETED.fullmatch(text):
            stem = match[1].strip()
            # In "Cola [330 ml]", the words before the bracket are no question.
            if is_form or len(stem.split()) > 2 or stem.endswith(("?", ":")) or re.fullmatch(_CODE, stem):
                question, option = f"{match[1]}[", match[2]
        elif match := _DASHED.fullmatch(text):
            question, option = match[1], match[2].removeprefix(f"{_SELECTED} - ")
        else:
            question = _code_stem(text, texts)
        headings.append(Heading(text, text, "", question, option))
    return headings


def _code_stem(code: str, codes: set[str]) -> str:
    """The ``Q1_`` of ``Q1_2``. Another stem counts only if its numbers start at 1, unlike those of ``Pack_6``."""
    if code.startswith(("Q", "q")) and (match := _CODED.fullmatch(code)):
        return match[1] + match[2]
    match = re.fullmatch(r"(.+)(_|(?<=\d)r|(?<=\D)\.)\d+", code)
    return (
        match[1] + match[2] if match and not codes.isdisjoint(f"{match[1]}{match[2]}{n}" for n in ("1", "01")) else ""
    )


def _worded(codes: Sequence[str], wordings: Sequence[str]) -> list[Heading]:
    """A row of codes and a row of wordings, in which each option follows its question."""
    wordings = [" ".join(wording.split()) for wording in wordings]
    questions, groups = [], dict[str, list[str]]()
    for code, wording in zip(codes, wordings, strict=True):
        if match := _CODED.fullmatch(code) or _NUMBERED.fullmatch(code):
            questions.append(match[1] + match[2])
        else:
            questions.append("".join(wording.rpartition(" - ")[:2]))
        if not is_helper_heading(code):
            groups.setdefault(questions[-1], []).append(wording)
    starts = {question: _option_start(own) for question, own in groups.items() if question}
    headings = []
    for code, wording, question in zip(codes, wordings, questions, strict=True):
        option = wording[starts[question] :].strip() if question in starts else ""
        name = option or (wording if re.fullmatch(_CODE, code) else code)
        headings.append(Heading(code, name or code, wording, question, option))
    return headings


def _option_start(wordings: list[str]) -> int:
    """Where the options start in the wordings of one question. Both a question and an option may contain a dash."""
    shared = commonprefix([wording.replace("–", "-") for wording in wordings])  # noqa: RUF071
    for separator in (rf".*{_SELECTED} - ", r".*[?:.)] - ", r".* - ", r".*[?:.)] ?-", r".*-"):
        if match := re.match(separator, shared):
            return match.end()
    return 0


def _spanned(questions: Sequence[str], options: Sequence[str]) -> list[Heading]:
    """A row of questions, each of which holds until the next, and a row of options."""
    headings, question = [], ""
    for own, option in zip(map(_filled, questions), options, strict=True):
        question = " ".join(own.split()) or question
        if option and option not in _SINGLE_ANSWER:
            headings.append(Heading(f"{question} - {option}", option, "", f"{question} - ", option))
        else:
            headings.append(Heading(question if own else "", question if own else ""))
    return headings
