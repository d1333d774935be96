import pytest
from saved_forms import TABLE_FORMS, TEXT_FORMS, text

EDGE_FILES = {
    "table": "Source,Target,Weight\n1,2,4\n2,3,1.5\n",
    "no header": "1,2,4\n2,3,1.5\n",
    "spaces and comments": "# a comment, with a comma\n% another\n1  2 4\n2 3 1.5\n",
    "spaces and a header": "from to weight\n1 2 4\n2 3 1.5\n",
    "tabs and comments": "# nodes\n1\t2\t4\n2\t3\t1.5\n",
    "dimacs": "c two edges, both ways\np edge 3 4 9\ne 1 2 4\ne 2 1 4\ne 2 3 1.5\ne 3 2 1.5\n",
}
EDGES = [["source", "target", "weight"], ["Zoë", "007", 1200], ["007", "NA", 2.5]]
ITEMS = [["name", "item"], ["Zoë", "x"], ["007", "x"], ["007", "y"], ["NA", ""]]


@pytest.mark.parametrize("form", TEXT_FORMS)
@pytest.mark.parametrize("kind", EDGE_FILES)
def test_each_kind_of_edge_file(knapshap, kind, form):
    done = knapshap("graph g.txt --game induced --format json", g_txt=TEXT_FORMS[form](EDGE_FILES[kind]))
    assert done.shares == pytest.approx({"1": 2, "2": 2.75, "3": 0.75})


@pytest.mark.parametrize("form", TABLE_FORMS)
def test_edges_and_items_in_each_saved_form(knapshap, form):
    files = {
        "g_dat": TABLE_FORMS[form](EDGES),
        "i_dat": TABLE_FORMS[form](ITEMS),
        "n_csv": "name,value\nNA,1\n007,4\nZoë,1\n",
    }
    assert knapshap("graph g.dat --game induced --format json", **files).shares == pytest.approx(
        {"Zoë": 600, "007": 601.25, "NA": 1.25}
    )
    assert knapshap("coverage i.dat --k 1 --format json").shares == pytest.approx({"Zoë": 0.5, "007": 1.5, "NA": 0})
    assert knapshap("independent-set n.csv --edges g.dat --k 2 --format json").shares == pytest.approx(
        {"NA": 0.5, "007": 3, "Zoë": 0.5}
    )


@pytest.mark.parametrize(
    ("options", "alone"),
    [
        ("reach", 2),
        ("neighbors --k 2", 1),
        ("radius --distance 2 --unweighted", 3),
        ("closeness", 1 + 1 / 5 + 1 / 6.5),
        ("influence --threshold 4", 2),
    ],
)
def test_each_graph_game(knapshap, options, alone):
    answer = knapshap(
        f"graph g.col --game {options} --explain 1 --format json",
        g_col=EDGE_FILES["dimacs"].replace("edge 3", "edge 4"),
    ).json
    assert answer["explanation"]["marginals"][0] == pytest.approx(alone)
    assert (answer["total"], answer["agents"][3]["value"]) == pytest.approx((4, 1))


@pytest.mark.parametrize(
    ("command", "content", "message"),
    [
        (
            "graph g.txt --game radius --distance 1",
            "source,target,length\na,b,-1\n",
            "g.txt, row 2: the distance must not be negative",
        ),
        ("graph g.txt --game induced", "source,target,weight\na,b,1\nb,a,2\n", "row 3: 'b' and 'a' are already joined"),
        ("graph g.txt --game reach", "p edge 2 1\ne 1 3\n", "row 2: no agent is named '3'"),
        ("graph g.txt --game reach", "source,target\na,\n", "row 2, column 'target': the cell is empty"),
        ("graph g.txt --game reach", "who,whom\na,b\n", "name the right one with --source"),
        ("graph g.txt --game radius", "1 2\n", "needs --distance"),
        ("graph g.txt --game reach --k 2", "1 2\n", "takes no --k"),
        ("independent-set n.csv --edges g.txt --k 1", "source,target\na,z\n", "g.txt, row 2: no agent is named 'z'"),
        (
            "independent-set n.csv --edges g.txt --k 1 --output g.txt --format csv",
            "source,target\n",
            "is the input file",
        ),
        ("coverage g.txt --k 1", text([*ITEMS, ["Total", "3"]]), "'Total' looks like a total"),
    ],
)
def test_bad_graphs(knapshap, command, content, message):
    status, _, err = knapshap(command, g_txt=content, n_csv="name,value\na,1\n")
    assert status == 2
    assert message in err


def test_a_double_majority_from_columns(knapshap):
    rows = "name,seats,people\na,2,10\nb,1,80\nc,1,10\n"
    assert knapshap(
        "voting v.csv --quota seats=3/4 --quota people=65% --format json", v_csv=rows
    ).shares == pytest.approx({"a": 0.5, "b": 0.5, "c": 0})
    assert knapshap("voting v.csv --weight people --quota 2/3 --min-members 2 --format json").shares[
        "b"
    ] == pytest.approx(2 / 3)
