import brute_force as bf
import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import knapshap as ks
from knapshap.engine.runtime.run import Run
from knapshap.games.voting.distribution import _Distribution
from knapshap.games.voting.spectrum import Spectrum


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


def register(seed, voters, lot):
    """Heavy-tailed holdings, most of them in round lots."""
    random = np.random.default_rng(seed)
    return np.ceil(random.lognormal(2, 1.2, voters)).astype(int) * lot + (random.random(voters) < 0.02) * (lot > 1)


@pytest.mark.slow
@given(st.integers(0, 999), st.sampled_from([1, 10]), st.sampled_from([0.5, 0.2, 0.85]))
@settings(max_examples=10)
def test_the_spectrum_agrees_with_counting_wherever_it_claims_to(seed, lot, part):
    votes, nodes = register(seed, 900, lot), np.linspace(0.02, 0.98, 25)
    need = int(part * votes.sum())
    with Run() as run:
        (found, noise), proven = Spectrum(votes, need).curves(nodes, 1e-13, 1e9, run)
        counted = _Distribution(votes, need)._counted(nodes, run).marginals
    assert proven.sum() > 20
    assert counted[:, proven].max() > 1e-3
    assert (np.abs(found - counted) <= noise + 1e-14)[:, proven].all()


def test_thousands_of_holders_with_hundreds_of_millions_of_shares_are_exact():
    votes = np.ceil(np.random.default_rng(0).lognormal(10, 1.3, 3000))
    result = ks.shapley(ks.WeightedVotingGame(weights=votes))
    assert (result.guarantee, votes.sum() > 10**8) == ("exact", True)
    assert result.values.sum() == pytest.approx(1, abs=1e-10)
    assert (np.diff(result.values[np.argsort(votes)]) >= 0).all()


@pytest.mark.parametrize("index", [ks.shapley, ks.banzhaf])
@pytest.mark.parametrize(
    "rule",
    [
        {"weights": [*register(0, 300, 7), 9000, 11_000]},
        {"weights": register(1, 26, 10**9) + np.arange(26) ** 5},
        {"weights": register(2, 24, 10**9) + np.arange(24) ** 5, "min_members": 14},
        {"weights": np.random.default_rng(0).random(18) ** 9},
    ],
    ids=["unproven values of p", "a rounded companion", "two majorities", "weights of any length"],
)
def test_sampling_what_cannot_be_computed(rule, index):
    game = ks.WeightedVotingGame(**rule)
    result = index(game, method="sampling", tolerance=0.005)
    assert (result.guarantee, result.stopped_by) == ("confidence", "tolerance")
    assert (np.abs(result.values - index(game, method="exact").values) <= result.errors).all()
