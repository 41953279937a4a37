"""Many storms' tracks, end to end in flat arrays."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints

STEP_HOURS = 2
MILES_PER_DEGREE = 69.05
MILES_PER_NMI = 1.15078


@dataclass(frozen=True, eq=False)
class Tracks:
    """Storm i has the points `first[i]` to `first[i + 1]`, two hours apart.

    Attributes
    ----------
    lon, lat, wind_kt, rmax_mi
        By point. A storm's longitudes run on past ±180 without a jump. The radius of maximum wind
        is NaN where it is not known.
    day
        By storm: the days from the start of its season's year to its first point.
    """

    first: Ints
    lon: Floats
    lat: Floats
    wind_kt: Floats
    rmax_mi: Floats
    day: Floats

    def __len__(self) -> int:
        return len(self.day)

    def __getitem__(self, storms: Ints) -> "Tracks":
        lengths = np.diff(self.first)[storms]
        first = np.append(0, lengths.cumsum())
        points = np.arange(first[-1]) + (self.first[storms] - first[:-1]).repeat(lengths)
        arrays = (each[points] for each in (self.lon, self.lat, self.wind_kt, self.rmax_mi))
        return Tracks(first, *arrays, day=self.day[storms])  # type: ignore[misc]

    @property
    def storm(self) -> Ints:
        """The storm of each point."""
        return np.arange(len(self)).repeat(np.diff(self.first))

    @classmethod
    def from_record(cls, record: pd.DataFrame) -> "Tracks":
        """The storms of a best-track record, in order of appearance, interpolated between fixes.

        A storm with no recorded wind gets none, and so does no harm.
        """
        parts, days = [np.empty((4, 0))], []
        for _, storm in record.groupby("storm", sort=False):
            fixes = storm.sort_values("time")
            start = fixes["time"].iloc[0]
            hours = ((fixes["time"] - start) / pd.Timedelta(hours=1)).to_numpy()
            steps = np.arange(0, hours[-1] + 1e-9, STEP_HOURS)
            wind, rmax = (fixes[name].to_numpy(float) for name in ("wind_kt", "rmax_nmi"))
            series = np.unwrap(fixes["lon"], period=360), fixes["lat"].to_numpy(), wind
            points = [_between(steps, hours, each) for each in (*series, rmax * MILES_PER_NMI)]
            points[2] = np.nan_to_num(points[2])
            parts.append(np.array(points))
            new_year = pd.Timestamp(int(fixes["season"].iloc[0]), 1, 1)
            days.append((start - new_year) / pd.Timedelta(days=1))
        first = np.cumsum([part.shape[1] for part in parts])
        return cls(first, *np.hstack(parts), day=np.array(days))  # type: ignore[misc]

    def line(self, storm: int) -> Floats:
        """Rows (lon, lat) of one storm, six hours apart, for a map."""
        points = slice(self.first[storm], self.first[storm + 1], 6 // STEP_HOURS)
        return np.column_stack([self.lon[points], self.lat[points]])


def _between(steps: Floats, hours: Floats, values: Floats) -> Floats:
    known = np.isfinite(values)
    return np.interp(steps, hours[known], values[known]) if known.any() else steps * np.nan
