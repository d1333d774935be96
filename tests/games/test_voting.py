import brute_force as bf
import numpy as np
import pytest
from hypothesis import given, strategies as st

import knapshap as ks


@pytest.mark.parametrize(
    ("weights", "quota", "expected"),
    [([2, 1, 1], None, 3), ([2, 2, 1], None, 3), ([0.5, 0.5], None, 1), ([3, 3, 3], "2/3", 6), ([7, 13], "65%", 13)],
)
def test_quotas(weights, quota, expected):
    assert ks.WeightedVotingGame(weights=weights, quota=quota).quota == expected


def test_a_voter_who_never_matters_gets_exactly_zero():
    assert ks.shapley(ks.WeightedVotingGame(weights=[4, 4, 4, 2, 2, 1], quota=12))[5] == 0


@pytest.mark.parametrize("rule", [{"quota": 10}, {"min_members": 3}])
def test_a_rule_that_nobody_can_meet_warns(rule):
    with pytest.warns(ks.KnapshapWarning, match="no coalition can win"):
        game = ks.WeightedVotingGame(weights=[4, 3], **rule)
    assert not ks.shapley(game).values.any()


@pytest.mark.parametrize("quota", ["most", "1/0", -1, "5"])
def test_a_bad_quota(quota):
    with pytest.raises(ks.InputError, match="the quota must"):
        ks.WeightedVotingGame(weights=[4, 3], quota=quota)


@given(st.integers(0, 10**6), st.integers(1, 100), st.sampled_from([ks.shapley, ks.banzhaf]))
def test_the_distribution_agrees_with_fractions_for_many_voters(seed, percent, index):
    weights = (np.random.default_rng(seed).pareto(1, 50) * 10).clip(0, 500).astype(int)
    game = ks.WeightedVotingGame(weights=weights, quota=f"{percent}%")
    bf.assert_close(index(game).values, index(game, rational=True).fractions)


def test_a_double_majority_of_huge_weights_agrees_with_enumeration():
    weights = np.random.default_rng(0).integers(10**5, 10**8, 22)
    game = ks.WeightedVotingGame(weights=weights, quota="65%", min_members=13)
    assert ks.shapley(game, rational=True).fractions == ks.shapley(game, method="enumeration", rational=True).fractions
