"""Surveys as a matrix, and weights in a table of pairs."""

import pytest
from saved_forms import TABLE_FORMS, text, xlsx

from knapshap.readers.yes_no import yes_or_no

LIKES = [(1, 0), (1, 1), (0, 1), (0, 0), (1, 0)]
WEIGHTS = [0.5, 1.35, 2, 1, 1200.25]
PLAIN, WEIGHTED = {"Mint": 2.5, "Açaí": 1.5}, {"Mint": 1201.425, "Açaí": 2.675}
RUN = "coverage s.dat --k 2 --matrix --format json"


def matrix(yes=1, no=0, **columns):
    """The survey above, after these further columns."""
    rows = zip(
        *columns.values(), *([yes if like else no for like in own] for own in zip(*LIKES, strict=True)), strict=True
    )
    return [[*columns, "Mint", "Açaí"], *map(list, rows)]


IDS = ["r1", "r2", "r3", "r4", "r5"]


@pytest.mark.parametrize(
    ("cells", "answer"),
    [
        ([1.0, "1", "1.0", "1,00", " Yes ", "Y", "TRUE", "x", "✔️", "ja"], True),
        ([0.0, "0", "0.0", "", " ", "no", "N", "False", "Not selected"], False),
        ([2.0, 0.5, "-1", "10", "1,000", "1.000", "N/A", "-", "maybe", "#N/A"], None),
    ],
)
def test_yes_and_no(cells, answer):
    assert [yes_or_no(cell) for cell in cells] == [answer] * len(cells)


@pytest.mark.parametrize("form", TABLE_FORMS)
def test_a_survey_in_each_saved_form(knapshap, form):
    done = knapshap(f"{RUN} --weight weight", s_dat=TABLE_FORMS[form](matrix("1", "0", id=IDS, weight=WEIGHTS)))
    assert {name.title(): share for name, share in done.shares.items()} == pytest.approx(WEIGHTED)
    assert "warning" not in done.err


@pytest.mark.parametrize("save", [text, lambda rows: xlsx(data=rows)])
@pytest.mark.parametrize("answers", [(1, 0), (True, False), ("Y", "N"), ("yes", "no"), ("x", ""), (1.0, "")])
@pytest.mark.parametrize(
    "columns", [{}, {"": range(5)}, {"": IDS}, {"Respondent ID": [1, 0, 1, 0, 1]}, {"Q0": range(1, 6)}]
)
def test_each_coding_and_each_kind_of_id(knapshap, save, answers, columns):
    assert knapshap(RUN, s_dat=save(matrix(*answers, **columns))).shares == PLAIN


@pytest.mark.parametrize(
    ("columns", "said"),
    [
        ({"weight": WEIGHTS}, "warning: s.dat: the column 'weight' is not used"),
        ({"final_wt": [1] * 5}, "give --weight 'final_wt'"),
        (
            {"years": [34, 51, 28, 19, 60], "area": [*"NSEWS"], "gender": [1, 2, 2, 1, 1]},
            "left out: 'years', 'area', 'gender'",
        ),
        (
            {"female": [1, 0, 1, 1, 0], "None of these": [0, 0, 0, 1, 0]},
            "left out: 'female', 'None of these'; if it is one",
        ),
        ({"id": [7, 8, 8, 9, 10]}, "row 4: the id is that of row 3 too"),
        ({"product": IDS}, "transpose"),
    ],
)
def test_other_columns_are_left_out_and_named(knapshap, columns, said):
    done = knapshap(RUN, s_dat=text(matrix(**columns)))
    assert done.shares == PLAIN
    assert said in done.err


def test_headings_that_only_resemble_those_of_other_columns_are_agents(knapshap):
    done = knapshap(f"{RUN} --item who", s_dat="who,Light weight,Case,101,X\n0,1,0,0,\n1,0,1,0,\n")
    assert done.shares == {"Light weight": 1, "Case": 1, "101": 0, "X": 0}


def test_last_rows_without_an_id_are_respondents(knapshap):
    assert knapshap(RUN, s_dat="a,b,id\n1,0,r1\n0,1,\n").shares == {"a": 1, "b": 1}


def test_missing_answers_count_as_no_with_a_warning(knapshap):
    done = knapshap(RUN, s_dat=text([*matrix(id=IDS), ["r6", "", 0]]))
    assert done.shares == PLAIN
    assert "row 7: 'Mint' has blanks" in done.err


@pytest.mark.parametrize(
    "footer",
    [
        [["Total", 5, 3, 2]],
        [["Total", "", 1, 1], ["%", "", "60%", "40%"]],
        [["", "", 3, 2]],
        [[], ["Source: our panel"]],
    ],
)
def test_totals_and_footnotes_are_no_respondents(knapshap, footer):
    done = knapshap(f"{RUN} --weight weight", s_dat=text([*matrix(id=IDS, weight=WEIGHTS), *footer]))
    assert done.shares == pytest.approx(WEIGHTED)
    assert "5 respondents" in done.err


PAIRS = "name,item,weight\na,x,1.35\na,y,2\nb,y,2.0\nc,,\n"


def test_a_table_of_pairs_takes_weights(knapshap):
    done = knapshap("coverage s.dat --k 2 --weight weight --format json", s_dat=PAIRS)
    assert done.shares == pytest.approx({"a": 2.35, "b": 1, "c": 0})
    assert "give --weight 'weight'" in knapshap("coverage s.dat --k 2").err


@pytest.mark.parametrize(
    ("options", "content"),
    [("", "name,item\na,2\na,3\nb,1\nb,2\nc,3\nc,4\n"), ("--matrix", "a,b,c\n0,1,0\n1,1,0\n1,0,1\n0,0,1\n")],
)
def test_greedy_in_both_layouts(knapshap, options, content):
    best, greedy = (
        knapshap(f"coverage s.dat --k 2 --format json {options} {flag}", s_dat=content) for flag in ("", "--greedy")
    )
    assert (best.json["total"], greedy.json["total"]) == (4, 3)


def test_pairs_with_a_column_of_answers_bring_a_warning(knapshap):
    assert "whatever 'liked' says" in knapshap("coverage s.dat --k 1", s_dat="name,item,liked\na,x,1\na,y,0\n").err


@pytest.mark.parametrize(
    ("options", "content", "message"),
    [
        ("--matrix", text(matrix(1, 2, id=IDS)), "row 4, column 'Mint': '2' is neither yes nor no, and where answers"),
        (
            "--matrix",
            text(matrix(id=IDS, Lime=[5, 4, 2, 3, 4])),
            "row 2, column 'Lime': '5' is neither yes nor no, and on",
        ),
        ("--matrix", text(matrix(id=IDS, Lime=[1, 99, 99, 99, 99])), "row 3, column 'Lime': '99' is neither"),
        ("--matrix", text(matrix(id=IDS, Lime=["Fig", "", "Fig", "", ""])), "'Fig' is neither"),
        ("--matrix", text(matrix(id=IDS, Lime=[1, 0, "#N/A", 0, 0])), "row 4, column 'Lime': the cell holds the error"),
        ("--matrix", text(matrix("✓", "x", id=IDS)), "row 4, column 'Mint': 'x' stands in one column with '✓'"),
        ("--matrix", text([*matrix(id=IDS), ["", 4, 2]]), "row 7, column 'Mint': '4' is neither"),
        ("--matrix --totals keep", text([*matrix(id=IDS), ["Total", 3, 2]]), "row 7, column 'Mint'"),
        ("--matrix", text(matrix(id=IDS)[1:]), "row 1: this row holds answers"),
        ("--matrix", "id,a,a\nr1,1,0\n", "two columns are headed 'a'"),
        ("--matrix", "id,a,\nr1,1,1\nr2,0,1\n", "column 3 holds answers, but has no heading"),
        ("--matrix", "id,a\nTotal,1\n", "no rows but a total"),
        ("--matrix", "name,item\nAna,bank\nBo,port\n", "no column holds only 0/1 or yes/no"),
        ("--matrix --name id", text(matrix(id=IDS)), "--name has no use"),
        ("--matrix --weight w", text(matrix(id=IDS)), "there is no column 'w'"),
        (
            "--matrix --weight w",
            text(matrix(w=[1, -2, 1, -3, 1])),
            "row 3, column 'w': the weight must not be negative",
        ),
        ("--matrix --weight w", text(matrix(w=[1, 1, "", 1, 1])), "row 4, column 'w': the cell is empty"),
        ("", text(matrix(respondent=IDS)), "give --matrix"),
        ("", text(matrix("yes", "no", customer=range(5))), "give --matrix"),
        ("--weight weight", PAIRS + "b,x,3\n", "row 6, column 'weight': 'x' weighs 3 here, but 1.35 in row 2"),
        ("--weight weight", "2 2\n1 1\n1 1\n1 2\n", "this file has no header"),
    ],
)
def test_bad_surveys(knapshap, options, content, message):
    status, _, err = knapshap(f"coverage s.dat --k 2 {options}", s_dat=content)
    assert status == 2
    assert message in err
    assert err.count("\n") == 1
