"""The numbers on a report: the table's columns, the chart's bars, and both again for each stop of the slider."""

import json
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ...engine.arrays import Floats
from ...errors import InputError
from ...results.columns import TextColumn, as_text
from ...results.digits import joined, ranking
from ...results.payout import payouts
from ...results.report import Report
from ...results.result import Result
from ...support.text import printable

MOST_BARS = 20
"""So many bars fit on a phone's screen or half a sheet of paper."""
_SLIDER_BYTES = 2_000_000
"""The part of a page's size that the slider's data may take."""
_SURENESS = {
    "exact": "Shares are exact.",
    "bound": "Every ± is certain.",
    "confidence": "All ± hold with 95% probability.",
}
_VARYING = ("share", "fraction", "percent", "alone", "gain", "selected", "place", "payout")
"""The roles of the columns that change with the budget."""


class Scale(NamedTuple):
    """The numbers at the left and right edge of a chart, between which lies 0."""

    low: float
    high: float

    @classmethod
    def covering(cls, values: Floats, errors: Floats | float = 0) -> "Scale":
        low, high = float((values - errors).min(initial=0)), float((values + errors).max(initial=0))
        return cls(low, high if high > low else 1.0)

    def style(self, value: float, error: float = 0) -> str:
        """The CSS variables with the ends of a bar and of its whisker, in percent of the chart's width."""
        ends = {"a": min(value, 0), "b": max(value, 0)} | ({"c": value - error, "d": value + error} if error else {})
        return ";".join(f"--{key}:{self.percent(end):.4g}" for key, end in ends.items())

    def percent(self, number: float) -> float:
        return round(100 * (number - self.low) / (self.high - self.low), 1)


def page_columns(report: Report, listed: list[int]) -> list[TextColumn]:
    """The cells of the `listed` agents. An error joins the number that it belongs to."""
    columns: list[TextColumn] = []
    for column in as_text(report.result, report.payouts, listed):
        parts = [columns.pop(), column] if column.role == "error" else [column]
        columns.append(parts[0]._replace(cells=joined(*(part.cells for part in parts))))
    return columns


def largest(values: Floats, count: int) -> list[int]:
    """The positions of so many of the values that are largest in size, by falling value."""
    kept = sorted(ranking(np.abs(values))[:count])
    return [kept[at] for at in ranking(values[kept])]


def bars(result: Result, listed: list[int], scale: Scale) -> list[dict[str, Any]]:
    """The listed shares that are largest in size, in falling order. `row` is a position among the listed."""
    values, errors, drawn = result.values[listed], result.errors[listed], []
    for row in largest(values, MOST_BARS):
        is_reserve = result.selected is not None and not result.selected[listed[row]]
        kinds = ["reserve"] * is_reserve + ["unsure"] * bool(errors[row])
        drawn.append({"row": row, "style": scale.style(values[row], errors[row]), "kind": " ".join(kinds)})
    return drawn


def scale_of(result: Result) -> Scale:
    """One scale serves all budgets, so that a bar grows when its share does."""
    results = [result, *(result.by_budget.results if result.by_budget else ())]
    return Scale.covering(np.array([each.values for each in results]), np.array([each.errors for each in results]))


def slider_stops(report: Report, listed: list[int], scale: Scale) -> list[dict[str, Any]]:
    """The budgets in rising order, with the game's own among them. If too many, they are thinned out."""
    if (table := report.result.by_budget) is None:
        return []
    actual = _stop(report, report.result, table._actual, listed, scale) | {"actual": True}
    others = sorted({budget: at for at, budget in enumerate(table.budgets.tolist()) if budget != table._actual}.items())
    room = max(2, _SLIDER_BYTES // len(json.dumps(actual)) - 1)
    kept = (others[at] for at in spread(len(others), room))
    stops = [_stop(report, table.results[step], budget, listed, scale) for budget, step in kept]
    return sorted([actual, *stops], key=lambda stop: stop["amount"])


def spread(count: int, most: int) -> list[int]:
    """At most so many of the positions below `count`, evenly spaced from the first to the last."""
    return [round(place) for place in np.linspace(0, count - 1, min(count, most)).tolist()]


def _stop(report: Report, result: Result, budget: float, listed: list[int], scale: Scale) -> dict[str, Any]:
    assert report.result.by_budget is not None
    paid, unpaid = None, ""
    if report.payouts:
        unpaid = " The pot cannot be split, since the shares may add up to 0."
        with suppress(InputError):
            paid, unpaid = payouts(result, report.payouts.pot), ""
    columns = page_columns(Report(result, paid), listed)
    error = f" ± {result.total_error:,.3g}" if result.total_error else ""
    return {
        "amount": budget,
        "label": f"{printable(report.result.by_budget.limit)} {budget:,.15g}",
        "said": f"The total is {result.total:,.12g}{error}. {_SURENESS[result.guarantee]}{unpaid}",
        "cells": {column.role: _packed(column.cells) for column in columns if column.role in _VARYING},
        "bars": bars(result, listed, scale),
    }


def _packed(cells: list[str]) -> str | list[str]:
    """One text with bars between the cells, which is shorter than a list, unless a cell has a bar of its own."""
    return cells if any("|" in cell for cell in cells) else "|".join(cells)
