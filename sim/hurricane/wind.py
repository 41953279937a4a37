"""Holland's (1980) wind field, and the peak wind that a storm brings to any point."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ...scenarios.arrays import Floats, Ints, kernel
from ...scenarios.hurricane.tracks import MILES_PER_DEGREE, MILES_PER_NMI, STEP_HOURS, Tracks
from .climatology import Climatology

REACH_MI = 400
_FORWARD_SHARE = 0.5  # of the storm's speed, added on its strong side and taken off the other
_EARTH_RADIANS_PER_HOUR = 2 * math.pi / 23.934
_AIR_DENSITY, _METRES_PER_SECOND = 1.15, 0.51444


def peak_wind(tracks: Tracks, points: ArrayLike, least_kt: float = 0.0) -> Floats:
    """The highest one-minute wind in knots, by storm (row), at each of the points (lon, lat).

    It is the wind over open water: terrain is not modelled. Winds below `least_kt`, or more than
    400 miles from the centre, may come back as 0.
    """
    typical = Climatology.atlantic().typical_rmax
    rmax, unknown = tracks.rmax_mi.copy(), np.isnan(tracks.rmax_mi)
    rmax[unknown] = typical(tracks.wind_kt[unknown], tracks.lat[unknown])
    places = np.array(points, dtype=float).reshape(-1, 2)
    return _peaks(tracks.first, tracks.lon, tracks.lat, tracks.wind_kt, rmax, places, least_kt)


@kernel
def holland_b(wind_kt: float) -> float:
    """The profile's shape, from the pressure drop that Atkinson and Holliday's relation implies."""
    drop_pa = 100 * (wind_kt / 6.7) ** (1 / 0.644)
    return min(max(_AIR_DENSITY * math.e * (wind_kt * _METRES_PER_SECOND) ** 2 / drop_pa, 1.0), 2.5)


@kernel
def holland(miles: float, rmax_mi: float, peak_kt: float, b: float, coriolis: float) -> float:
    """Knots at a distance, with `peak_kt` at `rmax_mi`. `coriolis` is per hour."""
    x = (rmax_mi / max(miles, 1e-6)) ** b
    spin = (0.5 * coriolis / MILES_PER_NMI) * miles
    spin_at_peak = (0.5 * coriolis / MILES_PER_NMI) * rmax_mi
    pressure_term = math.e * peak_kt * (peak_kt + 2 * spin_at_peak)  # B dp / rho
    return math.sqrt(pressure_term * x * math.exp(-x) + spin**2) - spin


@kernel
def _peaks(
    first: Ints, lon: Floats, lat: Floats, wind: Floats, rmax: Floats, places: Floats, least: float
) -> Floats:
    peaks = np.zeros((len(first) - 1, len(places)))
    for storm in range(len(first) - 1):
        for now in range(first[storm], first[storm + 1]):
            then = min(now + 1, first[storm + 1] - 1)
            if max(wind[now], wind[then]) <= least:
                continue
            miles_east = MILES_PER_DEGREE * math.cos(math.radians(lat[now]))
            move_x = (lon[then] - lon[now]) * miles_east
            move_y = (lat[then] - lat[now]) * MILES_PER_DEGREE
            moved = math.hypot(move_x, move_y)
            forward = _FORWARD_SHARE * moved / STEP_HOURS / MILES_PER_NMI
            coriolis = 2 * _EARTH_RADIANS_PER_HOUR * abs(math.sin(math.radians(lat[now])))
            strongest, reach = max(wind[now], wind[then]), rmax[now]
            b = holland_b(strongest)
            while (
                reach < REACH_MI
                and holland(reach, rmax[now], strongest, b, coriolis) > 0.95 * least
            ):
                reach *= 1.2
            reach = min(reach, REACH_MI) + moved
            for place in range(len(places)):
                y = (places[place, 1] - lat[now]) * MILES_PER_DEGREE
                if abs(y) > reach:
                    continue
                x = places[place, 0] - lon[now]
                x = (x - 360 * math.floor(x / 360 + 0.5)) * miles_east
                if x * x + y * y > reach**2:
                    continue
                # The nearer the eye passes, the finer the steps that it takes to catch the peak.
                parts = 1 + int(moved / (0.15 * max(math.hypot(x, y) - moved, rmax[now])))
                for part in range(parts if then > now or now == first[storm] else 0):
                    share = part / parts
                    east, north = x - share * move_x, y - share * move_y
                    miles = math.hypot(east, north)
                    top = wind[now] + share * (wind[then] - wind[now])
                    boost = min(forward, 0.25 * top)
                    right = (move_y * east - move_x * north) / max(moved * miles, 1e-12)
                    turning = holland(miles, rmax[now], top - boost, b, coriolis)
                    side = boost * right * math.copysign(1, lat[now]) / max(top - boost, 1e-9)
                    peaks[storm, place] = max(peaks[storm, place], min(turning * (1 + side), top))
    return peaks
