"""Quadrature rules cut to the width of the kernels' vectors."""

import numpy as np

from ..engine.arrays import Floats
from ..engine.compiler.lanes import WIDTH


def lane_blocks(nodes: Floats, weights: Floats) -> list[tuple[Floats, Floats]]:
    """The nodes and their weights in blocks of WIDTH. The last block is filled up with nodes of weight 0."""
    padding = (0, -len(nodes) % WIDTH)
    blocks = np.pad(nodes, padding, "edge").reshape(-1, WIDTH), np.pad(weights, padding).reshape(-1, WIDTH)
    return list(zip(*blocks, strict=True))
