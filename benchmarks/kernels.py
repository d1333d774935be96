"""The engine's raw speed, and whether its kernels use the CPU's vectors."""

import re
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numba
import numpy as np

import knapshap as ks
from knapshap.engine.compiler.lanes import WIDTH
from knapshap.engine.diagrams import sweep
from knapshap.engine.diagrams.building import build_diagram
from knapshap.engine.diagrams.diagram import LANE_BYTES, state_bytes
from knapshap.engine.enumeration import best_subset
from knapshap.engine.indices import SHAPLEY, nodes_needed
from knapshap.engine.runtime.run import Run
from knapshap.games.knapsack import fractional
from knapshap.games.knapsack.one_budget import front_decompositions
from knapshap.games.voting import counting

from .harness import timed
from .inputs import Inputs, Knapsack

_VECTOR_ARITHMETIC = re.compile(
    r"\b(v?(?:fn?m(?:add|sub)\d+pd|mulpd|addpd|pm(?:ax|in)s[wdq]))\s.*?([xyz]mm)|\b(fmla|smax|smin)\s+(v)"
)


def kernels(inputs: Inputs) -> None:
    """States built per second, the sweep beside a plain copy, the gain from more cores, and the assembly."""
    copying = _copy_rate(Run().workers)
    print(f"copying memory on all cores: {copying / 1e9:.1f} GB/s, counting reads and writes")
    for given in (inputs.election("Katedralna", 34), inputs.venture("venture-100", 100, 20)):
        (building, sweeping), alone = _rates(given, None), _rates(given, 1)
        print(
            f"{given.label}: {building / 1e6:.1f} M states built a second, {building / alone[0]:.1f} times one core's"
        )
        rate = f"{sweeping / 1e9:.1f} GB/s, {sweeping / copying:.0%} of copying"
        print(f"    sweep: {rate}, {sweeping / alone[1]:.1f} times one core's")
    game = ks.KnapsackGame(**inputs.election("Wawer", 111).numbers())
    one, every = (timed(partial(ks.shapley, game, method="sampling", workers=count)).seconds for count in (1, None))
    print(f"sampling: {one / every:.1f} times one core's speed")

    ks.shapley(ks.KnapsackGame(costs=range(1, 19), values=range(1, 19), budget=50), method="enumeration")
    ks.shapley(ks.WeightedVotingGame(weights=[3, 2, 1]))
    vector = numba.float64[::1]
    signatures = {
        sweep.forward: None,
        sweep.backward: None,
        best_subset.subset_maximum: None,
        counting._add_voters: (numba.int64[::1], numba.float64, vector, numba.int64, numba.int64[::1]),
        fractional._backward: (numba.int64, numba.float64, numba.float64, vector, vector, vector),
    }
    for kernel, signature in signatures.items():
        fresh = numba.jit(**kernel.targetoptions)(kernel.py_func)  # a kernel from the cache has no assembly to show
        fresh.compile(signature or kernel.signatures[0])
        found = {
            " ".join(filter(None, parts))
            for parts in _VECTOR_ARITHMETIC.findall(fresh.inspect_asm(fresh.signatures[0]))
        }
        print(f"{kernel.py_func.__name__}: {', '.join(sorted(found)) or 'NOT VECTORISED'}")


def _copy_rate(workers: int) -> float:
    pairs = np.ones((workers, 2, 2**25))
    with ThreadPoolExecutor(workers) as pool:
        return pairs.nbytes / timed(lambda: list(pool.map(lambda pair: np.copyto(*pair), pairs)), 1).seconds


def _rates(given: Knapsack, workers: int | None) -> tuple[float, float]:
    """States built a second, and bytes swept a second: each pass reads and writes each cell, and reads the arcs."""
    fits = given.costs <= given.budget
    costs, unit = given.costs[fits], np.gcd.reduce(given.costs[fits])
    builds, sweeps = [], []
    for _ in range(5):
        with Run(workers=workers) as run:
            start = time.perf_counter()
            candidates = front_decompositions(costs // unit, given.values[fits], int(given.budget // unit))
            diagram = build_diagram(candidates, 1, run)
            builds.append(time.perf_counter() - start)
            diagram.floats(SHAPLEY, run)
            sweeps.append(time.perf_counter() - start - builds[-1])
    swept = (
        diagram.states
        * -(-nodes_needed(len(costs)) // WIDTH)
        * (4 * WIDTH * LANE_BYTES + 8 + state_bytes(np.empty(0, np.int32)))
    )
    return diagram.states / np.median(builds), swept / np.median(sweeps)
