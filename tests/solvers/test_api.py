"""Ways of calling the library that could go wrong in silence."""

import pickle

import numpy as np
import pandas as pd
import pytest

import knapshap as ks

GAME = ks.KnapsackGame(costs=[3, 4, 5], values=[4, 5, 7], budget=8)


def test_a_result_never_passes_its_names_off_as_shares():
    result = ks.shapley(GAME)
    assert np.array(result).tolist() == [share for _, share in result.items()] == pytest.approx([4, 2.5, 4.5])
    assert (2 in result, 3 in result) == (True, False)
    with pytest.raises(TypeError, match="say what to go over"):
        sum(result)


def test_a_fraction_as_a_weight_warns():
    with pytest.warns(ks.KnapshapWarning, match="such as '2/3'"):
        ks.WeightedVotingGame(weights=[40, 30, 20, 10], quota=2 / 3)


def test_matrices_and_frames_mean_what_they_say():
    marks = np.array([[1, 1, 1, 0], [1, 0, 0, 0]], dtype=bool)
    assert ks.shapley(ks.CoverageGame(sets=marks, k=1)).values.tolist() == [2.5, 0.5]
    edges = pd.DataFrame({"weight": np.float32([0.1, 0.2]), "source": ["a", "b"], "target": ["b", "c"]})
    assert ks.RadiusGame(edges, distance=0.3).value(["a"]) == 3
    assert (
        ks.KnapsackGame(costs=[[0.3, 0.3], [0.4, 0.4]], values=[1, 1], budget=np.float32([0.7, 0.7])).value([0, 1]) == 2
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda: ks.KnapsackGame(costs=pd.Series({"a": 3, "b": 9}), values=pd.Series({"b": 7, "a": 4}), budget=8),
            "different indexes",
        ),
        (lambda: ks.CoverageGame(sets=pd.DataFrame({"name": ["a"], "item": ["x"]}), k=1), "not a data frame"),
        (lambda: ks.WeightedVotingGame(weights={"a": 3, "b": 4}), "its keys as names"),
        (lambda: ks.shapley(ks.AlgorithmicGame(agents=[1], initial=0, update=max)), "no final function"),
        (lambda: ks.shapley(GAME, normalize="no"), "True or False"),
        (lambda: ks.owen(GAME, [None] * len(GAME), normalize="no"), "True or False"),
        (lambda: GAME / 0, "divided by 0"),
    ],
)
def test_likely_mistakes_are_refused(call, message):
    with pytest.raises(ks.InputError, match=message):
        call()


def test_a_pickled_game_stays_immutable():
    assert not pickle.loads(pickle.dumps(GAME)).values.flags.writeable


@pytest.mark.parametrize("factor", [1e-170, 1e160, -2])
def test_sampling_holds_at_any_scale(factor):
    game = ks.KnapsackGame(costs=[3, 4, 5, 2, 6, 1], values=[4, 5, 7, 2, 9, 1], budget=8)
    plain, scaled = (ks.shapley(each, method="sampling", tolerance=0.02) for each in (game, factor * game))
    assert scaled.values / factor == pytest.approx(plain.values)
    assert scaled.errors / abs(factor) == pytest.approx(plain.errors)


def test_errors_cover_what_floats_cannot_tell_apart(monkeypatch):
    monkeypatch.setattr("knapshap.engine.sampling.estimate.MOST_WORK", 1e7)
    with pytest.warns(ks.KnapshapWarning):
        result = ks.shapley(
            ks.FunctionGame(agents=3, value=lambda members: 10**18 + sum(members) ** 2), method="sampling"
        )
    assert (np.abs(result.values - [0, 3, 6]) <= result.errors).all()


@pytest.mark.parametrize(
    ("function", "more"), [(ks.explain, [0]), (ks.to_shapiq, []), (ks.payouts, [100]), (ks.save_result, ["out.csv"])]
)
def test_a_list_in_place_of_a_game_or_a_result_is_refused(function, more):
    with pytest.raises(ks.InputError, match=r"expected .*, not \[1\]"):
        function([1], *more)


@pytest.mark.parametrize("make", [ks.KnapsackGame, ks.GreedyKnapsackGame])
def test_a_tiny_game_is_exact_under_a_short_time_limit(monkeypatch, make):
    monkeypatch.setattr("knapshap.engine.runtime.clock.CLOCK.now", lambda: 0.0)
    assert ks.shapley(make(costs=[3, 4, 5], values=[4, 5, 7], budget=8), time_limit=0.02).guarantee == "exact"
