"""The agents of --choices: the things that respondents ticked, which a cell lists."""

import re
from collections import Counter
from collections.abc import Sequence

from ...inputs.numbers import shown
from ..labels import composed
from ..table import Table
from .answers import check_faults
from .lists import inseparable, recurring, run_on, split_lists
from .patterns import matching
from .survey import Column
from .vocabulary import is_missing_answer, is_no_choice, listed, spelling_key

_OFTEN = 3
"""Two choices that were ticked so often, and only ever together, are suspected of being one."""
_MANY_RESPONDENTS = 30
"""Among so many, a choice that was ticked once may well be somebody's own text."""


def read_choices(table: Table, columns: Sequence[Column], patterns: Sequence[str]) -> dict[str, list[int]]:
    """The rows that list each choice. With `patterns`, only the choices that they match."""
    check_faults(table, columns)
    cells = Counter(composed(text) for column in columns for text in column.texts if text)
    lists = _lists(table, cells, [pattern for pattern in patterns if re.search("[,;|]", pattern)])
    spellings: dict[str, dict[str, None]] = {}
    rows: dict[str, list[int]] = {}
    keys = {cell: [spelling_key(choice) for choice in choices] for cell, choices in lists.items()}
    for cell in cells:
        for key, choice in zip(keys[cell], lists[cell], strict=True):
            spellings.setdefault(key, {})[choice] = None
    for row, texts in enumerate(zip(*(column.texts for column in columns), strict=True)):
        for key in dict.fromkeys(key for text in texts if text for key in keys[composed(text)]):
            rows.setdefault(key, []).append(row)
    for first, second, *_ in [own for own in spellings.values() if len(own) > 1][:1]:
        table.source.warn(
            f"choices that differ only in case, spacing or punctuation count as one: {listed([first, second])}"
        )
    sets = {next(iter(spellings[key])): own for key, own in rows.items()}
    names = _agents(table, sets, patterns)
    if not names:
        raise table.source.error("nobody has chosen anything", column=columns[0].heading.text)
    words = {cell: re.split(r"[\s/+&]+", cell) for cell in lists}
    if all(len(choices) < 2 for choices in lists.values()) and len(columns) == 1 and recurring(words):
        cause = f"no cell of {shown(columns[0].heading.text)} lists two choices, so each cell counts as one"
        table.source.warn(f"{cause}; choices are separated by commas, semicolons, | or line breaks")
    return {name: sets[name] for name in names}


def _lists(table: Table, cells: Counter[str], whole: list[str]) -> dict[str, list[str]]:
    """The choices in each cell, with a warning wherever a comma may or may not separate two."""
    lists = split_lists(cells, whole)
    if joined := run_on(lists):
        table.source.warn(f"each of these counts as one choice, in spite of its comma: {listed(joined)}")
        lists = split_lists(cells, [*whole, *joined])
    for pair in inseparable(lists):
        if sum(count for cell, count in cells.items() if pair[0] in lists[cell]) >= _OFTEN:
            cause = f"{listed(pair)} only occur together, but count as two choices"
            table.source.warn(f"{cause}; if they are one, give --columns {shown(', '.join(pair))} --columns '*'")
            break
    choices = {choice: None for own in lists.values() for choice in own}
    for choice in choices:
        parts = [part.strip() for part in re.split("[,;|/\n]", choice)]
        if len(parts) > 1 and choice not in whole and all(part in choices for part in parts):
            table.source.warn(f"{shown(choice)} counts as one choice, since the other cells have another separator")
            break
    return lists


def _agents(table: Table, sets: dict[str, list[int]], patterns: Sequence[str]) -> list[str]:
    """The choices that are agents, in the order of their first mention."""
    names, matched, named = list(sets), set[str](), set[str]()
    for pattern in patterns:
        if not (found := [names[at] for at in matching(pattern, [[name] for name in names])]):
            cause = f"beside --choices, --columns names choices, but {shown(pattern)} matches none of {listed(names)}"
            raise table.source.error(cause)
        matched.update(found)
        named.update(found if "*" not in pattern else ())
    if others := [name for name in names if patterns and name not in matched]:
        table.source.note(f"--columns leaves out these choices: {listed(others)}")
    names = [name for name in names if name in matched or not patterns]
    if nothing := [name for name in names if name not in named and (is_no_choice(name) or is_missing_answer(name))]:
        table.source.warn(f"this is no agent and is left out: {listed(nothing)}; if it is one, name it with --columns")
    names = [name for name in names if name not in nothing]
    if not patterns and len(table.rows) >= _MANY_RESPONDENTS and (rare := [n for n in names if len(sets[n]) == 1]):
        cause = f"only one respondent chose each of {listed(rare)}"
        table.source.warn(f"{cause}; to leave out write-ins, name the other choices with --columns")
    return names
