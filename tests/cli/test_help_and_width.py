import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from rich.cells import cell_len

from knapshap.cli.app import app, command_help

EXAMPLES = Path(__file__).parents[2] / "examples"
COMMANDS = [command.name for command in app.registered_commands]


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_short_groups_and_examples_that_run(knapshap, tmp_path, command):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    text = knapshap(f"{command} --help").out
    groups = re.split(r"(?m)^[A-Z][^\n]*:$", text)[1:]
    assert all(1 <= len(re.findall(r"(?m)^  -", group)) <= 7 for group in groups)
    examples = re.findall(rf"(?m)^ +knapshap ({command} .*)", text.replace("\\\n", ""))
    assert examples
    assert [knapshap(shlex.split(example)).status for example in examples] == [0] * len(examples)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("typed", "offered"),
    [("kn", "knapsack"), ("knapsack a.csv --budg", "--budget --budgets"), ("voting a.csv --index nu", "nucleolus")],
)
def test_the_shell_completes_commands_options_and_choices(typed, offered):
    shell = {"_KNAPSHAP_COMPLETE": "complete_bash", "COMP_WORDS": f"knapshap {typed}"}
    shell["COMP_CWORD"] = str(len(typed.split()))
    done = subprocess.run([sys.executable, "-m", "knapshap"], env=os.environ | shell, capture_output=True, text=True)
    assert done.stdout.split() == offered.split()


def test_the_quick_path_to_a_commands_help_gives_what_typer_does(knapshap):
    usage, *rest = command_help(app, ["voting", "-h"]).splitlines()
    assert usage.startswith("Usage: knapshap voting")
    assert "".join("".join(rest).split()) == "".join(knapshap("voting -h").out.split("\n", 1)[1].split())
    assert command_help(app, ["nothing", "-h"]) is None


WIDE = "name,cost,value,club,needs\n" + "".join(
    f"{name},{1_000_000 + 70_001 * row},{2_500_000 - 300_007 * row},{club},{needs}\n"
    for row, (name, club, needs) in enumerate(
        [
            ("東京都立図書館の改修計画" * 4, "北" * 30, ""),
            ("A very long name " * 6 + "one", "北" * 30, "東京都立図書館の改修計画" * 4),
            ("x" * 90, "South", ""),
            ("Bo", "South", ""),
        ]
    )
)


@pytest.mark.parametrize("width", [40, 60, 80, 120])
@pytest.mark.parametrize(
    "options",
    [
        "--pot 1234567 --explain Bo --budgets 1e6:4e6:5e5 --pairs --objection",
        "--owner club --pot 100 --explain South",
        "--owner club --index owen",
    ],
)
def test_everything_fits_the_terminal(knapshap, monkeypatch, width, options):
    monkeypatch.setenv("COLUMNS", str(width))
    status, out, _ = knapshap(f"knapsack wide.csv --budget 2500000 --requires needs {options}", wide_csv=WIDE)
    assert (status, [line for line in out.splitlines() if cell_len(line) > width]) == (0, [])
    headings = out.splitlines()[0].split()
    assert {"name", "share", *["payout"] * ("--pot" in options)} <= set(headings)
    assert ("percent" in headings) != ("percent" in "".join(re.findall(r"(?s)hidden.*?\ntotal", out)))
