"""With the real shapiq."""

import numpy as np
import pytest

import knapshap as ks

# shapiq's libraries have deprecations of their own.
pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("default")]

COSTS, VALUES = np.random.default_rng(0).integers(1, 1000, (2, 7))


def test_our_game_in_shapiq():
    import shapiq

    game = ks.KnapsackGame(costs=COSTS, values=VALUES, budget=1500, names=list("abcdefg"))
    theirs = shapiq.ExactComputer(game=ks.to_shapiq(game), n_players=7)("SV", order=1)
    assert [theirs[(agent,)] for agent in range(7)] == pytest.approx(ks.shapley(game).values)
    assert dict(ks.shapley(ks.from_shapiq(ks.to_shapiq(game)))) == pytest.approx(dict(ks.shapley(game)))


def test_a_shapiq_game_here():
    import shapiq

    class Squares(shapiq.Game):
        def value_function(self, coalitions):
            return (coalitions @ np.arange(1.0, self.n_players + 1)) ** 2

    def expected(agents):
        return np.arange(1, agents + 1) * agents * (agents + 1) / 2

    assert ks.shapley(ks.from_shapiq(Squares(8, normalize=False))).values == pytest.approx(expected(8))
    sampled = ks.shapley(ks.from_shapiq(Squares(40, normalize=False)), tolerance=0.05)
    assert (np.abs(sampled.values - expected(40)) <= sampled.errors).all()
