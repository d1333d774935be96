"""Each agent's explanation on a report."""

from typing import NamedTuple

import numpy as np

from ...results.explanation import MEAN_OF_CURVE, PRINTED_CHANCES, Explanations, curve_points
from ...results.ownership import row_list
from ...results.report import Report
from ...results.standing import Standing
from .figures import Scale

_LIST_WIDTH = 600
"""An owner's selected rows are cut to about a paragraph."""


class Story(NamedTuple):
    rows: str
    """An owner's selected rows."""
    sentences: list[str]
    curve: list[tuple[str, str, str]]
    """Each point's label, its amount, and the style of its bar."""
    is_whole: bool


def story(report: Report, found: Explanations, agent: int, in_full: bool) -> Story:
    """An explanation that was asked for by name is always told in full."""
    result, asked = report.result, report.explanation
    name, standing, points = result.names[agent], found.standings[agent] if in_full else None, []
    if asked is not None and asked.name == name:
        standing, points = asked._standing, curve_points(asked.p, asked.marginals, asked.errors)
    elif in_full and found.marginals is not None and found.errors is not None:
        points = curve_points(PRINTED_CHANCES, found.marginals[agent], found.errors[agent])
    scale = Scale.covering(np.array([part for *_, part in points]))
    selected = None if result.selected is None or result.selected_rows is not None else bool(result.selected[agent])
    if standing is not None:
        sentences = standing.sentences()
    elif points and found.marginals is not None:  # The curve ends in the loss, here without its rounding noise.
        loss = float(f"{found.marginals[agent, -1]:.10g}")
        sentences = Standing(name=name, loss=loss, is_cost=result._is_cost, selected=selected).sentences()
    else:
        sentences = [] if selected is None else Standing(name=name, loss=0, selected=selected).sentences()[:1]
    rows = row_list(result._rows_of(name), _LIST_WIDTH)
    curve = [(label, amount, scale.style(part)) for label, amount, part in points]
    return Story(rows, sentences, curve, standing is not None and bool(curve or result.index not in MEAN_OF_CURVE))


def left_out(report: Report, found: Explanations, listed: list[int], told: int) -> list[str]:
    """Sentences on what the first `told` of the listed agents lack for want of time, and the rest for want of room."""
    if report.result._is_rationed:
        return ["There are no explanations, since they would need more evaluations than were allowed."]
    if report.explanations is None:
        cause = "the work was cut short" if report.result._explainer else "this report was made from saved shares"
        return [f"There are no explanations, since {cause}."]
    said = []
    if found.marginals is None and report.result.index in MEAN_OF_CURVE:
        said.append("What each adds to groups of different sizes would have taken too long to work out.")
    asked = report.explanation and report.result._position(report.explanation.name)
    if missing := sum(found.standings[agent] is None and agent != asked for agent in listed[:told]):
        cause = "Finding the rivals, and what would change the selection, would have taken too long"
        said.append(f"{cause} for {missing:,} of the {len(listed):,}. The largest shares came first.")
    if untold := max(len(listed) - told, 0):
        said.append(f"The explanations of the {untold:,} smallest shares would have made the file too large.")
    hint = ["The option --explain NAME adds any one explanation in full."] * (report.result.index in MEAN_OF_CURVE)
    return said and said + hint
