"""What each order of a knapsack game's agents costs, on generated games. Work is counted, so the figures repeat."""

import numpy as np

from knapshap.engine.diagrams.growing import grow
from knapshap.engine.diagrams.layers import Layer
from knapshap.engine.runtime.run import Run
from knapshap.games.knapsack import orders
from knapshap.games.knapsack.one_budget import _Fronts

from .inputs import Inputs, Knapsack

_SPLITS = (0.4, 0.5, 0.6, 0.75, 1)
_HOPELESS = 8
"""An order is given up, and counted as this, once it takes so many times the work of the best before it."""


def _games(count: int) -> list[Knapsack]:
    """In turn: elections, ventures with small costs, and games of large costs in which few agents fit."""
    random, games = np.random.default_rng(2026), []
    for number in range(count):
        agents = random.integers(*[(18, 29), (20, 90), (30, 55)][number % 3])
        if number % 3 == 0:
            costs = np.ceil(random.lognormal(3.8, random.uniform(0.6, 1.3), agents)).astype(np.int64)
            values = np.ceil(random.lognormal(5, 0.7, agents) * costs ** random.uniform(0, 0.4)).astype(np.int64)
            budget = int(costs.sum() * random.uniform(0.15, 0.55))
        else:
            dearest, best = (10, 20) if number % 3 == 1 else (1000, 1000)
            costs, values = random.integers(1, dearest + 1, agents), random.integers(1, best + 1, agents)
            budget = int(dearest * random.uniform(1, 1.7))
        games.append(Knapsack("", costs[costs <= budget], values[costs <= budget], budget))
    return games


def _work(game: Knapsack, exponents: tuple[float, float], split: float, most: float) -> float:
    order = orders.order_by(
        game.costs.astype(float), game.values.astype(float), exponents, int(split * len(game.costs))
    )
    decomposition, work = _Fronts(order, game.costs, game.values, game.budget), 0.0
    layer = Layer.first(decomposition.root)
    with Run(workers=1) as run:
        for depth in range(len(order)):
            work += decomposition.work(layer.width, layer.size)
            if work > most:
                return most
            layer = grow(decomposition, depth, layer, run)[2]
    return work


def agent_orders(inputs: Inputs) -> None:
    """The work of building a diagram as a multiple of the best order's, as a geometric mean over 60 games."""
    games = _games(60)
    work = np.zeros((len(games), len(orders._EXPONENTS), len(_SPLITS)))
    for game, table in zip(games, work, strict=True):
        most = 3e8
        for at, exponents in enumerate(orders._EXPONENTS):
            for place, split in enumerate(_SPLITS):
                table[at, place] = _work(game, exponents, split, most)
                most = min(most, _HOPELESS * table[at, place])
        table[:] = np.minimum(table, most) / table.min()

    def show(label: str, multiples: np.ndarray) -> None:
        print(f"{label}: {np.exp(np.log(multiples).mean()):.2f}, at worst {multiples.max():.1f}")

    for place, split in enumerate(_SPLITS):
        show(f"the best order, with the later agents from {split:.0%} on", work[:, :, place].min(axis=1))
    halves = work[:, :, _SPLITS.index(0.5)]
    for at, exponents in enumerate(orders._EXPONENTS):
        show(f"the best order but {exponents}", np.delete(halves, at, axis=1).min(axis=1))
    parts = np.array([game.budget / game.costs.sum() for game in games])
    for part in (0, 0.1, 0.15, 0.2, 0.3, 1):
        show(f"the first guess, by value per cost below {part:.0%}", np.where(parts < part, halves[:, 0], halves[:, 1]))
