"""A function that costs money: errors after 2n, 5n and 20n calls beside shapiq's, and how often the intervals hold."""

from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

import knapshap as ks

from .black_boxes import KINDS, Value
from .harness import peer
from .inputs import Inputs

MULTIPLES = (2, 5, 20)
_AGENTS, _COVERAGE_SEEDS = 12, 200
_SEEDS = {2: 2, 5: 2, 20: 1}
"""The functions of each kind for each multiple. ShaplEIG takes about a minute for one run of 20n calls."""

_ESTIMATORS: dict[str, dict[str, Any]] = {
    "ShaplEIG": {"show_progress": False, "warmstart": True, "refit": "decaying"},
    "LeverageSHAP": {},
    "KernelSHAP": {"pairing_trick": True},
    "OddSHAP": {},
    "RegressionMSR": {"index": "SV"},
    "SVARM": {},
}


def drawn(kind: Callable[..., Value], seed: int, agents: int = _AGENTS) -> tuple[Value, ks.Game]:
    """Each seed has a function of its own."""
    value = kind(agents, np.random.default_rng([seed, KINDS.index(kind)]))
    return value, ks.FunctionGame(agents=agents, value=value, batched=True)


def theirs(shapiq: Any, name: str, value: Value, agents: int, calls: int, seed: int) -> np.ndarray:
    """The peer's estimate, which is not a number if it refuses so few calls or lacks a library."""
    try:
        estimator = getattr(shapiq, name)(agents, random_state=seed, **_ESTIMATORS[name])
        found = estimator.approximate(calls, lambda rows: value(np.atleast_2d(rows).astype(bool)))
    except (ValueError, ImportError):
        return np.full(agents, np.nan)
    return np.array([found[(agent,)] for agent in range(agents)])


def relative_error(values: np.ndarray, exact: np.ndarray) -> float:
    return float(np.linalg.norm(values - exact) / np.linalg.norm(exact))


def errors(inputs: Inputs) -> None:
    """The length of the error as a part of that of the Shapley values, as a root mean square over the seeds."""
    shapiq = peer("shapiq", "shapiq.approximator")
    names = [name for name in _ESTIMATORS if hasattr(shapiq, name)]
    print(f"    not run: {', '.join(sorted(set(_ESTIMATORS) - set(names))) or 'none'}")
    for kind in KINDS:
        for calls in (multiple * _AGENTS for multiple in MULTIPLES):
            found = []
            for seed in range(_SEEDS[calls // _AGENTS]):
                value, game = drawn(kind, seed)
                estimates = [ks.shapley(game, max_evaluations=calls, rng=seed).values]
                with threadpool_limits(1):
                    estimates += [theirs(shapiq, name, value, _AGENTS, calls, seed) for name in names]
                found.append(list(map(partial(relative_error, exact=ks.shapley(game).values), estimates)))
            means = zip(["knapshap", *names], np.sqrt(np.mean(np.square(found), axis=0)), strict=True)
            print(f"{kind.__name__}, {calls} calls:", ", ".join(f"{n} {mean:.2g}" for n, mean in means), flush=True)


def held(kind: Callable[..., Value], calls: int, seed: int, solver: Callable[..., Any] = ks.shapley) -> list[float]:
    """Whether all intervals held, the widest as a part of the largest share, and the relative error."""
    game = drawn(kind, seed)[1]
    exact, found = solver(game).values, solver(game, max_evaluations=calls, rng=seed)
    misses, largest = np.abs(found.values - exact) > found.errors, np.abs(exact).max()
    return [not misses.any(), found.errors.max() / largest, relative_error(found.values, exact)]


def coverage(inputs: Inputs) -> None:
    """How often all intervals hold at once under a limit on evaluations, and the median of the widest."""
    for solver, multiples in (ks.shapley, MULTIPLES), (ks.banzhaf, [5]):
        for kind, multiple in product(KINDS, multiples):
            holds, widths, _ = np.transpose(
                [held(kind, multiple * _AGENTS, seed, solver) for seed in range(_COVERAGE_SEEDS)]
            )
            label = f"{solver.__name__}, {kind.__name__}, {multiple}n calls"
            print(f"{label}: {holds.sum():.0f} of {len(holds)}, ± {np.median(widths):.2g}", flush=True)
