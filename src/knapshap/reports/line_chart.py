"""Draws each agent's share against the budget."""

from typing import Any

import numpy as np

from ..results.by_budget import SharesByBudget
from ..results.digits import ranking
from ..support.text import printable

_MOST_NAMED, _MOST_GREY = 10, 300
"""Matplotlib has ten colours that are easy to tell apart. More grey lines than this would only make a blur."""
_MARKERS = "os^Dv<>pPX"
"""These tell the lines apart without colour."""
_MOST_MARKED = 25
"""With more budgets than this, only some points of a line get a marker."""


def named_agents(table: SharesByBudget) -> list[int]:
    """Those whose share is largest in size at any budget, in the order in which their lines end."""
    named = _by_size(table)[:_MOST_NAMED]
    return [named[at] for at in ranking(table.values[table.budgets.argmax(), named])]


def draw_lines(figure: Any, table: SharesByBudget, named: list[int], labels: list[str], limit: str) -> None:
    """`labels` are those of the `named` agents, and `limit` is that of the horizontal axis."""
    axes, order = figure.subplots(), np.argsort(table.budgets)
    budgets, values, errors = table.budgets[order], table.values[order], table.errors[order]
    lines, every = [], 1 + len(budgets) // _MOST_MARKED
    for agent, marker in zip(named, _MARKERS, strict=False):
        shares, margins = values[:, agent], errors[:, agent]
        lines += axes.plot(budgets, shares, marker=marker, markersize=4, markevery=every)
        if margins.any():
            axes.errorbar(budgets, shares, margins, fmt="none", ecolor=lines[-1].get_color(), elinewidth=0.8, capsize=2)
    if others := _by_size(table)[_MOST_NAMED:][:_MOST_GREY]:
        lines += axes.plot(budgets, values[:, others], color="#c4c4c4", linewidth=0.6, zorder=1)[:1]
        rest = len(table.names) - len(named)
        labels = [*labels, f"{rest:,} more" if rest == len(others) else f"the next {len(others)} of {rest:,} more"]
    if np.array_equal(budgets, budgets.round()):
        axes.xaxis.get_major_locator().set_params(integer=True)
    axes.set(xlabel=limit, ylabel="share")
    axes.set_ylim(bottom=0 if values.min(initial=0) >= 0 else None)
    axes.grid()
    sureness = {"confidence": "bars hold with 95% probability at each point", "bound": "bars are certain bounds"}
    said = "; ".join(text for key, text in sureness.items() if key in table.guarantees) or "exact"
    axes.set_title(f"{printable(table.index).title()} shares by {limit}\n{said}", fontsize=10)
    # A legend skips labels that start with an underscore, so they are set afterwards.
    legend = figure.legend(lines, ["."] * len(lines), loc="outside right center", frameon=False)
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(label)


def _by_size(table: SharesByBudget) -> list[int]:
    return ranking(np.abs(table.values).max(axis=0))
