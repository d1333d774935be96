"""Charts of shares and of one agent's curve. Matplotlib is imported only to draw."""

from __future__ import annotations

import io
import math
import os
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import InputError, KnapshapWarning
from ..results.by_budget import SharesByBudget
from ..results.digits import ranking, with_errors
from ..results.explanation import MEAN_OF_CURVE, Explanation
from ..results.interactions import Interactions
from ..results.ownership import row_list
from ..results.result import GUARANTEES, Result
from ..support.extras import optional
from ..support.files import write_atomically
from ..support.text import printable, shortened
from .heat_map import draw_pairs, mapped_agents
from .line_chart import draw_lines, named_agents

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SELECTED, _RESERVE, _INK = "#1f6fb2", "#f0a04b", "#222222"
_MOST_BARS, _BARS_IN_A_PANEL = 240, 80
"""At 0.19 inches a bar, a panel is 15 inches tall. Three of them side by side are about as wide as that."""
_NAME_WIDTH = 42
"""Longer names are shortened, so that they take about three inches and leave most of the width to the bars."""
_LIST_WIDTH = 60
"""An owner's selected rows get this many characters, which holds about four short names."""
_STYLE = {
    "text.parse_math": False,
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "knapshap",
    "pdf.fonttype": 42,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.limits": (-5, 9),
    "axes.formatter.use_mathtext": False,
    "axes.axisbelow": True,
    "grid.color": "#e4e4e4",
}


def chart_format(path: str | os.PathLike[str]) -> str:
    """The format that a file's name asks for, once it is sure that it can be drawn."""
    ending = Path(path).suffix.lower().lstrip(".")
    if ending not in ("png", "svg", "pdf"):
        raise InputError(f"{os.fspath(path)}: a plot's name must end in .png, .svg or .pdf")
    optional("matplotlib", "matplotlib")
    return ending


def plot(
    thing: Result | SharesByBudget | Explanation | Interactions, /, path: str | os.PathLike[str] | None = None
) -> Figure:
    """Draw shares as bars, shares by budget as lines, an explanation's curve, or a heat map of pairs.

    This needs Matplotlib.

    Parameters
    ----------
    thing : Result or SharesByBudget or Explanation or Interactions
        What to draw. Of a result, the largest 240 shares are drawn, with their errors if they have any. Of pairs, the
        60 agents with the strongest are drawn. Of shares by budget, the ten largest are named, and up to 300 more are
        drawn in grey.
    path : str or path, optional
        A file to save the chart in, whose name ends in ``.png``, ``.svg`` or ``.pdf``.

    Returns
    -------
    matplotlib.figure.Figure
        The chart, which is not registered with pyplot.

    Examples
    --------
    >>> import knapshap as ks
    >>> figure = ks.plot(ks.shapley(ks.TopKGame(values=[8, 4], k=1, names=["a", "b"])), "shares.svg")
    >>> [label.get_text() for label in figure.axes[0].get_yticklabels()]
    ['a', 'b']
    """
    if not isinstance(thing, Result | SharesByBudget | Explanation | Interactions):
        expected = "a result, shares by budget, an explanation or interactions"
        raise InputError(f"expected {expected} to plot, not a {type(thing).__name__}")
    ending = None if path is None else chart_format(path)
    matplotlib = optional("matplotlib", "matplotlib")
    from matplotlib.figure import Figure

    from .fonts import fonts_for

    order = ranking(thing.values)[:_MOST_BARS] if isinstance(thing, Result) else []
    order = mapped_agents(thing) if isinstance(thing, Interactions) else order
    order = named_agents(thing) if isinstance(thing, SharesByBudget) else order
    names = [thing.name] if isinstance(thing, Explanation) else [thing.names[at] for at in order]
    labels = [shortened(printable(name), _NAME_WIDTH) for name in names]
    lists = _row_lists(thing, order) if isinstance(thing, Result) else []
    limit = shortened(printable(thing.limit), _NAME_WIDTH) if isinstance(thing, SharesByBudget) else ""
    families, missing = fonts_for([*labels, *lists, limit])
    if missing and ending != "svg":  # An SVG file holds text, which its viewer draws.
        if examples := "".join(sorted(filter(str.isalnum, missing))[:8]):
            cause = f"no installed font has {examples!r}, so names are romanised"
            warnings.warn(f"{cause}; install one, such as Noto, or plot to SVG", KnapshapWarning, stacklevel=2)
        labels = [_romanised(label, missing, order[at] if order else None) for at, label in enumerate(labels)]
        *lists, limit = (text and _romanised(text, missing, None) for text in (*lists, limit))
    with matplotlib.rc_context(_STYLE | {"font.family": [*families, "sans-serif"]}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        figure = Figure(layout="constrained", dpi=130)
        if isinstance(thing, Result):
            _draw_shares(figure, thing, order, labels, lists)
        elif isinstance(thing, Interactions):
            draw_pairs(figure, thing, order, labels)
        elif isinstance(thing, SharesByBudget):
            figure.set_size_inches(6.5 + _inches(labels), 4.4)
            draw_lines(figure, thing, order, labels, limit)
        else:
            _draw_curve(figure, thing, labels[0])
        if path is not None:
            image = io.BytesIO()
            figure.savefig(image, format=ending)
            write_atomically(path, lambda file: file.write(image.getvalue()))
    return figure


def _row_lists(result: Result, order: list[int]) -> list[str]:
    """Among owners, the selected rows of each one that is drawn, and last those with no owner."""
    if result.selected_rows is None:
        return []
    return [row_list(result._rows_of(owner), _LIST_WIDTH) for owner in (*(result.names[at] for at in order), None)]


def _romanised(label: str, missing: set[str], position: int | None) -> str:
    """Spell a name that no font can draw in Latin letters, and add its position, as two names may be spelt alike."""
    drawable = "".join(letter for letter in label if letter not in missing or letter.isalnum()).strip()
    if missing.isdisjoint(drawable) and drawable:
        return drawable
    spelt = shortened(optional("anyascii", "anyascii").anyascii(label), _NAME_WIDTH)
    return spelt if position is None else f"{spelt} (no. {position + 1})"


def _draw_shares(figure: Any, result: Result, order: list[int], labels: list[str], lists: list[str]) -> None:
    """`lists` are the texts from `_row_lists`, which stand to the right of the bars."""
    from matplotlib.patches import Patch

    values, errors = result.values[order], result.errors[order]
    selected = np.ones(len(order), dtype=bool) if result.selected is None else result.selected[order]
    amounts = with_errors(values, errors, digits=4)
    panels = max(1, math.ceil(len(order) / _BARS_IN_A_PANEL))
    rows = max(1, math.ceil(len(order) / panels))
    name_inches = _inches(labels) + _inches(lists[:-1])
    panel_inches = (5.8 if panels == 1 else 3.2) + name_inches
    figure.set_size_inches(panels * panel_inches, 1.5 + rows * (0.3 if rows < 20 else 0.19))
    low, high = (values - errors).min(initial=0), (values + errors).max(initial=0)
    span = high - low or 1
    for panel, axes in enumerate(figure.subplots(1, panels, squeeze=False)[0]):
        part = slice(panel * rows, (panel + 1) * rows)
        places = np.arange(len(values[part]))
        axes.barh(places, values[part], height=0.72, color=np.where(selected[part], _SELECTED, _RESERVE).tolist())
        if errors.any():
            axes.errorbar(values[part], places, xerr=errors[part], fmt="none", ecolor=_INK, elinewidth=0.8, capsize=2)
        for place, end, amount in zip(places, values[part] + errors[part], amounts[part], strict=True):
            axes.text(max(end, 0) + 0.015 * span, place, amount, va="center", fontsize=8, color=_INK, in_layout=False)
        axes.set_yticks(places, labels[part], parse_math=False)
        room = (0.017 if panels == 1 else 0.035) * max(map(len, amounts), default=0)
        left, right = low - 0.02 * span * (low < 0), high + (0.03 + room) * span
        axes.set(xlim=(left, right), ylim=(rows - 0.4, -0.6), xlabel="share")
        axes.tick_params(axis="y", length=0)
        axes.grid(axis="x")
        if lists:
            beside = axes.secondary_yaxis("right")
            beside.set_yticks(places, lists[:-1][part], parse_math=False, color=_SELECTED)
            beside.tick_params(length=0)
            beside.spines["right"].set_visible(False)
    shown = f", the largest {len(order)} of {len(result):,}" if len(order) < len(result) else ""
    scale = "normalised" if result.normalized else f"total {result.total:,.10g}"
    if result.unowned_value and not result.normalized:
        scale += f" beyond the {result.unowned_value:,.10g} of rows with no owner"
    figure.suptitle(f"{result.index.title()} shares, {scale}{shown}\n{GUARANTEES[result.guarantee]}", fontsize=10)
    if result.selected is not None:
        meaning = "has rows in one best selection, named on the right" if lists else "in one best selection"
        kinds = [Patch(color=_SELECTED, label=meaning), Patch(color=_RESERVE, label="earns as a reserve")]
        unowned = f"Also selected, with no owner: {lists[-1]}" if lists and lists[-1] else None
        legend = figure.legend(handles=kinds, loc="outside lower center", ncols=2, frameon=False, title=unowned)
        legend.get_title().set_parse_math(False)


def _inches(labels: list[str]) -> float:
    """About how wide the longest label is drawn. Emoji and East Asian letters count double."""
    widths = (len(label.encode("utf-16-le")) // 2 + sum(ord(c) > 0x2E7F for c in label) for label in labels)
    return 0.075 * max(widths, default=0)


def _draw_curve(figure: Any, curve: Explanation, label: str) -> None:
    figure.set_size_inches(6.8, 3.9)
    axes, percents = figure.subplots(), 100 * curve.p
    axes.fill_between(percents, curve.marginals, color=_SELECTED, alpha=0.15, label=MEAN_OF_CURVE[curve._index])
    axes.plot(percents, curve.marginals, color=_SELECTED)
    if curve.errors.any():
        axes.errorbar(percents, curve.marginals, yerr=curve.errors, fmt="o", color=_SELECTED, ecolor=_INK, markersize=3)
    axes.set(xlim=(0, 100), xlabel="others present (%)", ylabel="value added, on average")
    axes.set_title(f"What {label} adds as the group grows")
    axes.set_ylim(bottom=0 if curve.marginals.min() >= 0 else None)
    axes.grid()
    figure.legend(loc="outside lower center", frameon=False)
