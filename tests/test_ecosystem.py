"""With the real shapiq, and on a real Dask cluster on this machine's loopback address."""

import os
import signal
import socket
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import knapshap as ks

pytestmark = pytest.mark.filterwarnings("default")  # these libraries have deprecations of their own

COSTS, VALUES = np.random.default_rng(0).integers(1, 1000, (2, 45))
LARGE = ks.KnapsackGame(costs=COSTS, values=VALUES, budget=8000)
MEDIUM = ks.KnapsackGame(costs=COSTS[:30] % 20 + 1, values=VALUES[:30], budget=50)


def test_our_game_in_shapiq():
    import shapiq

    game = ks.KnapsackGame(costs=COSTS[:7], values=VALUES[:7], budget=1500, names=list("abcdefg"))
    theirs = shapiq.ExactComputer(game=ks.to_shapiq(game), n_players=7)("SV", order=1)
    assert [theirs[(agent,)] for agent in range(7)] == pytest.approx(ks.shapley(game).values)
    assert dict(ks.shapley(ks.from_shapiq(ks.to_shapiq(game)))) == pytest.approx(dict(ks.shapley(game)))


def test_a_shapiq_game_here():
    import shapiq

    class Squares(shapiq.Game):
        def value_function(self, coalitions):
            return (coalitions @ np.arange(1.0, self.n_players + 1)) ** 2

    def expected(agents):
        return np.arange(1, agents + 1) * agents * (agents + 1) / 2

    assert ks.shapley(ks.from_shapiq(Squares(8, normalize=False))).values == pytest.approx(expected(8))
    sampled = ks.shapley(ks.from_shapiq(Squares(40, normalize=False)), tolerance=0.05)
    assert (np.abs(sampled.values - expected(40)) <= sampled.errors).all()


@pytest.fixture(scope="module")
def client():
    from distributed import Client, LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None, "silence_logs": 50}
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}, **options
        ) as cluster,
        Client(cluster) as client,
    ):
        yield client


def same(first, second):
    return (first.values.tolist(), first.errors.tolist(), first.fractions) == (
        second.values.tolist(),
        second.errors.tolist(),
        second.fractions,
    )


@pytest.mark.parametrize(
    ("game", "options"),
    [
        (MEDIUM, {"method": "exact"}),
        (MEDIUM, {"rational": True}),
        (ks.WeightedVotingGame(weights=COSTS), {}),
        (ks.FunctionGame(agents=35, value=lambda members: sum(members) ** 0.5), {"tolerance": 0.5}),
    ],
    ids=["nodes", "primes", "voting", "an own function"],
)
def test_the_cluster_does_the_work_and_gives_the_local_answer(client, game, options):
    def tasks_done():
        return sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())

    before, local = tasks_done(), ks.shapley(game, **options)
    assert same(ks.shapley(game, executor=client, **options), local)
    assert tasks_done() > before + 2
    with ThreadPoolExecutor(2) as threads:
        assert same(ks.shapley(game, executor=threads, **options), local)


def test_the_command_takes_a_scheduler(client, knapshap):
    command = "knapsack team.csv --budget 8 --method sampling --tolerance .05 --format json"
    local = knapshap(command, team_csv="cost,value\n3,4\n4,5\n5,7\n").json
    assert knapshap(f"{command} --scheduler {client.scheduler.address}").json == local


def test_a_worker_killed_mid_run_loses_nothing(client):
    victims, reports = list(client.run(os.getpid).values())[:1], []

    def kill_one(doing, _):
        reports.append(doing)
        if sum("errors up to" in report for report in reports) == 10:
            os.kill(victims.pop(), signal.SIGKILL)

    remote = ks.shapley(LARGE, method="sampling", tolerance=0.003, executor=client, progress=kill_one)
    assert not victims
    assert same(remote, ks.shapley(LARGE, method="sampling", tolerance=0.003))


def test_a_scheduler_that_does_not_answer(knapshap, monkeypatch):
    monkeypatch.setattr("knapshap.cli.cluster._CONNECT_SECONDS", 0.5)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        status, _, err = knapshap(
            f"top-k t.csv --k 1 --scheduler tcp://127.0.0.1:{ours.getsockname()[1]}", t_csv="value\n1\n"
        )
    assert status == 2
    assert "cannot reach" in err
    assert "needs an address" in knapshap(["top-k", "t.csv", "--k", "1", "--scheduler", ""]).err
