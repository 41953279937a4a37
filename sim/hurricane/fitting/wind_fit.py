"""Fit the wind field of `wind.py` to a record's radii.

`size` is the ordinary least squares of the radius of maximum wind, with its residuals' deviation:

    ln R = s0 + s1 V + s2 |L| + s3 z

`falloff` makes the profile reach as far as the recorded winds of 34, 50 and 64 knots:

    minimize  sum of weight * sqrt(e^2 + d^2)  over c,      e = ln R + ln(V / U) / a(c) - ln r

    V, L, R  a fix's wind, latitude and radius of maximum wind, which is the median if unknown
    z        a standard normal number
    U, r     a recorded wind (`level_kt`), and how far it reached (`reach_mi`)
    a(c)     the profile's exponent
    d        `_TYPICAL_MISS`, which makes this a pseudo-Huber loss
    weight   1 over the number of the storm's fixes that have a radius for U

Both forms are our own.
"""

import numpy as np
import pandas as pd

from ....scenarios.arrays import Floats
from ....scenarios.hurricane.tracks import MILES_PER_NMI
from ..climatology import median_rmax
from ..wind import reaches

_FEWEST_EYES, _FEWEST_RADII = 100, 300  # with fewer, the North Atlantic's fit stands in
_SIZED_FROM_KT = 50  # weaker storms have no eyewall to speak of
_LEVELS_KT = (34, 50, 64)  # those whose radii a best track gives
_FIRST_GUESS = (-0.5, 0, 0, 0, 0)  # an exponent of about 0.6 for every storm
_TYPICAL_MISS = 0.2  # in log reach. Larger misses count linearly, so that the fit follows medians


def fit_size(fixes: pd.DataFrame) -> Floats | None:
    """`Climatology.size`, or None if the record has too few radii of maximum wind."""
    known = fixes[(fixes["rmax_nmi"] > 0) & (fixes["wind_kt"] >= _SIZED_FROM_KT)]
    if len(known) < _FEWEST_EYES:
        return None
    x = np.column_stack([np.ones(len(known)), known["wind_kt"], known["lat"].abs()])
    y = np.log(known["rmax_nmi"].to_numpy() * MILES_PER_NMI)
    slopes = np.linalg.lstsq(x, y)[0]
    return np.append(slopes, (y - x @ slopes).std())


def fit_falloff(fixes: pd.DataFrame, size: Floats) -> Floats | None:
    """`Climatology.falloff`, or None if the record has too few radii of 34, 50 and 64 knots."""
    from scipy.optimize import minimize

    radii = recorded_radii(fixes, size)
    if len(radii) < _FEWEST_RADII:
        return None
    level, wind, rmax, lat = radii[["level_kt", "wind_kt", "rmax_mi", "lat"]].to_numpy().T.copy()
    recorded = np.log(radii["reach_mi"].to_numpy())
    # A storm's fixes are much alike, so each storm counts once, however long it lived.
    weights = 1 / radii.groupby(["storm", "level_kt"])["lat"].transform("size").to_numpy()

    def misfit(falloff: Floats) -> float:
        misses = np.log(reaches(level, wind, rmax, lat, falloff)) - recorded
        return float(np.average(np.hypot(misses, _TYPICAL_MISS), weights=weights))

    return minimize(misfit, np.array(_FIRST_GUESS)).x


def recorded_radii(fixes: pd.DataFrame, size: Floats) -> pd.DataFrame:
    """A row for each fix and each `level_kt` that has a `reach_mi`, with its `rmax_mi`."""
    typical = median_rmax(size, fixes["wind_kt"].to_numpy(), fixes["lat"].to_numpy())
    fixes = fixes.assign(
        rmax_mi=np.where(fixes["rmax_nmi"] > 0, fixes["rmax_nmi"] * MILES_PER_NMI, typical)
    )
    radii = pd.concat(
        fixes.assign(level_kt=level, reach_mi=fixes.get(f"r{level}_nmi", np.nan) * MILES_PER_NMI)
        for level in _LEVELS_KT
    )
    return radii[(radii["reach_mi"] > 0) & (radii["wind_kt"] > radii["level_kt"])]
