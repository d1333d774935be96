"""Slots, minimums and negative costs on the command line, and the places in each kind of output."""

import brute_force as bf
import pytest
from python_calamine import CalamineWorkbook

import knapshap as ks

TEAM = """name,role,club,cost,later,value
a,G,x,3,4,9
b,G/F,x,4,1,8
c,"F, C",y,2,-3,-1
d,C;G,y,3,5,7
e,F,z,5,1,-2
f,coach,z,1,0,3
"""
COSTS, LATER, VALUES = dict(enumerate([3, 4, 2, 3, 5, 1])), dict(enumerate([4, 1, -3, 5, 1, 0])), [9, 8, -1, 7, -2, 3]
G, F, C, ANY = map(frozenset, ({0, 1, 3}, {1, 2, 4}, {2, 3}, range(6)))
X, Y, Z = {0, 1}, {2, 3}, {4, 5}
SLOTS = "--slot role:G=1 --slot role:F/C=1 --slot role:*=1"


@pytest.mark.parametrize(
    ("options", "definition"),
    [
        (SLOTS, {"slots": [[G, F | C, ANY]]}),
        ("--slot Role:g=1 --slot role:G=1 --slot role:c;f=1", {"slots": [[G, G, F | C]]}),
        (
            "--slot role:G=2 --slot club:x=1 --slot club:y/z=2",
            {"slots": [[G, G], [*map(frozenset, (X, Y | Z, Y | Z))]]},
        ),
        ("--minimum 4", {"minimums": [(ANY, 4)]}),
        ("--minimum club=1", {"minimums": [(X, 1), (Y, 1), (Z, 1)]}),
        ("--minimum club=1 --minimum club:y=2", {"minimums": [(X, 1), (Y, 2), (Z, 1)]}),
        (f"{SLOTS} --minimum role:F=2", {"slots": [[G, F | C, ANY]], "minimums": [(F, 2)]}),
    ],
)
def test_the_options_mean_what_the_definition_says(knapshap, options, definition):
    shares = knapshap(f"knapsack t.csv --budget 10 {options} --format json", t_csv=TEAM).shares
    bf.assert_close(list(shares.values()), bf.shares(6, bf.ruled(VALUES, [(COSTS, 10)], **definition)))


def test_a_cost_may_be_negative_under_several_budgets(knapshap):
    shares = knapshap("knapsack t.csv --budget cost=9 --budget later=3 --format json", t_csv=TEAM).shares
    bf.assert_close(list(shares.values()), bf.shares(6, bf.ruled(VALUES, [(COSTS, 9), (LATER, 3)])))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--slot role:G/K=1", "--slot asks for 'K', but no row has that label; the labels are 'G', 'F', 'C', 'coach'"),
        ("--slot role=1", "give --slot as COLUMN:LABEL=K"),
        ("--slot role:/=1", "give --slot as COLUMN:LABEL=K"),
        ("--slot G=1", "column 'G' for --slot"),
        ("--slot role:G=1.5", "--slot must be a whole number"),
        ("--minimum club", "give --minimum as K, COLUMN=K or COLUMN:LABEL=K"),
        ("--minimum 1 --minimum 2", "two different limits"),
        ("--minimum club:w=1", "--minimum asks for 'w'"),
        ("--minimum club:z=3", "the minimum of 3 for the club 'z' cannot be met"),
        (f"{SLOTS} --minimum 4", "the minimum of 4 cannot be met: the limits and rules allow at most 3"),
    ],
)
def test_bad_input_gets_one_message(knapshap, options, message):
    status, _, err = knapshap(f"top-k t.csv --k 5 {options}", t_csv=TEAM)
    assert (status, len(err.splitlines())) == (2, 1)
    assert message in err


def test_a_dry_run_restates_the_rules_and_notes_a_row_with_no_place(knapshap):
    _, out, err = knapshap(
        "top-k t.csv --k 3 --slot role:G=1 --slot role:F/C=2 --minimum club:y=1 --dry-run", t_csv=TEAM
    )
    assert "places by role: 1 for G and 2 for F/C" in out
    assert "selected by club: at least 1 for y" in out
    assert "'f' can never be selected: it fits no place." in err
    assert "warning" not in err


def test_every_output_shows_the_places(knapshap, tmp_path):
    command = f"top-k t.csv --k 3 {SLOTS} --minimum club:z=1"
    out = knapshap(f"{command} --explain b", t_csv=TEAM).out
    assert "b is selected for the place F/C." in out
    assert "negative share" in " ".join(out.split())
    for name in "r.json", "r.csv", "r.html":
        assert knapshap(f"{command} --output {name}").status == 0
    assert ks.load_result("r.json").places == {"a": "G", "b": "F/C", "f": "any"}
    assert ",yes,F/C," in (tmp_path / "r.csv").read_text()
    page = (tmp_path / "r.html").read_text()
    assert '<td class="place">F/C</td>' in page
    assert "comes as close as it can" in page


def test_owners_list_their_rows_with_the_places(knapshap):
    command = f"top-k t.csv --k 3 {SLOTS} --minimum club:z=1 --owner club"
    assert "a (G); b (F/C)" in knapshap(command, t_csv=TEAM).out
    for name in "r.json", "r.xlsx":
        assert knapshap(f"{command} --output {name}").status == 0
    loaded = ks.load_result("r.json")
    assert (loaded.selected_rows["x"], loaded.places["b"]) == (("a", "b"), "F/C")
    assert ["f", "z", "any"] in CalamineWorkbook.from_path("r.xlsx").get_sheet_by_name("selected rows").to_python()
