"""Plane geometry, in miles."""

import numpy as np

from .arrays import Floats, Ints, subroutine


@subroutine
def squared_distance(x: float, y: float, x0: float, y0: float, x1: float, y1: float) -> float:
    """The squared distance from (x, y) to the segment from (x0, y0) to (x1, y1)."""
    run, rise, east, north = x1 - x0, y1 - y0, x - x0, y - y0
    span = run * run + rise * rise
    along = min(max((east * run + north * rise) / span, 0.0), 1.0) if span > 0 else 0.0
    return (east - along * run) ** 2 + (north - along * rise) ** 2


def convex_hull(points: Floats) -> Ints:
    """The rows of `points` that are corners of their hull, counterclockwise.

    Unlike Qhull, this takes collinear and coincident points, whose hull has two corners or one.
    """
    distinct, rows = np.unique(points, axis=0, return_index=True)
    if len(rows) < 3:
        return rows
    xy = distinct.tolist()

    def half(order: range) -> list[int]:
        chain: list[int] = []
        for row in order:
            while len(chain) > 1:
                (ax, ay), (bx, by), (cx, cy) = xy[chain[-2]], xy[chain[-1]], xy[row]
                if (bx - ax) * (cy - ay) > (by - ay) * (cx - ax):
                    break
                chain.pop()
            chain.append(row)
        return chain[:-1]

    return rows[half(range(len(xy))) + half(range(len(xy) - 1, -1, -1))]


def area(corners: Floats) -> float:
    """The area of a polygon."""
    x, y = (corners - corners[0]).T
    return float(abs(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2)


def perimeter(corners: Floats) -> float:
    """The way round a polygon; for two corners, there and back."""
    return float(np.linalg.norm(corners - np.roll(corners, 1, axis=0), axis=1).sum())
