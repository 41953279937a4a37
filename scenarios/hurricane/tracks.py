"""Many storms' tracks, end to end in flat arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..arrays import Floats, Ints

STEP_HOURS = 2
MILES_PER_NMI = 1.15078
GALE_KT, HURRICANE_KT, MAJOR_KT = 34, 64, 96
CATEGORY_FROM_KT = (HURRICANE_KT, 83, MAJOR_KT, 113, 137)  # the Saffir-Simpson scale, 1 to 5
HELD_HOURS = 6  # the time between two fixes: so long a recorded wind stands for
_TIME_ROUNDING = 1e-9  # hours, so that a last fix that falls on a step is kept
_BY_POINT = ("lon", "lat", "wind_kt", "rmax_mi")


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
    profile
        How wind falls off from the eyewall: the `falloff` of a climatology, or "holland" for
        Holland's profile, which climatologies of format 1 keep. None means the shipped fit.
    name
        By storm: its id and its name in the record. It is None for generated storms.
    """

    first: Ints
    lon: Floats
    lat: Floats
    wind_kt: Floats
    rmax_mi: Floats
    day: Floats
    profile: tuple[float, ...] | Literal["holland"] | None = None
    name: NDArray[np.object_] | None = None

    def __len__(self) -> int:
        return len(self.day)

    def __getitem__(self, storms: Ints) -> "Tracks":
        lengths = np.diff(self.first)[storms]
        first = np.append(0, lengths.cumsum())
        points = np.arange(first[-1]) + (self.first[storms] - first[:-1]).repeat(lengths)
        arrays = {it: getattr(self, it)[points] for it in _BY_POINT}
        name = None if self.name is None else self.name[storms]
        return replace(self, first=first, day=self.day[storms], name=name, **arrays)

    @property
    def storm(self) -> Ints:
        """The storm of each point."""
        return np.arange(len(self)).repeat(np.diff(self.first))

    @classmethod
    def join(cls, parts: Sequence["Tracks"]) -> "Tracks":
        """The storms of `parts`, one after another."""
        lengths = np.concatenate([np.diff(part.first) for part in parts])
        arrays: dict[str, Any] = {
            it: np.concatenate([getattr(part, it) for part in parts]) for it in (*_BY_POINT, "day")
        }
        names = [part.name for part in parts if part.name is not None]
        arrays["name"] = np.concatenate(names) if len(names) == len(parts) else None
        return replace(parts[0], first=np.append(0, lengths.cumsum()), **arrays)

    @classmethod
    def from_record(cls, record: pd.DataFrame) -> "Tracks":
        """The storms of a best-track record, in order of appearance, interpolated between fixes.

        More than six hours before its first recorded wind or after its last, a storm has none.
        """
        fixes = record.assign(storm=pd.factorize(record["storm"])[0])
        fixes = fixes.sort_values(["storm", "time"], kind="stable")
        starts = np.flatnonzero(np.diff(fixes["storm"], prepend=-1))
        times = fixes["time"].to_numpy()
        series = fixes[["lon", "lat", "wind_kt", "rmax_nmi"]].to_numpy(float).T
        parts = [np.empty((4, 0))]
        for start, end in pairwise([*starts, len(fixes)]):
            hours = (times[start:end] - times[start]) / np.timedelta64(1, "h")
            parts.append(_interpolated(hours, *series[:, start:end]))
        new_year = (fixes["season"].to_numpy(int)[starts] - 1970).astype("datetime64[Y]")
        lon, lat, wind, rmax = np.hstack(parts)
        first = np.cumsum([part.shape[1] for part in parts])
        return cls(first, lon, lat, wind, rmax, (times[starts] - new_year) / np.timedelta64(1, "D"))

    def line(self, storm: int) -> Floats:
        """Rows (lon, lat) of one storm, six hours apart, for a map."""
        points = slice(self.first[storm], self.first[storm + 1], 6 // STEP_HOURS)
        return np.column_stack([self.lon[points], self.lat[points]])


def _interpolated(hours: Floats, lon: Floats, lat: Floats, wind: Floats, rmax: Floats) -> Floats:
    """One storm's lon, lat, wind and radius in miles (rows), at every step."""
    steps = np.arange(0, hours[-1] + _TIME_ROUNDING, STEP_HOURS)
    series = np.unwrap(lon, period=360), lat, wind, rmax * MILES_PER_NMI
    points = np.array([_between(steps, hours, each) for each in series])
    known = hours[np.isfinite(wind)]
    since, until = known.min(initial=np.inf) - HELD_HOURS, known.max(initial=-np.inf) + HELD_HOURS
    points[2, (steps < since) | (steps > until)] = 0
    return points


def _between(steps: Floats, hours: Floats, values: Floats) -> Floats:
    known = np.isfinite(values)
    return np.interp(steps, hours[known], values[known]) if known.any() else steps * np.nan
