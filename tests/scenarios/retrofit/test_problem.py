import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hazardbench.scenarios import InputError, InputWarning
from hazardbench.scenarios.retrofit import Retrofit
from hazardbench.scenarios.tornado import Paths

from support import brute_force
from support.towns import half_widths, tables, towns, village


@given(towns(), half_widths, st.data())
def test_loss_equals_enumeration(town, half_width, data):
    names = data.draw(st.sampled_from(list(brute_force.feasible_choices(town))))
    ends = np.random.default_rng(0).integers(0, 7, (20, 2, 2)) / 2
    hits = [brute_force.hit_by(town.points, path, half_width) for path in ends]
    losses = town.problem().loss(brute_force.as_plan(names), Paths.from_segments(ends, half_width))
    assert losses == pytest.approx([brute_force.loss(town, names, hit) for hit in hits])


def test_the_boundary_is_hit_and_just_beyond_is_not():
    paths = Paths.from_segments([[-1, 0.3, 0, 0.3], [-1, 0.3000001, 0, 0.3000001]], 0.1 + 0.2)
    assert village(budget=0).loss({"retrofit": {}}, paths).tolist() == [100, 0]


def test_every_broken_rule_is_named():
    plan = {"retrofit": {"7": "clips", "B": "clip", "007": "clips", "C": "clips"}}
    found = {each.rule: each.message for each in village(budget=79).violations(plan)}
    assert "no location '7'" in found["unknown-location"]
    assert "Did you mean 'clips'?" in found["unknown-option"]
    assert "cost 80, which is 1 over the budget of 79" in found["budget"]


def test_a_plan_may_spend_the_budget_exactly_but_not_a_cent_more():
    locations, options = tables()
    options["retrofit_cost"] = np.where(options["retrofit"] == "none", 0, 5_000_000.1)
    plan = {"retrofit": dict.fromkeys(locations["location"], "clips")}
    assert not Retrofit.from_tables(locations, options, budget=15_000_000.3).violations(plan)
    assert Retrofit.from_tables(locations, options, budget=15_000_000.29).violations(plan)


def test_an_infeasible_plan_gets_no_number():
    with pytest.raises(InputError, match="infeasible"):
        village(0).loss({"retrofit": {"B": "clips"}}, Paths.from_segments([0, 0, 1, 1], 1))


def test_the_data_are_frozen():
    with pytest.raises(ValueError, match="read-only"):
        village().dislocated[0] = 0


@pytest.mark.parametrize(
    ("row", "change", "message"),
    [
        (2, {"retrofit_cost": -40}, "row 4, column 'retrofit_cost': -40 is negative"),
        (3, {"retrofit_cost": 41}, "row 5.*41 differs from 40 in row 4"),
        (2, {"recovery_cost": 5}, "cheapest recovery of '007'.*Add one that costs 0"),
        (1, {"recovery": "none"}, "row 3.*already has 'none' with 'none' in row 2"),
        (0, {"location": "b"}, "'b' is not in the locations table. Did you mean 'B'"),
        ([0, 1], {"retrofit": "paint"}, "no row has the retrofit 'none' for location '007'"),
        ([0, 1], {"retrofit_cost": 3}, "the retrofit 'none' costs 3"),
    ],
)
def test_inconsistent_options_are_refused(row, change, message):
    locations, options = tables()
    options.loc[row, list(change)] = list(change.values())
    with pytest.raises(InputError, match=message):
        Retrofit.from_tables(locations, options, budget=1)


def test_more_dislocated_than_residents_is_pointed_out():
    locations, options = tables()
    with pytest.warns(InputWarning, match="row 2, column 'population'"):
        problem = Retrofit.from_tables(locations.assign(population=1), options, budget=1)
    assert problem.population.tolist() == [100, 60, 120]


def test_a_misspelt_key_of_a_plan_gets_a_warning():
    with pytest.warns(UserWarning, match="key 'retrofits' is ignored"):
        assert not village().violations({"retrofit": {}, "retrofits": {"a": "clips"}})
