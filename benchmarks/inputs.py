"""The games to measure: real files where a folder has them, and otherwise seeded games of the same size and kind."""

import zlib
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import knapshap as ks
from knapshap.readers.agents import read_agents
from knapshap.readers.knapsacks import read_knapsack
from knapshap.readers.source import Source


class Knapsack(NamedTuple):
    label: str
    costs: np.ndarray
    values: np.ndarray
    budget: int

    def numbers(self) -> dict[str, Any]:
        return {"costs": self.costs, "values": self.values, "budget": self.budget}


def portfolio(rows: int, seed: int = 0, rules: bool = True) -> tuple[ks.KnapsackGame, np.ndarray]:
    """A firm's projects, and the owner of each. With `rules` it has two budgets, sites, prerequisites and conflicts."""
    random = np.random.default_rng([rows, seed])
    cost = 100 * np.ceil(random.lognormal(6.5, 0.8, rows)).astype(int)
    staff = np.ceil(cost / 22000 * random.lognormal(0, 0.4, rows)).astype(int)
    values = np.ceil(cost / 70 * random.lognormal(0, 0.5, rows)).astype(int)
    owners = random.integers(0, round(1.4 * rows**0.7), rows)
    costs = {"cost": cost, "staff": staff}
    budgets = {label: int(0.35 * column.sum()) for label, column in costs.items()}
    if not rules:
        return ks.KnapsackGame(costs=cost, values=values, budget=budgets["cost"]), owners
    sites = ks.Cap(1, by=random.integers(0, rows // 2, rows))
    needs = [ks.Requires(row, int(random.integers(row))) for row in range(1, rows) if random.random() < 0.18]
    clashes = [ks.Conflict(row, int(random.integers(row))) for row in range(1, rows) if random.random() < 0.12]
    return ks.KnapsackGame(costs=costs, values=values, budget=budgets, rules=[sites, *needs, *clashes]), owners


class Inputs:
    def __init__(self, folder: Path | None) -> None:
        self._folder = folder

    def path(self, name: str) -> Path | None:
        return min(self._folder.rglob(f"*{name}*"), default=None) if self._folder else None

    def _read(self, name: str, budgets: list[str]) -> Knapsack | None:
        if (path := self.path(name)) is None:
            return None
        given = read_knapsack(Source.open(str(path)), dict, budgets).game
        costs, values = (np.array(given[key]).astype(np.int64) for key in ("costs", "values"))
        return Knapsack(f"{name} ({len(costs)})", costs, values, int(given["budget"]))

    def election(self, name: str, projects: int, budget: int | None = None) -> Knapsack:
        """Generated costs are log-normal and round, votes are log-normal, and a third of the total is affordable."""
        random = np.random.default_rng(zlib.crc32(name.encode()))
        costs = 1000 * np.ceil(random.lognormal(3.8, 1.1, projects)).astype(np.int64)
        votes = np.ceil(random.lognormal(5, 0.7, projects)).astype(np.int64)
        return (name and self._read(name, [str(budget)] if budget else [])) or Knapsack(
            f"generated election ({projects})", costs, votes, int(costs.sum()) // 3
        )

    def venture(self, name: str, agents: int, budget: int, dearest: int = 10, best: int = 20) -> Knapsack:
        random = np.random.default_rng(0)
        costs, values = random.integers(1, dearest + 1, agents), random.integers(1, best + 1, agents)
        label = f"generated ({agents}; costs to {dearest}, values to {best}, budget {budget})"
        return (name and self._read(name, [str(budget)])) or Knapsack(label, costs, values, budget)

    def voters(self, name: str, count: int, total: int, spread: float) -> tuple[str, list[int]]:
        if path := self.path(name):
            weights = read_agents(Source.open(str(path)), {"weight": None}, None).numbers["weight"]
            return f"{name} ({len(weights)})", [int(weight) for weight in weights]
        parts = np.random.default_rng(0).lognormal(0, spread, count)
        return f"generated voters ({count})", np.ceil(parts / parts.sum() * total).astype(int).tolist()
