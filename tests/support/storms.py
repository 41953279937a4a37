import numpy as np

from hazardbench.scenarios.hurricane import Tracks


def straight(lon, lat, east=0.0, north=0.25, wind=120.0, points=25):
    """One storm of steady strength. Steps are degrees per two hours."""
    steps, ones = np.arange(points), np.ones(points)
    arrays = lon + east * steps, lat + north * steps, wind * ones, 20 * ones
    return Tracks(np.array([0, points]), *arrays, np.zeros(1))
