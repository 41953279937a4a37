"""The tornado database of NOAA's Storm Prediction Center (SPC)."""

from pathlib import Path

import numpy as np
import pandas as pd

from ..tables import Source, read_table
from ..tables.formats import names_column
from .paths import UNRATED

_YARDS_PER_MILE = 1760
_COLUMNS = ["yr", "mo", "mag", "slat", "slon", "elat", "elon", "len", "wid"]


def is_spc(path: Path) -> bool:
    """Whether a file has a column that only these have."""
    return names_column(path, "slat")


def read_spc(source: Source) -> pd.DataFrame:
    """One row per tornado, from either of SPC's files ("all" or "actual" tornadoes).

    The columns are year, month, rating (-1 if unrated), lon and lat of the touchdown, length_mi,
    width_mi and heading_deg (clockwise from north). What SPC marks as unknown is NaN.
    """
    from pyproj import Geod

    table = read_table(source, _COLUMNS, optional=["sg"], name="the tornado record")

    def measured(column: str, low: float, high: float = np.inf) -> "pd.Series[float]":
        values = pd.Series(table.numbers(column, low=low, high=high, default=0))
        return values.mask(values == 0)

    lon, lat = measured("slon", -180, 180), measured("slat", -90, 90)
    end_lon, end_lat = measured("elon", -180, 180), measured("elat", -90, 90)
    heading, _, metres = Geod(ellps="WGS84").inv(list(lon), list(lat), list(end_lon), list(end_lat))
    rating = table.numbers("mag", low=-9, high=5, default=UNRATED).astype(int)
    record = pd.DataFrame(
        {
            "year": table.numbers("yr", low=1800, remedy="Give all four digits.").astype(int),
            "month": table.numbers("mo", low=1, high=12).astype(int),
            "rating": np.maximum(rating, UNRATED),
            "lon": lon,
            "lat": lat,
            "length_mi": measured("len", 0),
            "width_mi": measured("wid", 0) / _YARDS_PER_MILE,
            "heading_deg": np.where(np.array(metres) > 0, np.array(heading) % 360, np.nan),
        }
    )
    # Other rows repeat a tornado for each state or county that it crossed.
    whole_track = table.numbers("sg", default=1) == 1
    return record.iloc[np.flatnonzero(whole_track)].reset_index(drop=True)
