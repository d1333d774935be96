"""The time and size of the HTML report."""

import re
import subprocess
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from .command import COMMAND
from .harness import duration, timed
from .inputs import Inputs


def report(inputs: Inputs) -> None:
    """The whole command without and with a report, on generated files."""
    random = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as folder:
        table, page = Path(folder, "game.csv"), Path(folder, "report.html")
        for agents, arguments in [
            (24, "knapsack --budget 240000"),
            (200, "knapsack --budget 2000000"),
            (2000, "knapsack --budget 20000000"),
            (2000, "knapsack --budget 20000000 --budgets 1e7:3e7:2e6"),
            (2000, "top-k --k 100"),
        ]:
            rows = zip(random.integers(10_000, 90_000, agents), random.integers(50, 900, agents), strict=True)
            table.write_text("name,cost,value\n" + "".join(f"Project {at},{c},{v}\n" for at, (c, v) in enumerate(rows)))
            command = [*COMMAND, *arguments.split(), str(table), "--pot", "1000000"]
            plain, whole = (
                timed(partial(subprocess.run, command + more, check=True, capture_output=True), 5).seconds
                for more in ([], ["--output", str(page)])
            )
            explained = agents - len(re.findall("More was left out", page.read_text("utf-8")))
            times = f"{duration(plain)}, and {duration(whole)} with a report, {whole / plain:.1f} times"
            size = f"{page.stat().st_size / 1e6:.2g} MB, {explained:,} explained in full"
            print(f"{agents:,} agents, {arguments}: {times}; {size}", flush=True)
