"""Games over many queries: nearest neighbours beside their peers, a search log among owners, and growth."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import knapshap as ks

from .harness import peer, race, timed
from .inputs import Inputs

K = 5


def generated_points(train: int, tests: int, features: int = 8, seed: int = 0) -> tuple[Any, ...]:
    """Three overlapping normal classes, as the arguments of `KNNGame`."""
    random = np.random.default_rng(seed)
    centres, labels = random.normal(size=(3, features)), random.integers(0, 3, train + tests)
    points = centres[labels] + random.normal(size=(train + tests, features))
    return points[:train], labels[:train], points[train:], labels[train:]


def generated_log(queries: int, results: int = 20, documents: int = 200_000, seed: int = 0) -> dict[str, Any]:
    """A long table. Each query lists different documents, of which those with low numbers are the popular ones."""
    random = np.random.default_rng(seed)
    drawn = np.sort((documents - results) * random.random((queries, results)) ** 2).astype(int) + np.arange(results)
    scores = random.random(drawn.size).round(6)
    return {"query": np.repeat(np.arange(queries), results), "name": drawn.ravel(), "score": scores}


def numpy_loop(train_x: Any, train_y: Any, test_x: Any, test_y: Any) -> Any:
    """For each test point a sort and a suffix sum, as in Theorem 1 of Jia et al."""
    shares, chances = np.zeros(len(train_x)), np.minimum(1 / K, 1 / np.arange(1, len(train_x) + 1))
    for point, label in zip(test_x, test_y, strict=True):
        order = np.argsort(((train_x - point) ** 2).sum(axis=1))
        matches = (train_y[order] == label).astype(float)
        shares[order] += np.cumsum(((matches - np.append(matches[1:], 0)) * chances)[::-1])[::-1]
    return shares / len(test_x)


def by_pydvl(train_x: Any, train_y: Any, test_x: Any, test_y: Any) -> Callable[[], Any] | None:
    if not (valuation := peer("pydvl", "pydvl.valuation")):
        return None
    from joblib import parallel_config
    from sklearn.neighbors import KNeighborsClassifier

    def task() -> Any:
        tests, train = valuation.Dataset(test_x, test_y), valuation.Dataset(train_x, train_y)
        with parallel_config(n_jobs=os.cpu_count()):
            found = valuation.KNNShapleyValuation(KNeighborsClassifier(K), tests, progress=False).fit(train).result
        return found.values[np.argsort(found.indices)]

    return task


def by_shapiq(train_x: Any, train_y: Any, test_x: Any, test_y: Any) -> Callable[[], Any] | None:
    """Its explainer takes one test point at a time, and is made for one class."""
    if not (neighbours := peer("shapiq", "shapiq.explainer.nn")):
        return None
    from sklearn.neighbors import KNeighborsClassifier

    def task() -> Any:
        model, shares = KNeighborsClassifier(K).fit(train_x, train_y), np.zeros(len(train_x))
        explainers = [neighbours.KNNExplainer(model, class_index=at) for at in range(len(model.classes_))]
        for point, label in zip(test_x, test_y, strict=True):
            shares += explainers[label].explain(point).get_n_order_values(1)
        return shares / len(test_x)

    return task


def _points(given: tuple[Any, ...], owners: int | None = None) -> Any:
    game = ks.KNNGame(*given, k=K)
    return _exact(game if owners is None else game.owned_by(np.arange(len(game)) % owners))


def _publishers(log: dict[str, Any]) -> Any:
    game = ks.RankingGame(log, k=K)
    return _exact(game.owned_by(np.array(game.names) % 1000))


def _exact(game: ks.Game) -> Any:
    return ks.shapley(game, method="exact").values


def _growth(label: str, tasks: dict[int, Callable[[], Any]]) -> None:
    (few, small), (many, large) = ((queries, timed(task)) for queries, task in tasks.items())
    ratio = f"{many // few} times the queries take {large.seconds / small.seconds:.1f} times as long"
    print(f"{label}: {few:,} queries {small}; {many:,} queries {large}; {ratio}", flush=True)


def _command(log: dict[str, Any]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        rows = zip(*(column.tolist() for column in log.values()), strict=True)
        lines = (f"q{query},d{name},{score:.6f},p{name % 1000}\n" for query, name, score in rows)
        (path := Path(folder, "log.csv")).write_text("query,name,score,publisher\n" + "".join(lines))
        command = [sys.executable, "-m", "knapshap", "ranking", str(path), "--k", str(K), "--owner", "publisher"]
        timing = timed(partial(subprocess.run, command, check=True, capture_output=True))
        print(f"the same as a command, from a CSV file of {path.stat().st_size / 1e6:.0f} MB: {timing.seconds:.3g} s")


def rankings(inputs: Inputs) -> None:
    """Exact Shapley values with k = 5, with the time to make the game."""
    given = generated_points(10_000, 500)
    peers = {"a NumPy loop": partial(numpy_loop, *given), "pydvl": by_pydvl(*given), "shapiq": by_shapiq(*given)}
    race("10,000 points, 8 features, 500 queries", partial(_points, given), peers)
    print(f"the same among 100 owners: {timed(partial(_points, given, 100))}", flush=True)
    for label, sizes in {
        "10,000 points": (10_000, 500, 5000),
        "1,000,000 points": (1_000_000, 100, 1000),
    }.items():
        _growth(label, {tests: partial(_points, generated_points(sizes[0], tests)) for tests in sizes[1:]})
    logs = {queries: generated_log(queries) for queries in (10_000, 100_000)}
    _growth("a log of 20 results a query, 1,000 owners", {key: partial(_publishers, logs[key]) for key in logs})
    _command(logs[100_000])
