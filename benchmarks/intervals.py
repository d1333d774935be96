"""Whether the intervals hold: against exact shares over many seeds, and between estimators on large games."""

import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np

import knapshap as ks
from knapshap.games.knapsack import oracle

from .harness import duration
from .inputs import Inputs, portfolio
from .programs import network

_SEEDS = 200

Case = tuple[str, ks.Game, Callable[..., Any], float]


def _knapsacks(inputs: Inputs, random: np.random.Generator) -> Iterator[Case]:
    election, venture = inputs.election("Toulouse_2019", 30), inputs.venture("venture-100", 100, 20)
    yield election.label, ks.KnapsackGame(**election.numbers()), ks.shapley, 2e-3
    yield election.label + ", Banzhaf", ks.KnapsackGame(**election.numbers()), ks.banzhaf, 5e-3
    yield "greedy, " + election.label, ks.GreedyKnapsackGame(**election.numbers()), ks.shapley, 1e-2
    yield "ties, " + venture.label, ks.KnapsackGame(**venture.numbers()), ks.shapley, 2e-2
    skewed = {"costs": np.ceil(random.pareto(0.7, 24) * 50), "values": random.pareto(0.5, 24).round(3), "budget": 900}
    yield "heavy tails (24)", ks.KnapsackGame(**skewed), ks.shapley, 1e-3
    costs = random.integers(10**6, 10**7, 22)
    yield "subset sums (22)", ks.KnapsackGame(costs=costs, values=costs, budget=costs.sum() // 3), ks.shapley, 5e-3
    many = inputs.venture("", 600, 400, dearest=2, best=50)
    yield "greedy, 600 agents of whom half fit", ks.GreedyKnapsackGame(**many.numbers()), ks.shapley, 5e-3
    costs, values = random.integers(1, 50, (20, 3)), random.integers(1, 99, 20)
    yield "three budgets (20)", ks.KnapsackGame(costs=costs, values=values, budget=[150] * 3), ks.shapley, 5e-2
    rules = [ks.Cap(2, by=np.arange(20) % 5), ks.Requires(0, 1, 2), ks.Requires(3, 0), ks.Conflict(4, 5, 6)]
    ruled = ks.KnapsackGame(costs=costs[:, 0], values=values - 9, budget=200, rules=[*rules, ks.Mandatory(3, 7)])
    yield "all kinds of rules (20)", ruled, ks.shapley, 2e-2
    yield "the same by 14 owners", ruled.owned_by(np.arange(20) % 14), ks.shapley, 5e-2
    single = ks.KnapsackGame(costs=costs[:, 0], values=values, budget=150)
    yield (
        "a multiple, Beta(16, 1)",
        -2 * single,
        lambda game, **more: ks.semivalue(game, alpha=16, beta=1, **more),
        1e-2,
    )


def _others(random: np.random.Generator) -> Iterator[Case]:
    yield (
        "heavy-tailed voters (30)",
        ks.WeightedVotingGame(weights=np.ceil(random.pareto(0.8, 30) * 1e9)),
        ks.shapley,
        2e-2,
    )
    council = ks.WeightedVotingGame(weights=np.ceil(random.lognormal(16, 1.3, 27)), quota="65%", min_members=15)
    yield "a double majority (27)", council, ks.shapley, 2e-2
    yield "holders (300)", ks.WeightedVotingGame(weights=np.ceil(random.pareto(1.0, 300) * 20)), ks.shapley, 5e-3
    yield "coverage (22)", ks.CoverageGame(sets=random.integers(0, 60, (22, 8)), k=5), ks.shapley, 5e-2
    edges = [pair for pair in random.integers(0, 22, (45, 2)).tolist() if pair[0] != pair[1]]
    yield "independent set (22)", ks.IndependentSetGame(edges, values=random.integers(1, 99, 22), k=6), ks.shapley, 5e-2
    rare = [{"present": range(at, at + 6), "absent": range(at + 6, at + 9), "value": 2} for at in range(21)]
    yield (
        "rules that rarely hold (30)",
        ks.MCNetGame(agents=30, rules=[{"present": [0], "value": 1}, *rare]),
        ks.shapley,
        0.1,
    )
    yield "heavy-tailed top-k, through v(S) (40)", ks.TopKGame(values=random.pareto(1.0, 40), k=3), ks.shapley, 0.1


def _answers() -> Iterator[Case]:
    for rules in False, True:
        (game, owners), label = portfolio(18, 1, rules), f"a portfolio {'with' if rules else 'without'} rules (18)"
        yield f"Owen values, {label}", game, partial(ks.owen, owners=owners), 2e-2
        yield f"pairs, {label}", game, ks.interactions, 5e-2
        yield (
            f"15 owners, {label.replace('18', '40')}",
            portfolio(40, 1, rules)[0].owned_by(np.arange(40) % 15),
            ks.shapley,
            2e-2,
        )
    yield f"Banzhaf–Owen values, {label}", game, partial(ks.banzhaf_owen, owners=owners), 2e-2
    yield f"one point of the curve, {label}", game, partial(ks.semivalue, p=0.75), 2e-2
    weights = np.random.default_rng(0).normal(size=12)
    function = ks.FunctionGame(agents=12, value=lambda rows: 1 / (1 + np.exp(rows @ weights)), batched=True)
    yield "Owen values, a logistic function (12)", function, partial(ks.owen, owners=np.arange(12) % 4), 5e-2
    yield "pairs, a logistic function (12)", function, ks.interactions, 1e-1
    yield "a linear model of a network (10)", network(10)(), ks.shapley, 1e-1
    needs = [ks.Requires(0, *range(1, 15))]
    chain = ks.KnapsackGame(costs=[1] * 20, values=[10_000] + [9] * 19, budget=17, rules=needs)
    yield "a row that needs 14 others, by owner (18)", chain.owned_by(np.arange(20) % 18), ks.banzhaf, 5e-1
    rule = {"present": range(7), "absent": range(7, 13), "value": 3000}
    rare = ks.MCNetGame(agents=20, rules=[{"present": [0], "value": 1}, rule])
    yield "an MC-net with one rare rule (20)", rare, ks.shapley, 1


def _count(cases: Iterable[Case]) -> None:
    for label, game, index, tolerance in cases:
        truth, start = index(game, method="exact").values, time.perf_counter()
        runs = [index(game, method="sampling", tolerance=tolerance, rng=seed) for seed in range(_SEEDS)]
        held = sum(bool((np.abs(run.values - truth) <= run.errors + 1e-10 * np.abs(truth).max()).all()) for run in runs)
        each, bases = duration((time.perf_counter() - start) / _SEEDS), Counter(run.interval_basis for run in runs)
        print(f"{label}, tolerance {tolerance:g}: {held} of {_SEEDS}; {each} each; {dict(bases)}", flush=True)


def coverage(inputs: Inputs) -> None:
    """In how many of 200 runs every agent's exact share lies within its interval."""
    random = np.random.default_rng(0)
    _count([*_knapsacks(inputs, random), *_others(random)])


def coverage_of_answers(inputs: Inputs) -> None:
    """The same for Owen values, pairs, owners, models and rare events."""
    _count(_answers())


def agreement(inputs: Inputs) -> None:
    """The largest difference between two runs of a large game, as a part of the sum of their errors.

    It must be below 1.
    """
    random = np.random.default_rng(0)

    def compare(label: str, first: ks.Result, second: ks.Result) -> None:
        differences = np.abs(first.values - second.values) / (first.errors + second.errors + 1e-300)
        print(f"{label}: {differences.max():.2f}", flush=True)

    def seeds(label: str, game: ks.Game, tolerance: float) -> ks.Result:
        first, second = (ks.shapley(game, method="sampling", tolerance=tolerance, rng=seed) for seed in (1, 2))
        compare(f"{label}, two seeds", first, second)
        return first

    given = Inputs(None).election("", 2000)
    first = seeds(given.label, election := ks.KnapsackGame(**given.numbers()), 1e-3)
    with_grid: Any = oracle.OneBudgetOracle
    usual, with_grid._best_companion = (
        with_grid._best_companion,
        lambda self, index, _, __, run: list(self._companions(index, run))[4],
    )
    compare(f"{given.label}, the grid in place of the expansion", first, ks.shapley(election, method="sampling", rng=3))
    with_grid._best_companion = usual
    costs, values = random.integers(1, 1000, (100, 2)), random.integers(1, 1000, 100)
    seeds("two budgets (100)", ks.KnapsackGame(costs=costs, values=values, budget=[15_000] * 2), 5e-3)
    one = ks.KnapsackGame(costs=costs[:, 0], values=values, budget=15_000)
    twice = ks.KnapsackGame(costs=costs[:, [0, 0]], values=values, budget=[15_000] * 2)
    compare("one budget, and the same budget twice", ks.shapley(one), ks.shapley(twice, tolerance=5e-3))
    covering = ks.CoverageGame(sets=random.integers(0, 150, (50, 10)), k=6)
    first = seeds("coverage (50)", covering, 5e-2)
    compare(
        "coverage (50), and its v(S) alone",
        first,
        ks.shapley(ks.FunctionGame(agents=50, value=covering.value), tolerance=0.2),
    )
