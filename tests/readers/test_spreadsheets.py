import subprocess
import sys
import zipfile

import pytest
from saved_forms import TABLE_FORMS, text, xlsx

NAMES = ["Zoë Müller", "007", "NA", "1e5"]
TEAM = [["name", "cost", "value"], *zip(NAMES, [1200, 950.5, 2400.25, 15], [30.5, 2200, 41, 7], strict=True)]
COMMANDS = {
    "knapsack FILE --budget 3400": TEAM,
    "greedy FILE --budget 3400": TEAM,
    "top-k FILE --k 2": [row[::2] for row in TEAM],
    "voting FILE": [["name", "weight"], *(row[:2] for row in TEAM[1:])],
}


@pytest.fixture
def read(knapshap):
    def run(content, options="", command="knapsack FILE --budget 3400"):
        return knapshap(f"{command.replace('FILE', 'team.dat')} --format json {options}", team_dat=content)

    return run


def inputs(done, heading):
    return [agent["input"][heading] for agent in done.json["agents"]]


@pytest.mark.parametrize("form", TABLE_FORMS)
@pytest.mark.parametrize("command", COMMANDS)
def test_every_saved_form_gives_the_clean_result(read, command, form):
    clean = read(text(COMMANDS[command]), command=command).json["agents"]
    assert [agent["name"] for agent in clean] == NAMES
    assert read(TABLE_FORMS[form](COMMANDS[command]), command=command).json["agents"] == clean


def test_a_stray_byte_does_not_spoil_utf_8(read):
    assert list(read(text(TEAM).encode().replace(b"NA", b"N\xe9")).shares) == ["Zoë Müller", "007", "Né", "1e5"]


@pytest.mark.slow
def test_standard_input():
    command = [sys.executable, "-m", "knapshap", "top-k", "-", "--k", "9", "--format", "csv"]
    assert b"007,2200,2200," in subprocess.run(command, input=xlsx(data=TEAM), capture_output=True).stdout


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["José", "François", "Søren"]),
        ("cp1250", ["Michał", "Łódź", "Wałęsa"]),
        ("cp1251", ["Библиотека", "Новый парк", "Школа"]),
        ("cp932", ["図書館の改修", "新しい公園", "こども広場"]),
    ],
)
def test_legacy_code_pages(read, encoding, names):
    done = read(text([TEAM[0], *([name, 1, 1] for name in names)]).encode(encoding))
    assert list(done.shares) == names
    assert f"read as {encoding}" in done.err


@pytest.mark.parametrize(
    ("content", "options", "costs"),
    [
        ('cost,value\n"1,200",1\n5,1\n', "--decimal point", [1200, 5]),
        ('cost,value\n"1,200",1\n5,1\n', "--decimal comma", [1.2, 5]),
        ("cost;value\n1.200;1\n5;1\n", "--decimal comma", [1200, 5]),
        ("cost;value\n1.200;1,5\n5;1\n", "", [1200, 5]),
        ("cost;value\n1,200;1\n1,000,000;1\n", "", [1200, 10**6]),
        ("cost;value\n1,200;1\n0,125;1\n", "", [1.2, 0.125]),
        ("cost,value\n1.200,1\n5,1\n", "", [1.2, 5]),
        (b"cost,value\n\xa31,1\n\xa3 - ,1\n\xa32.5e1,1\n", "", [1, 0, 25]),
        ("cost;value\n12,- kr.;(3)\nkr. 7,25;1\n１９;1\n", "", [12, 7.25, 19]),
        ("cost;value\n1'200;1\n₹1,20,000;1\n", "", [1200, 120000]),
    ],
)
def test_evidence_or_an_option_settles_the_decimal_mark(read, content, options, costs):
    assert inputs(read(content, options), "cost") == costs


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            'cost,value\n"1,200",1\n5,1\n',
            "row 2, column 'cost': '1,200' could be 1200 or 1.2; say which is the decimal",
        ),
        ("cost;value\n1.200;1\n5;1\n", "--decimal"),
        ("cost;value\n1,5;1\n2.5;1\n", "row 3, column 'cost': '2.5' is not a number if the decimal mark is ','"),
        ("cost,value\n$5,1\n€5,1\n", "different units"),
        ('name,cost,value\n"Bo,4,5\nCy,5,6\n"Di" x,1,2\n', "row 2: a quotation mark opens here and swallows"),
        ("name,cost,value\nA,3,4\n\nname,cost,value,id\nC,3,4,1\n", "follows another table"),
        ("Project,Alpha\n\nWho,Koszt,Zysk\nA,1,2\n", "name the right one with --cost"),
        (xlsx(a=[["cost", "value"], [0.4, 1], ["25%", 1]]), "different units"),
        ("cost,value\n5k,1\n", "'5k' is not a number"),
        ("cost,value\n1e999,1\n", "exponent beyond the limit"),
        (f"cost,value\n{'1' * 500},1\n", "too long for a number"),
        ("price,salary,value\n1,1,1\n", "the cost column could be any of 'price', 'salary'; choose with --cost"),
        ("cost,value,value\n1,1,1\n", "rename one of them"),
        (xlsx(a=TEAM, b=TEAM), "choose a sheet with --sheet: 'a', 'b'"),
        (xlsx(a={0: TEAM[0], 1: [""] * 16000 + [1], 10**6: [1]}), "past the limit of 20,000,000 cells"),
        (xlsx(a=TEAM)[:900], "damaged"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
    ],
    ids=lambda given: given[:30] if isinstance(given, str) else "bytes",
)
def test_what_is_unclear_is_refused(read, content, message):
    status, _, err = read(content)
    assert status == 2
    assert message in err


@pytest.mark.parametrize(
    ("content", "row"),
    [
        ("name,cost,value,note/A,900,7,/B,1,200,30,/C,5,1,new", 3),
        ("name,cost,value,note/A,1,200,5,/B,300,4,x", 2),
        ("name,cost,value,note/A,1,200,5,/B,$2,300.50,4,", 2),
        ("name,cost,value,/A,300,4,/B,1,200,5", 3),
        ("name,cost,value/A,900,7,/B,1,200,", None),
        ("name,cost,value,/A,900,7,a remark/B,1,200,", None),
    ],
)
def test_a_row_that_an_unquoted_comma_may_have_shifted_brings_a_warning(read, content, row):
    done = read(content.replace("/", "\n"))
    assert (f"row {row}: the row has more cells" in done.err) if row else ("warning" not in done.err)


def test_size_limits(read, monkeypatch, tmp_path):
    monkeypatch.setattr("knapshap.readers.workbooks.sheets.MOST_UNPACKED_BYTES", 10**6)
    with zipfile.ZipFile(tmp_path / "big.zip", "w", zipfile.ZIP_DEFLATED) as packed:
        packed.writestr("xl/worksheets/sheet1.xml", " " * 2 * 10**6)
    assert "unpacks to 2 MB, past the limit of 1 MB" in read((tmp_path / "big.zip").read_bytes()).err
    monkeypatch.setattr("knapshap.readers.source.MOST_BYTES", 10)
    assert "larger than the limit" in read(text(TEAM)).err


def test_a_sheet_by_name_or_number(read):
    book = xlsx(Old=TEAM[:2], New=TEAM)
    assert [len(read(book, f"--sheet {sheet}").shares) for sheet in ("old", "New", "2")] == [1, 4, 4]
    assert "no sheet 'x' among 'Old', 'New'" in read(book, "--sheet x").err


@pytest.mark.parametrize(
    ("header", "mapping"),
    [
        ("Player,Salary (EUR),Skill", "name from 'Player', cost from 'Salary (EUR)', value from 'Skill'"),
        ("item,profit,weight", "cost from 'weight', value from 'profit'"),
        ("who,weight,length", "name from 'who', cost from 'length', value from 'weight'"),
    ],
)
def test_usual_headings_are_recognised_and_shown(read, header, mapping):
    assert mapping in read(f"{header}\nx,1,2\n").err


ROWS = "name,cost,value\nAl,1,5\nAl,2,6\nBo,4,7\n"


@pytest.mark.parametrize(
    ("more", "options", "names", "message"),
    [
        ("Total,7,18", "", [], "row 5 ('Total') is a total, and is left out"),
        ("GESAMT:,7,", "", [], "is a total"),
        (",7,18", "", [], "is a total"),
        ("Team total,7,18", "", [], "is a total"),
        ("Subtotal,7,18\nCy,1,1\nDi,2,2\nSubtotal,3,3\nGrand total,10,21", "", ["Cy", "Di"], "row 9"),
        ("Everyone,7,18", "", ["Everyone"], "'Everyone' may be a total, but counts as an agent"),
        ("Total Energies,3,3\nCy,1,1", "", ["Total Energies", "Cy"], "5 agents"),
        (",7,18\nCy,1,1\nDi,2,2\n,3,3\n,10,21", "", ["Cy", "Di"], "row 9"),
        ("Subtotal A,7,6\nCy,1,1", "", ["Subtotal A", "Cy"], "'Subtotal A' may be a total"),
        ("Total,7,18\nMax,4,7", "", ["Max"], "row 6: this row stands under a total"),
        ("Suma,7,18\nCy,1,1", "", ["Suma", "Cy"], "5 agents"),
        ("Suma,7,18", "", [], "is a total"),
        ("Everyone,7,18", "--totals drop", [], "is a total"),
        ("\nPrepared by the treasurer", "", [], "left out as a footnote"),
        ("Total,9,9", "--totals drop", [], "is a total"),
        ("Total,7,18", "--totals keep", ["Total"], "4 agents"),
    ],
)
def test_totals(read, more, options, names, message):
    done = read(ROWS + more, options)
    assert list(done.shares) == ["Al #1", "Al #2", "Bo", *names]
    assert message in done.err


def test_a_total_that_does_not_add_up_is_a_question(read):
    status, _, err = read(ROWS + "Total,9,9")
    assert status == 2
    assert "row 5: 'Total' looks like a total" in err


def test_totals_labelled_in_another_column(read):
    teams = (
        "team,name,cost,value\nA,Al,3,4\nA,Bo,4,5\nA Total,,7,9\nB,Cy,1,1\nB,Di,2,2\nB Total,,3,3\nGrand Total,,10,12\n"
    )
    assert list(read(teams).shares) == ["Al", "Bo", "Cy", "Di"]
    assert "'Total' looks like a total" in read("no,name,cost,value\n1,Al,3,4\n2,Bo,4,5\nTotal,2 people,7,4.5\n").err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--budget 150.000", "--budget: '150.000' could be 150 or 150000"),
        ("--budget 50%", "is a percentage, but the file's numbers are not"),
        ("--budget 9 --pot 10.000", "--pot: '10.000' could be"),
    ],
)
def test_an_option_is_not_read_against_the_file(read, options, message):
    assert message in read("cost;value\n1.200,50;4\n", options, "knapsack FILE").err
