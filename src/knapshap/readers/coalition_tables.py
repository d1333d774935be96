"""Reads a table with a row for each coalition, or for each path of marketing channels."""

from collections import Counter
from collections.abc import Callable
from itertools import chain

from ..errors import InputError
from ..games.game import Game
from ..games.mc_net import MCNetGame
from ..games.tabular import TableGame
from ..inputs.coalitions import SEPARATOR, members_in
from ..inputs.headings import COALITION_HEADINGS, VALUE_HEADINGS
from ..inputs.numbers import Numbers, shown
from .numerals import is_numeral
from .repeated_steps import repeated_steps
from .rivals import weigh_rivals
from .source import Source
from .spreadsheets import read_table
from .table import Table, is_fault
from .totals import is_total_label, without_footer, without_totals

_Members = tuple[str, ...]


def read_coalitions(source: Source, dividends: bool, name: str | None, value: str | None) -> Game:
    """A row gives its coalition's value, or with `dividends` adds its value to every coalition that contains it."""
    table = read_table(source, [{name} if name else COALITION_HEADINGS, {value} if value else VALUE_HEADINGS])
    names_at, values_at = _columns(table, name, value)
    if not value:
        weigh_rivals(table, "value", values_at, {names_at, *table.filters})
    table = without_footer(table, names_at, [values_at])
    if dividends:
        table, [values] = without_totals(table, names_at, [values_at])
    else:
        table = _without_total(table, names_at)
        [values] = table.numbers(values_at)
    unquoted: dict[str, str] = {}
    coalitions = _coalitions(table, names_at, lambda name: unquoted.setdefault(name, name))
    if dividends and (steps := repeated_steps(table.source, chain.from_iterable(coalitions), unquoted)):
        coalitions = _coalitions(table, names_at, lambda name: steps.get(name, name))
    for row, text in enumerate(table.texts(names_at)):
        if not text and values[row] and (dividends or row):
            cause = "the cell is empty; if the empty coalition is meant, write {}"
            raise table.source.error(cause, table.lines[row], table.header[names_at])
    agents = list(dict.fromkeys(member for members in coalitions for member in members))
    if not agents:
        raise table.source.error("no row names an agent")
    with table.locating_errors():
        exact = Numbers(values, "value", table.texts(names_at)).exact
    mapping = table.origins({"coalition": names_at, "value": values_at})
    table.source.note(f"{len(agents):,} agents in {len(coalitions):,} rows; {mapping}")
    if dividends:
        _warn_of_doubtful_names(table, names_at, coalitions, agents)
        rules = [{"present": members, "value": each} for members, each in zip(coalitions, exact, strict=True)]
        return MCNetGame(agents=agents, rules=rules)
    advice = "if each row adds its value to every coalition that contains it, give --dividends"
    first_lines: dict[frozenset[str], int] = {}
    for line, members in zip(table.lines, coalitions, strict=True):
        if (first := first_lines.setdefault(frozenset(members), line)) != line:
            raise table.source.error(f"coalition {shown(list(members))} is in row {first} too; {advice}", line)
    try:
        return TableGame(values=dict(zip(coalitions, exact, strict=True)), agents=agents)
    except InputError as error:
        raise table.source.error(f"{error}; {advice}") from None


def _columns(table: Table, name: str | None, value: str | None) -> tuple[int, int]:
    """The columns of the coalitions and of their values. In a table of two columns, any headings will do."""
    names = [table.named(name, "--name")] if name else table.matching(COALITION_HEADINGS)
    values = [table.named(value, "--value")] if value else table.matching(VALUE_HEADINGS)
    headed = [column for column, heading in enumerate(table.header) if heading]
    if len(headed) == 2:
        names = names or [column for column in headed if column not in values[:1]][:1]
        values = values or [column for column in headed if column not in names]
    if not value and any(is_numeral(table.header[column]) for column in values or headed):
        raise table.source.error("a header such as coalition,value must stand above the rows", table.header_line)
    return table.one_of(names, "coalition column", "--name"), table.one_of(values, "value column", "--value")


def _without_total(table: Table, names_at: int) -> Table:
    """The table without a last row that is labelled as a total, unless that label is an agent in other rows."""
    *others, last = table.texts(names_at)
    if table.source.reading.totals == "keep" or not others or not is_total_label(last):
        return table
    if any(last in text for text in others):
        return table
    table.source.note(f"row {table.lines[-1]} ({shown(last)}) is a total, and is left out")
    return table.leaving_out({len(others)}, "a total")


def _coalitions(table: Table, names_at: int, unquoted: Callable[[str], str]) -> list[_Members]:
    coalitions = []
    for row, text in enumerate(table.texts(names_at)):
        if is_fault(text):
            raise table.unusable(row, names_at, "a coalition")
        try:
            coalitions.append(members_in(text, unquoted))
        except InputError as error:
            raise table.source.error(str(error), table.lines[row], table.header[names_at]) from None
    return coalitions


def _warn_of_doubtful_names(table: Table, names_at: int, coalitions: list[_Members], agents: list[str]) -> None:
    """Rows may be missing from a table of dividends, so a name that was split wrongly causes no error there."""
    texts = table.texts(names_at)
    if not any(map(SEPARATOR.search, texts)):
        table.source.warn(f"no row has several members, so {shown(max(agents, key=len))} is one; join them with + or >")
    for line, text, members in zip(table.lines, texts, coalitions, strict=True):
        marks = {mark[-1] for mark in SEPARATOR.findall(text)}
        if len(marks) > 1 and not any(map(SEPARATOR.search, members)):
            cause = f"{shown(text)} is read as {shown(list(members))}"
            table.source.warn(f"{cause}; put a name that has + , ; or > in quotation marks", line)
            break
    spellings = Counter(agent.casefold() for agent in agents)
    if alike := [agent for agent in agents if spellings[agent.casefold()] > 1]:
        table.source.warn(f"{shown(alike[0])} is also spelt in another letter case, which counts as another agent")
