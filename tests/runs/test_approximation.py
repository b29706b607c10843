"""Steps, gaps and continuous fronts."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import epsfront
from epsfront.schemas.model import Column, Model, Objective, Row
from support.data import written_front
from support.enumeration import enumerated_front, knapsack, random_model
from support.running import command, solve_and_verify, solve_on

XY = [Objective("x", {0: 1}), Objective("y", {1: 1})]


def convex_front():
    """The polyline through (0, 10), (2, 4), (6, 1) and (10, 0)."""
    rows = [Row("a", {0: 3, 1: 1}, 10), Row("b", {0: 3, 1: 4}, 22), Row("c", {0: 1, 1: 4}, 10)]
    x = np.linspace(0, 10, 2001)
    return Model("", [Column("x"), Column("y")], rows, XY), np.c_[
        x, np.interp(x, [0, 2, 6, 10], [10, 4, 1, 0])
    ]


def disconnected_front():
    """x + y = 100 for x up to 2, and again from x = 98."""
    columns = [Column("x"), Column("y"), Column("far", 0, 1, True)]
    rows = [Row("sum", {0: 1, 1: 1}, 100), Row("x", {0: 1, 2: -98}, 0), Row("y", {1: 1, 2: 98}, 98)]
    x = np.r_[np.linspace(0, 2, 1001), np.linspace(98, 100, 1001)]
    return Model("", columns, rows, XY), np.c_[x, 100 - x]


def assert_covers(points, front, margins):
    assert all((points <= y + np.array(margins) + 1e-5).all(axis=1).any() for y in front)


@pytest.mark.parametrize("solver", ["pyscipopt", "highspy", "cbc", "glpk"])
@pytest.mark.parametrize("known", [convex_front, disconnected_front])
@pytest.mark.parametrize("steps", [{"y": 0.25}, {"x": 0.5, "y": 0.3}], ids=str)
def test_a_continuous_front_is_covered_within_the_steps(steps, known, solver, tmp_path):
    model, front = known()
    run = solve_on(solver, model, tmp_path, steps=steps)
    assert run.status == "approximate", run.message
    assert_covers(run.points, front, [steps.get("x", 0), steps["y"]])
    assert run.points[:, 1] == pytest.approx(np.interp(run.points[:, 0], *front.T), abs=1e-5)
    assert all(np.abs(front[:, 0] - x).min() < 0.01 for x in run.points[:, 0])
    # The gap of 96 in the disconnected front costs nothing.
    assert run.summary.solves <= 2 * len(run.points) + 20


def test_three_continuous_objectives_get_a_resolution_unasked(tmp_path):
    columns = [Column(name) for name in "xyz"]
    model = Model("", columns, [Row("sum", {0: 1, 1: 1, 2: 1}, 1)], [*XY, Objective("z", {2: 1})])
    run = solve_and_verify(model, out=tmp_path)
    assert run.status == "approximate" and "chose the step" in run.message
    assert run.points.sum(axis=1) == pytest.approx(1)
    simplex = np.random.default_rng(1).dirichlet([1, 1, 1], 2000)
    assert_covers(run.points, simplex, [objective.step or 0 for objective in run.summary.objectives])


@pytest.mark.parametrize("wanted", [10, 40])
def test_about_n_points(wanted, tmp_path):
    run = solve_and_verify(convex_front()[0], out=tmp_path, points=wanted)
    assert wanted / 2 <= len(run.points) <= wanted * 2


def test_a_run_that_chooses_its_steps_can_be_resumed_at_any_point(tmp_path):
    model, front = convex_front()
    run = solve_and_verify(model, out=tmp_path, points=6, max_solves=1, workers=1)
    while run.status == "partial":
        run = epsfront.resume(tmp_path, max_solves=3)
    assert_covers(run.points, front, [0, run.summary.objectives[1].step])


def test_the_energy_example_needs_no_options(tmp_path):
    assert command("example", "energy", cwd=tmp_path).returncode == 0
    done = command("solve", "energy.lp", cwd=tmp_path)
    assert done.returncode == 0 and done.stdout.startswith("approximate") and "in emissions" in done.stdout
    cost, emissions = zip(*written_front(tmp_path / "energy.run"), strict=True)
    assert len(cost) > 20 and list(emissions) == sorted(set(emissions), reverse=True)


def test_steps_on_an_integer_model_give_a_subset_that_covers_the_front(tmp_path):
    model, front = knapsack(tmp_path, items=15)
    run = solve_and_verify(model, out=tmp_path / "run", steps={"profit2": 40, "profit3": 25})
    assert run.status == "approximate"
    assert set(written_front(run.folder)) < set(front)
    assert_covers(-run.points, -np.array(front), [0, 40, 25])


def test_a_step_no_larger_than_the_models_own_is_exact(tmp_path):
    model, front = knapsack(tmp_path, items=8)
    run = solve_and_verify(model, out=tmp_path / "run", steps={"profit2": 0.5})
    assert (run.status, written_front(run.folder)) == ("complete", front)


def test_a_gap_states_the_guarantee_that_remains(tmp_path):
    model, front = knapsack(tmp_path, items=15)
    run = solve_and_verify(model, out=tmp_path / "run", gap=0.05)
    assert run.status == "approximate" and "gap" in run.message and not run.proven.any()
    assert_covers(-run.points, -np.array(front), [objective.slack for objective in run.summary.objectives])


def test_a_weakening_option_changes_the_status(tmp_path):
    model, _ = knapsack(tmp_path, items=8)
    run = solve_and_verify(model, out=tmp_path / "run", solver_options={"limits/gap": 0.2})
    assert run.status == "approximate" and "no guarantee" in run.message


def test_objectives_with_full_float_coefficients_give_their_whole_front(tmp_path):
    model = random_model(5, 2)
    for objective in model.objectives:
        objective.terms = {j: Fraction(repr(float(v) * (j + 2) ** 0.5)) for j, v in objective.terms.items()}
    run = solve_and_verify(replace(model), out=tmp_path)
    assert run.status == "approximate"
    assert np.array(sorted(run.points.tolist())) == pytest.approx(
        np.array(enumerated_front(model), dtype=float)
    )
