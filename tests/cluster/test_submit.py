"""What submit and status do with no Slurm, or with stand-ins for its commands."""

import json
import os
import subprocess
import sys

import pytest
from click.testing import CliRunner

from epsfront.cli import status as status_module
from epsfront.cli.submit import submit
from epsfront.schemas.errors import InputError
from support.solvers import write_program


@pytest.fixture
def programs(run, monkeypatch):
    """The only folder on PATH."""
    folder = run.home / "bin"
    folder.mkdir()
    monkeypatch.setenv("PATH", str(folder))
    monkeypatch.chdir(run.home)
    return folder


def call(command, *arguments):
    return CliRunner().invoke(command, list(map(str, arguments)), catch_exceptions=False)


def test_a_dry_run_prints_the_job_and_changes_nothing(run, programs):
    job = {"partition": "long", "time": "1-12:00:00", "setup": ["module load a"], "directives": ["--qos=x"]}
    (run.home / "p.json").write_text(json.dumps({"model": "k.mop", "slurm": job}))
    before = set(run.home.iterdir())
    options = ["--account", "lab", "--memory", "2G", "--workers", "8", "--seats", "3", "--threads", "2"]
    lines = call(submit, "p.json", "--dry-run", *options).stdout.splitlines()
    wanted = "--partition=long --account=lab --time=36:00:00 --cpus-per-task=6 --mem=2048M --qos=x --requeue"
    assert {"module load a", *(f"#SBATCH {word}" for word in wanted.split())} <= set(lines)
    assert set(run.home.iterdir()) == before


@pytest.mark.parametrize(
    "name", ["a b", "$(touch x)`touch x`", 'it\'s "so"', "a\ntouch x\n#SBATCH -w", "%j\\é"]
)
def test_a_folder_name_stays_text(run, programs, monkeypatch, name):
    python = write_program(programs / "my python", 'printf "%s" "$4"')
    monkeypatch.setattr(sys, "executable", str(python))
    script = call(submit, "k.mop", "--out", name, "--dry-run").stdout
    (run.home / name / "slurm").mkdir(parents=True)
    subprocess.run(["/bin/bash", "-c", script], check=True, env={"PATH": os.defpath})
    assert (run.home / name / "slurm" / "job.log").read_text() == str(run.home.resolve() / name)
    assert all(line.startswith("#SBATCH --") for line in script.split("\n\n")[0].splitlines()[1:])
    assert not (run.home / "x").exists()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--time", "90"], "is not a time"),
        (["--time", "00:00:00"], "is not a time"),
        (["--memory", "16"], "is not a size"),
        (["--partition", "a\n#SBATCH -x"], "is not a name"),
        (["--directive=--qos=a\nreboot"], "one line"),
        (["--directive=--array=1-3"], "one job"),
        (["--cores", "0"], "cores"),
        (["--cores", "2", "--threads", "4"], "does not fit"),
        (["--solver", "gurobo", "--setup", "true"], "Unknown solver"),
        (["--solver", "gurobi"], "--setup"),
        (["--step", "nothing=1"], "nothing"),
        (["--executor", "dask", "--dask-cluster", "slurm"], "--dask-interface|pip install"),
        (["--dask-cluster", "torque"], "is not local, slurm"),
    ],
)
def test_bad_input_is_refused_before_anything_is_made(run, programs, options, words):
    write_program(programs / "sbatch", "echo 7")
    with pytest.raises(InputError, match=words):
        call(submit, "k.mop", *options)
    assert not (run.folder / "slurm").exists()


def test_without_slurm(run, programs):
    with pytest.raises(InputError, match="sbatch is not on PATH"):
        call(submit, "k.mop")
    assert not run.folder.exists()


def test_a_solver_may_come_from_a_module(run, programs, caplog):
    write_program(programs / "sbatch", "echo '7;cluster'")
    assert "job 7." in call(submit, "k.mop", "--solver", "gurobi", "--setup", "module load gurobi").stdout
    assert "gurobi_cl is not on PATH" in caplog.text
    with pytest.raises(InputError, match="are fixed"):
        call(submit, "k.run", "--method", "grid")
    with pytest.raises(InputError, match="cannot tell whether job 7"):
        call(submit, "k.run")


@pytest.mark.parametrize(
    ("squeue", "state", "note"),
    [
        (None, "UNKNOWN", "does not start"),
        ("exec /bin/sleep 60", "UNKNOWN", "no answer"),
        ("echo 'PENDING|0|N/A|Priority|'", "PENDING", "waiting on Priority"),
        ("echo 'FAILED|0|N/A|NonZeroExitCode|'", "ENDED", "FAILED"),
        ("echo 'error: Invalid job id specified' >&2; exit 1", "ENDED", "no longer in the queue"),
    ],
)
def test_status_shows_the_job_whatever_slurm_does(run, programs, monkeypatch, squeue, state, note):
    if note == "no answer":
        monkeypatch.setattr(status_module, "SLURM_PATIENCE_SECONDS", 0.1)
    write_program(programs / "sbatch", "echo 7")
    call(submit, "k.mop")
    if squeue:
        write_program(programs / "squeue", squeue)
    job = json.loads(call(status_module.status, "k.run", "--json").stdout)["job"]
    assert (job["id"], job["state"]) == ("7", state)
    assert note in job["note"]
    assert f"7 {state.lower()}" in call(status_module.status, "k.run").stdout


@pytest.mark.parametrize("name", ["job.id", "job.json"])
def test_status_passes_on_nothing_from_damaged_job_files(run, programs, name):
    write_program(programs / "sbatch", "echo 7")
    write_program(programs / "squeue", ": > asked")
    call(submit, "k.mop")
    (run.folder / "slurm" / name).write_text("--help")
    assert json.loads(call(status_module.status, "k.run", "--json").stdout)["job"] is None
    assert not (run.home / "asked").exists()
