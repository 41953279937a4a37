from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hazardbench.evaluators import Estimator, compare
from hazardbench.evaluators.statistics.coverage import smallest_set
from hazardbench.evaluators.statistics.estimates import exceeds
from hazardbench.scenarios.tornado import Paths
from hazardbench.sim.location import AnyFailures, independent
from hazardbench.sim.retrofit import PathSet, tornado, uniform_tornado

from support.siting import cities
from support.towns import village

TOWN, NOTHING = village(), {"none": {"retrofit": {}}}


def test_only_a_tornado_outside_the_set_exceeds_the_worst_case():
    paths = PathSet(max_length_mi=1, half_width_mi=0.2)
    scores = compare(TOWN, NOTHING, tornado(TOWN), paths)
    above = exceeds(scores.losses["none"].to_numpy(), scores.worst["none"].bound)
    assert above.any()
    assert scores.outside[above].all()
    assert not compare(
        TOWN, NOTHING, uniform_tornado(TOWN, paths, full_length=True), paths
    ).outside.any()


@pytest.mark.slow
@given(cities(rules=False), st.integers(0, 2), st.sampled_from(["both", "sites", "crossings"]))
def test_the_worst_case_is_that_of_the_scenarios_inside_the_set(city, most, failing):
    problem = city.problem()
    hazard = independent(
        problem, site_probability=0.5, crossing_probability=0.5 * bool(problem.access.crossings)
    )
    scores = compare(
        problem,
        {"all": problem.plan(problem.sites)},
        hazard,
        AnyFailures(max_failures=most, failing=failing),
    )
    assert np.isclose(
        scores.losses["all"][~scores.outside].max(), scores.worst["all"].loss, rtol=1e-9
    )


@given(
    st.lists(st.tuples(st.integers(1, 9), st.integers(1, 9)), min_size=1, max_size=8),
    st.sampled_from([0.5, 0.7, 0.9]),
)
def test_the_smallest_set_equals_brute_force(shapes, share):
    length, width = np.array(shapes, dtype=float).T
    paths = Paths.from_segments(np.outer(length, [0, 0, 1, 0]), width)
    found = smallest_set(PathSet().adversary(TOWN), paths, Estimator(exact=True), share)
    holding = [
        a * b for a, b in product(length, width) if ((length <= a) & (width <= b)).mean() >= share
    ]
    assert found["max_length_mi"] * found["half_width_mi"] == min(holding)
