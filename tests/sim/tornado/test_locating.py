import numpy as np
import pytest
from scipy.stats import chi2

from hazardbench.scenarios import InputError, InputWarning
from hazardbench.scenarios.coordinates import Plane
from hazardbench.scenarios.retrofit import Retrofit, town_tables
from hazardbench.sim.retrofit import tornado
from hazardbench.sim.tornado import Climatology, Tornadoes

ANGLES = np.linspace(0, 2 * np.pi, 48, endpoint=False)
DISC = 50 * np.column_stack([np.cos(ANGLES), np.sin(ANGLES)])
# SPC's paths of EF2 or more that touched a disc of 50 miles' radius, a year, in 1990 to 2022.
ON_RECORD = {
    (-94.51, 37.08): 0.91,
    (-97.49, 35.34): 1.94,
    (-101.86, 33.58): 0.36,
    (-87.57, 33.21): 2.0,
    (-104.99, 39.74): 0.15,
    (-71.06, 42.36): 0.06,
}
TUSCALOOSA = {"lon": -87.57, "lat": 33.21}


def town(**settings):
    return Retrofit.from_tables(*town_tables(size=10, **settings), budget=0)


@pytest.mark.parametrize(("place", "per_year"), ON_RECORD.items())
def test_the_shipped_map_is_within_the_records_interval(place, per_year):
    count = round(33 * per_year)
    low, high = chi2.ppf([0.025, 0.975], [2 * count, 2 * count + 2]) / 2 / 33
    assert low < Tornadoes(DISC, plane=Plane(centre=place)).per_year < high


def test_paths_are_larger_in_the_south_east():
    def mean_area(lon, lat):
        strong = Climatology.national().at(lon, lat).ratings[2:]
        return np.average([it.mean_area() for it in strong], weights=[it.per_year for it in strong])

    assert mean_area(-87.57, 33.21) == pytest.approx(10.3, rel=0.1)
    assert mean_area(-101.86, 33.58) < 5


def test_a_town_in_miles_takes_the_region_or_else_the_average_and_says_which():
    placed = tornado(town(centre=tuple(TUSCALOOSA.values())))
    by_region, average = tornado(town(), region=TUSCALOOSA), tornado(town())
    assert by_region.per_year == pytest.approx(placed.per_year, rel=0.01)
    assert placed.per_year > 3 * average.per_year
    assert "the town's place, 33.21° N" in placed.description
    assert "those at hazard.region" in by_region.description
    assert "national average" in average.description
    assert placed.rate.low < placed.per_year < placed.rate.high < 2 * placed.per_year
    assert average.rate.low < average.per_year / 5  # the town could be anywhere
    assert average.against_record() is None


def test_degrees_that_do_not_match_the_miles_still_place_the_town():
    locations, options = town_tables(size=10, centre=tuple(TUSCALOOSA.values()))
    rough = Retrofit.from_tables(locations.round({"lon": 1, "lat": 1}), options, budget=0)
    assert "the town's place" in tornado(rough).description


@pytest.mark.parametrize("place", [(-81.78, 24.56), (-70.1, 41.28), (-97.5, 25.9), (-123.1, 49.0)])
def test_islands_and_borders_are_on_the_map(place):
    assert tornado(town(centre=place)).per_year > 0


@pytest.mark.parametrize("place", [(-75.7, 45.42), (-157.86, 21.3), (2.35, 48.85), (-90, 26)])
def test_outside_the_map_there_is_no_rate(place):
    with pytest.warns(InputWarning, match="outside the map.*hazardbench fit FILE"):
        hazard = tornado(town(centre=place))
    assert (hazard.rate, hazard.per_year) == (None, 0)
    assert len(hazard.sample(np.random.default_rng(0), 5)) == 5


def test_a_region_needs_a_map(format_1):
    with pytest.raises(InputError, match="Remove 'region'"):
        tornado(town(), climatology=format_1["tornado"], region=TUSCALOOSA)


def test_the_evidence_sets_the_map_beside_the_record():
    evidence = tornado(town(), region=TUSCALOOSA).against_record()
    for tally in evidence.tallies:
        assert tally.fitted_per_year * evidence.years == pytest.approx(tally.recorded, rel=0.3)
    [(fitted, recorded)] = evidence.levels.values()
    assert fitted.at(5) == pytest.approx(recorded.at(5), rel=0.5)
