"""A game as a sum of diagrams, from which pairs, Owen values, power indices and the nucleolus follow."""

from collections.abc import Iterator

import numpy as np

from ..engine.arrays import Exact, Floats, Ints
from ..engine.compiler.lanes import WIDTH
from ..engine.diagrams.diagram import Diagram
from ..engine.runtime.run import Run
from ..games.base import BaseGame

SUMMAND_WORK = 100_000
"""The calls from Python around one small game or one layer: ten times what building a layer is counted as."""


def summands(
    game: BaseGame, run: Run, factor: Exact = 1, at: Ints | None = None
) -> Iterator[tuple[Exact, BaseGame, Ints]]:
    """The smallest games that add up to this one but for a constant, each with its factor and its agents' positions."""
    at = np.arange(len(game)) if at is None else at
    if (parts := game._summands(run)) is None and len(game):
        run.spend(SUMMAND_WORK)
        yield factor, game, at
    for inner, part, within in parts or ():
        if inner:
            yield from summands(part, run, factor * inner, at[within])


def diagram_of(game: BaseGame, groups: Ints | None, run: Run, method: str = "exact") -> Diagram:
    """The game's own diagram with the groups kept together, or for enumeration the one from every coalition's value."""
    groups = np.arange(len(game)) if groups is None else groups
    run.spend(SUMMAND_WORK * len(game))
    return BaseGame._diagram(game, groups, run) if method == "enumeration" else game._diagram(groups, run)


def lane_blocks(nodes: Floats, weights: Floats) -> list[tuple[Floats, Floats]]:
    """The nodes and their weights in blocks of WIDTH. The last block is filled up with nodes of weight 0."""
    padding = (0, -len(nodes) % WIDTH)
    blocks = np.pad(nodes, padding, "edge").reshape(-1, WIDTH), np.pad(weights, padding).reshape(-1, WIDTH)
    return list(zip(*blocks, strict=True))
