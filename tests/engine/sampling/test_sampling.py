"""The estimator as users meet it: its intervals, its endings and its seeds."""

import numpy as np
import pytest

import knapshap as ks
from knapshap.engine.runtime.run import Run
from knapshap.engine.sampling import assessment, estimate, intervals


def random_knapsack(agents, seed=0, kind=ks.KnapsackGame, dearest=100, best=100, part=0.4):
    random = np.random.default_rng(seed)
    costs = random.integers(1, dearest, agents)
    return kind(costs=costs, values=random.integers(1, best, agents), budget=int(max(costs.max(), part * costs.sum())))


RANDOM = np.random.default_rng(7)
LARGE_COSTS = RANDOM.integers(10**6, 10**7, 20)
SKEWED = ks.KnapsackGame(
    costs=[50, 49, 30, *[3] * 4, *range(1, 14)], values=[900, 5, 400, *[0.01] * 4, *range(13, 0, -1)], budget=80
)
RULES = [{"present": [0], "value": 1}, {"present": range(1, 5), "absent": range(8, 10), "value": 2}]
KINDS = {
    "heavy tails": (SKEWED, ks.shapley, 0.02),
    "banzhaf": (random_knapsack(18), ks.banzhaf, 0.03),
    "subset sums": (
        ks.KnapsackGame(costs=LARGE_COSTS, values=LARGE_COSTS, budget=LARGE_COSTS.sum() // 3),
        ks.shapley,
        0.02,
    ),
    "rules that rarely hold": (ks.MCNetGame(agents=18, rules=RULES), ks.shapley, 0.3),
}


@pytest.fixture
def hasty(monkeypatch):
    """Sampling spends nothing on caution or on a proof, which makes it quicker and its intervals no wider."""
    monkeypatch.setattr(assessment, "_CAUTION_WORK", 0)
    monkeypatch.setattr(estimate, "Proof", lambda *_: None)


def misses(game, solve, tolerance, seeds):
    truth, count = solve(game, method="exact").values, 0
    for seed in range(seeds):
        result = solve(game, method="sampling", tolerance=tolerance, rng=seed, workers=1)
        assert 0 < result.errors.max() <= tolerance * np.abs(result.values).max()
        count += (np.abs(result.values - truth) > result.errors).any()
    return count


@pytest.mark.parametrize(("game", "solve", "tolerance"), KINDS.values(), ids=KINDS)
@pytest.mark.slow
def test_all_intervals_hold_at_once(hasty, game, solve, tolerance):
    """Intervals that hold 90% of the time would pass this one time in 17, and all four kinds one time in 80,000."""
    assert misses(game, solve, tolerance, 100) <= 5


@pytest.mark.slow
def test_the_check_of_coverage_fails_for_intervals_that_are_too_narrow(hasty, monkeypatch):
    monkeypatch.setattr(intervals, "_RISK", 0.9)
    monkeypatch.setattr("knapshap.engine.sampling.stream.UNSEEN", 0)
    assert misses(random_knapsack(18), ks.banzhaf, 0.01, 100) > 5


@pytest.mark.slow
def test_the_standard_errors_are_those_of_the_estimates(hasty, monkeypatch):
    """Deviations from the truth, each divided by the standard error that was claimed for it, have a variance of 1."""
    game, claimed, assess = random_knapsack(24), [], estimate._Sampling.assess
    monkeypatch.setattr(estimate._Sampling, "assess", lambda self: claimed.append(assess(self)) or claimed[-1])
    truth, deviations = ks.shapley(game).values, []
    for seed in range(40):
        ks.shapley(game, method="sampling", tolerance=0.005, rng=seed)
        deviations += [(claimed[-1].whole.values[:-1] - truth) / claimed[-1].whole.noise[:-1]]
    assert np.std(deviations) == pytest.approx(1, abs=0.08)


def test_a_contribution_never_seen_leaves_an_interval():
    rare = ks.FunctionGame(agents=40, value=lambda members: (0 in members) + (members == set(range(1, 20))))
    result = ks.shapley(rare, tolerance=0.1)
    assert (result.method, result.guarantee, result.stopped_by) == ("sampling", "confidence", "tolerance")
    assert result.values[1:] == pytest.approx(0, abs=1e-3)
    assert result.errors.min() > 1e-2
    assert result.interval_basis == "values seen"
    assert "from the values seen" in repr(result)


def test_estimates_keep_the_axioms_before_they_are_moved_to_the_total(monkeypatch):
    """The last step would impose the total on any estimate, so what it is given is looked at too."""
    big, raw = random_knapsack(70, dearest=10**5), []
    costs, values = [*big.costs, big.costs[0], 10**9, 0, 5], [*big.values, big.values[0], 50, 7, -1]
    monkeypatch.setattr(
        assessment, "within_ranges", lambda *given: raw.append(given[0]) or intervals.within_ranges(*given)
    )
    result = ks.shapley(ks.KnapsackGame(costs=costs, values=values, budget=big.budget), tolerance=0.01)
    assert result.method == "sampling"
    assert raw[-1][:-1].sum() + 7 == pytest.approx(result.total, rel=1e-9)
    assert result.values.sum() == pytest.approx(result.total, rel=1e-12)
    assert result[70] == result[0]
    assert (result.values[-3:].tolist(), result.errors[-3:].tolist()) == ([0, 7, 0], [0, 0, 0])


@pytest.mark.parametrize(
    "game",
    [random_knapsack(20), ks.CoverageGame(sets=RANDOM.integers(0, 40, (20, 5)), k=4)],
    ids=["a companion", "fitted controls"],
)
def test_the_seed_decides_and_the_workers_do_not(game):
    def sample(**options):
        result = ks.shapley(game, method="sampling", tolerance=0.02, **options)
        return result.values.tolist(), result.errors.tolist()

    assert sample(workers=1) == sample(workers=3, rng=0) != sample(rng=1)


def test_normalised_errors_meet_the_tolerance_and_hold():
    game = random_knapsack(19)
    result = ks.banzhaf(game, method="sampling", normalize=True, tolerance=0.01)
    assert result.errors.max() <= 0.01 * result.values.max()
    assert (np.abs(result.values - ks.banzhaf(game, normalize=True).values) <= result.errors).all()


@pytest.mark.parametrize("ending", ["interrupt", "time limit", "effort"])
def test_an_early_end_gives_the_estimate_so_far(monkeypatch, ending):
    reports, truth = [], ks.shapley(SKEWED).values

    def progress(doing, _):
        reports.append(doing)
        if sum("errors up to" in report for report in reports) == 12:
            if ending == "interrupt":
                raise KeyboardInterrupt
            monkeypatch.setattr(Run, "seconds_left", lambda _: -1 if ending == "time limit" else 1)

    monkeypatch.setattr(estimate, "MOST_WORK", 1e8)
    with pytest.warns(ks.KnapshapWarning, match=r"errors are up to .* of the largest share, and 1e-08 was asked"):
        limit = 999 if ending == "time limit" else None
        result = ks.shapley(SKEWED, method="sampling", tolerance=1e-8, progress=progress, time_limit=limit)
    assert result.stopped_by == ending
    assert (np.abs(result.values - truth) <= result.errors).all()


def test_a_time_limit_that_leaves_no_samples_still_gives_honest_errors(monkeypatch):
    def progress(doing, _):
        monkeypatch.setattr(Run, "seconds_left", lambda _: -1)

    truth = ks.shapley(SKEWED).values
    with pytest.warns(ks.KnapshapWarning, match="at the time limit"):
        result = ks.shapley(SKEWED, method="sampling", time_limit=999, progress=progress)
    assert (result.samples, result.values.sum()) == (0, pytest.approx(result.total))
    assert (np.abs(result.values - truth) <= result.errors).all()


HARD = {
    "one budget": lambda: ks.KnapsackGame(costs=LARGE_COSTS * 2, values=LARGE_COSTS * 2, budget=LARGE_COSTS.sum() | 1),
    "several budgets": lambda: ks.KnapsackGame(
        costs=(costs := np.random.default_rng(1).integers(1, 1000, (22, 4))),
        values=costs.sum(axis=1),
        budget=[4000] * 4,
    ),
    "coverage": lambda: ks.CoverageGame(sets=np.random.default_rng(1).integers(0, 60, (22, 12)), k=6),
}


@pytest.mark.parametrize("make", HARD.values(), ids=HARD)
@pytest.mark.slow
def test_solves_that_stop_short_are_counted_in_the_errors_and_the_total(make, monkeypatch, tmp_path):
    exact = ks.shapley(make(), method="enumeration")
    monkeypatch.setattr("knapshap.answers.question._TOTAL_WORK", 300)
    monkeypatch.setattr(estimate, "MOST_WORK", 3e6)
    with pytest.warns(ks.KnapshapWarning) as caught:
        result = ks.shapley(game := make(), method="sampling")
    assert any("the total is not exact" in str(warning.message) for warning in caught)
    assert result.total <= exact.total <= result.total + result.total_error
    assert (np.abs(result.values - exact.values) <= result.errors).all()
    assert game.value(np.flatnonzero(result.selected).tolist()) == result.total
    ks.save_result(result, tmp_path / "result.json")
    assert ks.load_result(tmp_path / "result.json").total_error == result.total_error > 0


def test_a_sum_is_sampled_term_by_term():
    first, second, easy = (
        random_knapsack(60, 1, dearest=10**6),
        random_knapsack(50, 2, dearest=10**6),
        ks.TopKGame(values=range(70), k=3),
    )
    result = ks.shapley(first - 2 * second + easy, tolerance=0.01)
    parts = [ks.shapley(game, tolerance=0.002, rng=1) for game in (first, second, easy)]
    values, errors = (
        [np.pad(getattr(part, key), (0, 70 - len(part))) for part in parts] for key in ("values", "errors")
    )
    assert (result.method, result.stopped_by) == ("sampling", "tolerance")
    assert (np.abs(result.values - np.dot([1, -2, 1], values)) <= result.errors + np.dot([1, 2, 1], errors)).all()
    assert result.errors[60:].max() < 1e-6  # These agents are only in the term that is solved exactly.


def test_a_state_explosion_is_sampled_with_a_warning():
    game = ks.AlgorithmicGame(
        agents=[2**bit for bit in range(30)], initial=0, update=lambda a, b: a + b, final=abs, max_states=99
    )
    with pytest.warns(ks.KnapshapWarning, match="sampling, since it reaches over 99 distinct states"):
        result = ks.shapley(game, tolerance=0.2)
    assert (np.abs(result.values - 2.0 ** np.arange(30)) <= result.errors).all()
