"""The methods for many sites, on cities that are small enough for brute force."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hazardbench.optim.location import reliable, robust
from hazardbench.optim.location.annealing import anneal
from hazardbench.optim.location.means import ScenarioMean
from hazardbench.optim.location.relaxation import relaxed_bounds
from hazardbench.scenarios.location import ReliableLocation
from hazardbench.sim.location import independent, scenarios

from support.siting import cities, context_for, correlated_cases, scenario_table


@given(cities(), st.data())
def test_no_plan_beats_the_relaxation(city, data):
    problem = city.problem()
    cases = data.draw(correlated_cases(problem.parts))
    mean = ScenarioMean.over(problem, scenarios(problem, file=scenario_table(cases)).support)
    opened = anneal(problem, problem.must_open, 10, 0, math.inf)
    best = min(city.mean(sites, cases) for sites in city.plans())
    bounds = relaxed_bounds(mean, opened, mean.loss(opened), math.inf)
    assert max(bounds, default=0) <= best * (1 + 1e-9) + 1e-9


@given(cities())
def test_annealing_keeps_the_rules_and_finds_the_best_for_a_calm_day(city):
    problem = city.problem()
    plan = problem.plan(anneal(problem, problem.must_open, 2000, 0, math.inf))
    assert problem.violations(plan) == []
    best = min(city.loss(sites, set()) for sites in city.plans())
    assert city.loss(frozenset(plan["open"]), set()) <= 1.05 * best + 1e-9


@pytest.mark.slow
def test_a_grid_of_many_sites_is_proven_to_two_percent():
    problem = ReliableLocation.rail_grid(15)
    solution = reliable(problem, context_for(problem, hazard := independent(problem)), gap=0.02)
    assert solution.status == "optimal"
    assert solution.objective == pytest.approx(hazard.exact_mean(solution.plan))
    assert solution.bound <= 5793.858  # a plan that a long search found


@pytest.mark.parametrize("saved_rows", [1e6, 0])
def test_branching_on_holes_agrees_with_branching_on_sites(monkeypatch, saved_rows):
    problem = ReliableLocation.rail_grid(4)
    context = context_for(problem, independent(problem), max_failures=2)
    monkeypatch.setattr("hazardbench.optim.location.holes._MOST_SAVED_ROWS", saved_rows)
    ours = robust(problem, context)
    monkeypatch.setattr("hazardbench.optim.location.optimizers.InterdictionAdversary", int)
    plain = robust(problem, context)
    assert (ours.status, plain.status) == ("optimal", "optimal")
    assert ours.objective == pytest.approx(plain.objective, rel=2e-6)
