"""The columns of a result. Tables, files, frames, notebooks and pages all show these, each kind in its own way."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from ..support.text import fraction_text, printable
from .digits import as_given, denoised, ranking, share_cells, uncertain
from .ownership import NO_OWNER, row_list
from .terms import game_terms

if TYPE_CHECKING:
    from .payout import Payouts
    from .result import Result

_RESERVED = {"name", "share", "error", "fraction", "percent", "selected", "payout", "payout_error", "guarantee"}

_NOTEBOOK_ROWS = 60
"""pandas shows as many rows by default."""
_NOTEBOOK_WIDTH = 120
"""A list of rows is cut to about a line of a notebook."""


class Column(NamedTuple):
    role: str
    """What it is, and its heading unless it is an ``input``, which has the user's own."""
    kind: Literal["label", "given", "amount", "fraction", "percent", "flag", "rows", "money"]
    cells: Any
    """In the agents' input order."""
    errors: Any = None
    label: str | None = None


def columns_of(result: Result, paid: Payouts | None = None) -> Iterator[Column]:
    """All columns but that of the names."""
    values, errors, total = result.values, result.errors, result.values.sum()
    if result.unions is not None:
        yield Column("union", "label", result.unions)
    for label, numbers in result.inputs.items():
        yield Column("input", "given", numbers, label=label)
    yield Column("share", "amount", values, errors)
    if result.fractions is not None:
        yield Column("fraction", "fraction", result.fractions)
    if abs(total) > 1e-9 * np.abs(values).sum():
        yield Column("percent", "percent", 100 * (values / total), 100 * errors / abs(total))
    else:
        yield Column("percent", "percent", None)
    if result.alone is not None:
        gain_errors = errors * abs(result.total) + np.abs(values) * result.total_error if result.normalized else errors
        yield Column("alone", "amount", result.alone)
        yield Column("gain", "amount", result.gain, gain_errors if gain_errors.any() else None)
    if result.selected is not None:
        yield Column("selected", "flag", result.selected)
    if (rows := result.selected_rows) is not None:
        yield Column("selected_rows", "rows", [rows[name] for name in result.names])
    elif (places := result.places) is not None:
        yield Column("place", "label", [places.get(name) for name in result.names])
    if paid is not None:
        yield Column("payout", "money", paid.amounts, paid.errors)


def error_heading(column: Column) -> str:
    return "error" if column.role == "share" else f"{column.role}_error"


def as_data(result: Result, paid: Payouts | None = None, list_width: int | None = None) -> dict[str, Any]:
    """The cells by heading, for a frame or a sheet. An input whose heading is taken gets ``input`` in front of it."""
    columns, data = list(columns_of(result, paid)), dict[str, Any](name=list(result.names))
    taken = _RESERVED | {heading for column in columns for heading in (column.role, error_heading(column))} - {"input"}
    for column in columns:
        cells: Any = [None] * len(result) if column.cells is None else column.cells
        if column.kind == "label":
            cells = ["" if label is None else str(label) for label in cells]
        elif column.kind == "fraction":
            cells = list(map(fraction_text, cells))
        elif column.kind == "rows":
            cells = [row_list(result._rows_of(name), list_width) for name in result.names]
        heading = column.role if column.label is None else "input " * (column.label in taken) + column.label
        data[heading] = cells
        if column.errors is not None and column.kind != "percent":
            data[error_heading(column)] = column.errors
        if column.kind == "rows" and (unowned := result._rows_of(None)):
            data["unowned_selected_rows"] = [row_list(unowned, list_width), *[""] * len(result)][: len(result)]
    return data


class TextColumn(NamedTuple):
    role: str
    """As in a `Column`, or ``error`` for the errors of the column before it."""
    heading: str
    cells: list[str]


def as_text(result: Result, paid: Payouts | None, listed: Sequence[int]) -> Iterator[TextColumn]:
    """The cells of the listed agents, for people to read. Among owners, ``selected`` counts their selected rows."""
    at = np.array(listed, np.int64)
    for role, kind, cells, errors, label in columns_of(result, paid):
        if cells is None or (kind == "flag" and result.selected_rows is not None):
            continue
        cells, errors = (
            each[at] if isinstance(each, np.ndarray) else each and [each[row] for row in listed]
            for each in (cells, errors)
        )
        texts, margins = _texts(kind, cells, np.zeros(len(at)) if errors is None else errors)
        role = "selected" if kind == "rows" else role
        yield TextColumn(role, role if label is None else printable(label), texts)
        if margins:
            yield TextColumn("error", "±", margins)


def _texts(kind: str, cells: Any, errors: Any) -> tuple[list[str], list[str] | None]:
    match kind:
        case "amount":
            return (both := share_cells(cells, errors))["share"], both.get("±")
        case "money":
            return [f"{amount:,}" for amount in cells], [f"{error:,}" for error in errors] if any(errors) else None
        case "percent" if errors.any():
            return [re.sub("(?<=[0-9])(?= *$)", "%", cell) for cell in uncertain(cells, errors, 2)[0]], None
        case "percent":
            return [f"{percent:z.2f}%" for percent in denoised(cells).tolist()], None
        case "given":
            return as_given(cells), None
        case "fraction":
            return list(map(fraction_text, cells)), None
        case "flag":
            return ["yes" if selected else "" for selected in cells], None
        case "rows":
            return [f"{len(rows):,}" for rows in cells], None
    return ["" if label is None else printable(label) for label in cells], None


def notebook_table(result: Result) -> str:
    """The largest shares and the game's terms, as an HTML table.

    The two CSS classes stop a notebook from typesetting a name that has dollar signs.
    """
    listed = ranking(result.values)[:_NOTEBOOK_ROWS]
    columns = [("name", [printable(result.names[at]) for at in listed])]
    shown = [each for each in as_text(result, None, listed) if each.role not in ("percent", "selected")]
    columns += [(column.heading, column.cells) for column in shown]
    terms = list(game_terms(result))
    if (owned := result.selected_rows) is not None:
        columns.append(
            ("selected rows", [row_list(result._rows_of(result.names[at]), _NOTEBOOK_WIDTH) for at in listed])
        )
        terms[:0] = (
            [(NO_OWNER, f"selected: {row_list(result._rows_of(None), _NOTEBOOK_WIDTH)}")] if None in owned else []
        )
    head = "".join(f"<th>{html.escape(printable(heading))}</th>" for heading, _ in columns)
    rows = zip(*(cells for _, cells in columns), strict=True)
    more = f"; the largest {len(listed)} of {len(result):,}" if len(listed) < len(result) else ""
    caption = f"{result.index}, {result.method}, guarantee: {result.guarantee}; total {result.total:,.12g}{more}"
    body = "".join("<tr>" + "".join(f"<td>{html.escape(cell)}</td>" for cell in row) + "</tr>" for row in rows)
    wide = f'<td colspan="{len(columns) - 1}" style="text-align: left">'
    if terms:
        foot = "".join(f"<tr><th>{title}</th>{wide}{html.escape(text)}</td></tr>" for title, text in terms)
        body += f"<tfoot>{foot}</tfoot>"
    content = f"<caption>{html.escape(caption)}</caption><tr>{head}</tr>{body}"
    return f'<table class="tex2jax_ignore mathjax_ignore">{content}</table>'
