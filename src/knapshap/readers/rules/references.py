"""Reads a column whose cells name other rows, as prerequisites and conflicts do."""

import re
from collections.abc import Hashable, Sequence

from ...errors import InputError
from ...inputs.names import unknown_name
from ...inputs.numbers import shown
from ..columns import Agents
from ..labels import PLACEHOLDERS, label_key, labels_in


class References:
    """Finds rows by name or id: as it is spelt, or else regardless of case, spaces and a whole number's ``.0``.

    `names` are the agents' names in the game, where one that repeats has been numbered.
    """

    def __init__(self, agents: Agents, names: Sequence[Hashable]) -> None:
        self._agents, self._table, self._names = agents, agents.table, names
        self._exact: dict[str, dict[int, None]] = {}
        self._loose: dict[str, dict[int, None]] = {}
        for texts in (agents.names, map(str, names), agents.ids or ()):
            for row, text in enumerate(texts):
                self._exact.setdefault(text, {})[row] = None
                self._loose.setdefault(_loosely(text), {})[row] = None

    def read(self, column: int) -> list[list[Hashable]]:
        """For each row, the agents that its cell names."""
        cells = self._table.names(column, "a name", may_be_empty=True)
        return [[self._names[row] for row in self._rows(cell, own, column)] for own, cell in enumerate(cells)]

    def _rows(self, cell: str, own: int, column: int) -> list[int]:
        texts = []
        for text in [cell] if cell in self._exact else labels_in(cell):
            if self._matches(text):
                texts.append(text)
            elif "," in text and any(map(self._matches, parts := labels_in(text.replace(",", ";")))):
                self._table.source.note(f"commas in {shown(self._table.header[column])} are read as separating names")
                texts += parts
            elif text.casefold() not in PLACEHOLDERS:
                texts.append(text)
        if unclear := next((text for text in texts if len(self._matches(text)) != 1), None):
            raise self._error(unclear, own, column)
        return list(dict.fromkeys(self._matches(text)[0] for text in texts))

    def _matches(self, text: str) -> list[int]:
        return list(self._exact.get(text) or self._loose.get(_loosely(text), {}))

    def _error(self, text: str, own: int, column: int) -> InputError:
        table = self._table
        if rows := sorted(self._matches(text)):
            first, second = (table.lines[row] for row in rows[:2])
            cause = f"{shown(text)} could be row {first} or row {second}; give those rows different names"
        elif (other := self._other_names(column, text)) is not None:
            cause = f"no agent is named {shown(text)}; if rows go by {shown(other)}, give that column as --name"
        else:
            cause = unknown_name(text, self._names)
        return table.source.error(cause, table.lines[own], table.header[column])

    def _other_names(self, column: int, text: str) -> str | None:
        """The heading of another column that has this text and tells all rows apart, as ids do."""
        for at, heading in enumerate(self._table.header):
            if at != column and at not in self._agents.columns.values():
                texts = set(self._table.texts(at))
                if text in texts and len(texts - {""}) == len(self._names):
                    return heading
        return None


def _loosely(text: str) -> str:
    return label_key(re.sub(r"^([0-9]+)\.0$", r"\1", text))
