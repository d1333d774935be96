import pytest
from saved_forms import TABLE_FORMS

TABLE = 'coalition,value\n{},0\n{tv},4\n{app},1\n"{tv, app}",9\n'
PATHS = "path,conversions\ntv > app,6\napp > app,1\napp > tv > post,3\ntv > app,2\n"


@pytest.mark.parametrize("form", TABLE_FORMS)
def test_each_saved_form(knapshap, form):
    content = TABLE_FORMS[form]([["coalition", "value"], ["Zoë", 4.5], ["007", 1], ["007+Zoë", 9.5]])
    assert knapshap("table t.dat --format json", t_dat=content).shares == {"Zoë": 6.5, "007": 3}


@pytest.mark.parametrize(
    "content",
    [
        TABLE,
        "S,v(S)\n,0\ntv,4\napp,1\napp;tv,9\n",
        "worth;who\n4;tv\n1;app\n9;tv, app\n",
        "coalition,value\n\"('tv',)\",4\n\"('app',)\",1\n\"('tv', 'app')\",9\nTotal,14\n",
    ],
)
def test_ways_to_write_a_table(knapshap, content):
    assert knapshap("table t.csv --format json", t_csv=content).shares == {"tv": 6, "app": 3}


def test_each_path_is_shared_by_its_distinct_channels(knapshap):
    done = knapshap("table t.csv --dividends --format json", t_csv=PATHS + "Total,12\n")
    assert done.shares == pytest.approx({"tv": 5, "app": 6, "post": 1})
    assert "warning" not in done.err


def test_names_in_brackets_or_quotation_marks(knapshap):
    content = "path,conversions\n(direct),1\n(direct) > (none),2\n'Kino+' > (direct),4\n"
    done = knapshap("table t.csv --dividends --format json", t_csv=content)
    assert done.shares == {"direct": 4, "none": 1, "Kino+": 2}


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ("tv / app,1", "no row has several members"),
        ("tv > search+ads,1", "is read as ['tv', 'search', 'ads']"),
        ("tv > app,1\nTV,1", "another letter case"),
    ],
)
def test_doubtful_paths(knapshap, rows, warning):
    assert warning in knapshap("table t.csv --dividends", t_csv=f"path,value\n{rows}\n").err


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (PATHS, "", "row 5: coalition ['tv', 'app'] is in row 2 too; if each row adds"),
        (TABLE.replace("{app},1\n", ""), "", "coalition ['app'] has no value"),
        ("tv,4\napp,1\n", "--dividends", "a header such as coalition,value"),
        ("path,value\ntv,1\n,3\napp,1\n", "--dividends", "row 3, column 'path': the cell is empty"),
        ("path,value\n#REF!,1\n", "--dividends", "holds the error #REF!"),
        ("path,value\ntv > > app,1\n", "--dividends", "row 2, column 'path': 'tv > > app' is not a list of names"),
        ("path,conversions,revenue\ntv,1,2\n", "--dividends", "choose with --value"),
    ],
)
def test_bad_tables(knapshap, content, options, message):
    status, _, err = knapshap(f"table t.csv {options}", t_csv=content)
    assert status == 2
    assert message in err
