"""A dear function: the error after the same number of evaluations, beside shapiq's estimators."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

import knapshap as ks

from .harness import peer
from .inputs import Inputs

_SEEDS = 8
_ESTIMATORS = {
    "KernelSHAP": {"pairing_trick": True},
    "LeverageSHAP": {},
    "SVARM": {},
    "PermutationSamplingSV": {},
    "RegressionMSR": {"index": "SV"},
    "OddSHAP": {},
}


class Function(NamedTuple):
    label: str
    value: Callable[[np.ndarray], np.ndarray]
    shares: np.ndarray
    tolerance: float


def _functions() -> list[Function]:
    """Each has exact shares from a game of its own kind, which no estimator is told of."""
    random = np.random.default_rng(1)
    weights, groups = (
        random.integers(-20, 60, 40),
        [random.choice(60, random.integers(1, 6), replace=False) for _ in range(60)],
    )
    sizes, items = random.lognormal(0, 1, len(groups)), random.random((50, 200)) < random.uniform(0.01, 0.1, (50, 1))
    costs, values = random.integers(1, 11, 30), random.integers(1, 21, 30)

    def logistic(total: Any) -> Any:
        return 1 / (1 + np.exp(3 - total / 100))

    def knapsack(rows: np.ndarray) -> np.ndarray:
        tables = np.zeros((len(rows), 41))
        for present, cost, value in zip(rows.T, costs, values, strict=True):
            tables[:, cost:] = np.maximum(tables[:, cost:], tables[:, :-cost] + value * present[:, None])
        return tables[:, -1]

    rules = [{"present": group.tolist(), "value": size} for group, size in zip(groups, sizes, strict=True)]
    games = {
        "a logistic model of 40 features": (
            lambda rows: logistic(rows @ weights),
            ks.AlgorithmicGame(agents=weights, initial=0, update=lambda total, weight: total + weight, final=logistic),
        ),
        "60 rules on 60 features": (
            lambda rows: sum(size * rows[:, group].all(axis=1) for group, size in zip(groups, sizes, strict=True)),
            ks.MCNetGame(agents=60, rules=rules),
        ),
        "the union of 50 sets": (lambda rows: (rows @ items).sum(axis=1), ks.CoverageGame(sets=items, k=50)),
        "a knapsack of 30 agents": (knapsack, ks.KnapsackGame(costs=costs, values=values, budget=40)),
    }
    return [
        Function(label, value, ks.shapley(game, method="exact").values, 0.05) for label, (value, game) in games.items()
    ]


def _ours(function: Function, seed: int) -> tuple[np.ndarray, int]:
    calls = []
    game = ks.FunctionGame(
        agents=len(function.shares), value=lambda rows: calls.append(len(rows)) or function.value(rows), batched=True
    )
    return ks.shapley(game, method="sampling", tolerance=function.tolerance, rng=seed).values, sum(calls)


def dear_functions(inputs: Inputs) -> None:
    """Each estimator gets as many evaluations as ours took. Mean squared errors are shown as multiples of ours."""
    shapiq = peer("shapiq", "shapiq.approximator")
    for function in _functions():
        runs, agents = [_ours(function, seed) for seed in range(_SEEDS)], len(function.shares)
        ours, budget = (
            np.mean([(values - function.shares) ** 2 for values, _ in runs]),
            int(np.mean([calls for _, calls in runs])),
        )
        print(
            f"{function.label}: {budget:,} evaluations, relative error {ours**0.5 / function.shares.max():.2g}",
            flush=True,
        )
        for name, options in _ESTIMATORS.items():
            if hasattr(shapiq, name):

                def value(rows: np.ndarray, function: Function = function) -> np.ndarray:
                    return np.asarray(function.value(np.atleast_2d(rows).astype(bool)), dtype=float)

                found = [
                    getattr(shapiq, name)(agents, random_state=seed, **options).approximate(budget, value)
                    for seed in range(_SEEDS)
                ]
                errors = [[each[(agent,)] for agent in range(agents)] - function.shares for each in found]
                print(f"    {name}: {np.mean(np.square(errors)) / ours:.2f}", flush=True)
