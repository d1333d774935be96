"""This checkout beside an earlier release, which is taken from git. Each runs in a process of its own."""

import inspect
import io
import os
import pickle
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .harness import duration
from .inputs import Inputs, portfolio
from .sampling import ELECTIONS, SLOW_ELECTIONS

RELEASE = "c03c468"
_CHECKOUT = Path(__file__).parent.parent

_SERVER = """
import pickle, sys, time, warnings
import numpy as np
import knapshap as ks

warnings.simplefilter("ignore")
exec(pickle.load(sys.stdin.buffer))
while sys.stdin.buffer.peek(1):
    expression = pickle.load(sys.stdin.buffer)
    start = time.perf_counter()
    found = eval(expression)
    largest = np.abs(getattr(found, "shares", found).values).max()
    answer = time.perf_counter() - start, found.values, found.errors, largest, getattr(found, "interval_basis", None)
    pickle.dump(answer, sys.stdout.buffer)
    sys.stdout.buffer.flush()
"""

_QUESTIONS = """
def rows(game, owners, **options): return ks.shapley(game, **options)
def owners(game, owners, **options): return ks.shapley(game.owned_by(owners), **options)
def owen(game, owners, **options): return ks.owen(game, owners, **options)
def pairs(game, owners, **options): return ks.interactions(game, **options)
"""

_RELEASE_SECONDS = {"rows": 30, "owners": 20, "owen": 10, "pairs": 10}
"""The release is stopped after so long, and its time to our error is then projected."""


class Answer(NamedTuple):
    seconds: float
    values: Any
    errors: Any
    largest: float
    basis: str | None

    @property
    def width(self) -> float:
        return float(self.errors.max() / self.largest)


class Server:
    def __init__(self, process: Any) -> None:
        self._process = process

    def send(self, message: str) -> None:
        pickle.dump(message, self._process.stdin)
        self._process.stdin.flush()

    def ask(self, expression: str) -> Answer:
        self.send(expression)
        return Answer(*pickle.load(self._process.stdout))


@contextmanager
def _server(source: Path) -> Iterator[Server]:
    """It knows `portfolio` and the questions. The release cannot import this folder, so it gets their text."""
    command, environment = [sys.executable, "-P", "-c", _SERVER], os.environ | {"PYTHONPATH": str(source)}
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment) as process:
        server = Server(process)
        server.send(inspect.getsource(portfolio) + _QUESTIONS)
        yield server


@contextmanager
def _both() -> Iterator[tuple[Server, Server]]:
    """The release is unpacked under `build/`, so that it compiles its kernels only once."""
    if not (folder := _CHECKOUT / "build" / RELEASE).exists():
        archive = subprocess.run(["git", "archive", RELEASE, "src"], cwd=_CHECKOUT, capture_output=True, check=True)
        folder.parent.mkdir(exist_ok=True)
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(unpacked := tempfile.mkdtemp(dir=folder.parent), filter="data")
        Path(unpacked).rename(folder)
    with _server(folder / "src") as old, _server(_CHECKOUT / "src") as new:
        yield old, new


def _check(label: str, theirs: Answer, ours: Answer) -> None:
    if (np.abs(theirs.values - ours.values) > theirs.errors + ours.errors + 1e-10 * ours.largest).any():
        raise SystemExit(f"{label}: {RELEASE} disagrees")


def portfolios(inputs: Inputs) -> None:
    """Sampled answers for generated portfolios, beside the release, to equal error."""
    with _both() as (old, new):
        for question, seconds in _RELEASE_SECONDS.items():
            has_rules = question in ("rows", "owners")
            for server in old, new:
                server.ask(
                    f"{question}(*portfolio(40, 0, {has_rules}), method='sampling', tolerance=0.03, time_limit=2)"
                )
            for rows in 60, 150, 500:
                tolerance = (2e-3 if rows == 500 else 1e-3) * (5 if question == "pairs" else 1)
                call = f"{question}(*portfolio({rows}, 7, {has_rules}), method='sampling', tolerance={tolerance}"
                ours, theirs = new.ask(f"{call})"), old.ask(f"{call}, time_limit={seconds * (1 + rows // 500)})")
                _check(label := f"{question}, {rows} rows", theirs, ours)
                ratio = theirs.seconds * (theirs.width / ours.width) ** 2 / ours.seconds
                print(
                    f"{label}: {duration(ours.seconds)} to {ours.width:.2g} ({ours.basis}); {RELEASE} takes "
                    f"{duration(theirs.seconds)} to {theirs.width:.2g}, so {ratio:,.1f} times ours",
                    flush=True,
                )


def owners_by_default(inputs: Inputs) -> None:
    """Shares among the owners of those portfolios with default options, so that the exact attempt counts too."""
    with _both() as servers:
        for server in servers:
            server.ask("owners(*portfolio(60, 0), time_limit=2)")
        for rows in 60, 150:
            theirs, ours = (server.ask(f"owners(*portfolio({rows}, 7))") for server in servers)
            _check(label := f"owners, {rows} rows", theirs, ours)
            times = f"{duration(ours.seconds)} to {ours.width:.2g}; {RELEASE} takes {duration(theirs.seconds)}"
            print(f"{label}: {times} to {theirs.width:.2g}, {theirs.seconds / ours.seconds:.1f} times ours", flush=True)


def proofs(inputs: Inputs) -> None:
    """What proven intervals cost: elections with default options, beside the release, which has no proofs."""
    games = [inputs.election(name, projects, budget) for name, (projects, budget) in SLOW_ELECTIONS.items()]
    games += [inputs.election(name, projects) for name, projects in ELECTIONS.items()]
    with _both() as servers:
        for given in games:
            numbers = {key: np.asarray(each).tolist() for key, each in given.numbers().items()}
            calls = [f"ks.shapley(ks.KnapsackGame(**{numbers}), rng={seed})" for seed in range(6)]
            turns = [[server.ask(call) for server in servers] for call in calls][1:]
            _check(given.label, *turns[0])
            before, now = np.median([[answer.seconds for answer in pair] for pair in turns], axis=0)
            proven = sum(ours.basis == "proof" for _, ours in turns)
            print(
                f"{given.label}: {duration(now)}, {now / before:.2f} times {RELEASE}'s; {proven} of 5 proven",
                flush=True,
            )
