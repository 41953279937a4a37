import numpy as np
import pandas as pd
import pytest

from hazardbench.scenarios.relief.diagnosis import why_infeasible
from hazardbench.scenarios.staging import Staging


def place(what, y, **columns):
    return pd.DataFrame({what: [what], "x": 0, "y": y, **columns})


def line(miles_inland=30, category=3, air=2, **settings):
    """Everything lies on one line from the coast."""
    rates = {"large_truck": 0.01, "medium_truck": 0.02, "small_truck": 0.04, "air": air}
    return Staging.from_tables(
        place("source", miles_inland, population=1000, reliant=0.5),
        place("urban_centre", 80),
        place("shelter", 130, capacity=5000, cost_per_person=3),
        place("centre", 180, handling_cost=0.1, capacity_kit=1e6),
        place("store", 480, fixed_cost=700, capacity_kit=1e6),
        pd.DataFrame({"product": ["kit"], "per_person": 1, **rates}),
        place("event", 0, category=category),
        cost_per_person_mile=0.1,
        **settings,
    )


@pytest.mark.parametrize(
    ("miles", "category", "box", "people", "days"),
    [
        (30, 3, 0, [680, 160], 2),  # 0.4 x 0.8 + 0.6 x 3 / 5 leave, and half the rest need relief
        (30, 3, 0.2, [816, 1000 * (1 - 0.544) * 0.6], 2.4),
        (20, 5, 0.2, [1000, 0], 4.8),
        (45, 1, 0, [320, 340], 1),
        (51, 5, 0.2, [0, 0], 4.8),
    ],
)
def test_an_events_need_follows_equations_3_1_and_3_15_to_3_18(miles, category, box, people, days):
    needs = line(miles, category, box=box).planned
    assert [*needs.people[0], needs.days[0]] == pytest.approx([*people, days])


@pytest.mark.parametrize(
    ("hours", "to_shelter", "to_town"), [(11, 3, 8), (10.5, 600, 8), (9, 600, 800)]
)
def test_what_the_road_cannot_bring_in_time_goes_by_air(hours, to_shelter, to_town):
    problem = line(box=0, critical_time=hours)
    supplies = 2 * (680 * (to_shelter + 0.1 + 0.04 * 50) + 160 * to_town)
    expected = 700 + 680 * (10 + 3) + 160 * 5 + supplies
    assert problem.loss({"stores": ["store"]}, problem.planned) == pytest.approx([expected])


def test_too_short_a_time_is_explained():
    problem = line(critical_time=7)
    explanation = why_infeasible(problem, problem.planned)
    assert "No supplies come in time to any destination of source." in explanation
    assert explanation.endswith("The least 'critical_time' that would do is 7.75.")
    assert [each.rule for each in problem.violations({"stores": ["store"]})] == [
        "coverage",
        "unserved",
    ]


@pytest.mark.parametrize(("air", "hours"), [(2, 2 + 400 / 50), (0.001, 4 + 400 / 400)])
def test_a_delivery_takes_the_time_of_the_way_that_is_paid_for(air, hours):
    to_the_town = np.array([0, 0, 1, 1])  # product, store, the direct way, destination
    assert line(air=air).delivery_hours(to_the_town, 45) == hours
