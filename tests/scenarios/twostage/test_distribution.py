import numpy as np
import pandas as pd
import pytest

from hazardbench.scenarios import InputError, InputWarning
from hazardbench.scenarios.twostage import Outcomes
from hazardbench.scenarios.twostage.distribution import read_outcomes


@pytest.mark.parametrize("count", range(2, 12))
def test_the_mean_scenario_leaves_a_constant_exactly_as_it_is(count):
    values = np.column_stack([np.full(count, 7.0), np.arange(count)])
    [[constant, varying]] = Outcomes(values, ("limit", "need")).mean().values
    assert (constant, varying) == (7, pytest.approx((count - 1) / 2))


@pytest.mark.parametrize(("heading", "cells"), [("p", [0.9, 0.1]), ("Prob", [90, 10])])
def test_probabilities_under_another_heading_get_a_warning(heading, cells):
    with pytest.warns(InputWarning, match=f"{heading!r} is read as a random number"):
        read_outcomes(pd.DataFrame({heading: cells, "demand": [10, 100]}))


def test_indices_tell_columns_apart_but_case_does_not():
    read = read_outcomes(pd.DataFrame({"d[1,11]": [2, 3], "d[11,1]": [4, 5]}))
    assert (read.labels, read.values.tolist()) == (("d[1,11]", "d[11,1]"), [[2, 4], [3, 5]])
    with pytest.raises(InputError, match="appears twice"):
        read_outcomes(pd.DataFrame({"d1": [2, 3], "D1": [4, 5]}))
