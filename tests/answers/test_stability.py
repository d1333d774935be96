import definitions
import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from specimens import GAMES

import knapshap as ks

pytestmark = pytest.mark.filterwarnings("ignore::knapshap.KnapshapWarning")


@st.composite
def small_tables(draw):
    """Few distinct values make many ties, and so many rounds. Low values alone leave room for a nucleolus."""
    agents = draw(st.integers(2, 5))
    values = [draw(st.integers(-1, 2 * mask.bit_count() ** 2 // 3)) for mask in range(2**agents)]
    return ks.TableGame(values=values, order="binary"), lambda members: values[sum(2**agent for agent in members)]


@st.composite
def small_games(draw):
    agents = draw(st.integers(2, 7))
    costs, values = (draw(st.lists(st.integers(1, 6), min_size=agents, max_size=agents)) for _ in "cv")
    limit = draw(st.integers(1, sum(costs)))
    games = ks.KnapsackGame(costs=costs, values=values, budget=limit), ks.WeightedVotingGame(weights=costs, quota=limit)
    game = draw(st.sampled_from(games))
    return game, game.value


@pytest.mark.parametrize("games", [small_tables(), small_games()], ids=["tables", "diagrams"])
@given(data=st.data())
def test_both_nucleoli_meet_kohlbergs_criterion(games, data):
    (game, v), sign = data.draw(games), data.draw(st.sampled_from([1, 1, -1]))
    rows, values = definitions.proper_coalitions(len(game), lambda members: sign * v(members))
    alone, total = values[: len(game)], sign * (v(frozenset(range(len(game)))) - v(frozenset()))
    for solver in ks.prenucleolus, ks.nucleolus:
        if solver is ks.nucleolus and alone.sum() > total:
            with pytest.raises(ks.InputError, match="prenucleolus"):
                solver(game, cost_game=sign < 0)
            continue
        result = solver(game, cost_game=sign < 0)
        shares, floors = sign * result.values, alone if solver is ks.nucleolus else -np.inf
        assert shares.sum() == pytest.approx(total, abs=1e-10) and (shares >= floors - 1e-10).all()
        assert definitions.meets_kohlberg(rows, (values - rows @ shares).round(10), shares <= floors + 1e-9, 1e-9)
        assert result.least_core_epsilon == pytest.approx(definitions.least_core(rows, values, total), abs=1e-9)


@pytest.mark.parametrize("kind", GAMES)
@settings(max_examples=6)
@given(data=st.data())
def test_the_strongest_objection_has_the_greatest_excess(kind, data):
    (game, v), sign = data.draw(GAMES[kind]), data.draw(st.sampled_from([1, -1]))
    split = ks.prenucleolus(game, cost_game=sign < 0)
    if len(game) < 2:
        assert split.values.sum() == pytest.approx(float(v(frozenset(range(len(game)))) - v(frozenset())))
        return
    rows, values = definitions.proper_coalitions(len(game), v)
    within = 1e-9 * max(np.abs(values).max(), abs(split.total))
    assert (sign * (values - rows @ split.values)).max() == pytest.approx(split.least_core_epsilon, abs=within)
    shares = np.random.default_rng(0).dirichlet(np.ones(len(game))) * split.total
    found = ks.strongest_objection(game, shares, cost_game=sign < 0)
    assert found.excess == pytest.approx((sign * (values - rows @ shares)).max(), abs=within)
    assert found.value == pytest.approx(game.value(found.coalition) - game.value([]), abs=within)


def test_the_talmuds_estates_are_divided_by_the_nucleolus():
    for estate, shares in {100: [100 / 3] * 3, 200: [50, 75, 75], 300: [50, 100, 150]}.items():
        left = ks.FunctionGame(agents=[100, 200, 300], value=lambda claims, e=estate: max(0, e - 600 + sum(claims)))
        assert ks.nucleolus(left).values == pytest.approx(shares, rel=1e-10)


def test_a_vote_with_many_small_weights_has_them_as_its_nucleolus():
    weights = np.array([1] * 20 + [2] * 10 + [3, 4, 5, 7, 8, 9, 11] * 2 + [3])
    assert ks.nucleolus(ks.WeightedVotingGame(weights=weights)).values == pytest.approx(weights / weights.sum(), 1e-10)


def test_a_game_that_is_too_big_is_refused():
    with pytest.raises(ks.LimitError, match="never estimated"):
        ks.prenucleolus(ks.FunctionGame(agents=30, value=len))


@pytest.mark.parametrize(
    ("split", "cause"), [([1], "1 shares"), ({"a": 1}, "no share for 'b'"), ({"c": 1}, "'c'"), ([1, np.nan], "'b'")]
)
def test_a_split_must_fit_the_agents(split, cause):
    with pytest.raises(ks.InputError, match=cause):
        ks.strongest_objection(ks.TopKGame(values=[1, 2], k=1, names=["a", "b"]), split)


def test_a_split_of_another_total_brings_a_warning():
    with pytest.warns(ks.KnapshapWarning, match="adds up to 3, but the game's total is 2"):
        ks.strongest_objection(ks.TopKGame(values=[1, 2], k=1), [1, 2])
