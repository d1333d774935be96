import csv
import io
import json
import pickle
import subprocess
import sys
import zipfile
from decimal import Decimal
from fractions import Fraction
from xml.etree import ElementTree

import brute_force as bf
import numpy as np
import pytest
from hypothesis import given, strategies as st
from python_calamine import CalamineWorkbook
from saved_forms import text
from specimens import knapsacks

import knapshap as ks
from knapshap.results.digits import uncertain

TEAM = "name,cost,value\nAna,3,4\nBo,4,5\nCy,5,7\n"
TRICKY = ["=1+1", "[red]x[/]", "$\\frac{$", "<b>x</b>&", "\x1b[31mred", "a;=2", "<r>x</r>", "http://localhost/"]


def additive(values, **options):
    return ks.shapley(ks.TopKGame(values=values, k=len(values), **options))


@given(st.lists(st.integers(0, 1000), min_size=1, max_size=12).filter(any), st.integers(1, 10**9))
def test_payouts_follow_the_largest_remainder_rule(values, cents):
    """A tenth of each value makes the floats inexact, and remainders that tie in truth must still tie."""
    quotas = [Fraction(cents * value, sum(values)) for value in values]
    favoured = sorted(range(len(values)), key=lambda at: (-(quotas[at] % 1), -values[at], at))[
        : cents - sum(map(int, quotas))
    ]
    paid = ks.payouts(additive([value / 10 for value in values]), Decimal(cents) / 100)
    assert [amount * 100 for amount in paid.amounts] == [
        int(quota) + (at in favoured) for at, quota in enumerate(quotas)
    ]
    assert sum(paid.amounts) == paid.pot


def test_sampled_payouts_say_how_uncertain_they_are(knapshap):
    exact = knapshap("knapsack team.csv --budget 8 --pot 1000 --format json", team_csv=TEAM).json["agents"]
    assert [agent["payout"] for agent in exact] == [363.64, 227.27, 409.09]
    sampled = knapshap("knapsack team.csv --budget 8 --pot 1000 --format json --method sampling --tolerance .02").json
    for agent, truth in zip(sampled["agents"], exact, strict=True):
        assert abs(agent["payout"] - truth["payout"]) <= agent["payout_error"] < 10
    assert "a payout is uncertain by up to" in knapshap("knapsack team.csv --budget 8 --pot 9 --method rounding").out


@pytest.mark.parametrize(
    ("values", "pot", "message"),
    [
        ([2, -2, 0], 5, "add up to 0"),
        ([0, 0, 0], 5, "all shares are 0"),
        ([1, 1, 2], 0.001, "two decimals"),
    ],
)
def test_a_pot_that_cannot_be_split(values, pot, message):
    with pytest.raises(ks.InputError, match=message):
        ks.payouts(ks.shapley(ks.TableGame(values=values, order="size")), pot)


@given(st.floats(-1e9, 1e9), st.floats(1e-6, 1e6))
def test_a_printed_interval_covers_the_true_one_with_no_idle_digits(share, error):
    [shown], [doubt] = (
        map(Decimal, (cell.replace(",", "") for cell in column))
        for column in uncertain(np.array([share]), np.array([error]), 6)
    )
    assert abs(shown - Decimal(share)) + Decimal(error) <= doubt * (1 + Decimal("1e-20"))
    assert len(doubt.normalize().as_tuple().digits) <= 2


@given(knapsacks().filter(lambda specimen: len(specimen.game)))
def test_the_curve_is_the_expected_marginal(specimen):
    curve = ks.explain(specimen.game, 0)
    for at in (0, 4, 20, 40):
        expected = bf.shares(len(specimen.game), specimen.v, bf.binomial_weight(float(curve.p[at])))[0]
        assert curve.marginals[at] == pytest.approx(float(expected), abs=1e-12 * np.abs(specimen.game.values).max())


def test_a_sampled_curve_holds_its_errors():
    game = ks.KnapsackGame(costs=range(3, 23), values=range(30, 10, -1), budget=70)
    exact, sampled = ks.explain(game, 5), ks.explain(game, 5, method="sampling")
    assert sampled.errors[1:-1].all()
    assert (np.abs(np.interp(sampled.p, exact.p, exact.marginals) - sampled.marginals) <= sampled.errors).all()


def test_explain_prints_and_draws(knapshap, tmp_path):
    out = knapshap("knapsack team.csv --budget 8 --explain bo --plot bo.svg", team_csv=TEAM).out
    assert "What Bo adds on average" in out
    assert "  alone  5.0000  ###" in out
    assert "What Bo adds as the group grows" in (tmp_path / "bo.svg").read_text()
    assert "no agent is named 'Di'" in knapshap("knapsack team.csv --budget 8 --explain Di").err


def test_names_stay_text_everywhere(knapshap, tmp_path):
    rows = text([["name", "value"], *([name, 1] for name in TRICKY)])
    safe = [name.replace("\x1b", "\\x1b") for name in TRICKY]
    out = knapshap("top-k names.csv --k 9 --output out.xlsx --plot out.svg", names_csv=rows).out
    assert [line.split()[0] for line in out.splitlines()[2:10]] == safe

    sheet = CalamineWorkbook.from_path(tmp_path / "out.xlsx").get_sheet_by_index(0).to_python()
    assert [row[0] for row in sheet[1:]] == safe
    markup = zipfile.ZipFile(tmp_path / "out.xlsx").read("xl/worksheets/sheet1.xml")
    assert b"<f>" not in markup
    assert b"hyperlink" not in markup

    assert set(safe) <= set(ElementTree.parse(tmp_path / "out.svg").getroot().itertext())
    assert [row[0] for row in csv.reader(io.StringIO(knapshap("top-k names.csv --k 9 --format csv").out))][1:] == [
        "'=1+1",
        *safe[1:],
    ]
    assert list(knapshap("top-k names.csv --k 9 --format json").shares) == TRICKY
    assert set(safe) <= set(ElementTree.fromstring(additive([1] * 8, names=TRICKY)._repr_html_()).itertext())


@pytest.mark.slow
@pytest.mark.parametrize(("ending", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF")])
@pytest.mark.filterwarnings("ignore:no installed font")
def test_a_plot_has_a_sorted_bar_for_everybody(tmp_path, ending, start):
    game = ks.TopKGame(values=range(1, 101), k=10, names=[f"図書館 {number}" for number in range(100)])
    figure = ks.plot(ks.shapley(game), tmp_path / f"shares.{ending}")
    bars = [bar for axes in figure.axes for bar in axes.patches]
    assert [bar.get_width() for bar in bars] == sorted(ks.shapley(game).values, reverse=True)
    assert [bar.get_facecolor() == bars[0].get_facecolor() for bar in bars] == [True] * 10 + [False] * 90
    assert (tmp_path / f"shares.{ending}").read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--output ./team.csv", "is the input file"),
        ("--output link.csv", "is the input file"),
        ("--output nowhere/out.csv", "no such folder"),
        ("--output out.doc", "must end in .csv, .json, .xlsx or .html"),
        ("--plot out.gif", "must end in .png, .svg or .pdf"),
    ],
)
def test_a_bad_target_is_refused_and_nothing_is_touched(knapshap, tmp_path, options, message):
    (tmp_path / "link.csv").symlink_to("team.csv")
    status, out, err = knapshap(f"knapsack team.csv --budget 8 {options}", team_csv=TEAM)
    assert (status, out) == (2, "")
    assert message in err
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"team.csv": TEAM, "link.csv": TEAM}


def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "out.csv").write_text("old")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(ks.InputError, match="No space left"):
        ks.save_result(additive([1]), tmp_path / "out.csv")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("options", [{"rational": True}, {"method": "sampling", "tolerance": 0.1, "rng": 5}])
def test_a_result_survives_json_and_pickling(tmp_path, options):
    result = ks.semivalue(ks.KnapsackGame(costs=[3, 4, 5.1], values=[4, 5, 7], budget=8.1), alpha=2, beta=1, **options)
    ks.save_result(result, tmp_path / "out.json", pot=10)
    for copy in (ks.load_result(tmp_path / "out.json"), pickle.loads(pickle.dumps(result))):
        assert copy.to_pandas().equals(result.to_pandas())
        assert copy.to_polars().to_dict(as_series=False) == result.to_pandas().to_dict("list")
        for field in ("total", "index", "method", "guarantee", "fractions", "samples", "stopped_by", "settings"):
            assert getattr(copy, field) == getattr(result, field)


def test_a_version_1_result_stays_readable(tmp_path):
    (tmp_path / "old.json").write_text(
        """{"format": "knapshap-result", "version": 1, "knapshap": "0.1.0", "index": "shapley", "normalized": false,
        "method": "exact", "guarantee": "exact", "total": 2.5, "settings": {"game": {"k": 1}}, "agents": [
        {"name": "Bo", "value": 2.5, "error": 0.0, "fraction": "5/2", "selected": true, "input": {"value": 2.5}}]}"""
    )
    row = {"name": "Bo", "value": 2.5, "share": 2.5, "error": 0, "fraction": "5/2", "selected": True}
    assert ks.load_result(tmp_path / "old.json").to_pandas().to_dict("records") == [row]


def test_json_holds_what_it_takes_to_repeat_the_run(knapshap, tmp_path):
    knapshap("knapsack team.csv --budget 8 --method sampling --seed 7 --tolerance .1 --output out.json", team_csv=TEAM)
    saved = json.loads((tmp_path / "out.json").read_text())
    again = "{command} {file} --budget {options[budget][0]} --method {method} --seed {seed} --tolerance {tolerance}"
    assert (
        knapshap(again.format(**saved["settings"]["source"], **saved["settings"]["solver"]) + " --format json").json
        == saved
    )


@pytest.mark.slow
def test_a_closed_pipe_ends_quietly(tmp_path):
    (tmp_path / "many.csv").write_text("value\n" + "1\n" * 20_000)
    command = [sys.executable, "-m", "knapshap", "top-k", str(tmp_path / "many.csv"), "--k", "1"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert len(process.stderr.readlines()) == 1
    assert process.returncode == 0
