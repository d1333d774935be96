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


def election(kind="approval", heading="", cells=("", "", ""), meta=""):
    return ELECTION.format(*cells, kind=kind, heading=heading, meta=meta)


@pytest.mark.parametrize(
    ("content", "values"),
    [
        (election(), [1, 2]),
        (election("ordinal"), [3, 4]),
        (election("cumulative"), [5, 6]),
        (election(heading=";votes", cells=(";7", ";8", ";9")), [7, 8]),
        (election(heading=";votes;score", cells=(";7;70", ";8;80", ";9;90")), [70, 80]),
    ],
    ids=["approval", "ordinal", "cumulative", "votes", "score"],
)
def test_an_election_takes_score_then_votes_then_ballots(knapshap, content, values):
    done = knapshap("knapsack city.txt --format json", city_txt=content)
    assert done.shares == {"Café; terrace": values[0], "Bench (02)": values[1], "Bench (2)": 0}
    assert done.json["settings"]["game"]["budget"] == 10.5


def test_an_unbuildable_project_gets_nothing_under_any_budget(knapshap):
    assert knapshap("knapsack city.pb --budget 1e12 --format json", city_pb=election()).shares["Bench (2)"] == 0


@pytest.mark.parametrize(
    ("meta", "warning"),
    [
        ("budget_per_category;4,6\n", "declares budget_per_category, which the game ignores"),
        ("num_votes;9\n", "is it complete?"),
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
        (2 * "knapPI_9\nn 3\nc 8\nz 11\ntime 0.00\n1,4,3,1\n2,5,4,0\n3,7,5,1\n-----\n\n", "--problem 2", [4, 2.5, 4.5]),
    ],
    ids=["pabulib", "pisinger", "pisinger with a solution", "kplib", "or-library", "labelled"],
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
    ],
    ids=lambda text: text[-25:],
)
def test_bad_files(knapshap, content, message):
    status, _, err = knapshap("knapsack game.txt", game_txt=content)
    assert status == 2
    assert message in err
