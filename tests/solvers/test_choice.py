import itertools

import numpy as np
import pytest

import knapshap as ks
from knapshap.engine.workload import Workload


@pytest.fixture
def slow_game(monkeypatch):
    """The clock is ours: each call of the function takes a millisecond of it."""
    calls = []
    monkeypatch.setattr("knapshap.engine.runtime.clock.CLOCK.now", lambda: len(calls) / 1000)
    return ks.FunctionGame(agents=16, value=lambda members: calls.append(0) or len(members) ** 2)


@pytest.mark.filterwarnings("ignore:sampling stopped")
def test_shares_are_sampled_when_the_exact_attempt_runs_out_of_time(slow_game):
    result = ks.shapley(slow_game, time_limit=50, tolerance=0.2)
    assert result.method == "sampling"
    assert (np.abs(result.values - 16) <= result.errors).all()


def test_so_is_an_explanation(slow_game):
    curve = ks.explain(slow_game, 0, time_limit=50)
    assert curve.errors.any()
    assert (np.abs(curve.marginals - (1 + 30 * curve.p)) <= curve.errors).all()


def test_auto_does_not_sample_what_is_exact_within_the_time_limit(monkeypatch):
    game = ks.CoverageGame(sets=np.random.default_rng(0).integers(0, 60, (70, 4)), k=2)
    monkeypatch.setattr(ks.CoverageGame, "_workload", lambda self: Workload(np.inf, 1, exact_allowance=1))
    monkeypatch.setattr("knapshap.solvers.choice._LEAST_ALLOWANCE", 1)
    assert ks.shapley(game, tolerance=0.5).method == "sampling"
    assert ks.shapley(game, tolerance=0.5, time_limit=600).method == "exact"


@pytest.mark.parametrize(
    "make",
    [
        lambda: ks.TopKGame(values=np.random.default_rng(0).random(3000), k=5),
        lambda: ks.TableGame(values=np.random.default_rng(0).random(2**12), order="binary"),
        lambda: ks.MCNetGame(agents=3000, rules=[{"present": range(3000), "value": 1}]),
    ],
    ids=["top-k", "table", "a long rule"],
)
def test_fractions_heed_the_time_limit_number_by_number(monkeypatch, make):
    """The clock is ours: it moves a millisecond each time that it is read, and no long fraction may be finished."""
    game, readings = make(), itertools.count()
    monkeypatch.setattr("knapshap.engine.runtime.clock.CLOCK.now", lambda: next(readings) / 1000)
    with pytest.raises(ks.LimitError, match="time limit") as caught:
        ks.semivalue(game, alpha=2.5, beta=1, rational=True, time_limit=1)
    assert {"exact_within", "chance"} & {entry.name for entry in caught.traceback}
