import itertools

import brute_force as bf
import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from specimens import GAMES

import knapshap as ks
from knapshap.engine.indices import SHAPLEY
from knapshap.engine.runtime.run import Run


def gained(diagram, members):
    state = total = 0
    for layer, agent in enumerate(diagram.order.tolist()):
        skip, take, gains = diagram.arcs(layer)
        state, total = (take[state], total + int(gains[state])) if agent in members else (skip[state], total)
    return total * diagram.unit


def is_grouped(diagram, groups):
    return len(list(itertools.groupby(groups[diagram.order]))) == len(set(groups.tolist()))


@pytest.mark.parametrize("kind", GAMES)
@given(data=st.data(), factor=st.sampled_from([None, None, -2.5]))
@settings(max_examples=20)
def test_every_games_arcs_add_up_to_its_values_with_the_groups_together(kind, data, factor):
    game, v = data.draw(GAMES[kind])
    labels = st.lists(st.integers(0, 3), min_size=len(game), max_size=len(game)) | st.just(range(len(game)))
    groups, scale = np.array(data.draw(labels), np.int64), bf.exact(factor or 1)
    with Run() as run:
        diagram = (game * factor if factor else game)._diagram(groups, run)
        assert sorted(diagram.order) == list(range(len(game)))
        assert is_grouped(diagram, groups)
        for members in bf.subsets(range(len(game))):
            assert gained(diagram, members) == scale * (v(members) - v(frozenset()))
        if len(game):
            assert diagram.fractions(SHAPLEY, run) == [scale * share for share in bf.shares(len(game), v)]


@pytest.mark.parametrize("kind", ["knapsack", "voting", "top-k", "coverage"])
def test_a_grouped_diagram_needs_no_table_of_coalitions(kind):
    costs, values, groups = np.random.default_rng(0).integers(1, 9, (3, 40))
    game = {
        "knapsack": ks.KnapsackGame(costs=costs - 1, values=values - 2, budget=9),
        "voting": ks.WeightedVotingGame(weights=costs - 1),
        "top-k": ks.TopKGame(values=values, k=3),
        "coverage": ks.CoverageGame(sets=[range(cost) for cost in costs], k=2),
    }[kind]
    with Run() as run:
        diagram = game._diagram(groups, run)
        assert is_grouped(diagram, groups)
        bf.assert_close(diagram.floats(SHAPLEY, run).values, ks.shapley(game).values)
