from fractions import Fraction

import pytest

from epsfront.audit.solutions import SolutionChecker
from epsfront.formulation.scales import scales_of
from epsfront.schemas.model import Column, Model, Objective, Row
from epsfront.store.files import DamageError

WHOLE, OTHER, REAL = 0, 1, 2


def check(row, solution):
    columns = [Column("whole", 0, 5, True), Column("other", 1, None, True), Column("real", 0, 100)]
    model = Model(columns=columns, rows=[row], objectives=[Objective("first", {WHOLE: 2}, 3, True)])
    return SolutionChecker(model, scales_of(model)).point_of(solution)


@pytest.mark.parametrize(
    ("row", "solution"),
    [
        (Row("r", {WHOLE: Fraction(1, 10), OTHER: Fraction(1, 5)}, None, Fraction(3, 10)), {}),
        (Row("r", {WHOLE: Fraction("0.3333333333333333"), OTHER: Fraction("0.6666666666666666")}, 1, 1), {}),
        (Row("r", {REAL: 3}, 1, 1), {REAL: 0.33333333}),
    ],
)
def test_feasible_solution_gives_its_point(row, solution):
    assert check(row, {WHOLE: 1, OTHER: 1} | solution) == (-1,)


@pytest.mark.parametrize(
    ("row", "solution", "cause"),
    [
        (Row("r", {OTHER: 10**17}, None, 10**17 - 1), {OTHER: 1}, "row r"),
        (Row("r", {OTHER: Fraction(1, 10**9)}, None, 0), {OTHER: 1}, "row r"),
        (Row("r", {WHOLE: 1}, 1), {OTHER: 1}, "row r"),
        (Row("r", {REAL: 1, OTHER: 10**9}, None, 10**9), {OTHER: 1, REAL: 0.001}, "row r"),
        (Row("r", {REAL: Fraction(1, 10**9)}, None, 0), {OTHER: 1, REAL: 1}, "row r"),
        (Row("r"), {}, "bounds of other"),
        (Row("r"), {OTHER: 1, WHOLE: 6}, "bounds of whole"),
        (Row("r"), {OTHER: 1, REAL: -0.001}, "bounds of real"),
        (Row("r"), {OTHER: 1.0000001}, "a fraction"),
        (Row("r"), {OTHER: 1, -1: 1}, "no variable"),
    ],
)
def test_infeasible_solution_is_refused(row, solution, cause):
    with pytest.raises(DamageError, match=cause):
        check(row, solution)
