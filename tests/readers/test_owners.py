import pytest
from saved_forms import xlsx

ROWS = "name,cost,value,firm\na,3,4,X\nb,4,5,Y\nc,5,7,X\n"
ELECTION = "META\nbudget;8\nvote_type;approval\nPROJECTS\nproject_id;cost;votes;firm\na;3;4;X\nb;4;5;Y\nc;5;7;X\n"
FIRMS = "name,owner\nc,X\nb,Y\na,X\n"
SEATS = "member,party\nAda,Red\nBo,Red\nCy,Red\n\nDi,Blue\nEd,Green\nFay,Blue\n"


@pytest.mark.parametrize(
    ("command", "shares"),
    [
        ("knapsack t.csv --budget 8", {"X": 8.5, "Y": 2.5}),
        ("knapsack t.pb", {"X": 8.5, "Y": 2.5}),
        ("greedy t.csv --budget 8", {"X": 8.5, "Y": 2.5}),
        ("top-k t.csv --k 2", {"X": 9, "Y": 3}),
        ("voting t.csv --weight cost", {"X": 1, "Y": 0}),
        ("independent-set t.csv --edges e.csv --k 3", {"X": 7, "Y": 5}),
    ],
)
@pytest.mark.parametrize("option", ["--owner firm", "--owned-by f.csv"])
def test_owners_of_rows(knapshap, command, shares, option):
    files = {"t_csv": ROWS, "t_pb": ELECTION, "e_csv": "source,target\na,c\n", "f_csv": FIRMS}
    assert knapshap(f"{command} {option} --format json", **files).shares == pytest.approx(shares)


@pytest.mark.parametrize(
    ("command", "content", "shares"),
    [
        ("coverage g.txt --k 1", "name,item\na,1\nb,1\nb,2\nc,3\n", {"X": 0.5, "Y": 1.5}),
        ("graph g.txt --game induced", "source,target\na,b\na,c\n", {"X": 1.5, "Y": 0.5}),
        ("table g.txt --dividends", "coalition,value\na+c,4\nb+c,2\n", {"X": 5, "Y": 1}),
        ("solve g.txt", '{"game": "top-k", "values": [4, 5, 7], "k": 2, "agents": ["a", "b", "c"]}', {"X": 9, "Y": 3}),
    ],
)
def test_a_table_of_owners_serves_any_game(knapshap, command, content, shares):
    done = knapshap(f"{command} --owned-by f.csv --format json", g_txt=content, f_csv=FIRMS)
    assert done.shares == pytest.approx(shares)
    assert list(done.json["settings"]["source"]["sha256"]) == ["g.txt", "f.csv"]
    refused = knapshap(f"{command} --owner firm")
    assert refused.status == 2
    assert "--owned-by" in refused.err


def test_numbered_agents_find_their_owners_in_a_workbook(knapshap):
    book = xlsx(owners=[["id", "site", "firm"], [1, "n", "X"], [2, "n", "Y"], [3, "s", "X"]])
    command = "knapsack k.txt --owned-by f.xlsx --owner firm --format json"
    assert knapshap(command, k_txt="3 8\n4 3\n5 4\n7 5\n", f_xlsx=book).shares == {"X": 8.5, "Y": 2.5}
    assert [agent["union"] for agent in knapshap(f"{command} --index owen").json["agents"]] == ["X", "Y", "X"]


@pytest.mark.parametrize(
    ("owners", "message"),
    [
        ("name,owner\na,X\n", "there is no row for 'b' and 1 more"),
        (FIRMS + "d,X\n", "row 5, column 'name': no agent is named 'd'"),
        (FIRMS + "a,Y\n", "row 5: 'a' is listed again with another owner"),
        ("name,site,firm\na,n,X\n", "name the right one with --owner"),
        ("name,owner\na,\nb,\nc,\n", "no row has an owner"),
        ("name,owner\na,X\nb,#N/A\nc,X\n", "row 3, column 'owner': the cell holds the error #N/A"),
    ],
)
def test_a_bad_table_of_owners_gets_one_message(knapshap, owners, message):
    status, _, err = knapshap("top-k t.csv --k 1 --owned-by f.csv", t_csv=ROWS, f_csv=owners)
    assert (status, err.count("\n")) == (2, 1)
    assert message in err


@pytest.mark.parametrize("content", [SEATS, "party\nRed Rose\nRed Rose\nRed Rose\nBlue\nGreen\nBlue\n"])
def test_without_weights_each_row_is_one_vote(knapshap, content):
    done = knapshap("voting s.csv --owner party --format json", s_csv=content)
    assert list(done.shares.values()) == pytest.approx([2 / 3, 1 / 6, 1 / 6])
    assert [agent["input"]["weight"] for agent in done.json["agents"]] == [3, 2, 1]
    assert "each row is one vote" in done.err
    assert "warning" not in done.err


def test_counting_rows_does_not_pass_over_weights_or_totals_in_silence(knapshap):
    assert (
        "if 'strength' has the weights"
        in knapshap("voting s.csv --owner party", s_csv="party,strength\nA,9\nB,4\n").err
    )
    assert "looks like a total" in knapshap("voting s.csv --owner party", s_csv=SEATS + "Total,6\n").err
    assert len(knapshap("voting s.csv --owner party --totals drop --format json").shares) == 3


def test_the_owners_are_not_taken_for_the_names(knapshap):
    done = knapshap("top-k t.csv --k 1 --owner partner --format json", t_csv="partner,site,value\nX,mill,2\nY,dock,1\n")
    assert done.json["agents"][0]["selected_rows"] == ["mill"]


@pytest.mark.parametrize(
    ("other", "warning"),
    [("x ", "'x' in 'firm' is not the same as 'X' in row 2"), ("-", "leave the cell empty"), ("X; Y", "not as a list")],
)
def test_owners_that_look_like_slips_bring_a_warning(knapshap, other, warning):
    assert warning in knapshap("top-k t.csv --k 1 --owner firm", t_csv=ROWS.replace("7,X", f"7,{other}")).err


def test_an_accent_stored_in_two_ways_makes_one_owner(knapshap):
    table = "name,value,firm\na,1,Caf\u00e9\nb,2,Cafe\u0301\n"
    assert knapshap("top-k t.csv --k 2 --owner firm --format json", t_csv=table).shares == {"Caf\u00e9": 3}
