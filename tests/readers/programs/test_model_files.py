"""Models from files and libraries, owners in every form, and the errors of both."""

import gzip
import subprocess
import sys

import highspy
import pytest

import knapshap as ks

LP = """\\ A bakery
Maximize
 profit: 3 bread + 5 cake(1) + 2
Subject To
 flour: 2 bread + 4 cake(1) <= 10
 order: cake(1) >= 1
Bounds
 cake(1) <= 2
General
 cake(1)
End
"""
MPS = """NAME bakery
OBJSENSE MAXIMIZE
ROWS
 N profit
 L flour
 G order
COLUMNS
 bread profit 3 flour 2
 M 'MARKER' 'INTORG'
 cake(1) profit 5 flour 4
 cake(1) order 1
 M 'MARKER' 'INTEND'
RHS
 B flour 10 order 1
 B profit -2
BOUNDS
 UP B cake(1) 2
ENDATA
"""
OWNERS = "agent,part,amount\nAna,bread,\nBo,flour,6\nCy,order,\n"
ROWS = [("Ana", "bread"), ("Bo", "flour", 6), ("Cy", "order")]
SHARES = {"Ana": 2.5, "Bo": 7, "Cy": -0.5}
"""From the values 7 of nobody, 8, 12 and 7 of each alone, 17, 7 and 12 of the pairs, and 16 of all."""
RUN = "program model.txt --owners owners.csv --format json"


def shares(model, owners=ROWS):
    result = ks.shapley(ks.ProgramGame(model, owners=owners))
    return dict(zip(result.names, result.values, strict=True))


def bakery():
    model = highspy.Highs()
    model.silent()
    bread, cake = model.addVariable(name="bread"), model.addIntegral(ub=2, name="cake")
    model.addConstr(2 * bread + 4 * cake <= 10, "flour")
    model.addConstr(cake >= 1, "order")
    model.setObjective(3 * bread + 5 * cake + 2, highspy.ObjSense.kMaximize)
    return model


@pytest.mark.parametrize(
    "model", [LP, MPS, gzip.compress(MPS.encode()), LP.replace("\n", "\r\n").encode("utf-16")], ids=range(4)
)
def test_files_are_told_by_their_content(knapshap, model):
    assert knapshap(RUN, model_txt=model, owners_csv=OWNERS).shares == pytest.approx(SHARES)


def test_names_may_have_brackets_in_an_lp_file_and_spaces_in_a_fixed_mps_file(tmp_path):
    (tmp_path / "a").write_text(LP.replace("bread", "bread[1,a][2]"))
    assert shares(tmp_path / "a", [("Ana", "bread[1,a][2]"), *ROWS[1:]]) == pytest.approx(SHARES)
    entries = [("X ONE", "COST", -3), ("X ONE", "MY ROW", 2), ("B", "MY ROW", 4)]
    cost, use, limit = (f"    {column:10}{row:10}{number:12}" for column, row, number in entries)
    lines = ["NAME", "ROWS", " N  COST", " L  MY ROW", "COLUMNS", cost, use, "RHS", limit, "ENDATA", ""]
    (tmp_path / "b").write_text("\n".join(lines))
    assert shares(tmp_path / "b", {"a": "X ONE", "b": {"MY ROW": 4}}) == {"a": -3, "b": -3}


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (MPS.replace("UP B cake(1)", "UP B caek(1)"), "'caek(1)' is in no constraint"),
        (MPS.replace(" M 'MARKER' 'INTORG'", " bread order 1e-12\n M 'MARKER' 'INTORG'"), "1e-12"),
    ],
    ids=range(2),
)
def test_a_doubtful_file_brings_a_warning(knapshap, model, message):
    done = knapshap(RUN, model_txt=model, owners_csv=OWNERS)
    assert (done.status, message in done.err) == (0, True)


def test_savings_and_the_value_of_infeasible_coalitions(knapshap):
    files = {"model_txt": LP, "owners_csv": "agent,part,amount\nBo,flour,10\nCy,order,\n"}
    assert "infeasible for the coalition of 'Cy'" in knapshap(RUN, **files).err
    assert knapshap(f"{RUN} --infeasible -4 --savings").shares == pytest.approx({"Bo": -17.5, "Cy": 3.5})


def test_a_highspy_model_is_copied_and_left_as_it_was(tmp_path):
    model = bakery()
    model.writeModel(str(tmp_path / "before.mps"))
    for given in (model, model.getLp(), model.getModel()):
        assert shares(given) == pytest.approx(SHARES)
    model.writeModel(str(tmp_path / "after.mps"))
    assert (tmp_path / "before.mps").read_text() == (tmp_path / "after.mps").read_text()
    game = ks.ProgramGame(model, owners=ROWS)
    model.changeColCost(0, 100)
    assert game.value(game.names) == 16


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_owners_in_a_data_frame(library):
    columns = {"agent": ["Ana", "Bo", "Bo", "Cy"], "part": ["b*d", "flour", "flour", "order"]}
    frame = pytest.importorskip(library).DataFrame(columns | {"amount": [None, 2.0, 4.0, None]})
    assert shares(bakery(), frame) == pytest.approx(SHARES)


@pytest.mark.parametrize(
    ("owners", "message"),
    [
        ([("Ana", "brea")], "'Ana': the part 'brea' matches no .* did you mean 'bread'"),
        ([("Ana", "brea?")], "matches no"),
        ([("Ana", "br*r*")], "matches no"),
        ([("Ana", "bread", 2)], "'bread' is a variable"),
        ([("Ana", "range", 2)], "'range' is a ranged constraint"),
        ([("Ana", "cak*")], "'cake' names both a variable and a constraint"),
        ([("Ana", "flour", "six")], "must be a number"),
        ([("Ana", 3)], "a part is the name"),
        ([(None, "bread")], "has no agent"),
        (["bread"], "an agent, a part and perhaps an amount"),
    ],
)
def test_faulty_owners(owners, message):
    model = bakery()
    for row, name in enumerate(["range", "cake"], 2):
        model.addRow(0, 9, 1, [0], [1])
        model.passRowName(row, name)
    with pytest.raises(ks.InputError, match=message):
        ks.ProgramGame(model, owners=owners)


@pytest.mark.parametrize(
    ("row", "message"), [(("Cy", "flour"), "a row of 'Cy' gives none"), (("ana", "cake"), "count as two agents")]
)
def test_likely_slips_in_the_owners_bring_a_warning(row, message):
    with pytest.warns(ks.KnapshapWarning, match=message):
        ks.ProgramGame(bakery(), owners=[*ROWS, row])


def test_a_quadratic_model_in_memory_is_refused():
    model = bakery()
    model.passHessian(2, 1, 1, [0, 1], [0], [-1.0])
    with pytest.raises(ks.InputError, match="quadratic"):
        shares(model)


FAULTS = [
    ("", "not a model"),
    (b"\x1f\x8b\x08 cut", "gzip file is damaged"),
    (LP[:-20], "not End"),
    (LP.replace("+ 2\n", "+ [ bread ^ 2 ] / 2\n"), "quadratic"),
    (LP.replace("2 bread +", "2 bread + 1 +"), "row 5: this LP file is damaged"),
    (LP.replace("3 bread +", "3 bread"), "row 3: this LP file is damaged"),
    (LP.replace("<= 10", "<= ten"), "row 5: this LP file is damaged"),
    (LP.replace("2 bread", "[ bread ^ 2 ]"), "quadratic"),
    (LP.replace("<= 2", "<= <="), "damaged"),
    (MPS[:-30], "damaged"),
    (MPS.replace("flour 10", "flour 1O"), "row 14: .* '1O' stands where a number should"),
    (MPS.replace("profit 3 flour 2", "profit 3,5 flour 2"), "'3,5' stands"),
    (MPS.replace("cake(1) order", "cake(1) odrer"), "damaged.*odrer"),
    (MPS.replace("ENDATA", "QUADOBJ\n bread bread 1\nENDATA"), "quadratic"),
    (MPS.replace("MAXIMIZE", "MOST"), "MAX or MIN"),
]


@pytest.mark.parametrize(("model", "message"), FAULTS, ids=range(len(FAULTS)))
def test_a_faulty_model_file_gets_one_message(knapshap, model, message):
    done = knapshap(RUN, model_txt=model, owners_csv=OWNERS)
    assert (done.status, len(done.err.splitlines())) == (2, 1)
    with pytest.raises(ks.InputError, match=f"^model.txt.*{message}"):
        shares("model.txt")


def test_a_reader_that_aborts_does_not_take_the_process_with_it(knapshap, monkeypatch, tmp_path):
    monkeypatch.setattr("knapshap.readers.programs.process.__file__", str(tmp_path / "abort.py"))
    assert "damaged" in knapshap(RUN, model_txt=LP, owners_csv=OWNERS, abort_py="import os; os._exit(134)").err


def test_a_faulty_row_of_the_owners_is_located(knapshap):
    assert (
        "owners.csv, row 3: the part 'flower'"
        in knapshap(RUN, model_txt=LP, owners_csv=OWNERS.replace("flour", "flower")).err
    )


@pytest.mark.slow
def test_highs_is_imported_only_when_it_is_used():
    code = "import sys, knapshap.cli.commands, knapshap; knapshap.ProgramGame; sys.exit('highspy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
