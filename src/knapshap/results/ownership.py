"""What a result among owners knows about the rows that they own."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from ..support.text import printable, shortened

NO_OWNER = "(no owner)"
"""This stands where an owner's name would, beside the rows that have none."""


class Ownership(NamedTuple):
    """The data behind `Result.selected_rows` and `Result.unowned_value`."""

    selected_rows: dict[Hashable, tuple[Hashable, ...]] | None = None
    unowned_value: float = 0.0


def row_list(rows: Sequence[Hashable], width: int | None = None) -> str:
    """The names with semicolons between them. Those that do not fit in `width` characters are only counted."""
    names = list(map(printable, rows))
    text = "; ".join(names)
    if width is None or len(text) <= width:
        return text
    room = width - len(f" and {len(names):,} more") * (len(names) > 1)
    kept, used = [shortened(names[0], room)], len(names[0])
    for name in names[1:]:
        if (used := used + 2 + len(name)) > room:
            break
        kept.append(name)
    return "; ".join(kept) + (f" and {len(names) - len(kept):,} more" if len(kept) < len(names) else "")
