import os
from pathlib import Path

import pytest

from epsfront.execution import cores
from epsfront.execution.messages import Setup
from epsfront.execution.scratch import node_scratch
from epsfront.schemas.settings import RunSettings, Settings, SolverSettings

SLURM = {"SLURM_JOB_ID": "7", "SLURM_CPUS_ON_NODE": "8"}


@pytest.fixture
def environment(monkeypatch):
    """A machine of 64 cores, outside any job."""
    variables = {}
    monkeypatch.setattr(os, "environ", variables)
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: range(64), raising=False)
    monkeypatch.setattr(cores, "quota_cores", lambda: None)
    return variables


@pytest.mark.parametrize(
    ("variables", "threads", "run", "workers", "is_cut"),
    [
        ({}, 1, {}, 64, False),
        ({}, 1, {"workers": 100}, 100, False),
        ({"SLURM_CPUS_PER_TASK": "2", "NCPUS": "2"}, 4, {}, 16, False),
        (SLURM, 3, {}, 2, False),
        (SLURM, 1, {"seats": 3}, 3, False),
        (SLURM, 2, {"workers": 5}, 4, True),
        (SLURM, 2, {"workers": 5, "seats": 2}, 2, False),
        (SLURM, 16, {}, 1, False),
        (SLURM | {"SLURM_CPUS_PER_TASK": "4"}, 1, {}, 4, False),
        (SLURM | {"SLURM_CPUS_PER_TASK": "many"}, 1, {}, 8, False),
        ({"PBS_JOBID": "7.head", "NCPUS": "6"}, 1, {}, 6, False),
        ({"LSB_JOBID": "7", "LSB_DJOB_NUMPROC": "6"}, 2, {}, 3, False),
        ({"SGE_TASK_ID": "undefined", "NSLOTS": "6"}, 1, {"workers": 7}, 6, True),
    ],
)
def test_workers_fit_the_grant_and_the_seats(environment, caplog, variables, threads, run, workers, is_cut):
    environment.update(variables)
    settings = Settings(solver=SolverSettings(threads=threads), run=RunSettings(**run))
    assert cores.worker_count(settings) == workers
    assert ("is cut" in caplog.text) == is_cut


def test_threads_fit_the_grant(environment, caplog):
    environment.update(SLURM)
    solver = SolverSettings(threads=16)
    setup = cores.with_fitting_threads(Setup(None, solver, solver), Settings(solver=solver))
    assert (setup.solver.threads, setup.fallback.threads) == (8, 8)
    assert "--threads 16 is cut to 8" in caplog.text


@pytest.mark.parametrize(
    ("groups", "files", "quota"),
    [
        ("0::/a/b", {"a/b/cpu.max": "max 100000", "a/cpu.max": "250000 100000"}, 3),
        ("0::/", {"cpu.max": "max 100000"}, None),
        (
            "2:cpu,cpuacct:/unseen",
            {"cpu,cpuacct/cpu.cfs_quota_us": "200", "cpu,cpuacct/cpu.cfs_period_us": "100"},
            2,
        ),
        ("1:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100"}, None),
    ],
)
def test_control_group_quotas(tmp_path, groups, files, quota):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()} | {"proc/self/cgroup": groups}
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert cores.quota_cores(tmp_path) == quota


def test_scratch_avoids_shared_disks(tmp_path, monkeypatch):
    shared, local, mounts = tmp_path / "shared disk", tmp_path / "local", tmp_path / "mounts"
    shared.mkdir()
    mount_point = str(shared.resolve()).replace(" ", r"\040")
    mounts.write_text(f"/dev/sda / ext4 rw 0 0\nserver:/x {mount_point} lustre rw 0 0\n")
    monkeypatch.setattr("tempfile.tempdir", str(shared))
    monkeypatch.setenv("SLURM_TMPDIR", str(local))
    assert node_scratch(mounts) == Path("/tmp")
    local.mkdir()
    assert node_scratch(mounts) == local
