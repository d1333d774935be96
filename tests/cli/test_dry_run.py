"""--dry-run shows how the input was understood, and does nothing else."""

import shutil
from pathlib import Path

import pytest

from knapshap.solvers.runner import Runner

EXAMPLES = Path(__file__).parents[2] / "examples"
COMMANDS = {
    "knapsack": "town.pb",
    "greedy": "venture.csv --budget 100",
    "top-k": "squad.csv --k 4 --cap club=2",
    "ranking": "searches.csv --k 2 --owner publisher",
    "coverage": "customers.csv --k 2",
    "independent-set": "masts.csv --k 2 --edges links.csv",
    "graph": "links.csv --game reach",
    "program": "street.lp --owners street-owners.csv",
    "table": "paths.csv --dividends",
    "solve": "rules.json",
    "voting": "council.csv --quota seats=2/3 --quota people=50%",
}
PLAN = """Harbour works
name,firm,year,cost,value,after,remark
Pier,Tin,2024,2,4,,
Crane,Zinc,2024,3,8,Pier,leased
Shed,Tin,2025,2,5,,
Road,,2024,1,2,,
Total,,2024,6,14,,
"""
OPTIONS = "knapsack p.csv --budget 5 --where year=2024 --requires after --owner firm --dry-run"


@pytest.mark.parametrize("command", COMMANDS)
def test_nothing_is_solved_or_written(knapshap, tmp_path, monkeypatch, command):
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    monkeypatch.delattr(Runner, "carry_out")
    arguments = f"{command} {COMMANDS[command]} --dry-run --output out.html --pot 100"
    agents = knapshap(f"{arguments} --format json").json["agents"]
    assert f"{len(agents)}: {agents[0]}, {agents[1]}" in knapshap(arguments).out
    assert not (tmp_path / "out.html").exists()


def test_the_findings_as_data(knapshap):
    found = knapshap(f"{OPTIONS} --format json", p_csv=PLAN).json
    [file] = found["files"]
    assert (file["file"], file["header_row"]) == ("p.csv", 2)
    assert {column["heading"]: column["roles"] for column in file["columns"]} == {
        **{"name": ["name"], "firm": ["owner"], "year": ["--where"], "cost": ["cost"], "value": ["value"]},
        **{"after": ["--requires"], "remark": []},
    }
    left_out = {each["reason"]: each["rows"] for each in file["left_out"]}
    assert left_out == {"above the header": [1], "not chosen by --where": [5], "a total": [7]}
    assert (found["agents"], found["terms"], found["rules"]) == (
        ["Tin", "Zinc"],
        {"budget": 5},
        ["Crane only with Pier"],
    )
    assert {owner["name"]: owner["rows"] for owner in found["owners"]} == {
        "Tin": ["Pier"],
        "Zinc": ["Crane"],
        None: ["Road"],
    }


def test_the_findings_as_text(knapshap):
    lines = [" ".join(line.split()) for line in knapshap(OPTIONS, p_csv=PLAN).out.splitlines()]
    assert {"firm owner", "(not used) remark", "a total 7", "Crane only with Pier", "(no owner) Road"} <= set(lines)


def test_a_warning_is_kept_with_its_row(knapshap):
    found = knapshap(f"{OPTIONS} --format json", p_csv=PLAN.replace("Zinc", "TIN")).json
    [warning] = found["files"][0]["warnings"]
    assert warning["row"] == 4
    assert found["warnings"] == [f"p.csv, row 4: {warning['text']}"]


@pytest.mark.parametrize("options", ["--explain Lead", "--format csv", "--output out.doc", "--p 0.5"])
def test_bad_options_are_still_refused(knapshap, options):
    status, out, err = knapshap(f"{OPTIONS} {options}", p_csv=PLAN)
    assert (status, out, err.count("\n")) == (2, "", 1)


def test_long_lists_are_cut_and_text_stays_text(knapshap):
    rows = "".join(f"p\x1b[2J{row},firm {row},1\n" for row in range(100))
    out = knapshap("top-k t.csv --k 2 --owner firm --dry-run", t_csv=f"name,firm,value\n{rows}").out
    assert "and 60 more, which --format json lists" in out
    assert "\x1b" not in out
