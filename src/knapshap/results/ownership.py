"""A result's best selection, and what a result among owners knows about their rows."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from ..engine.arrays import Flags, Ints
from ..engine.runtime.run import Run
from ..games.base import BaseGame
from ..support.text import printable, shortened

NO_OWNER = "(no owner)"
"""This stands where an owner's name would, beside the rows that have none."""


class Ownership(NamedTuple):
    """The data behind `Result.selected_rows`, `Result.unowned_value` and `Result.places`."""

    selected_rows: dict[Hashable, tuple[Hashable, ...]] | None = None
    unowned_value: float = 0.0
    places: dict[Hashable, str] | None = None

    def rows_of(self, owner: Hashable) -> Sequence[Hashable]:
        """An owner's selected rows as people read them, each with any place that it fills."""
        rows = (self.selected_rows or {}).get(owner, ())
        return rows if self.places is None else [f"{row} ({self.places[row]})" for row in rows]


def best_selection(game: BaseGame, effort: float, run: Run) -> tuple[Flags | None, Ownership]:
    """Who is in one best selection, or among owners who has a row in it. `effort` is as for `BaseGame._total`."""
    description = game._describe()
    if description.rows is None:
        if not description.selects:
            return None, Ownership()
        chosen = game._selection(run, effort)
        return np.isin(np.arange(len(game)), chosen), Ownership(places=_places(game, chosen))
    inner, owners = description.rows
    value = float(game._value([], run)) if (owners < 0).any() else 0.0
    if not inner._describe().selects:
        return None, Ownership(None, value)
    names, rows = (*game.names, None), dict[Hashable, list[Hashable]]((owner, []) for owner in game.names)
    for row in np.sort(chosen := inner._selection(run, effort)).tolist():
        rows.setdefault(names[owners[row]], []).append(inner.names[row])
    flags = np.array([bool(rows[name]) for name in game.names], dtype=bool)
    return flags, Ownership({owner: tuple(own) for owner, own in rows.items()}, value, _places(inner, chosen))


def _places(game: BaseGame, chosen: Ints) -> dict[Hashable, str] | None:
    places = game._describe().places
    return places and {game.names[agent]: place for agent, place in places(chosen.tolist()).items()}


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
