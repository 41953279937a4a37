"""How often storms strike a study's places, and how well the record knows that."""

import math
from dataclasses import replace

import numpy as np

from ...scenarios.arrays import Bools, Floats
from ...scenarios.hurricane import Tracks
from ...scenarios.hurricane.tracks import HURRICANE_KT
from ..hazard import seed_of
from ..rate import Rate, rate_from_count
from .seasons import SeasonSource, unperturbed, years_behind
from .wind import JUST_BELOW, peak_wind

_SEASONS_AT_ONCE, _MOST_ROUNDS = 1024, 32  # they bound memory, and the time where strikes are rare
_STRIKES_FOR_A_RATE = 2500  # which gives it to 2%, far closer than any record does
_STRIKES_FOR_AN_INTERVAL = 400  # which gives it to 5%: it only sets the width of an interval
SCREEN_PER_DEGREE = 4  # of a first screen, which spares most storms the look at every place
# The share of the wind at a place that any other place in its quarter-degree cell has at least.
SHARE_NEARBY = 0.6


def strikes(tracks: Tracks, places: Floats, least_kt: float) -> Bools:
    """Whether each storm brings `least_kt` to any of the places (lon, lat), which may be many."""
    _, few = np.unique((SCREEN_PER_DEGREE * places).round(), axis=0, return_index=True)
    wind = peak_wind(tracks, places[few], SHARE_NEARBY * least_kt).max(axis=1, initial=0)
    unsure = np.flatnonzero((wind >= SHARE_NEARBY * least_kt) & (wind < least_kt))
    wind[unsure] = peak_wind(tracks[unsure], places, JUST_BELOW * least_kt).max(axis=1, initial=0)
    return np.asarray(wind >= least_kt)


def storm_rate(source: SeasonSource, places: Floats, least_kt: float) -> Rate | None:
    """That of the storms which bring `least_kt` to a place. None for single storms of a record."""
    if not getattr(source, "whole_seasons", True):
        return None
    per_year, counted = _strikes_per_year(source, places, least_kt, _STRIKES_FOR_A_RATE)
    if not (years := years_behind(source)) or not per_year:
        return Rate(per_year, "storm") if per_year else None
    expected = per_year * years
    basis = f"the {_about(expected)} or so such storms in {years} years of record"
    rate = rate_from_count(per_year, "storm", 1 / (1 / expected + 1 / counted), basis)
    return replace(rate, longest_years=years if unperturbed(source) else None)


def season_rate(source: SeasonSource, places: Floats) -> Rate | None:
    """One season a year, as uncertain as the number of hurricanes at the places."""
    if not getattr(source, "whole_seasons", True):
        return None
    if not (years := years_behind(source)):
        return Rate(1.0, "season")
    longest = years if unperturbed(source) else None
    per_year, _ = _strikes_per_year(source, places, HURRICANE_KT, _STRIKES_FOR_AN_INTERVAL)
    if not per_year:
        return Rate(1.0, "season", longest_years=longest)
    expected = _about(per_year * years)
    basis = f"the {expected} or so hurricanes that strike here in {years} years of record"
    return replace(rate_from_count(1.0, "season", per_year * years, basis), longest_years=longest)


def _strikes_per_year(
    source: SeasonSource, places: Floats, least_kt: float, enough: int
) -> tuple[float, float]:
    """The rate, and how many sampled strikes it rests on: endlessly many if it is exact."""
    if recorded := unperturbed(source):
        tracks, _, names = recorded
        return float(strikes(tracks, places, least_kt).sum() / len(names)), math.inf
    found = rounds = 0
    while found < enough and rounds < _MOST_ROUNDS * enough / _STRIKES_FOR_A_RATE:
        rng, rounds = np.random.default_rng([seed_of("rate"), rounds]), rounds + 1
        found += int(strikes(source.sample(rng, _SEASONS_AT_ONCE).tracks, places, least_kt).sum())
    return found / (rounds * _SEASONS_AT_ONCE), found


def _about(count: float) -> str:
    return f"{count:,.0f}" if count >= 10 else f"{count:.2g}"
