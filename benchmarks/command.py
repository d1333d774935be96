"""The whole command, as a user meets it."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np

from knapshap.cli import commands
from knapshap.cli.options import Items, Rules
from knapshap.readers.source import Source

from .harness import duration, timed
from .inputs import Inputs

COMMAND = [sys.executable, "-m", "knapshap"]
_EXAMPLE = ["knapsack", str(Path(__file__).parent.parent / "examples" / "venture.csv"), "--budget", "100"]


def _saved(costs: np.ndarray, values: np.ndarray, path: Path) -> str:
    path.write_text("cost,value\n" + "".join(f"{cost},{value}\n" for cost, value in zip(costs, values, strict=True)))
    return str(path)


def start_up(inputs: Inputs) -> None:
    """Wall time of the command. A first run starts with an empty kernel cache."""

    def run(*arguments: str, cache: str) -> None:
        subprocess.run(
            [*COMMAND, *arguments], check=True, capture_output=True, env=os.environ | {"NUMBA_CACHE_DIR": cache}
        )

    given = inputs.venture("", 24, 20)
    with tempfile.TemporaryDirectory() as folder:
        larger = _saved(given.costs, given.values, Path(folder, "game.csv"))
        for label, arguments in {
            "8 agents": _EXAMPLE,
            "24 agents": ["knapsack", larger, "--budget", str(given.budget)],
            "sampled": [*_EXAMPLE, "--method", "sampling", "--tolerance", ".1"],
        }.items():
            cache = tempfile.mkdtemp(dir=folder)
            start = time.perf_counter()
            run(*arguments, cache=cache)
            first = time.perf_counter() - start
            warm = timed(lambda arguments=arguments, cache=cache: run(*arguments, cache=cache), 6).seconds
            print(f"{label}: first run {duration(first)}, warm {duration(warm)}")
    for arguments in ["--help"], ["knapsack", "--help"]:
        print(f"{' '.join(arguments)}: {duration(timed(partial(run, *arguments, cache='')).seconds)}")
    typed = {"_KNAPSHAP_COMPLETE": "complete_bash", "COMP_WORDS": "knapshap knapsack a.csv --bu", "COMP_CWORD": "3"}
    complete = partial(subprocess.run, COMMAND, check=True, capture_output=True, env=os.environ | typed)
    print(f"completion: {duration(timed(complete).seconds)}")


def limits(inputs: Inputs) -> None:
    """How soon Ctrl-C and the limits act, on subset-sum games whose fronts are very long."""
    with tempfile.TemporaryDirectory() as folder:
        for agents, method in ((31, "exact"), (60, "exact"), (40, "sampling")):
            costs = np.random.default_rng(0).integers(1, 10**10 if method == "exact" else 10**6, agents)
            path = _saved(costs, costs, Path(folder, "hard.csv"))
            command = [*COMMAND, "knapsack", path, "--budget", str(costs.sum() // 2), "--method", method]
            command += ["--tolerance", "1e-8"]  # Otherwise sampling ends before any limit acts.
            for limit in ([], ["--time-limit", "3"], ["--memory-limit", "300MB", "--time-limit", "10"]):
                start = time.perf_counter()
                process = subprocess.Popen([*command, *limit], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
                if not limit:
                    time.sleep(3)
                    start = time.perf_counter()
                    os.kill(process.pid, signal.SIGINT)
                _, status, usage = os.wait4(process.pid, 0)
                process.returncode = os.waitstatus_to_exitcode(status)
                outcome = f"status {process.returncode} after {duration(time.perf_counter() - start)}"
                stopper, peak = " ".join(limit) or "Ctrl-C", usage.ru_maxrss / 977
                print(f"{agents} agents, {method}, {stopper}: {outcome}, peak {peak:.0f} MB")


def reading(inputs: Inputs) -> None:
    """Time and memory to read large files into a game, at two sizes to show the growth."""
    random = np.random.default_rng(0)
    for count in (100_000, 1_000_000):
        values = random.integers(1, 10**7, count).tolist()
        ballots = [",".join(map(str, ballot)) for ballot in random.integers(0, 100, (count, 5)).tolist()]
        projects = "".join(f"{project};{project + 1}\n" for project in range(100))
        files = {
            "plain rows": "name,value\n" + "".join(f"agent {row},{value / 100}\n" for row, value in enumerate(values)),
            "rows in euros": "name;value\n"
            + "".join(f"agent {row};{value // 100},{value % 100:02} €\n" for row, value in enumerate(values)),
            "ballots": "META\nbudget;900\nvote_type;approval\n"
            + f"PROJECTS\nproject_id;cost\n{projects}VOTES\nvoter_id;vote\n"
            + "".join(f"{voter};{ballot}\n" for voter, ballot in enumerate(ballots)),
            "edges": "source,target\n"
            + "".join(f"n{value % (count // 5)},n{value // 50 % (count // 5)}\n" for value in values),
        }
        for label, text in files.items():
            read = {
                "ballots": partial(commands.knapsack, items=Items(), rules=Rules()),
                "edges": partial(commands.graph, game="reach"),
            }.get(label, partial(commands.top_k, k=5, rules=Rules()))
            timing = timed(lambda read=read, text=text: read(Source("file", text.encode())), 0)
            print(f"{count:,} {label}: {timing}", flush=True)
