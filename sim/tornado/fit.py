"""Fit a climatology to the tornado record."""

from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import Field
from scipy.special import ndtri

from ...scenarios import InputError
from ...scenarios.coordinates import Plane
from ...scenarios.geometry import area, convex_hull
from ...scenarios.settings import Positive, check_settings, checked
from ..years import year_range
from .climatology import Climatology, Gamma, Rating

SECTORS = 24
_EF_SCALE_SINCE = 2007
_MAXIMUM_WIDTH_SINCE = 1995
_CONTIGUOUS_US_SQ_MI = 3_120_000
_FEWEST_TORNADOES = 30
_FEWEST_FOR_SIZE = 8
_FEWEST_FOR_SHARES = 80


@checked
def fit_climatology(
    record: pd.DataFrame,
    *,
    years: tuple[int, int] | None = None,
    region: dict[str, Any] | None = None,
) -> Climatology:
    """Fit a climatology to a record from `read_spc`.

    Parameters
    ----------
    years
        The first and last year to use. The default starts in 2007, with the Enhanced Fujita scale,
        if that leaves five years or more.
    region
        `lon`, `lat` and `radius_mi` of a circle that lies within the record's territory. The
        default is the contiguous United States, or the part of it that the record covers.
    """
    first, last = year_range(record["year"], years)
    if years is None and last >= _EF_SCALE_SINCE + 4:
        first = max(first, _EF_SCALE_SINCE)
    # Tornadoes go unrated when they damage nothing, and such ones used to be filed as 0.
    record = record.assign(rating=record["rating"].clip(lower=0)).dropna(subset=["lon", "lat"])
    if region is None:
        record, square_miles, where = _whole(record)
    else:
        circle = check_settings(_circle, region, "region.")
        record, square_miles, where = _circle(record, **circle)
    record = record[record["year"].between(first, last)]
    if len(record) < _FEWEST_TORNADOES or square_miles <= 0:
        raise InputError(
            f"the record has {len(record)} tornadoes {where} in {first} to {last}, and a fit needs "
            f"{_FEWEST_TORNADOES} spread over an area. Widen the region or the years, and check "
            "that western longitudes are negative."
        )
    description = f"the {len(record):,} tornadoes that SPC recorded {where} in {first} to {last}"
    if first < _MAXIMUM_WIDTH_SINCE:
        description += f" (whose widths are means before {_MAXIMUM_WIDTH_SINCE}, and maxima since)"

    ratings, borrowed = [], []
    for rating in range(6):
        own = record[record["rating"] == rating]
        sized = own.dropna(subset=["length_mi", "width_mi"])
        if len(sized) >= _FEWEST_FOR_SIZE:
            size = _gamma(sized["length_mi"]), _gamma(sized["width_mi"]), _correlation(sized)
        else:
            national = Climatology.national().ratings[rating]
            size = national.length, national.width, national.correlation
            if len(own):
                borrowed.append(f"EF{rating}")
        months = _shares(record["month"] - 1, record["rating"], rating, 12)
        sector = record["heading_deg"] * SECTORS // 360
        headings = _shares(sector, record["rating"], rating, SECTORS)
        ratings.append(Rating(len(own) / (last - first + 1), months, headings, *size))
    if borrowed:
        description += f", with national path sizes for {' and '.join(borrowed)}, which are too few"
    return Climatology(description, square_miles, tuple(ratings))


def _whole(record: pd.DataFrame) -> tuple[pd.DataFrame, float, str]:
    record = record[record["lon"].between(-125, -66) & record["lat"].between(24, 50)]
    if record.empty:
        return record, 0.0, "in the contiguous United States"
    degrees = record[["lon", "lat"]].to_numpy()
    miles = Plane.around(degrees).to_miles(degrees)
    covered = area(miles[convex_hull(miles)])
    if covered > 0.8 * _CONTIGUOUS_US_SQ_MI:
        return record, _CONTIGUOUS_US_SQ_MI, "in the contiguous United States"
    return record, covered, f"in the {covered:,.0f} square miles that the file covers"


def _circle(
    record: pd.DataFrame,
    *,
    lon: Annotated[float, Field(ge=-180, le=180)],
    lat: Annotated[float, Field(ge=-90, le=90)],
    radius_mi: Positive,
) -> tuple[pd.DataFrame, float, str]:
    miles = Plane(centre=(lon, lat)).to_miles(record[["lon", "lat"]].to_numpy())
    where = f"within {radius_mi:g} miles of lon {lon:g}, lat {lat:g}"
    return record[np.hypot(*miles.T) <= radius_mi], np.pi * radius_mi**2, where


def _gamma(miles: "pd.Series[float]") -> Gamma:
    """Thom's approximation of the maximum-likelihood fit. It keeps the mean exactly."""
    spread = max(float(np.log(miles.mean()) - np.log(miles).mean()), 1e-4)
    return Gamma(float((1 + np.sqrt(1 + 4 * spread / 3)) / (4 * spread)), float(miles.mean()))


def _correlation(sized: pd.DataFrame) -> float:
    scores = ndtri((sized[["length_mi", "width_mi"]].rank().to_numpy() - 0.5) / len(sized))
    if np.ptp(scores, axis=0).min() == 0:
        return 0.0
    return float(np.corrcoef(scores.T)[0, 1])


def _shares(
    bins: "pd.Series[float]", ratings: "pd.Series[int]", rating: int, count: int
) -> tuple[float, ...]:
    """Shares by bin for one rating, pooled with its neighbours until there are enough."""
    for reach in range(6):
        pooled = bins[(ratings - rating).abs() <= reach].dropna()
        if len(pooled) >= _FEWEST_FOR_SHARES:
            break
    if pooled.empty:  # a record with no end points says nothing about headings
        return Climatology.national().ratings[rating].headings
    return tuple((np.bincount(pooled.astype(int) % count, minlength=count) / len(pooled)).tolist())
