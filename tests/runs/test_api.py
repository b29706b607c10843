import inspect
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.sparse

import epsfront
from support.enumeration import knapsack
from support.running import glpk_double

PROFITS = np.array([[3, 2, 4], [1, 5, 2]])


def small_model():
    return epsfront.from_arrays(
        PROFITS,
        A_ub=scipy.sparse.csr_array([[2, 2, 3]]),
        b_ub=[5],
        bounds=(0, 1),
        integrality=1,
        maximize=True,
        objective_names=["money", "joy"],
        variable_names=["a", "b", "c"],
    )


def test_arrays_in_and_points_solutions_and_a_dataframe_out(tmp_path):
    seen = []
    run = epsfront.solve(small_model(), out=tmp_path, progress=seen.append)
    assert (run.status, run.objectives, run.points.tolist()) == (
        "complete",
        ["money", "joy"],
        [[7, 3], [6, 7]],
    )
    assert run.solution(1) == {"a": 0, "b": 1, "c": 1}
    assert run.to_dataframe(variables=True).loc[1].to_dict() == {"money": 7, "joy": 3, "a": 1, "b": 0, "c": 1}
    assert (seen[0].status, seen[-1].status, seen[-1].points) == ("partial", "complete", 2)
    assert epsfront.open_run(tmp_path).exact_points == run.exact_points


def test_it_works_from_a_script_with_no_main_guard(tmp_path):
    model, front = knapsack(tmp_path, items=8)
    script = tmp_path / "script.py"
    script.write_text(
        f"import epsfront\nprint(len(epsfront.solve({str(model)!r}, out='r', workers=2).points))"
    )
    done = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert (done.stdout, done.stderr) == (f"{len(front)}\n", "")


def test_it_works_from_a_thread(tmp_path):
    with ThreadPoolExecutor() as pool:
        assert pool.submit(epsfront.solve, small_model(), out=tmp_path).result().status == "complete"


def test_each_run_sees_the_environment_of_its_moment(tmp_path, monkeypatch):
    path = glpk_double(tmp_path, 'echo "$SEAT" >> "$SEATS_SEEN"')
    for seat in ("first", "second"):
        monkeypatch.setenv("SEAT", seat)
        monkeypatch.setenv("SEATS_SEEN", str(tmp_path / f"{seat}.txt"))
        epsfront.solve(small_model(), out=tmp_path / seat, solver="glpk", solver_path=path)
        assert set((tmp_path / f"{seat}.txt").read_text().split()) == {seat}


def test_an_error_in_the_callback_loses_nothing(tmp_path):
    def fail(summary):
        raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        epsfront.solve(small_model(), out=tmp_path, progress=fail)
    assert epsfront.resume(tmp_path).status == "complete"


@pytest.mark.parametrize(
    "options", [{"workers": 0}, {"method": "best"}, {"time_limit": "x"}, {"steps": {"z": 1}}]
)
def test_bad_arguments_are_input_errors(options, tmp_path):
    with pytest.raises(epsfront.InputError):
        epsfront.solve(small_model(), out=tmp_path, **options)


def test_the_released_names_and_arguments_remain():
    running = {
        "solver",
        "solver_path",
        "solver_options",
        "workers",
        "tune",
        "time_limit",
        "max_solves",
        "progress",
    }
    choices = {"model", "out", "minimize", "maximize", "limits", "method", "steps", "points", "gap"}
    assert set(inspect.signature(epsfront.solve).parameters) >= running | choices
    assert set(inspect.signature(epsfront.resume).parameters) >= running | {"folder"}
    names = {"EpsfrontError", "InputError", "Problem", "Run", "Status", "Summary", "from_arrays", "open_run"}
    assert all(getattr(epsfront, name) for name in epsfront.__all__) and set(epsfront.__all__) >= names
