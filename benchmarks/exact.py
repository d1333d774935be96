"""Exact shares: beside the peers, beside the paper's own algorithm, and at the frontier."""

import math
import time
from collections import Counter
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numba
import numpy as np

import knapshap as ks

from .harness import duration, peer, race, timed
from .inputs import Inputs, Knapsack


def shares(given: Knapsack, **options: Any) -> np.ndarray:
    return ks.shapley(ks.KnapsackGame(**given.numbers()), method="exact", **options).values


@numba.njit
def value_table(costs: np.ndarray, values: np.ndarray, budget: int) -> np.ndarray:
    """The peers' best shot at v(S): all subset sums, then a vectorised subset maximum."""
    table, spent = np.zeros(1 << len(costs), np.float32), np.zeros(1 << len(costs), np.int32)
    for agent in range(len(costs)):
        half = 1 << agent
        for mask in range(half):
            spent[half + mask] = min(spent[mask] + costs[agent], budget + 1)
            table[half + mask] = table[mask] + values[agent] if spent[half + mask] <= budget else 0
    for agent in range(len(costs)):
        pairs = table.reshape(-1, 2, 1 << agent)
        for block in range(len(pairs)):
            without, with_agent = pairs[block, 0], pairs[block, 1]
            for mask in range(len(without)):
                with_agent[mask] = max(with_agent[mask], without[mask])
    return table


@cache
def _lookup_game(core: Any) -> Any:
    @core.numba_game([("table", numba.float32[::1])])
    class Lookup:
        def __init__(self, table):
            self.table = table

        def value(self, subset):
            mask = 0
            for agent in range(len(subset)):
                mask |= subset[agent] << agent
            return self.table[mask]

    return Lookup


def _table_peers(given: Knapsack) -> dict[str, Callable[[], Any] | None]:
    def table() -> np.ndarray:
        return value_table(given.costs, given.values, given.budget)

    agents = len(given.costs)
    core, coopgame = peer("shapley-numba", "shapley_numba.core"), peer("coopgame-py", "coopgame")
    solver = core and peer("shapley-numba", "shapley_numba.shapley")
    if core:
        solver.shapley(_lookup_game(core)(value_table(given.costs[:2], given.values[:2], given.budget)), 2)
    return {
        "shapley-numba": core and (lambda: solver.shapley(_lookup_game(core)(table()), agents)),
        # coopgame-py takes a Python list, which for more agents needs tens of gigabytes.
        "coopgame-py": coopgame and (lambda: coopgame.shapley(coopgame.Game(table()[1:].tolist())))
        if agents <= 26
        else None,
    }


def knapsack_beside_peers(inputs: Inputs) -> None:
    """Exact Shapley values from the costs and values. The peers' time includes a compiled table of v(S)."""
    games = [inputs.venture("", agents, 12) for agents in (4, 8, 10, 12, 16)]
    games += [inputs.venture("venture-24", 24, 20), inputs.election("Zurich", 24), inputs.election("Swiecie", 22)]
    games.append(Inputs(None).election("", 24))
    whole = inputs.election("Toulouse_2019", 30)
    games.append(Knapsack(f"the first 25 of {whole.label}", whole.costs[:25], whole.values[:25], whole.budget))
    for given in [*games, whole]:
        race(given.label, lambda given=given: shares(given), _table_peers(given))


def frontier(inputs: Inputs) -> None:
    """Exact Shapley values of larger knapsack games, within 60 s and 4 GB."""
    games = [inputs.election("Toulouse_2019", 30), inputs.election("Katedralna", 34)]
    games += [inputs.venture("venture-100", 100, 20), inputs.venture("venture-200", 200, 10)]
    games += [inputs.venture("", agents, 10) for agents in (1000, 2000)]
    games += [inputs.election(*named) for named in (("Amsterdam_613", 41), ("Nowa_Huta", 50), ("Wieliczka", 64))]
    for given in games:
        start = time.perf_counter()
        try:
            print(f"{given.label}: {timed(lambda given=given: shares(given, time_limit=60, memory_limit='4GB'))}")
        except ks.LimitError as error:
            print(f"{given.label}: refused after {duration(time.perf_counter() - start)}: {error}")


def theorem_2(given: Knapsack) -> list[float]:
    """The proof as written: for each agent, count the other agents' coalitions by size and knapsack table.

    Only the tables that occur are stored; the paper's dense array of all of them fits in no memory.
    """
    items, budget = list(zip(given.costs.tolist(), given.values.tolist(), strict=True)), given.budget
    found = []
    for agent, (own_cost, own_value) in enumerate(items):
        counts = Counter({(0, (0,) * (budget + 1)): 1})
        for cost, value in items[:agent] + items[agent + 1 :]:
            for (size, table), count in list(counts.items()):
                updated = table[:cost] + tuple(max(table[j], table[j - cost] + value) for j in range(cost, budget + 1))
                counts[size + 1, updated] += count
        found.append(
            sum(
                count * max(table[budget - own_cost] + own_value - table[budget], 0) / math.comb(len(items) - 1, size)
                for (size, table), count in counts.items()
            )
            / len(items)
        )
    return found


def paper(inputs: Inputs) -> None:
    """The paper's other games, and the engine beside a transcription of Theorem 2."""
    random = np.random.default_rng(0)
    scores = random.random(1_000_000)
    ours, sort = timed(lambda: ks.shapley(ks.TopKGame(values=scores, k=100))), timed(lambda: np.argsort(scores))
    print(f"top-k, 1,000,000 agents: {ours}; {ours.seconds / sort.seconds:.1f} times an argsort")

    for count in (1000, 10_000, 100_000):
        literals = [random.choice(1000, 5, replace=False).tolist() for _ in range(count)]
        rules = [{"present": agents[:3], "absent": agents[3:], "value": 1 + agents[0]} for agents in literals]
        print(
            f"MC-net, {count:,} rules: {timed(lambda rules=rules: ks.shapley(ks.MCNetGame(agents=1000, rules=rules)))}"
        )

    given = inputs.venture("greedy-300", 300, 200, dearest=30, best=50)
    print(
        f"greedy, {given.label}: {timed(lambda: ks.shapley(ks.GreedyKnapsackGame(**given.numbers()), method='exact'))}"
    )

    whole = inputs.venture("venture-100", 100, 20)
    for agents in range(16, 101, 4):  # until the transcription takes so long that the next size would take minutes
        first = Knapsack(f"the first {agents} of {whole.label}", whole.costs[:agents], whole.values[:agents], 20)
        start = time.perf_counter()
        race(first.label, partial(shares, first), {"the transcription": partial(theorem_2, first)})
        if time.perf_counter() - start > 30:
            break
