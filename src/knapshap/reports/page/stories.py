"""Each agent's explanation on a report."""

from typing import NamedTuple

from ...results.explanation import PRINTED_CHANCES, Explanations, curve_points
from ...results.ownership import row_list
from ...support.text import printable
from ..report import Report
from .figures import Scale

_LIST_WIDTH = 600
"""An owner's selected rows are cut to about a paragraph."""


class Story(NamedTuple):
    rows: str
    """An owner's selected rows."""
    sentences: list[str]
    curve: list[tuple[str, str, str]]
    """Each point's label, its amount, and the style of its bar."""


def explanations_for(report: Report) -> Explanations:
    """Whatever the result's game still allows in the time."""
    result = report.result
    return result._explainer(result) if result._explainer else Explanations(None, None, [None] * len(result))


def story(report: Report, found: Explanations, agent: int, in_full: bool) -> Story:
    """An explanation that was asked for by name is always told in full."""
    result, asked = report.result, report.explanation
    name, standing, points = result.names[agent], found.standings[agent] if in_full else None, []
    if asked is not None and asked.name == name:
        standing, points = asked.standing, curve_points(asked.p, asked.marginals, asked.errors)
    elif in_full and found.marginals is not None and found.errors is not None:
        points = curve_points(PRINTED_CHANCES, found.marginals[agent], found.errors[agent])
    parts = [part for *_, part in points]
    scale = Scale(min([0, *parts]), max([0, *parts]) if any(parts) else 1)
    sentences = [] if standing is None else standing.sentences()
    if standing is None and result.selected is not None and result.selected_rows is None:
        sentences = [f"{printable(name)} is {'' if result.selected[agent] else 'not '}selected."]
    rows = row_list((result.selected_rows or {}).get(name, ()), _LIST_WIDTH)
    return Story(rows, sentences, [(label, amount, scale.style(part)) for label, amount, part in points])


def left_out(report: Report, found: Explanations, listed: list[int], told: int) -> list[str]:
    """Sentences on what the first `told` of the listed agents lack for want of time, and the rest for want of room."""
    if report.result._explainer is None:
        return ["There are no explanations, since this report was made from saved shares, without the game."]
    said = []
    if found.marginals is None:
        said.append("What each adds to groups of different sizes would have taken too long to work out.")
    if missing := sum(found.standings[agent] is None for agent in listed[:told]):
        whom = "anybody" if missing == told else f"the {missing:,} smallest shares"
        said.append(f"What would change the selection, and who the rivals are, would have taken too long for {whom}.")
    if told < len(listed):
        said.append(
            f"The explanations of the {len(listed) - told:,} smallest shares would have made the file too large."
        )
    return [*said, "The option --explain NAME adds any one explanation in full."] if said else []
