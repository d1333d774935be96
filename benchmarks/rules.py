"""Selections with rules and owners, beside permutation sampling with a HiGHS solve for each coalition."""

import csv
import time
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import LinearConstraint, milp

import knapshap as ks
from knapshap.engine.runtime.run import Run

from .harness import duration, timed
from .inputs import Inputs

_ORDERS, _SOLVES = 400, 200
"""The rival's variance is measured on so many orders, and its time on so many solves."""


class Case(NamedTuple):
    label: str
    values: np.ndarray
    rows: np.ndarray
    limits: list[float]
    mandatory: np.ndarray
    given: dict[str, Any]
    tolerance: float


def _table(inputs: Inputs, name: str, generated: dict[str, Any]) -> tuple[str, dict[str, np.ndarray]]:
    if (path := inputs.path(name)) is None:
        return f"generated {name}", {key: np.asarray(column) for key, column in generated.items()}
    rows = list(csv.DictReader(path.read_text().splitlines()))
    return name, {
        key: np.array([int(row[key]) if row[key].lstrip("-").isdigit() else row[key] for row in rows])
        for key in rows[0]
    }


def league(inputs: Inputs, players: int = 865) -> tuple[str, dict[str, np.ndarray]]:
    random = np.random.default_rng(0)
    costs = 38 + random.gamma(1.5, 8, players).astype(int)
    generated = {
        "cost": costs,
        "value": (random.beta(0.6, 1.2, players) * 2.5 * costs).astype(int),
        "position": random.choice(["GK", "DEF", "MID", "FWD"], players, p=[0.1, 0.35, 0.43, 0.12]),
        "club": random.integers(0, 20, players),
    }
    return _table(inputs, "league", generated)


def _sampled_cases(inputs: Inputs) -> Iterator[Case]:
    label, table = league(inputs)
    places, clubs = {"GK": 2, "DEF": 5, "MID": 5, "FWD": 3}, np.unique(table["club"])
    rules = [ks.Cap(places, by=table["position"]), ks.Cap(3, by=table["club"])]
    rows = [table["cost"], *(table["position"] == each for each in places), *(table["club"] == each for each in clubs)]
    given = {"costs": table["cost"], "budget": 1000, "rules": rules}
    limits = [1000, *places.values(), *[3] * len(clubs)]
    yield Case(f"{label}, a squad", table["value"], np.array(rows), limits, np.zeros(len(rows[0]), bool), given, 0.01)

    random, years = np.random.default_rng(0), [f"year{year}" for year in range(1, 6)]
    spending = (random.lognormal(11.8, 1, (5, 41)) * (random.random((5, 41)) < 0.55)).astype(int)
    generated = dict(zip(years, spending, strict=True)) | {"must": np.where(np.arange(41) < 5, "yes", "no")}
    generated["value"] = (spending.sum(axis=0) * random.lognormal(0.7, 1, 41)).astype(int)
    label, table = _table(inputs, "capital-41", generated)
    must, costs = table["must"] == "yes", {year: table[year] for year in years}
    given = {"costs": costs, "budget": [2_500_000] * 5, "rules": [ks.Mandatory(*np.flatnonzero(must))]}
    yield Case(label, table["value"], np.array(list(costs.values())), given["budget"], must, given, 0.001)


def _solve_seconds(case: Case, game: ks.Game, random: np.random.Generator) -> float:
    """The mean time that SciPy's `milp` takes on a prefix of a random order. Its optimum is checked against ours."""
    seconds, agents = 0.0, len(case.values)
    for size in np.linspace(1, agents, _SOLVES).astype(int):
        members, start = random.permutation(agents)[:size], time.perf_counter()
        rows = LinearConstraint(case.rows[:, members], ub=case.limits)
        bounds, options = (case.mandatory[members], 1), {"mip_rel_gap": 0}
        found = milp(-case.values[members], constraints=rows, integrality=1, bounds=bounds, options=options)
        seconds += time.perf_counter() - start
        if case.values[members] @ found.x.round() != game.value(members.tolist()):
            raise SystemExit("HiGHS disagrees")
    return seconds / _SOLVES


def widest_deviation(game: ks.Game, random: np.random.Generator) -> float:
    """The largest standard deviation of an agent's marginal contribution in a random order, found with our solver."""
    agents, marginals = len(game), []
    with Run() as run:
        for _ in range(_ORDERS):
            places = random.permutation(agents)
            marginals.append(np.diff(game._evaluate(places < np.arange(agents + 1)[:, None], run))[places])
    return float(np.std(marginals, axis=0, ddof=1).max())


def rules(inputs: Inputs) -> None:
    """Rules and owners, with the time to make the game.

    The rival's time is projected: the orders that it needs for our widest error, at the normal quantile that holds for
    one agent alone, times a solve for each agent, shared perfectly between two cores.
    """
    label, table = league(inputs)
    places = ks.Cap({"GK": 1, "DEF": 5, "MID": 5, "FWD": 3}, by=table["position"])
    for title, rule in ("positions", places), ("3 from a club", ks.Cap(3, by=table["club"])):
        timing = timed(lambda rule=rule: ks.shapley(ks.TopKGame(values=table["value"], k=11, rules=[rule])))
        print(f"{label}, the best 11 by {title}: {timing}; {timing.answer.method}", flush=True)

    random = np.random.default_rng(0)
    generated = {"cost": random.integers(1000, 70_000, 150), "value": random.integers(1, 1000, 150)}
    label, table = _table(inputs, "twelve-owners", generated | {"partner": random.integers(0, 12, 150)})
    numbers = {"costs": table["cost"], "values": table["value"], "budget": 1_299_127}
    for title, owners in (label, table["partner"]), ("the same rows with 20 owners", np.arange(150) % 20):
        timing = timed(lambda owners=owners: ks.shapley(ks.KnapsackGame(**numbers).owned_by(owners)))
        print(f"{title}: {timing}; {timing.answer.method}", flush=True)

    for case in _sampled_cases(inputs):
        make = partial(ks.KnapsackGame, values=case.values, **case.given)
        timing = timed(lambda make=make, case=case: ks.shapley(make(), tolerance=case.tolerance))
        error, game = timing.answer.errors.max(), make()
        print(f"{case.label}: {timing}; errors to {error / timing.answer.values.max():.2g}", flush=True)
        each, orders = _solve_seconds(case, game, random), (1.96 * widest_deviation(game, random) / (error or 1)) ** 2
        seconds = orders * len(game) * each / 2
        ratio = seconds / timing.seconds
        print(f"    HiGHS: {duration(each)} a solve, {orders:,.0f} orders, {seconds:,.0f} s; {ratio:,.0f} times ours")
