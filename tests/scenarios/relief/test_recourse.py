import math
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given

from hazardbench.scenarios import evacuation, shelters, staging
from hazardbench.scenarios.relief.recourse import Recourse

from support.coasts import PROBLEMS, SEEDS, plain_cost, some_design


@given(PROBLEMS, SEEDS)
def test_the_loss_is_that_of_a_plain_linear_program(problem, seed):
    design, needs = some_design(problem, seed), problem.planned
    expected = [
        problem.network.fixed_cost(design)
        + plain_cost(problem.network, design, *row, problem.penalty)
        for row in zip(needs.people, needs.days, strict=True)
    ]
    assert problem.loss(problem.plan(design), needs) == pytest.approx(expected, rel=1e-7, abs=1e-7)


@pytest.mark.parametrize(
    "problem",
    [
        evacuation.Evacuation.from_tables(**evacuation.generate([40, 8, 5])),
        shelters.Shelters.from_tables(**shelters.generate([60, 10, 12, 5])),
        staging.Staging.from_tables(
            **staging.generate([80, 8, 6, 4, 10, 3]) | {"critical_time": 9}
        ),
    ],
    ids=lambda problem: problem.kind,
)
def test_one_scenario_serves_design_after_design(problem):
    row = problem.planned.people.sum(axis=1).argmax()
    people, days = problem.planned.people[row], problem.planned.days[row]
    recourse = Recourse(problem.network, people, days, problem.penalty)
    for seed in range(6):
        response = recourse.respond(design := some_design(problem, seed))
        expected = plain_cost(problem.network, design, people, days, problem.penalty)
        assert response.cost == pytest.approx(expected, rel=1e-7)
        sent = np.bincount(response.trips[:, 0], response.travellers, len(people))
        assert sent + response.unserved == pytest.approx(people)


@given(PROBLEMS, SEEDS)
def test_a_response_from_guessed_trips_is_as_good(problem, seed):
    design, needs = some_design(problem, seed), problem.planned[:1]
    row = problem.network, needs.people[0], needs.days[0], problem.penalty
    with patch.object(Recourse, "_is_crowded", lambda self, design: self.people.any()):
        cost = Recourse(*row).respond(design).cost
    assert cost == pytest.approx(plain_cost(row[0], design, *row[1:]), rel=1e-7, abs=1e-7)


@given(PROBLEMS, SEEDS)
def test_a_response_that_is_good_enough_keeps_the_limits_and_costs_what_it_says(problem, seed):
    network, design, needs = problem.network, some_design(problem, seed), problem.planned
    recourse = Recourse.insisting(network, needs.people[0], days := needs.days[0])
    response = recourse.respond(design, math.inf)
    least = plain_cost(network, design, needs.people[0], days, recourse.penalty)
    assert response.cost >= least - 1e-7 * (least + 1)
    product, supplier, hub, at = response.deliveries.T
    loads = np.bincount(response.trips[:, 1], response.travellers, len(network.room))
    assert (loads <= network.open_room(design) + 1e-6).all()
    for place, limit in (supplier, network.stock * design.suppliers), (hub, network.throughput):
        np.add.at(used := np.zeros(limit.shape), (product, place), days * response.supplied)
        assert (used <= limit + 1e-6).all()
    np.add.at(
        received := np.zeros((len(network.stock), len(loads))), (product, at), response.supplied
    )
    assert received == pytest.approx(np.tile(loads, (len(received), 1)), abs=1e-6)


def test_a_response_stops_at_its_deadline():
    problem = evacuation.Evacuation.from_tables(**evacuation.generate([40, 8, 5]))
    recourse = Recourse.insisting(problem.network, problem.planned.people[0], 1)
    with pytest.raises(TimeoutError):
        recourse.respond(problem.network.everything(), deadline=0)
