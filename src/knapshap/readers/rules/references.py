"""Reads a column whose cells name other rows, as prerequisites and conflicts do."""

from collections.abc import Hashable, Iterable, Sequence

from ...errors import InputError
from ...inputs.headings import heading_words
from ...inputs.names import unknown_name
from ...inputs.numbers import shown
from ..columns import Agents
from ..labels import PLACEHOLDERS, labels_in, loose_key
from ..numerals import is_numeral

_ID_WORDS = {
    *("id", "uid", "no", "nr", "num", "number", "code", "key", "ref", "reference", "wbs", "identifier"),
    *("task", "activity", "item", "step"),
}


class References:
    """Finds rows by name or id: as it is spelt, or else regardless of case, spaces and a whole number's ``.0``.

    `names` are the agents' names in the game, where one that repeats has been numbered.
    """

    def __init__(self, agents: Agents, names: Sequence[Hashable]) -> None:
        self._agents, self._table, self._names = agents, agents.table, names
        self._absent = set(map(loose_key, agents.table.source.reading.filtered_out))
        self._exact: dict[str, dict[int, None]] = {}
        self._loose: dict[str, dict[int, None]] = {}
        for texts in (agents.names, map(str, names), agents.ids or ()):
            self._learn(texts)

    def read(self, column: int, *, may_be_absent: bool = False) -> list[list[Hashable]]:
        """For each row, the agents that its cell names. With `may_be_absent`, it may name rows that --where drops."""
        cells = self._table.names(column, "a name", may_be_empty=True)
        if unknown := {text for cell in set(cells) for text in self._texts(cell) if not self._matches(text)}:
            self._learn_ids(column, unknown)
        rows = (self._rows(cell, own, column, may_be_absent) for own, cell in enumerate(cells))
        return [[self._names[row] for row in named] for named in rows]

    def _learn(self, texts: Iterable[str]) -> None:
        for row, text in enumerate(texts):
            if text:
                self._exact.setdefault(text, {})[row] = None
                self._loose.setdefault(loose_key(text), {})[row] = None

    def _learn_ids(self, column: int, unknown: set[str]) -> None:
        """Let rows go by their ids too, if a column of ids has the most of the texts that name nobody.

        Numbers are ids only under a heading that says so, since ranks and years are numbers too.
        """
        table, ids = self._table, dict[int, list[str]]()
        wanted = {loose_key(part) for text in unknown for part in (text, *text.split(","))}
        for at, heading in enumerate(table.header):
            words = heading_words(heading)
            is_id = not words or not _ID_WORDS.isdisjoint(words[-1:]) or words[0] == "id"
            is_id = is_id or all(text and not is_numeral(text) for text in table.texts(at))
            if is_id and at != column and at not in self._agents.columns.values():
                keys = list(map(loose_key, table.texts(at)))
                if len(set(keys) - {""}) == len(keys) - keys.count("") and wanted.intersection(keys):
                    ids[at] = keys
        counts = {at: len(wanted.intersection(keys)) for at, keys in ids.items()}
        if best := [at for at, count in counts.items() if count == max(counts.values())]:
            what = f"column of ids for {shown(table.header[column])}"
            at = best[0] if len({tuple(ids[at]) for at in best}) == 1 else table.one_of(best, what, "--name")
            self._learn(table.texts(at))
            table.use("id", at)
            table.source.note(f"{shown(table.header[column])} names rows by their {shown(table.header[at])}")

    def _texts(self, cell: str) -> list[str]:
        """The names in a cell."""
        texts = []
        for text in [cell] if cell in self._exact else labels_in(cell):
            if self._matches(text):
                texts.append(text)
            elif "," in text and any(map(self._is_known, parts := labels_in(text.replace(",", ";")))):
                texts += parts
            elif text.casefold() not in PLACEHOLDERS:
                texts.append(text)
        return texts

    def _rows(self, cell: str, own: int, column: int, may_be_absent: bool) -> list[int]:
        texts = self._texts(cell)
        if cell.count(",") > sum(text.count(",") for text in texts):
            self._table.source.note(f"commas in {shown(self._table.header[column])} are read as separating names")
        if may_be_absent:
            texts = [text for text in texts if self._matches(text) or not self._is_known(text)]
        if unclear := next((text for text in texts if len(self._matches(text)) != 1), None):
            raise self._error(unclear, own, column)
        return list(dict.fromkeys(self._matches(text)[0] for text in texts))

    def _is_known(self, text: str) -> bool:
        return bool(self._matches(text)) or loose_key(text) in self._absent

    def _matches(self, text: str) -> list[int]:
        return list(self._exact.get(text) or self._loose.get(loose_key(text), {}))

    def _error(self, text: str, own: int, column: int) -> InputError:
        table = self._table
        if rows := sorted(self._matches(text)):
            first, second = (table.lines[row] for row in rows[:2])
            cause = f"{shown(text)} could be row {first} or row {second}; give those rows different names"
        elif self._is_known(text):
            cause = f"{shown(text)} is not among the rows that --where keeps"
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
