import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from hazardbench.optim.solvers.cut_program import CutProgram


@given(st.integers(0, 2**32), st.integers(1, 12))
def test_equals_highs_as_rows_and_bounds_change(seed, size):
    rng, lp = np.random.default_rng(seed), CutProgram()
    cost, rows, lows = rng.integers(0, 4, size).astype(float), [], []
    variables = lp.add_variables(cost, high=5)
    for _ in range(6):
        for _ in range(3):
            rows.append(rng.integers(-2, 4, size).astype(float))
            lows.append(float(rng.integers(-3, 6)))
            lp.add_row(variables, rows[-1], low=lows[-1])
        low, high = 1.0 * (rng.random(size) < 0.2), rng.integers(1, 6, size).astype(float)
        lp.set_bounds(variables, low, high)
        lp.restore(lp.snapshot())  # none of them is droppable
        plain = linprog(cost, -np.array(rows), -np.array(lows), bounds=np.column_stack([low, high]))
        bound, x = lp.solve(math.inf)
        assert bound == (pytest.approx(plain.fun, abs=1e-6) if plain.success else math.inf)
        assert x is None or (np.array(rows) @ x >= np.array(lows) - 1e-6).all()


def test_a_snapshot_undoes_later_rows_and_keeps_the_cuts_that_count():
    lp = CutProgram()
    x = lp.add_variables(np.ones(2))
    lp.add_row(x, np.array([1.0, 2.0]), low=4, droppable=True)
    assert lp.solve(math.inf)[0] == pytest.approx(2)
    before = lp.snapshot()
    lp.add_row(x[1:], np.ones(1), high=1)
    assert lp.solve(math.inf)[0] == pytest.approx(3)
    assert lp.solve(math.inf, cutoff=2.5)[1] is None
    lp.restore(before)
    assert lp.solve(math.inf)[0] == pytest.approx(2)


def test_a_row_that_the_solver_refuses_proves_nothing():
    lp = CutProgram()
    lp.add_row(lp.add_variables(np.ones(1)), np.ones(1), low=1e25, droppable=True)
    lp.purge()
    lp.restore(lp.snapshot())
    assert lp.solve(math.inf) == (-math.inf, None)
