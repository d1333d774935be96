"""Sampling: time to the default tolerance, time to equal error, and growth."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import knapshap as ks

from .harness import peer, timed
from .inputs import Inputs, Knapsack
from .tables import best_value, marginals_along

ELECTIONS = {"Amsterdam_613": 41, "Nowa_Huta": 50, "Wieliczka": 64, "Wawer": 111, "Toulouse_2022": 199}
SLOW_ELECTIONS = {
    "Lodz_2022": (160, 6_112_868),
    "election-Krakow_2018": (123, 8_000_100),
    "Krakow_2021": (99, 7_000_000),
    "Czestochowa_2024": (93, 2_367_122),
}
"""Tables of projects, each with the number of its projects and its budget."""

_SEEDS = 30


def _auto(given: Knapsack, seconds: float = 0) -> str:
    run = timed(lambda: ks.shapley(ks.KnapsackGame(**given.numbers())), seconds)
    result = run.answer
    return f"{given.label}: {run}; {result.method}, errors to {result.errors.max() / result.values.max():.2g}"


def elections(inputs: Inputs) -> None:
    """Default options on all cores."""
    games = [inputs.election(name, projects, budget) for name, (projects, budget) in SLOW_ELECTIONS.items()]
    games += [inputs.election(name, projects) for name, projects in ELECTIONS.items()]
    for given in games:
        print(_auto(given, seconds=3), flush=True)


def growth(inputs: Inputs) -> None:
    """Default options on generated games, up to a thousand times the usual size."""
    generated = Inputs(None)
    games = [generated.election("", projects) for projects in (200, 2000, 20_000, 200_000)]
    for given in games + [generated.venture("", agents, 20) for agents in (1000, 10_000)]:
        print(_auto(given), flush=True)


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

        def plain(seed: int, given: Knapsack = given, best: int = best, fits: Any = fits) -> np.ndarray:
            orders = np.random.default_rng(seed).permuted(np.tile(np.arange(fits.sum()), (20, 1)), axis=1)
            both = np.vstack([orders, orders[:, ::-1]])
            return marginals_along(both, given.costs[fits], given.values[fits], given.budget, best).mean(axis=0)

        theirs, estimates = _effort(plain, 200)
        _check_mean("the plain sampler", estimates, ours[:, fits])
        print(f"{given.label}: {_times(theirs / effort)}", flush=True)


def peer_samplers(inputs: Inputs) -> None:
    """How many times longer the peers' samplers take to reach our error, given a compiled table for v(S)."""
    for given in (inputs.election("Amsterdam_613", 41), inputs.election("Wawer", 111)):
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
                return best_value(subset, costs, values, budget)

        sample = peer("shapley-numba", "shapley_numba.shapley").shapley_perm_mc
        samplers["shapley-numba, antithetic"] = lambda seed: sample(Game(), len(costs), 20_000 // len(costs), seed)
    if shapiq := peer("shapiq", "shapiq.approximator"):

        def with_shapiq(kind: Any, options: dict[str, Any], seed: int) -> list[float]:
            def evaluate(rows: np.ndarray) -> np.ndarray:
                return np.array([best_value(row, costs, values, budget) for row in np.atleast_2d(rows)], dtype=float)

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
