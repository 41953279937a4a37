import math
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hazardbench.optim import find_optimizer
from hazardbench.optim.relief.cuts import cut_at
from hazardbench.scenarios import evacuation, shelters, staging
from hazardbench.scenarios.relief.diagnosis import least_limit
from hazardbench.scenarios.relief.network import Design
from hazardbench.scenarios.relief.recourse import Recourse

from support.coasts import (
    PROBLEMS,
    SEEDS,
    context_for,
    evacuations,
    plain_cost,
    shelter_problems,
    some_design,
    stagings,
)


def solve(problem, name="decomposition", **options):
    return find_optimizer(problem.kind, name)(problem, context_for(problem), **options)


def assert_equals_the_monolith(problem, **options):
    ours, whole, simple = (
        solve(problem, name, **options) for name in ("decomposition", "monolithic", "cheapest")
    )
    assert ours.status == whole.status
    if ours.status == "infeasible":
        assert (simple.status, ours.message) == ("infeasible", whole.message)
        return
    assert ours.status == "optimal"
    assert ours.objective == pytest.approx(whole.objective, rel=3e-6)
    assert ours.bound <= whole.objective * (1 + 1e-7)
    assert simple.objective >= ours.bound * (1 - 1e-7)
    assert problem.violations(ours.plan) == problem.violations(simple.plan) == []


@given(evacuations() | stagings())
def test_evacuation_and_staging_equal_their_monoliths(problem):
    assert_equals_the_monolith(problem)


@given(shelter_problems(), st.sampled_from([0, 0.4, 1]))
def test_shelters_equal_their_monolith(problem, weight):
    assert_equals_the_monolith(problem, worst_weight=weight)


@pytest.mark.parametrize("seed", range(2))
def test_generated_instances_equal_their_monoliths(seed):
    assert_equals_the_monolith(
        shelters.Shelters.from_tables(**shelters.generate([40, 10, 12, 6], seed))
    )
    tables = staging.generate([60, 30, 10, 4, 12, 3], seed) | {
        "critical_time": 9,
        "hours_to_urban_centre": 4,
    }
    assert_equals_the_monolith(staging.Staging.from_tables(**tables))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_the_dive_alone_gives_a_valid_bound(seed, monkeypatch):
    problem = evacuation.Evacuation.from_tables(
        **evacuation.generate([60, 12, 8], seed, 2) | {"critical_distance": 260}
    )
    best = solve(problem, "monolithic").objective
    monkeypatch.delattr("hazardbench.optim.relief.extensive._solve")
    solution = solve(problem, gap=0.2)
    assert solution.bound <= best * (1 + 1e-9) <= solution.objective * (1 + 2e-6)


@pytest.mark.slow
@given(
    shelter_problems().filter(lambda problem: problem.network.room.size <= 3),
    st.sampled_from([0, 0.4, 1]),
)
def test_shelters_equal_brute_force(problem, weight):
    network, best = problem.network, math.inf
    penalty = 1e4 * (network.costliest_person(1) or 1)
    for marks in product([0.0, 1.0], repeat=network.room.size + len(network.supplier_cost)):
        design = Design(
            np.array(marks[: network.room.size])[:, None], np.array(marks[network.room.size :])
        )
        costs = [
            plain_cost(network, design, people, 1, penalty) for people in problem.planned.people
        ]
        if max(costs) < 0.09 * penalty:  # nobody is left out
            best = min(
                best,
                network.fixed_cost(design) + weight * max(costs) + (1 - weight) * np.mean(costs),
            )
    objective = solve(problem, worst_weight=weight).objective
    assert (math.inf if objective is None else objective) == pytest.approx(best, rel=2e-6)


@given(PROBLEMS, st.sampled_from([1.05, 1.5]))
def test_a_longer_limit_never_costs_more_and_the_least_is_the_least(problem, factor):
    if math.isinf(least := least_limit(problem, problem.planned)):
        assert solve(problem.with_limit(math.inf)).status == "infeasible"
        return
    if problem.planned.people.any() or problem.must_reach().size:
        assert solve(problem.with_limit(least * (1 - 1e-9))).status == "infeasible"
    tight, loose = (solve(problem.with_limit(limit)) for limit in (least, least * factor))
    assert loose.objective <= tight.objective * (1 + 2e-6)


@given(shelter_problems() | stagings(), SEEDS)
def test_a_cut_touches_its_design_and_lies_under_all_others(problem, seed):
    network, (people, *_), (days, *_) = (
        problem.network,
        problem.planned.people,
        problem.planned.days,
    )
    recourse, here = Recourse.insisting(network, people, days), some_design(problem, seed)
    level, saving = cut_at(recourse, here, response := recourse.respond(here))
    costs = (
        (network, recourse.penalty)
        if recourse.serves_all(response)
        else (network.free_of_charge, 1)
    )
    for design in (here, some_design(problem, seed + 1), network.everything()):
        actual, height = (
            plain_cost(costs[0], design, people, days, costs[1]),
            level - saving @ np.append(*design),
        )
        assert height <= actual + 1e-7 * (abs(level) + 1)
        if design is here and recourse.serves_all(response):
            assert height == pytest.approx(actual, abs=1e-7 * (abs(level) + 1))
