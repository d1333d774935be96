"""On real executors, among them Dask clusters on this machine's loopback address."""

import os
import shutil
import signal
import socket
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from pathlib import Path

import numpy as np
import pytest

import knapshap as ks
from knapshap.engine.runtime.run import Run

pytestmark = pytest.mark.filterwarnings("default")  # Dask has deprecations of its own.

COSTS, VALUES = np.random.default_rng(0).integers(1, 1000, (2, 45))
LARGE = ks.KnapsackGame(costs=COSTS, values=VALUES, budget=8000)
MEDIUM = ks.KnapsackGame(costs=COSTS[:30] % 20 + 1, values=VALUES[:30], budget=50)


@contextmanager
def cluster_of(workers):
    from distributed import Client, LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None, "silence_logs": 50}
    scheduler = {"dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=workers, threads_per_worker=1, scheduler_kwargs=scheduler, **options) as cluster,
        Client(cluster) as client,
    ):
        yield client


@pytest.fixture(scope="module")
def client():
    with cluster_of(2) as client:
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


def use_package_in(client, folder):
    """Make the workers import knapshap from this folder, or find none if it is None."""

    def switch():
        sys.modules["knapshap"] = None
        if folder:
            del sys.modules["knapshap"]
            sys.path.insert(0, folder)

    client.run(switch)


@pytest.mark.parametrize("install", ["edited", "older", "none"])
def test_a_worker_with_other_code_is_refused(knapshap, tmp_path, install):
    package = tmp_path / "other" / "knapshap"
    shutil.copytree(Path(ks.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    (package / "support" / "text.py").write_text("")
    if install == "older":
        (package / "support" / "sources.py").unlink()
    with cluster_of(1) as client:
        use_package_in(client, None if install == "none" else str(package.parent))
        command = f"knapsack t.csv --budget 8 --method sampling --scheduler {client.scheduler.address}"
        status, out, err = knapshap(command, t_csv="cost,value\n3,4\n4,5\n5,7\n")
    assert (status, out) == (2, "")
    assert "Traceback" not in err
    assert ("has no knapshap" if install == "none" else "runs other knapshap code") in err.splitlines()[-1]


def test_each_task_checks_its_worker(client, monkeypatch):
    """A worker may join after the first check."""
    monkeypatch.setattr("knapshap.engine.runtime.dask_client.DaskRemote._ask_workers", lambda self: None)
    monkeypatch.setattr("knapshap.engine.runtime.dask_client.source_digest", lambda: "another")
    with pytest.raises(ks.InputError, match="runs other knapshap code"):
        ks.shapley(MEDIUM, rational=True, executor=client)


@pytest.mark.parametrize("loss", ["workers", "client", "cluster"])
def test_a_lost_cluster_leaves_the_estimate_so_far(monkeypatch, caplog, loss):
    monkeypatch.setattr("knapshap.engine.runtime.dask_client._GRACE_SECONDS", 0.1)
    with cluster_of(1) as client:
        ways = {"workers": lambda: client.cluster.scale(0), "client": client.close, "cluster": client.cluster.close}

        def lose(doing, _):
            if "errors up to" in doing and loss in ways:
                ways.pop(loss)()

        with pytest.warns(ks.KnapshapWarning, match="the executor was lost"):
            result = ks.shapley(LARGE, method="sampling", tolerance=1e-6, executor=client, progress=lose)
        assert (result.stopped_by, result.guarantee) == ("executor", "confidence")
        assert result.values.sum() == pytest.approx(result.total)
        with pytest.raises(ks.LimitError, match=r"Dask cluster|executor broke down"):
            ks.shapley(MEDIUM, rational=True, executor=client)
    assert not [record for record in caplog.records if record.exc_info and not record.name.startswith("distributed")]


def test_an_executor_that_is_shut_down():
    with ThreadPoolExecutor(1) as threads:
        threads.shutdown()
        with pytest.raises(ks.LimitError, match="executor broke down"):
            ks.shapley(MEDIUM, rational=True, executor=threads)


@pytest.mark.parametrize("compiles", [True, False])
def test_only_the_time_that_workers_compile_is_taken_off_the_clock(client, monkeypatch, compiles):
    def task(_, run):
        from knapshap.engine.runtime.clock import CLOCK

        with CLOCK if compiles else nullcontext():
            time.sleep(0.05)

    credits = []
    monkeypatch.setattr("knapshap.engine.runtime.dask_client._ANSWER_SECONDS", 600)
    monkeypatch.setattr("knapshap.engine.runtime.clock.CLOCK.skip", credits.append)
    with Run(time_limit=1e6, executor=client) as run:
        run.gather("working", task, [0], 1)
        for _ in range(2):  # The first poll may have begun before the task ended.
            run._remote.check(time_is_up=True)
    assert any(credits) == compiles
