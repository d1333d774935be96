"""How a file was understood, as plain data that readers fill in and a dry run shows."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field


@dataclass
class Column:
    """A column of a table, with what it was read for. One with no roles is not used."""

    heading: str
    roles: list[str] = field(default_factory=list)


@dataclass
class LeftOut:
    """Rows that are no part of the game, by their numbers in the file, with a short phrase such as "a total"."""

    rows: list[int]
    reason: str


@dataclass
class Part:
    """An entry of a model's owners' table, with the variables and constraints that it matched."""

    agent: str
    part: str
    amount: float | None = None
    variables: list[str] = field(default_factory=list)
    constraints: list[str] = field(default_factory=list)


@dataclass
class Caution:
    """A warning about a file, with the number of the row that it concerns, if there is one."""

    text: str
    row: int | None = None


@dataclass
class Findings:
    """What was found in one file. Every `Source` has its own, and `Reading.findings` lists them.

    - For the role of a column, call ``table.use("weight", column)``, or ``table.origins(roles)`` for several.
    - To drop rows and say why, call ``table = table.leaving_out(rows, "a second header")``.
    - For a model, call ``source.findings.parts.append(Part(agent, part, amount, variables, constraints))``.
    """

    file: str
    sheet: str | None = None
    header_row: int | None = None
    """None unless the file is a table with a header."""
    columns: list[Column] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)
    parts: list[Part] = field(default_factory=list)
    warnings: list[Caution] = field(default_factory=list)

    def start_table(self, header: Sequence[str], row: int | None) -> None:
        self.header_row, self.columns = row, list(map(Column, header))

    def use(self, role: str, column: int) -> None:
        """A column that a reader has added to the file's own is passed over."""
        if column < len(self.columns) and role not in self.columns[column].roles:
            self.columns[column].roles.append(role)

    def leave_out(self, rows: Iterable[int], reason: str) -> None:
        if listed := sorted(rows):
            self.left_out.append(LeftOut(listed, reason))
