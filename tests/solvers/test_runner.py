"""Where two features meet: costs and credits, refusals, and answers that outlive a failure."""

import json
import pickle
import shutil
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest

import knapshap as ks

EXAMPLES = Path(__file__).parents[2] / "examples"
STREET = "program examples/street.lp --owners examples/street-owners.csv"
VENTURE = "knapsack examples/venture.csv --budget 100"
TEAM = ks.KnapsackGame(costs=[3, 4, 5, 2], values=[4, 5, 7, 2], budget=8, names=["Ana", "Bo", "Cy", "Di"])


@pytest.fixture
def run(knapshap, tmp_path):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    return knapshap


def test_a_minimised_model_is_a_game_of_costs_and_its_savings_are_gains(run):
    costs, savings = (
        run(f"{STREET} --index prenucleolus --objection --alone --format json {more}").json
        for more in ("", "--savings")
    )
    assert costs["objection"]["excess"] == pytest.approx(costs["least_core_epsilon"]) == savings["objection"]["excess"]
    assert costs["least_core_epsilon"] <= 0
    for own, saved in zip(costs["agents"], savings["agents"], strict=True):
        assert own["gain"] == pytest.approx(own["alone"] - own["value"]) == saved["gain"]
        assert own["gain"] > 0
    assert "count as costs, as asked" in run(f"{STREET} --savings --cost-game --objection").err


def test_the_values_alone_are_in_every_file_and_load_again(run):
    run(f"{VENTURE} --alone --normalize --budgets 30,100 --output r.json")
    loaded = ks.load_result("r.json")
    assert loaded.alone.tolist() == loaded.inputs["value"].tolist()
    assert loaded.gain.sum() == pytest.approx(158 - loaded.alone.sum())
    assert loaded.by_budget.results[0].alone.tolist() == (loaded.alone * (loaded.inputs["cost"] <= 30)).tolist()
    assert "percent,alone,gain,selected" in run(f"{VENTURE} --alone --format csv").out
    run(f"{STREET} --alone --output r.html")
    assert "would pay on its own" in Path("r.html").read_text("utf-8")
    with pytest.raises(ks.InputError, match="not those of this game"):
        ks.with_alone(TEAM, loaded)


def test_a_pot_pays_credits_unless_the_sum_may_be_zero():
    def paid(*values, **options):
        rules = [{"present": [agent], "value": value} for agent, value in enumerate(values)]
        return ks.payouts(ks.shapley(ks.MCNetGame(agents=len(values), rules=rules), **options), 10).amounts

    assert paid(5, 1, -3) == tuple(map(Decimal, ("16.67", "3.33", "-10.00"))) == paid(-5, -1, 3)
    for values in (1, -1), (0.1, 0.2, -0.3):
        with pytest.raises(ks.InputError, match="add up to 0"):
            paid(*values)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--index prenucleolus --explain Foundry", "--explain goes with --index shapley"),
        ("--index owen --owner name --explain Foundry", "--explain goes with"),
        ("--index prenucleolus --scheduler tcp://127.0.0.1:9", "--scheduler does not apply to the prenucleolus"),
        ("--index prenucleolus --rational", "--rational does not apply"),
        ("--index rae --seed 3", "--seed does not apply"),
        ("--index rae --alone", "--alone goes with"),
        ("--split examples/venture.csv --method sampling", "--method does not apply to a given split"),
        ("--pairs --method rounding", "pairs cannot come from --method 'rounding'"),
        ("--p 0.3", "--p does not apply"),
        ("--index beta --alpha 2", "--beta is needed"),
    ],
)
def test_what_has_no_meaning_is_refused_by_name(run, options, cause):
    done = run(f"{VENTURE} {options}")
    assert (done.status, done.out, len(done.err.splitlines())) == (2, "", 1)
    assert cause in done.err


@pytest.mark.parametrize(
    ("options", "method", "error", "status"),
    [
        ("--objection", "stability.searches.diagram_of", ks.LimitError("too big"), 3),
        ("--pairs", "pairs.interactions.summands", ks.LimitError("too big"), 3),
        ("--pot 5", "splits.payouts", ks.InputError("no pot"), 2),
        ("--pairs", "pairs.interactions.summands", KeyboardInterrupt(), 130),
    ],
)
def test_the_shares_outlive_a_later_answer(run, monkeypatch, options, method, error, status):
    def fail(*_):
        raise error

    monkeypatch.setattr(f"knapshap.answers.{method}", fail)
    done = run(f"{VENTURE} {options} --alone --output r.json")
    assert (done.status, "Foundry" in done.out) == (status, True)
    assert done.err.splitlines()[-1] == (f"error: {options.split()[0]}: {error}" if str(error) else "interrupted")
    assert ks.load_result("r.json").alone.max() == 62


def test_ctrl_c_keeps_the_budgets_that_are_done(run, monkeypatch):
    from knapshap.answers.semivalues import exact

    def shares(game, *arguments, solve=exact.exact_shares):
        if game.budget == 70:
            raise KeyboardInterrupt
        return solve(game, *arguments)

    monkeypatch.setattr(exact, "exact_shares", shares)
    done = run(f"{VENTURE} --budgets 50:90:10 --pot 9 --format json")
    answer = json.loads(done.out)
    assert (done.status, [step["budget"] for step in answer["by_budget"]], answer["pot"]) == (130, [50, 60], 9)


def test_pairs_and_fractions_at_other_budgets_are_shown_and_load_again(run):
    done = run(f"{VENTURE} --budgets 50,100 --pairs --rational --output r.json")
    assert "pair at budget" in done.out
    loaded = ks.load_result("r.json")
    first, own = loaded.by_budget.results
    assert own.pairs.fractions == loaded.pairs.fractions != first.pairs.fractions
    assert sum(first.fractions) == 88


def test_a_vote_among_many_owners_keeps_its_power_indices():
    seats = np.arange(2, 42)
    members = ks.WeightedVotingGame(weights=[1] * seats.sum()).owned_by(np.repeat(seats, seats))
    for game in members, members.owned_by(members.names):
        found, expected = (
            ks.power_index(each, "johnston", rational=True) for each in (game, ks.WeightedVotingGame(weights=seats))
        )
        assert found.fractions == expected.fractions
    assert found.values == pytest.approx(ks.power_index(members, "johnston").values, rel=1e-10)


def test_owners_of_owners_name_their_rows_even_if_some_have_no_owner(tmp_path):
    game = TEAM.owned_by(["a", "b", None, "c"]).owned_by(["north", "south", "south"])
    result = ks.shapley(game)
    assert (dict(result.selected_rows), result.unowned_value) == ({"north": ("Ana",), "south": (), None: ("Cy",)}, 7)
    assert "Bo is not selected" in repr(ks.explain(game, "south"))
    ks.save_result(result, tmp_path / "r.html")
    assert "Bo is not selected" in (tmp_path / "r.html").read_text("utf-8")
    assert dict(pickle.loads(pickle.dumps(ks.shapley(game))).selected_rows) == dict(result.selected_rows)


def test_pairs_of_a_vote_whose_weights_have_many_digits():
    game = ks.WeightedVotingGame(weights=[1 / 3, 1 / 3, 1 / 7000, 1 / 7, 0.3], quota=0.7)
    assert ks.interactions(game).values == pytest.approx(ks.interactions(game, method="enumeration").values, abs=1e-12)


@pytest.mark.filterwarnings("ignore::knapshap.KnapshapWarning")
@pytest.mark.parametrize("seconds_each", [0.001, 0.005, 0.02])
def test_a_slow_function_is_explained_wherever_it_has_shares(monkeypatch, seconds_each):
    """The clock is ours, and moves only when the function is called."""
    calls = []
    monkeypatch.setattr("knapshap.engine.runtime.clock.CLOCK.now", lambda: len(calls) * seconds_each)
    game = ks.FunctionGame(agents=13, value=lambda members: calls.append(0) or len(members) ** 2)
    assert ks.shapley(game, time_limit=2).guarantee == "confidence"
    curve = ks.explain(game, 0, time_limit=2)
    assert 0.5 in curve.p
    assert (np.abs(curve.marginals - (1 + 24 * curve.p)) <= curve.errors + 1e-9).all()


@pytest.mark.filterwarnings("ignore::knapshap.KnapshapWarning")
@pytest.mark.parametrize("budget", [1, 2, 3])
@pytest.mark.parametrize("method", ["exact", "sampling"])
def test_a_difference_of_huge_games_keeps_its_total_and_its_errors_hold(monkeypatch, budget, method):
    monkeypatch.setattr("knapshap.engine.sampling.estimate.MOST_WORK", 1e7)
    more, less = (ks.KnapsackGame(costs=[1, 1, 1], values=[10**17 + last, 5, 3], budget=budget) for last in (1, 0))
    for result in ks.shapley(more - less, method=method), ks.owen(more - less, [0, 0, 1], method=method):
        assert result.total == 1
        assert (np.abs(result.values - [1, 0, 0]) <= result.errors + 1e-10).all()


@pytest.mark.parametrize("factor", [1e-170, 1e199])
def test_sampled_owen_values_and_pairs_hold_at_any_scale(factor):
    for solve in (lambda game, **more: ks.owen(game, [0, 0, 1, 1], **more)), ks.interactions:
        plain, scaled = (solve(game, method="sampling", tolerance=0.1) for game in (TEAM, factor * TEAM))
        assert scaled.errors / factor == pytest.approx(plain.errors)


@pytest.mark.parametrize("options", [{}, {"rational": True}, {"method": "sampling", "tolerance": 0.1}], ids=str)
def test_owen_values_and_pairs_go_to_the_executor_and_are_the_same_there(options):
    class Counting(ThreadPoolExecutor):
        tasks = 0

        def submit(self, *arguments):
            self.tasks += 1
            return super().submit(*arguments)

    for solve in (lambda **more: ks.owen(TEAM, [0, 0, 1, 1], **more)), (lambda **more: ks.interactions(TEAM, **more)):
        with Counting(2) as executor:
            assert solve(executor=executor, **options).values.tolist() == solve(workers=1, **options).values.tolist()
        assert executor.tasks
