"""Statistical tests, with fixed seeds."""

import numpy as np
import pytest

from hazardbench.scenarios import InputError
from hazardbench.scenarios.hurricane import Tracks, read_record
from hazardbench.scenarios.hurricane.land import on_land
from hazardbench.sim.hurricane import Climatology, Generated, Replayed, fit_climatology


@pytest.fixture(scope="module")
def record(shared):
    return read_record(shared / "data/hurricane/hurdat2-1851-2024-040425.txt.gz")


@pytest.fixture(scope="module")
def generated():
    return Generated().sample(np.random.default_rng(0), 1000)


def test_season_counts_have_the_records_mean_and_spread(generated):
    counts, (mean, variance) = np.bincount(generated.season), Climatology.atlantic().season
    assert counts.mean() == pytest.approx(mean, abs=0.65)  # four standard errors
    assert counts.var() == pytest.approx(variance, rel=0.2)


def test_storms_weaken_over_land(generated):
    tracks = generated.tracks
    ashore = on_land(tracks.lon, tracks.lat)[1:] & (np.diff(tracks.storm) == 0)
    assert (np.diff(tracks.wind_kt)[ashore & (tracks.wind_kt[:-1] > 30)] < 0).all()
    assert ashore.any()


def test_generated_storms_resemble_the_record(generated, record):
    """Loose on purpose: the manual lists the misses, and this guards against losing the fit."""
    recent = record[
        (record["season"] >= 1966) & (record.groupby("storm")["wind_kt"].cummax() >= 34)
    ]

    def summary(tracks):
        peak = np.maximum.reduceat(tracks.wind_kt, tracks.first[:-1])
        return [peak.mean(), len(tracks.lon) / len(tracks), tracks.lat.mean(), tracks.lon.mean()]

    assert summary(generated.tracks) == pytest.approx(summary(Tracks.from_record(recent)), rel=0.1)


def test_the_shipped_climatology_is_the_fit_to_the_record(record):
    fit, shipped = fit_climatology(record), Climatology.atlantic()
    for name in ("season", "genesis", "decay", "size", "ending"):
        assert getattr(fit, name) == pytest.approx(getattr(shipped, name), rel=1e-3, abs=0.011)


def test_a_southern_basin_on_the_antimeridian_can_be_fitted(record):
    recent = record[record["season"] >= 2015]
    mirrored = recent.assign(lat=-recent["lat"], lon=(recent["lon"] + 60) % 360 - 180)
    tracks = Generated(fit_climatology(mirrored)).sample(np.random.default_rng(0), 50).tracks
    assert np.median(tracks.lat) < -15
    assert abs(np.diff(tracks.lon)[np.diff(tracks.storm) == 0]).max() < 5
    assert abs(np.median(tracks.lon % 360) - 180) < 15


def test_replay_as_it_was_and_perturbed(record):
    same, moved = (
        Replayed(record, storms=["AL122005"], **change).sample(np.random.default_rng(0), 400).tracks
        for change in ({}, {"shift_mi": 69.05, "wind_spread": 0.1})
    )
    assert same.wind_kt.max() == 150
    assert (moved.lat - same.lat).std() == pytest.approx(1, rel=0.15)
    assert np.log(moved.wind_kt / same.wind_kt).std() == pytest.approx(0.1, rel=0.15)


def test_too_short_a_record_is_refused(shared):
    with pytest.raises(InputError, match="3 storms"):
        fit_climatology(read_record(shared / "data/hurricane/ibtracs.SA.list.v04r00.csv"))
