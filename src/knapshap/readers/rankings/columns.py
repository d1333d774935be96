"""What long tables and matrices of scores share: the choice of their columns, and a total in their last row."""

from collections.abc import Collection

from ...inputs.headings import HIT_HEADINGS
from ...inputs.numbers import shown
from ..table import Table, cell_text
from ..totals import is_total_label


def optional_column(table: Table, heading: str | None, role: str, taken: Collection[int | None]) -> int | None:
    """The column that ``--role`` names, or else the one not `taken` with the role or a usual word as its heading."""
    if heading is not None:
        return table.named(heading, f"--{role}")
    for usual in {role}, HIT_HEADINGS[role]:
        if columns := [column for column in table.matching(usual) if column not in taken]:
            return table.one_of(columns, f"{role} column", f"--{role}")
    return None


def without_total_row(table: Table, columns: Collection[int]) -> Table:
    """A query may be any text, so only a last row is suspected, if these columns say no more than "total"."""
    choice, last = table.source.reading.totals, len(table.rows) - 1
    labels = [text for column in columns if (text := cell_text(table.rows[last][column]))]
    if choice == "keep" or not last or not labels or not all(map(is_total_label, labels)):
        return table
    if choice is None:
        cause = f"{shown(labels[0])} looks like a total; settle that with --totals drop or --totals keep"
        raise table.source.error(cause, table.lines[last])
    return table.leaving_out([last], "a total")
