from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

from knapshap.engine.indices import Beta, nodes_needed


@pytest.mark.parametrize("agents", [1, 2, 9, 100, 1001, 5000])
@pytest.mark.parametrize(("a", "b"), [(1, 1), (1, 16), (0.5, 0.5), (300, 2)])
def test_a_short_rule_averages_the_steepest_curves(agents, a, b):
    """The curves are those of a voter among equals: the chance that exactly `size` others are present."""
    index = Beta(Fraction(a), Fraction(b))
    nodes, weights = index.rule(agents)
    sizes = np.arange(agents)
    expected = stats.betabinom.pmf(sizes, agents - 1, a, b)
    assert stats.binom.pmf(sizes[:, None], agents - 1, nodes) @ weights == pytest.approx(expected, abs=2e-11)
    assert index.size_weights(agents) == pytest.approx(expected, abs=2e-11)


@pytest.mark.parametrize(("a", "b"), [(1, 1), (0.5, 16)])
def test_the_rule_for_the_largest_games_averages_the_steepest_curves(a, b):
    agents, sizes = 12_000, np.array([0, 1, 77, 6000, 11_998, 11_999])
    nodes, weights = Beta(Fraction(a), Fraction(b)).rule(agents)
    assert len(nodes) >= 500  # From here SciPy finds the nodes.
    expected = stats.betabinom.pmf(sizes, agents - 1, a, b)
    assert stats.binom.pmf(sizes[:, None], agents - 1, nodes) @ weights == pytest.approx(expected, abs=2e-11)


def test_long_games_need_far_fewer_nodes_than_their_degree():
    assert nodes_needed(10) == 5
    assert nodes_needed(2000) < 250
