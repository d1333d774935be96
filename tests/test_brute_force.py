"""Every game, index and method against the definitions."""

from functools import partial

import brute_force as bf
import pytest
from hypothesis import given
from hypothesis import strategies as st
from specimens import GAMES

import knapshap as ks

INDICES = st.sampled_from(
    [
        (ks.shapley, bf.shapley_weight),
        (ks.banzhaf, bf.binomial_weight(0.5)),
    ]
)


@pytest.mark.parametrize("kind", GAMES)
@given(data=st.data(), index=INDICES)
def test_every_method_gives_the_defined_shares(kind, data, index):
    game, v = data.draw(GAMES[kind])
    solve = partial(index[0], game)
    expected = bf.shares(len(game), v, index[1])
    everyone = frozenset(range(len(game)))
    for method in ("auto", "exact", "enumeration"):
        result = solve(method=method)
        assert result.guarantee == "exact"
        assert not result.errors.any()
        bf.assert_close(result.values, expected)
        assert result.total == pytest.approx(float(v(everyone) - v(frozenset())), rel=1e-14)
        assert list(solve(method=method, rational=True).fractions) == expected


@pytest.mark.parametrize("kind", GAMES)
@given(data=st.data())
def test_value_follows_the_definition(kind, data):
    game, v = data.draw(GAMES[kind])
    members = frozenset(agent for agent in range(len(game)) if data.draw(st.booleans()))
    assert game.value([game.names[agent] for agent in members]) == float(v(members))
