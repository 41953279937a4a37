import numpy as np
import pandas as pd
import pytest

from hazardbench.scenarios import InputError, read_table
from hazardbench.scenarios.coordinates import read_points


def points_of(**columns):
    return read_points(read_table(pd.DataFrame(columns), []))


def test_degrees_become_miles_also_across_the_antimeridian():
    miles, plane = points_of(lon=[179.95, -179.95], lat=[0, 0])
    assert miles[1] - miles[0] == pytest.approx([6.917, 0], abs=1e-3)
    assert plane.as_given(miles) == pytest.approx(np.array([[179.95, 0], [-179.95, 0]]))


def test_miles_win_and_degrees_tie_them_to_the_globe():
    lon, lat = np.array([-94.5, -94.4, -94.45]), np.array([37.0, 37.0, 37.1])
    miles, plane = points_of(lon=lon, lat=lat, x_mi=54.6 * lon, y_mi=69 * lat)
    assert plane.as_given(miles)[:, 0].tolist() == (54.6 * lon).tolist()
    assert plane.to_degrees(np.array([[54.6 * -94, 69 * 38]]))[0] == pytest.approx([-94, 38])


def test_swapped_and_missing_coordinates():
    with pytest.raises(InputError, match="swapped"):
        points_of(lon=[37.0], lat=[-94.5])
    with pytest.raises(InputError, match=r"row 3.*sign of lon were flipped"):
        points_of(lon=[-94.5, 94.5, -94.4], lat=[37.0] * 3)
    with pytest.raises(InputError, match="x_mi and y_mi, or lon and lat"):
        points_of(east=[1])
