"""Reads who covers what, from a table of pairs or an OR-Library file."""

import re
from collections.abc import Hashable, Mapping, Sequence
from itertools import compress
from typing import Any, NamedTuple

from ..errors import InputError
from ..inputs.headings import heading_key
from ..inputs.numbers import non_negative, shown
from .columns import NAMES, name_column
from .instances import is_bare, read_covering
from .naming import name_columns, name_headings, with_joined_names
from .source import Source
from .spreadsheets import read_table
from .table import Number, Table, cell_text
from .totals import is_total_label
from .workbooks.sheets import is_workbook
from .yes_no import yes_or_no

_ITEMS = {"item", "items", "element", "customer", "covers", "skill", "topic", "target"}
_MATRIX = "if the table has a row for each respondent and a column for each agent, give --matrix"
_SURVEY = f"{_MATRIX}; if one column lists what each respondent chose, give --choices"
_WEIGHT_WORD = "(?:p|case|final|resp|sample|survey)?(?:weights?|wts?|wgts?)|weighting|wght|wtvar|gewicht|poids"
_MENTIONS_WEIGHT = re.compile(rf"(?:{_WEIGHT_WORD})\d*\b")

_SAMPLE_ROWS = 200
"""So many rows show whether a column holds yes and no."""


class Covered(NamedTuple):
    """The sets and the weights of a `CoverageGame`."""

    sets: Mapping[Any, Sequence[Hashable]]
    weights: Mapping[Any, Number] | None


def read_pairs(source: Source, name: str | None, item: str | None, weight: str | None) -> Covered:
    """An OR-Library file, or a table with a row for each agent and item. A row with no item only lists its agent."""
    if not (name or item or is_workbook(source)) and is_bare(source):
        if weight is not None:
            raise source.error("--weight names a column, but this file has no header")
        return Covered(read_covering(source), None)
    table = read_table(source, [{item} if item else _ITEMS], [*NAMES, *_ITEMS, *name_headings(name)])
    table = with_joined_names(table, name)
    names_at, items_at, weights_at = _columns(table, name, item, weight)
    names, items = table.names(names_at, "a name"), table.names(items_at, "an item", may_be_empty=True)
    sets: dict[str, list[str]] = {}
    for agent, covered in zip(names, items, strict=True):
        sets.setdefault(agent, []).extend([covered] if covered else [])
    if listed := next((text for text in items if re.search("[,;] ?[^,;]+[,;]", text)), None):
        table.source.warn(f"{shown(listed)} counts as one item; give each item a row of its own")
    if is_total_label(last := list(sets)[-1]) and source.reading.totals != "keep":
        if source.reading.totals != "drop":
            cause = f"{shown(last)} looks like a total; settle that with --totals drop or --totals keep"
            raise table.source.error(cause, table.lines[-1])
        del sets[last]
        source.findings.leave_out(compress(table.lines, map(last.__eq__, names)), "a total")
    roles = {"name": names_at, "item": items_at, "weight": weights_at}
    table.use("name", *([] if name is None else name_columns(table, name)))
    table.source.note(f"{len(sets):,} agents; {table.origins(roles)}")
    if weights_at is None:
        warn_of_unused_weights(table, [at for at in range(len(table.header)) if at not in (names_at, items_at)])
        return Covered(sets, None)
    idle = {row for row, agent in enumerate(names) if agent not in sets or not items[row]}
    return Covered(sets, _item_weights(table.without(idle), items_at, weights_at))


def _columns(table: Table, name: str | None, item: str | None, weight: str | None) -> tuple[int, int, int | None]:
    """The columns of the names, the items and the weights. A survey's matrix must not pass for a table of pairs."""
    weights_at = None if weight is None else table.named(weight, "--weight")
    taken = [] if weights_at is None else [weights_at]
    answers = [at for at in range(len(table.header)) if at not in taken and _holds_answers(table, at)]
    try:
        items_at = table.chosen(item, _ITEMS, "item")
        names_at = name_column(table, name, [items_at, *taken], distinct=False)
        names_at = table.one_of([], "name column", "--name") if names_at is None else names_at
    except InputError as error:
        raise InputError(f"{error}. Or, {_SURVEY}" if answers or item is None else str(error)) from None
    if len(answers) > 1 and names_at in answers and not name and heading_key(table.header[names_at]) not in NAMES:
        raise table.source.error(f"the names would be answers; {_MATRIX}, or else --name", None, table.header[names_at])
    for at in [at for at in answers if at not in (names_at, items_at)][:1]:
        table.source.warn(f"each row's agent covers its item, whatever {shown(table.header[at])} says; {_MATRIX}")
    return names_at, items_at, weights_at


def _holds_answers(table: Table, column: int) -> bool:
    """Whether a column has both yes and no, and nothing else. A matrix may end in a total."""
    answers = [yes_or_no(row[column]) for row in table.rows[:_SAMPLE_ROWS]]
    return {True, False} <= set(answers) and None not in answers[: max(len(answers) - 1, 2)]


def _item_weights(table: Table, items_at: int, weights_at: int) -> dict[str, Number]:
    """Each item's weight, which must be the same in all of its rows."""
    first_rows: dict[str, int] = {}
    weights = read_weights(table, weights_at)
    for row, item in enumerate(table.texts(items_at)):
        if weights[first := first_rows.setdefault(item, row)] != weights[row]:
            here, there = (cell_text(table.rows[at][weights_at]) for at in (row, first))
            cause = f"{shown(item)} weighs {here} here, but {there} in row {table.lines[first]}; an item has one weight"
            raise table.source.error(cause, table.lines[row], table.header[weights_at])
    return {item: weights[row] for item, row in first_rows.items()}


def read_weights(table: Table, column: int) -> list[Number]:
    """A column of weights, none of which may be negative."""
    [weights] = table.numbers(column)
    for weight, line in zip(weights, table.lines, strict=True):
        try:
            non_negative(weight, "the weight")
        except InputError as error:
            raise table.source.error(str(error), line, table.header[column]) from None
    return weights


def is_weight_column(table: Table, column: int) -> bool:
    """Whether a column looks like weights. A product may be called "Light weight", but then somebody says no."""
    key = heading_key(table.header[column])
    if not _MENTIONS_WEIGHT.search(key):
        return key in ("freq", "frequency", "count")
    texts = set(table.texts(column))
    has_decimals = any(re.search("[.,][0-9]*[1-9]", text) for text in texts)
    return bool(re.fullmatch(_WEIGHT_WORD, key)) or has_decimals or False not in map(yes_or_no, texts)


def warn_of_unused_weights(table: Table, columns: Sequence[int]) -> None:
    """Point to --weight, if one of these columns looks like weights."""
    for at in [at for at in columns if is_weight_column(table, at)][:1]:
        heading = shown(table.header[at])
        table.source.warn(f"the column {heading} is not used, so all weights are 1; to use it, give --weight {heading}")
