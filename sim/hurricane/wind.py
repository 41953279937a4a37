"""The wind field, and the peak wind that a storm brings to any point.

A storm at rest with the top wind P has, at r miles from its center, the wind

    S(r) = P (R / r)^a  beyond R,      S(r) = P min(r / (0.8 R), 1)  within

    ln a = c0 + c1 v + c2 v^2 + c3 (|L| - 25) / 10 + c4 ln(R / 30),      v = ln(max(V, 34) / 80)

A moving storm is stronger on one side, the right in the northern hemisphere:

    wind = S(r) (1 + sin(q) b / P),      P = V - b,      b = min(F / 2, V / 4)

    V   the track's wind, in knots
    R   the radius of maximum wind, in miles (`rmax_mi`)
    L   the latitude, in degrees
    c   a climatology's `falloff`, which `fitting/wind_fit.py` fits
    F   the forward speed, in knots, of which b is the `boost`
    q   the angle from the direction of motion to the point, positive on the strong side

S is a modified Rankine vortex, with an exponent of our own fit. Climatologies of format 1 have
Holland's (1980) profile for S instead.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...scenarios.arrays import Floats, Ints, kernel, subroutine
from ...scenarios.coordinates import MILES_PER_DEGREE
from ...scenarios.hurricane.tracks import GALE_KT, MILES_PER_NMI, STEP_HOURS, Tracks
from .climatology import Climatology

REACH_MI = 400  # few storms have gales this far out, so farther places are skipped
JUST_BELOW = 0.999  # times a threshold, as the `least_kt` that loses no wind exactly at it
_ANY_REACH_MI = 10_000  # keeps a poor guess of the fit finite
_INNER_EYEWALL = 0.8  # of the radius of maximum wind
_FORWARD_SHARE = 0.5  # of the storm's speed, added on its strong side and taken off the other
_MOST_BOOST = 0.25  # of the wind, so that a fast, weak storm keeps a wind on its weak side
_REACH_GROWTH, _REACH_MARGIN = 1.2, 0.95  # a storm's reach is found coarsely, and errs outwards
_SUBSTEP = 0.15  # of the distance to the eye: shorter steps catch the peak better, but take longer
_LEAST_B, _MOST_B = 1.0, 2.5  # the range that Holland gives
_LEAST_MI, _LEAST_SQ_MI, _LEAST_KT = 1e-6, 1e-12, 1e-9  # divisors, at the eye or in a storm at rest
_EARTH_RADIANS_PER_HOUR = 2 * math.pi / 23.934  # one turn in a sidereal day
_AIR_DENSITY, _METERS_PER_SECOND = 1.15, 0.51444  # kg per cubic meter, and one knot

_Shape = tuple[bool, float, float]  # whether it is Holland's, B or else the exponent, and Coriolis
_Storms = tuple[Ints, Floats, Floats, Floats, Floats]  # `first`, lon, lat, wind and rmax of tracks


def peak_wind(tracks: Tracks, points: ArrayLike, least_kt: float = 0.0) -> Floats:
    """Find the highest wind that each storm brings to each point.

    It is the one-minute wind over open water: terrain, rain and surge are not modeled.

    Parameters
    ----------
    tracks
        The storms, such as the `tracks` of a sample of `Generated` or `Replayed`.
    points
        Rows (lon, lat), in degrees. Western longitudes are negative.
    least_kt
        Winds up to this, in knots, may come back too low or as 0, which saves time. So may any wind
        more than 400 miles from a storm's center.

    Returns
    -------
    numpy.ndarray
        Knots, with a row for each storm and a column for each point.
    """
    rmax = tracks.rmax_mi
    if (unknown := np.isnan(rmax)).any():
        typical = Climatology.atlantic().typical_rmax(tracks.wind_kt, tracks.lat)
        rmax = np.where(unknown, typical, rmax)
    places = np.array(points, dtype=float).reshape(-1, 2)
    if not len(places):
        return np.zeros((len(tracks), 0))
    profile = Climatology.atlantic().falloff if tracks.profile is None else tracks.profile
    falloff = np.array(() if isinstance(profile, str) else profile, dtype=float)
    storms = tracks.first, tracks.lon, tracks.lat, tracks.wind_kt, rmax
    return _peaks(storms, places, float(least_kt), falloff)


def rough_peak_wind(tracks: Tracks, places: Floats, least_kt: float) -> Floats:
    """`peak_wind` of generated storms to about a tenth, in a twentieth of the time.

    It takes the exponent as 1/2 and the storm as round, and looks only at the track's points.
    """
    lon, lat = np.ascontiguousarray(places.T)
    storms = tracks.first, tracks.lon, tracks.lat, tracks.wind_kt, tracks.rmax_mi
    return np.sqrt(np.sqrt(_fourth_powers(storms, lon, lat, float(least_kt))))


@kernel
def exponent(wind_kt: Any, rmax_mi: Any, lat: Any, falloff: Floats) -> Any:
    """The power law's exponent, for numbers or for arrays. It is centered on a typical storm."""
    strength = np.log(np.maximum(wind_kt, GALE_KT) / 80)
    by_strength = falloff[0] + falloff[1] * strength + falloff[2] * strength**2
    by_latitude, by_size = falloff[3] * (np.abs(lat) - 25) / 10, falloff[4] * np.log(rmax_mi / 30)
    return np.exp(by_strength + by_latitude + by_size)


def reaches(
    level_kt: Floats, wind_kt: Floats, rmax_mi: Floats, lat: Floats, falloff: Floats
) -> Floats:
    """How many miles from the center each storm has the wind `level_kt`, on its strong side."""
    power = exponent(wind_kt, rmax_mi, lat, falloff)
    log_miles = np.log(rmax_mi) + np.log(wind_kt / level_kt) / power
    return np.asarray(np.exp(np.minimum(log_miles, np.log(_ANY_REACH_MI))))


@subroutine
def holland_b(wind_kt: float) -> float:
    """The profile's shape, from the pressure drop that Atkinson and Holliday's relation implies."""
    drop_pa = 100 * (wind_kt / 6.7) ** (1 / 0.644)
    b = _AIR_DENSITY * math.e * (wind_kt * _METERS_PER_SECOND) ** 2 / drop_pa
    return min(max(b, _LEAST_B), _MOST_B)


@kernel
def holland(miles: float, rmax_mi: float, peak_kt: float, b: float, coriolis: float) -> float:
    """Knots at a distance, with `peak_kt` at `rmax_mi`. `coriolis` is per hour."""
    x = (rmax_mi / max(miles, _LEAST_MI)) ** b
    spin = (0.5 * coriolis / MILES_PER_NMI) * miles
    spin_at_peak = (0.5 * coriolis / MILES_PER_NMI) * rmax_mi
    pressure_term = math.e * peak_kt * (peak_kt + 2 * spin_at_peak)  # B dp / rho
    return math.sqrt(pressure_term * x * math.exp(-x) + spin**2) - spin


@subroutine
def _at_rest(miles: float, rmax_mi: float, peak_kt: float, shape: _Shape) -> float:
    """Knots at a distance, in a storm that stands still."""
    is_hollands, power, coriolis = shape
    if is_hollands:
        return holland(miles, rmax_mi, peak_kt, power, coriolis)
    if miles <= rmax_mi:
        return peak_kt * min(miles / (_INNER_EYEWALL * rmax_mi), 1.0)
    return float(peak_kt * (rmax_mi / miles) ** power)


@subroutine
def _shape(wind_kt: float, rmax_mi: float, lat: float, falloff: Floats) -> _Shape:
    if len(falloff):
        return False, exponent(wind_kt, rmax_mi, lat, falloff), 0.0
    return True, holland_b(wind_kt), 2 * _EARTH_RADIANS_PER_HOUR * abs(math.sin(math.radians(lat)))


@kernel
def _peaks(storms: _Storms, places: Floats, least: float, falloff: Floats) -> Floats:
    first, lon, lat, wind, rmax = storms
    peaks, faint = np.zeros((len(first) - 1, len(places))), _REACH_MARGIN * least
    across = (places[:, 0] - places[0, 0] + 180) % 360 - 180
    middle_lon, half_width = places[0, 0] + (across.max() + across.min()) / 2, np.ptp(across) / 2
    south, north_edge = places[:, 1].min(), places[:, 1].max()
    for storm in range(len(first) - 1):
        for now in range(first[storm], first[storm + 1]):
            then = min(now + 1, first[storm + 1] - 1)
            if max(wind[now], wind[then]) <= least:
                continue
            miles_east = MILES_PER_DEGREE * math.cos(math.radians(lat[now]))
            move_x = (lon[then] - lon[now]) * miles_east
            move_y = (lat[then] - lat[now]) * MILES_PER_DEGREE
            off_lon = abs((lon[now] - middle_lon + 180) % 360 - 180) - half_width
            off_lat = max(south - lat[now], lat[now] - north_edge)
            off_mi = max(off_lon * miles_east, off_lat * MILES_PER_DEGREE)  # from the places' box
            if off_mi > REACH_MI + abs(move_x) + abs(move_y):
                continue
            moved = math.hypot(move_x, move_y)
            forward = _FORWARD_SHARE * moved / STEP_HOURS / MILES_PER_NMI
            strongest, reach = max(wind[now], wind[then]), rmax[now]
            shape = _shape(strongest, rmax[now], lat[now], falloff)
            while reach < REACH_MI and _at_rest(reach, rmax[now], strongest, shape) > faint:
                reach *= _REACH_GROWTH
            reach = min(reach, REACH_MI) + moved
            for place in range(len(places) if off_mi <= reach else 0):
                y = (places[place, 1] - lat[now]) * MILES_PER_DEGREE
                if abs(y) > reach:
                    continue
                x = places[place, 0] - lon[now]
                x = (x - 360 * math.floor(x / 360 + 0.5)) * miles_east
                if x * x + y * y > reach**2 or peaks[storm, place] >= strongest:
                    continue
                # The nearer the eye passes, the finer the steps that it takes to catch the peak.
                parts = 1 + int(moved / (_SUBSTEP * max(math.hypot(x, y) - moved, rmax[now])))
                for part in range(parts if then > now or now == first[storm] else 0):
                    share = part / parts
                    east, north = x - share * move_x, y - share * move_y
                    miles = math.hypot(east, north)
                    top = wind[now] + share * (wind[then] - wind[now])
                    boost = min(forward, _MOST_BOOST * top)
                    right = (move_y * east - move_x * north) / max(moved * miles, _LEAST_SQ_MI)
                    turning = _at_rest(miles, rmax[now], top - boost, shape)
                    side = boost * right * math.copysign(1, lat[now]) / max(top - boost, _LEAST_KT)
                    peaks[storm, place] = max(peaks[storm, place], min(turning * (1 + side), top))
    return peaks


@kernel
def _fourth_powers(storms: _Storms, place_lon: Floats, place_lat: Floats, least: float) -> Floats:
    """Of the rough peak wind. They need no root, so the loop over places runs in parallel lanes."""
    first, lon, lat, wind, rmax = storms
    peaks = np.zeros((len(first) - 1, len(place_lon)))
    squeeze, middle = np.cos(np.radians(place_lat)), place_lon.mean()
    for storm in range(len(first) - 1):
        highest = peaks[storm]
        turns = 360 * round((lon[first[storm]] - middle) / 360)
        for now in range(first[storm], first[storm + 1]):
            if wind[now] > least:
                x, y, top = lon[now] - turns, lat[now], wind[now] ** 4
                eye = (rmax[now] / MILES_PER_DEGREE) ** 2
                for at in range(len(highest)):
                    apart = ((place_lon[at] - x) * squeeze[at]) ** 2 + (place_lat[at] - y) ** 2
                    highest[at] = max(highest[at], top * np.divide(eye, max(apart, eye)))
    return peaks
