"""Tornado paths as a scenario set, and the rule for what a path hits."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..arrays import Bools, Floats, Ints, kernel
from ..coordinates import Plane
from ..errors import warn
from ..files.features import lines_geometry
from ..geometry import squared_distance
from ..sets import Scenarios

TOLERANCE_MI = 1e-9
"""How far beyond the half-width still counts as on the boundary. It absorbs rounding."""

UNRATED = -1


@dataclass(frozen=True, eq=False)
class Paths(Scenarios):
    """Straight tornado paths. Each hits all within its half-width, the boundary included.

    Attributes
    ----------
    ends : array, shape (scenarios, 4)
        x0, y0, x1 and y1 in miles, from touchdown to lift-off.
    half_width : array, shape (scenarios,)
        Miles.
    rating : array, shape (scenarios,)
        0 to 5 on the Enhanced Fujita scale, or -1 for none.
    day : array, shape (scenarios,)
        Days since the start of the year.
    plane : Plane
        Converts the miles to longitude and latitude.
    wind_mph : array, shape (scenarios,)
        One wind for the whole path, or NaN if it follows from the rating. Only a town with
        fragility curves heeds it.
    """

    ends: Floats
    half_width: Floats
    rating: Ints
    day: Floats
    plane: Plane = field(default_factory=Plane)
    wind_mph: Floats = field(default_factory=lambda: np.empty(0), kw_only=True)

    def __post_init__(self) -> None:
        if len(self.wind_mph) != len(self.ends) and np.isnan(self.wind_mph).all():
            object.__setattr__(self, "wind_mph", np.full(len(self.ends), np.nan))
        super().__post_init__()

    @classmethod
    def from_segments(cls, segments: ArrayLike, half_width_mi: ArrayLike) -> "Paths":
        """Unrated paths from rows (x0, y0, x1, y1) in miles."""
        ends = np.array(segments, dtype=float).reshape(-1, 4)
        half_width = np.full(len(ends), half_width_mi, dtype=float)
        return cls(ends, half_width, np.full(len(ends), UNRATED), np.zeros(len(ends)))

    def with_wind(self, wind_mph: float) -> "Paths":
        """The same paths, each with that one wind throughout."""
        return replace(self, wind_mph=np.full(len(self), float(wind_mph)))

    @property
    def length(self) -> Floats:
        """Miles."""
        return np.asarray(np.hypot(*(self.ends[:, 2:] - self.ends[:, :2]).T))

    def hits(self, points: Floats) -> Bools:
        """Whether each path (row) hits each of the points (column), given in miles."""
        hit = np.empty((len(self.ends), len(points)), bool)
        _mark_hits(np.array(points, dtype=float), self.ends, self.half_width, hit)
        return hit

    def to_frame(self) -> pd.DataFrame:
        """One row per path. Headings are degrees clockwise from north."""
        frame = pd.DataFrame(self.ends, columns=["x0_mi", "y0_mi", "x1_mi", "y1_mi"])
        if self.plane.on_globe:
            degrees = self.plane.to_degrees(self.ends.reshape(-1, 2))
            frame[["lon0", "lat0", "lon1", "lat1"]] = degrees.reshape(-1, 4)
        if np.isfinite(self.wind_mph).any():
            frame["wind_mph"] = self.wind_mph
        east, north = (self.ends[:, 2:] - self.ends[:, :2]).T
        return frame.assign(
            length_mi=self.length,
            half_width_mi=self.half_width,
            heading_deg=np.degrees(np.arctan2(east, north)) % 360,
            rating=pd.Series(self.rating, dtype="Int64").mask(self.rating == UNRATED),
            day_of_year=self.day.astype(int) + 1,
        )

    def describe(self) -> dict[str, Any]:
        """The first path as plain data."""
        what = "a path" if self.rating[0] == UNRATED else f"an EF{self.rating[0]} tornado"
        size = f"{in_miles(self.length[0])} long and {in_miles(2 * self.half_width[0])} wide"
        return super().describe() | {"summary": f"{what} {size}"}

    def geometries(self) -> list[dict[str, Any] | None]:
        """The center lines, in degrees where the town's are known."""
        points = self.ends.reshape(-1, 2)
        if self.plane.on_globe:
            lines = self.plane.to_degrees(points).reshape(-1, 2, 2)
            # Not rounded, so that a path read back from the file hits the same points.
            return [lines_geometry([line], decimals=20) for line in lines]
        warn(
            "The locations have no lon and lat that match their x_mi and y_mi, so the GeoJSON is "
            "in miles. Add those columns to put it on a world map."
        )
        return [
            {"type": "LineString", "coordinates": it} for it in points.reshape(-1, 2, 2).tolist()
        ]


def in_miles(length: float) -> str:
    """A length to three digits, such as "0.75 miles" or "1 mile"."""
    number = f"{float(f'{length:.3g}'):,g}"
    return f"{number} mile{'s' * (number != '1')}"


@kernel
def _mark_hits(points: Floats, ends: Floats, half_width: Floats, hit: Bools) -> None:
    for draw in range(len(ends)):
        x0, y0, x1, y1 = ends[draw, 0], ends[draw, 1], ends[draw, 2], ends[draw, 3]
        reach = (half_width[draw] + TOLERANCE_MI) ** 2
        for at in range(len(points)):
            hit[draw, at] = squared_distance(points[at, 0], points[at, 1], x0, y0, x1, y1) <= reach
