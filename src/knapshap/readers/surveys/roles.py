"""Which columns of a survey are agents, and which only describe the respondents or answer other questions."""

import re
from collections.abc import Iterable, Sequence
from enum import Enum

from ...inputs.headings import heading_key
from ...inputs.numbers import shown
from ..coverage import is_weight_column
from ..yes_no import yes_or_no
from .answers import AtLeast, Coding, Listed, Usual, could_be_answers, is_numeric, not_an_answer
from .patterns import matching_columns
from .survey import Column, Survey, as_option, by_question
from .ticks import is_write_in
from .unread import Unread, unlike_the_rest, unread_answers
from .vocabulary import is_background_heading, is_helper_heading, is_no_choice, is_record_heading, listed

_ABOUT_THE_RESPONDENT = re.compile(r"(?:is|has|have|are|do|did|does|buys|uses|owns|eats|drinks|lives|works) .+|s\d")
_QUESTION_CODE = re.compile(r"(?i)[QS]\d+[a-z]?")
_TOOLS_OWN_FLAG = re.compile(r"(?i)q[\d_]|filter|primary|finished|status")
_WRITE_IN = re.compile(r"(?i)other\b.*(?:specify|describe|explain|state).*")
_AGENT_HEADINGS = {"agent", "product", "products", "brand", "flavor", "flavour", "sku", "concept"}
_CHOOSE = "to choose the agents yourself, give --columns"

_LONGEST_SCALE = 10
"""Ratings may happen to count up so far."""
_MANY_RESPONDENTS = 12
"""Hardly any product is wanted by every one of so many."""
_MOST_ADVISED, _MOST_QUESTIONS = 3, 8
"""A message says how to read so many groups of unread answers, and offers a choice of so many questions."""


class Role(Enum):
    """Why a column is no agent, whatever its answers."""

    ID = "the respondents' ids"
    OPTION = "it is read for --weight or --where"
    RECORD = "the survey tool has added it"
    WEIGHT = "weights that are not asked for"
    BACKGROUND = "a fact about the respondents, or the option of choosing nothing"
    EMPTY = "nothing, not even a heading"


def evident_roles(survey: Survey, weights_at: int | None) -> dict[Column, Role]:
    """The columns that their heading or an option shows to be no agents."""
    roles, questions = {}, by_question(survey.columns)
    for column in survey.columns:
        heading, at = column.heading, column.at
        # An option of a question may well be "Income" or "Light weight".
        alone = [] if heading.option and heading.question in questions else [heading.text, heading.wording]
        is_nothing = is_no_choice(heading.option or heading.text) or _WRITE_IN.fullmatch(heading.option)
        if at in survey.ids:
            roles[column] = Role.ID
        elif at == weights_at or at in survey.table.filters:
            roles[column] = Role.OPTION
        elif not heading.text and not column.counts:
            roles[column] = Role.EMPTY
        elif _is_recorded(survey, column, alone):
            roles[column] = Role.RECORD
        elif heading.question not in questions and _numbers_the_rows(survey, column):
            roles[column] = Role.ID
        elif alone and is_weight_column(survey.table, at):
            roles[column] = Role.WEIGHT
        elif is_nothing or any(map(is_background_heading, alone)):
            roles[column] = Role.BACKGROUND
    return roles


def _is_recorded(survey: Survey, column: Column, headings: Sequence[str]) -> bool:
    """Whether a tool has added the column. In a plain table, yes and no under "Email" are more likely an agent's."""
    text, header = column.heading.text, survey.header
    if not header.tool and column.counts and column.is_yes_or_no and not _TOOLS_OWN_FLAG.match(text):
        return False
    return is_helper_heading(text) or any(is_record_heading(own, in_export=header.is_export) for own in headings)


def _numbers_the_rows(survey: Survey, column: Column) -> bool:
    """Whether the cells count up from 0 or 1. Under a heading, a few such cells could also be answers."""
    texts = survey.whole.texts(column.at)
    counting = any(all(text == str(row) for row, text in enumerate(texts, first)) for first in (0, 1))
    fewest = 3 if column.at == 0 else _LONGEST_SCALE + 1
    return counting and (len(texts) >= fewest or not column.heading.text)


def chosen_agents(survey: Survey, roles: dict[Column, Role], patterns: Sequence[str]) -> list[Column]:
    """The columns of --columns. A star passes over those that have another role, but a full name overrules that."""
    agents, passed = set[Column](), set[Column]()
    for pattern in patterns:
        found = matching_columns(survey, pattern, "--columns")
        is_named = "*" not in pattern and len({column.heading.name for column in found}) == 1
        agents.update(column for column in found if is_named or column not in roles)
        passed.update(found)
        questions = [f"{question}*" for question in by_question(column for column in found if column in agents)]
        if len(questions) > 1 and pattern.strip("*") and not pattern.startswith("*"):
            survey.doubts.append(f"--columns {shown(pattern)} matches several questions: {listed(questions)}")
    for column in [own for own in survey.columns if own in passed - agents and own.at in survey.table.filters]:
        survey.doubts.append(f"{_headings([column])} is read for --where; if it is an agent too, name it in full")
    if not agents:
        headings = _headings(column for column in survey.columns if column in passed)
        raise survey.table.source.error(f"--columns matches only {headings}; if that is an agent, name it in full")
    _warn_of_headings(survey, [column for column in survey.columns if column in passed - agents], roles, asked=True)
    return [column for column in survey.columns if column in agents]


def found_agents(survey: Survey, roles: dict[Column, Role], coding: Coding) -> list[Column]:
    """The columns that hold the answers of one question, unless more of the file looks like other answers."""
    source, columns = survey.table.source, [column for column in survey.columns if column not in roles]
    fitting = _without_unasked(survey, coding.fitting(columns), coding)
    others = [column for column in columns if column not in fitting]
    agents = _of_one_question(survey, fitting, coding)
    are_screeners = len(agents) < 2 or all("?" in own.heading.name and not own.heading.option for own in agents)
    unread = unread_answers([own for own in others if own.heading.question or not own.is_yes_or_no], are_screeners)
    # Beside agents with names, a list may be of anything, and so it counts only as one column.
    count = sum((each.choices if are_screeners else 0) or len(each.columns) for each in unread)
    is_outweighed = not agents or count > len(agents)
    # The refusal says more than the error of one cell, if it can name a question or a list to read.
    can_advise = any(each.choices or by_question(each.columns) for each in unread)
    if isinstance(coding, Usual) and not (is_outweighed and can_advise):
        _check_strays(survey, agents, others)
    if is_outweighed:
        if not (agents or unread) and isinstance(coding, Listed):
            coding.yeses(survey.table, columns)
        raise source.error(_refusal(survey, agents, unread, coding), survey.table.header_line)
    passed = [column for column in fitting if column not in agents]
    if isinstance(coding, AtLeast) and not by_question(agents):
        passed += [column for column in others if column.counts and is_numeric(column) and not column.is_yes_or_no]
    asked = {column.heading.question for column in agents} - {""}
    for column in [survey.columns[at] for at in survey.table.filters if survey.columns[at].heading.question in asked]:
        survey.doubts.append(f"{_headings([column])} is read for --where; if it is an agent too, give --columns")
    if passed:
        survey.doubts.append(f"these seem to be other questions, and are left out: {_headings(passed)}; {_CHOOSE}")
    if doubtful := [each for each in unread if each.is_battery or len(agents) == 1]:
        survey.doubts.append(f"some answers are not read: {_advice(doubtful)}")
    _warn_of_headings(survey, survey.columns, roles, asked=False)
    for column in [column for column in others if heading_key(column.heading.text) in _AGENT_HEADINGS][:1]:
        heading = shown(column.heading.text)
        survey.doubts.append(f"the agents are the columns; if they are the rows of {heading}, transpose the table")
    return agents


def _is_strict(survey: Survey, coding: Coding) -> bool:
    """Whether the agents must be of one question. In a plain table of yes and no, any column may be a product."""
    return bool(survey.header.tool) or not isinstance(coding, Usual)


def _without_unasked(survey: Survey, fitting: list[Column], coding: Coding) -> list[Column]:
    """An empty column is an agent that nobody wants, unless it stands apart from the questions that have answers."""
    questions = by_question(fitting)
    answered = {question for question, own in questions.items() if any(column.counts for column in own)}
    is_strict = _is_strict(survey, coding)

    def is_agent(column: Column) -> bool:
        if is_strict and column.heading.question in questions:
            return column.heading.question in answered
        is_elsewhere = survey.header.tool or (answered and is_strict)
        # --where may have left out the only rows that show the column to hold something else.
        return not is_elsewhere and all(yes_or_no(text) is not None for text in set(survey.whole.texts(column.at)))

    agents = [column for column in fitting if column.counts or is_agent(column)]
    return agents if isinstance(coding, Usual) or any(column.counts for column in agents) else []


def _of_one_question(survey: Survey, fitting: list[Column], coding: Coding) -> list[Column]:
    """The columns that are no screening questions. Only the user can choose among several questions with options."""
    questions = by_question(fitting)
    is_strict = _is_strict(survey, coding)
    grouped = [column.heading for own in questions.values() for column in own]
    options = [heading.option for heading in grouped if heading.option and not heading.stem.isalnum()]
    if len(questions) > 1 and (is_strict or len(set(options)) < len(options)):
        choices = [as_option("--columns", f"{question}*") for question in questions]
        cause = f"{len(questions)} questions have such answers; choose with {' or '.join(choices[:_MOST_QUESTIONS])}"
        raise survey.table.source.error(cause, survey.table.header_line)
    alone = [column for column in fitting if column.heading.question not in questions]
    if questions and is_strict and len(alone) > len(grouped):
        choice = as_option("--columns", f"{grouped[0].question}*")
        cause = f"the agents may be the options of a question, or these columns: {_headings(alone)}"
        raise survey.table.source.error(f"{cause}; give {choice}, or --columns for each", survey.table.header_line)
    if questions and is_strict:
        return [column for column in fitting if column not in alone]
    asking = [column for column in alone if "?" in column.heading.name and len(column.heading.name.split()) > 2]
    are_numbered = any(heading.text[-1].isdigit() for heading in grouped)
    asking += [column for column in alone if are_numbered and _QUESTION_CODE.fullmatch(column.heading.name)]
    is_exception = len(fitting) - len(asking) >= max(len(asking), 2)
    return [column for column in fitting if column not in asking] if is_exception else fitting


def _check_strays(survey: Survey, agents: list[Column], others: list[Column]) -> None:
    """Refuse a column that may be an agent's but is not all yes and no, unless it is clearly another question's."""
    questions = {column.heading.question for column in agents}
    are_grouped = bool(by_question(agents)) and "" not in questions
    for column in [column for column in others if column.counts]:
        siblings = [own for own in agents if own.heading.question == column.heading.question != ""]
        if siblings and is_write_in(column, siblings):
            survey.doubts.append(f"this seems to hold write-ins, and is left out: {_headings([column])}")
        elif siblings or (not are_grouped and could_be_answers(column)):
            raise not_an_answer(survey.table, column)


def _refusal(survey: Survey, agents: list[Column], unread: list[Unread], coding: Coding) -> str:
    if agents:
        cause = f"more of the file looks like unread answers than like agents, which would be {_names(agents)}"
        return f"{cause}; {_advice(unread)}; or name the agents with --columns"
    held = {Usual: "only 0/1 or yes/no", Listed: "an answer of --yes", AtLeast: "numbers for --threshold"}[type(coding)]
    if unread:
        return f"no column holds {held}; {_advice(unread)}"
    mend = "name the agents with --columns and the answers with --yes or --threshold, or a list's column with --choices"
    return f"no column holds {held} among {_headings(survey.columns)}; {mend}"


def _advice(unread: list[Unread]) -> str:
    return "; ".join(each.advice for each in unread[:_MOST_ADVISED])


def warn_of_mixture(survey: Survey, reach: dict[Column, int], coding: Coding) -> None:
    """Warn of agents that are unlike the rest, since a screening question or a weight would take most of the reach."""
    agents, questions, rows = list(reach), by_question(reach), len(survey.table.rows)
    if len(questions) > 1:
        patterns = listed(f"{question}*" for question in questions)
        survey.doubts.append(f"the agents come from several questions ({patterns}); choose one with --columns")
        return
    unlike = [] if isinstance(coding, Usual) else unlike_the_rest(agents)

    def is_odd(column: Column) -> bool:
        if questions:
            return column.heading.question not in questions
        is_about_them = _ABOUT_THE_RESPONDENT.fullmatch(heading_key(column.heading.text))
        return (
            bool(is_about_them)
            or "?" in column.heading.name
            or reach[column] == rows >= _MANY_RESPONDENTS
            or column in unlike
        )

    suspects = list(filter(is_odd, agents))
    odd = [column for column in suspects if reach[column]]
    is_questionnaire = any(own[0].heading.option or _QUESTION_CODE.match(stem) for stem, own in questions.items())
    if odd and (2 * len(suspects) <= len(agents) or is_questionnaire):
        survey.doubts.append(f"these count as agents, but are unlike the others: {_headings(odd)}; {_CHOOSE}")


def _warn_of_headings(survey: Survey, columns: Iterable[Column], roles: dict[Column, Role], *, asked: bool) -> None:
    """Warn of the columns that hold ticks, and were left out only because of their headings."""
    doubtful = [
        column
        for column in columns
        if roles.get(column) is Role.BACKGROUND
        and column.counts
        and (asked or column.is_yes_or_no or (column.heading.option and len(column.counts) == 1))
    ]
    if doubtful:
        cause = f"by its heading, this is no agent and is left out: {_headings(doubtful)}"
        survey.doubts.append(f"{cause}; if it is one, name it in full with --columns")


def _names(columns: Iterable[Column]) -> str:
    return listed(column.heading.name for column in columns)


def _headings(columns: Iterable[Column]) -> str:
    return listed(column.heading.text or f"column {column.at + 1}" for column in columns)
