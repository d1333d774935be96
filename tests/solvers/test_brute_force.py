"""Every game, index and method against the definitions."""

from functools import partial

import brute_force as bf
import pytest
from hypothesis import given, settings, strategies as st
from specimens import GAMES

import knapshap as ks

INDICES = st.sampled_from(
    [
        (ks.shapley, bf.shapley_weight),
        (ks.banzhaf, bf.binomial_weight(0.5)),
        (partial(ks.semivalue, p=0.9), bf.binomial_weight(0.9)),
        (partial(ks.semivalue, alpha=16, beta=1), bf.beta_weight(16, 1)),
        (partial(ks.semivalue, alpha=0.5, beta=2.5), bf.beta_weight(0.5, 2.5)),
    ]
)


@pytest.mark.parametrize("kind", GAMES)
@given(data=st.data(), index=INDICES)
def test_every_method_gives_the_defined_shares(kind, data, index):
    check_every_method(*data.draw(GAMES[kind]), index)


@pytest.mark.parametrize(
    "kind", ["knapsack", "several budgets", "rules", "caps", "owned rules", "owned sums", "greedy", "voting", "table"]
)
@given(data=st.data(), index=INDICES)
def test_the_ways_of_larger_games_give_them_too(monkeypatch, kind, data, index):
    for module in ("knapsack.game", "packing.game", "greedy.game", "voting.game"):
        monkeypatch.setattr(f"knapshap.games.{module}.FEW_AGENTS", -1)
    monkeypatch.setattr("knapshap.games.by_owner._QUICK_WORK", -1)
    check_every_method(*data.draw(GAMES[kind]), index)


def check_every_method(game, v, index):
    solve = partial(index[0], game)
    expected = bf.shares(len(game), v, index[1])
    everyone = frozenset(range(len(game)))
    for method in ("auto", "exact", "enumeration"):
        result = solve(method=method)
        assert result.guarantee == "exact"
        assert not result.errors.any()
        bf.assert_close(result.values, expected)
        assert result.total == pytest.approx(float(v(everyone) - v(frozenset())), rel=1e-14, abs=0)
        assert list(solve(method=method, rational=True).fractions) == expected
    if sum(expected) and max(map(abs, expected)) < 10**100 * abs(sum(expected)):
        bf.assert_close(solve(normalize=True).values, [share / sum(expected) for share in expected])


@pytest.mark.parametrize("kind", GAMES)
@given(data=st.data())
def test_value_follows_the_definition(kind, data):
    game, v = data.draw(GAMES[kind])
    members = frozenset(agent for agent in range(len(game)) if data.draw(st.booleans()))
    assert game.value([game.names[agent] for agent in members]) == float(v(members))


@given(specimen=GAMES["knapsack"] | GAMES["several budgets"], index=INDICES, epsilon=st.sampled_from([0.01, 0.2, 3]))
def test_rounding_stays_within_its_errors(specimen, index, epsilon):
    result = index[0](specimen.game, method="rounding", epsilon=epsilon)
    assert result.guarantee == "bound"
    expected = bf.shares(len(result), specimen.v, index[1])
    for value, error, share in zip(result.values, result.errors, expected, strict=True):
        assert abs(value - float(share)) <= error


@pytest.mark.slow
@pytest.mark.parametrize("kind", GAMES)
@pytest.mark.filterwarnings("ignore::knapshap.KnapshapWarning")
@given(data=st.data(), index=INDICES)
@settings(max_examples=12)
def test_sampling_stays_near_its_errors(monkeypatch, kind, data, index):
    """Twice a 95% error leaves next to no chance of a miss."""
    monkeypatch.setattr("knapshap.engine.sampling.estimate.MOST_WORK", 3e7)
    monkeypatch.setattr("knapshap.engine.sampling.stream.Stream._worth_listing", lambda *_: [])  # Or none is drawn.
    game, v = data.draw(GAMES[kind])
    result = index[0](game, method="sampling", tolerance=0.1)
    for value, error, share in zip(result.values, result.errors, bf.shares(len(game), v, index[1]), strict=True):
        assert value == pytest.approx(float(share), rel=1e-10, abs=2 * error)
