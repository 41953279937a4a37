import pandas as pd
import pytest

from hazardbench.scenarios import InputError, InputWarning
from hazardbench.scenarios.evacuation import Evacuation
from hazardbench.scenarios.relief.diagnosis import why_infeasible

TABLES = {
    "sources": pd.DataFrame({"source": ["a", "b"], "x": [0, 100], "y": 0, "population": [100, 50]}),
    "shelters": pd.DataFrame(
        {"shelter": ["west", "west", "east"], "x": [0, 0, 100], "y": [75, 75, 60]}
        | {"level": ["small", "large", "only"], "capacity": [50, 80, 200]}
        | {"fixed_cost": [100, 150, 400], "cost_per_person": [3, 2, 1]}
    ),
    "centres": pd.DataFrame(
        {"centre": ["c"], "x": 0, "y": 135, "fixed_cost": 70, "capacity_water": 300}
    ),
    "products": pd.DataFrame({"product": ["water"], "per_person": 2, "cost_per_mile": 0.01}),
}


def coast(critical_distance=200, **changes):
    return Evacuation.from_tables(
        **TABLES | changes, cost_per_person_mile=0.1, critical_distance=critical_distance
    )


def test_a_loss_worked_by_hand():
    problem, plan = coast(penalty=1000), {"shelters": {"west": "large"}, "centres": ["c"]}
    each = 0.1 * 75 + 2 + 2 * 0.01 * 60
    assert problem.loss(plan, problem.planned) == pytest.approx([150 + 70 + 80 * each + 70 * 1000])
    assert problem.unserved(plan, problem.planned) == pytest.approx([70])
    [violation] = problem.violations(plan)
    assert (violation.rule, violation.message[:21]) == ("unserved", "70 people go unserved")


@pytest.mark.filterwarnings("ignore:'penalty' is 1,")
def test_a_low_penalty_does_not_make_a_plan_infeasible():
    problem, plan = coast(penalty=1), {"shelters": {"east": "only"}, "centres": ["c"]}
    assert (problem.violations(plan), problem.unserved(plan, problem.planned)) == ([], [150])


def test_a_low_penalty_and_an_unread_cost_are_announced():
    with pytest.warns(InputWarning, match="leaves out people"):
        assert coast(penalty=1).penalty == 1
    with pytest.warns(InputWarning, match="'handling' is ignored"):
        coast(centres=TABLES["centres"].assign(handling=5))


def test_unknown_names_are_violations_and_other_shapes_bad_input():
    plan = {"shelters": {"west": "huge", "north": "small"}, "centres": ["c", "c", "d"]}
    rules = ["unknown-level", "unknown-shelter", "repeated-centre", "unknown-centre"]
    assert [each.rule for each in coast().violations(plan)] == rules
    for shapeless in ({}, {"shelters": ["west"], "centres": []}, plan | {"more": 1}):
        with pytest.raises(InputError):
            coast().violations(shapeless)


@pytest.mark.parametrize(
    ("problem", "reasons"),
    [
        (coast(70), ["No destination is within reach of a.", "would do is 116.62."]),
        (coast(100), ["20 people", "sources a send 100 people", "hold 80", "would do is 116.62."]),
        (
            coast(centres=TABLES["centres"].assign(capacity_water=200)),
            ["50 people", "supplies that can get to", "No 'critical_distance' would do"],
        ),
    ],
)
def test_an_infeasible_instance_is_explained(problem, reasons):
    explanation = why_infeasible(problem, problem.planned)
    assert [reason for reason in reasons if reason not in explanation] == []


@pytest.mark.parametrize(
    ("table", "change", "message"),
    [
        ("shelters", {"level": "small"}, "row 3.*twice"),
        ("shelters", {"x": [0, 1, 100]}, "row 3.*elsewhere"),
        ("shelters", {"shelter": ["west", "WEST", "east"]}, "row 3.*much like 'west'"),
        ("centres", {"y": 217_000}, "217,000 miles from the sources"),
        ("products", {"product": "food"}, "missing column 'capacity_food'"),
        ("sources", {"lon": -95, "lat": 29}, "lon and lat, as the sources have"),
    ],
)
def test_bad_tables_are_refused(table, change, message):
    with pytest.raises(InputError, match=message):
        coast(**{table: TABLES[table].assign(**change)})
