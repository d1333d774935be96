import csv
import io
import json
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook

import knapshap as ks

TEAM = "name,cost,hours,value,club\nAna,3,1,4,x\nBo,4,2,5,x\nCy,5,3,7,y\n"
VOTES = "name,weight\na,50\nb,30\nc,20\n"


@pytest.mark.parametrize(
    ("command", "option", "listed", "amounts"),
    [
        ("knapsack team.csv", "--budget {}", "3:12:4", [3, 7, 11]),
        ("knapsack team.csv", "--budget {}", "6.9:7.1:0.1", [6.9, 7, 7.1]),
        ("knapsack team.csv --cap club=1 --index banzhaf", "--budget {}", "12, 3", [12, 3]),
        ("knapsack team.csv --owner club", "--budget {}", "7,5;9", [7.5, 9]),
        ("knapsack team.csv --owner club --index owen", "--budget {}", "7,9", [7, 9]),
        ("knapsack team.csv --budget cost=9", "--budget hours={}", "hours=2:4:1", [2, 3, 4]),
        ("knapsack team.csv --budget 9", "--k {}", "k=1,2", [1, 2]),
        ("greedy team.csv", "--budget {}", "4,8", [4, 8]),
        ("top-k team.csv", "--k {}", "0:2:1", [0, 1, 2]),
        ("top-k team.csv --sub-budget club=5", "--k {}", "1,3", [1, 3]),
        ("voting votes.csv", "--quota {}", "50%:80%:15%", [50, 65, 80]),
        ("voting votes.csv --index deegan-packel", "--quota {}", "51,3/4,90%", [51, 75, 90]),
    ],
)
def test_each_step_is_what_the_command_gives_at_that_amount(knapshap, command, option, listed, amounts):
    def run(amount, *more):
        arguments = f"{command} {option.format(amount)} --format json".split()
        return knapshap([*arguments, *more], team_csv=TEAM, votes_csv=VOTES).json

    steps = run(amounts[-1], "--budgets", listed)["by_budget"]
    assert [step["budget"] for step in steps] == amounts
    for step in steps:
        alone = run(step["budget"])
        assert (step["total"], step["errors"]) == (alone["total"], [0] * len(alone["agents"]))
        assert step["values"] == pytest.approx([agent["value"] for agent in alone["agents"]])


@pytest.mark.parametrize(("command", "listed", "total"), [("knapsack", "3,8", 11), ("top-k", "1:2:1", 12)])
def test_the_last_amount_stands_in_for_a_missing_one(knapshap, command, listed, total):
    assert knapshap(f"{command} team.csv --budgets {listed} --format json", team_csv=TEAM).json["total"] == total


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("knapsack team.csv --budget 8 --budgets 1:9", "give FROM:TO:STEP"),
        ("knapsack team.csv --budget 8 --budgets 1:9:0", "STEP must be positive"),
        ("knapsack team.csv --budget 8 --budgets 9:1:1", "TO must not be below FROM"),
        ("knapsack team.csv --budget 8 --budgets 0:1e9:1", "more than 1,000 amounts"),
        ("knapsack team.csv --budget 8 --budgets 1,000,2,000", "'000' would be one of its own"),
        ("knapsack team.csv --budget 8 --budgets 1,,2", "--budgets: a number is needed"),
        ("knapsack team.csv --budget 8 --budgets 1,two", "'two' is not a number"),
        ("knapsack team.csv --budget 8 --budgets 4,-1", "at budget -1:"),
        ("knapsack team.csv --budget 8 --budgets 50%,60%", "is a percentage"),
        ("knapsack team.csv --budget cost=8 --budget hours=3 --budgets 1,2", "'cost' or 'hours'"),
        ("top-k team.csv --k 1 --budgets 1.5", "at k 1.5:"),
        ("top-k team.csv", "--k"),
        ("voting votes.csv --budgets 50%:70:5", "mixes percentages and amounts"),
        ("graph edges.csv --game reach --budgets 1,2", "no budget, k or quota to vary"),
    ],
)
def test_bad_lists_get_one_message(knapshap, arguments, message):
    status, out, err = knapshap(arguments, team_csv=TEAM, votes_csv=VOTES, edges_csv="source,target\na,b\n")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_a_budget_that_fails_does_not_lose_the_shares(knapshap):
    status, out, err = knapshap("knapsack team.csv --budget 8 --normalize --budgets 0,8", team_csv=TEAM)
    assert (status, "40.91%" in out) == (2, True)
    assert "error: --budgets: at budget 0:" in err


def test_files_have_the_table(knapshap):
    command = "knapsack team.csv --budget 8 --budgets 3,12 --explain Bo"
    rows = csv.DictReader(io.StringIO(knapshap(f"{command} --format csv --output a.xlsx", team_csv=TEAM).out))
    assert [(row["share at budget 3"], row["share at budget 12"]) for row in rows] == [
        ("4", "4"),
        ("0", "5"),
        ("0", "7"),
    ]
    book = CalamineWorkbook.from_path("a.xlsx")
    assert [row[-1] for row in book.get_sheet_by_name("shares").to_python()] == ["share at budget 12", 4, 5, 7]
    about = book.get_sheet_by_name("about").to_python()
    assert ["total at budget 12", "16"] in about
    assert ["explanation", "Bo is not selected."] in about

    knapshap(f"{command} --output a.json --plot a.svg")
    saved, loaded = json.loads(Path("a.json").read_text()), ks.load_result("a.json")
    assert {"value_needed": 7, "cost_allowed": 3, "loss": 0, "rivals": ["Cy"]}.items() <= saved["explanation"].items()
    assert (loaded.by_budget["Bo"].tolist(), loaded.by_budget.selected[0].tolist()) == ([0, 5], [True, False, False])
    ks.save_result(loaded, "b.json")
    del saved["explanation"]
    assert json.loads(Path("b.json").read_text()) == saved
    assert "Shapley shares by budget" in Path("a.svg").read_text()


def test_a_table_is_saved_beside_the_shares_at_the_games_own_budget_or_the_last(tmp_path):
    game = ks.TopKGame(values=[8, 4, 1], k=1)
    for budgets, total in ([1, 2], 8), ([3, 2], 12):
        ks.save_result(ks.shares_by_budget(game, budgets), tmp_path / "a.json")
        loaded = ks.load_result(tmp_path / "a.json")
        assert (loaded.total, loaded.by_budget.budgets.tolist()) == (total, budgets)


def test_the_plot_has_a_line_for_each_agent_and_names_the_largest():
    names = ["_first", "$x$", *range(10)]
    table = ks.shares_by_budget(ks.TopKGame(values=range(12, 0, -1), k=1, names=names), [3, 1, 2])
    figure = ks.plot(table)
    assert [text.get_text() for text in figure.legends[0].get_texts()] == [*map(str, names[:10]), "2 more"]
    assert len(lines := figure.axes[0].lines) == 12
    assert lines[0].get_ydata().tolist() == table["_first"][[1, 2, 0]].tolist()
