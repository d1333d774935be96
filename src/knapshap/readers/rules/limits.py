"""Reads the options that limit rows by label: ``COLUMN[:LABEL][=COST]=LIMIT``.

Headings and labels may themselves contain ``:`` and ``=``, so an option is split wherever the table makes sense of it.
"""

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from ...errors import InputError
from ...games.rules.statements import ANY
from ...inputs.numbers import shown
from ..labels import known_label, labels_in, listed_labels
from ..table import Table

FORMS = {
    "--cap": "COLUMN=K or COLUMN:LABEL=K",
    "--minimum": "K, COLUMN=K or COLUMN:LABEL=K",
    "--slot": "COLUMN:LABEL=K, COLUMN:LABEL/LABEL=K or COLUMN:*=K",
    "--sub-budget": "COLUMN=B or COLUMN:LABEL=B",
}


class LimitOption(NamedTuple):
    """One way to read an option. Without a `label` it is for all labels. `cost` is the column of costs it names."""

    column: int
    label: str | None
    cost: int | None
    amount: str


def read_limit(table: Table, option: str, text: str, with_slots: Collection[int] = ()) -> LimitOption:
    """What this text of an option asks for. The label is spelt as the table has it, and a slot's are joined by ``/``.

    `with_slots` are the columns that have slots, whose cells are lists.
    """
    (subject, _, amount), is_slot, with_cost = text.rpartition("="), option == "--slot", option == "--sub-budget"
    splits = list(_splits(table, subject, amount, with_cost))
    labelled = [split for split in splits if not is_slot or labels_in(split.label or "", has_slots=True)]
    if not subject.strip() or not amount.strip() or (splits and not labelled):
        raise InputError(f"give {option} as {FORMS[option]}, not {shown(text)}")
    known = {split.column: _labels(table, split.column, is_slot or split.column in with_slots) for split in labelled}
    fitting, faults = [], []
    for split in labelled:
        wanted = [] if split.label is None else labels_in(split.label, has_slots=True) if is_slot else [split.label]
        found = [ANY if is_slot and each == ANY else known_label(each, known[split.column]) for each in wanted]
        if None in found:
            faults.append((len(split.label or ""), split.column, wanted[found.index(None)]))
        else:
            fitting.append(split._replace(label="/".join(map(str, found)) or None))
    if len(fitting) > 1:
        first, second = (_described(table, limit) for limit in fitting[:2])
        raise table.source.error(f"{option} {shown(text)} could mean {first} or {second}; rename one of them")
    if fitting:
        return fitting[0]
    if faults:
        _, column, label = min(faults)
        verb = "asks for" if option in ("--slot", "--minimum") else "limits"
        cause = f"{option} {verb} {shown(label)}, but no row has that label; {listed_labels(known[column])}"
        raise table.source.error(cause, column=table.header[column])
    heading, _, rest = subject.rpartition("=")
    is_cost_unknown = with_cost and _columns(table, heading)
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


def _labels(table: Table, column: int, has_slots: bool) -> list[str]:
    return list(dict.fromkeys(label for cell in table.texts(column) for label in labels_in(cell, has_slots)))


def _described(table: Table, limit: LimitOption) -> str:
    label = "" if limit.label is None else f"the label {shown(limit.label)} in "
    cost = "" if limit.cost is None else f" with the costs in {shown(table.header[limit.cost])}"
    return f"{label}the column {shown(table.header[limit.column])}{cost}"
