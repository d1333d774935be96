"""Surveys as Qualtrics, SurveyMonkey, Google Forms and SPSS export them, and the options that say how to read them."""

import json
import shlex
import warnings
from itertools import combinations

import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st
from saved_forms import text, xlsx

import knapshap as ks

NAMES = ["Mint", "Lime - sour", "Plum"]
LIKES = [(1, 1, 0), (0, 0, 1), (0, 1, 1), (1, 0, 0), (0, 0, 0), (1, 0, 0)]
QUESTION = "Which would you buy? Tick all - or none."
SCREENER = "Do you eat ice cream?"
CODES = ["Q2_1", "Q2_2", "Q2_3"]
GRID = [f"Would you buy it? [{name}]" for name in NAMES]
WORDS = [["Unlikely", "Not sure", "Very unlikely"], ["Likely", "Very likely", "Likely"]]
TOP_TWO = ["Likely", "Very likely"]


def cells(likes, cell):
    """Each respondent's cells, from a function of the answer, the option's position and the row."""
    return [[cell(like, at, row) for at, like in enumerate(own)] for row, own in enumerate(likes)]


def label(like, at, row):
    return NAMES[at] if like else ""


def words(like, at, row):
    return WORDS[like][(at + row) % 3]


def points(like, at, row):
    return 4 + row % 2 if like else 1 + (at + row) % 3


def joined(likes, separator):
    return [[separator.join(filter(None, own))] for own in cells(likes, label)]


def qualtrics(answers, header_rows=3, *, numeric=False):
    codes = ["StartDate", "Status", "Progress", "Finished", "ResponseId", "RecipientEmail", "Q1"]
    wordings = ["Start Date", "Response Type", "Progress", "Finished", "Response ID", "Recipient Email", SCREENER]
    if len(answers[0]) == 1:
        codes, wordings = [*codes, "Q2"], [*wordings, f"{QUESTION} - Selected Choice"]
    else:
        codes, wordings = codes + CODES, wordings + [f"{QUESTION} - Selected Choice - {name}" for name in NAMES]
    codes += ["Q2_4_TEXT", "Q2_DO_1", "Q9"]
    wordings += [f"{QUESTION} - Other - Text", f"{QUESTION} - Display Order - Mint", "Age"]
    status, done, yes = (0, 1, 1) if numeric else ("IP Address", "True", "Yes")
    header = [codes, wordings, [json.dumps({"ImportId": code}) for code in codes]]
    return header[:header_rows] + [
        [f"2026-03-0{row + 1} 10:00", status, 100, done, f"R_{row}", "", yes, *own, "", 1 + row % 3, 20 + row]
        for row, own in enumerate(answers)
    ]


def monkey(answers):
    recorded = ["Respondent ID", "Collector ID", "Start Date", "Email Address", "Custom Data 1"]
    return [
        [*recorded, SCREENER, QUESTION, "", "", "", "Anything else?"],
        [*[""] * 5, "Response", *NAMES, "Other (please specify)", "Open-Ended Response"],
        *(
            [114000 + 7 * row, 4411, "03/01/2026 10:00:00 AM", "", "", "Yes", *own, "" if row else "Fig", ""]
            for row, own in enumerate(answers)
        ),
    ]


def forms(answers):
    header = ["Timestamp", SCREENER, *(GRID if len(answers[0]) > 1 else ["Flavours"])]
    return [header, *([f"2026/03/01 10:0{row}:00 AM GMT+1", "Yes", *own] for row, own in enumerate(answers))]


def spss(answers):
    rows = ([row + 1, 30 + row, *own, 1] for row, own in enumerate(answers))
    return [["caseid", "age", *CODES, "filter_$"], *rows]


def layout(tool, cell, names, **options):
    return (lambda likes: tool(cells(likes, cell))), names, options


def listing(tool, separator, column):
    return (lambda likes: tool(joined(likes, separator))), NAMES, {"choices": column}


LAYOUTS = {
    "Qualtrics, labels": layout(qualtrics, label, NAMES),
    "Qualtrics, no ImportId": layout(lambda answers: qualtrics(answers, 2), label, NAMES),
    "Qualtrics, codes only": layout(lambda answers: qualtrics(answers, 1), label, CODES),
    "Qualtrics, numbers": layout(
        lambda answers: qualtrics(answers, numeric=True), lambda like, at, row: like or ["", -99][row % 2], NAMES
    ),
    "Qualtrics, words": layout(qualtrics, words, NAMES, yes=TOP_TWO),
    "Qualtrics, points": layout(qualtrics, points, NAMES, columns="Q2_*", threshold=4),
    "Qualtrics, by wording": layout(qualtrics, points, NAMES, columns="which would*", yes=[4, 5]),
    "Qualtrics, list": listing(qualtrics, ",", "Q2"),
    "SurveyMonkey, labels": layout(monkey, label, NAMES),
    "SurveyMonkey, numbers": layout(monkey, lambda like, at, row: at + 1 if like else "", NAMES),
    "SurveyMonkey, words": layout(monkey, words, NAMES, columns=QUESTION, yes=TOP_TWO),
    "SurveyMonkey, as choices": layout(monkey, label, NAMES, choices="Which*"),
    "Forms, grid": layout(forms, lambda like, at, row: "Yes" if like else "No", GRID),
    "Forms, words": layout(forms, words, GRID, yes=TOP_TWO),
    "Forms, labelled points": layout(forms, lambda *cell: f"{points(*cell)} - so so", GRID, threshold=4),
    "Forms, CSV": listing(forms, ";", "Flavours"),
    "Forms, sheet": listing(forms, ", ", "flavours"),
    "SPSS, decimals": layout(spss, lambda like, at, row: "1.00" if like else ".00", CODES),
    "SPSS, blanks": layout(spss, lambda like, at, row: 1 if like else [" ", "#NULL!"][row % 2], CODES),
    "SPSS, 1 and 2": layout(spss, lambda like, at, row: "1.00" if like else "2.00", CODES, yes=1),
    "SPSS, labels": layout(spss, lambda like, at, row: "Mentioned" if like else "Not mentioned", CODES),
    "SPSS, scores": layout(spss, lambda like, at, row: like * 20 + at + row / 4, CODES, threshold=19.5),
}


@pytest.fixture
def load(tmp_path):
    """Reads rows as a survey, and returns the game with the warnings."""

    def run(rows, save=text, **options):
        content = rows if isinstance(rows, str) else save(rows)
        (path := tmp_path / "s.dat").write_bytes(content if isinstance(content, bytes) else content.encode())
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            game = ks.load_survey(path, k=2, **options)
        return game, " | ".join(str(each.message) for each in caught)

    return run


def reached(game):
    """For each agent, the respondents that it reaches, numbered in the order in which they are first met."""
    return dict(zip(game.names, game._data()["sets"], strict=True))


def counts(game):
    return {name: len(own) for name, own in reached(game).items()}


def assert_is_survey(game, names, likes):
    """Each coalition of up to two reaches those who like any of its members."""
    assert sorted(game.names) == sorted(names)
    for members in (group for size in (1, 2) for group in combinations(range(3), size)):
        assert game.value([names[at] for at in members]) == sum(any(own[at] for at in members) for own in likes)


@pytest.mark.parametrize("name", LAYOUTS)
@settings(max_examples=6)
@given(more=st.lists(st.tuples(*[st.integers(0, 1)] * 3), max_size=3), data=st.data())
def test_each_export_gives_the_respondents_own_answers(load, name, more, data):
    write, names, options = LAYOUTS[name]
    likes = data.draw(st.permutations(LIKES + more))
    game, said = load(write(likes), **options)
    assert_is_survey(game, names, likes)
    expected = (SCREENER, "'Q1'", "Other (", "which nobody answered")
    assert all(any(part in each for part in expected) for each in said.split(" | ") if each)


@pytest.mark.parametrize("name", LAYOUTS)
def test_each_export_in_a_dry_run_with_a_title_and_a_filter(knapshap, name):
    write, names, options = LAYOUTS[name]
    rows, header_rows = write(LIKES), len(write(LIKES)) - len(LIKES)
    shops = ["Shop", "Shop" if "Qualtrics" in name else "Response", '{"ImportId":"shop"}'][:header_rows]
    shops += "ABABAA"
    flags = [f"--{key}={each}" for key, own in options.items() for each in (own if isinstance(own, list) else [own])]
    content = text([["Spring survey"], *([*row, shop] for row, shop in zip(rows, shops, strict=True))])
    run = ["coverage", "s.csv", "--k", "2", "--matrix", *flags, "--where", "Shop=A", "--format", "json"]
    found = knapshap([*run, "--dry-run"], s_csv=content).json
    [file], first = found["files"], header_rows + 2
    left_out = {each["reason"]: each["rows"] for each in file["left_out"]}
    assert left_out.pop("part of the header", []) == list(range(3, first))
    assert left_out == {"above the header": [1], "not chosen by --where": [first + 1, first + 3]}
    roles = [role.split()[0] for column in file["columns"] for role in column["roles"] if role != "id"]
    assert roles == [*["choices" if "choices" in options else "agent"] * (len(roles) - 1), "--where"]
    assert len(roles) == (2 if name.endswith(("list", "CSV", "sheet")) else 4)
    assert sorted(found["agents"]) == sorted(names)
    assert knapshap(run).shares == pytest.approx(dict(zip(names, [1.5, 1, 0.5], strict=True)))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["Qualtrics, no ImportId", "SurveyMonkey, numbers", "Forms, sheet", "SPSS, scores"])
def test_exports_as_workbooks(load, name):
    write, names, options = LAYOUTS[name]
    assert_is_survey(load(write(LIKES), lambda rows: xlsx(data=rows), **options)[0], names, LIKES)


@pytest.mark.filterwarnings("ignore::knapshap.KnapshapWarning")
@pytest.mark.parametrize("name", LAYOUTS)
def test_exports_as_data_frames(tmp_path, name):
    write, names, options = LAYOUTS[name]
    (tmp_path / "s.csv").write_text(text(write(LIKES)))
    assert_is_survey(ks.load_survey(pd.read_csv(tmp_path / "s.csv"), k=2, **options), names, LIKES)


def test_lists_weights_and_filters_from_python():
    frame = {"liked": [["a, b", "c"], ("c",), None, {"d"}], "w": [0.5, 2, 1, 4], "shop": [1, 2, 2, None]}
    game = ks.load_survey(frame, k=1, choices="liked", weight="w", where={"shop": [1, 2]}, greedy=True)
    assert {name: game.value([name]) for name in game.names} == {"a, b": 0.5, "c": 2.5}
    assert ks.load_survey(frame, k=1, choices="liked", where={"shop": None}).names == ("d",)


def test_the_old_layout_of_qualtrics(load):
    header = (
        "V1,V2,V8,V10,Q1_1,Q1_2,LocationAccuracy,\nResponseID,ResponseSet,StartDate,Finished,Buy?-Ice-tea,Buy?-Fig,"
    )
    game, said = load(header + "LocationAccuracy,\nR_1,Default,2017-01-01,1,1,,-1,\nR_2,Default,2017-01-02,1,1,1,-1,\n")
    assert (counts(game), said) == ({"Ice-tea": 2, "Fig": 1}, "")


RATED = "id,Eats it,Mint,Lime,Plum\na,Yes,Likely,Unlikely,Unlikely\nb,No,Likely,Likely,Unlikely\n"
SCORED = "id,buyer,w,Mint,Lime,Plum\na,1,1,61.5,30.25,8.25\nb,0,1,70.1,9.9,20\nc,1,1,55,40.5,4.5\n"
TWO_QUESTIONS = "id,Q1_1,Q1_2,Q10_1,Q10_2\na,5,1,4,4\nb,4,4,2,1\n"


@pytest.mark.parametrize(
    ("rows", "options", "expected", "warning"),
    [
        (RATED, {"yes": " likely"}, {"Mint": 2, "Lime": 1, "Plum": 0}, ""),
        (RATED, {"yes": ["Likely", "Liekly"]}, {"Mint": 2, "Lime": 1, "Plum": 0}, "'Liekly', which nobody answered"),
        (RATED, {"columns": "Eats it"}, {"Eats it": 1}, ""),
        (SCORED, {"threshold": 20}, {"Mint": 3, "Lime": 2, "Plum": 1}, ""),
        ("id,a,b,c\nx,80,9,2\ny,75,3,10\n", {"threshold": 50}, {"a": 2, "b": 0, "c": 0}, ""),
        ("id;a;b\nx;0,30;0,29\ny;0,7;0,3\n", {"threshold": 0.3}, {"a": 2, "b": 1}, ""),
        ("id,years,a,b\nx,34,5,1\ny,51,4,4\n", {"threshold": 4}, {"a": 2, "b": 1}, "'years'"),
        ("id,a,b\nx,5,99\ny,4,N/A\nz,2,1\n", {"threshold": 4}, {"a": 2, "b": 1}, "'99' in 'b' counts as yes"),
        ("id,a,b\nx,5,lost\ny,4,4\nz,2,1\n", {"threshold": 4}, {"a": 2, "b": 1}, "not numbers count as no: 'lost'"),
        ('id,a,b\nx,Buy,"Try, Buy"\ny,Try,Buy\n', {"yes": "Buy"}, {"a": 1, "b": 1}, "'Try, Buy' is not one of"),
        (TWO_QUESTIONS, {"threshold": 4, "columns": "Q1"}, {"Q1_1": 2, "Q1_2": 1}, ""),
        (
            TWO_QUESTIONS,
            {"threshold": 5, "columns": "Q1*"},
            {"Q1_1": 1, "Q1_2": 0, "Q10_1": 0, "Q10_2": 0},
            "several q",
        ),
        ("Q1_a,Q1_b,Q1_none\n1,0,0\n0,0,1\n", {"columns": "Q1_*"}, {"Q1_a": 1, "Q1_b": 0}, "left out: 'Q1_none'"),
        ("id,Male,Mint\na,1,0\nb,1,1\n", {"columns": ["*", "Male"]}, {"Male": 2, "Mint": 1}, ""),
        ("a[1]?,a1x\n1,0\n", {"columns": "a[1]?"}, {"a[1]?": 1}, ""),
        ("Buys it,a,b\nyes,1,0\nno,1,1\n", {"where": {"Buys it": "yes"}}, {"a": 1, "b": 0}, ""),
        ("Buys it,a,b\nyes,1,0\nno,1,1\n", {}, {"Buys it": 1, "a": 2, "b": 1}, "unlike the others: 'Buys it'"),
        ("Do you buy?,a,b\nyes,1,0\nno,1,1\n", {}, {"a": 2, "b": 1}, "are left out: 'Do you buy?'"),
        ("Mint,Fig\nMint,\nmint.,Fig\n,\n", {}, {"Mint": 2, "Fig": 1}, ""),
        ("Q1_1,Q1_2\nMint,\n0,Fig\nMint,Fig\n", {}, {"Q1_1": 2, "Q1_2": 2}, ""),
        ("id,Q1_1,Q1_2\n,Mint,Fig\n1,1,0\n2,1,1\n", {}, {"Mint": 2, "Fig": 1}, ""),
        ("id,Which?,,\n,Mint,Fig,Your idea\n7,Mint,,Kale\n9,Mint,Fig,\n", {}, {"Mint": 2, "Fig": 1}, "write-ins"),
        ("a,b,c\nYes,No,Maybe\nNo,Maybe,Yes\n", {"yes": ["yes", "maybe"]}, {"a": 1, "b": 1, "c": 2}, ""),
        ("g,a,b\n3,1,2\n1,2,1\n2,1,1\n", {"yes": 1}, {"g": 1, "a": 2, "b": 2}, "unlike the others: 'g'"),
        ("w,a,b\n" + "1,1,0\n1,0,1\n" * 6, {}, {"w": 12, "a": 6, "b": 6}, "unlike the others: 'w'"),
        ("Liked\nMint;Fig\nFig\nMint;Fig\n", {"choices": "Liked"}, {"Mint": 2, "Fig": 3}, ""),
        ("S1,S2,Q1_1,Q1_2\n1,1,1,2\n1,2,2,2\n", {"yes": 1}, {"Q1_1": 1, "Q1_2": 0}, "'S1', 'S2'"),
        ("Mint,Fig\nMint,Fig\n0,0\n", {}, {"Mint": 1, "Fig": 1}, ""),
        ("f,a,b\n1.00,1,0\n#NULL!,1,1\n.00,1,1\n.00,1,1\n", {"where": {"f": 1}}, {"a": 1, "b": 0}, ""),
        ("S10_64GB,S10_1TB,v1.0,v1.1\n1,,0,1\n", {}, {"S10_64GB": 1, "S10_1TB": 0, "v1.0": 0, "v1.1": 1}, ""),
        ("Q1_1,Q1_2,Q1_3\n1,1,0\n0,1,1\n", {"where": {"Q1_1": 1}}, {"Q1_2": 1, "Q1_3": 0}, "read for --where"),
        ("StartDate,EndDate,Finished,Email,TO_DO\n1/2/26,1/2/26,1,1,0\n", {}, {"Email": 1, "TO_DO": 0}, ""),
        ("Mint?,Lime?\nyes,no\nyes,yes\n", {}, {"Mint?": 2, "Lime?": 1}, ""),
        ("Q1_1,Q1_2,Q2_1,Q2_2\n1,0,0,1\n", {}, {"Q1_1": 1, "Q1_2": 0, "Q2_1": 0, "Q2_2": 1}, "several questions"),
        ("a,b,c,d\n1,0,Good,Poor\n1,1,Poor,Poor\n", {}, {"a": 2, "b": 1}, "not read: for 'c', 'd', give --yes"),
        ("S1,Q1_1,Q1_2\n3,1,0\n2,1,1\n", {}, {"Q1_1": 2, "Q1_2": 1}, ""),
        ("a,b,filter_$\n1,0,1\n1,1,0\n", {}, {"a": 2, "b": 1}, "give --where 'filter_$=1'"),
        ("n,g,a,b\n1,m,1,0\n2,w,1,1\n3,m,0,1\nTotal,,2,2\n", {"where": {"g": "m"}}, {"a": 1, "b": 1}, ""),
        (
            "years,zip,spend,town,Email,Cola [1 l],Cola [2 l]\n34,10115,12.5,Ulm,1,0,1\n51,80331,70,Jena,1,1,0\n",
            {},
            {"Email": 2, "Cola [1 l]": 1, "Cola [2 l]": 1},
            "",
        ),
    ],
)
def test_what_is_read_and_what_is_said(load, rows, options, expected, warning):
    game, said = load(rows, **options)
    assert counts(game) == expected
    assert warning in said if warning else not said


def test_previews_and_unfinished_responses_count_with_a_warning(load):
    rows = qualtrics(cells(LIKES, label))
    rows[3][1], rows[4][3] = "Survey Preview", "False"
    game, said = load(rows, columns="Q2_*")
    assert_is_survey(game, NAMES, LIKES)
    assert "give --where 'Status=IP Address'" in said
    assert "give --where Finished=True" in said
    game, said = load(rows, columns="Q2_*", where={"Status": "IP Address", "Finished": True, SCREENER: "Yes"})
    assert_is_survey(game, NAMES, LIKES[2:])
    assert not said


@pytest.mark.parametrize(
    ("lists", "options", "expected", "warning"),
    [
        (["A, B;C;", "C;", "A, B;"], {}, {"A, B": 2, "C": 2}, ""),
        (["A, B,C", "C", "A, B"], {}, {"A, B": 2, "C": 2}, ""),
        (["A,B", "B, C", "A, C"], {}, {"A": 2, "B": 2, "C": 2}, ""),
        (["A|B", "B", "A|A"], {}, {"A": 2, "B": 2}, ""),
        (["A\nB", "B"], {}, {"A": 1, "B": 2}, ""),
        (["1,3", "3", "1,2,3"], {}, {"1": 2, "2": 1, "3": 3}, ""),
        (["Nuts (pecan, Brazil), $1,000", "$1,000"], {}, {"Nuts (pecan, Brazil)": 1, "$1,000": 2}, ""),
        (["Salt, pepper, Fig", "Fig", "Salt, pepper"], {}, {"Salt, pepper": 2, "Fig": 2}, "in spite of its comma"),
        (["Fig, my own", "Fig"], {}, {"Fig": 2, "my own": 1}, ""),
        (["A, B, C", "A, B", "C", "A, B"], {}, {"A": 3, "B": 3, "C": 2}, "only occur together"),
        (["A, B, C", "A, B", "C", "A, B"], {"columns": ["A, B", "*"]}, {"A, B": 3, "C": 2}, ""),
        (["A;B", "B;C", "C", "A", "A/C"], {}, {"A": 2, "B": 2, "C": 2, "A/C": 1}, "'A/C' counts as one choice"),
        (["Fig;Ash", "fig"], {}, {"Fig": 2, "Ash": 1}, "differ only in case"),
        (["A;B", "None of these", "-"], {}, {"A": 1, "B": 1}, "left out: 'None of these', '-'"),
        (["A;B", "A;mine"], {"columns": ["A", "B"]}, {"A": 2, "B": 1}, ""),
        (["A;B", "B"] * 15 + ["mine"], {}, {"A": 15, "B": 30, "mine": 1}, "write-ins"),
        (["A B", "B"], {}, {"A B": 1, "B": 1}, "no cell of 'liked' lists two"),
    ],
)
def test_lists_of_choices(load, lists, options, expected, warning):
    game, said = load([["id", "liked"], *enumerate(lists)], choices="liked", **options)
    assert counts(game) == expected
    assert warning in said if warning else not said


@pytest.mark.parametrize("name", [name for name, (_, _, options) in LAYOUTS.items() if options and "as ch" not in name])
def test_a_refusal_names_the_option_that_reads_the_file(knapshap, name):
    write, _, options = LAYOUTS[name]
    status, _, err = knapshap("coverage s.csv --k 2 --matrix", s_csv=text(write(LIKES)))
    assert status == 2
    assert all(f"--{option}" in err for option in options)


def test_the_advice_can_be_typed_as_it_stands(knapshap):
    rows = monkey(cells(LIKES, points))
    rows[0][6] = "Thinking of the coming summer's long days,\nhow much would you like each of these flavours?"
    err = knapshap("coverage s.csv --k 2 --matrix", s_csv=text(rows)).err
    advice = shlex.split(err[err.index("--columns") : err.index("; or name")])
    assert list(knapshap(["coverage", "s.csv", "--k=2", "--threshold=4", "--format=json", *advice]).shares) == NAMES


@pytest.mark.parametrize(
    ("options", "content", "message"),
    [
        ("--matrix", RATED, "than like agents, which would be 'Eats it'; for 'Mint', 'Lime', 'Plum', give --yes"),
        ("--matrix", SCORED, "for the numbers in 'Mint', 'Lime', 'Plum', give --threshold"),
        ("--threshold 4", TWO_QUESTIONS, "choose with --columns 'Q1_*' or --columns 'Q10_*'"),
        ("--matrix", "Do you know it? [a],Do you know it? [b],Buy? [a],Buy? [b]\n1,1,0,1\n", "2 questions have"),
        ("--matrix", "id,Which?,,\n,A,B,C\n7,A,B,C\n9,Z,B,\n", "row 4, column 'Which? - A'"),
        ("--matrix", 'Eat it?,Liked\nYes,"Mint, Lime"\nYes,Plum\nNo,Fig\n', "give --choices Liked"),
        ("--matrix", 'Q1,Q2\n1,"1,2"\n1,3\n1,"2,3"\n', "give --choices Q2"),
        ("--yes 1", "a,b,c,Q1_1,Q1_2\n1,1,1,1,2\n", "or these columns: 'a', 'b', 'c'; give --columns 'Q1_*'"),
        ("--yes Sure", RATED, "--yes"),
        ("--yes Sure --columns Mint", RATED, "nobody answered; the answers are 'Likely'"),
        ("--threshold 4 --columns Mint", RATED, "row 2, column 'Mint': 'Likely' is not a number"),
        ("--threshold 4", "a,b\n4,Very good\n3,2\n2,1\n", "'Very good' is not a number"),
        ("--threshold 4", "a,b\n4,#REF!\n3,2\n2,1\n", "holds the error #REF!"),
        ("--threshold 99", SCORED, "no answer reaches"),
        ("--threshold high", SCORED, "--threshold: 'high' is not a number"),
        ("--threshold 4 --yes 5", SCORED, "give only one"),
        ("--choices Mint --yes 5", RATED, "--yes has no use with --choices"),
        ("--choices buyer", SCORED, "holds yes and no, and no lists"),
        ("--choices Mint --columns Fig", RATED, "'Fig' matches none of 'Likely'"),
        ("--choices a", "id,a\nx,\n", "nobody has chosen"),
        ("--columns Mint,Lime", RATED, "for several, repeat --columns"),
        ("--columns=", RATED, "--columns must not be empty"),
        ("--columns i*", RATED, "matches only 'id'"),
        ("--columns w --weight w", SCORED, "--weight names this column"),
        ("--columns Mint --name id", RATED, "--name has no use"),
        ("--matrix", text(qualtrics(cells(LIKES, label))[:3]), "no rows under the header"),
        ("", text(forms(joined(LIKES, ";"))), "give --choices"),
    ],
)
def test_refusals(knapshap, options, content, message):
    status, _, err = knapshap(f"coverage s.dat --k 2 {options}", s_dat=content)
    assert status == 2
    assert message in err
    assert err.count("\n") == 1


@pytest.mark.parametrize(
    ("survey", "options", "message"),
    [
        ([[1, 0]], {}, "must be a path, a data frame or a dict"),
        ({"a": [1], "b": [1, 0]}, {}, "equally long"),
        (pd.DataFrame([[1, 0]], columns=["a", "a"]), {}, "two columns are headed 'a'"),
        ({"a": [1]}, {"sheet": 1}, "are for files"),
        ({"a": [1]}, {"yes": []}, "yes must not be empty"),
        ({"a": [1]}, {"where": "a=1"}, "where must be a dict"),
        ({"a": [1]}, {"threshold": "4"}, "the threshold must be a number"),
        ("s.csv", {"decimal": ","}, "'point' or 'comma'"),
        ("s.csv", {"delimiter": ";;"}, "one character"),
    ],
)
def test_bad_arguments_from_python(survey, options, message):
    with pytest.raises(ks.InputError, match=message):
        ks.load_survey(survey, k=1, **options)
