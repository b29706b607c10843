import random
from fractions import Fraction

import pytest

from epsfront.adapters.readers.mistakes import Mistake
from epsfront.adapters.readers.numbers import Numbers


def test_decimals_are_exact_and_whole_values_are_int():
    generator = random.Random(1)
    for _ in range(3000):
        whole, decimals = generator.choice(["", "0", "7", "1200"]), generator.choice(["0", "25", "001"])
        text = (
            generator.choice(["", "+", "-"]) + whole + "." + decimals + generator.choice(["", "e3", "E-07"])
        )
        value = Numbers()[text]
        assert value == Fraction(text)
        assert isinstance(value, int) == (value.denominator == 1)


@pytest.mark.parametrize("form", [".17g", ".16e", ".25f"])
def test_a_float_printed_in_full_is_its_shortest_decimal(form):
    generator = random.Random(2)
    for _ in range(1000):
        value = round(generator.uniform(-100, 100), generator.randrange(1, 16))
        assert Numbers()[format(value, form)] == Fraction(repr(value))


@pytest.mark.parametrize("text", ["9007199254740993", "0.10000000000000000001", "1.00000000000000001"])
def test_digits_that_no_float_prints_are_kept(text):
    assert Numbers()[text] == Fraction(text)


def test_fortran_exponent():
    assert Numbers()["1.5D+2"] == 150


@pytest.mark.parametrize(
    "text",
    ["", ".", "-", ".-5", "--1", "1.2.3", "1_0", "1/2", "nan", "inf", "1e20", "1e-9999999", "²", "9" * 500],
)
def test_what_is_no_coefficient_is_refused(text):
    with pytest.raises(Mistake):
        Numbers()[text]
