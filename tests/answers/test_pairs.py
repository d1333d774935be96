import brute_force as bf
import definitions
import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from specimens import GAMES

import knapshap as ks
from knapshap.answers.pairs.sweeps import pairs_by_sweeps
from knapshap.engine.indices import SHAPLEY
from knapshap.engine.runtime.run import Run

pytestmark = pytest.mark.filterwarnings("ignore::knapshap.KnapshapWarning")
INDICES = [
    ({}, bf.shapley_weight),
    ({"p": 0.3}, bf.binomial_weight(0.3)),
    ({"alpha": 4, "beta": 1}, bf.beta_weight(4, 1)),
]


@pytest.mark.parametrize("kind", GAMES)
@settings(max_examples=8)
@given(data=st.data())
def test_pairs_meet_their_definition(kind, data):
    (game, v), (options, weight) = data.draw(GAMES[kind]), data.draw(st.sampled_from(INDICES))
    found = ks.interactions(game, method=data.draw(st.sampled_from(["exact", "exact", "enumeration"])), **options)
    expected = definitions.pairs(len(game), v, weight)
    scale = max(np.abs(expected).max(initial=0), np.abs(found.shares.values).max(initial=0))
    assert (np.abs(found.values - expected) <= found.errors + 1e-10 * scale).all()
    assert found.guarantee == "exact" or found.errors.max() < 1e-9 * max(
        abs(v(s)) for s in bf.subsets(range(len(game)))
    )


def test_counting_agrees_with_the_diagram_on_a_large_vote():
    game = ks.WeightedVotingGame(weights=np.random.default_rng(2).integers(1, 300, 40))
    with Run() as run:
        swept = pairs_by_sweeps(game._diagram(np.arange(40), run), SHAPLEY, run).values
    assert ks.interactions(game).values == pytest.approx(swept, abs=1e-13)


@pytest.mark.parametrize("options", [options for options, _ in INDICES])
def test_sampled_intervals_hold(options):
    game = ks.KnapsackGame(costs=[3, 4, 5, 2, 6, 3], values=[4, 5, 7, 1, 9, 3], budget=10)
    exact = ks.interactions(game, **options).values
    for seed in range(5):
        found = ks.interactions(game, method="sampling", tolerance=0.05, rng=seed, **options)
        assert (np.abs(found.values - exact) <= found.errors).all()
        assert found.guarantee == "confidence" and 0 < found.errors.max() <= 0.05 * found.shares.values.max()


def test_the_strongest_pairs_have_either_sign():
    rules = [{"present": ["a", "b"], "value": 2}, {"present": ["b", "c"], "value": -5}]
    found = ks.interactions(ks.MCNetGame(agents=["a", "b", "c"], rules=rules))
    assert found.strongest() == [("b", "c", pytest.approx(-5)), ("a", "b", pytest.approx(2))]
    with pytest.raises(TypeError, match="two agents"):
        found["a"]
