"""Result files. Those for other programs, CSV, JSON and xlsx, have agents in input order and floats in full."""

import json
import os
from collections.abc import Iterator
from dataclasses import asdict, replace
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np

from .. import __version__
from ..errors import InputError
from ..results.by_budget import SharesByBudget
from ..results.columns import as_data, columns_of, error_heading
from ..results.explanation import Explanations
from ..results.interactions import Interactions
from ..results.ownership import NO_OWNER
from ..results.payout import TIE_RULE, payouts
from ..results.report import Report
from ..results.result import RESULT_FORMAT, RESULT_VERSION, Result, check_result
from ..solvers.runner import ask_about
from ..support.extras import optional
from ..support.files import write_atomically
from ..support.text import fraction_text, plain_number, spreadsheet_safe
from .xlsx import write_workbook

_FORMATS = {"csv": "csv", "json": "json", "xlsx": "xlsx", "html": "html", "htm": "html"}
"""The format for each ending of a file's name."""
_LIST_WIDTH = 1000
"""A list of rows is cut to this many characters in a workbook, where a cell holds at most 32,767."""


def save_result(
    result: Result | Interactions | SharesByBudget, path: str | os.PathLike[str], *, pot: float | Decimal | None = None
) -> None:
    """Write a result as data for other programs, with the agents in input order, or as a report for people.

    Parameters
    ----------
    result : Result or Interactions or SharesByBudget
        The shares to write. The other two are written beside the agents' own shares, and load as ``result.pairs`` and
        ``result.by_budget``.
    path : str or path
        The file, whose name ends in ``.csv``, ``.json``, ``.xlsx`` or ``.html``. It is replaced whole or not at all.
        `load_result` reads the JSON back, and xlsx needs XlsxWriter. An HTML report also explains each agent, for which
        it works on the result's game for up to 0.5 s plus 1.5 times as long as the shares took. It says what it left
        out.
    pot : number, optional
        An amount of money to split by the shares, as `payouts` does. The payouts are written too.

    Raises
    ------
    InputError
        If the name has another ending, or the file cannot be written.

    Examples
    --------
    >>> from pathlib import Path
    >>> import knapshap as ks
    >>> ks.save_result(ks.shapley(ks.TopKGame(values=[8, 4], k=1, names=["a", "b"])), "shares.csv", pot=100)
    >>> "75.00" in Path("shares.csv").read_text()
    True
    """
    result = replace(result.shares, pairs=result) if isinstance(result, Interactions) else result
    result = result._as_result() if isinstance(result, SharesByBudget) else result
    check_result(result)
    report, chosen = Report(result, None if pot is None else payouts(result, pot)), file_format(path)
    if chosen == "html" and (origin := result._explainer):
        explanations = ask_about(Explanations, "explanations", origin.game, result, workers=origin.workers)
        report = replace(report, explanations=explanations)
    save_report(report, path, chosen)


def file_format(path: str | os.PathLike[str], otherwise: str | None = None) -> str:
    """The format that a file's name asks for, once it is sure that it can be written."""
    ending = Path(path).suffix.lower().lstrip(".")
    chosen = _FORMATS.get(ending, otherwise if ending in ("", "txt", "out") else None)
    if chosen is None:
        raise InputError(f"{os.fspath(path)}: a result file's name must end in .csv, .json, .xlsx or .html")
    if chosen == "xlsx":
        optional("xlsxwriter", "XlsxWriter")
    return chosen


def save_report(report: Report, path: str | os.PathLike[str], chosen: str) -> None:
    if chosen == "xlsx":
        write_atomically(path, lambda file: write_workbook(_sheets(report), _about(report), file))
        return
    if chosen == "html":
        from .page.rendering import page_text

        data = page_text(report).encode()
    else:
        text = csv_text(report) if chosen == "csv" else json_text(report)
        data = text.encode("ascii" if text.isascii() else "utf-8-sig")  # Without the mark, Excel assumes a code page.
    write_atomically(path, lambda file: file.write(data))


def _sheets(report: Report) -> dict[str, dict[str, list[Any]]]:
    """A cell may be too small for all of an owner's selected rows, so they also get a sheet with one row each."""
    sheets = {"shares": _columns(report, _LIST_WIDTH)}
    if (rows := report.result.selected_rows) is not None:
        owners = [NO_OWNER if owner is None else str(owner) for owner, names in rows.items() for _ in names]
        sheets["selected rows"] = {"name": [name for names in rows.values() for name in names], "owner": owners}
        if (places := report.result.places) is not None:
            sheets["selected rows"]["place"] = [places[name] for name in sheets["selected rows"]["name"]]
    return sheets


def _about(report: Report) -> dict[str, Any]:
    """A workbook's summary has the explanation as sentences, and the totals at other budgets."""
    about, table = _summary(report), report.result.by_budget
    if report.explanation and report.explanation._standing:
        about["explanation"] = report.explanation._standing.sentences()
    if table:
        for place, result in zip(_budget_places(table), table.results, strict=True):
            about |= {f"{key} {place}": each for key, each in _totals(result).items()}
    return about


def _columns(report: Report, list_width: int | None = None) -> dict[str, list[Any]]:
    result, columns = report.result, {}
    for heading, cells in as_data(result, report.payouts, list_width).items():
        columns[heading] = cells.tolist() if isinstance(cells, np.ndarray) else list(cells)
        if heading == "selected":
            columns[heading] = ["yes" if selected else "no" for selected in cells]
        elif isinstance(cells, np.ndarray) and heading != "percent":
            columns[heading] = list(map(plain_number, columns[heading]))
    columns["guarantee"] = [result.guarantee] * len(result)
    if (pairs := result.pairs) is not None:
        are_distinct = len(set(map(str, pairs.names))) == len(pairs.names)
        columns |= _matrix_columns("", [f"with {name if are_distinct else repr(name)}" for name in pairs.names], pairs)
    if (table := result.by_budget) is not None:
        columns |= _matrix_columns("share ", _budget_places(table), table)
    return columns


def _budget_places(table: SharesByBudget) -> list[str]:
    return [f"at {table.limit} {plain_number(budget)}" for budget in table.budgets.tolist()]


def _matrix_columns(title: str, places: list[str], matrix: Interactions | SharesByBudget) -> dict[str, list[Any]]:
    """A column for each row of the values, and then one for each row of the errors if there are any."""
    parts = {title: matrix.values} | ({"error ": matrix.errors} if matrix.errors.any() else {})
    return {
        start + place: list(map(plain_number, row))
        for start, rows in parts.items()
        for place, row in zip(places, rows.tolist(), strict=True)
    }


def csv_text(report: Report) -> str:
    """The result as CSV. A name with a semicolon is quoted too, since some spreadsheets split cells there."""
    columns = _columns(report)
    texts = [heading for heading, cells in columns.items() if cells and type(cells[0]) is str and heading != "fraction"]
    columns |= {heading: list(map(_csv_cell, columns[heading])) for heading in ("name", *texts)}
    cells_by_row = zip(*columns.values(), strict=True)
    rows = (",".join(["" if cell is None else str(cell) for cell in row]) for row in cells_by_row)
    return "\n".join([",".join(map(_csv_cell, columns)), *rows, ""])


def _csv_cell(text: Any) -> str:
    safe = spreadsheet_safe(text)
    return '"' + safe.replace('"', '""') + '"' if '"' in safe or "," in safe or ";" in safe else safe


def _totals(result: Result) -> dict[str, Any]:
    error = {"total_error": plain_number(result.total_error)} if result.total_error else {}
    return {"guarantee": result.guarantee, "total": plain_number(result.total), **error}


def _about_pairs(pairs: Interactions | None) -> dict[str, Any]:
    keys = () if pairs is None else ("method", "guarantee", *["samples", "stopped_by"] * bool(pairs.stopped_by))
    keys += ("interval_basis",) * bool(pairs and pairs.interval_basis)
    return {f"pairs_{key}": getattr(pairs, key) for key in keys}


def _pair_matrices(pairs: Interactions | None) -> dict[str, Any]:
    if pairs is None:
        return {}
    matrices = {"pairs": pairs.values.tolist()}
    if pairs.errors.any():
        matrices["pairs_errors"] = pairs.errors.tolist()
    if pairs.fractions:
        matrices["pairs_fractions"] = [list(map(fraction_text, row)) for row in pairs.fractions]
    return matrices


def _summary(report: Report) -> dict[str, Any]:
    result = report.result
    summary = {
        "format": RESULT_FORMAT,
        "version": RESULT_VERSION,
        "knapshap": __version__,
        "index": result.index,
        "normalized": result.normalized,
        "method": result.method,
        **_totals(result),
    }
    if result.unowned_value:
        summary["unowned_value"] = plain_number(result.unowned_value)
    if result.stopped_by:
        summary |= {"samples": result.samples, "stopped_by": result.stopped_by}
    if result.interval_basis:
        summary["interval_basis"] = result.interval_basis
    if result.least_core_epsilon is not None:
        summary["least_core_epsilon"] = plain_number(result.least_core_epsilon)
    if objection := report.objection:
        summary["objection"] = asdict(objection) | {"coalition": list(map(_json_name, objection.coalition))}
    summary |= _about_pairs(result.pairs)
    if report.payouts:
        summary |= {"pot": report.payouts.pot, "tie_rule": TIE_RULE}
    return summary | {"settings": dict(result.settings)}


def json_text(report: Report) -> str:
    """The result as JSON, laid out with one agent on each line."""
    head = _summary(report)
    if unowned := (report.result.selected_rows or {}).get(None):
        head["unowned_selected_rows"] = list(map(_json_name, unowned))
    if (places := report.result.places) is not None and report.result.selected_rows is not None:
        head["places"] = [{"name": _json_name(name), "place": place} for name, place in places.items()]
    if curve := report.explanation:
        arrays = {"p": curve.p.tolist(), "marginals": curve.marginals.tolist(), "errors": curve.errors.tolist()}
        head["explanation"] = {"name": _json_name(curve.name), **arrays}
        head["explanation"] |= curve._standing.as_data(_json_name) if curve._standing else {}
    if (table := report.result.by_budget) is not None:
        head |= {"by_budget_limit": table.limit, "by_budget_actual": plain_number(table._actual)}
        head["by_budget"] = list(_budget_steps(table))
    head |= _pair_matrices(report.result.pairs)
    agents = ",\n".join(f"    {{{_members(agent, ', ')}}}" for agent in _agents(report))
    return "{\n  " + _members(head, ",\n  ") + f',\n  "agents": [\n{agents}\n  ]\n}}\n'


def _budget_steps(table: SharesByBudget) -> Iterator[dict[str, Any]]:
    for budget, result in zip(table.budgets.tolist(), table.results, strict=True):
        step = {"budget": plain_number(budget), "method": result.method, **_totals(result)}
        arrays = {key: getattr(result, key) for key in ("values", "errors", "selected", "alone", "gain")}
        step |= {key: array.tolist() for key, array in arrays.items() if array is not None}
        step |= {"fractions": list(map(fraction_text, result.fractions))} if result.fractions else {}
        yield step | _about_pairs(result.pairs) | _pair_matrices(result.pairs)


def _members(fields: dict[str, Any], separator: str) -> str:
    """The members of a JSON object. Money is written with its own digits, not those of the nearest float."""
    texts = {key: value if type(value) in (Decimal, float) else json.dumps(value) for key, value in fields.items()}
    return separator.join([f'"{key}": {text}' for key, text in texts.items()])


def _json_name(name: Any) -> str | int:
    return name if isinstance(name, str | int) else str(name)


def _agents(report: Report) -> Iterator[dict[str, Any]]:
    spelt: dict[str, Any] = {
        "label": lambda label: None if label is None else _json_name(label),
        "fraction": fraction_text,
        "rows": lambda rows: list(map(_json_name, rows)),
        "given": plain_number,
    }
    fields, inputs = {"name": list(map(_json_name, report.result.names))}, {}
    for column in (each for each in columns_of(report.result, report.payouts) if each.kind != "percent"):
        parts = column.cells, column.errors
        cells, errors = (each.tolist() if isinstance(each, np.ndarray) else each for each in parts)
        cells = list(map(spelt[column.kind], cells)) if column.kind in spelt else cells
        if column.label is not None:
            inputs[column.label] = cells
        else:
            fields["value" if column.role == "share" else column.role] = cells
            fields |= {} if errors is None else {error_heading(column): errors}
    for at in range(len(report.result)):
        own = {"input": {label: cells[at] for label, cells in inputs.items()}} if inputs else {}
        yield {key: cells[at] for key, cells in fields.items()} | own
