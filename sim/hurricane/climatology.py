"""The parameters of the track generator."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ...scenarios.arrays import Floats
from ...scenarios.hurricane.tracks import GALE_KT, HURRICANE_KT, MAJOR_KT
from ..evidence import RECORD_RANKS
from ..fitted import as_lines, checked_arrays, read_fitted, stored_fields

ATLANTIC = Path(__file__).with_name("atlantic.json")
CELL_DEGREES = 2.5  # finer cells would follow the coast better, but hold fewer steps to fit
WIND_NODES_KT = np.array([20.0, 40.0, 65.0, 95.0, 130.0])  # depression to category 4
SHOCK_LEVELS = 256  # so that a byte of a random number picks one
BACKGROUND_KT = 26.7  # what a storm decays towards over land (Kaplan and DeMaria)
COAST_WINDS_KT = (GALE_KT, HURRICANE_KT, MAJOR_KT)
_MOST_STORMS, _MOST_KT = 1000, 250  # far beyond any record: a file with more is damaged


@dataclass(frozen=True, eq=False)
class Climatology:
    """How storms of at least 34 knots begin, move, strengthen and end. See `fit_climatology`.

    A step lasts six hours. Grids are by longitude and latitude, from `corner`, 2.5° apart, and by
    wind, at 20, 40, 65, 95 and 130 knots. A regression is its intercept, its slopes and then its
    deviation; `generator.py` has the equations. One without a `falloff` has format 1, whose
    arrays `format_1.py` describes.

    Attributes
    ----------
    description
        The record that was fitted, in words.
    corner
        The longitude and latitude of the grids' first node, in degrees.
    season
        The mean and the variance of the storms in a season.
    genesis
        The record's first steps: lon, lat, degrees east and north, wind (knots), day.
    motion
        A grid of regressions of a step, in degrees to the east and to the north.
    growth
        A grid of regressions of the change in log wind at sea.
    shocks
        Quantiles of the standardized residuals, for east, north, and growth at each wind.
    ending
        A grid of the chance that a step is the last: before and past the storm's peak, and at
        sea and ashore.
    decay
        A grid of the log share of wind above the background that two hours inland take.
    size
        The regression of the log radius of maximum wind (miles) on wind and absolute latitude.
    falloff
        The coefficients of the wind profile, as in `wind.py`.
    top_kt
        The highest wind on record, which no storm exceeds.
    years
        How many seasons were fitted.
    coast
        What the record shows on and near land, every half degree: lon, lat, the storms within 50
        nautical miles at 34, 64 and 96 knots or more, and the 1st, 2nd, 3rd, 5th, 8th and 12th
        highest wind (knots) that a storm brought.
    """

    description: str
    season: Floats
    corner: Floats
    genesis: Floats
    motion: Floats
    growth: Floats
    shocks: Floats
    ending: Floats
    decay: Floats
    size: Floats
    falloff: Floats | None = None
    top_kt: float | None = None
    years: int | None = None
    coast: Floats | None = None

    @property
    def format(self) -> int:
        """The version of the stored form, which also says which generator it is for."""
        return 1 if self.falloff is None else 2

    @staticmethod
    @cache
    def atlantic() -> "Climatology":
        """The shipped fit for the North Atlantic."""
        return _checked(json.loads(ATLANTIC.read_text(encoding="utf-8")), 2)

    @staticmethod
    def read(path: str | Path) -> "Climatology":
        """Read a file that `hazardbench fit` has stored. A damaged one raises `InputError`."""
        return read_fitted(Path(path), "hurricane", _checked)

    def to_json(self) -> str:
        """The parameters to four significant digits, with a line for each."""
        return as_lines(stored_fields(self), digits=4)

    def typical_rmax(self, wind_kt: Floats, lat: Floats) -> Floats:
        """The median radius of maximum wind in miles, at these winds (knots) and latitudes."""
        return median_rmax(self.size, wind_kt, lat)


def median_rmax(size: Floats, wind_kt: Floats, lat: Floats) -> Floats:
    """The radius of maximum wind in miles, by the regression `size`."""
    return np.asarray(np.exp(size[0] + size[1] * wind_kt + size[2] * abs(lat)))


def _checked(fields: dict[str, Any], version: int) -> Climatology:
    description = str(fields.pop("description"))
    grid = np.shape(fields["ending"])[:2]
    nodes = (*grid, len(WIND_NODES_KT))
    shapes: dict[str, tuple[int | None, ...]] = {
        "season": (2,),
        "corner": (2,),
        "genesis": (None, 6),
        "size": (4,),
    }
    if version == 1:
        shapes |= {"motion": (*grid, 2, 3), "growth": (*grid, 3, 4), "shocks": (5, None)}
        shapes |= {"ending": (*grid, 3), "decay": (2,)}
    else:
        shapes |= {"motion": (*nodes, 2, 4), "growth": (*nodes, 6), "ending": (*nodes, 2, 2)}
        shapes |= {"shocks": (2 + len(WIND_NODES_KT), SHOCK_LEVELS), "decay": nodes}
        shapes |= {"falloff": (5,), "top_kt": (), "years": ()}
        shapes |= {"coast": (None, 2 + len(COAST_WINDS_KT) + len(RECORD_RANKS))}
    arrays: dict[str, Any] = checked_arrays(fields, shapes)
    if not 0 < arrays["season"][0] < _MOST_STORMS:
        raise ValueError(f"'season' needs a mean number of storms from 0 to {_MOST_STORMS}")
    if version > 1:
        arrays |= {"top_kt": float(arrays["top_kt"]), "years": int(arrays["years"])}
        if arrays["years"] < 1 or not GALE_KT <= arrays["top_kt"] <= _MOST_KT:
            raise ValueError(f"'years' needs to be 1 or more, and 'top_kt' from 34 to {_MOST_KT}")
    return Climatology(description, **arrays)
