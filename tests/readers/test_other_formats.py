import pytest
from saved_forms import TEXT_FORMS

ELECTION = """META
key; value
a line with no delimiter
budget; 10.5
vote_type; {kind}
max_length; 3
{meta}PROJECTS
cost; name; project_id{heading}
4; "Café; terrace"; p1{0}
5; Bench; 02{1}
999999999; Bench; 2{2}
VOTES
vote; voter_id; points
p1,02,p1; 1; 3,1,2
2,02; 2; 1,5
"""
PISINGER = "3 8\n4 3\n5 4\n7 5\n"
OR_LIBRARY = "2\n\n 1 1 0\n 9\n 1\n 1\n 3 2 11\n 4 5\n 7\n 3 4 5 1\n 1 1\n 8 3\n"
JOOKEN = "3\n0 4 3\n1 5 4\n2 7 5\n8\n"
MKNAP2 = " 2 3  // budgets, agents\n 4 5 7\n 8 3\n 3 4\n 5 1 1 1\n\n 11\n"
MKNAP2_FILE = f"""Test problems, collected in 1993.
Each problem is as follows, with 10 columns:

{MKNAP2.replace("4 5 7", "1 1 9")}
  AN EXAMPLE 1
 +++++++++++++
 problem ONE.DAT
 +++++++++++++
 1 1
 6
 2
 2
 6
 +++++++++++++
 problem TWO.DAT
 +++++++++++++
{MKNAP2}
 SECOND 2
 ok
"""
COVERING = " 4 3\n 5 1\n 2\n 1 1\n 2\n 1 2\n 2 1\n 3\n 0\n"


def election(kind="approval", heading="", cells=("", "", ""), meta=""):
    return ELECTION.format(*cells, kind=kind, heading=heading, meta=meta)


@pytest.mark.parametrize(
    ("content", "values"),
    [
        (election(), [1, 2]),
        (election("ordinal"), [2, 2]),
        (election("scoring", meta="default_score;-1\n"), [4, 6]),
        (election("cumulative", ";votes", (";7", ";8", ";9"), "default_score;4\n"), [5, 6]),
        (election("ordinal", ";votes", (";7", ";8", ";9")), [2, 2]),
        (election("cumulative"), [5, 6]),
        (election(heading=";votes", cells=(";7", ";8", ";9")), [7, 8]),
        (election(heading=";votes;score", cells=(";7;70", ";8;80", ";9;90")), [70, 80]),
    ],
    ids=["approval", "ordinal", "default score", "points first", "ranks first", "cumulative", "votes", "score"],
)
def test_an_election_takes_score_then_votes_then_ballots(knapshap, content, values):
    done = knapshap("knapsack city.txt --format json", city_txt=content)
    assert done.shares == {"Café; terrace": values[0], "Bench (02)": values[1], "Bench (2)": 0}
    assert done.json["settings"]["game"]["budget"] == 10.5


@pytest.mark.parametrize("command", ["knapsack", "greedy"])
def test_a_project_below_the_threshold_is_never_selected(knapshap, command):
    content = election(meta="min_project_score_threshold;2\n")
    done = knapshap(f"{command} city.pb --format json", city_pb=content)
    assert [(agent["value"], agent["selected"]) for agent in done.json["agents"][:2]] == [(0, False), (2, True)]
    assert "below the min_project_score_threshold of 2" in done.err
    assert "warning" not in done.err
    assert list(knapshap(f"{command} city.pb --format json --ignore-rules").shares.values()) == [1, 2, 0]


def test_the_threshold_is_on_the_score_whatever_the_value(knapshap):
    content = election("approval", ";votes;jobs", (";9;1", ";3;50", ";9;1"), "min_project_score_threshold;5\n")
    assert list(knapshap("knapsack city.pb --value jobs --format json", city_pb=content).shares.values()) == [1, 0, 0]


def test_rules_that_change_nothing_are_not_mentioned(knapshap):
    content = election(meta="min_project_score_threshold;1\nmax_project_cost;5\n")
    status, _, err = knapshap("knapsack city.pb", city_pb=content)
    assert status == 0
    assert "warning" not in err
    assert "threshold" not in err


def test_votes_stand_in_for_points_only_if_there_are_no_ballots(knapshap):
    content = election("cumulative", ";votes", (";7", ";8", ";9")).partition("p1,02")[0]
    done = knapshap("knapsack city.pb --format json", city_pb=content)
    assert list(done.shares.values()) == [7, 8, 0]
    assert "numbers of voters, not cumulative points" in done.err


def test_jooken_agents_go_by_their_ids(knapshap):
    assert list(knapshap("knapsack test.in --format json", test_in=JOOKEN).shares) == ["0", "1", "2"]


@pytest.mark.parametrize("form", TEXT_FORMS)
def test_a_set_covering_file(knapshap, form):
    done = knapshap("coverage scp.txt --k 1 --format json", scp_txt=TEXT_FORMS[form](COVERING))
    assert done.shares == pytest.approx({"1": 7 / 3, "2": 1 / 3, "3": 1 / 3})
    assert "costs play no part" in done.err


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (COVERING.replace("1 2\n", "1 4\n"), "row 6: item 2 names set 4, but the sets are 1 to 3"),
        (COVERING[:-3], "the file ends where the number of sets that cover item 4"),
        (COVERING + "1\n", "stands after the end"),
    ],
)
def test_a_bad_set_covering_file(knapshap, content, message):
    assert message in knapshap("coverage scp.txt --k 1", scp_txt=content).err


def test_an_unbuildable_project_gets_nothing_under_any_budget(knapshap):
    assert knapshap("knapsack city.pb --budget 1e12 --format json", city_pb=election()).shares["Bench (2)"] == 0


@pytest.mark.parametrize(
    ("meta", "warning"),
    [
        ("budget_per_district;4,6\n", "declares budget_per_district, which the game ignores"),
        ("num_votes;9\n", "is it complete?"),
        ("rule;greedy-exclusive\n", "some projects exclude each other"),
        ("max_project_cost;4\n", "declares max_project_cost"),
    ],
)
def test_an_election_warns(knapshap, meta, warning):
    status, _, err = knapshap("knapsack city.pb", city_pb=election(meta=meta))
    assert status == 0
    assert warning in err


@pytest.mark.parametrize("form", TEXT_FORMS)
@pytest.mark.parametrize(
    ("content", "options", "shares"),
    [
        (election(), "", [1, 2, 0]),
        (PISINGER, "", [4, 2.5, 4.5]),
        (PISINGER + "1 0 1\n", "", [4, 2.5, 4.5]),
        ("\n3\n8\n\n4 3\n5 4\n7 5\n", "", [4, 2.5, 4.5]),
        (OR_LIBRARY, "--problem 2", [4, 2.5, 4.5]),
        (JOOKEN, "", [4, 2.5, 4.5]),
        (MKNAP2.replace("// budgets, agents", ""), "", [4, 2.5, 4.5]),
        ("Two budgets, three agents\n\n" + MKNAP2, "", [4, 2.5, 4.5]),
        ("1 2\n3 5\n4\n4 4\n5\n", "", [1.5, 3.5]),
        (MKNAP2_FILE, "--problem 2", [4, 2.5, 4.5]),
        (2 * "knapPI_9\nn 3\nc 8\nz 11\ntime 0.00\n1,4,3,1\n2,5,4,0\n3,7,5,1\n-----\n\n", "--problem 2", [4, 2.5, 4.5]),
    ],
    ids=[
        *("pabulib", "pisinger", "pisinger with a solution", "kplib", "mknap1", "jooken"),
        *("mknap2", "mknap2 under prose", "mknap2 of two agents", "mknap2 with titles", "labelled"),
    ],
)
def test_each_format_in_each_saved_form(knapshap, form, content, options, shares):
    done = knapshap(f"knapsack game.txt --format json {options}", game_txt=TEXT_FORMS[form](content))
    assert list(done.shares.values()) == pytest.approx(shares)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (election().replace("2,02;", "2,77;"), "row 15: the ballot names project '77', which is not listed"),
        (election().replace("5; Bench; 02", "-5; Bench; 02"), "row 10: the cost must not be negative"),
        (election().replace("Bench; 02", "Bench; p1"), "row 10: project 'p1' is listed twice"),
        (election().split("VOTES")[0], "the VOTES section is missing"),
        (election().replace("budget; 10.5\n", ""), "give one with --budget"),
        (PISINGER[:-2], "row 4: the file ends where a cost should be"),
        (PISINGER + "6 6\n", "more than the 3 agents"),
        (OR_LIBRARY, "choose one with --problem 1 to 2"),
        (MKNAP2_FILE, "choose one with --problem 1 to 2"),
        (MKNAP2_FILE.replace(" 6\n 2\n 2\n", " 6\n 2\n"), "the optimum: '+++++++++++++' is not a number"),
        (MKNAP2.replace(" 11", " 17"), "row 7: in the mknap2 layout this is the optimum"),
        (JOOKEN[:-2], "the file ends where the budget should be"),
        (election("ordinal", meta="scoring_fn;harmonic\n"), "the scoring_fn 'harmonic' is unknown"),
    ],
    ids=lambda text: text[-25:],
)
def test_bad_files(knapshap, content, message):
    status, _, err = knapshap("knapsack game.txt", game_txt=content)
    assert status == 2
    assert message in err


@pytest.mark.parametrize(
    "model",
    [
        "* A comment\nNAME demo\nROWS\n N cost\n",
        "ROWS\n N cost\n",
        "\\ A comment\nMinimize\n cost: x + y\nSubject To\n c: x >= 1\nEnd\n",
        "max 3 x + y\nst x + y <= 1\nend\n",
    ],
)
def test_a_model_is_sent_to_the_program_command(knapshap, model):
    assert "try knapshap program" in knapshap("knapsack m.txt --budget 1", m_txt=model).err


def test_a_table_is_not_taken_for_a_model(knapshap):
    assert knapshap("top-k m.txt --k 1 --format json", m_txt="Max\nname,value\nSt Ives,3\n").shares == {"St Ives": 3}
