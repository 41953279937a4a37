import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.optimize import least_squares

from hazardbench.scenarios import InputError
from hazardbench.scenarios.sensors import Ranging, dilution, trilaterate

NOISES = st.sampled_from(["gaussian", "shadowing"])
POINTS = st.tuples(st.integers(-9, 9), st.integers(-9, 9))
CORNERS = np.array([[0.0, 0], [10, 0], [0, 10], [10, 10]])


def distances(sensors, position):
    return np.linalg.norm(np.asarray(sensors) - position, axis=-1)


@given(st.lists(POINTS, min_size=3, max_size=6), POINTS, NOISES, st.sampled_from([1e-6, 1, 1e5]))
def test_exact_ranges_give_back_the_position(sensors, position, noise, scale):
    sensors, position = scale * (np.array(sensors) + 1e4), scale * (np.array(position) + 1e4)
    [found] = trilaterate(sensors, distances(sensors, position), noise)
    if np.linalg.matrix_rank(np.round((sensors - sensors[0]) / scale)) < 2:
        assert np.isnan(found).all()
    else:
        assert found == pytest.approx(position, rel=0, abs=1e-6 * scale)


@given(st.lists(POINTS, min_size=3, max_size=6), POINTS, NOISES)
def test_with_small_noise_the_error_is_the_cramer_rao_bound(sensors, position, noise):
    ranging, ranges = Ranging(noise, 1e-5), distances(sensors, np.array(position))
    [bound] = ranging.least_error(sensors, position)
    assume(bound < 1e-3 and ranges.all())
    measured = ranging.measure(
        ranges, np.random.default_rng(1).standard_normal((4000, len(ranges)))
    )
    errors = distances(trilaterate(sensors, measured, noise), position)
    assert np.sqrt((errors**2).mean()) == pytest.approx(bound, rel=0.05)  # 4.5 standard errors


@pytest.mark.parametrize("ranging", [Ranging("gaussian", 1), Ranging.shadowing(4, 2.2)])
def test_no_start_of_scipy_finds_smaller_squares(ranging):
    rng = np.random.default_rng(1)
    sensors, positions = rng.uniform(0, 10, (40, 3, 2)), rng.uniform(0, 10, (40, 1, 2))
    measured = ranging.measure(distances(sensors, positions), rng.standard_normal((40, 3)))
    found = trilaterate(sensors, measured, ranging.noise)

    def misses(place, own, ranges):
        reach = distances(own, place)
        return np.log(reach / ranges) if ranging.noise == "shadowing" else reach - ranges

    for place, *given_ in zip(found, sensors, measured, strict=True):
        best = min(least_squares(misses, start, args=given_).cost for start in CORNERS)
        assert (misses(place, *given_) ** 2).sum() / 2 <= best + 1e-9


@pytest.mark.parametrize(
    "sensors",
    [CORNERS[:2], [[0, 0], [1, 0.3333], [3, 1]], [[1, 1]] * 3, [[0, 0], [1, 0], [np.nan, 1]]],
)
def test_too_few_or_collinear_sensors_give_no_fix(sensors):
    assert np.isnan(trilaterate(sensors, np.ones(len(sensors)))).all()
    assert np.isnan(dilution(sensors, [2, 3])).all()


def test_a_missing_range_leaves_its_sensor_out():
    ranges = distances(CORNERS, [2, 3]) * [1, np.nan, 1, 1]
    assert trilaterate(CORNERS, ranges)[0] == pytest.approx([2, 3])


def test_dilution_amid_four_corners_is_1():
    assert dilution(CORNERS, [5, 5]) == pytest.approx([1])


def test_mismatched_shapes_are_refused():
    with pytest.raises(InputError, match="shape"):
        trilaterate(CORNERS, [1, 2, 3])
