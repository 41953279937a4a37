import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from hazardbench.sim.hurricane import Generated, peak_wind
from hazardbench.sim.hurricane.fitting.passages import Gates, strongest_nearby
from hazardbench.sim.hurricane.strikes import strikes

SEEDS = st.integers(0, 10_000)


def storms(seed):
    return Generated().sample(np.random.default_rng(seed), 2).tracks


@given(SEEDS, st.integers(-95, -65), st.integers(15, 35))
def test_passages_are_those_of_a_plain_search(seed, west, south):
    tracks, winds = storms(seed), [34, 64, 96]
    gates = Gates(np.array([west, south], dtype=float), np.ones((17, 13), bool))
    plain = (strongest_nearby(tracks, gates.places)[:, :, None] >= winds).sum(axis=0)
    assert np.array_equal(gates.passages(tracks, winds).counts.reshape(-1, 3), plain)


@given(SEEDS, st.sampled_from([34.0, 64.0, 96.0]))
def test_strikes_are_those_of_the_wind_at_every_place(seed, least_kt):
    tracks, rng = storms(seed), np.random.default_rng(seed)
    strongest = tracks.wind_kt.argmax()
    places = rng.normal([tracks.lon[strongest] + 1, tracks.lat[strongest]], 0.3, (30, 2))
    plain = peak_wind(tracks, places).max(axis=1) >= least_kt
    assert np.array_equal(strikes(tracks, places, least_kt), plain)
