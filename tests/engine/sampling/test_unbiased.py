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

import knapshap as ks
from knapshap.engine.indices import BANZHAF, SHAPLEY, Beta
from knapshap.engine.runtime.run import Run
from knapshap.engine.sampling.contract import Precision, ValueOracle
from knapshap.engine.sampling.controls import FOLDS, Training
from knapshap.engine.sampling.drawing import draw_coalitions
from knapshap.engine.sampling.fitting import fit_controls
from knapshap.engine.sampling.pairs import Pairs, PairWeights
from knapshap.engine.sampling.products import Products
from knapshap.engine.sampling.regression import Linear, Quadratic
from knapshap.engine.sampling.trees import Trees
from knapshap.engine.sampling.weights import SizeWeights
from knapshap.games.knapsack.expansion import QuadraticGame
from knapshap.games.knapsack.fractional import FractionalGame
from knapshap.games.packing.envelope import Envelope
from knapshap.games.packing.game import PackingGame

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
    with Run() as run:
        gap = game._gap_to_companion(index, 0.01, run)
        for oracles in [game._oracles(run), *[[gap]] * bool(gap)]:
            found, errors = np.zeros((2, len(game)))
            for oracle in oracles:
                agents = len(oracle.positions)
                solved = oracle.solve(everyone(agents), Precision(), run)
                weights = oracle.weights or SizeWeights.of(index.size_weights(agents))
                found[oracle.positions] += oracle.known + weighted_sum(solved.values, weights)
                errors += 2 * solved.errors.max()
                if oracle.marginals is not None:
                    assert_within(solved.values, oracle.marginals, scale + 2 * solved.errors.max())
            assert all((np.abs(found - expected) <= scale + errors)[oracle.positions].all() for oracle in oracles)


def assert_within(values, marginals, slack):
    """No agent adds less or more to a table of values than its range says."""
    for agent, (least, most) in enumerate(zip(*marginals, strict=True)):
        added = np.diff(values.reshape(-1, 2, 2**agent), axis=1)
        assert least - slack <= added.min() <= added.max() <= most + slack


def defined_pairs(values, index):
    agents = len(values).bit_length() - 1
    cube, pairs = values.reshape([2] * agents).T, []
    weights = np.array([float(INDICES[index](size, agents - 1)) for size in everyone(agents - 2).sum(axis=1)])
    for first, second in itertools.combinations(range(agents), 2):
        pairs.append(weights @ np.diff(np.diff(cube, axis=first), axis=second).ravel())
    return np.array(pairs)


@given(st.integers(0, 999), st.integers(2, 7), ANY_INDEX)
def test_the_terms_of_all_coalitions_add_up_to_the_pairs(seed, agents, index):
    values, coalitions = np.random.default_rng(seed).normal(size=2**agents), everyone(agents)
    sizes, signed = coalitions.sum(axis=1), PairWeights.of(index.size_weights(agents - 1)).signed
    amounts = signed[:, sizes] * values / [math.comb(agents, size) for size in sizes]
    sums, squares = Pairs(agents).moments(coalitions, amounts)
    expected = defined_pairs(values, index)
    assert sums == pytest.approx([*expected, expected.mean()], abs=1e-9)
    assert squares[0] == pytest.approx((amounts[coalitions[:, :2].sum(axis=1), np.arange(2**agents)] ** 2).sum())


@given(st.integers(0, 999), st.integers(2, 8), st.booleans())
@settings(max_examples=25)
def test_the_envelope_of_a_program_is_its_lagrangian_bound(seed, agents, has_mandatory):
    """With rules alone there is nothing to price, so it is v(S) itself. With a wide budget it is at least that."""
    random = np.random.default_rng(seed)
    pairs = (random.choice(agents, 2, replace=False).tolist() for _ in range(agents))
    rules = [(ks.Requires if random.random() < 0.5 else ks.Conflict)(*pair) for pair in pairs]
    rules += [ks.Cap(2, by=random.integers(0, 2, agents) * (np.arange(agents) < 6) + 2 * (np.arange(agents) >= 6))]
    costs, values = random.integers(1, 9, agents), random.integers(-3, 20, agents)
    for budget in 100, int(costs.sum()) // 2 + 8:
        try:
            game = ks.KnapsackGame(
                costs=costs, values=values, budget=budget, rules=rules + [ks.Mandatory(0)] * has_mandatory
            )
        except ks.InputError:
            continue
        for term in (term for _, term, _ in game._sampled_terms() if isinstance(term, PackingGame)):
            with Run() as run:
                solver, coalitions = term._solver.prepared(run), everyone(len(term))
                envelope = Envelope.of(term._program, solver, run)
                true = solver.bounds(coalitions, Precision(), run).lower
            found, slack = solver.largest * envelope.values(coalitions)[0], solver.largest * envelope.slack
            assert found == pytest.approx(true, abs=1e-3) if budget == 100 else (found >= true - 1e-3).all()
            least, most = (each[solver.order] for each in term._marginal_range())
            assert_within(found, (least - slack, most + slack), 0)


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
        if isinstance(companion, FractionalGame):
            assert_within(table, (companion.least_marginals(), companion.values), 1e-9)
        small = everyone(agents).sum(axis=1) <= companion.always_fit()
        assert table[small] == pytest.approx(sums[small])


FITS = {
    "size": Linear.of_size,
    "linear": lambda training: Linear.fit(training, 3, Products.of([], training.coalitions.shape[1]), 30),
    "products": lambda training: Linear.fit(
        training, 3, Products.of([[0, 1], [1, 2, 3]], training.coalitions.shape[1]), 30
    ),
    "quadratic": lambda training: Quadratic.fit(training, lambda size: np.random.default_rng(size).random((2, 7))),
    "trees": Trees.fit,
}


def training_for(seed, change=0):
    """`change` is the size of the noise that is added to the values of fold 2."""
    random = np.random.default_rng(seed)
    sizes, numbers = random.integers(0, 8, 900), np.arange(900)
    coalitions = draw_coalitions(sizes, 7, random)
    values = (coalitions @ random.normal(size=7) + 2) ** 2 + 3 * coalitions[:, :3].all(axis=1)
    values += change * random.normal(size=900) * (numbers % FOLDS == 2)
    return Training.of(coalitions, sizes, values, np.ones(900), numbers)


@pytest.mark.parametrize("fit", FITS.values(), ids=FITS)
@given(seed=st.integers(0, 999), index=ANY_INDEX)
@settings(max_examples=8)
def test_a_control_helps_and_knows_its_own_shares_pairs_and_steps(fit, seed, index):
    training, coalitions = training_for(seed), everyone(7)
    control = fit(training)
    assert training.losses(control.predict_all(*training[:2])).sum() < training.losses(0).sum()
    table = control.predict(coalitions, coalitions.sum(axis=1), 2)
    shares = control.shares(SizeWeights.of(index.size_weights(7)), 2)
    assert shares == pytest.approx(defined_shares(table, index), abs=1e-8)
    pairs = control.interactions(PairWeights.of(index.size_weights(6)), 2)
    assert pairs == pytest.approx(defined_pairs(table, index), abs=1e-8)
    assert_within(table, (-control.steps(7, 2), control.steps(7, 2)), 1e-9)


def all_controls(training):
    oracle = ValueOracle(7, None, 1, None)
    oracle.features = lambda size: np.random.default_rng(size).random((2, 7))
    with Run() as run:
        return fit_controls(training, oracle, [[0, 1], [1, 2, 3]], run)


@pytest.mark.parametrize("fit", [*FITS.values(), all_controls], ids=[*FITS, "all in turn"])
def test_a_folds_values_have_no_part_in_its_fit(fit):
    """Noise of this size would stop every fit at once, and have it dropped, if it were judged on all folds."""
    plain, changed = (fit(training_for(0, change)) for change in (0, 1000))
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
