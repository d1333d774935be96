"""On real executors, among them Dask clusters on this machine's loopback address."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from pathlib import Path
from threading import Event

import numpy as np
import pytest

import knapshap as ks
from knapshap.engine.runtime.clock import CLOCK
from knapshap.engine.runtime.run import Run

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("default")]  # Dask has deprecations of its own.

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


def run_command(folder, address, *options):
    """The command in a process of its own, since it must also be able to exit."""
    (folder / "t.csv").write_text("cost,value\n3,4\n4,5\n5,7\n")
    command = [sys.executable, "-m", "knapshap", "knapsack", "t.csv", "--budget", "8", "--method", "sampling"]
    done = subprocess.run(
        [*command, "--scheduler", address, *options], cwd=folder, capture_output=True, text=True, timeout=120
    )
    assert "Traceback" not in done.stderr
    return done.returncode, done.stderr


def test_a_scheduler_that_accepts_and_stays_silent(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as ours:
        status, err = run_command(tmp_path, f"tcp://127.0.0.1:{ours.getsockname()[1]}", "--time-limit", "2")
    assert status == 2
    assert "cannot reach" in err


@contextmanager
def freezing(client, part):
    """A client of its own, and a function that freezes one worker or the scheduler until the context ends."""
    from distributed import Client

    worker, thawed = next(iter(client.run(os.getpid).values())), Event()

    def freeze():
        if part == "worker":
            os.kill(worker, signal.SIGSTOP)
        else:
            frozen = Event()
            client.cluster.loop.add_callback(lambda: (frozen.set(), thawed.wait()))
            frozen.wait()

    with Client(client.scheduler.address, set_as_default=False) as other:
        try:
            yield other, freeze
        finally:
            thawed.set()
            os.kill(worker, signal.SIGCONT)


def test_the_command_ends_beside_a_frozen_worker(client, tmp_path):
    with freezing(client, "worker") as (_, freeze):
        freeze()
        status, err = run_command(tmp_path, client.scheduler.address, "--time-limit", "2")
    assert status == 3
    assert "a Dask worker has not answered" in err


@pytest.mark.parametrize("part", ["worker", "scheduler"])
@pytest.mark.parametrize("time_limit", [1, None])
def test_a_cluster_that_is_frozen_from_the_start_is_an_error(client, monkeypatch, part, time_limit):
    monkeypatch.setattr("knapshap.engine.runtime.dask_client._SILENCE_SECONDS", 1e4 if time_limit else 2)
    with freezing(client, part) as (other, freeze):
        freeze()
        with pytest.raises(ks.LimitError, match=f"Dask {part} has not answered"):
            ks.shapley(LARGE, method="sampling", executor=other, time_limit=time_limit)


@pytest.mark.parametrize("part", ["worker", "scheduler"])
@pytest.mark.parametrize("timed", [True, False])
def test_a_cluster_that_freezes_mid_run_leaves_the_estimate_so_far(client, monkeypatch, part, timed):
    monkeypatch.setattr(CLOCK, "_skipped", CLOCK._skipped)  # The clock is put back afterwards.

    def report(doing, _):
        if "errors up to" in doing and not frozen:
            frozen.append(freeze())
            for name in ("_SILENCE_SECONDS", "_STALL_SECONDS"):
                monkeypatch.setattr(f"knapshap.engine.runtime.dask_client.{name}", 1e4 if timed else 2)
            if timed:
                CLOCK.skip(-999)  # This leaves a second at most, however slow the machine was until now.

    frozen, options = [], {"method": "sampling", "tolerance": 1e-6, "time_limit": 1000 if timed else None}
    with freezing(client, part) as (other, freeze), pytest.warns(ks.KnapshapWarning):
        result = ks.shapley(LARGE, executor=other, progress=report, **options)
    assert result.stopped_by == ("time limit" if timed else "executor")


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
