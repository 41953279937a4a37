"""Can one path hit all of these points? An exact answer, also where they are exactly tangent.

    find a pose (t, a, b) with  f(t, a, b) <= w

    f(t, a, b) = max over points of  sqrt(max(|x - a| - l, 0)^2 + (y - b)^2)

    t     the path's `angle`, from 0 to pi
    a, b  its center, `along` and `across` that direction
    x, y  a point's coordinates along and across that direction
    l, w  `half_length` and `half_width`

At a fixed angle f is convex in (a, b), and two nested bisections minimize it. Each step gives a
tangent plane, from the farthest point and the unit vector (u, v) towards it. The plane stays below
f for every center, even if the path is turned by a further angle s:

    f >= -u a - v b + (u x + v y) cos(s) + (u y - v x) sin(s) - l |u|

If no center will do, a convex combination of these planes in which a and b cancel proves it. What
is left of the combination is a sinusoid in s, which rules out the whole arc of angles on which it
exceeds w. Arcs are ruled out until none is left or a path is found. The method is our own.
"""

import math

import numpy as np

from ...scenarios.arrays import Floats, kernel, subroutine
from ...scenarios.tornado.paths import TOLERANCE_MI

Pose = tuple[float, float, float]
"""A path's angle from the x axis, and its center along and across that direction."""

# A lower bound on the half-width needed, for any center and after turning by s:
# [0] * along + [1] * across + [2] * cos(s) + [3] * sin(s) + [4].
_Bound = tuple[float, float, float, float, float]
_BISECTIONS = 50  # which narrow a range to about a float's precision
# Beyond the half-width, but within the tolerance of a hit: a path that is found keeps its hits when
# rounding moves it back to the user's coordinates.
SURE_HIT_MI = 0.75 * TOLERANCE_MI
_SURE_MISS_MI = 0.25 * TOLERANCE_MI  # less, so that each step finds a path or rules out some arc


def covering_pose(points: Floats, half_length: float, half_width: float) -> Pose | None:
    """A path that hits all `points`, or None if it is proven that there is none."""
    arcs = [(0.0, math.pi)]
    while arcs:
        low, high = arcs.pop()
        angle = (low + high) / 2
        cos, sin = math.cos(angle), math.sin(angle)
        turned = points @ np.array([[cos, -sin], [sin, cos]])
        found, along, across, bound = _best_center(turned, half_length, half_width + SURE_HIT_MI)
        if found:
            return angle, along, across
        _, _, cos_part, sin_part, constant = bound
        level = (half_width + _SURE_MISS_MI - constant) / math.hypot(cos_part, sin_part)
        peak, reach = angle + math.atan2(sin_part, cos_part), math.acos(min(level, 1.0))
        if not peak - reach < angle < peak + reach:
            raise ArithmeticError("rounding defeated the worst-case proof: the town is too large")
        arcs += [arc for arc in ((low, peak - reach), (peak + reach, high)) if arc[0] <= arc[1]]
    return None


@kernel
def _best_center(
    points: Floats, half_length: float, radius: float
) -> tuple[bool, float, float, _Bound]:
    """A center for a level path within `radius` of all points, or else a bound with no slope."""
    low, high = _extent(points, 0)
    falling = rising = (0.0, 0.0, 0.0, 0.0, 0.0)
    for step in range(_BISECTIONS):
        along = low if step == 0 else high if step == 1 else (low + high) / 2
        found, across, bound = _best_across(points, half_length, radius, along)
        if found:
            return True, along, across, bound
        if step == 0 or (step > 1 and bound[0] < 0):
            low, falling = along, bound
        else:
            high, rising = along, bound
    return False, 0.0, 0.0, _blend(falling, rising, falling[0], rising[0])


@subroutine
def _best_across(
    points: Floats, half_length: float, radius: float, along: float
) -> tuple[bool, float, _Bound]:
    low, high = _extent(points, 1)
    falling = rising = (0.0, 0.0, 0.0, 0.0, 0.0)
    for step in range(_BISECTIONS):
        across = low if step == 0 else high if step == 1 else (low + high) / 2
        most = x = y = off_x = off_y = 0.0
        for row in range(len(points)):
            ahead, aside = points[row, 0] - along, points[row, 1] - across
            ahead -= min(max(ahead, -half_length), half_length)
            if ahead * ahead + aside * aside > most:
                most = ahead * ahead + aside * aside
                x, y, off_x, off_y = points[row, 0], points[row, 1], ahead, aside
        if math.sqrt(most) <= radius:
            return True, across, falling
        u, v = off_x / math.sqrt(most), off_y / math.sqrt(most)
        bound = (-u, -v, u * x + v * y, u * y - v * x, -half_length * abs(u))
        if step == 0 or (step > 1 and bound[1] < 0):
            low, falling = across, bound
        else:
            high, rising = across, bound
    return False, 0.0, _blend(falling, rising, falling[1], rising[1])


@subroutine
def _blend(a: _Bound, b: _Bound, slope_a: float, slope_b: float) -> _Bound:
    """The mixture of two bounds in which their opposite slopes cancel."""
    p = slope_b / (slope_b - slope_a) if slope_b > slope_a else 0.0
    q = 1 - p
    return (
        p * a[0] + q * b[0],
        p * a[1] + q * b[1],
        p * a[2] + q * b[2],
        p * a[3] + q * b[3],
        p * a[4] + q * b[4],
    )


@subroutine
def _extent(points: Floats, axis: int) -> tuple[float, float]:
    """A loop, since NumPy's `min` and `max` take a second to compile."""
    low, high = math.inf, -math.inf
    for row in range(len(points)):
        low, high = min(low, points[row, axis]), max(high, points[row, axis])
    return low, high
