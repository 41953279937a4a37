from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hazardbench.scenarios.files.features import lines_geometry

STEPS = st.lists(st.tuples(st.integers(-20, 20), st.integers(-4, 4)), min_size=1, max_size=8)


@given(st.integers(150, 210), STEPS)
def test_a_line_keeps_its_length_and_stays_on_the_map(start, steps):
    line = np.array([(start, 0), *steps], dtype=float).cumsum(axis=0)
    geometry, length = lines_geometry([line], multiple=True), np.linalg.norm(steps, axis=1).sum()
    assert geometry["type"] == ("MultiLineString" if length else "MultiPoint")
    pieces = geometry["coordinates"] if length else []
    assert all(len(piece) > 1 and abs(np.array(piece)[:, 0]).max() <= 180 for piece in pieces)
    drawn = sum(np.hypot(*np.subtract(a, b)) for piece in pieces for a, b in pairwise(piece))
    assert drawn == pytest.approx(length, abs=1e-4)
