"""Fills in the report's template. Jinja escapes every text that goes into it."""

import base64
import hashlib
from functools import cache
from importlib.resources import files
from typing import Any

import jinja2
import numpy as np
from markupsafe import Markup

from ... import __version__
from ...results.explanation import Explanations
from ...results.ownership import row_list
from ...results.report import Report
from ...results.terms import game_terms
from ...support.text import printable
from ..sections import Grid, budget_grid, pairs_by_budget, sections
from . import figures, prose, stories

_MOST_BYTES = 4_800_000
"""Mail servers take a file of under 5 MB. Explanations are left out, from the smallest share up, to stay below this."""
_MOST_ROWS = 5000
"""A browser takes about a second to sort so many rows."""
_MOST_RULES = 2000
"""Their lines take about 100 kB."""
_MOST_GRID_ROWS, _MOST_GRID_COLUMNS = 200, 8
"""The table of other budgets is for paper and for readers without scripts. So many columns fit across a sheet."""


def page_text(report: Report) -> str:
    """The whole page."""
    listed = figures.largest(report.result.values, _MOST_ROWS)
    found = report.explanations or Explanations(None, None, [None] * len(report.result))
    context = _context(report, listed)
    told = [stories.story(report, found, agent, True) for agent in listed]
    count = len(listed)
    while True:
        omitted = [*context["omitted"], *stories.left_out(report, found, listed, count)]
        page = _template().render(context | {"stories": told, "omitted": omitted})
        if (size := len(page.encode())) <= _MOST_BYTES or not count:
            return page
        count = max(0, min(count - 1, int(count * (2 * _MOST_BYTES / size - 1.02))))  # They are half of it or more.
        told[count:] = [stories.story(report, found, agent, False) for agent in listed[count:]]


def _context(report: Report, listed: list[int]) -> dict[str, Any]:
    """All that the template needs but the explanations."""
    result, table, scale = report.result, report.result.by_budget, figures.scale_of(report.result)
    stops, omitted, grids = figures.slider_stops(report, listed, scale), [], []
    if len(listed) < len(result):
        omitted.append(f"The table lists the {len(listed):,} largest of {len(result):,} shares; a CSV file has all.")
    if table is not None:
        order = np.unique(table.budgets, return_index=True)[1].tolist()
        steps = [order[at] for at in figures.spread(len(order), _MOST_GRID_COLUMNS)]
        grids = [budget_grid(table, listed[:_MOST_GRID_ROWS], steps), *filter(None, [pairs_by_budget(table, steps)])]
        if len(stops) < len(wanted := {table._actual, *table.budgets.tolist()}):
            omitted.append(f"The slider has {len(stops):,} of {len(wanted):,} amounts, to keep the file small.")
    asked = report.explanation and result._position(report.explanation.name)
    script = _asset("report.js")
    return {
        "version": __version__,
        "file": prose.file_name(result),
        "headline": prose.headline(report),
        "what": prose.what_is_split(report),
        "terms": list(game_terms(result, _MOST_RULES)),
        "method": prose.method(report),
        "sureness": prose.sureness(report),
        "warnings": list(dict.fromkeys(prose.without_folders(each, result) for each in report.warnings)),
        "result": result,
        "among_owners": prose.is_among_owners(result),
        "unowned": row_list(result._rows_of(None), 2000),
        "names": [printable(result.names[agent]) for agent in listed],
        "asked": listed.index(asked) if asked in listed else None,
        "columns": figures.page_columns(report, listed),
        "bars": figures.bars(result, listed, scale),
        "zero": scale.percent(0),
        "stops": stops,
        "grids": grids,
        "sections": list(sections(report)),
        "omitted": omitted,
        "style": Markup(_asset("report.css")),
        "script": Markup(script),
        "script_hash": base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    }


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text("utf-8")


@cache
def _template() -> jinja2.Template:
    strict = jinja2.StrictUndefined
    environment = jinja2.Environment(autoescape=True, undefined=strict, trim_blocks=True, lstrip_blocks=True)
    environment.filters["printable"] = printable
    environment.tests["grid"] = lambda block: isinstance(block, Grid)
    return environment.from_string(_asset("report.html"))
