"""The whole command, as a user meets it."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from .harness import duration, timed
from .inputs import Inputs

COMMAND = [sys.executable, "-m", "knapshap"]
_EXAMPLE = ["knapsack", str(Path(__file__).parent.parent / "examples" / "venture.csv"), "--budget", "100"]


def start_up(inputs: Inputs) -> None:
    """Wall time of the command. A first run starts with an empty kernel cache."""

    def run(*arguments: str, cache: str) -> None:
        subprocess.run(
            [*COMMAND, *arguments], check=True, capture_output=True, env=os.environ | {"NUMBA_CACHE_DIR": cache}
        )

    for label, arguments in {
        "small file": _EXAMPLE,
        "sampled": [*_EXAMPLE, "--method", "sampling", "--tolerance", ".1"],
    }.items():
        with tempfile.TemporaryDirectory() as cache:
            start = time.perf_counter()
            run(*arguments, cache=cache)
            first = time.perf_counter() - start
            warm = timed(lambda arguments=arguments, cache=cache: run(*arguments, cache=cache), 6).seconds
            print(f"{label}: first run {duration(first)}, warm {duration(warm)}")
    print(f"--help: {duration(timed(lambda: run('--help', cache='')).seconds)}")


def limits(inputs: Inputs) -> None:
    """How soon Ctrl-C and the limits act, on subset-sum games whose fronts are very long."""
    with tempfile.TemporaryDirectory() as folder:
        for agents, method in ((31, "exact"), (60, "exact"), (40, "sampling")):
            costs = np.random.default_rng(0).integers(10**9, 10**10, agents)
            path = Path(folder, "hard.csv")
            path.write_text("cost,value\n" + "".join(f"{cost},{cost}\n" for cost in costs))
            command = [*COMMAND, "knapsack", str(path), "--budget", str(costs.sum() // 2), "--method", method]
            for limit in ([], ["--time-limit", "3"], ["--memory-limit", "300MB"]):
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
