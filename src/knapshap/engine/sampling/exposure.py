"""How much weight each agent's marginals had in a walk."""

from ..arrays import Floats
from ..compiling import kernel
from .contract import Walk


@kernel
def add_exposure(walk: Walk, all_absent: bool, out: Floats) -> None:
    """What a sampler would add up if every marginal were 1."""
    orders, _, credits, depths, bands, _, weights = walk
    for walked in range(len(orders)):
        band = credits[walked]
        while bands[band] < depths[walked]:
            first, end = bands[band], bands[band + 1]
            for place in range(first, orders.shape[1] if all_absent else end):
                since = first if all_absent else place
                out[band, orders[walked, place]] += weights[min(place + 1, end)] - weights[since]
            band += 1
