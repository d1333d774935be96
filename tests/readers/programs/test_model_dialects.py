"""LP and MPS files as other solvers write them, and as people type them."""

import math

import pytest

import knapshap as ks
from knapshap.readers.programs.files import read_model
from knapshap.readers.source import Reading, Source

INF = math.inf
GUROBI = "\\ LP format - for model browsing. Use MPS format to capture full model detail.\n"


def read(text, notes=None):
    data = text if isinstance(text, bytes) else text.encode()
    return read_model(Source("model", data, Reading(note=([] if notes is None else notes).append)))


def variables(model):
    """The cost, the bounds, the wholeness and the entries of each variable."""
    entries = [model.entries[start:end].tolist() for start, end in zip(model.starts, model.starts[1:], strict=False)]
    numbers = zip(model.costs, *model.columns, model.integer, entries, strict=True)
    return dict(zip(model.column_names, numbers, strict=True))


def lp(objective, rows=" need: x + y >= 1", rest=""):
    return f"Minimize\n cost: {objective}\nSubject To\n{rows}\n{rest}End\n"


def mps(bounds="", columns=" x cost 2 need 1\n", start="NAME\n", rows=" N cost\n G need\n", sides=" RHS need 1\n"):
    return f"{start}ROWS\n{rows}COLUMNS\n{columns}RHS\n{sides}BOUNDS\n{bounds}ENDATA\n"


def whole(columns):
    return f" M 'MARKER' 'INTORG'\n{columns} M 'MARKER' 'INTEND'\n"


INDEXED = ["haul[Ayr-Bude]", "haul[-1,a+b]", "haul[k[2],<=3]", "haul[a\\b:c]", "haul(Ayr-Bude)#4", "é[2*3^4][5]"]
KEYWORDS = ["name", "RHS", "ranges", "bounds", "rows", "max", "objsense", "gen", "bin", "st", "end", "SET", "free"]
NAMES = [*INDEXED, *KEYWORDS, "Ayr-Bude", "lot-1"]


def test_any_name_keeps_its_entries_in_an_lp_file():
    terms = " + ".join(f"{at} {name}" for at, name in enumerate(NAMES, 1))
    rows = "".join(f" {name}: 2 {name} >= 1\n" for name in NAMES)
    rest = "".join(["Bounds\n", *(f" {name} <= 9\n" for name in NAMES), "Generals\n", *(f" {n}\n" for n in NAMES)])
    model = read(lp(terms, rows, rest))
    assert variables(model) == {name: (at, 0, 9, True, [2]) for at, name in enumerate(NAMES, 1)}
    assert model.row_names == NAMES


@pytest.mark.parametrize("indent", ["", "    "], ids=["margin", "indented"])
def test_any_name_keeps_its_entries_in_an_mps_file(indent):
    names = [*NAMES, "ENDATA", "東京\u3000駅", "7"]
    rows = "".join(f" G {name}\n" for name in names)
    columns = "".join(f"{indent}{name} cost {at} {name} 2\n" for at, name in enumerate(names, 1))
    sides, bounds = ("".join(f"{start} {name} 9\n" for name in names) for start in (f"{indent}RHS", " UP name"))
    model = read(mps(bounds, columns, rows=f" N cost\n{rows}", sides=sides))
    assert variables(model) == {name: (at, 0, 9, False, [2]) for at, name in enumerate(names, 1)}
    assert (model.row_names, set(model.rows[0])) == (names, {9})


def test_signs_need_no_spaces_around_names_with_indices():
    model = read(lp("2e-1x[a-b]-y(c)+z", " c1:x[a-b]-3y(c)>=1 \\ x[not] a term\n y(c)-z<=4"))
    expected = {"x[a-b]": (0.2, [1]), "y(c)": (-1, [-3, 1]), "z": (1, [-1])}
    assert {name: (each[0], each[4]) for name, each in variables(model).items()} == expected


def test_a_variable_with_the_name_of_a_section_needs_no_spaces_either():
    model = read(lp("2gen+y", " need: gen+y>=1", "bin\n y\n gen\n"))
    assert variables(model) == {"gen": (2, 0, 1, True, [1]), "y": (1, 0, 1, True, [1])}


def test_a_hyphen_is_part_of_a_name_for_gurobi_and_otherwise_a_minus():
    text = lp("4 Ayr-Bude + Na+", " need: Ayr-Bude + Na+ >= 1")
    assert read(GUROBI + text).column_names == ["Ayr-Bude", "Na+"]
    with pytest.warns(ks.KnapshapWarning, match="'Ayr-Bude' is read as a difference"):
        assert read(text.replace("Na+", "x")).costs.tolist() == [4, -1, 1]
    assert read(lp("x-y")).costs.tolist() == [1, -1]
    with pytest.warns(ks.KnapshapWarning, match="'x-y' is read as one name"):
        assert read(GUROBI + lp("x-y")).column_names == ["x-y", "x", "y"]


def test_names_in_two_encodings_are_both_read():
    model = read(lp("x[Köln]", " need[*]: x[Köln] >= 1").encode("latin-1").replace(b"*", "Köln".encode()))
    assert (model.column_names, model.row_names) == (["x[Köln]"], ["need[Köln]"])


def test_spaces_and_signs_from_a_document():
    model = read(lp("−x + 3\u00a0y", " need: x−y ≥ 1"))
    assert variables(model) == {"x": (-1, 0, INF, False, [1]), "y": (3, 0, INF, False, [-1])}


def test_the_lp_files_of_cbc_keep_an_upper_bound_before_free():
    notes = []
    model = read(lp("x + y", rest="Bounds\nx <= 3\n x Free\n y Free\n").replace(" cost:", "OBJROW:"), notes)
    assert (model.columns.tolist(), "give --savings" in notes[0]) == ([[-INF, -INF], [3, INF]], True)


@pytest.mark.parametrize(
    ("bounds", "expected"),
    [
        (" LI B x -10E20\n UI B x 10E20\n", (-INF, INF)),
        (" MI B x -1e+30\n UI B x 1e+30\n", (-INF, INF)),
        (" ui x 3000000000\n", (0, 3e9)),
        (" BV B x 1.\n", (0, 1)),
    ],
    ids=["Pyomo", "python-mip", "large", "binary"],
)
def test_an_integer_may_have_any_bounds(bounds, expected):
    assert variables(read(mps(bounds)))["x"] == (2, *expected, True, [1])


def test_a_whole_variable_may_be_semi_continuous():
    model = read(mps(" LO B x 2\n SC B x 8\n", whole(" x cost 2 need 1\n")))
    assert (variables(model)["x"], model.semi.tolist()) == ((2, 2, 8, True, [1]), [True])


def test_an_integer_with_no_bounds_is_said_to_be_binary():
    model = read(mps(columns=whole(" x cost 2 need 1\n")), notes := [])
    assert (variables(model)["x"][2], "'x', are taken to be 0 or 1" in notes[0]) == (1, True)


@pytest.mark.parametrize(
    ("start", "number", "maximize"),
    [
        ("*SENSE:Maximize\nNAME p\n", "2.000000000000e+00", True),
        ("*SENSE:Maximize\nNAME p\n", "-2.000000000000e0", True),
        ("*SENSE:Minimize\nNAME p\n", "2.000000000000e0", False),
        ("OBJSENSE\n MAX\nNAME p\n", "2.000000000000e0", True),
        ("NAME p\n  OBJSENSE  maximize\n", "2", True),
    ],
    ids=["PuLP 3", "PuLP 4", "PuLP 4, minimised", "PuLP 4, with a section", "indented"],
)
def test_the_sense_of_an_mps_file(start, number, maximize):
    model = read(mps(columns=f" x need 1\n x cost {number}\n", start=start))
    assert (model.maximize, variables(model)["x"]) == (maximize, (2, 0, INF, False, [1]))


DOUBTS = [
    (mps().replace("cost", "OBJROW"), "python-mip and CBC leave its sense out"),
    (mps(rows=" N cost\n N fumes\n G need\n"), "the objective is 'cost', .* not 'fumes'"),
    (mps(" UP low x 4\n LO high x 1\n"), "the sets 'low' and 'high'"),
    (mps(" UP B x -4\n"), "'x' can have no value.* a lower bound is 0"),
    (lp("x + y;"), "'y;' and 'y' are read as two"),
    (lp("x + y", rest="Bounds\n x <= 4\nBinaries\n x\n"), "'x' is binary but has other bounds"),
    (lp("x + y", rest="Bounds\n x <= 4\n x free\n"), "the bound is dropped"),
]


@pytest.mark.parametrize(("text", "message"), DOUBTS, ids=range(len(DOUBTS)))
def test_a_file_with_two_readings_brings_a_warning(text, message):
    with pytest.warns(ks.KnapshapWarning, match=message):
        read(text)


FAULTS = [
    (lp("2(x + y)"), "no parentheses around sums"),
    (lp("2(x+y)"), "no parentheses around sums"),
    (lp("x[a-b] y"), "row 2: .*damaged"),
    (mps(" UP B x\n"), "row 10: .*'x' stands where a number should"),
    (mps(columns=" x cost 2 need\n"), "row 6: .*not a line of its COLUMNS section"),
    (mps(columns=" name cost 2\n y need 1\n name need 1\n"), 'the same name "name"'),
    (mps(rows=" N cost 1 2 0 0\n"), "row 3: .*a row has a type and a name"),
]


@pytest.mark.parametrize(("text", "message"), FAULTS, ids=range(len(FAULTS)))
def test_a_file_with_no_sound_reading_is_refused(text, message):
    with pytest.raises(ks.InputError, match=message):
        read(text)
