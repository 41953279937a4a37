"""Unbiased placement of paths over a town.

Tornadoes touch down evenly over the whole plane. One of a given shape touches the town if its
center lies in the town's hull, grown by the path. By Steiner's formula, that area is

    catchment = A + P w + pi w^2 + L (B + 2 w)

    A, P  the area and the perimeter of the hull
    L, w  the path's `length` and `half_width`
    B     the hull's `breadth` across the path's heading

So shapes are picked in proportion to their rate times their catchment, and the center is uniform
within it. Paths that start far outside town count in full.
"""

import numpy as np

from ...scenarios.arrays import Bools, Floats, Ints, kernel
from ...scenarios.geometry import area, convex_hull, perimeter, squared_distance


class TownHull:
    """The convex hull of a town's locations, which may be a segment or a single point."""

    def __init__(self, points: Floats) -> None:
        corners = points[convex_hull(points)]
        self.center = corners.mean(axis=0)
        self.corners = corners - self.center

    @property
    def radius(self) -> float:
        """Miles from the center to the farthest corner."""
        return float(np.hypot(*self.corners.T).max())

    def catchment(self, length: Floats, half_width: Floats, heading: Floats) -> Floats:
        """The square miles in which a path of each shape can be centered and touch the town."""
        grown = area(self.corners) + perimeter(self.corners) * half_width + np.pi * half_width**2
        return np.asarray(grown + length * (self.breadth(heading) + 2 * half_width))

    def breadth(self, heading: Floats) -> Floats:
        """The town's extent across each heading, in miles."""
        return np.asarray(np.ptp(_axes(heading)[1] @ self.corners.T, axis=1))

    def place(
        self, rng: np.random.Generator, length: Floats, half_width: Floats, heading: Floats
    ) -> Floats:
        """Rows (x0, y0, x1, y1) for paths of these shapes, uniform given that they touch the town.

        A path of infinite length is cut to a piece that is long enough to hit the same points.
        """
        along, across = _axes(heading)
        endless = np.isinf(length)
        half_length = np.where(endless, self.radius + half_width, length / 2)
        ends = np.empty((len(length), 4))
        todo: Ints = np.arange(len(length))
        while len(todo):  # try the box around the catchment, until each path lands in it
            slide = self._offset(rng, along[todo], (half_length + half_width)[todo])
            center = self._offset(rng, across[todo], half_width[todo])
            center += slide * ~endless[todo, None]
            reach = along[todo] * half_length[todo, None]
            ends[todo] = np.hstack([center - reach, center + reach])
            todo = todo[~_touches(self.corners, ends[todo], half_width[todo])]
        return np.asarray(ends + np.tile(self.center, 2))

    def _offset(self, rng: np.random.Generator, axis: Floats, margin: Floats) -> Floats:
        extent = axis @ self.corners.T
        offset: Floats = rng.uniform(extent.min(axis=1) - margin, extent.max(axis=1) + margin)
        return axis * offset[:, None]


def _axes(heading: Floats) -> tuple[Floats, Floats]:
    east, north = np.sin(np.radians(heading)), np.cos(np.radians(heading))
    return np.column_stack([east, north]), np.column_stack([-north, east])


@kernel
def _touches(corners: Floats, ends: Floats, half_width: Floats) -> Bools:
    touches = np.empty(len(ends), dtype=np.bool_)
    for draw in range(len(ends)):
        touches[draw] = False
        x0, y0, x1, y1 = ends[draw, 0], ends[draw, 1], ends[draw, 2], ends[draw, 3]
        starts_inside = len(corners) > 2
        for side in range(len(corners)):
            ax, ay = corners[side - 1, 0], corners[side - 1, 1]
            bx, by = corners[side, 0], corners[side, 1]
            start_side = (bx - ax) * (y0 - ay) - (by - ay) * (x0 - ax)
            end_side = (bx - ax) * (y1 - ay) - (by - ay) * (x1 - ax)
            a_side = (x1 - x0) * (ay - y0) - (y1 - y0) * (ax - x0)
            b_side = (x1 - x0) * (by - y0) - (y1 - y0) * (bx - x0)
            nearest = min(
                squared_distance(bx, by, x0, y0, x1, y1),
                squared_distance(x0, y0, ax, ay, bx, by),
                squared_distance(x1, y1, ax, ay, bx, by),
            )
            crosses = start_side * end_side < 0 and a_side * b_side < 0
            touches[draw] |= crosses or nearest <= half_width[draw] ** 2
            starts_inside &= start_side > 0
        touches[draw] |= starts_inside
    return touches
