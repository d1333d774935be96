import math

import pytest

from knapshap.engine.runtime import cgroups, memory
from knapshap.engine.runtime.run import Run

VERSION_2 = {
    "self": "0::/slurm/job_7/step_0/task_0\n",
    "slurm/cpu.max": "max 100000\n",
    "slurm/job_7/cpu.max": "50000 100000\n",
    "slurm/job_7/memory.max": "3000000000\n",
    "slurm/job_7/memory.stat": "anon 2900000000\nfile 90000000\n",
    "slurm/job_7/step_0/task_0/memory.max": "max\n",
}
VERSION_1 = {
    "self": "4:memory:/slurm/job_7/step_0\n2:cpu,cpuacct:/slurm/job_7\n",
    "cpu,cpuacct/cpu.cfs_quota_us": "-1\n",
    "cpu,cpuacct/cpu.cfs_period_us": "100000\n",
    "cpu,cpuacct/slurm/job_7/cpu.cfs_quota_us": "25000\n",
    "cpu,cpuacct/slurm/job_7/cpu.cfs_period_us": "50000\n",
    "memory/slurm/job_7/memory.limit_in_bytes": "3000000000\n",
    "memory/slurm/job_7/memory.stat": "rss 5\ntotal_rss 2900000000\n",
    "memory/slurm/job_7/step_0/memory.limit_in_bytes": "9223372036854771712\n",
}
CONTAINER = {
    "self": "0::/not/mounted/here\n",
    "cpu.max": "50000 100000\n",
    "memory.max": "3000000000\n",
    "memory.stat": "anon 2900000000\n",
}


@pytest.fixture
def mount(tmp_path, monkeypatch):
    def write(files):
        for name, content in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(content)

    monkeypatch.setattr(cgroups, "_MOUNT", tmp_path)
    monkeypatch.setattr(cgroups, "_MEMBERSHIP", tmp_path / "self")
    cgroups.cpu_quota.cache_clear()
    yield write
    cgroups.cpu_quota.cache_clear()


@pytest.mark.parametrize("files", [VERSION_2, VERSION_1, CONTAINER], ids=["version 2", "version 1", "container"])
def test_the_limits_of_enclosing_groups_hold(mount, files):
    mount(files)
    assert (cgroups.cpu_quota(), Run().workers) == (0.5, 1)
    assert cgroups.memory_left(0) == 10**8
    assert memory.default_limit() <= 5 * 10**7


def test_a_system_without_control_groups(mount):
    assert cgroups.cpu_quota() == cgroups.memory_left(0) == math.inf
