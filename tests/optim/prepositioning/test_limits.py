"""A budget, existing stock and a target of service, against the extensive form."""

import math
from dataclasses import replace

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hazardbench.optim import Context
from hazardbench.optim.prepositioning import extensive_form, optimizers, stochastic
from hazardbench.optim.prepositioning.decomposition import Master
from hazardbench.optim.prepositioning.service import ServiceMaster
from hazardbench.optim.risk import Risk
from hazardbench.scenarios import InputWarning
from hazardbench.sim import DiscreteHazard
from hazardbench.sim.prepositioning import Failures

from support.networks import coast, networks, some_plan


@st.composite
def limited(draw):
    problem, impacts, rng = draw(networks(5))
    typical = problem.upfront_loss(some_plan(problem, rng))
    if draw(st.booleans()):
        problem = problem.with_existing(some_plan(problem, rng), draw(st.booleans()))
    return replace(
        problem, budget=draw(st.sampled_from([math.inf, typical / 5, typical, 0]))
    ), impacts


def solve(optimizer, problem, impacts, **options):
    return optimizer(
        problem, Context.create(problem, DiscreteHazard(impacts, ""), Failures()), **options
    )


@given(limited(), st.sampled_from([0, 0.5]))
def test_the_best_plan_within_the_limits_is_that_of_the_extensive_form(case, weight):
    problem, impacts = case
    ours, plain = (
        solve(it, problem, impacts, cvar_weight=weight) for it in (stochastic, extensive_form)
    )
    assert (ours.status, plain.status) == ("optimal", "optimal")
    assert not problem.violations(ours.plan)
    assert ours.objective == pytest.approx(plain.objective, rel=3e-6, abs=1e-9)
    master = Master(problem, impacts, Risk(weight))  # alone, since the extensive form backs it up
    bound = master.solve(1e-7, math.inf)
    if master.well_scaled:
        assert [master.objective, bound] == pytest.approx(
            [plain.objective] * 2, rel=1e-5, abs=1e-4 * master.unit
        )


@given(limited(), st.sampled_from([0.2, 0.6, 0.9, 1]))
def test_the_cheapest_plan_for_a_target_is_that_of_the_extensive_form(case, service):
    problem, impacts = replace(case[0], shared_capacity=False), case[1]
    ours, plain = (
        solve(it, problem, impacts, service=service) for it in (stochastic, extensive_form)
    )
    assert ours.status == plain.status in ("optimal", "infeasible")
    master = ServiceMaster(problem, impacts, service, tie_break=0)
    bound = master.solve(1e-6, math.inf)
    if plain.plan is None:
        assert master.objective == bound == math.inf
        return
    assert not problem.violations(ours.plan)
    assert problem.service(ours.plan, impacts).min() >= service - 1e-7
    assert ours.objective == pytest.approx(plain.objective, rel=3e-6, abs=1e-9)
    assert [master.objective, bound] == pytest.approx(
        [plain.objective] * 2, rel=1e-5, abs=1e-4 * master.unit
    )


def test_a_target_is_met_with_just_enough():
    problem, impacts = coast()
    found = solve(stochastic, problem, impacts, service=0.5)
    assert found.plan["stock"] == {"inland": {"water": pytest.approx(67 / 2)}}
    assert (found.criterion, found.service, found.objective) == (
        "upfront",
        0.5,
        pytest.approx(83.5),
    )


@pytest.mark.parametrize(
    ("changes", "service", "cause"),
    [
        ({}, 0.9, "At most 74.6% can be: the rest is where storms destroy the stock"),
        ({"budget": 70}, 0.5, "No plan within the budget of 70 meets 50%"),
    ],
)
def test_a_target_that_cannot_be_met_names_its_cause(changes, service, cause):
    problem, impacts = coast()
    found = solve(stochastic, replace(problem, **changes), impacts, service=service)
    assert (found.status, found.plan) == ("infeasible", None)
    assert cause in found.message


def test_of_equally_safe_places_the_nearest_to_the_demand_gets_the_stock():
    chain = ["far", "farther", "inland", "port"]
    links = pd.DataFrame({"from": ["farther", "far", "inland"], "to": ["far", "inland", "port"]})
    nodes = pd.DataFrame({"node": [*chain, "island"]})
    problem, impacts = coast(nodes=nodes, links=links.assign(distance_mi=100))
    assert list(solve(stochastic, problem, impacts, service=0.5, gap=0.01).plan["stock"]) == [
        "inland"
    ]


@pytest.mark.parametrize("wrong", [math.inf, 1e12])
def test_a_bound_that_a_plan_refutes_proves_nothing(monkeypatch, wrong):
    (problem, impacts), search = coast(), ServiceMaster.solve
    monkeypatch.setattr(ServiceMaster, "solve", lambda *given: search(*given) / 2)
    monkeypatch.setattr(optimizers, "solve_extensive", lambda *_: (*problem.idle, wrong))
    with pytest.warns(InputWarning, match="bound lay above"):
        found = solve(stochastic, problem, impacts, service=0.2)
    assert (found.status, found.gap) == ("feasible", pytest.approx(0.5, abs=0.01))
