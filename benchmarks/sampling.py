"""Sampling: time to the default tolerance, time to equal error, growth, and how often the intervals hold."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numba
import numpy as np

import knapshap as ks
from knapshap.games.knapsack.prefixes import add_to_table, merge_front

from .harness import duration, peer, timed
from .inputs import Inputs, Knapsack

ELECTIONS = {"Amsterdam": 41, "Nowa_Huta": 50, "Wieliczka": 64, "Wawer": 111, "Toulouse_2022": 199}
_SEEDS = 30


def _auto(given: Knapsack) -> str:
    run = timed(lambda: ks.shapley(ks.KnapsackGame(**given.numbers())), seconds=0)
    result = run.answer
    return f"{given.label}: {run}; {result.method}, errors to {result.errors.max() / result.values.max():.2g}"


def elections(inputs: Inputs) -> None:
    """Default options, on all cores."""
    for name, projects in ELECTIONS.items():
        print(_auto(inputs.election(name, projects)), flush=True)


def growth(inputs: Inputs) -> None:
    """Default options on generated games, up to ten times the usual size."""
    generated = Inputs(None)
    games = [generated.election("", projects) for projects in (200, 500, 1000, 2000)]
    for given in games + [generated.venture("", agents, 20) for agents in (1000, 3000, 10_000)]:
        print(_auto(given), flush=True)


@numba.njit
def _plain(
    orders: np.ndarray, costs: np.ndarray, values: np.ndarray, budget: int, best: int, dense: bool
) -> np.ndarray:
    """Each agent's marginal in each order, on knapshap's own front or its dense table, trimmed as knapshap does."""
    marginals = np.zeros(orders.shape)
    fronts, tables = np.zeros((2, 2 * best + 4, 2), np.int64), np.zeros((2, best + 1), np.int32)
    for walked in range(len(orders)):
        fronts[0, 0], tables[0, 0], length, side, before, absent = 0, 0, 1, 0, 0, values.sum()
        for agent in orders[walked]:
            cost, value = costs[agent], values[agent]
            if dense:
                end = min(before + value + 1, best + 1)
                tables[side, before + 1 : end] = budget + 1
                add_to_table(tables[side], max(before - absent + value, 0), end, cost, value, False, tables[1 - side])
                after = before + np.searchsorted(tables[1 - side, before:end], budget, "right") - 1
            else:
                low = np.searchsorted(fronts[side, :length, 1], before - absent)
                length = abs(merge_front(fronts[side, low:], length - low, cost, value, budget, fronts[1 - side]))
                after = fronts[1 - side, length - 1, 1]
            marginals[walked, agent] = after - before
            side, before, absent = 1 - side, after, absent - value
    return marginals


def _effort(sample: Callable[[int], Any], seeds: int = _SEEDS) -> tuple[np.ndarray, np.ndarray]:
    """Seconds times variance between seeds, which is constant for a sampler; and the estimates.

    There are two figures: for the agent whose error is widest, which is what a tolerance asks about, and on average.
    """
    sample(seeds)
    start = time.perf_counter()
    estimates = np.array([sample(seed) for seed in range(seeds)], dtype=float)
    variances = estimates.var(axis=0, ddof=1)
    return (time.perf_counter() - start) / seeds * np.array([variances.max(), variances.mean()]), estimates


def _times(ratios: np.ndarray) -> str:
    return f"{ratios[0]:,.0f} times ({ratios[1]:,.0f} by mean error)"


def _ours(given: Knapsack, seed: int) -> np.ndarray:
    return ks.shapley(ks.KnapsackGame(**given.numbers()), method="sampling", rng=seed, workers=1).values


def _check_mean(name: str, estimates: np.ndarray, ours: np.ndarray) -> None:
    noise = np.sqrt(estimates.var(axis=0, ddof=1).max() / len(estimates)) + 1e-3 * ours.max()
    if np.abs(estimates.mean(axis=0) - ours.mean(axis=0)).max() > 8 * noise:
        raise SystemExit(f"{name} disagrees")


def equal_error(inputs: Inputs) -> None:
    """How many times longer compiled antithetic permutation sampling takes to reach our error. One core each.

    Our time is a whole run to the default tolerance, with its preparation and pilots.
    """
    for name, projects in ELECTIONS.items():
        given = inputs.election(name, projects)
        effort, ours = _effort(partial(_ours, given))
        game = ks.KnapsackGame(**given.numbers())
        best, fits = int(game.value(game.names)), given.costs <= given.budget
        ratios = []
        for dense in (False, True):

            def plain(
                seed: int, given: Knapsack = given, dense: bool = dense, best: int = best, fits: Any = fits
            ) -> np.ndarray:
                orders = np.random.default_rng(seed).permuted(np.tile(np.flatnonzero(fits), (20, 1)), axis=1)
                ranks = np.searchsorted(np.flatnonzero(fits), np.vstack([orders, orders[:, ::-1]]))
                return _plain(ranks, given.costs[fits], given.values[fits], given.budget, best, dense).mean(axis=0)

            theirs, estimates = _effort(plain, 200)
            _check_mean("the plain sampler", estimates, ours[:, fits])
            ratios.append(theirs / effort)
        print(
            f"{given.label}: on the same front {_times(ratios[0])}; on our dense table {_times(ratios[1])}", flush=True
        )


@numba.njit
def _best_value(present: np.ndarray, costs: np.ndarray, values: np.ndarray, budget: int) -> float:
    tables, side, best = np.empty((2, values.sum() + 1), np.int32), 0, 0
    tables[0, 0] = 0
    for agent in np.flatnonzero(present):
        end = best + values[agent] + 1
        tables[side, best + 1 : end] = budget + 1
        add_to_table(tables[side], 0, end, costs[agent], values[agent], False, tables[1 - side])
        side = 1 - side
        best += np.searchsorted(tables[side, best:end], budget, "right") - 1
    return best


def peer_samplers(inputs: Inputs) -> None:
    """How many times longer the peers' samplers take to reach our error, given our compiled table for v(S)."""
    for given in (inputs.election("Amsterdam", 41), inputs.election("Wawer", 111)):
        effort, ours = _effort(partial(_ours, given), 10)
        print(given.label)
        for name, sample in _samplers(given).items():
            theirs, estimates = _effort(sample, 10)
            _check_mean(name, estimates, ours)
            print(f"    {name}: {_times(theirs / effort)}", flush=True)


def _samplers(given: Knapsack) -> dict[str, Callable[[int], Any]]:
    (_, costs, values, budget), samplers = given, {}
    if core := peer("shapley-numba", "shapley_numba.core"):

        @core.numba_game([])
        class Game:
            def __init__(self):
                pass

            def value(self, subset):
                return _best_value(subset, costs, values, budget)

        sample = peer("shapley-numba", "shapley_numba.shapley").shapley_perm_mc
        samplers["shapley-numba, antithetic"] = lambda seed: sample(Game(), len(costs), 20_000 // len(costs), seed)
    if shapiq := peer("shapiq", "shapiq.approximator"):

        def with_shapiq(kind: Any, options: dict[str, Any], seed: int) -> list[float]:
            def evaluate(rows: np.ndarray) -> np.ndarray:
                return np.array([_best_value(row, costs, values, budget) for row in np.atleast_2d(rows)], dtype=float)

            found = kind(len(costs), random_state=seed, **options).approximate(20_000, evaluate)
            return [found[(agent,)] for agent in range(len(costs))]

        paired = {"pairing_trick": True}  # its SVARM and permutation samplers need ten times longer and more
        for name, options in {
            "KernelSHAP": paired,
            "LeverageSHAP": {},
        }.items():
            if hasattr(shapiq, name):
                samplers[f"shapiq {name}"] = partial(with_shapiq, getattr(shapiq, name), options)
    return samplers


def coverage(inputs: Inputs) -> None:
    """In how many of 200 runs every agent's exact share lies within its interval."""
    random = np.random.default_rng(0)
    election, venture = inputs.election("Toulouse_2019", 30), inputs.venture("venture-100", 100, 20)
    skewed = {"costs": np.ceil(random.pareto(0.7, 24) * 50), "values": random.pareto(0.5, 24).round(3), "budget": 900}
    budgets = {"costs": random.integers(1, 50, (16, 3)), "values": random.integers(1, 99, 16), "budget": [150] * 3}
    rules = [{"present": [0], "value": 1}] + [
        {"present": range(at, at + 6), "absent": range(at + 6, at + 9), "value": 2} for at in range(21)
    ]
    cases = [
        (election.label, ks.KnapsackGame(**election.numbers()), ks.shapley, 1e-3),
        (election.label + ", Banzhaf", ks.KnapsackGame(**election.numbers()), ks.banzhaf, 5e-3),
        (venture.label, ks.KnapsackGame(**venture.numbers()), ks.shapley, 1e-2),
        ("skewed knapsack (24)", ks.KnapsackGame(**skewed), ks.shapley, 1e-3),
        ("greedy, " + election.label, ks.GreedyKnapsackGame(**election.numbers()), ks.shapley, 1e-2),
        ("three budgets (16)", ks.KnapsackGame(**budgets), ks.shapley, 3e-2),
        ("skewed voters (60)", ks.WeightedVotingGame(weights=np.ceil(random.pareto(0.8, 60) * 20)), ks.shapley, 2e-2),
        ("rules that rarely hold (30)", ks.MCNetGame(agents=30, rules=rules), ks.shapley, 3e-2),
    ]
    for label, game, index, tolerance in cases:
        truth, start = index(game, method="exact").values, time.perf_counter()
        runs = [index(game, method="sampling", tolerance=tolerance, rng=seed) for seed in range(200)]
        held = sum(bool((np.abs(run.values - truth) <= run.errors + 1e-10 * truth.max()).all()) for run in runs)
        each = duration((time.perf_counter() - start) / 200)
        print(f"{label}, tolerance {tolerance:g}: {held} of 200; {each} each", flush=True)
