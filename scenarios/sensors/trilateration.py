"""Positions from noisy ranges, by nonlinear least squares. Where there is no fix, they are NaN.

    minimize over x    sum_k (|x - s_k| - r_k)^2              for Gaussian noise
                       sum_k (ln |x - s_k| - ln r_k)^2        for shadowing

    x, s_k, r_k   the position, the `sensors` and their `ranges`

Either is the estimate of greatest likelihood. The sum can have several minima, so Newton's method
runs from several starts, with a shift of the Hessian as in the method of Levenberg (1944) and
Marquardt (1963). The best of these local minima is returned, and nothing proves it global.

The dilution of precision is sqrt(trace((J'J)^-1)), where J is the Jacobian of the residuals. Times
the noise's standard deviation it is the Cramér-Rao bound on the root mean square error.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import TINY, Floats, kernel, subroutine
from ..errors import InputError
from ..settings import Amount, check_value

Noise = Literal["gaussian", "shadowing"]
# Sensors lie on a line if their spread across it is below this share of that along it.
_THINNEST = 1e-3
_MOST_STEPS = 100  # it only ends a descent that fails to converge
_PRECISION = 1e-9  # of the sensors' spread; a shorter step or range counts as none
_LEAST_RADIUS = 1e-6  # of that spread, so that no descent starts on a sensor
_LEAST_ACROSS = 0.1  # of the radius, so that the two starts differ where circles do not cross
_OVERSHIFT, _LEAST_SHIFT = 1.5, 1e-13  # above 1 and above 0, to make the Hessian positive definite
_FIRST_DAMPING, _STIFFENING, _EASING = 0.02, 5, 8  # they trade rejected steps against short ones
_LEAST_DISTANCE = 1e-100  # from a sensor, so that its inverse square stays finite


@dataclass(frozen=True)
class Ranging:
    """How ranges err: by a normal amount ("gaussian"), or by a log-normal factor ("shadowing").

    `spread` is the deviation of the range, or of its natural logarithm.
    """

    noise: Noise
    spread: float

    def __post_init__(self) -> None:
        check_value(Noise, self.noise, "noise")
        check_value(Amount, self.spread, "spread")

    @classmethod
    def shadowing(cls, decibels: float, path_loss: float) -> "Ranging":
        """For a signal that falls with this power of the distance, and varies by `decibels`."""
        return cls("shadowing", decibels * math.log(10) / (10 * path_loss))

    def measure(self, distances: Floats, normals: Floats) -> Floats:
        """The ranges that standard normal errors make of true distances."""
        if self.noise == "shadowing":
            return np.asarray(distances * np.exp(self.spread * normals))
        return np.asarray(distances + self.spread * normals)

    def least_error(self, sensors: ArrayLike, positions: ArrayLike) -> Floats:
        """The Cramér-Rao bound on the root mean square error of a fix at each position."""
        return self.spread * _dilution(sensors, positions, self.noise == "shadowing")


def trilaterate(sensors: ArrayLike, ranges: ArrayLike, noise: Noise = "gaussian") -> Floats:
    """The most likely position (x, y) for each row of `ranges`.

    `sensors` has the shape (fixes, sensors, 2), or (sensors, 2) if all fixes share them. A NaN
    leaves a sensor out. With fewer than three, or with all on one line, both coordinates are NaN.
    Under "shadowing" the squares are those of the logarithms.
    """
    check_value(Noise, noise, "noise")
    measured = np.array(ranges, dtype=float, ndmin=2)
    places = np.asarray(sensors, dtype=float)
    if measured.ndim != 2 or places.shape not in ((*measured.shape, 2), (measured.shape[1], 2)):
        raise InputError(
            f"the sensors have the shape {places.shape} and the ranges {measured.shape}. Give "
            "(fixes, sensors, 2) and (fixes, sensors)."
        )
    if noise == "shadowing" and (measured < 0).any():
        raise InputError(f"a range is {np.nanmin(measured):g}, but shadowing gives none below 0.")
    places = np.array(np.broadcast_to(places, (*measured.shape, 2)), order="C")
    return _fix_all(places, np.ascontiguousarray(measured), noise == "shadowing")


def dilution(sensors: ArrayLike, positions: ArrayLike) -> Floats:
    """The dilution of precision at each position: its error for each unit of error in the ranges.

    `sensors` is as for `trilaterate`, and NaN again means no fix.
    """
    return _dilution(sensors, positions, False)


def _dilution(sensors: ArrayLike, positions: ArrayLike, by_distance: bool) -> Floats:
    places, known = np.array(positions, dtype=float, ndmin=2), np.asarray(sensors, dtype=float)
    if (
        places.shape[1:] != (2,)
        or known.shape[-1:] != (2,)
        or known.shape[:-2] not in ((), (len(places),))
    ):
        raise InputError(
            f"the sensors have the shape {known.shape} and the positions {places.shape}. Give "
            "(fixes, sensors, 2) and (fixes, 2)."
        )
    offsets = places[:, None] - known
    squares = (offsets**2).sum(axis=2, keepdims=True)
    with np.errstate(divide="ignore", invalid="ignore"):
        slopes = np.nan_to_num(offsets / (squares if by_distance else np.sqrt(squares)))
        (xx, xy), (_, yy) = np.einsum("fsa,fsb->abf", slopes, slopes)
        values = np.sqrt((xx + yy) / (xx * yy - xy**2))
    if by_distance:  # a range of 0 has no error
        values[(squares == 0).any(axis=(1, 2))] = 0
    return np.where(_can_fix_all(np.ascontiguousarray(offsets)), values, np.nan)


@kernel
def _can_fix_all(sensors: Floats) -> np.ndarray:
    return np.array([_spans_the_plane(each[np.isfinite(each.sum(axis=1))]) for each in sensors])


@kernel
def _fix_all(sensors: Floats, ranges: Floats, logs: bool) -> Floats:
    positions = np.empty((len(ranges), 2))
    places, heard = np.empty(sensors.shape[1:]), np.empty(ranges.shape[1])
    for row in range(len(ranges)):
        count = 0
        for at in range(ranges.shape[1]):
            if math.isfinite(ranges[row, at] + sensors[row, at, 0] + sensors[row, at, 1]):
                places[count], heard[count], count = sensors[row, at], ranges[row, at], count + 1
        positions[row] = fix(places[:count], heard[:count], logs)
    return positions


@subroutine
def _scatter(sensors: Floats) -> tuple[float, float, float, float, float]:
    """The sensors' middle, and their sums of squares and products around it."""
    x0, y0, xx, xy, yy = sensors[:, 0].mean(), sensors[:, 1].mean(), 0.0, 0.0, 0.0
    for at in range(len(sensors)):
        x, y = sensors[at, 0] - x0, sensors[at, 1] - y0
        xx, xy, yy = xx + x * x, xy + x * y, yy + y * y
    return x0, y0, xx, xy, yy


@subroutine
def _spans_the_plane(sensors: Floats) -> bool:
    if len(sensors) < 3:
        return False
    _, _, xx, xy, yy = _scatter(sensors)
    return xx * yy - xy * xy > (_THINNEST * (xx + yy)) ** 2


@kernel
def fix(sensors: Floats, ranges: Floats, logs: bool) -> tuple[float, float]:
    """One position. The squares can have several minima, so the search starts from several places.

    They are the solution of the linearized equations, and where circles of the nearest sensor and
    the next two cross, or come closest.
    """
    if not _spans_the_plane(sensors):
        return np.nan, np.nan
    x0, y0, xx, xy, yy = _scatter(sensors)
    size, order = math.sqrt(xx + yy), np.argsort(ranges)
    near = order[0]
    if logs and ranges[near] <= _PRECISION * size:
        return sensors[near, 0], sensors[near, 1]
    bx = by = 0.0
    for at in range(len(ranges)):
        x, y = sensors[at, 0] - x0, sensors[at, 1] - y0
        half = (x * x + y * y - ranges[at] ** 2) / 2
        bx, by = bx + x * half, by + y * half
    x, y = (yy * bx - xy * by) / (xx * yy - xy * xy), (xx * by - xy * bx) / (xx * yy - xy * xy)
    best = _descend(sensors, ranges, logs, x0 + x, y0 + y, size)
    for other in order[1:3]:
        dx, dy = sensors[other, 0] - sensors[near, 0], sensors[other, 1] - sensors[near, 1]
        apart, radius = math.hypot(dx, dy), max(ranges[near], _LEAST_RADIUS * size)
        if apart > 0:
            along = min(
                max((radius**2 + apart**2 - ranges[other] ** 2) / (2 * apart), -radius), radius
            )
            across = max(math.sqrt(radius**2 - along**2), _LEAST_ACROSS * radius)
            for side in (across, -across):
                x = sensors[near, 0] + (along * dx - side * dy) / apart
                y = sensors[near, 1] + (along * dy + side * dx) / apart
                found = _descend(sensors, ranges, logs, x, y, size)
                best = found if found[0] < best[0] else best
    return best[1], best[2]


@subroutine
def _descend(
    sensors: Floats, ranges: Floats, logs: bool, x: float, y: float, size: float
) -> tuple[float, float, float]:
    """Newton's method with Levenberg's damping. Returns the sum of squares and its place."""
    here, damping = _expand(sensors, ranges, logs, x, y), 0.0
    for _ in range(_MOST_STEPS):
        squares, gx, gy, xx, xy, yy = here
        scale = abs(xx) + abs(yy) + abs(xy) + TINY
        lowest = (xx + yy) / 2 - math.sqrt(((xx - yy) / 2) ** 2 + xy * xy)
        shift = max(-_OVERSHIFT * lowest, 0.0) + (damping + _LEAST_SHIFT) * scale
        xx, yy = (xx + shift) / scale, (yy + shift) / scale
        xy, divisor = xy / scale, (xx * yy - (xy / scale) ** 2) * scale
        if not divisor > 0:
            break
        dx, dy = (xy * gy - yy * gx) / divisor, (xy * gx - xx * gy) / divisor
        if abs(dx) + abs(dy) < _PRECISION * size:
            return squares, x + dx, y + dy
        there = _expand(sensors, ranges, logs, x + dx, y + dy)
        if there[0] <= squares:
            here, x, y, damping = there, x + dx, y + dy, damping / _EASING
        else:
            damping = max(_STIFFENING * damping, _FIRST_DAMPING)
    return here[0], x, y


@subroutine
def _expand(
    sensors: Floats, ranges: Floats, logs: bool, x: float, y: float
) -> tuple[float, float, float, float, float, float]:
    """The sum of squares at a place, and half its gradient and Hessian."""
    squares = gx = gy = xx = xy = yy = 0.0
    for at in range(len(ranges)):
        dx, dy = x - sensors[at, 0], y - sensors[at, 1]
        distance = max(math.sqrt(dx * dx + dy * dy), _LEAST_DISTANCE)
        inverse = 1 / distance
        if logs:
            miss = math.log(distance / ranges[at])
            pull, bend = miss * inverse, (1 - miss) * inverse * inverse
        else:
            miss = distance - ranges[at]
            pull, bend = miss, 1.0
        dx, dy, turn = dx * inverse, dy * inverse, pull * inverse
        squares, gx, gy = squares + miss * miss, gx + pull * dx, gy + pull * dy
        xx, yy = xx + bend * dx * dx + turn * dy * dy, yy + bend * dy * dy + turn * dx * dx
        xy += (bend - turn) * dx * dy
    return squares, gx, gy, xx, xy, yy
