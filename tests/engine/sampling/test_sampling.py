import itertools
from fractions import Fraction

import brute_force as bf
import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from specimens import GAMES

import knapshap as ks
from knapshap.engine.indices import BANZHAF, SHAPLEY, Beta
from knapshap.engine.runtime.run import Run
from knapshap.engine.sampling import estimate
from knapshap.engine.sampling.design import Design

INDICES = {
    SHAPLEY: bf.shapley_weight,
    BANZHAF: bf.binomial_weight(0.5),
    Beta(Fraction(1), Fraction(16)): bf.beta_weight(16, 1),
}


def added_up(sampler, walk):
    sums = np.zeros((len(walk.bands) - 1, len(sampler.positions)))
    with Run() as run:
        sampler.add_up(walk, sums, np.zeros(len(sums) + 1), run)
    return sums


def random_knapsack(agents, seed=0, kind=ks.KnapsackGame, dearest=100, best=100, part=0.4):
    random = np.random.default_rng(seed)
    costs = random.integers(1, dearest, agents)
    return kind(costs=costs, values=random.integers(1, best, agents), budget=int(max(costs.max(), part * costs.sum())))


class EveryOrder:
    """Stands in for the random generator, so that a round has one tree for each order."""

    def permuted(self, rows, axis):
        return np.array(list(itertools.permutations(rows[0])))


@pytest.mark.parametrize("kind", GAMES)
@given(data=st.data(), index=st.sampled_from(list(INDICES)))
@settings(max_examples=25)
def test_the_estimator_averaged_over_all_orders_is_the_true_share(kind, data, index):
    game, v = data.draw(GAMES[kind].filter(lambda specimen: 0 < len(specimen.game) <= 6))
    bounds = game._marginal_range()
    expected = np.array(bf.shares(len(game), v, INDICES[index]), dtype=float)
    scale = 1e-9 * max(abs(float(v(members))) for members in bf.subsets(range(len(game)))) + 1e-300
    if bounds is not None:
        for others, agent in itertools.product(bf.subsets(range(len(game))), range(len(game))):
            marginal = float(v(others | {agent}) - v(others - {agent}))
            assert bounds[0][agent] - scale <= marginal <= bounds[1][agent] + scale
        if np.array_equal(*bounds):
            return
    sampler = game._sampler(index, Run())
    design = Design(len(sampler.positions), index, sampler.all_absent)
    trees = np.full(len(design.chances), np.prod(range(1, design.agents + 1)))
    found = (added_up(sampler, design.walk(trees, EveryOrder())) / (trees * design.branches)[:, None]).sum(axis=0)
    assert found + sampler.known == pytest.approx(expected[sampler.positions], abs=scale)


@pytest.mark.parametrize(
    "numbers",
    [
        {"dearest": 9, "best": 500},  # a table by cost
        {"dearest": 500, "best": 9},  # a table by value
        {"dearest": 10**12, "best": 10**12},  # a front
        {"kind": ks.GreedyKnapsackGame},
    ],
    ids=str,
)
@given(seed=st.integers(0, 1000), part=st.sampled_from([0.05, 0.4, 0.9]))
@settings(max_examples=6)
def test_kernels_follow_forks_and_cuts_of_long_orders(numbers, seed, part):
    game = random_knapsack(37, seed, part=part, **numbers)
    with Run() as run:
        sampler = game._sampler(SHAPLEY, run)
    while hasattr(sampler, "sampler"):
        sampler = sampler.sampler
    design = Design(37, SHAPLEY, all_absent=True)
    walk = design.walk(np.where((design.bands[:-1] > 5) & (design.bands[:-1] < 20), 2, 1), np.random.default_rng(seed))
    expected = np.zeros((len(design.chances), 37))
    for order, start, depth in zip(walk.orders, walk.credits, walk.depths, strict=True):
        for size in range(walk.bands[start], depth):
            prefix = sampler.positions[order[:size]].tolist()
            before, band = game.value(prefix), np.searchsorted(walk.bands, size, "right") - 1
            for agent in order[size:]:
                marginal = game.value([*prefix, int(sampler.positions[agent])]) - before
                expected[band, agent] += marginal / (37 - size)
    assert added_up(sampler, walk) == pytest.approx(expected, rel=1e-9, abs=1e-9 * expected.max())


def test_the_control_variate_is_the_whole_game_when_costs_are_equal():
    game = ks.KnapsackGame(costs=[2] * 70, values=np.arange(1, 71), budget=50)
    with Run() as run:
        sampler = game._sampler(SHAPLEY, run)
    design = Design(70, SHAPLEY, all_absent=True)
    walk = design.walk(np.full(len(design.chances), 3), np.random.default_rng(0))
    assert added_up(sampler, walk) == pytest.approx(0, abs=1e-9)
    bf.assert_close(sampler.known, ks.shapley(ks.TopKGame(values=game.values, k=25)).values)


@pytest.mark.parametrize(
    "numbers", [{"dearest": 50, "best": 900}, {"dearest": 900, "best": 50}, {"dearest": 10**9, "best": 10**9}], ids=str
)
def test_controlling_for_the_best_agents_adds_no_bias(monkeypatch, numbers):
    chosen = []
    monkeypatch.setattr("knapshap.games.knapsack.sampler.leaner", lambda _, core, *__: chosen.append(core) or core)
    game = random_knapsack(32, part=0.15, **numbers)
    result = ks.shapley(game, method="sampling", tolerance=2e-3)
    assert chosen
    assert (np.abs(result.values - ks.shapley(game, method="exact").values) <= result.errors).all()


SKEWED = ks.KnapsackGame(
    costs=[50, 49, 30, *[3] * 4, *range(1, 10)], values=[900, 5, 400, *[0.01] * 4, *range(9, 0, -1)], budget=80
)
RARE = ks.MCNetGame(
    agents=16, rules=[{"present": [0], "value": 1}, {"present": range(1, 8), "absent": range(8, 12), "value": 2}]
)


@pytest.mark.parametrize(
    ("game", "solve", "tolerance"),
    [
        (SKEWED, ks.shapley, 0.01),
        (random_knapsack(18), ks.banzhaf, 0.02),
        (ks.WeightedVotingGame(weights=[400, 300, 200, 50, 9, 5, 3, 2, 1, 1, 1], quota=652), ks.shapley, 0.1),
        (RARE, ks.shapley, 0.1),
    ],
)
def test_all_intervals_hold_at_once(game, solve, tolerance):
    truth, covered = solve(game).values, 0
    for seed in range(40):
        result = solve(game, method="sampling", tolerance=tolerance, rng=seed)
        assert result.errors.max() <= tolerance * np.abs(result.values).max()
        covered += (np.abs(result.values - truth) <= result.errors).all()
    assert covered >= 37


def test_a_contribution_never_seen_leaves_an_interval():
    rare = ks.FunctionGame(agents=40, value=lambda members: (0 in members) + (members == set(range(1, 20))))
    result = ks.shapley(rare, tolerance=0.1)
    assert (result.method, result.guarantee, result.stopped_by) == ("sampling", "confidence", "tolerance")
    assert result.values[1:] == pytest.approx(0, abs=1e-12)
    assert result.errors.min() > 1e-3


def test_estimates_keep_the_axioms():
    big = random_knapsack(70, dearest=10**5)
    costs, values = [*big.costs, big.costs[0], 10**9, 0, 5], [*big.values, big.values[0], 50, 7, -1]
    result = ks.shapley(ks.KnapsackGame(costs=costs, values=values, budget=big.budget), tolerance=0.01)
    assert result.method == "sampling"
    assert result.values.sum() == pytest.approx(result.total, rel=1e-12)
    assert result[70] == result[0]
    assert (result.values[-3:].tolist(), result.errors[-3:].tolist()) == ([0, 7, 0], [0, 0, 0])


def test_the_seed_decides_and_the_workers_do_not():
    def sample(**options):
        result = ks.shapley(random_knapsack(20), method="sampling", **options)
        return result.values.tolist(), result.errors.tolist()

    assert sample(workers=1) == sample(workers=3, rng=0) != sample(rng=1)


def test_normalised_errors_meet_the_tolerance_and_hold():
    game = random_knapsack(15)
    result = ks.banzhaf(game, method="sampling", normalize=True, tolerance=0.01)
    assert result.errors.max() <= 0.01 * result.values.max()
    assert (np.abs(result.values - ks.banzhaf(game, normalize=True).values) <= result.errors).all()


@pytest.mark.parametrize("ending", ["interrupt", "time limit", "effort"])
def test_an_early_end_gives_the_estimate_so_far(monkeypatch, ending):
    reports, truth = [], ks.shapley(SKEWED).values

    def progress(doing, _):
        reports.append(doing)
        if sum("errors up to" in report for report in reports) == 20:
            if ending == "interrupt":
                raise KeyboardInterrupt
            monkeypatch.setattr(Run, "seconds_left", lambda _: -1 if ending == "time limit" else 1)

    monkeypatch.setattr(estimate, "_MOST_WORK", 1e7)
    with pytest.warns(ks.KnapshapWarning, match=r"errors are up to .* of the largest share, and 1e-08 was asked"):
        result = ks.shapley(
            SKEWED,
            method="sampling",
            tolerance=1e-8,
            progress=progress,
            time_limit=999 if ending == "time limit" else None,
        )
    assert result.stopped_by == ending
    assert (np.abs(result.values - truth) <= result.errors).all()


def test_a_state_explosion_is_sampled_with_a_warning():
    game = ks.AlgorithmicGame(
        agents=[2**bit for bit in range(30)], initial=0, update=lambda a, b: a + b, final=abs, max_states=99
    )
    with pytest.warns(ks.KnapshapWarning, match="sampling, since it reaches over 99 distinct states"):
        result = ks.shapley(game, tolerance=0.2)
    assert result.values == pytest.approx(2.0 ** np.arange(30))
