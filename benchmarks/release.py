"""This checkout beside an earlier release, which is taken from git and run in a process of its own."""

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
from .inputs import Inputs, Knapsack

RELEASE = "c5a5611"
_CHECKOUT = Path(__file__).parent.parent
_SERVER = """
import pickle, sys, time, warnings
import knapshap as ks

warnings.simplefilter("ignore")
while sys.stdin.buffer.peek(1):
    kind, arguments, options = pickle.load(sys.stdin.buffer)
    times = []
    while sum(times) < 0.2:
        start = time.perf_counter()
        result = ks.shapley(getattr(ks, kind)(**arguments), **options)
        times.append(time.perf_counter() - start)
    pickle.dump((sorted(times)[len(times) // 2], result.values.tolist(), result.errors.tolist()), sys.stdout.buffer)
    sys.stdout.buffer.flush()
"""


class Case(NamedTuple):
    label: str
    kind: str
    arguments: dict[str, Any]
    options: dict[str, Any]


@contextmanager
def _server(source: Path) -> Iterator[subprocess.Popen[bytes]]:
    environment = os.environ | {"PYTHONPATH": str(source)}
    command = [sys.executable, "-P", "-c", _SERVER]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment) as process:
        yield process


def _ask(server: Any, case: Case) -> tuple[float, np.ndarray, np.ndarray]:
    pickle.dump(tuple(case[1:]), server.stdin)
    server.stdin.flush()
    seconds, values, errors = pickle.load(server.stdout)
    return seconds, np.array(values), np.array(errors)


def beside_release(cases: list[Case], turns: int) -> None:
    """The two take turns, after a first turn that compiles. The job stops if they differ by more than their errors."""
    archive = subprocess.run(["git", "archive", RELEASE, "src"], cwd=_CHECKOUT, capture_output=True, check=True).stdout
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
        with _server(Path(folder, "src")) as old, _server(_CHECKOUT / "src") as new:
            for case in cases:
                answers = [[_ask(server, case) for server in (old, new)] for _ in range(1 + turns)][1:]
                (_, theirs, their_errors), (_, ours, errors) = answers[0]
                if (np.abs(theirs - ours) > their_errors + errors + 1e-10 * np.abs(ours).max()).any():
                    raise SystemExit(f"{case.label}: {RELEASE} disagrees")
                before, now = np.median([[answer[0] for answer in pair] for pair in answers], axis=0)
                times = f"{duration(now)}; {RELEASE} takes {duration(before)}, {before / now:.2f} times ours"
                print(f"{case.label}: {times}", flush=True)


def knapsack_case(given: Knapsack, **options: Any) -> Case:
    return Case(given.label, "KnapsackGame", given.numbers(), options)


def exact_beside_release(inputs: Inputs) -> None:
    """The exact games of the README's headline, beside the last release."""
    games = [inputs.venture("", 8, 12), inputs.venture("venture-24", 24, 20), inputs.election("Zurich", 24)]
    games += [Inputs(None).election("", 24), inputs.election("Toulouse_2019", 30)]
    label, weights = inputs.voters("electoral_college", 51, 510, 0.8)
    college = Case(label, "WeightedVotingGame", {"weights": weights, "quota": sum(weights) // 2 + 1}, {})
    beside_release([*(knapsack_case(given, method="exact") for given in games), college], turns=9)
