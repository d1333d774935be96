import csv
import io

import pytest
from matplotlib.text import Text

import knapshap as ks

PARTIES = "name,seats,bloc\nA,1,=left\nB,1,=left\nC,1,\n"
TEAM = "name,cost,value\n=Ana,3,4\n$Bo$,4,5\nCy,5,7\n"
TAXI = "coalition,value\na,6\nb,12\na+b,12\n"


def test_owners_vote_with_all_their_rows(knapshap):
    register = "holder,shares\nA,30\nB,40\nA,20\nC,10\n"
    assert "--owner" in knapshap("voting h.csv", h_csv=register).err
    done = knapshap("voting h.csv --owner holder --format csv")
    shares = {row["name"]: float(row["share"]) for row in csv.DictReader(io.StringIO(done.out))}
    assert shares == pytest.approx({"A": 2 / 3, "B": 1 / 6, "C": 1 / 6}) and "warning" not in done.err


def test_owen_values_show_subtotals_and_keep_their_unions(knapshap):
    done = knapshap("voting p.csv --owner bloc --index owen --output r.json --pot 10", p_csv=PARTIES)
    assert ["=left", "2", "1.00000"] in [line.split() for line in done.out.splitlines()]
    loaded = ks.load_result("r.json")
    assert (loaded.index, loaded.unions, dict(loaded)) == (
        "owen",
        ("=left", "=left", None),
        {"A": 0.5, "B": 0.5, "C": 0},
    )
    rows = list(
        csv.DictReader(io.StringIO(knapshap("voting p.csv --owner bloc --index banzhaf-owen --format csv").out))
    )
    assert [row["union"] for row in rows] == ["'=left", "'=left", ""]


def test_pairs_are_listed_saved_and_drawn(knapshap):
    done = knapshap("knapsack t.csv --budget 8 --pairs --output r.json --plot map.svg", t_csv=TEAM)
    assert ["Cy", "-5.00000"] in [line.split()[1:] for line in done.out.splitlines() if line.startswith("$Bo$")]
    pairs = ks.load_result("r.json").pairs
    assert (pairs["Cy", "$Bo$"], pairs.guarantee) == (pytest.approx(-5), "exact")
    assert {"$Bo$", "-5"} <= {text.get_text() for text in ks.plot(pairs).findobj(Text)}
    ks.save_result(pairs, "r.csv")
    with open("r.csv") as file:
        assert [float(row["with Cy"]) for row in csv.DictReader(file)] == pytest.approx(pairs.values[2])


def test_sampled_pairs_load_with_their_errors(knapshap):
    done = knapshap("knapsack t.csv --budget 8 --pairs --method sampling --tolerance 0.1 --output r.json", t_csv=TEAM)
    pairs = ks.load_result("r.json").pairs
    assert "all pairs are within their ±" in done.out and abs(pairs["Cy", "$Bo$"] + 5) <= pairs.errors[1, 2] > 0


def test_a_cost_game_shares_costs(knapshap):
    answer = knapshap("table t.csv --index nucleolus --cost-game --objection --format json", t_csv=TAXI)
    assert answer.shares == pytest.approx({"a": 3, "b": 9})
    assert (answer.json["least_core_epsilon"], answer.json["objection"]["excess"]) == pytest.approx((-3, -3))


def test_a_split_is_read_by_name_and_checked(knapshap):
    done = knapshap("table t.csv --split s.csv --cost-game --format json", t_csv=TAXI, s_csv="name,share\nb,5\na,7\n")
    assert done.json["objection"] == {"coalition": ["a"], "value": 6, "allocated": 7, "excess": 1}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--index owen", "--owner"),
        ("--index johnston", "winning and losing"),
        ("--index nucleolus", "prenucleolus"),
        ("--index prenucleolus --method sampling", "exact or refused"),
        ("--index prenucleolus --pairs", "--pairs goes with"),
        ("--cost-game", "--cost-game does not apply"),
        ("--split s.csv", "no share for '=Ana'"),
    ],
)
def test_questions_that_do_not_apply_get_one_error(knapshap, options, cause):
    done = knapshap(f"knapsack t.csv --budget 8 {options}", t_csv=TEAM, s_csv="name,share\nCy,11\n")
    assert (done.status, done.out, done.err.count("error:")) == (2, "", 1) and cause in done.err
