import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csc_array, csr_array

from hazardbench.scenarios.kernels.warm import SolverError, WarmProgram

from support.rational import minimize


@given(st.integers(0, 2**32))
def test_equals_exact_arithmetic_as_columns_and_limits_change(seed):
    rng, lp = np.random.default_rng(seed), WarmProgram()
    rows, matrix, costs = lp.add_rows(0, np.full(4, np.inf)), np.empty((4, 0)), np.empty(0)
    for _ in range(4):
        columns, prices = 1.0 * rng.integers(-1, 4, (4, 2)), 1.0 * rng.integers(0, 5, 2)
        lp.add_columns(prices, entries=csc_array(columns))
        matrix, costs = np.hstack([matrix, columns]), np.append(costs, prices)
        lp.set_limits(rows, lows := 1.0 * rng.integers(-2, 5, 4), np.inf)
        terms = [dict(enumerate(each)) for each in matrix]
        found = lp.solve()
        assert found.bound == pytest.approx(minimize(costs, [*zip(terms, lows, strict=True)]))
        assert found.duals is None or found.duals @ lows == pytest.approx(found.bound, abs=1e-9)


def small():
    lp = WarmProgram()
    lp.add_columns(np.array([1.0, 2.0]))
    lp.add_rows(3, np.full(2, np.inf), csr_array([[1.0, 2.0], [3.0, 1.0]]))
    return lp


def test_a_solve_stops_at_its_deadline_and_can_go_on():
    lp = small()
    assert lp.solve(deadline=0)[:3] == ("stopped", -math.inf, None)
    assert lp.solve().bound == pytest.approx(3)


@pytest.mark.parametrize("failures", [1, 3, 4])
def test_other_methods_take_over_from_one_that_fails(monkeypatch, failures):
    lp, endings, run = small(), [None] * failures, WarmProgram._run
    monkeypatch.setattr(WarmProgram, "_run", lambda *all: endings.pop() if endings else run(*all))
    if failures < 4:
        assert lp.solve().bound == pytest.approx(3)
    else:
        with pytest.raises(SolverError):
            lp.solve()
