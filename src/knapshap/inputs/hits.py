"""The candidates of many queries with their scores, from a long table or from a matrix."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from ..engine.arrays import Flags, Ints
from ..errors import AgentError, InputError
from .alignment import check_aligned
from .headings import HIT_HEADINGS, heading_key
from .matrices import cells_of, is_frame, is_sparse, numbered
from .names import agent_names, listed_agents, unknown_name
from .numbers import Numbers, as_list, as_sequence, is_missing, shown

_NEEDED = ("query", "name", "score")
_UNLISTED = "if the query does not list that agent, leave the row out, or in a matrix give None or mask the entry"


class Hits(NamedTuple):
    """An entry for each query and candidate. Within a query, the earlier entry wins a tie."""

    queries: Sequence[Hashable]
    names: Sequence[Hashable]
    rows: Ints
    agents: Ints
    """The positions of each entry's query and agent."""
    scores: Numbers
    values: Numbers | None
    weights: Numbers | None
    """One for each query."""


class EntryError(InputError):
    """An error in one entry, which a reader can trace to a row. `earlier` is an entry that it contradicts."""

    def __init__(self, message: str, entry: int = 0, earlier: int | None = None) -> None:
        super().__init__(message)
        self.entry, self.earlier = entry, earlier


def read_hits(scores: Any, values: Any, weights: Any, names: Any, queries: Any) -> Hits:
    """Check the arguments of `RankingGame`."""
    if isinstance(scores, Mapping) and all(isinstance(own, Mapping) for own in scores.values()):
        queries, (scores, values) = list(scores) if queries is None else queries, _flattened(scores, values)
    elif isinstance(scores, list) and scores and all(isinstance(row, Mapping) for row in scores):
        scores = {key: [row.get(key) for row in scores] for key in dict.fromkeys(chain.from_iterable(scores))}
    headings = list(scores.columns) if is_frame(scores) else list(scores) if isinstance(scores, Mapping) else []
    roles = {role: heading for role in HIT_HEADINGS if (heading := _heading(headings, role)) is not None}
    if is_frame(scores) and "score" not in roles:
        return _from_frame(scores, roles, values, weights, names, queries)
    if not is_frame(scores) and not isinstance(scores, Mapping):
        return _from_matrix(scores, values, weights, names, queries)
    if missing := [role for role in _NEEDED if role not in roles]:
        found = ", ".join(map(shown, headings[:10])) + ", ..." * (len(headings) > 10)
        raise InputError(f"a long table has the columns query, name and score, but there is no {missing[0]} in {found}")
    return _from_table({role: scores[heading] for role, heading in roles.items()}, values, weights, names, queries)


def _flattened(scores: Mapping[Any, Mapping[Any, Any]], values: Any) -> tuple[dict[str, list[Any]], Any]:
    """The long table, and the column of values, of dicts from query to name to number."""
    if set(_NEEDED) <= scores.keys():
        raise InputError("the columns of a long table must be lists; from pandas, give the data frame itself")
    entries = [(query, name, score) for query, own in scores.items() for name, score in own.items()]
    table = {role: [entry[at] for entry in entries] for at, role in enumerate(_NEEDED)}
    if values is None:
        return table, None
    if not isinstance(values, Mapping) or not all(isinstance(own, Mapping) for own in values.values()):
        raise InputError("the values must be given as the scores are, in a dict for each query")
    return table, [values.get(query, {}).get(name) for query, name, _ in entries]


def _heading(headings: list[Any], role: str) -> Any:
    keys = [heading_key(heading) if isinstance(heading, str) else None for heading in headings]
    usual = {role} if role in keys else HIT_HEADINGS[role]
    found = [heading for heading, key in zip(headings, keys, strict=True) if key in usual]
    if len(found) > 1:
        raise InputError(f"the {role} column could be {shown(found[0])} or {shown(found[1])}; call only one {role}")
    return found[0] if found else None


def _from_table(columns: dict[str, Any], values: Any, weights: Any, names: Any, queries: Any) -> Hits:
    for role, given in ("value", values), ("weight", weights):
        if role in columns and given is not None:
            raise InputError(f"the table has a {role} column, so the {role}s cannot be given too")
    columns |= {} if values is None else {"value": values}
    check_aligned(None, tuple(columns.values()))
    columns = {role: as_sequence(column, f"the {role} column") for role, column in columns.items()}
    for role, column in columns.items():
        if len(column) != len(columns["query"]):
            raise InputError(f"the {role} column has {len(column)} rows, but the queries have {len(columns['query'])}")
    names, agents = _positions(columns["name"], names, "name")
    queries, rows = _positions(columns["query"], queries, "query")
    hits = _checked(queries, names, rows, agents, columns["score"], columns.get("value"), weights)
    if "weight" not in columns:
        return hits
    each = _numbers(columns["weight"], "weight", lambda entry: f"query {shown(queries[rows[entry]])}", signed=False)
    listed, firsts = np.unique(rows, return_index=True)
    numbers = each.floats if each.floats_suffice else np.array(each.exact, dtype=object)
    by_query = np.zeros(len(queries), numbers.dtype)
    by_query[listed] = numbers[firsts]
    for entry in np.flatnonzero(by_query[rows] != numbers)[:1].tolist():
        both = f"{float(by_query[rows[entry]]):.15g} and {each.floats[entry]:.15g}"
        cause = f"query {shown(queries[rows[entry]])} has the weights {both}, but a query has one weight"
        raise EntryError(cause, entry, int(np.argmax(rows == rows[entry])))
    return hits._replace(weights=Numbers(by_query, "weight", queries))


def _positions(column: Any, given: Any, role: str) -> tuple[Sequence[Hashable], Ints]:
    """The distinct labels of a column, in the order given or else of first appearance, and each row's position."""
    labels, numbers = numbered(column, f"the {role} column")
    if given is None:
        return labels, numbers
    known = listed_agents(given) if role == "name" else _query_names(given, None)
    positions = {label: at for at, label in enumerate(known)}
    for label in (label for label in labels if label not in positions):
        raise InputError(unknown_name(label, known) if role == "name" else f"{shown(label)} is not among the queries")
    return known, np.array([positions[label] for label in labels], np.int64)[numbers]


def _query_names(given: Any, count: int | None) -> Sequence[Hashable]:
    labels, numbers = numbered(as_sequence(given, "the queries"), "the queries")
    if count not in (None, len(numbers)):
        raise InputError(f"there are {len(numbers)} names for {count} queries")
    for entry in np.flatnonzero(numbers != np.arange(len(numbers)))[:1].tolist():
        cause = f"query {shown(labels[numbers[entry]])} stands twice, but each query has one row"
        raise EntryError(cause, entry, int(numbers[entry]))
    return labels


def _from_frame(frame: Any, roles: dict[str, Any], values: Any, weights: Any, names: Any, queries: Any) -> Hits:
    """A wide data frame names its agents by its columns, and its queries by its index or a column."""
    if "weight" in roles and weights is not None:
        raise InputError("the data frame has a weight column, so the weights cannot be given too")
    if "weight" in roles or (hasattr(weights, "iloc") and weights.index.equals(getattr(frame, "index", None))):
        weights = as_list(frame[roles["weight"]] if weights is None else weights, "the weights")
    if "name" in roles:
        raise InputError(
            f"a long table needs a score column beside {shown(roles['name'])}; call one of its columns score"
        )
    queries = None if queries is None else as_list(queries, "the queries")
    headings, own = _agent_columns(frame, roles), _query_labels(frame, roles)
    if is_frame(values):
        if (_agent_columns(values, roles), _query_labels(values, roles)) != (headings, own):
            raise InputError("the values must have the columns of the scores, and their queries, in the same order")
        values = _agents_only(values, roles)
    names = listed_agents(headings if names is None else names)
    for given, labels, what in (names, headings, "names"), (queries, own, "queries"):
        if given and labels not in (list(given), list(range(len(labels)))) and not set(labels).isdisjoint(given):
            raise InputError(f"the {what} differ from those of the data frame; select or reorder them in the frame")
    return _from_matrix(_agents_only(frame, roles), values, weights, names, own if queries is None else queries)


def _query_labels(frame: Any, roles: dict[str, Any]) -> list[Any]:
    if "query" in roles and roles["query"] in frame.columns:
        return as_list(frame[roles["query"]], "the queries")
    return list(getattr(frame, "index", range(len(frame))))


def _from_matrix(scores: Any, values: Any, weights: Any, names: Any, queries: Any) -> Hits:
    shape, rows, agents, listed_scores = _entries(scores)
    names = agent_names(names, shape[1])
    queries = range(shape[0]) if queries is None else _query_names(queries, shape[0])
    if values is not None:
        values = values if is_sparse(values) else cells_of(values, "the values")
        if values.shape != shape:
            raise InputError(f"the values have the shape {values.shape}, but the scores {shape}")
        values = np.asarray(values.tocsr()[rows, agents]).ravel() if is_sparse(values) else values[rows, agents]
    return _checked(queries, names, rows, agents, listed_scores, values if len(rows) or values is None else [], weights)


def _agent_columns(frame: Any, roles: dict[str, Any]) -> list[Any]:
    others = [roles[role] for role in ("query", "weight") if role in roles]
    return [heading for heading in frame.columns if heading not in others]


def _agents_only(frame: Any, roles: dict[str, Any]) -> Any:
    return frame if len(kept := _agent_columns(frame, roles)) == len(frame.columns) else frame[kept]


def _entries(scores: Any) -> tuple[tuple[int, int], Ints, Ints, Any]:
    """A matrix's shape, and the row, column and score of each entry that is listed, row by row."""
    if is_sparse(scores):
        if scores.ndim != 2:
            raise InputError("the scores must be a matrix, with a row for each query and a column for each agent")
        stored = scores.tocoo()
        order = np.argsort(stored.row.astype(np.int64) * stored.shape[1] + stored.col, kind="stable")
        return stored.shape, stored.row[order].astype(np.int64), stored.col[order].astype(np.int64), stored.data[order]
    cells = cells_of(scores, "the scores")
    is_listed: Flags = ~np.ma.getmaskarray(cells)
    cells = np.ma.getdata(cells)
    if cells.dtype == object:
        is_absent = is_missing if is_frame(scores) else lambda cell: cell is None
        is_listed &= ~np.frompyfunc(is_absent, 1, 1)(cells).astype(bool)
    elif cells.dtype.kind == "f" and is_frame(scores):
        is_listed &= ~np.isnan(cells)
    rows, agents = np.nonzero(is_listed)
    return (len(cells), cells.shape[1]), rows, agents, cells[is_listed]


def _checked(
    queries: Sequence[Hashable],
    names: Sequence[Hashable],
    rows: Ints,
    agents: Ints,
    scores: Any,
    values: Any,
    weights: Any,
) -> Hits:
    def place(entry: int) -> str:
        return f"{shown(names[agents[entry]])} in query {shown(queries[rows[entry]])}"

    keys = rows * len(names) + agents
    if not (np.diff(keys) > 0).all() and not np.diff(np.sort(keys)).all():
        is_first = np.zeros(len(keys), dtype=bool)
        is_first[np.unique(keys, return_index=True)[1]] = True
        entry = int(is_first.argmin())
        cause = f"query {shown(queries[rows[entry]])} lists {shown(names[agents[entry]])} twice"
        raise EntryError(cause, entry, int(np.argmax(keys == keys[entry])))
    if values is not None and getattr(scores, "dtype", None) in (np.float16, np.float32):
        scores = scores.astype(float)  # Only their order matters, so their decimal forms need not be found.
    checked = _numbers(scores, "score", place), None if values is None else _numbers(values, "value", place)
    return Hits(queries, names, rows, agents, *checked, None if weights is None else _weights(weights, queries))


def _weights(weights: Any, queries: Sequence[Hashable]) -> Numbers:
    """A mapping, or a pandas series with an index of its own, gives them by query."""
    is_labelled = hasattr(weights, "iloc") and weights.index.tolist() != list(range(len(weights)))
    if isinstance(weights, Mapping) or is_labelled or (hasattr(weights, "iloc") and set(weights.index) == set(queries)):
        by_query = dict(weights.items())
        if len(by_query) < len(weights):
            raise InputError("the weights list a query twice")
        for query in (query for query in queries if query not in by_query):
            raise InputError(f"there is no weight for query {shown(query)}")
        weights = [by_query[query] for query in queries]
    if len(weights := as_sequence(weights, "the weights")) != len(queries):
        raise InputError(f"there are {len(weights)} weights for {len(queries)} queries")
    return _numbers(weights, "weight", lambda entry: f"query {shown(queries[entry])}", signed=False)


def _numbers(numbers: Any, what: str, place: Callable[[int], str], signed: bool = True) -> Numbers:
    """`place` says whose number an entry is."""
    if isinstance(numbers, np.ndarray) and (numbers.dtype.kind in "OUS" or np.ma.is_masked(numbers)):
        numbers = numbers.tolist()
    try:
        return Numbers(
            np.ma.getdata(numbers) if np.ma.isMA(numbers) else numbers, what, range(len(numbers)), signed=signed
        )
    except AgentError as error:
        mend = f"; {_UNLISTED}" if what == "score" and error.cause.endswith(("nan", "-inf")) else ""
        raise EntryError(f"{place(error.position)}: {error.cause}{mend}", error.position) from None
