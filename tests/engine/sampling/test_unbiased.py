"""Every piece of the estimator, summed over all coalitions, against brute force."""

import itertools
import math
from fractions import Fraction

import brute_force as bf
import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy import stats
from specimens import GAMES

from knapshap.engine.indices import BANZHAF, SHAPLEY, Beta
from knapshap.engine.runtime.run import Run
from knapshap.engine.sampling.contract import Precision
from knapshap.engine.sampling.controls import FOLDS, Training
from knapshap.engine.sampling.drawing import draw_coalitions
from knapshap.engine.sampling.products import Products
from knapshap.engine.sampling.regression import Linear, Quadratic
from knapshap.engine.sampling.trees import Trees
from knapshap.engine.sampling.weights import SizeWeights
from knapshap.games.knapsack.expansion import QuadraticGame
from knapshap.games.knapsack.fractional import FractionalGame

INDICES = {
    SHAPLEY: bf.shapley_weight,
    BANZHAF: bf.binomial_weight(0.5),
    Beta(Fraction(1), Fraction(16)): bf.beta_weight(16, 1),
}
ANY_INDEX = st.sampled_from(list(INDICES))


def everyone(agents):
    return np.arange(2**agents)[:, None] >> np.arange(agents) & 1 == 1


def defined_shares(values, index):
    agents = len(values).bit_length() - 1
    return np.array(
        bf.shares(agents, lambda members: values[sum(1 << each for each in members)], INDICES[index]), float
    )


def weighted_sum(values, weights):
    coalitions = everyone(weights.agents)
    sizes = coalitions.sum(axis=1)
    each = values / [math.comb(weights.agents, size) for size in sizes]
    return each @ np.where(coalitions, weights.inside[sizes, None], -weights.outside[sizes, None])


@pytest.mark.parametrize("kind", GAMES)
@given(data=st.data(), index=ANY_INDEX)
@settings(max_examples=25)
def test_the_oracles_over_all_coalitions_give_the_true_share(kind, data, index):
    game, v = data.draw(GAMES[kind].filter(lambda specimen: 0 < len(specimen.game) <= 7))
    bounds, expected = game._marginal_range(), np.array(bf.shares(len(game), v, INDICES[index]), dtype=float)
    scale = 1e-9 * max(abs(float(v(members))) for members in bf.subsets(range(len(game)))) + 1e-300
    if bounds is not None:
        for others, agent in itertools.product(bf.subsets(range(len(game))), range(len(game))):
            marginal = float(v(others | {agent}) - v(others - {agent}))
            assert bounds[0][agent] - scale <= marginal <= bounds[1][agent] + scale
        if np.array_equal(*bounds):
            return
    found, errors = np.zeros((2, len(game)))
    with Run() as run:
        for oracle in game._oracles(index, 0.01, run):
            solved = oracle.solve(everyone(len(oracle.positions)), Precision(), run)
            found[oracle.positions] += oracle.known + weighted_sum(solved.values, oracle.weights)
            errors += 2 * solved.errors.max()
    assert (np.abs(found - expected) <= scale + errors)[oracle.positions].all()


@given(st.integers(0, 999), st.integers(1, 8), st.sampled_from([3, 40, 1000]), ANY_INDEX)
def test_the_companions_of_a_knapsack_game_know_their_own_shares(seed, agents, units, index):
    random = np.random.default_rng(seed)
    costs, values = random.integers(1, 100, agents), 50 * random.random(agents)
    order, budget = np.argsort(-values / costs), int(random.integers(costs.max(), costs.sum() + 1))
    numbers = costs[order], values[order], budget
    for companion in (QuadraticGame.of(*numbers), FractionalGame.on_grid(*numbers, units)):
        table, sums = companion.evaluate(everyone(agents)), everyone(agents) @ values[order]
        with Run() as run:
            assert companion.shares(index, run) == pytest.approx(defined_shares(table, index), abs=1e-7)
        small = everyone(agents).sum(axis=1) <= companion.always_fit()
        assert table[small] == pytest.approx(sums[small])


FITS = {
    "size": Linear.of_size,
    "linear": lambda training: Linear.fit(training, 3, Products.of([], training.coalitions.shape[1])),
    "products": lambda training: Linear.fit(
        training, 3, Products.of([[0, 1], [1, 2, 3]], training.coalitions.shape[1])
    ),
    "quadratic": lambda training: Quadratic.fit(training, lambda size: np.random.default_rng(size).random((2, 7))),
    "trees": Trees.fit,
}


def training_for(seed, change=0):
    random = np.random.default_rng(seed)
    sizes, folds = random.integers(0, 8, 900), np.arange(900)[:, None] % FOLDS == np.arange(FOLDS)
    coalitions = draw_coalitions(sizes, 7, random)
    values = (coalitions @ random.normal(size=7) + 2) ** 2 + 3 * coalitions[:, :3].all(axis=1) + change * folds[:, 2]
    return Training(coalitions, sizes, np.repeat(values[:, None], FOLDS, axis=1), 1.0 * ~folds, 1.0 * folds)


@pytest.mark.parametrize("fit", FITS.values(), ids=FITS)
@given(seed=st.integers(0, 999), index=ANY_INDEX)
@settings(max_examples=8)
def test_a_control_helps_and_knows_its_own_shares(fit, seed, index):
    training, coalitions = training_for(seed), everyone(7)
    control = fit(training)
    predictions = np.column_stack([control.predict(*training[:2], fold) for fold in range(FOLDS)])
    assert training.loss(predictions) < training.loss(0)
    table = control.predict(coalitions, coalitions.sum(axis=1), 2)
    assert control.shares(SizeWeights.of(index.size_weights(7)), 2) == pytest.approx(
        defined_shares(table, index), abs=1e-8
    )


@pytest.mark.parametrize("fit", [FITS["size"], FITS["quadratic"]], ids=["size", "quadratic"])
def test_a_folds_fit_never_sees_its_own_values(fit):
    plain, changed = (fit(training_for(0, change)) for change in (0, 50))
    coalitions = everyone(7)
    tables = [[each.predict(coalitions, coalitions.sum(axis=1), fold) for each in (plain, changed)] for fold in (2, 3)]
    assert tables[0][0] == pytest.approx(tables[0][1])
    assert tables[1][0] != pytest.approx(tables[1][1])


@pytest.mark.parametrize("size", [0, 1, 2, 4, 6])
def test_all_coalitions_of_a_size_are_equally_likely(size):
    coalitions = draw_coalitions(np.full(6000, size), 6, np.random.default_rng(0))
    counts = np.unique(coalitions, axis=0, return_counts=True)[1]
    assert set(coalitions.sum(axis=1)) == {size}
    assert len(counts) == math.comb(6, size)
    assert len(counts) == 1 or stats.chisquare(counts).pvalue > 1e-3
