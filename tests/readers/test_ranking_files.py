"""Long tables, matrices and TREC runs on the command line."""

import shlex
from pathlib import Path

import pytest
from saved_forms import text, xlsx

ROWS = [["tea", "a", 8.5], ["tea", "b", 4], ["jam", "b", 3], ["jam", "c", 1]]
SHARES = {"a": 6.5, "b": 4.5, "c": 0.5}
LONG = text([["query", "name", "score"], *ROWS])
RUN = "".join(f"{query} Q0 {name} {rank} {score} bm25\n" for rank, (query, name, score) in enumerate(ROWS))
MATRIX = "query,a,b,c\ntea,8.5,4,\njam,,3,1\n"
RICH = "query,name,score,value,weight,house\ntea,a,1,5,2,X\ntea,b,1,7,2,Y\njam,b,-3,-1,1,Y\njam,c,-1,4,1,X\n"


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (LONG, ""),
        (text([["Hits"], [], ["QID", "DocNo", "Score"], *ROWS], ";", number=lambda n: str(n).replace(".", ",")), ""),
        (xlsx(hits=[["query", "document", "score"], *ROWS]), ""),
        (text([["x", "y", "z"], *ROWS]), "--query x --name y --score z"),
        (LONG.replace("score", "value"), "--score value"),
        (LONG + "Total,,16.5\n", "--totals drop"),
        (LONG + "ham,a,9\n", "--where query=tea --where query=jam"),
        (RUN, ""),
        ("# baseline\n\n" + RUN.replace(" ", "\t").replace("Q0", "0"), ""),
        (RUN + RUN.replace("bm25", "dense").replace("8.5", "2"), "--where run=bm25"),
        (MATRIX, "--matrix"),
        ("Scores\n" + MATRIX.replace("query", ""), "--matrix"),
        ("a,b,c\n8.5,4,\n,3,1\n", "--matrix"),
        (",a,b,c\n0,8.5,4,-2\n1,0,3,1\n", "--matrix"),
        ("query,weight,a,b,c\ntea,0.5,17,8,\njam,1,,3,1\n", "--matrix"),
        ("query,year,a,b,c\ntea,1,8.5,4,\njam,1,,3,1\ntea,2,1,1,1\n", "--matrix --where year=1"),
        ("query,a,b,c,Total\ntea,8.5,4,,12.5\njam,,3,1,4\nTotal,8.5,7,1,16.5\n", "--matrix --totals drop"),
    ],
    ids=lambda given: given if isinstance(given, str) and given.startswith("-") else "",
)
def test_every_layout_gives_the_same_shares(knapshap, content, options):
    assert knapshap(f"ranking hits.dat --k 1 --format json {options}", hits_dat=content).shares == SHARES


def test_values_weights_and_owners_are_read(knapshap):
    assert knapshap("ranking h.csv --k 1 --format json", h_csv=RICH).shares == {"a": 3, "b": 6.5, "c": 4.5}
    assert knapshap("ranking h.csv --k 1 --format json --owner house").shares == {"X": 7.5, "Y": 6.5}
    found = knapshap("ranking h.csv --k 1 --format json --owner house --explain Y").json["explanation"]
    assert found["queries"] == [{"query": "tea", "share": pytest.approx(7)}, {"query": "jam", "share": -0.5}]
    assert knapshap("ranking h.csv --k 1 --owner house --output r.html").status == 0
    assert "It loses most on the query jam (-0.5)." in Path("r.html").read_text()


def test_a_dry_run_shows_each_role(knapshap):
    found = knapshap("ranking h.csv --k 1 --owner house --dry-run --format json", h_csv=RICH).json
    roles = [column["roles"] for column in found["files"][0]["columns"]]
    assert roles == [["query"], ["name"], ["score"], ["value"], ["weight"], ["owner"]]
    assert found["terms"] == {"k": 1, "queries": 2}


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (LONG + "tea,b,2\n", "", "row 6: query 'tea' lists 'b' twice (see row 3)"),
        (RUN + RUN.replace("bm25", "dense"), "", "give --where 'run=bm25'"),
        (LONG.replace("8.5", "high"), "", "row 2, column 'score'"),
        (LONG.replace("8.5", ""), "", "row 2, column 'score'"),
        (RUN.replace("8.5", "nan"), "", "row 1, column 'score'"),
        (RUN + "ham Q0 a 1\n", "", "row 5: the line has 4 fields"),
        (RUN, "--sheet one", "--sheet has no use"),
        ("7 0 a 1\n7 0 b 0\n", "", "qrels"),
        (LONG + "Total,,16.5\n", "", "looks like a total"),
        (LONG, "--matrix", "leave out --matrix"),
        (LONG, "--score name", "column"),
        ("8.5,4,1\n2,3,1\n", "--matrix", "the first row holds scores"),
        (MATRIX, "", "give --matrix"),
        (MATRIX, "--matrix --value a", "--value has no use"),
        (MATRIX.replace(",c", ",a"), "--matrix", "'a' heads two columns"),
        (MATRIX + "tea,1,2,3\n", "--matrix", "row 4: query 'tea' stands twice"),
        (MATRIX.replace(",3,", ",x,"), "--matrix", "row 3, column 'b'"),
        (RICH.replace("7,2", "7,3"), "", "row 3: query 'tea' has the weights 2 and 3"),
        (RICH.replace("1,Y\nj", "1,Z\nj"), "--owner house", "'b' has the owner 'Z' here, but the owner 'Y' in row 3"),
    ],
)
def test_bad_files_get_one_error_that_names_the_cause(knapshap, content, options, message):
    done = knapshap(shlex.split(f"ranking hits.dat --k 1 {options}"), hits_dat=content)
    assert done.status == 2
    assert message in done.err
    assert len(done.err.splitlines()) == 1


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (LONG.replace("score", "rank"), "--score rank", "the highest 'rank' comes first"),
        ("query,name,score\ntea,a,-7.2\ntea,b,-9\n", "", "no score is above 0"),
        ("8,4,1\n2,3,1\n", "--matrix", "read as the agents' names"),
        (LONG + "ham,A,1\n", "", "'A' and 'a' are two agents"),
        ("query,a,remark\ntea,1,checked\njam,2,\n", "--matrix", "'remark' has no number"),
        (LONG + "ham,a,-1\n", "", "never taken: 1 of 5"),
        (RICH.replace("weight", "count"), "", "give --weight 'count'"),
        (RICH.replace("value", "clicks"), "", "give --value 'clicks'"),
    ],
)
def test_another_plausible_reading_is_pointed_out(knapshap, content, options, message):
    assert message in knapshap(f"ranking hits.dat --k 1 {options}", hits_dat=content).err
