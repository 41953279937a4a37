import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hazardbench.evaluators import Estimator
from hazardbench.evaluators.statistics.estimates import QUANTILES
from hazardbench.evaluators.statistics.tally import COARSE_BITS, FINE_BITS, Tally

LEVELS = [0.001, 0.5, 0.95, 0.999]


@st.composite
def samples(draw):
    """Skewed values on both sides of 0, with ties, and any weights."""
    rng, count = np.random.default_rng(draw(st.integers(0, 999))), draw(st.integers(4, 20_000))
    values = rng.lognormal(size=count) * (rng.random(count) < 0.8) - draw(st.sampled_from([0, 1]))
    return values, rng.uniform(0.1, 3, count) if draw(st.booleans()) else None


def tallied(values, weights, bits=FINE_BITS, origin=0.0):
    parts = np.array_split(np.arange(len(values)), 3)
    own = [(values[at], None if weights is None else weights[at], int(at[0])) for at in parts]
    return Tally.joined([Tally.of(*each, origin, bits) for each in own]).column(0.05)


@given(samples())
def test_whole_numbers_lose_nothing(sample):
    values, weights = (10 * sample[0]).round(), sample[1]
    (bins, ours), plain = tallied(values, weights), Estimator(weights)
    found, expected = ours.summarize(bins), plain.summarize(values)
    # Among weighted ties, a quantile's interval depends on where in them its rank falls.
    keys = [key for key in expected if weights is None or key.rpartition("_")[0] not in QUANTILES]
    assert [found[key] for key in keys] == pytest.approx([expected[key] for key in keys], abs=1e-9)
    assert ours.largest(bins) == plain.largest(values)
    assert ours.share(bins > 5) == pytest.approx(plain.share(values > 5))
    assert ours.effective_draws(bins > 5) == pytest.approx(plain.effective_draws(values > 5))
    assert (ours.count(bins), ours.count_of(bins > 5)) == (len(values), (values > 5).sum())


@given(samples())
def test_a_quantile_is_within_its_bin_and_the_mean_is_exact(sample):
    (bins, ours), plain, width = tallied(*sample), Estimator(sample[1]), 2.0**-FINE_BITS
    assert ours.average(bins) == pytest.approx(plain.average(sample[0]), rel=1e-9, abs=1e-12)
    assert ours.cvar(bins).mean == pytest.approx(plain.cvar(sample[0]).mean, rel=width)
    pairs = zip(ours.quantiles(bins, LEVELS), plain.quantiles(sample[0], LEVELS), strict=True)
    for found, exact in pairs:
        assert found.mean == pytest.approx(exact.mean, rel=width)
        assert found.low <= exact.mean <= found.high
        if sample[1] is None:
            assert found.low <= exact.low <= exact.high <= found.high


@given(samples())
def test_coarse_bins_keep_the_interval_of_a_mean_beside_a_vast_constant(sample):
    values, weights = sample[0] + 1e6, sample[1]
    ours, plain = tallied(values, weights, COARSE_BITS, 1e6).mean(), Estimator(weights).mean(values)
    assert ours.mean == pytest.approx(plain.mean, rel=1e-12)
    assert ours.high - ours.low == pytest.approx(plain.high - plain.low, rel=0.01)


@given(samples())
def test_marks_give_the_same_share(sample):
    marks, weights = sample[0] > 1, sample[1]
    assert tallied(marks, weights).share() == pytest.approx(Estimator(weights).share(marks))
