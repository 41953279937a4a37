import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hazardbench.evaluators import Comparison
from hazardbench.evaluators.annual import AnnualLosses
from hazardbench.sim import Rate

NO_ENGINE = pd.DataFrame({"replication": [], "policy": []})


def annual(losses, rate, upfront=0.0, **kind):
    comparison = Comparison(pd.DataFrame({"a": upfront + np.array(losses)}), {}, NO_ENGINE, **kind)
    return AnnualLosses(comparison, rate, {"a": upfront})


def levels(found):
    return found.return_levels.set_index("years")


@given(
    st.lists(st.tuples(st.integers(0, 50), st.integers(1, 99)), min_size=1, max_size=12),
    st.sampled_from([0.0031, 0.071, 1.37]),
    st.sampled_from([0.0, 1e6]),
)
def test_listed_events_against_their_yearly_rates(events, per_year, upfront):
    losses, odds = np.array(events, dtype=float).T
    found = annual(losses, Rate(per_year), upfront, probabilities=odds / odds.sum())
    rates = per_year * odds / odds.sum()
    assert found.means.loc["a", "mean"] == pytest.approx(rates @ losses, abs=1e-5)
    for years, level in levels(found)["loss"].items():
        assert level == min(it for it in [0, *losses] if rates[losses > it].sum() * years <= 1)


def test_levels_of_a_known_law_and_their_two_errors():
    losses = np.random.default_rng(0).exponential(size=20_000)
    found = annual(losses, Rate(0.5, low=0.25, high=1.0))
    row, hundred = found.means.loc["a"], levels(found).loc[100]
    assert row["low"] < 0.5 < row["high"] < 0.52
    assert [row["rate_low"], row["rate_high"]] == pytest.approx([0.25, 1], rel=0.03)
    assert hundred["low"] < np.log(50) < hundred["high"]
    assert [hundred["rate_low"], hundred["rate_high"]] == pytest.approx(np.log([25, 100]), rel=0.04)


def test_no_level_is_given_beyond_the_draws_or_the_record():
    sampled = levels(annual(np.arange(1000.0), Rate(1.0)))["loss"].dropna()
    replayed = annual(np.arange(60.0), Rate(1.0, longest_years=60), probabilities=np.ones(60) / 60)
    assert (sampled.index.max(), levels(replayed)["loss"].dropna().index.max()) == (100, 50)


def test_weighted_draws_reach_further():
    losses = np.random.default_rng(0).exponential(3, 2000)
    found = levels(annual(losses, Rate(1.0), weights=np.exp(-2 * losses / 3)))
    assert found.loc[10_000, "loss"] == pytest.approx(np.log(10_000), rel=0.03)


def test_a_heavy_tail_does_not_stretch_the_interval_below_zero():
    row = annual([0.0] * 999 + [1e6], Rate(0.5), upfront=100).means.loc["a"]
    assert row["low"] == 0 < row["mean"] < row["high"]
