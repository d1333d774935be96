"""From a file of queries and their scores to a `RankingGame`."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...games.rankings.game import RankingGame
from ...inputs.headings import HIT_HEADINGS, heading_words
from ...inputs.hits import EntryError, Hits
from ...inputs.matrices import numbered
from ...inputs.numbers import shown
from ..columns import NAMES
from ..coverage import is_weight_column
from ..labels import label_key
from ..naming import name_columns, name_headings, with_joined_names
from ..owners import Loaded, owner_column, owners_in
from ..source import Source
from ..spreadsheets import read_table
from ..table import Table
from ..totals import without_footer
from .columns import optional_column, without_total_row
from .matrix import read_matrix
from .trec import is_run, read_run

_BEST_WHEN_LOW = {"rank", "ranking", "position", "pos", "distance", "dist"}
_LIKE_VALUES = {"relevance", "rel", "gain", "revenue", "clicks", "clicked", "click", "judgement", "judgment", "grade"}
_MATRIX = "if the table has a row for each query and a column for each agent, give --matrix"


class HitColumns(NamedTuple):
    """The headings that the user asked for."""

    query: str | None = None
    name: str | None = None
    score: str | None = None
    value: str | None = None
    weight: str | None = None


def read_ranking(source: Source, k: Any, asked: HitColumns, matrix: bool = False) -> Loaded[RankingGame]:
    """A long table or a TREC run, or with `matrix` a table with a row for each query and a column for each agent."""
    owners_at = None
    if matrix:
        for role in (role for role in ("name", "score", "value") if getattr(asked, role) is not None):
            raise InputError(f"--{role} has no use with --matrix, where the headings are names and the cells scores")
        table, given = read_matrix(source, asked.query, asked.weight)
    else:
        table, given, owners_at = _read_long(source, asked)
    try:
        game = RankingGame(**given, k=k)
    except EntryError as error:
        raise _located(table, error, matrix and error.earlier is None) from None
    except InputError as error:
        raise table.source.error(str(error)) from None
    table.source.note(f"queries: {len(game.queries):,}; agents: {len(game):,}")
    _warn_of_spellings(table, game.names)
    if not game._queries.entries:
        table.source.warn("no score is above 0, so all shares are 0; to take any score, give a column of values")
    elif idle := len(game._hits.scores) - game._queries.entries:
        table.source.note(f"scores of 0 or less are never taken: {idle:,} of {len(game._hits.scores):,}")
    return Loaded(game, None if owners_at is None else _owners(table, game._hits, owners_at))


def _warn_of_spellings(table: Table, names: Sequence[Hashable]) -> None:
    spellings: dict[str, Hashable] = {}
    for name in names:
        if (earlier := spellings.setdefault(label_key(str(name)), name)) != name:
            table.source.warn(f"{shown(name)} and {shown(earlier)} are two agents; if they are one, spell them alike")
            return


def _located(table: Table, error: EntryError, is_cell: bool) -> InputError:
    """The error with its rows. That about a cell of a matrix names its query and its agent already."""
    cause = str(error)
    if error.earlier is not None:
        cause += f" (see row {table.lines[error.earlier]})"
        here, there = table.rows[error.entry], table.rows[error.earlier]
        for at in [at for at in table.matching({"run", "system", "model"}) if here[at] != there[at]][:1]:
            cause += f"; to keep one {table.header[at]}, give --where {shown(f'{table.header[at]}={there[at]}')}"
    return table.source.error(cause, None if is_cell else table.lines[error.entry])


def _read_long(source: Source, asked: HitColumns) -> tuple[Table, dict[str, Any], int | None]:
    """The table, the arguments of `RankingGame` but for k, and any column that --owner names."""
    if is_trec := is_run(source):
        table = read_run(source)
    else:
        needed = [{getattr(asked, role) or role, *HIT_HEADINGS[role]} for role in ("query", "score")]
        others = [*HIT_HEADINGS["name"], "value", "weight", *filter(None, asked), *name_headings(asked.name)]
        table = read_table(source, needed, others)
    table = with_joined_names(table, asked.name)
    owners_at = owner_column(table)
    at = _columns(table, asked, owners_at)
    table = without_total_row(without_footer(table, at["name"], [at["score"]]), [at["query"], at["name"]])
    columns: dict[str, Any] = {role: table.names(at[role], f"a {role}") for role in ("query", "name")}
    numeric = [role for role in at if role not in columns]
    columns |= dict(zip(numeric, table.numbers(*map(at.__getitem__, numeric)), strict=True))
    table.use("name", *([] if asked.name is None else name_columns(table, asked.name)))
    origins = table.origins({**at, "owner": owners_at})
    table.source.note("a TREC run, ranked by its scores and not by its ranks" if is_trec else origins)
    _warn_of_other_readings(table, at)
    return table, {"scores": columns}, owners_at


def _columns(table: Table, asked: HitColumns, owners_at: int | None) -> dict[str, int]:
    """The column of each role that has one. Those that were asked for are not taken for another role."""
    found = {role: table.named(heading, f"--{role}") for role, heading in asked._asdict().items() if heading}
    for role in (role for role in asked._fields if role not in found):
        taken = [*found.values(), owners_at] if role != "score" or "value" not in found else [owners_at]
        if (column := optional_column(table, None, role, taken)) is not None:
            found[role] = column
    if "name" not in found:
        usual = [column for column in table.matching(NAMES) if column not in (*found.values(), owners_at)]
        found |= {"name": table.one_of(usual, "name column", "--name")} if usual else {}
    for role in (role for role in ("query", "score", "name") if role not in found):
        error = table.undecided([], f"{role} column", f"--{role}")
        raise error if "name" in found or "score" in found else InputError(f"{error}. Or, {_MATRIX}")
    if len({found["query"], found["name"], found["score"]}) < 3:
        raise table.source.error("the queries, the names and the scores need a column each", table.header_line)
    return {role: found[role] for role in asked._fields if role in found}


def _warn_of_other_readings(table: Table, at: dict[str, int]) -> None:
    source, heading = table.source, table.header[at["score"]]
    if _BEST_WHEN_LOW.intersection(words := heading_words(heading)) and "score" not in words:
        source.warn(f"the highest {shown(heading)} comes first; if the lowest is best, negate it, and give values")
    for column in table.unused():
        heading = shown(table.header[column])
        if "weight" not in at and is_weight_column(table, column):
            source.warn(f"the column {heading} is not used, so all queries weigh 1; to use it, give --weight {heading}")
        elif "value" not in at and {"value", *_LIKE_VALUES}.intersection(heading_words(table.header[column])):
            source.note(f"queries gain the scores; if they should gain {heading}, give --value {heading}")


def _owners(table: Table, hits: Hits, column: int) -> list[str] | None:
    """Each agent's owner. All rows of an agent must agree."""
    first_rows = np.full(len(hits.names), len(table.rows))
    np.minimum.at(first_rows, hits.agents, np.arange(len(table.rows)))
    labels, owners = numbered(table.texts(column), "the owners")
    for row in np.flatnonzero(owners != owners[first_rows][hits.agents])[:1].tolist():
        first, name = first_rows[hits.agents[row]], shown(hits.names[hits.agents[row]])
        here, there = (
            f"the owner {shown(label)}" if (label := labels[owners[at]]) else "no owner" for at in (row, first)
        )
        cause = f"{name} has {here} here, but {there} in row {table.lines[first]}; an agent has one owner"
        raise table.source.error(cause, table.lines[row], table.header[column])
    rows = first_rows.tolist()
    return owners_in(
        replace(table, rows=[table.rows[at] for at in rows], lines=[table.lines[at] for at in rows]), column
    )
