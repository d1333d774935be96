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
from ..results.interactions import Interactions
from ..results.ownership import NO_OWNER
from ..results.payout import TIE_RULE, payouts
from ..results.result import RESULT_FORMAT, RESULT_VERSION, Result, check_result
from ..support.extras import optional
from ..support.files import write_atomically
from ..support.text import fraction_text, plain_number, spreadsheet_safe
from .report import Report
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
    save_report(Report(result, None if pot is None else payouts(result, pot)), path, file_format(path))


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

        page = page_text(report).encode()
        write_atomically(path, lambda file: file.write(page))
        return
    text = csv_text(report) if chosen == "csv" else json_text(report)
    data = text.encode("ascii" if text.isascii() else "utf-8-sig")  # Without the mark, Excel assumes a code page.
    write_atomically(path, lambda file: file.write(data))


def _sheets(report: Report) -> dict[str, dict[str, list[Any]]]:
    """A cell may be too small for all of an owner's selected rows, so they also get a sheet with one row each."""
    sheets = {"shares": _columns(report, _LIST_WIDTH)}
    if (rows := report.result.selected_rows) is not None:
        owners = [NO_OWNER if owner is None else str(owner) for owner, names in rows.items() for _ in names]
        sheets["selected rows"] = {"name": [name for names in rows.values() for name in names], "owner": owners}
    return sheets


def _about(report: Report) -> dict[str, Any]:
    """A workbook's summary has the explanation as sentences, and the totals at other budgets."""
    about, table = _summary(report), report.result.by_budget
    if report.explanation and report.explanation._standing:
        about["explanation"] = report.explanation._standing.sentences()
    for step in _budget_steps(table) if table else ():
        for key in ("total", "total_error", "guarantee"):
            about |= {f"{key} at {table.limit} {step['budget']}": step[key]} if table and key in step else {}
    return about


def _columns(report: Report, list_width: int | None = None) -> dict[str, list[Any]]:
    result, percents = report.result, report.percents()
    columns = {
        heading: list(map(plain_number, cells.tolist())) if isinstance(cells, np.ndarray) else cells
        for heading, cells in result._columns().items()
    }
    columns["percent"] = [None] * len(result) if percents is None else percents.tolist()
    if result.selected is not None:
        columns["selected"] = ["yes" if selected else "no" for selected in result.selected]
    columns |= result._row_columns(list_width)
    if report.payouts:
        columns |= {"payout": list(report.payouts.amounts), "payout_error": list(report.payouts.errors)}
    return (
        columns
        | {"guarantee": [result.guarantee] * len(result)}
        | _pair_columns(result.pairs)
        | _budget_columns(result)
    )


def _budget_columns(result: Result) -> dict[str, list[Any]]:
    """A column of shares for each budget, and then one of errors for each if there are any."""
    if (table := result.by_budget) is None:
        return {}
    matrices = {"share": table.values, "error": table.errors} if table.errors.any() else {"share": table.values}
    return {
        f"{title} at {table.limit} {plain_number(budget)}": list(map(plain_number, row))
        for title, matrix in matrices.items()
        for budget, row in zip(table.budgets.tolist(), matrix.tolist(), strict=True)
    }


def _pair_columns(pairs: Interactions | None) -> dict[str, list[Any]]:
    """A column for each agent with its interactions, and then one with their errors if there are any."""
    if pairs is None:
        return {}
    matrices = {"with": pairs.values, "error with": pairs.errors} if pairs.errors.any() else {"with": pairs.values}
    are_distinct = len(set(map(str, pairs.names))) == len(pairs.names)
    return {
        f"{title} {name if are_distinct else repr(name)}": list(map(plain_number, column))
        for title, matrix in matrices.items()
        for name, column in zip(pairs.names, matrix.tolist(), strict=True)
    }


def csv_text(report: Report) -> str:
    """The result as CSV. A name with a semicolon is quoted too, since some spreadsheets split cells there."""
    columns = _columns(report)
    texts = ["name", *["union"] * (report.result.unions is not None), *report.result._row_columns()]
    columns |= {heading: list(map(_csv_cell, columns[heading])) for heading in texts}
    rows = (
        ",".join(["" if cell is None else str(cell) for cell in row]) for row in zip(*columns.values(), strict=True)
    )
    return "\n".join([",".join(map(_csv_cell, columns)), *rows, ""])


def _csv_cell(text: Any) -> str:
    safe = spreadsheet_safe(text)
    return '"' + safe.replace('"', '""') + '"' if '"' in safe or "," in safe or ";" in safe else safe


def _summary(report: Report) -> dict[str, Any]:
    result = report.result
    summary = {
        "format": RESULT_FORMAT,
        "version": RESULT_VERSION,
        "knapshap": __version__,
        "index": result.index,
        "normalized": result.normalized,
        "method": result.method,
        "guarantee": result.guarantee,
        "total": plain_number(result.total),
    }
    if result.total_error:
        summary["total_error"] = plain_number(result.total_error)
    if result.unowned_value:
        summary["unowned_value"] = plain_number(result.unowned_value)
    if result.stopped_by:
        summary |= {"samples": result.samples, "stopped_by": result.stopped_by}
    if result.least_core_epsilon is not None:
        summary["least_core_epsilon"] = plain_number(result.least_core_epsilon)
    if objection := report.objection:
        summary["objection"] = asdict(objection) | {"coalition": list(map(_json_name, objection.coalition))}
    if (pairs := result.pairs) is not None:
        summary |= {"pairs_method": pairs.method, "pairs_guarantee": pairs.guarantee}
        summary |= {"pairs_samples": pairs.samples, "pairs_stopped_by": pairs.stopped_by} if pairs.stopped_by else {}
    if report.payouts:
        summary |= {"pot": report.payouts.pot, "tie_rule": TIE_RULE}
    return summary | {"settings": dict(result.settings)}


def json_text(report: Report) -> str:
    """The result as JSON, laid out with one agent on each line."""
    head = _summary(report)
    if unowned := (report.result.selected_rows or {}).get(None):
        head["unowned_selected_rows"] = list(map(_json_name, unowned))
    if curve := report.explanation:
        arrays = {"p": curve.p.tolist(), "marginals": curve.marginals.tolist(), "errors": curve.errors.tolist()}
        head["explanation"] = {"name": _json_name(curve.name), **arrays}
        head["explanation"] |= curve._standing.as_data(_json_name) if curve._standing else {}
    if (table := report.result.by_budget) is not None:
        head |= {"by_budget_limit": table.limit, "by_budget_actual": plain_number(table._actual)}
        head["by_budget"] = list(_budget_steps(table))
    if (pairs := report.result.pairs) is not None:
        head |= {"pairs": pairs.values.tolist()} | (
            {"pairs_errors": pairs.errors.tolist()} if pairs.errors.any() else {}
        )
    agents = ",\n".join(f"    {{{_members(agent, ', ')}}}" for agent in _agents(report))
    return "{\n  " + _members(head, ",\n  ") + f',\n  "agents": [\n{agents}\n  ]\n}}\n'


def _budget_steps(table: SharesByBudget) -> Iterator[dict[str, Any]]:
    for budget, result in zip(table.budgets.tolist(), table._results, strict=True):
        step: dict[str, Any] = {"budget": plain_number(budget), "total": plain_number(result.total)}
        step |= {"total_error": plain_number(result.total_error)} if result.total_error else {}
        step |= {"method": result.method, "guarantee": result.guarantee}
        step |= {"values": result.values.tolist(), "errors": result.errors.tolist()}
        yield step | ({} if result.selected is None else {"selected": result.selected.tolist()})


def _members(fields: dict[str, Any], separator: str) -> str:
    """The members of a JSON object. Money is written with its own digits, not those of the nearest float."""
    return separator.join(
        [f'"{key}": {value if type(value) in (Decimal, float) else json.dumps(value)}' for key, value in fields.items()]
    )


def _json_name(name: Any) -> str | int:
    return name if isinstance(name, str | int) else str(name)


def _agents(report: Report) -> Iterator[dict[str, Any]]:
    result = report.result
    for at, (name, value, error) in enumerate(
        zip(result.names, result.values.tolist(), result.errors.tolist(), strict=True)
    ):
        agent: dict[str, Any] = {"name": _json_name(name), "value": value, "error": error}
        if result.unions is not None:
            agent["union"] = None if result.unions[at] is None else _json_name(result.unions[at])
        if result.fractions is not None:
            agent["fraction"] = fraction_text(result.fractions[at])
        if result.selected is not None:
            agent["selected"] = bool(result.selected[at])
        if result.selected_rows is not None:
            agent["selected_rows"] = list(map(_json_name, result.selected_rows[name]))
        if report.payouts:
            agent |= {"payout": report.payouts.amounts[at], "payout_error": report.payouts.errors[at]}
        if result.inputs:
            agent["input"] = {heading: plain_number(numbers[at]) for heading, numbers in result.inputs.items()}
        yield agent
