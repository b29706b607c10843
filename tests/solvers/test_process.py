import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from epsfront.adapters import process
from support.needs import need_program

# A wrapper whose child ignores SIGTERM. It notes the child's id once that is so.
STUBBORN = """sh -c 'trap "" TERM; echo $$ > child.tmp; mv child.tmp child; exec sleep 600' & """
UNTIL_NOTED = "until [ -e child ]; do sleep 0.01; done"


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.01)
    return True


def noted_child(folder):
    assert eventually((folder / "child").exists)
    return int((folder / "child").read_text())


def gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def run(folder, script, **settings):
    return process.run(["sh", "-c", script], folder, folder / "log", **settings)


def test_folder_locale_input_and_output(tmp_path, monkeypatch):
    monkeypatch.setenv("LC_ALL", "de_DE.UTF-8")
    ended = run(tmp_path, "cat; pwd -P; echo $LC_ALL >&2; exit 3")
    assert (ended.code, ended.interrupted, ended.timed_out) == (3, False, False)
    assert (tmp_path / "log").read_text() == f"{tmp_path.resolve()}\nC\n"


def test_arguments_are_not_interpreted(tmp_path):
    process.run(["echo", "$HOME; *"], tmp_path, tmp_path / "log")
    assert (tmp_path / "log").read_text() == "$HOME; *\n"


def test_calls_leave_no_child_or_open_file(tmp_path):
    me = psutil.Process()
    children, files = set(me.children()), me.num_fds()
    run(tmp_path, "true", time_limit=600)
    with pytest.raises(process.LaunchError, match="nothing does not start"):
        process.run([str(tmp_path / "nothing")], tmp_path, tmp_path / "log")
    assert set(me.children()) <= children
    assert me.num_fds() <= files


def test_what_a_program_leaves_running_is_ended(tmp_path):
    assert run(tmp_path, STUBBORN + UNTIL_NOTED).code == 0
    child = noted_child(tmp_path)
    assert eventually(lambda: gone(child))


def test_the_time_limit_ends_a_program_that_ignores_sigterm(tmp_path):
    assert run(tmp_path, "trap '' TERM; sleep 600", time_limit=0.1).timed_out


def test_end_all_reaches_other_threads(tmp_path):
    folders = [tmp_path / name for name in "ab"]
    with ThreadPoolExecutor() as threads:
        for folder in folders:
            folder.mkdir()
        calls = [threads.submit(run, folder, STUBBORN + "wait") for folder in folders]
        children = [noted_child(folder) for folder in folders]
        process.end_all()
    assert all(call.result().interrupted for call in calls)
    assert eventually(lambda: all(map(gone, children)))


@pytest.mark.parametrize("wrapper", [[], ["timeout", "600"]], ids=["plain", "wrapper with its own group"])
@pytest.mark.parametrize("signal", ["kill", "terminate"])
def test_nothing_outlives_the_caller(tmp_path, wrapper, signal):
    if wrapper:
        need_program(wrapper[0])
    script = """
import pathlib, sys
from epsfront.adapters import process
process.run(sys.argv[1:], pathlib.Path(), pathlib.Path("log"))
"""
    arguments = [*wrapper, "sh", "-c", STUBBORN + "wait"]
    with subprocess.Popen([sys.executable, "-c", script, *arguments], cwd=tmp_path) as caller:
        child = noted_child(tmp_path)
        family = [member.pid for member in psutil.Process(caller.pid).children(recursive=True)]
        assert child in family
        assert os.getpgid(child) != os.getpgid(caller.pid)
        getattr(caller, signal)()
    assert eventually(lambda: all(map(gone, family)))
