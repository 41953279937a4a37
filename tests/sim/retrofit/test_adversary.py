import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hazardbench.scenarios import read_plan
from hazardbench.scenarios.retrofit import Retrofit, town_tables
from hazardbench.scenarios.tornado import Paths
from hazardbench.sim.retrofit import PathSet, uniform_tornado
from hazardbench.studies import load_study

from support import brute_force
from support.towns import bare_town, half_widths, lengths, moved, tables, towns

NOTHING = {"retrofit": {}}


def worst_case(problem, half_width, length, plan=NOTHING, **limits):
    return PathSet(half_width_mi=half_width, max_length_mi=length).adversary(problem)(
        plan, **limits
    )


@given(towns(), half_widths, lengths, st.data())
def test_equals_brute_force(town, half_width, length, data):
    names = data.draw(st.sampled_from(list(brute_force.feasible_choices(town))))
    worst = worst_case(town.problem(), half_width, length, brute_force.as_plan(names))

    hit = brute_force.hit_by(town.points, worst.scenario["path"], half_width)
    assert math.dist(*worst.scenario["path"]) <= length + 1e-9
    assert worst.scenario["hit"] == [str(at) for at in hit]
    assert worst.bound == worst.loss == pytest.approx(brute_force.loss(town, names, hit))
    surely, possibly = brute_force.coverable_sets(town.points, half_width, length)
    assert worst.loss >= brute_force.worst_loss(town, names, surely) - 1e-9
    assert worst.loss <= brute_force.worst_loss(town, names, possibly) + 1e-9


@given(towns(most=12), half_widths, lengths, st.booleans())
def test_no_draw_inside_the_set_beats_it(town, half_width, length, full_length):
    problem, paths = town.problem(), PathSet(half_width_mi=half_width, max_length_mi=length)
    hazard = uniform_tornado(problem, paths, full_length=full_length)
    losses = problem.loss(NOTHING, hazard.sample(np.random.default_rng(0), 3000))
    assert losses.max() <= paths.adversary(problem)(NOTHING).bound + 1e-9


@given(towns(most=12), half_widths, lengths, st.floats(0, 7), st.floats(-6000, 6000))
def test_shifting_and_turning_the_town_changes_nothing(town, half_width, length, angle, shift):
    there = worst_case(town.problem(moved(town.points, angle, shift)), half_width, length)
    here = worst_case(town.problem(), half_width, length)
    assert (there.loss, there.bound) == pytest.approx((here.loss, here.bound))


@pytest.mark.parametrize("angle", [0, 0.3, math.pi / 2, 2])
@pytest.mark.parametrize(
    ("points", "length", "most"),
    [
        pytest.param([(0, 0), (4, 0), (2, 1.1)], 2, 2, id="the paper's Remark 3"),
        pytest.param([(0, 0), (4, 0), (2, 1)], 2, 3, id="only one path fits"),
        pytest.param([(0, 0), (4 + 1e-7, 0)], 2, 1, id="a hair too far"),
        pytest.param([(x, y) for x in range(12) for y in (0, 2)], math.inf, 24, id="tangent rows"),
        pytest.param([(x, y) for x in range(12) for y in (0, 2)], 5, 12, id="part of the rows"),
        pytest.param([(x, y) for x in (0, 4, 8) for y in (0, 2 + 1e-7)], 9, 4, id="rows too wide"),
        pytest.param([(3, 3)] * 30, 1, 30, id="coincident"),
    ],
)
def test_degenerate_towns(points, length, most, angle):
    worst = worst_case(bare_town(moved(np.array(points), angle, 5000)), 1, length)
    assert (worst.loss, worst.bound) == (most, most)


@pytest.mark.parametrize("limits", [{"gap": 0.2}, {"time_limit": 0}])
def test_a_search_that_is_cut_short_brackets_the_truth(limits):
    problem = Retrofit.from_tables(*town_tables(size=300), budget=1e7)
    rough, exact = worst_case(problem, 0.375, 5, **limits), worst_case(problem, 0.375, 5)
    assert rough.loss <= exact.loss < rough.bound < math.inf
    assert problem.loss(NOTHING, rough.scenarios).tolist() == [rough.loss]


def test_the_path_is_in_the_tables_own_coordinates():
    degrees = {"location": ["007", "B", "C"], "lon": [-94.5, -94.47, -94.0], "lat": 37.0}
    problem = Retrofit.from_tables(pd.DataFrame(degrees), tables()[1], budget=0)
    worst = worst_case(problem, 0.1, 2)
    path = np.array(worst.scenario["path"])
    assert abs(path - [-94.485, 37]).max() < 0.03
    again = Paths.from_segments(problem.plane.to_miles(path), 0.1)
    assert problem.loss(NOTHING, again).tolist() == [worst.loss] == [160]


def test_the_published_joplin_plan(shared):
    problem = load_study(shared / "cases/joplin").problem
    plan = read_plan(shared / "cases/joplin/published-plan.json", problem)
    worst = worst_case(problem, 0.375, 5, plan)
    assert (worst.loss, worst.bound) == (13_387, 13_387)
