"""Exact and sampled shares of optimisation models, against a separate solve of every coalition."""

import os
import signal
import threading
from functools import cache

import brute_force as bf
import highspy
import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from models import Written, written_models

import knapshap as ks
from knapshap.engine.runtime import dask_client
from knapshap.engine.runtime.run import Run
from knapshap.engine.sampling.contract import Precision
from knapshap.games.programs import certificates, highs
from knapshap.games.programs.program import Program
from knapshap.games.programs.values import solve_all

INF = np.inf
MODELS = written_models(st.just(5), variables=6, whole=0) | written_models(st.just(4), variables=5, whole=0.5)


def production(agents, seed=0):
    """Agents pool three stocks, from which five goods can be made."""
    random = np.random.default_rng(seed)
    stocks = random.integers(1, 30, (agents, 3))
    owners = {agent: [(f"r{at}", int(x)) for at, x in enumerate(row)] for agent, row in enumerate(stocks)}
    matrix, limits = random.integers(1, 9, (3, 5)).tolist(), [(-INF, int(total)) for total in stocks.sum(axis=0)]
    return Written(True, random.integers(5, 30, 5).tolist(), 0, [(0, INF)] * 5, [False] * 5, matrix, limits, owners)


def packing(agents, rows):
    """Several knapsack rows with values close to the costs, which makes branch and bound slow."""
    matrix = np.random.default_rng(0).integers(100, 1000, (rows, agents))
    limits, owners = [(-INF, int(row.sum()) // 2) for row in matrix], {at: [(f"x{at}", None)] for at in range(agents)}
    costs = (matrix.sum(axis=0) + 50).tolist()
    return Written(True, costs, 0, [(0, 1)] * agents, [True] * agents, matrix.tolist(), limits, owners)


@pytest.fixture
def solves(monkeypatch):
    counted, solve = [], highs.HighsSolver.solve
    monkeypatch.setattr(highs.HighsSolver, "solve", lambda *arguments: counted.append(1) or solve(*arguments))
    return counted


@given(written=MODELS, workers=st.sampled_from([1, 3]))
def test_exact_shares_and_every_certificate_follow_the_definition(written, workers):
    game, v, agents = written.game(), cache(written.by_scipy), len(written.owners)
    assert ks.shapley(game, workers=workers).values == pytest.approx(bf.shares(agents, v), abs=1e-5)
    with Run() as run:
        found = run.interruptibly(lambda: certificates.certify(game._program, list(range(2**agents)), run))
    for one in found:
        for other in found:
            differing = one.coalition ^ other.coalition
            assert differing & one.primal or other.optimum >= one.optimum - 1e-5
            assert differing & one.dual or other.optimum <= one.optimum + 1e-5


@given(written=written_models(st.just(5), variables=5, whole=0), seed=st.integers(0, 99))
@settings(max_examples=30)
def test_bases_serve_only_coalitions_for_which_they_are_optimal(written, seed):
    random = np.random.default_rng(seed)
    rows = [at for at, (low, high) in enumerate(written.limits) if not 0 < high - low < INF]
    written = written._replace(owners={at: [(f"r{row}", random.normal()) for row in rows] for at in range(5)})
    assert ks.shapley(written.game()).values == pytest.approx(bf.shares(5, written.by_scipy), abs=1e-6)


def test_pooled_stocks_need_a_solve_only_for_each_basis(solves):
    game = production(15).game()
    assert ks.shapley(game).values.sum() == pytest.approx(production(15).by_scipy(set(range(15))))
    assert len(solves) < 100


def test_most_coalitions_need_no_solve_even_with_more_agents_than_bits_in_a_word(solves):
    values = np.random.default_rng(0).permutation(70) + 1
    owners = {at: [(f"x{at}", None)] for at in range(70)}
    game = Written(True, values.tolist(), 0, [(0, 1)] * 70, [False] * 70, [[1] * 70], [(-INF, 1)], owners).game()
    assert ks.shapley(game).values == pytest.approx(ks.shapley(ks.TopKGame(values=values, k=1)).values)
    assert len(solves) < 100


@pytest.mark.parametrize("factor", [1e-12, 1e9])
def test_the_unit_of_the_objective_does_not_matter(factor):
    written = production(5)
    scaled = written._replace(costs=[cost * factor for cost in written.costs])
    assert ks.shapley(scaled.game()).values / factor == pytest.approx(bf.shares(5, written.by_scipy))


def test_a_semi_continuous_variable_is_zero_or_within_its_bounds():
    model = highspy.Highs()
    model.silent()
    model.addConstr(model.addVariable(4, 9, obj=-1, type=highspy.HighsVarType.kSemiContinuous, name="x") <= 6, "stock")
    game = ks.ProgramGame(model, owners={"a": {"stock": 3}, "b": {"stock": 3}, "c": "x"})
    assert ks.shapley(game).values == pytest.approx([-2, -2, -2])


@pytest.mark.slow
@pytest.mark.parametrize("solve", [ks.shapley, ks.banzhaf])
def test_sampling_by_cuts_covers_the_exact_shares_with_any_workers(solve):
    game = production(11).game()
    with Run() as run:
        assert len(game._oracles(run)) == 2
    one, three = (solve(game, method="sampling", tolerance=0.02, workers=workers) for workers in (1, 3))
    assert (np.abs(one.values - solve(game).values) <= one.errors + 1e-9).all()
    assert one.values == pytest.approx(three.values, rel=1e-7)


@pytest.mark.parametrize("precision", [Precision(gap=100), Precision(effort=0)])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_search_that_stops_short_reports_its_gap(precision, sign):
    written = packing(18, 3)
    game = written._replace(maximize=sign > 0, costs=[sign * cost for cost in written.costs]).game()
    subsets = np.arange(2**18)[:, None] >> np.arange(18) & 1
    best = (subsets @ written.costs)[(subsets @ np.transpose(written.matrix) <= np.array(written.limits)[:, 1]).all(1)]
    with Run() as run:
        found = run.interruptibly(lambda: solve_all(game._program, np.ones((1, 18), bool), run, precision))
    assert found.errors[0] > 0
    assert abs(found.values[0] - sign * best.max()) <= found.errors[0] + 1e-6


def test_the_time_limit_and_ctrl_c_end_a_search_that_would_take_hours():
    game = packing(150, 30).game()
    with pytest.raises(ks.LimitError, match="time limit"):
        ks.shapley(game, method="exact", time_limit=0.3)
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        game.value(game.names)


def test_long_simplex_solves_go_on_under_watch(monkeypatch):
    monkeypatch.setattr(highs, "_UNWATCHED_WORK", 0)
    assert ks.shapley(production(4).game()).values == pytest.approx(bf.shares(4, production(4).by_scipy))


def test_a_solve_that_fails_is_never_used(monkeypatch):
    monkeypatch.setattr(highs.Instance, "simplex", lambda *_: "kUnknown")
    with pytest.raises(ks.InputError, match=r"could not solve .* Unknown"):
        ks.shapley(production(3).game())


@pytest.mark.parametrize("method", ["exact", "enumeration", "sampling"])
@pytest.mark.parametrize("integer", [False, True])
def test_a_small_coalition_without_an_optimum_is_named(method, integer):
    owners = {"a": ["x1"], "b": ["r0"], "c": ["x1"], "d": ["r1"]}
    limits = [(3, INF), (-INF, 2)]
    clash = Written(True, [1, 1], 0, [(0, 5), (0, 1)], [integer] * 2, [[1, 0], [1, 0]], limits, owners)
    with pytest.raises(ks.InputError, match="infeasible for the coalition of 'b', 'd';"):
        ks.shapley(clash.game(None), method=method)
    with pytest.raises(ks.InputError, match="unbounded for the coalition of 'a', 'c';"):
        ks.shapley(clash._replace(bounds=[(0, 5), (0, INF)]).game(), method=method)


@given(written=MODELS)
@settings(max_examples=5)
def test_an_explanation_passes_through_the_banzhaf_value(written):
    curve = ks.explain(written.game(), 0)
    expected = bf.shares(len(written.owners), written.by_scipy, bf.binomial_weight(0.5))[0]
    assert curve.marginals[curve.p == 0.5] == pytest.approx(float(expected), abs=1e-5)


@pytest.mark.slow
def test_a_cluster_gets_the_model_once_and_gives_the_same_shares(monkeypatch):
    distributed = pytest.importorskip("distributed")
    packed, pack = [], dask_client.pack
    monkeypatch.setattr(dask_client, "pack", lambda *given: packed.append(pack(*given)) or packed[-1])
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None, "processes": False, "n_workers": 2}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        for asked in ({"method": "exact"}, {"method": "sampling", "tolerance": 0.05}):
            packed.clear()
            there = ks.shapley(production(8).game(), executor=client, **asked)
            assert sum(Program.__name__.encode() in each and b"x4" in each for each in packed) == 1
            assert there.values == pytest.approx(ks.shapley(production(8).game(), **asked).values)


@pytest.mark.slow
def test_listed_coalitions_are_solved_again_until_their_gaps_are_closed(monkeypatch):
    """Few agents leave nothing to draw, so only more effort for each solve can narrow the errors."""
    monkeypatch.setattr("knapshap.engine.sampling.estimate._FIRST_SOLVES", 1e12)
    game = packing(18, 3).game().owned_by(np.arange(18) % 3)
    result = ks.shapley(game, method="sampling", tolerance=1e-4)
    assert (result.stopped_by, result.samples > 2**3) == ("tolerance", True)
    assert (np.abs(result.values - ks.shapley(game).values) <= result.errors + 1e-9).all()
