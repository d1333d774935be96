"""The heat map of the interactions of pairs."""

from typing import Any

import numpy as np

from ..results.digits import ranking
from ..results.interactions import Interactions

_MOST_AGENTS = 60
"""At 0.16 inches a cell, the map is then under ten inches wide."""

_MOST_WRITTEN = 12
"""Up to this many agents the cells are made large enough to hold their numbers."""


def mapped_agents(pairs: Interactions) -> list[int]:
    """The agents of the strongest pairs, by falling share."""
    kept = set(ranking(np.abs(pairs.values).max(axis=1, initial=0))[:_MOST_AGENTS])
    return [agent for agent in ranking(pairs.shares.values) if agent in kept]


def draw_pairs(figure: Any, pairs: Interactions, order: list[int], labels: list[str]) -> None:
    """Draw the agents at the positions in `order`. The diagonal is left grey, since it holds no pair."""
    values, count = pairs.values[np.ix_(order, order)], len(order)
    side = max(2.4, count * (0.55 if count <= _MOST_WRITTEN else 0.16)) + 0.07 * max(map(len, labels), default=0)
    figure.set_size_inches(side + 2, side + 1)
    axes, largest = figure.subplots(), np.abs(values).max(initial=0) or 1
    cells = np.where(np.eye(count), np.nan, values) if count else [[np.nan]]
    image = axes.imshow(cells, cmap="RdBu", vmin=-largest, vmax=largest)
    axes.set_facecolor("#d9d9d9")
    axes.set_xticks(range(count), labels, rotation=90, parse_math=False)
    axes.set_yticks(range(count), labels, parse_math=False)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    for row, column in np.argwhere(~np.eye(count, dtype=bool)) if count <= _MOST_WRITTEN else ():
        value = values[row, column]
        text = f"{value:,.0f}" if 100 <= abs(value) < 1e5 else f"{value:.2g}"
        color = "white" if abs(value) > 0.6 * largest else "black"
        axes.text(column, row, text, ha="center", va="center", fontsize=7, color=color)
    figure.colorbar(image, shrink=0.8, label="below 0: {}\nabove 0: {}".format(*pairs._relations()))
    shown = f", {count} of {len(pairs.names):,} agents" if count < len(pairs.names) else ""
    errors = f": all within ±{pairs.errors.max():.2g}" if pairs.errors.any() else ""
    figure.suptitle(f"{pairs.shares.index.capitalize()} interactions{shown}\n{pairs.guarantee}{errors}", fontsize=10)
