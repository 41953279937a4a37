"""Climatologies of format 1 give the draws that the release which wrote them gave."""

import numpy as np
import pytest

from hazardbench.scenarios.coordinates import Plane
from hazardbench.sim import hurricane, tornado


def test_hurricanes_of_format_1(format_1):
    climate = hurricane.Climatology.read(format_1["hurricane"])
    tracks = hurricane.Generated(climate).sample(np.random.default_rng(1), 50).tracks
    winds = hurricane.peak_wind(tracks, [(-90, 29), (-95, 29)])
    sums = [each.sum() for each in (tracks.lon, tracks.lat, tracks.wind_kt, tracks.rmax_mi, winds)]
    assert (len(tracks), len(tracks.lon)) == (61, 1912)
    assert sums == pytest.approx(
        [-177759.182201, 48050.5101855, 79390.18847, 105105.358439, 1559.41136602], rel=1e-9
    )


@pytest.mark.parametrize("plane", [None, Plane(centre=(-97.5, 35.3))])
def test_tornadoes_of_format_1_are_the_same_everywhere(format_1, plane):
    climate = tornado.Climatology.read(format_1["tornado"])
    hazard = tornado.Tornadoes(np.array([[0.0, 0], [3, 1]]), climate, plane)
    paths = hazard.sample(np.random.default_rng(1), 50)
    assert [hazard.per_year, paths.ends.sum(), paths.half_width.sum(), paths.day.sum()] == (
        pytest.approx([0.00203909582960, 435.232887678, 15.392853274, 6387.50372441], rel=1e-9)
    )
    assert hazard.rate.low is None
