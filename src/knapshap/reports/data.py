"""Results for other programs: CSV and JSON, with agents in input order and floats in full."""

import csv
import io
import json
from collections.abc import Iterator
from typing import Any

from .report import Report
from .text import fraction_text, plain_number, spreadsheet_safe

RESULT_VERSION = 1


def data_columns(report: Report) -> list[tuple[str, list[Any]]]:
    """Headings and cells, as they go into a spreadsheet."""
    result = report.result
    columns: list[tuple[str, list[Any]]] = [("name", [str(name) for name in result.names])]
    columns += [(heading, list(map(plain_number, numbers.tolist()))) for heading, numbers in report.inputs.items()]
    columns += [("share", result.values.tolist()), ("error", result.errors.tolist())]
    if result.fractions is not None:
        columns.append(("fraction", [fraction_text(fraction) for fraction in result.fractions]))
    percents = report.percents()
    columns.append(("percent", [None] * len(result) if percents is None else percents.tolist()))
    if report.selected is not None:
        columns.append(("selected", ["yes" if selected else "no" for selected in report.selected]))
    return [*columns, ("guarantee", [result.guarantee] * len(result))]


def csv_text(report: Report) -> str:
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    headings, columns = zip(*data_columns(report), strict=True)
    writer.writerow(map(spreadsheet_safe, headings))
    writer.writerows(zip(map(spreadsheet_safe, columns[0]), *columns[1:], strict=True))
    return out.getvalue()


def json_text(report: Report) -> str:
    """One agent a line."""
    result = report.result
    head = {
        "format": "knapshap-result",
        "version": RESULT_VERSION,
        "index": result.index,
        "normalized": result.normalized,
        "method": result.method,
        "guarantee": result.guarantee,
        "total": plain_number(result.total),
    }
    lines = [f"  {json.dumps(key)}: {json.dumps(value)}," for key, value in head.items()]
    agents = ",\n".join(f"    {json.dumps(agent)}" for agent in _agents(report))
    return "\n".join(["{", *lines, '  "agents": [', agents, "  ]", "}", ""])


def _agents(report: Report) -> Iterator[dict[str, Any]]:
    result = report.result
    for at, (name, value, error) in enumerate(
        zip(result.names, result.values.tolist(), result.errors.tolist(), strict=True)
    ):
        agent = {"name": name if isinstance(name, str | int) else str(name), "value": value, "error": error}
        if result.fractions is not None:
            agent["fraction"] = fraction_text(result.fractions[at])
        if report.selected is not None:
            agent["selected"] = bool(report.selected[at])
        if report.inputs:
            agent["input"] = {heading: plain_number(numbers[at]) for heading, numbers in report.inputs.items()}
        yield agent
