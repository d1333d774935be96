"""Rules on the command line. The expected shares come from each rule's definition, by brute force."""

import html
import itertools
import math
import shlex

import pytest
from python_calamine import CalamineWorkbook
from saved_forms import TEXT_FORMS, text, xlsx

import knapshap as ks

HEADER = ["name", "cost", "hours", "value", "dept", "needs", "clashes", "must"]
ROWS = [
    ["a", 3, 4, 9, "north", "e", "", ""],
    ["b", 4, 1, 8, "north", "", "c; d", "no"],
    ["c", 2, 3, 6, "south", "", "", ""],
    ["d", 3, 3, 7, "south", "", "", ""],
    ["e", 1, 1, -2, "", "", "", ""],
    ["f", 2, 1, 1, "north", "", "", "Yes"],
]
PLAN = text([HEADER, *ROWS])
COLUMN = {heading: {row[0]: row[at] for row in ROWS} for at, heading in enumerate(HEADER)}


def used(chosen, heading, dept=None):
    return sum(COLUMN[heading][name] if heading else 1 for name in chosen if dept in (None, COLUMN["dept"][name]))


def shares_under(allows):
    """`allows` takes a selection and its coalition."""
    names = list(COLUMN["name"])
    subsets = [frozenset(each) for size in range(7) for each in itertools.combinations(names, size)]
    v = {s: max(used(t, "value") for t in subsets if t <= s and allows(t, s)) for s in subsets}
    return {
        name: sum((v[s | {name}] - v[s]) / math.comb(5, len(s)) for s in subsets if name not in s) / 6 for name in names
    }


RULES = {
    "--k 2": lambda t, s: len(t) <= 2,
    "--cap dept=1": lambda t, s: used(t, None, "north") <= 1 and used(t, None, "south") <= 1,
    "--cap dept:south=1": lambda t, s: used(t, None, "south") <= 1,
    "--cap Dept:North=2 --cap dept=1": lambda t, s: used(t, None, "north") <= 2 and used(t, None, "south") <= 1,
    "--sub-budget dept=4 --sub-budget dept:north=6": lambda t, s: (
        used(t, "cost", "north") <= 6 and used(t, "cost", "south") <= 4
    ),
    "--requires needs": lambda t, s: "a" not in t or "e" in t,
    "--conflicts clashes": lambda t, s: "b" not in t or not t & {"c", "d"},
    "--mandatory must": lambda t, s: "f" in t or "f" not in s,
}
TOGETHER = [list(RULES)[at] for at in (3, 4, 5, 6, 7)]


@pytest.mark.parametrize("flags", [*([flag] for flag in RULES), TOGETHER], ids=" ".join)
@pytest.mark.parametrize(
    ("command", "fits"),
    [("knapsack p.csv --budget 10", lambda t: used(t, "cost") <= 10), ("top-k p.csv --k 3", lambda t: len(t) <= 3)],
    ids=["knapsack", "top-k"],
)
def test_each_rule_and_all_together(knapshap, command, fits, flags):
    expected = shares_under(lambda t, s: fits(t) and all(RULES[flag](t, s) for flag in flags))
    assert expected != pytest.approx(shares_under(lambda t, s: fits(t)))
    assert knapshap(f"{command} {' '.join(flags)} --format json", p_csv=PLAN).shares == pytest.approx(expected)


def test_sub_budgets_on_one_of_several_budgets(knapshap):
    flags = "--budget cost=10 --budget hours=9 --sub-budget dept=hours=5 --sub-budget dept:south=cost=2"
    expected = shares_under(
        lambda t, s: (
            used(t, "cost") <= 10
            and used(t, "hours") <= 9
            and used(t, "cost", "south") <= 2
            and max(used(t, "hours", "north"), used(t, "hours", "south")) <= 5
        )
    )
    assert knapshap(f"knapsack p.csv {flags} --format json", p_csv=PLAN).shares == pytest.approx(expected)


@pytest.mark.parametrize("form", TEXT_FORMS)
def test_rules_in_every_form_of_text(knapshap, form):
    command = f"knapsack p.csv --budget 10 {' '.join(TOGETHER)} --format json"
    assert knapshap(command, p_csv=TEXT_FORMS[form](PLAN)).shares == knapshap(command, p_csv=PLAN).shares


def selected(done):
    return [agent["name"] for agent in done.json["agents"] if agent["selected"]]


@pytest.mark.parametrize(
    ("heading", "label", "option"),
    [
        ("a:b", "c", "a:b=1"),
        ("a:b", "c=d", "a:b:c=d=1"),
        ("x = y", "9:30", "x = y:9:30=1"),
        ("Site (main)", "(none yet)", "site:(none yet)=1"),
        ("year", 2031, "year:2031=1"),
        ("size", 5, "size=1"),
        ("project", "x", "project=1"),
    ],
)
def test_odd_headings_and_labels(knapshap, heading, label, option):
    book = xlsx(plan=[[heading, "what", "cost", "value"], [label, "p", 1, 3], [label, "q", 1, 2], ["z", "r", 1, 1]])
    done = knapshap(["knapsack", "p.xlsx", "--budget", "3", "--cap", option, "--format", "json"], p_xlsx=book)
    assert selected(done) == ["p", "r"]


def test_a_row_counts_under_each_of_its_labels(knapshap):
    done = knapshap("top-k p.csv --k 3 --cap tag=1 --format json", p_csv="name,value,tag\na,5,x;y\nb,1,x\nc,1,y\n")
    assert selected(done) == ["a"]
    assert "counts under each" in done.err


@pytest.mark.parametrize(("label", "warning"), [("X", "is not the same as 'x'"), ('"x, y"', "counts as one label")])
def test_doubtful_labels_bring_a_warning(knapshap, label, warning):
    assert warning in knapshap("top-k p.csv --k 3 --cap tag=1", p_csv=f"name,value,tag\na,5,x\nb,1,{label}\n").err


@pytest.mark.parametrize(
    ("names", "cell"),
    [([1, 2, 3], "2, 3"), ([1, 2, 3], "2.0;3;"), (["a", "b, c", "d"], "B, C; d"), (["a", "b", "b"], "b #1;b #2")],
)
def test_ways_to_name_rows(knapshap, names, cell):
    rows = zip(names, [9, -1, -1], [cell, "-", ""], strict=True)
    done = knapshap(
        "top-k p.xlsx --k 3 --requires needs --format json", p_xlsx=xlsx(p=[["id", "value", "needs"], *rows])
    )
    assert done.json["total"] == 7


def test_a_cycle_of_prerequisites_is_all_or_none(knapshap):
    done = knapshap("top-k p.csv --k 2 --requires needs --format json", p_csv="needs,what,value\nb,a,5\na,b,1\n")
    assert done.shares == {"a": 3, "b": 3}


@pytest.mark.parametrize(
    ("flags", "change", "message"),
    [
        ("--requires needs", ("north,e", "north,g"), "row 2, column 'needs': no agent is named 'g'"),
        ("--conflicts clashes", ("\ne,", "\nd,"), "row 3, column 'clashes': 'd' could be row 5 or row 6"),
        ("--mandatory must", (",no\n", ",maybe\n"), "row 3, column 'must': 'maybe' is neither yes nor no"),
        ("--mandatory must", (",no\n", ",#REF!\n"), "row 3, column 'must': the cell holds the error #REF!"),
        ("--mandatory must --cap dept=1", (",no\n", ",yes\n"), "p.csv, row "),
        ("--mandatory forced", None, "there is no column 'forced'"),
        ("--cap dept:west=1", None, "no row has that label; the labels are 'north', 'south'"),
        ("--cap team:west=1", None, "there is no column 'team' for --cap"),
        ("--cap dept:north=1", ("hours", "dept:north"), "could mean the column 'dept:north' or the label 'north'"),
        ("--cap value=1", None, "there is no value column besides those for owners and rules"),
        ("--cap 3", None, "give --cap as COLUMN=K or COLUMN:LABEL=K"),
        ("--cap dept=1.5", None, "--cap must be a whole number"),
        ("--cap dept=1 --cap dept=2", None, "gives 'dept' two different limits"),
        ("--sub-budget dept=-1", None, "--sub-budget must not be negative"),
        ("--sub-budget dept=hours=3", None, "limits 'hours', but the costs are in 'cost'"),
        ("--sub-budget dept=days=3", None, "there is no column 'days' for --sub-budget"),
        ("--budget hours=9 --sub-budget dept=4", None, "as in --sub-budget 'dept=cost=4'"),
    ],
)
def test_a_bad_rule_gets_one_message(knapshap, flags, change, message):
    plan = PLAN.replace(*change) if change else PLAN
    status, _, err = knapshap(shlex.split(f"knapsack p.csv --budget cost=10 {flags}"), p_csv=plan)
    assert (status, err.count("\n")) == (2, 1)
    assert message in err


def test_top_k_takes_costs_only_for_sub_budgets(knapshap):
    assert "only for --sub-budget" in knapshap("top-k p.csv --k 2 --cost hours", p_csv=PLAN).err
    assert "with --cost" in knapshap("top-k p.csv --k 2 --sub-budget dept=3", p_csv=PLAN.replace("cost", "dues")).err


def test_a_benchmark_instance_takes_only_a_limit_on_size(knapshap):
    assert knapshap("knapsack k.txt --k 1 --format json", k_txt="3 8\n4 3\n5 4\n7 5\n").json["total"] == 7
    assert "no named columns" in knapshap("knapsack k.txt --cap dept=1").err


def test_rows_that_can_never_be_selected_get_a_note(knapshap):
    err = knapshap("knapsack p.csv --budget 10 --cap dept=0", p_csv=PLAN).err
    assert "'a' can never be selected: " in err
    assert "'d' can never" not in err
    assert "In all, 5 rows can never be selected" in err


def test_every_output_restates_the_rules(knapshap):
    command = "knapsack p.csv --budget 10 --cap dept=1 --requires needs --owner dept"
    out = knapshap(f"{command} --output r.json", p_csv=PLAN).out
    knapshap(f"{command} --output r.xlsx")
    result = ks.load_result("r.json")
    rules = result.settings["game"]["rules"]
    assert len(rules) == 2
    about = CalamineWorkbook.from_path("r.xlsx").get_sheet_by_name("about").to_python()
    assert [value for key, value in about if key == "game: rules"] == rules
    assert all(rule in out and rule in html.unescape(result._repr_html_()) for rule in rules)


def test_a_long_list_of_rules_is_cut_in_the_table(knapshap):
    chain = "name,value,needs\n" + "".join(f"p{n},{n % 2},p{n ^ 1}\n" for n in range(60))
    out = knapshap("top-k p.csv --k 2 --requires needs --owner value --value value --output r.json", p_csv=chain).out
    assert f"and {len(ks.load_result('r.json').settings['game']['rules']) - 19} more" in out


CITY = """META
key;value
budget;10
vote_type;approval
categories;parks,roads,arts
budget_per_category;4,5,9
neighborhoods;Old Town,Docks
budget_per_neighborhood;10,2
PROJECTS
project_id;cost;votes;name;category;neighborhood;needs
1;3;9;Green lane;parks,roads;Old Town;
2;2;5;Pond;parks;Old Town;4
3;3;6;Bridge;roads;Old Town;
4;3;1;Pier;;Docks;
"""


@pytest.mark.parametrize(
    ("flags", "change", "total"),
    [
        ("", None, 11),
        ("", ("_neighborhood", "_neighbourhood"), 11),
        ("", ("10,2", "10,3"), 12),
        ("--budget 4", None, 9),
        ("--ignore-rules", None, 20),
        ("--ignore-rules", ("4,5,9", "4,5"), 20),
        ("--ignore-rules --cap category=1", None, 12),
        ("--requires needs", None, 9),
        ("--requires needs", ("10,2", "10,3\nmin_project_score_threshold;2"), 9),
    ],
)
def test_an_elections_rules(knapshap, flags, change, total):
    done = knapshap(f"knapsack c.pb {flags} --format json", c_pb=CITY.replace(*change) if change else CITY)
    assert done.json["total"] == total
    assert "warning" not in done.err
    assert ("replaces only the whole budget" in done.err) == ("--budget" in flags)


@pytest.mark.parametrize(
    ("command", "change", "message"),
    [
        (
            "knapsack",
            ("4,5,9", "4,5"),
            "error: c.pb, row 6: the budget_per_category lists 2, but the field categories lists 3",
        ),
        ("knapsack", ("4,5,9", "4,x,9"), "error: c.pb, row 6: the budget_per_category"),
        ("knapsack", ("roads,arts", "roads,roads"), "error: c.pb, row 5: the categories include 'roads' twice"),
        ("knapsack", (";category;", ";theme;"), "needs one column category in the PROJECTS section"),
        ("knapsack", ("Bridge;roads", "Bridge;rail"), "warning: c.pb, row 13: 'rail' is not among the categories"),
        ("greedy", ("", ""), "warning: c.pb: the greedy game has no rules"),
    ],
)
def test_an_election_whose_rules_cannot_be_kept(knapshap, command, change, message):
    assert message in knapshap(f"{command} c.pb", c_pb=CITY.replace(*change)).err
