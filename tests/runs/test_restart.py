"""A run cannot be lost."""

import json
import os
import random
import resource
import shutil
import signal
import time

import psutil
import pytest

import epsfront
from epsfront.store import lock
from epsfront.store.folder import RunFolder
from epsfront.store.journal import Journal
from support.data import written_front
from support.enumeration import knapsack
from support.running import command, glpk_double, journal, processes_in, repeated_cells, start, wait_until


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    return knapsack(tmp_path_factory.mktemp("model"), items=14, seed=3)


@pytest.fixture(scope="module")
def finished(model, tmp_path_factory):
    return epsfront.solve(model[0], out=tmp_path_factory.mktemp("finished"), workers=1).folder


@pytest.fixture
def copy(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "moved here")


def slow_solve(model, tmp_path, seconds=0.05):
    solver = glpk_double(tmp_path, f"sleep {seconds}")
    paths = ["--out", tmp_path / "run", "--scratch", tmp_path / "scratch", "--solver-path", solver]
    return ["solve", model[0], *paths, "--solver", "glpk", "--workers", 2]


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def assert_finishes(folder, front, *options):
    done = command("resume", folder, *options)
    assert done.returncode == 0, done.stdout + done.stderr
    assert written_front(folder) == front
    assert repeated_cells(folder) == 0


@pytest.mark.parametrize("method", ["zones", "grid", "fixed"])
def test_a_run_in_many_pieces_repeats_nothing(method, tmp_path):
    path, front = knapsack(tmp_path, items=8, objectives=2 if method == "fixed" else 3)
    run = epsfront.solve(path, out=tmp_path / "run", method=method, max_solves=2)
    assert (run.status, run.summary.solves) == ("partial", 2)
    while run.status == "partial":
        run = epsfront.resume(run.folder, max_solves=1 + run.summary.solves)
    assert (run.status, written_front(run.folder), repeated_cells(run.folder)) == ("complete", front, 0)


def test_sigkill_at_random_moments(model, tmp_path):
    rng, arguments, kept = random.Random(1), slow_solve(model, tmp_path), []
    for _ in range(8):
        process = start(*arguments)
        if rng.random() < 0.75:
            wait_until(lambda p=process, k=kept: journal(tmp_path / "run") != k or p.poll() is not None)
        time.sleep(rng.uniform(0, 0.3))
        family = psutil.Process(process.pid).children(recursive=True) if process.poll() is None else []
        process.kill()
        process.communicate()
        wait_until(lambda: not processes_in(tmp_path / "scratch"))
        wait_until(lambda f=family: not any(map(is_alive, f)))
        assert journal(tmp_path / "run")[: len(kept)] == kept
        kept = journal(tmp_path / "run")
    assert_finishes(tmp_path / "run", model[1])
    assert command("verify", tmp_path / "run").returncode == 0
    assert not list((tmp_path / "scratch").iterdir())


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGUSR1])
def test_a_signal_to_every_process_stops_the_run_as_partial(number, model, tmp_path):
    process = start(*slow_solve(model, tmp_path, 0.2))
    wait_until(lambda: len(journal(tmp_path / "run")) > 4)
    for target in [*psutil.Process(process.pid).children(recursive=True), process]:
        try:
            target.send_signal(number)
        except psutil.NoSuchProcess:
            continue
    output, errors = process.communicate()
    assert (process.returncode, "Traceback" in errors) == (75, False)
    assert output.startswith("partial") and number.name in output
    assert "failed" not in {record["outcome"] for record in journal(tmp_path / "run")}
    wait_until(lambda: not processes_in(tmp_path / "scratch"))
    assert_finishes(tmp_path / "run", model[1], "--solver", "pyscipopt", "--workers", 1)


def test_a_live_run_shows_its_status_refuses_a_rival_and_survives_a_dead_worker(model, tmp_path):
    process = start(*slow_solve(model, tmp_path, 0.3))
    wait_until(lambda: len(journal(tmp_path / "run")) > 4)
    status = json.loads(command("status", tmp_path / "run", "--json").stdout)
    assert (status["status"], status["running"]) == ("partial", True) and status["solves"] > 4
    rival = command("resume", tmp_path / "run")
    assert rival.returncode == 2 and f"in use by process {process.pid}" in rival.stderr
    (fork_server,) = psutil.Process(process.pid).children()
    fork_server.children()[0].kill()
    wait_until(lambda: any("worker ended" in r.get("message", "") for r in journal(tmp_path / "run")))
    fork_server.kill()
    process.communicate()
    assert (process.returncode, written_front(tmp_path / "run")) == (0, model[1])
    assert sum("worker ended" in record.get("message", "") for record in journal(tmp_path / "run")) >= 2


def test_a_coordinator_on_another_node_is_respected_only_while_it_lives(copy, monkeypatch):
    monkeypatch.setattr(lock, "WATCH_SECONDS", 1)
    folder = RunFolder(copy)

    def beat(*_):
        folder.owner_file.write_text(json.dumps({"host": "node7", "pid": 1, "beat": time.time()}))

    beat()
    assert epsfront.resume(copy).status == "complete"
    beat()
    monkeypatch.setattr(lock.time, "sleep", beat)
    with pytest.raises(epsfront.InputError, match="node7"):
        epsfront.resume(copy)


def test_a_last_line_cut_at_any_byte_loses_only_that_line(copy, model):
    path = copy / "journal.jsonl"
    whole = path.read_bytes()
    lines, last_start = whole.count(b"\n"), whole.rindex(b"\n", 0, -1) + 1
    for size in range(len(whole) - 1, last_start - 1, -1):
        os.truncate(path, size)
        assert len(Journal.indexed(RunFolder(copy))) == (lines if size == len(whole) - 1 else lines - 1)
    for cut in (whole[:last_start], whole[:-200], whole[:-1], whole[:-200] + bytes(199) + b"\n"):
        path.write_bytes(cut)
        assert epsfront.resume(copy).status == "complete"
        assert (written_front(copy), repeated_cells(copy)) == (model[1], 0)
        assert path.read_bytes().startswith(whole[:last_start])
        assert len(Journal.indexed(RunFolder(copy))) == len(journal(copy))


@pytest.mark.parametrize("damage", ["changed", "removed", "joined"])
def test_damage_in_the_middle_is_reported_and_left_alone(damage, copy):
    path = copy / "journal.jsonl"
    lines = path.read_bytes().splitlines(keepends=True)
    lines[4] = {
        "changed": lines[4].replace(b'"number":5', b'"number":6'),
        "removed": b"",
        "joined": lines[4][:50],
    }[damage]
    path.write_bytes(b"".join(lines))
    for name in ("resume", "status"):
        done = command(name, copy)
        assert done.returncode == 2 and "damaged at line 5" in done.stderr
    assert path.read_bytes() == b"".join(lines)


@pytest.mark.parametrize("name", ["state.json", "status.json", "front.csv", "solutions.csv"])
def test_derived_files_are_rebuilt_from_the_journal(name, copy, finished, model):
    (copy / name).write_text("{")
    assert sorted(epsfront.open_run(copy).exact_points) == model[1]
    assert epsfront.resume(copy).summary.solves == epsfront.open_run(finished).summary.solves
    assert (copy / "front.csv").read_bytes() == (finished / "front.csv").read_bytes()
    assert json.loads((copy / "state.json").read_text())["Q"]


def test_a_full_disk_stops_the_run_with_its_cause(model, tmp_path):
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (30_000, 30_000))

    done = command("solve", model[0], "--out", tmp_path / "run", preexec_fn=limit_file_size)
    assert done.returncode == 75 and "File too large" in done.stderr and "journal.jsonl" in done.stderr
    assert_finishes(tmp_path / "run", model[1])
    assert command("verify", tmp_path / "run").returncode == 0


def test_a_run_opens_under_a_schedulers_memory_limit(copy):
    def limit_memory():
        resource.setrlimit(resource.RLIMIT_AS, (1500 << 20, 1500 << 20))

    assert command("verify", copy, preexec_fn=limit_memory).returncode == 0


def test_a_partial_result_marks_its_points_and_bounds_the_rest(model, tmp_path):
    run = epsfront.solve(model[0], out=tmp_path, max_solves=25)
    proven = {point for point, is_proven in zip(run.exact_points, run.proven, strict=True) if is_proven}
    assert run.status == "partial" and proven and proven <= set(model[1])
    assert "candidate" in (tmp_path / "front.csv").read_text()
    margins = [objective.missing for objective in run.summary.objectives]
    assert all((run.points + margins >= point).all(axis=1).any() for point in model[1])
    assert "worse by at most" in command("status", tmp_path).stdout


def test_the_same_solve_goes_on_and_a_different_one_is_refused(model, tmp_path):
    arguments = ["solve", model[0], "--out", tmp_path / "run"]
    assert command(*arguments, "--max-solves", 10).returncode == 75
    before = (tmp_path / "run" / "journal.jsonl").read_bytes()
    other, _ = knapsack(tmp_path, items=5)
    for changed, cause in (
        (["solve", other, *arguments[2:]], "model"),
        ([*arguments, "--method", "grid"], "method"),
    ):
        done = command(*changed)
        assert done.returncode == 2 and f"different {cause}" in done.stderr
    assert (tmp_path / "run" / "journal.jsonl").read_bytes() == before
    assert command(*arguments).returncode == 0
    assert (written_front(tmp_path / "run"), repeated_cells(tmp_path / "run")) == (model[1], 0)
