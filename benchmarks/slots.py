"""Line-ups under slots, beside permutation sampling with a HiGHS solve for each coalition."""

import csv
import time
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import LinearConstraint, milp

import knapshap as ks

from .harness import duration, timed
from .inputs import Inputs
from .rules import widest_deviation

_SLOTS = ("PG", "SG", "SF", "PF", "C", "PG/SG", "SF/PF", "*")
_POSITIONS = ("PG", "SG", "SF", "PF", "C", "PG/SG", "SG/SF", "SF/PF", "PF/C")
_BUDGET, _SOLVES = 50_000, 200


class Pool(NamedTuple):
    label: str
    positions: np.ndarray
    costs: np.ndarray
    values: np.ndarray

    def rules(self, is_full: bool) -> list[ks.Slots | ks.Minimum]:
        return [ks.Slots(dict.fromkeys(_SLOTS, 1), by=self.positions), *[ks.Minimum(len(_SLOTS))] * is_full]

    def under_budget(self) -> ks.KnapsackGame:
        return ks.KnapsackGame(costs=self.costs, values=self.values, budget=_BUDGET, rules=self.rules(True))


def _pool(inputs: Inputs, players: int) -> Pool:
    if path := inputs.path(name := f"lineup-{players}"):
        rows = list(csv.DictReader(path.read_text().splitlines()))
        positions, costs, values = (np.array([row[key] for row in rows]) for key in ("position", "cost", "value"))
        return Pool(name, positions, costs.astype(int), values.astype(float))
    random = np.random.default_rng(players)
    costs = 100 * np.minimum(30 + random.gamma(1.5, 16, players), 125).astype(int)
    values = (costs / 215 * random.lognormal(0, 0.22, players)).round(2)
    return Pool(f"generated {name}", random.choice(_POSITIONS, players), costs, values)


def _solve_seconds(pool: Pool, game: ks.Game, random: np.random.Generator) -> float:
    """The mean time that SciPy's `milp` takes on a prefix of a random order. Its optimum is checked against ours.

    It has a variable for each player and each slot that they fit. If the places cannot all be filled, it asks for one
    less at a time.
    """
    fits = np.array(
        [[slot == "*" or bool({*slot.split("/")} & {*own.split("/")}) for slot in _SLOTS] for own in pool.positions]
    )
    seconds, options = 0.0, {"mip_rel_gap": 0}
    for size in np.linspace(1, len(fits), _SOLVES).astype(int):
        members, start = random.permutation(len(fits))[:size], time.perf_counter()
        players, places = np.nonzero(fits[members])
        once = [sparse.csr_array((np.ones(len(at)), (at, np.arange(len(at))))) for at in (players, places)]
        rows = [LinearConstraint(sparse.vstack(once), ub=1), LinearConstraint(pool.costs[members[players]], ub=_BUDGET)]
        values = pool.values[members[players]]
        for count in range(min(size, len(_SLOTS)), -1, -1):
            filled = LinearConstraint(np.ones(len(values)), lb=count)
            if (
                found := milp(-values, constraints=[*rows, filled], integrality=1, bounds=(0, 1), options=options)
            ).success:
                break
        seconds += time.perf_counter() - start
        if abs(values @ found.x.round() - game.value(members.tolist())) > 1e-6:
            raise SystemExit("HiGHS disagrees")
    return seconds / _SOLVES


def slots(inputs: Inputs) -> None:
    """Basketball line-ups of eight places, with the time to make the game.

    The rival's time is projected as in the job `rules`.
    """
    pool = _pool(inputs, 1000)
    for title, is_full in ("no budget", False), ("no budget and no empty place", True):
        timing = timed(lambda full=is_full: ks.shapley(ks.TopKGame(values=pool.values, k=8, rules=pool.rules(full))))
        print(f"{pool.label}, {title}: {timing}; {timing.answer.method}", flush=True)

    pool, random = _pool(inputs, 240), np.random.default_rng(0)
    timing = timed(lambda: ks.shapley(pool.under_budget(), tolerance=0.01))
    error, game = timing.answer.errors.max(), pool.under_budget()
    print(f"{pool.label}, a budget: {timing}; errors to {error / timing.answer.values.max():.2g}", flush=True)
    each, orders = _solve_seconds(pool, game, random), (1.96 * widest_deviation(game, random) / error) ** 2
    seconds = orders * len(game) * each / 2
    ratio = seconds / timing.seconds
    print(f"    HiGHS: {duration(each)} a solve, {orders:,.0f} orders, {seconds:,.0f} s; {ratio:,.0f} times ours")
