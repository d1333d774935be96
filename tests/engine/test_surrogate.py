"""The Gaussian process's closed forms, against sums over all coalitions."""

from fractions import Fraction

import brute_force
import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from knapshap.engine.enumeration.tally import table_coalitions
from knapshap.engine.indices import BANZHAF, SHAPLEY, Beta, Binomial
from knapshap.engine.runtime.run import Run
from knapshap.engine.surrogate.posterior import Posterior
from knapshap.engine.surrogate.prior import Prior, hyperprior
from knapshap.engine.surrogate.residuals import Residuals

INDICES = [
    (SHAPLEY, brute_force.shapley_weight),
    (BANZHAF, brute_force.binomial_weight(Fraction(1, 2))),
    (Binomial(Fraction(1, 4)), brute_force.binomial_weight(Fraction(1, 4))),
    (Beta(Fraction(1), Fraction(3)), brute_force.beta_weight(3, 1)),
]
CASES = given(agents=st.integers(3, 5), seed=st.integers(0, 10**6), index=st.sampled_from(INDICES))


def coefficients(rows, weight):
    """The coefficient of each coalition's value in each share, from the definition."""
    agents = rows.shape[1]
    return np.array(
        [[weight(sum(row) - 1, agents) if own else -weight(sum(row), agents) for own in row] for row in rows.tolist()],
        dtype=float,
    )


@CASES
@settings(max_examples=20)
def test_the_covariances_of_the_shares_are_sums_over_all_coalitions(agents, seed, index):
    rows = table_coalitions(0, 2**agents, agents)
    prior = Prior(np.random.default_rng(seed).normal(size=len(hyperprior(agents)[0])))
    matrix, linear = prior.covariances(rows, rows) + np.diag(prior.roughness(rows)), coefficients(rows, index[1])
    assert prior.variances(rows) == pytest.approx(matrix.diagonal())
    assert prior.with_shares(rows, index[0]) == pytest.approx(matrix @ linear, abs=1e-9)
    assert prior.of_shares(index[0]) == pytest.approx(linear.T @ matrix @ linear, abs=1e-9)


def test_the_gradient_is_that_of_the_likelihood():
    random, rows = np.random.default_rng(0), table_coalitions(3, 20, 5)
    parameters, values = random.normal(size=len(hyperprior(5)[0])), random.normal(size=20)
    steps = 1e-5 * np.eye(len(parameters))
    up, down = (np.array([Prior(parameters + each).misfit(rows, values)[0] for each in by]) for by in (steps, -steps))
    assert Prior(parameters).misfit(rows, values)[1] == pytest.approx((up - down) / 2e-5, abs=1e-5)


@CASES
@settings(max_examples=10)
def test_the_first_pick_most_reduces_the_variances(agents, seed, index):
    random = np.random.default_rng(seed)
    seen, pool = np.split(random.permutation(table_coalitions(0, 2**agents, agents)), [4])
    posterior = Posterior(seen, random.normal(size=4), index[0])

    def left(row):
        return posterior.given(row[None], np.zeros(1)).variances()[:-1].sum()

    assert left(posterior.best(pool, 2, Run())[0]) == pytest.approx(min(map(left, pool)))


@CASES
@settings(max_examples=10)
def test_the_residuals_of_all_coalitions_make_the_shares_exact(agents, seed, index):
    random, rows = np.random.default_rng(seed), table_coalitions(0, 2**agents, agents)
    table, seen = random.normal(size=len(rows)), random.permutation(len(rows))[:5]
    posterior = Posterior(rows[seen], table[seen], index[0])
    residuals = Residuals(posterior)
    wanted = residuals.draw(20_000, random)
    residuals.add(wanted, table[wanted @ 2 ** np.arange(agents)])
    assert len(wanted) == len(rows) - 5
    assert posterior.shares + residuals.moments()[0][:-1] == pytest.approx(table @ coefficients(rows, index[1]))


@pytest.mark.parametrize(("index", "weight"), INDICES[::2])
def test_a_sample_of_the_residuals_is_unbiased_and_knows_its_noise(index, weight):
    random, rows = np.random.default_rng(0), table_coalitions(0, 128, 7)
    table, found = random.normal(size=128), []
    posterior = Posterior(rows[::13], table[::13], index)
    for _ in range(200):
        residuals = Residuals(posterior)
        wanted = residuals.draw(30, random)
        residuals.add(wanted, table[wanted @ 2 ** np.arange(7)])
        found.append(residuals.moments())
    shifts, noise = np.array(found).transpose(1, 0, 2)[..., :-1]
    bias = posterior.shares + shifts.mean(axis=0) - table @ coefficients(rows, weight)
    assert (np.abs(bias) < 4 * shifts.std(axis=0) / 200**0.5).all()
    assert np.sqrt((noise**2).mean(axis=0)) == pytest.approx(shifts.std(axis=0), rel=0.25)
