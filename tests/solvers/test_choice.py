import numpy as np
import pytest

import knapshap as ks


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
