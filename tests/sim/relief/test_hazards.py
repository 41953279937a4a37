from dataclasses import replace

import numpy as np
import pytest

from hazardbench.scenarios import InputError, shelters, staging
from hazardbench.sim.hurricane import peak_wind
from hazardbench.sim.relief import hurricane
from hazardbench.studies import load_study

COAST = shelters.Shelters.from_tables(**shelters.generate([30, 5, 5, 2]))


@pytest.mark.slow
def test_the_coarse_screen_loses_no_storm_and_need_follows_the_wind():
    hazard = hurricane(COAST, most_share=0.5)
    tracks = hazard.source.sample(np.random.default_rng(1), 300).tracks
    wind = peak_wind(tracks, COAST.degrees(COAST.sources))
    wind = wind[wind.max(axis=1) >= 64]
    expected = 0.5 * COAST.population * ((wind - 50) / 87).clip(0, 1) ** 2
    assert len(wind) > 10
    near = tracks[hazard._near(tracks)]
    assert hazard._needs(near, [""] * len(near), np.ones(len(near))).people == pytest.approx(
        expected
    )


def test_in_staging_those_who_stay_need_relief_for_days():
    problem = staging.Staging.from_tables(**staging.generate([30, 5, 5, 2, 3, 2]))
    needs = hurricane(problem).sample(np.random.default_rng(1), 40)
    leave, stay = np.split(needs.people, 2, axis=1)
    assert stay == pytest.approx((problem.population - leave) * problem.reliant * (leave > 0))
    assert set(needs.days) == {1, 2, 4}


@pytest.mark.parametrize(("centre", "message"), [(None, "problem.centre"), ((91.5, 29.6), "basin")])
def test_places_that_no_storm_can_find_are_refused(centre, message):
    with pytest.raises(InputError, match=message):
        hurricane(replace(COAST, centre=centre))


def test_replayed_storms_tell_of_no_period_longer_than_their_record(shared):
    record = shared / "data/hurricane/hurdat2-1851-2024-040425.txt.gz"
    hazard = {"kind": "hurricane", "record": record, "years": [1990, 2020]}
    study = load_study("shelters", {"problem.generate": [40, 10, 12, 6], "hazard": hazard})
    assert study.hazard.rate.longest_years == 31
