import csv
import io
import pickle

import pytest
from python_calamine import CalamineWorkbook

import knapshap as ks

NAMES, VALUES, OWNERS = ["=a", "b", "<c>", "$d$", "e"], [9, 1, 7, 8, 2], ["X", "Y", "X", None, None]
TABLE = "name,value,firm\n" + "".join(f"{n},{v},{o or ''}\n" for n, v, o in zip(NAMES, VALUES, OWNERS, strict=True))
SELECTED = {"X": ("=a", "<c>"), "Y": (), None: ("$d$",)}


@pytest.fixture
def result():
    return ks.shapley(ks.TopKGame(values=VALUES, k=3, names=NAMES).owned_by(OWNERS))


def test_a_result_names_each_owners_selected_rows_and_keeps_them(result, tmp_path):
    ks.save_result(result, tmp_path / "r.json")
    for each in result, ks.load_result(tmp_path / "r.json"), pickle.loads(pickle.dumps(result)):
        assert each.selected_rows == SELECTED
        assert (each.total, each.unowned_value, each.settings["game"]["k"]) == (14, 10, 3)
        assert (each.selected.tolist(), each.inputs["rows"].tolist()) == ([True, False], [2, 1])
        assert list(each.to_pandas()["selected_rows"]) == ["=a; <c>", ""]


def test_other_results_have_no_selected_rows():
    vote = ks.WeightedVotingGame(weights=[2, 1, 1])
    for game in vote.owned_by(["a", "b", "b"]), ks.TopKGame(values=[1], k=1):
        result = ks.shapley(game)
        assert (result.selected_rows, result.unowned_value) == (None, 0)


def test_damaged_selected_rows_are_refused(result, tmp_path):
    ks.save_result(result, path := tmp_path / "r.json")
    path.write_text(path.read_text().replace('["=a", "<c>"]', '"=a"'))
    with pytest.raises(ks.InputError, match="damaged"):
        ks.load_result(path)


def test_the_table(knapshap):
    out = knapshap("top-k t.csv --k 3 --owner firm --pot 28", t_csv=TABLE).out
    lines = [" ".join(line.split()) for line in out.splitlines()]
    assert {"X 2 13.5000 96.43% 2 27.00", "k 3", "X =a; <c>", "(no owner) $d$"} <= set(lines)
    assert "10 comes from the rows with no owner" in out


def test_long_lists_are_cut_in_the_table_and_whole_in_files(knapshap):
    table = "name,value,firm\n" + "".join(f"project number {n},1,{'XY'[n % 2]}\n" for n in range(5000))
    out = knapshap("top-k t.csv --k 5000 --owner firm --output r.xlsx", t_csv=table).out
    assert max(map(len, out.splitlines())) <= 140
    [listed] = [line for line in out.splitlines() if "project number 0;" in line]
    assert listed.endswith(f" and {2500 - listed.count('project'):,} more")
    assert len(CalamineWorkbook.from_path("r.xlsx").get_sheet_by_name("selected rows").to_python()) == 5001


def test_rows_stay_text_in_spreadsheets_and_notebooks(result, tmp_path):
    ks.save_result(result, tmp_path / "r.csv")
    first, second = csv.DictReader(io.StringIO((tmp_path / "r.csv").read_text()))
    assert (first["selected_rows"], first["unowned_selected_rows"], second["selected"]) == ("'=a; <c>", "$d$", "no")
    ks.save_result(result, tmp_path / "r.xlsx")
    book = CalamineWorkbook.from_path(tmp_path / "r.xlsx")
    assert book.get_sheet_by_name("selected rows").to_python()[1:] == [["=a", "X"], ["<c>", "X"], ["$d$", "(no owner)"]]
    assert ["unowned_value", "10"] in book.get_sheet_by_name("about").to_python()
    page = result._repr_html_()
    assert all(part in page for part in ("=a; &lt;c&gt;", "selected: $d$", "10 comes from"))


def test_the_plot_names_the_selected_rows(result, tmp_path):
    ks.plot(result, tmp_path / "r.svg")
    drawn = (tmp_path / "r.svg").read_text()
    assert all(part in drawn for part in ("=a; &lt;c&gt;", "with no owner: $d$", "total 14 beyond the 10"))
