"""Where and when a tornado record really watched, so that no rate has the wrong divisor.

A file may hold the nation, some states, a box cut from either, or another country. Its territory
is taken as the states that it names, or else all land, within the hull of its touchdowns.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...scenarios import InputError
from ...scenarios.arrays import Bools, Floats, Ints
from ...scenarios.coordinates import MILES_PER_DEGREE, Latitude, Longitude, great_circle_miles
from ...scenarios.errors import listing, warn
from ...scenarios.geometry import convex_hull
from ...scenarios.land import on_land
from ...scenarios.settings import Positive, check_settings
from ...scenarios.tornado import states as us
from ..years import covered_years, in_words, missing_years, year_range

_RADAR_SINCE = 1990  # Doppler radar: weak tornadoes were often missed before
_EF_SCALE_SINCE = 2007  # paths have been recorded wider since
_FEWEST_YEARS = 5  # with fewer recent ones, the older years are better than none
_FEWEST_TORNADOES = 30  # fewer show neither a rate nor the territory
_MOST_UNPLACED = 0.01  # of the tornadoes can lack a place before the rates are noticeably low
_MOST_LATITUDE = 80  # keeps the box around a circle finite near a pole
_MAJORITY = 0.5  # of the rows, which decides whether a record is of the US; strays must not
_WHOLE_AREA = 0.9  # of a territory: the hull of a record's touchdowns misses some at the edges
_NEARLY_ALL_STATES = 0.99  # by area. A short record lacks a few small ones by chance
_WHOLE_CIRCLE = 0.95  # of its land. A little is lost at the edges of any record
_LEAST_CHANCE_OF_CALM_STATE = 1e-6  # strict, since every state is tested
_NATION = "in the contiguous United States"


@dataclass(frozen=True, eq=False)
class Sample:
    """The part of a record that a fit uses.

    Attributes
    ----------
    tornadoes
        Rows of `read_spc`, with the `per_year` that each stands for.
    years
        Those that the record covers.
    cells, square_miles
        The territory, as the middles (lon, lat) and the areas of cells 5 minutes wide.
    where
        The territory in words, such as "in MO".
    """

    tornadoes: pd.DataFrame
    years: Ints
    cells: Floats
    square_miles: Floats
    where: str

    @property
    def sized_years(self) -> Ints:
        """Those whose sizes are alike: since the Enhanced Fujita scale, if that leaves enough."""
        recent = self.years[self.years >= _EF_SCALE_SINCE]
        return recent if len(recent) >= _FEWEST_YEARS else self.years

    @property
    def places(self) -> Floats:
        """The touchdowns, as rows (lon, lat)."""
        return self.tornadoes[["lon", "lat"]].to_numpy()


def sample_of(
    record: pd.DataFrame, years: tuple[int, int] | None, region: dict[str, Any] | None
) -> Sample:
    """The tornadoes of `years` in the circle `region`, as `fit_climatology` takes them."""
    first, last = year_range(record["year"], years)
    if years is None and last - _RADAR_SINCE + 1 >= _FEWEST_YEARS:
        first = max(first, _RADAR_SINCE)
    circle = None if region is None else check_settings(_circle, region, "region.")
    covered = covered_years(record, first, last, "tornadoes")
    # Tornadoes go unrated when they damage nothing, and such ones used to be filed as 0.
    record = record.assign(rating=record["rating"].clip(lower=0))
    record = _placed(record[record["year"].isin(covered)])
    is_american = _is_american(record)
    if in_us := bool(is_american.any() and is_american.mean() >= _MAJORITY):
        record = record[is_american]
    _refuse_too_few(len(record), "with a place", covered)
    cells, where = _territory(record, in_us)
    record = record.assign(per_year=1 / _years_of_each(record, covered))
    sample = Sample(record, covered, cells, _square_miles(cells), where)
    if circle:
        sample = _circle(sample, in_us, **circle)
    _refuse_too_few(len(sample.tornadoes) if len(sample.cells) else 0, sample.where, covered)
    return sample


def _placed(record: pd.DataFrame) -> pd.DataFrame:
    placed = record.dropna(subset=["lon", "lat"])
    if (lost := len(record) - len(placed)) > _MOST_UNPLACED * len(record) and len(placed):
        warn(
            f"{lost:,} of the record's {len(record):,} tornadoes have no slon and slat, and are "
            f"left out. Rates are {lost / len(record):.0%} too low unless you fill those in."
        )
    return placed


def _is_american(record: pd.DataFrame) -> Bools:
    boxed = record["lon"].between(us.WEST, us.EAST) & record["lat"].between(us.SOUTH, us.NORTH)
    if not boxed.any():
        return boxed.to_numpy()
    on_us_land = us.states_at(*record.loc[boxed, ["lon", "lat"]].to_numpy().T) != ""
    return np.asarray(boxed & (on_us_land.mean() >= _MAJORITY))  # Ontario lies in the box too


def _territory(record: pd.DataFrame, in_us: bool) -> tuple[Floats, str]:
    places = record[["lon", "lat"]].to_numpy()
    if not in_us:
        cells = _land(places.min(axis=0) - 1, places.max(axis=0) + 1, in_us)
        cells = cells[_in_hull(cells, places)]
        return cells, f"in the {_square_miles(cells).sum():,.0f} square miles that the file covers"
    nation = _land(np.array([us.WEST, us.SOUTH]), np.array([us.EAST, us.NORTH]), in_us)
    states = us.states_at(*nation.T)
    named = np.isin(states, _states_of(record))
    covered = named & _in_hull(nation, places)
    if covered.mean() > _WHOLE_AREA and named.mean() > _NEARLY_ALL_STATES:
        return nation, _NATION
    names = listing(np.unique(states[covered]), 6)
    if covered.sum() > _WHOLE_AREA * named.sum():
        return nation[named], f"in {names}"
    area = _square_miles(nation[covered]).sum()
    return nation[covered], f"in the {area:,.0f} square miles of {names} that the file covers"


def _states_of(record: pd.DataFrame) -> list[str]:
    """Those that the file names. Without names, those with more than a few strays on a border."""
    found = pd.Series(us.states_at(*record[["lon", "lat"]].to_numpy().T), record.index)
    if "state" in record and (record["state"] == found).mean() >= _MAJORITY:
        return list(record["state"].unique())
    nearby = [
        us.states_at(record["lon"].to_numpy() + east, record["lat"].to_numpy() + north) == found
        for east, north in np.array([(1, 0), (-1, 0), (0, 1), (0, -1)]) / us.CELLS_PER_DEGREE
    ]
    return list(found[np.all(nearby, axis=0)].unique())


def _land(low: Floats, high: Floats, in_us: bool) -> Floats:
    """The middles of the cells of land in a box."""
    first, last = (np.floor(each * us.CELLS_PER_DEGREE).astype(int) for each in (low, high))
    cells = (first + np.indices(last - first + 1).reshape(2, -1).T + 0.5) / us.CELLS_PER_DEGREE
    return np.asarray(cells[us.states_at(*cells.T) != "" if in_us else on_land(*cells.T)])


def _square_miles(cells: Floats) -> Floats:
    side_mi = MILES_PER_DEGREE / us.CELLS_PER_DEGREE
    return np.asarray(side_mi**2 * np.cos(np.radians(cells[:, 1])))


def _in_hull(cells: Floats, places: Floats) -> Bools:
    """The hull is grown to the area that the points came from (Ripley and Rasson, 1977)."""
    corners = places[convex_hull(places)]
    if len(corners) < 3:
        return np.zeros(len(cells), dtype=bool)
    middle, growth = corners.mean(axis=0), np.sqrt(len(places) / max(len(places) - len(corners), 1))
    corners = middle + growth * (corners - middle)
    inside = np.ones(len(cells), dtype=bool)
    for start, (east, north) in zip(corners, np.roll(corners, -1, axis=0) - corners, strict=True):
        inside &= (cells - start) @ [-north, east] >= 0
    return inside


def _years_of_each(record: pd.DataFrame, covered: Ints) -> Floats:
    """For each tornado, the years of its state: joined files may cover different ones."""
    years, gaps = np.full(len(record), float(len(covered))), []
    for state, rows in record.groupby("state").indices.items() if "state" in record else ():
        positions = np.searchsorted(covered, record["year"].to_numpy()[rows])
        missing = missing_years(positions, np.arange(len(covered)), _LEAST_CHANCE_OF_CALM_STATE)
        if len(missing) and len(np.unique(positions)) > 1:
            years[rows] -= len(missing)
            gaps.append(f"{state} in {in_words(covered[missing])}")
    if gaps:
        warn(
            f"The record has no tornadoes for {listing(gaps, 4)}, which cannot be chance. Each "
            "state's rate is taken over the years that it has."
        )
    return years


def _circle(
    sample: Sample, in_us: bool, *, lon: Longitude, lat: Latitude, radius_mi: Positive
) -> Sample:
    """The land in a circle, with the rate of the part of it that the record covers."""
    center, where = np.array([lon, lat]), f"within {radius_mi:g} miles of lon {lon:g}, lat {lat:g}"
    tornadoes = sample.tornadoes[great_circle_miles(sample.places, center) <= radius_mi]
    covered = sample.square_miles[great_circle_miles(sample.cells, center) <= radius_mi].sum()
    _refuse_too_few(len(tornadoes) if covered else 0, where, sample.years)
    squeeze = np.cos(np.radians(min(abs(lat), _MOST_LATITUDE)))
    # Twice as wide, since a degree of longitude is shorter on the circle's poleward side.
    reach = radius_mi / MILES_PER_DEGREE * np.array([2 / squeeze, 1])
    cells = _land((center - reach).clip([-180, -89]), (center + reach).clip(max=[180, 89]), in_us)
    cells = cells[great_circle_miles(cells, center) <= radius_mi]
    share = covered / _square_miles(cells).sum()
    if share < _WHOLE_CIRCLE:
        warn(
            f"The record has tornadoes {sample.where} alone, which is {share:.0%} of the land "
            f"{where}. The rest is given the same rate for each square mile. To measure it, get "
            "the publisher's whole file."
        )
        where += f" (on the {share:.0%} of that land which the file covers)"
    tornadoes = tornadoes.assign(per_year=tornadoes["per_year"] / share)
    return Sample(tornadoes, sample.years, cells, _square_miles(cells), where)


def _refuse_too_few(count: int, where: str, years: Ints) -> None:
    if count < _FEWEST_TORNADOES:
        raise InputError(
            f"the record has {count} tornadoes {where} in {in_words(years)}, and a fit needs "
            f"{_FEWEST_TORNADOES} spread over land. Widen the region or the years, and check "
            "that western longitudes are negative."
        )
