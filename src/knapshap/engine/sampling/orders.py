"""Kernels on a walk's orders: laying them out, and how much weight each agent's marginals get in them."""

import numpy as np

from ..arrays import Floats, Ints
from ..compiler.kernels import kernel
from .contract import Walk


@kernel
def lay_out(roots: Ints, shapes: Ints, trees: Ints, branches: Ints, orders: Ints) -> None:
    """Order k is the root of its tree, rearranged by the shape of its branch."""
    for walked in range(len(orders)):
        root, shape, order = roots[trees[walked]], shapes[branches[walked]], orders[walked]
        for place in range(len(order)):
            order[place] = root[np.uint64(shape[place])]


@kernel
def add_exposure(walk: Walk, all_absent: bool, out: Floats) -> None:
    """What a sampler would add up if every marginal were 1."""
    orders, _, credits, depths, bands, _, weights = walk
    for walked in range(len(orders)):
        band = credits[walked]
        while bands[band] < depths[walked]:
            first, end = bands[band], bands[band + 1]
            row, whole = out[band], weights[end] - weights[first]
            for place in range(first, end):
                row[orders[walked, place]] += weights[place + 1] - weights[first if all_absent else place]
            for agent in orders[walked, end : orders.shape[1] if all_absent else end]:
                row[np.uint64(agent)] += whole
            band += 1
