import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hazardbench.evaluators import Estimate
from hazardbench.evaluators.formatting import Unit, percent

PEOPLE, DOLLARS = Unit("people", per="storm"), Unit("total cost", "$")


@pytest.mark.parametrize(
    ("unit", "value", "error", "text"),
    [
        (PEOPLE, 13_331, 0, "13,331"),
        (PEOPLE, 1383.8, 13, "1,380"),
        (PEOPLE, 532, 3100, "530"),
        (PEOPLE, 0.5, 0, "0.5"),
        (PEOPLE, -492.8, 0.3, "-492.8"),
        (PEOPLE, 3e-12, 0, "3e-12"),
        (DOLLARS, 24_355_495, 0, "$24.4M"),
        (DOLLARS, 6_000_000, 0, "$6M"),
        (DOLLARS, 999_999.9, 0, "$1M"),
        (DOLLARS, 51_245_000, 3e6, "$51M"),
        (DOLLARS, -12.5, 0, "-$12.50"),
        (DOLLARS, 0, 0, "$0"),
        (Unit("", "EUR"), 1.43e9, 0, "EUR 1.43B"),
        (DOLLARS, math.nan, 0, "n/a"),
    ],
)
def test_an_amount_has_the_digits_that_its_error_supports(unit, value, error, text):
    assert unit.figure(value, error) == text


def test_estimates_and_units():
    assert PEOPLE.with_error(Estimate(686_744, 366_644, 1_006_844)) == "700,000 ± 300,000"
    assert PEOPLE.with_error(Estimate(11.27, 10.25, 12.29)) == "11.3 ± 1.0"
    assert DOLLARS.with_error(Estimate(2.35e6, 0, 15.2e6)) == "$2.4M ($0 to $15M)"
    assert (PEOPLE.named("85"), DOLLARS.named("$3")) == ("85 people per storm", "$3")


@given(st.floats(-1e15, 1e15), st.floats(0, 1e12))
def test_rounding_never_moves_an_amount_beyond_its_error(value, error):
    text = DOLLARS.figure(value, error).replace("$", "").replace(",", "")
    for suffix, power in {"M": "e6", "B": "e9", "T": "e12"}.items():
        text = text.replace(suffix, power)
    assert abs(float(text) - value) <= max(error / 2, 0.005 * abs(value)) * (1 + 1e-9)


def test_less_than_all_is_not_written_as_all():
    shares = [0.999, 0.9995, 0.9999, 0.999993, 1 - 1e-16]
    assert list(map(percent, shares)) == ["99.9%", "99.95%", "99.99%", "99.9993%", "100%"]
