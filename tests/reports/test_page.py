"""What the report says, read from its markup."""

import html
import pickle
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from specimens import GAMES

import knapshap as ks
from knapshap.reports.page.rendering import page_text
from knapshap.results.report import Report

EXAMPLES = Path(__file__).parents[2] / "examples"
PORTFOLIO = "knapsack examples/portfolio.csv --budget money=120 --budget staff=12 --requires needs --owner partner"


def words(markup):
    visible = re.sub(r"(?s)<(style|script).*?</\1>", "", markup)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", visible)).split())


@pytest.fixture(autouse=True)
def unhurried(monkeypatch):
    monkeypatch.setattr("knapshap.answers.explanations.curves._LEAST_SECONDS", 60)


@pytest.fixture
def report(knapshap, tmp_path):
    shutil.copytree(EXAMPLES, tmp_path / "examples")

    def run(arguments, **files):
        done = knapshap(f"{arguments} --output report.html", **files)
        assert done.status == 0, done.err
        return words(Path("report.html").read_text("utf-8"))

    return run


@pytest.mark.parametrize(
    ("arguments", "phrases"),
    [
        (f"{PORTFOLIO} --pot 900", ["900.00 is split among 3 owners", "Wind farm only with Grid link", "are exact"]),
        (f"{PORTFOLIO} --index owen", ["8 members", "Owen values", "The shares by union"]),
        (f"{PORTFOLIO} --pairs --objection", ["need each other", "by leaving"]),
        (f"{PORTFOLIO} --index prenucleolus", ["This is the prenucleolus", "Without it the whole group would lose"]),
        ("knapsack examples/venture.csv --budget 100 --method rounding --epsilon 2", ["certainly within the ±"]),
        ("greedy examples/venture.csv --budget 100 --rational", ["value per cost", "fraction", "It drops out if"]),
        ("voting examples/parties.csv --weight seats --owner bloc --index johnston", ["power", "owners", "Johnston"]),
        ("voting examples/parties.csv --weight seats --index binomial --p 0.25 --normalize", ["p = 0.25", "up to 1"]),
        ("program examples/street.lp --owners examples/street-owners.csv", ["they cost 554", "would pay 58 more"]),
        ("graph examples/links.csv --game reach", ["in it or next to it"]),
    ],
)
def test_it_says_what_was_split_and_how(report, arguments, phrases):
    text = report(arguments)
    assert [phrase for phrase in phrases if phrase not in text] == []
    assert "left out" not in text
    assert "examples/" not in text


def test_a_sampled_report_says_how_sure_it_is_and_repeats_warnings(report, tmp_path):
    rows = "".join(f"holder {min(row, 28)},{weight}\n" for row, weight in enumerate(range(100, 130)))
    text = report(
        f"voting {tmp_path}/votes.csv --method sampling --tolerance .2 --pot 9", votes_csv="name,weight\n" + rows
    )
    for phrase in "With 95% probability", "random sample of", "A payout is uncertain", "Warning: votes.csv":
        assert phrase in text
    assert str(tmp_path) not in text


@pytest.mark.parametrize("kind", GAMES)
@settings(max_examples=3)
@given(data=st.data())
def test_every_game_has_a_report_with_a_row_for_each_agent(kind, data, tmp_path):
    game, _ = data.draw(GAMES[kind])
    ks.save_result(ks.shapley(game), tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert page.count('<tbody id="agent-') == page.count("Without it the whole group") == len(game)
    assert not re.search(r"(?:src|href)=\"[^#]|url\(|@import", page)


def test_what_takes_too_long_is_left_out_and_named(report, monkeypatch):
    monkeypatch.setattr("knapshap.answers.explanations.curves._LEAST_SECONDS", -60)
    text = report("knapsack examples/venture.csv --budget 100 --explain Foundry")
    assert text.count("Without it the whole group") == 1
    assert text.count("More was left out") == 7
    assert "would have taken too long for 7 of the 8" in text


def test_saved_shares_make_a_report_without_explanations(tmp_path):
    result = ks.shapley(ks.TopKGame(values=[8, 4], k=1).owned_by(["north", "south"]))
    ks.save_result(result, tmp_path / "shares.json")
    for saved in ks.load_result(tmp_path / "shares.json"), pickle.loads(pickle.dumps(result)):
        text = words(page_text(Report(saved)))
        assert "each of 2 owners" in text
        assert "made from saved shares" in text


@pytest.mark.slow
def test_two_thousand_agents_with_long_names_and_many_budgets_stay_under_5_mb(tmp_path, monkeypatch):
    monkeypatch.setattr("knapshap.answers.explanations.standings.Standings.of", lambda self, agent: None)
    names = [f"{number} {'区' * 120}" for number in range(2000)]
    game = ks.TopKGame(values=np.random.default_rng(0).integers(1, 10**6, 2000), k=50, names=names)
    ks.save_result(ks.shares_by_budget(game, range(10, 610, 10)), tmp_path / "large.html", pot=10**7)
    page = (tmp_path / "large.html").read_bytes()
    assert 4e6 < len(page) < 5e6
    assert page.count(b'<tbody id="agent-') == 2000
    assert b"of 60 amounts, to keep the file small" in page
    assert b"would have made the file too large" in page
