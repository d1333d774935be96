"""Optimisation models, beside a loop that calls `scipy.optimize.linprog` for each coalition."""

import time
from collections.abc import Callable
from itertools import permutations

import highspy
import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csc_array, vstack

import knapshap as ks
from knapshap.engine.runtime.run import Run
from knapshap.engine.sampling.intervals import quantile

from .harness import duration, timed
from .inputs import Inputs

Maker = Callable[[], ks.ProgramGame]


def network(devices: int) -> Maker:
    """Four senders each reach a quarter of the cities. Fast private links need the devices at both of their ends."""
    random, model = np.random.default_rng(0), highspy.Highs()
    model.silent()
    places, owners = random.random((devices, 2)), {device: [] for device in range(devices)}
    lengths = np.linalg.norm(places[:, None] - places, axis=2)
    nearest = np.argsort(lengths, axis=1)
    private = {(city, int(other)) for city in range(devices) for other in nearest[city, 1:3]}
    for sender in range(4):
        arriving = [highspy.highs_linear_expression() for _ in range(devices)]
        for start, end in permutations(range(devices), 2):
            links = {"public": 100} if start == sender or end in nearest[start, 1:4] else {}
            links |= {"private": 60} if {(start, end), (end, start)} & private else {}
            for kind, delay in links.items():
                name = f"{kind}_{sender}_{start}_{end}"
                flow = model.addVariable(
                    ub=3 if kind == "private" else np.inf, obj=delay * lengths[start, end], name=name
                )
                arriving[end] += flow
                arriving[start] -= flow
                for device in (start, end) * (kind == "private"):
                    owners[device].append(name)
        receivers = random.choice(np.delete(np.arange(devices), sender), devices // 4, replace=False)
        for city in np.delete(np.arange(devices), sender):
            model.addConstr(arriving[city] == (int(random.integers(1, 6)) if city in receivers else 0))
    return lambda: ks.ProgramGame(model, owners=owners)


def homes(count: int) -> Maker:
    """Homes trade with the grid for two days. Half have panels, and a quarter have a battery."""
    random, model, hours = np.random.default_rng(0), highspy.Highs(), np.arange(48)
    model.silent()
    sun = np.maximum(np.sin((hours - 6) * np.pi / 12), 0)
    loads = random.integers(2, 10, (count, 48)) - np.outer(random.choice([0, 0, 20, 35], count), sun).round()
    owners = [(home, f"hour{hour}", loads[home, hour]) for home in range(count) for hour in hours]
    supply = [model.addVariable(obj=35 if hour % 24 > 16 else 20) - model.addVariable(obj=-5) for hour in hours]
    for home in range(0, count, 4):
        owners.append((home, f"battery{home}_*"))
        level = 0
        for hour in hours:
            into, out, after = (
                model.addVariable(ub=most, name=f"battery{home}_{what}{hour}")
                for what, most in (("in", 15), ("out", 15), ("level", 70))
            )
            model.addConstr(after - 0.9 * into + out - level == 0)
            supply[hour], level = supply[hour] + out - into, after
    for hour in hours:
        model.addConstr(supply[hour] == float(loads[:, hour].sum()), f"hour{hour}")
    return lambda: ks.ProgramGame(model, owners=owners)


def _chosen(inputs: Inputs, model: str, owners: str, generated: Callable[[], Maker]) -> tuple[str, Maker]:
    if (model_file := inputs.path(model)) and (owners_file := inputs.path(owners)):
        return owners_file.stem, lambda: ks.ProgramGame(model_file, owners=owners_file)
    return f"generated in place of {owners.removesuffix('.csv')}", generated()


def _linprog_seconds(game: ks.ProgramGame, coalitions: np.ndarray) -> float:
    """The mean time of one call, with sparse matrices that are built beforehand. Its optima must agree with ours."""
    program, model, seconds = game._program, game._program.model, 0.0
    matrix = csc_array((model.entries, model.indices, model.starts), (model.rows.shape[1], len(model.costs))).tocsr()
    sign = -1 if model.maximize else 1
    for present in coalitions:
        fixed, dropped, (lower, upper) = program.bounds(present)
        equal = (lower == upper) & ~dropped
        below, above = np.isfinite([upper, lower]) & ~equal & ~dropped
        unequal = vstack([matrix[below], -matrix[above]]), np.append(upper[below], -lower[above])
        given = sign * model.costs, *unequal, matrix[equal], upper[equal], np.where(fixed, 0, model.columns).T
        start = time.perf_counter()
        found = linprog(*given)
        seconds += time.perf_counter() - start
        ours = game.value([game.names[at] for at in np.flatnonzero(present)])
        if not np.isclose(sign * found.fun + model.offset, ours, rtol=1e-7):
            raise SystemExit("linprog disagrees on an optimum")
    return seconds / len(coalitions)


def _exact(label: str, make: Maker) -> None:
    game = make()
    reading, whole = timed(make, 1), timed(lambda: ks.shapley(make(), method="exact"))
    each = _linprog_seconds(game, np.random.default_rng(0).random((200, len(game))) < 0.5)
    loop = each * 2 ** len(game)
    print(f"{label} ({len(game)} agents), exact: {whole}, of which {duration(reading.seconds)} to read it")
    print(f"    linprog: {duration(each)} a coalition, so {loop:,.0f} s; {loop / whole.seconds:,.0f} times ours")


def _sampled(label: str, make: Maker) -> None:
    game, random = make(), np.random.default_rng(0)
    ks.shapley(game, method="sampling", tolerance=1)  # This loads the kernels.
    ours, agents = timed(lambda: ks.shapley(make(), tolerance=0.01), 0), len(game)
    error = ours.answer.errors.max()
    print(f"{label} ({agents} agents), to {error / np.abs(ours.answer.values).max():.2%}: {ours}")
    ranks = np.array([random.permutation(agents) for _ in range(100)])
    prefixes = (ranks[:, None, :] < np.arange(agents + 1)[:, None]).reshape(-1, agents)
    with Run() as run:
        steps = np.diff(game._evaluate(prefixes, run).reshape(len(ranks), -1))
    spread = np.take_along_axis(steps, ranks, axis=1).std(axis=0, ddof=1).max()
    orders = (quantile(agents + 1, 10**6) * spread / error) ** 2
    loop = orders * agents * _linprog_seconds(game, random.permutation(prefixes)[:100])
    print(f"    linprog: {orders:,.0f} orders for that error, so {loop:,.0f} s; {loop / ours.seconds:,.0f} times ours")


def _most_in_a_minute() -> None:
    """The networks grow until one does not finish, or until they have taken 45 s together."""
    devices, spent = 18, 0.0
    while spent < 45:
        devices += 2
        game, start = network(devices)(), time.perf_counter()
        try:
            ks.shapley(game, method="exact", time_limit=60)
        except ks.LimitError:
            print(f"generated network, {devices} devices: not within a minute")
            return
        spent += (seconds := time.perf_counter() - start)
        print(f"generated network, {devices} devices, exact: {duration(seconds)}", flush=True)


def programs(inputs: Inputs) -> None:
    """Shapley values of linear programs. The loop's times are projected from a sample of its coalitions."""
    _exact(*_chosen(inputs, "network.mps", "network-devices.csv", lambda: network(17)))
    _sampled(*_chosen(inputs, "homes-100.mps", "homes-100.csv", lambda: homes(100)))
    _most_in_a_minute()
