import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from hazardbench.evaluators.statistics import estimate
from hazardbench.scenarios.sets import cvar, quantile

samples = st.lists(st.integers(0, 50), min_size=2, max_size=70).map(lambda x: np.array(x, float))


def test_the_interval_is_students():
    values = np.random.default_rng(0).exponential(size=12)
    assert estimate(values)[1:] == pytest.approx(stats.ttest_1samp(values, 0).confidence_interval())


@given(samples)
def test_cvar_is_the_mean_of_the_worst_twentieth(values):
    assert cvar(values, 0.95) == pytest.approx(np.sort(values.repeat(20))[-len(values) :].mean())


def test_a_quantile_is_one_of_the_values():
    assert [quantile(np.arange(1.0, 11), level) for level in (0.5, 0.55, 0.99)] == [5, 6, 10]
