import brute_force as bf
import numpy as np
import pytest
from hypothesis import given, strategies as st
from specimens import knapsacks, voting

import knapshap as ks


@given(knapsacks(), voting(), st.sampled_from([2, -0.5]), st.sampled_from([0, 3]), st.sampled_from([0.05, 1]))
def test_rounding_a_multiple_or_a_sum_stays_within_its_errors(first, second, factor, weight, epsilon):
    game = factor * first.game + weight * second.game if weight else factor * first.game
    result = ks.shapley(game, method="rounding", epsilon=epsilon)

    def v(members):
        own, other = (specimen.v(members & set(specimen.game.names)) for specimen in (first, second))
        return bf.exact(factor) * own + weight * other

    assert result.guarantee == "bound"
    for value, error, share in zip(result.values, result.errors, bf.shares(len(game), v), strict=True):
        assert abs(value - float(share)) <= error


def test_a_multiple_is_enumerated_as_its_game_is():
    """Only 20 of the 60 agents fit, so this is far past enumerating through v(S)."""
    costs, values = np.random.default_rng(0).integers(1, 100, (2, 60))
    game = ks.KnapsackGame(costs=costs + 1000 * (np.arange(60) >= 20), values=values, budget=400)
    doubled = ks.shapley(2 * game, method="enumeration", rational=True)
    assert doubled.fractions == tuple(2 * share for share in ks.shapley(game, rational=True).fractions)


def test_a_multiple_keeps_its_best_selection(tmp_path):
    game = ks.KnapsackGame(costs=[3, 4, 5], values=[4, 5, 7], budget=8, names=["a", "b", "c"])
    ks.save_game(3 * game / 2, tmp_path / "game.json")
    for scaled in (3 * game / 2, ks.load_game(tmp_path / "game.json")):
        assert scaled.best_selection() == ("a", "c")
        assert ks.shapley(scaled).selected.tolist() == [True, False, True]
    assert ks.shapley(game + game).selected is None


def test_a_sum_with_nothing_to_round_says_so():
    with pytest.raises(ks.InputError, match="for knapsack games"):
        ks.shapley(2 * ks.TopKGame(values=[1, 2], k=1), method="rounding")
