"""Graph games and the games of best selections."""

from functools import partial

import numpy as np

import knapshap as ks

from .harness import timed
from .inputs import Inputs


def networks(inputs: Inputs) -> None:
    """Exact Shapley values of generated games, with the time to make the game."""
    random = np.random.default_rng(0)

    def edges(nodes: int, count: int) -> list[list[int]]:
        pairs = (nodes * random.random((count, 2)) ** 2).astype(int)
        return pairs[pairs[:, 0] != pairs[:, 1]].tolist()

    sets = [random.choice(100, 12, replace=False) for _ in range(30)]
    conflicts = partial(ks.IndependentSetGame, edges(30, 45), values=random.integers(1, 100, 30))
    games = {
        "reach, a million edges": partial(ks.ReachGame, edges(200_000, 1_000_000)),
        "closeness, 2,000 nodes": partial(ks.ClosenessGame, edges(2000, 10_000)),
        "influence, 2,000 nodes": partial(ks.InfluenceGame, edges(2000, 10_000), threshold=3),
        **{f"coverage, 30 agents, 100 items, k = {k}": partial(ks.CoverageGame, sets=sets, k=k) for k in (5, 15)},
        **{f"independent set, 30 nodes, k = {k}": partial(conflicts, k=k) for k in (5, 15)},
    }
    for label, make in games.items():
        print(f"{label}: {timed(lambda make=make: ks.shapley(make(), method='exact'))}", flush=True)
