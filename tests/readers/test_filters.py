"""--where gives the game of a file that has only the chosen rows."""

import shlex
from pathlib import Path

import pytest
from saved_forms import xlsx

EXAMPLES = Path(__file__).parents[2] / "examples"
HEADER = "name,year,site,cost,value,clashes"
ROWS = ["Pier,2024,Bay,2,4,", "Crane,2024,Cape,3,8,Pier", "Shed,2025,Bay,2,5,Crane", "Road,2024,Isle,1,2,"]
PLAN = "\n".join([HEADER, *ROWS])


@pytest.mark.parametrize(
    ("options", "kept"),
    [
        ("--where year=2024", [0, 1, 3]),
        ("--where site=Bay --where site=Isle", [0, 2, 3]),
        ("--where site=Bay --where site=Cape --where year=2024", [0, 1]),
        ("--where 'SITE = bay'", [0, 2]),
        ("--where clashes=", [0, 3]),
    ],
)
@pytest.mark.parametrize("command", ["top-k --k 1", "voting --weight value", "coverage --k 1 --item site"])
def test_repeats_mean_or_within_a_column_and_and_between(knapshap, command, options, kept):
    few = "\n".join([HEADER, *(ROWS[row] for row in kept)])
    chosen = knapshap(shlex.split(f"{command} all.csv --format json {options}"), all_csv=PLAN)
    assert chosen.shares == knapshap(f"{command} few.csv --format json", few_csv=few).shares
    assert f"keeps {len(kept)} of 4 rows" in chosen.err


def test_a_workbook_with_a_total_for_each_company(knapshap):
    rows = [["Firm", "Holder", "Shares"], [7, "Jo", 6], [7, "Al", 4], [7, "Total", 10], [8, "Jo", "?"]]
    assert knapshap("voting r.xlsx --where firm=7 --format json", r_xlsx=xlsx(all=rows)).shares == {"Jo": 1, "Al": 0}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--where year", "give --where as COLUMN=VALUE"),
        ("--where year>=2024", "give --where as COLUMN=VALUE"),
        ("--where town=Bay", "there is no column 'town' for --where"),
        ("--where site=Cove", "no row has that; the labels are 'Bay', 'Cape', 'Isle'"),
        ("--where site=Cape --where year=2025", "no row meets all the conditions"),
        ("--where site=Bay --requires clashes", "'Crane' is not among the rows that --where keeps"),
    ],
)
def test_a_bad_condition_gets_one_message(knapshap, options, message):
    status, _, err = knapshap(f"top-k p.csv --k 1 {options}", p_csv=PLAN)
    assert (status, err.count("\n")) == (2, 1)
    assert message in err


def test_a_file_that_is_no_table_refuses_it(knapshap):
    assert "this file is not one" in knapshap(["solve", str(EXAMPLES / "rules.json"), "--where", "a=b"]).err


@pytest.mark.parametrize(("cell", "cause"), [("BAY", "spelt"), ("Bay/Cape", "has more in it"), ("", "is empty")])
def test_a_row_that_may_have_been_meant_too(knapshap, cell, cause):
    done = knapshap("top-k p.csv --k 1 --where site=Bay --format json", p_csv=f"name,site,value\na,Bay,2\nb,{cell},3\n")
    assert done.shares == {"a": 2}
    assert done.err.startswith("warning: p.csv, row 3: --where leaves out")
    assert cause in done.err


def test_other_cells_and_files_may_name_the_rows_left_out(knapshap):
    files = {"p_csv": PLAN, "o_csv": "name,owner\nPier,x\nCrane,y\nShed,z\nRoad,x\n"}
    bay = "p.csv --k 2 --where site=Bay --format json"
    assert knapshap(f"top-k {bay} --conflicts clashes --owned-by o.csv", **files).shares == {"x": 4, "z": 5}
    edges = "source,target\nPier,Shed\nPier,Crane\n"
    assert knapshap(f"independent-set {bay} --edges e.csv", e_csv=edges).shares == {"Pier": 2, "Shed": 3}


def test_edges_and_paths(knapshap):
    edges, paths = "source,target,kind\na,b,rail\nb,c,road\n", "path,conversions,month\na > b,4,May\nc,1,June\n"
    by_rail = knapshap("graph e.csv --game reach --where kind=rail --format json", e_csv=edges)
    assert by_rail.shares == {"a": 1, "b": 1}
    assert knapshap("table p.csv --dividends --where month=May --format json", p_csv=paths).shares == {"a": 2, "b": 2}


def test_an_election_keeps_its_ballots(knapshap):
    projects = "project_id;cost;name;area\n1;5;Bench;Up\n2;5;Pond;Down\n3;5;Lamp;Up\n"
    election = (
        f"META\nkey;value\nbudget;10\nvote_type;approval\nPROJECTS\n{projects}VOTES\nvoter_id;vote\n1;1,2\n2;3,1\n"
    )
    assert knapshap("knapsack e.pb --where area=Up --format json", e_pb=election).shares == {"Bench": 2, "Lamp": 1}
