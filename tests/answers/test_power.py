import math
from fractions import Fraction

import brute_force as bf
import definitions
import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from specimens import compounds, plain_votes, voting

import knapshap as ks

pytestmark = pytest.mark.filterwarnings("ignore::knapshap.KnapshapWarning")


@pytest.mark.parametrize("games", [plain_votes(), voting(), compounds()], ids=["plain", "any vote", "compound"])
@settings(max_examples=40)
@given(data=st.data())
def test_indices_meet_their_definitions(games, data):
    game, v = data.draw(games)
    if v(frozenset()) == v(frozenset(range(len(game)))):
        with pytest.raises(ks.InputError, match="coalition wins"):
            ks.power_index(game, "johnston")
        return
    for name, expected in definitions.power_indices(len(game), v).items():
        assert ks.power_index(game, name).values == pytest.approx(expected, rel=1e-10), name


@settings(max_examples=40)
@given(compounds(), st.sampled_from(["exact", "enumeration"]))
def test_compound_games_have_their_shapley_and_owen_values(specimen, method):
    game, v = specimen
    assert list(ks.shapley(game, method=method, rational=True).fractions) == bf.shares(len(game), v)
    unions = [agent % 3 for agent in range(len(game))]
    assert ks.owen(game, unions).values == pytest.approx(definitions.owen(v, unions), abs=1e-12)


@pytest.mark.parametrize("quota", [3, 70, 139])
def test_a_large_vote_agrees_with_its_list_of_outcomes(quota):
    game = ks.WeightedVotingGame(weights=[5] * 10 + [2] * 30 + [1] * 30, quota=quota)
    for name in "deegan-packel", "public-good", "johnston":
        counted, listed = ks.power_index(game, name), ks.power_index(game & game, name)
        assert (counted.method, listed.method) == ("exact", "enumeration")
        assert counted.values == pytest.approx(listed.values, rel=1e-10)


@given(st.lists(st.integers(1, 30), min_size=1, max_size=60), st.floats(0.01, 1))
def test_counting_by_weight_agrees_with_the_diagrams_fractions(weights, part):
    game = ks.WeightedVotingGame(weights=weights, quota=math.ceil(part * sum(weights)))
    fractions = ks.power_index(game, "public-good", rational=True).fractions
    assert ks.power_index(game, "public-good").values == pytest.approx(list(map(float, fractions)), rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("heavy", "quota", "more"),
    [(3, 2, {}), (3, 1800, {}), (3, 3598, {}), (2000, 2001, {}), (10**9, 10**9 + 600, {}), (3, 9, {"min_members": 4})],
)
def test_the_public_good_index_takes_counts_beyond_a_floats_range(heavy, quota, more):
    """The coalitions of two kinds of voter are counted from the definition, by the number of each kind."""
    sizes, counts = (700 if heavy == 3 else 3, 1500), [0, 0]

    def wins(large, small):
        return heavy * large + small >= quota and large + small >= more.get("min_members", 0)

    for large in range(sizes[0] + 1):
        small = max(quota - heavy * large, more.get("min_members", 0) - large, 0)
        if small <= sizes[1] and not (large and wins(large - 1, small)):
            ways = math.comb(sizes[0], large) * math.comb(sizes[1], small)
            counts = [counts[0] + ways * large, counts[1] + ways * small]
    expected = [float(Fraction(count, size * sum(counts))) for count, size in zip(counts, sizes, strict=True)]
    game = ks.WeightedVotingGame(weights=np.repeat([heavy, 1], sizes), quota=quota, **more)
    found = ks.power_index(game, "public-good")
    assert found.method == "exact" and found.values == pytest.approx(np.repeat(expected, sizes), rel=1e-11, abs=0)


@pytest.mark.parametrize(("quota", "name"), [(101, "coleman-prevent"), (1, "coleman-initiate")])
def test_colemans_indices_keep_their_digits_when_an_outcome_is_rare(quota, name):
    assert ks.power_index(ks.WeightedVotingGame(weights=[1] * 101, quota=quota), name).values == pytest.approx(1, 1e-10)


def test_two_chambers_and_a_veto_are_solved_and_saved(tmp_path):
    def chamber(title, size, quota):
        return ks.WeightedVotingGame(weights=[1] * size, quota=quota, names=[f"{title}{seat}" for seat in range(size)])

    game = (chamber("h", 435, 218) & chamber("s", 100, 51) & chamber("p", 1, 1)) | (
        chamber("h", 435, 290) & chamber("s", 100, 67)
    )
    ks.save_game(game, tmp_path / "congress.json")
    result = ks.shapley(ks.load_game(tmp_path / "congress.json"))
    assert (result.guarantee, result["p0"], result.values.sum()) == (
        "exact",
        pytest.approx(0.16, 0.01),
        pytest.approx(1),
    )


def test_other_games_are_refused_with_the_cause():
    vote, spoiler = ks.WeightedVotingGame(weights=[1, 1]), ks.TableGame(values=[0, 1, 0, 0, 0, 1, 0, 1], order="binary")
    with pytest.raises(ks.InputError, match=r"winning and losing.*has 8"):
        ks.power_index(ks.TopKGame(values=[8] * 99, k=1), "rae")
    with pytest.raises(ks.InputError, match=r"operator \|.*1 can make a winning coalition lose"):
        vote | spoiler
    with pytest.raises(ks.InputError, match="one of deegan-packel"):
        ks.power_index(vote, "holler")
    with pytest.raises(ks.LimitError, match="never estimated"):
        ks.power_index(ks.WeightedVotingGame(weights={"a": np.arange(40), "b": 40 - np.arange(40)}), "johnston")


def test_a_compound_game_can_be_sampled():
    game = ks.WeightedVotingGame(weights=range(1, 21)) | ks.WeightedVotingGame(weights=[1] * 20, quota=12)
    estimate = ks.shapley(game, method="sampling", tolerance=0.1)
    assert (np.abs(estimate.values - ks.shapley(game).values) <= estimate.errors).all()
