"""Reads the options that limit rows by label: ``COLUMN[:LABEL][=COST]=LIMIT``.

Headings and labels may themselves contain ``:`` and ``=``, so an option is split wherever the table makes sense of it.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ...errors import InputError
from ...inputs.numbers import shown
from ..labels import known_label, labels_in, listed_labels
from ..table import Table


class LimitOption(NamedTuple):
    """One way to read an option. Without a `label` it is for all labels. `cost` is the column of costs it names."""

    column: int
    label: str | None
    cost: int | None
    amount: str


def read_limit(table: Table, option: str, text: str) -> LimitOption:
    """What this text of --cap or --sub-budget asks for. The label is spelt as the table has it."""
    subject, _, amount = text.rpartition("=")
    if not subject.strip() or not amount.strip():
        number = "K" if option == "--cap" else "B"
        raise InputError(f"give {option} as COLUMN={number} or COLUMN:LABEL={number}, not {shown(text)}")
    splits = list(_splits(table, subject, amount, with_cost=option != "--cap"))
    fitting = [found for split in splits if (found := _with_known_label(table, split))]
    if len(fitting) > 1:
        first, second = (_described(table, limit) for limit in fitting[:2])
        raise table.source.error(f"{option} {shown(text)} could mean {first} or {second}; rename one of them")
    if fitting:
        return fitting[0]
    if splits:
        raise _unknown_label(table, option, min(splits, key=lambda split: len(split.label or "")))
    heading, _, rest = subject.rpartition("=")
    is_cost_unknown = option != "--cap" and _columns(table, heading)
    unknown = rest if is_cost_unknown else re.split("[:=]", subject)[0]
    raise table.undecided([], f"column {shown(unknown)} for {option}", None)


def _splits(table: Table, subject: str, amount: str, with_cost: bool) -> Iterator[LimitOption]:
    """Every way to read the text in which the columns exist, whether or not the label does."""
    endings: list[tuple[str, int | None]] = [(subject, None)]
    for sign in re.finditer("=", subject) if with_cost else ():
        endings += [(subject[: sign.start()], cost) for cost in _columns(table, subject[sign.end() :])]
    for rest, cost in endings:
        yield from (LimitOption(column, None, cost, amount) for column in _columns(table, rest))
        for colon in re.finditer(":", rest):
            label = rest[colon.end() :].strip()
            yield from (LimitOption(column, label, cost, amount) for column in _columns(table, rest[: colon.start()]))


def _columns(table: Table, heading: str) -> list[int]:
    """The columns with this heading. Its spelling may differ as usual, but not in the signs that split an option."""
    signs = re.findall("[:=]", heading)
    found = table.columns_named(heading) if heading.strip() else []
    return [column for column in found if not signs or re.findall("[:=]", table.header[column]) == signs]


def _with_known_label(table: Table, limit: LimitOption) -> LimitOption | None:
    if limit.label is None:
        return limit
    label = known_label(limit.label, _labels(table, limit.column))
    return None if label is None else limit._replace(label=label)


def _labels(table: Table, column: int) -> list[str]:
    return list(dict.fromkeys(label for cell in table.texts(column) for label in labels_in(cell)))


def _described(table: Table, limit: LimitOption) -> str:
    label = "" if limit.label is None else f"the label {shown(limit.label)} in "
    cost = "" if limit.cost is None else f" with the costs in {shown(table.header[limit.cost])}"
    return f"{label}the column {shown(table.header[limit.column])}{cost}"


def _unknown_label(table: Table, option: str, limit: LimitOption) -> InputError:
    choice = listed_labels(_labels(table, limit.column))
    cause = f"{option} limits {shown(limit.label)}, but no row has that label; {choice}"
    return table.source.error(cause, column=table.header[limit.column])
