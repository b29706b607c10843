from fractions import Fraction as F

import pytest

from epsfront.formulation.scales import scales_of
from epsfront.schemas.model import Column, Model, Objective, Row

INTEGERS = [Column("a", 0, 9, True), Column("b", 0, 9, True)]


def scale_of(terms, rows=(), columns=(), **objective):
    free = [Column("y", None), Column("z", None)]
    model = Model("", [*INTEGERS, *(columns or free)], list(rows), [Objective("f", terms, **objective)])
    return scales_of(model)[0]


@pytest.mark.parametrize(
    ("terms", "step"),
    [({0: 6, 1: -9}, 3), ({0: F("0.25"), 1: F("0.1")}, F("0.05")), ({0: F(1, 3), 1: 1}, F(1, 3)), ({}, 1)],
)
def test_the_step_comes_from_the_coefficients(terms, step):
    scale = scale_of(terms)
    assert (scale.discrete, scale.step) == (True, step)


def test_sense_and_constant_are_converted_back():
    scale = scale_of({0: F("0.5"), 1: 2}, constant=F("0.1"), maximize=True)
    assert scale.terms == {0: -1, 1: -4}
    assert scale.to_user(-5) == F("2.6")


def test_a_chain_of_equations_defines_a_step():
    rows = [Row("z", {3: 2, 2: -1, 1: -1}, 1, 1), Row("y", {2: 1, 0: -3}, 0, 0)]
    scale = scale_of({3: 1}, rows)
    assert (scale.discrete, scale.step, scale.offset, scale.terms) == (True, F(1, 2), F(1, 2), {0: 3, 1: 1})


def test_a_sum_can_be_defined_where_its_parts_are_not():
    rows = [Row("split", {2: 1, 3: 1, 0: -4}, 0, 0)]
    assert scale_of({2: 2, 3: 2}, rows).step == 8
    assert not scale_of({2: 2, 3: 1}, rows).discrete


def test_a_fixed_column_is_a_constant():
    scale = scale_of({0: 2, 2: 10}, columns=[Column("one", F("1.5"), F("1.5"))])
    assert (scale.discrete, scale.offset) == (True, 15)


def test_an_inequality_defines_no_step():
    assert not scale_of({2: 1}, [Row("at least", {2: 1, 0: -1}, 0, None)]).discrete


def test_a_step_that_no_solver_can_resolve_is_named():
    scale = scale_of({0: F("1.4142135623730951"), 1: F("1.7320508075688772")})
    assert (scale.discrete, scale.too_fine) == (False, True)
