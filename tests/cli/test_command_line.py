import csv
import io
import signal
import subprocess
import sys

import numpy as np
import pytest

TEAM = "name,cost,value\nAna,3,4\nBo,4,5\nCy,5,7\n"
HARD = "name,cost,value\n" + "".join(
    f"a{row},{cost},{cost}\n" for row, cost in enumerate(np.random.default_rng(0).integers(10**6, 10**7, 32))
)


def test_the_table(knapshap):
    assert knapshap("knapsack team.csv --budget 8", team_csv=TEAM).out.splitlines() == [
        "name  cost  value    share  percent  selected",
        "---------------------------------------------",
        "Cy       5      7  4.50000   40.91%       yes",
        "Ana      3      4  4.00000   36.36%       yes",
        "Bo       4      5  2.50000   22.73%",
        "---------------------------------------------",
        "total      11",
        "budget     8",
        "index      shapley",
        "method     exact",
        "guarantee  exact",
    ]


def test_json(knapshap):
    answer = knapshap("knapsack team.csv --budget 8 --format json --rational", team_csv=TEAM).json
    assert {"index": "shapley", "method": "exact", "guarantee": "exact", "total": 11}.items() <= answer.items()
    assert [agent["fraction"] for agent in answer["agents"]] == ["4", "5/2", "9/2"]
    assert {"name": "Bo", "value": 2.5, "error": 0, "selected": False}.items() <= answer["agents"][1].items()


def test_csv(knapshap):
    out = knapshap("knapsack team.csv --budget 8 --format csv --index banzhaf --normalize", team_csv=TEAM).out
    shares = {row["name"]: float(row["share"]) for row in csv.DictReader(io.StringIO(out))}
    assert shares == pytest.approx({"Ana": 4 / 11, "Bo": 2.5 / 11, "Cy": 4.5 / 11})


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TEAM.replace("4,5", "four,5"), "team.csv, row 3, column 'cost': 'four' is not a number"),
        (
            TEAM.replace("4,5", "-4,5"),
            "team.csv, row 3: the cost must not be negative, but is -4; that needs several budgets ('Bo')",
        ),
        (TEAM.replace("4,5", "4,nan"), "team.csv, row 3, column 'value': 'nan' is not a number"),
        (TEAM.replace("4,5", "4"), "team.csv, row 3, column 'value': the cell is empty"),
        (TEAM.replace("4,5", "4,000,5"), "team.csv, row 3: the row has 4 cells, but the header has 3"),
        (TEAM.replace("Bo", '"Bo'), "team.csv, row 3: a quotation mark opens here and never closes"),
        (TEAM.replace("cost", "damage"), "row 1: there is no cost column among 'name', 'damage', 'value'"),
        ("name,cost,value\n", "team.csv, row 1: there are no rows under the header"),
        ("", "team.csv: the file is empty"),
    ],
)
def test_bad_input_gets_one_message(knapshap, content, message):
    status, out, err = knapshap("knapsack team.csv --budget 8", team_csv=content)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("missing.csv --budget 8", "missing.csv: cannot be read"),
        (". --budget 8", ".: cannot be read"),
        ("team.csv", "give one with --budget"),
        ("team.csv --budget eight", "--budget: 'eight' is not a number"),
        ("team.csv --budget -1", "--budget must not be negative"),
        ("team.csv --budget 1,200", "could be 1200 or 1.2"),
        ("team.csv --budget 8 --value worth", "there is no column 'worth'"),
        ("team.csv --budget 8 --time-limit nan", "time limit must be a positive number"),
    ],
)
def test_bad_usage(knapshap, arguments, message):
    status, _, err = knapshap(f"knapsack {arguments}", team_csv=TEAM)
    assert status == 2
    assert message in err


@pytest.mark.parametrize("limit", ["--time-limit 0.01", "--memory-limit 100kB"])
def test_a_limit_with_no_answer_is_status_3(knapshap, limit):
    status, out, err = knapshap(f"knapsack hard.csv --budget 8e7 --method exact {limit}", hard_csv=HARD)
    assert (status, out) == (3, "")
    assert limit[2:].split()[0].replace("-", " ") in err


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_is_status_130(tmp_path):
    (tmp_path / "hard.csv").write_text(HARD)
    command = [sys.executable, "-m", "knapshap", "knapsack", "hard.csv", "--budget", "8e7", "--method", "exact"]
    with subprocess.Popen(
        command,
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background shell job ignores it
    ) as process:
        assert "32 agents" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode == 130


@pytest.mark.slow
@pytest.mark.parametrize("arguments", [["--help"], ["knapsack", "-h"], ["knapsack", "bad.csv", "--budget", "8"]])
def test_help_and_input_errors_import_no_heavy_library(tmp_path, arguments):
    (tmp_path / "bad.csv").write_text(TEAM.replace("4,5", "-4,5"))
    command = [sys.executable, "-X", "importtime", "-m", "knapshap", *arguments]
    imported = {
        line.split("|")[-1].strip()
        for line in subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stderr.splitlines()
    }
    assert "typer" in imported
    assert not imported & {"numba", "scipy", "matplotlib"}
