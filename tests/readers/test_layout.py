import pytest
from saved_forms import xlsx

TEAM = "name,cost,value\nAl,3,4\nBo,4,5\nCy,5,7\n"
SHARES = {"Al": 4, "Bo": 2.5, "Cy": 4.5}
TWO_TABLES = TEAM + "Total,12,16\n\nRooms\nfloor,kind,size in m2,rent\n1,office,40,900\n"


@pytest.fixture
def read(knapshap):
    return lambda content, command="knapsack --budget 8": knapshap(f"{command} t.dat --format json", t_dat=content)


@pytest.mark.parametrize(
    "content",
    [
        TWO_TABLES,
        TEAM + ",,\nsetting,choice,\nseed,5,\n",
        TEAM + "\nmember,2030,2031\nAl,1,2\n",
        "room,rent\nattic,900\n\n" + TEAM,
        xlsx(data=[line.split(",") for line in TWO_TABLES.split("\n")]),
    ],
    ids=["below", "with empty cells", "of years", "above", "xlsx"],
)
def test_the_table_with_the_columns_needed_is_taken(read, content):
    done = read(content)
    assert done.shares == pytest.approx(SHARES)
    assert "is left out" in done.err


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("\n" + TEAM, "row 6: this header follows another table"),
        ("\nDi,tbd,tbd\nEd,1,1\n", "row 6, column 'cost': 'tbd' is not a number"),
        ("\nDi,cheap,good\nEd,1,1\n", "row 6, column 'cost': 'cheap' is not a number"),
    ],
)
def test_rows_under_a_gap_are_not_dropped_on_a_guess(read, more, message):
    assert message in read(TEAM + more).err


@pytest.mark.parametrize(
    "units", [",EUR,points", "unit,[k€],(utils)", ",£000,", "-,m2,EUR per year", ",1000 EUR,%", "-,-,-"]
)
def test_a_row_of_units(read, units):
    done = read(TEAM.replace("value\n", f"value\n{units}\n"))
    assert done.shares == pytest.approx(SHARES)
    assert "row 2 gives units" in done.err


@pytest.mark.parametrize("row", ["Di,EUR,points", ",n/a,n/a", ",#REF!,#REF!", ",5k,points", ",EUR,3"])
def test_a_faulty_first_row_is_not_taken_for_units(read, row):
    status, _, err = read(TEAM.replace("value\n", f"value\n{row}\n"))
    assert status == 2
    assert "row 2, column 'cost'" in err


def test_known_units_may_stand_beside_a_remark(read):
    assert read("name,cost,value,note\n,EUR,points,as of May\nAl,3,4,new\n").shares == {"Al": 4}


def test_a_table_is_not_taken_for_an_instance_under_prose(read):
    assert read("cost\tvalue\trisk\n3\t4\n4\t5\t2\n").json["total"] == 9
    assert read('name,cost,value,text\nAl,3,4,"see\n1 2\n3 4 5\nabove"\n').shares == {"Al": 4}


def test_a_nameless_first_row_of_numbers_is_an_agent(read):
    assert "row 2" in read(TEAM.replace("value\n", "value\n,1000,€1000\n")).shares


def test_a_fence_keeps_the_row_numbers_and_one_in_a_cell_is_data(read):
    assert "row 4, column 'cost'" in read("Try this:\n~~~\n" + TEAM.replace("3,4", "x,4") + "~~~\n").err
    assert read(TEAM + "```\n").shares == pytest.approx(SHARES)
    assert read('name,cost,value,text\nAl,3,4,"see\n```\ncode\n```\nabove"\n').shares == {"Al": 4}


PEOPLE = "id,first,last,value\nP1,Al,Ng,3\nP2,Al,Oz,2\nP3,Bo,,1\n"


def test_names_are_joined_unless_a_heading_is_spelt_so(read):
    assert list(read(PEOPLE, "top-k --k 1 --name first+last").shares) == ["Al Ng", "Al Oz", "Bo"]
    assert list(read("a,b,a+b,value\nx,y,z,1\n", "top-k --k 1 --name a+b").shares) == ["z"]
    assert list(read("a,b,item\nx,y,z\n", "coverage --k 1 --name a+b").shares) == ["x y"]
    assert "no column 'middle'" in read(PEOPLE, "top-k --k 1 --name first+middle").err


@pytest.mark.parametrize(
    ("content", "advice"),
    [
        (PEOPLE, 'look like ids; to join columns, give --name "first+last"'),
        ("Given name,Surname,value\nAl,Ng,3\nBo,Oz,2\n", '--name "Given name+Surname"'),
        ("name,club,value\nAl,Red,3\nAl,Blue,2\n", 'some names repeat; to join columns, give --name "name+club"'),
        ("name,club,value\nAl,Red,3\nBo,Blue,2\n", None),
    ],
)
def test_joining_is_suggested(read, content, advice):
    err = read(content, "top-k --k 1").err
    assert advice in err if advice else "--name" not in err
