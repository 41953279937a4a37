import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hazardbench.optim import Context, find_optimizer
from hazardbench.scenarios.retrofit import Retrofit, town_tables
from hazardbench.sim.retrofit import PathSet, uniform_tornado
from hazardbench.studies import load_study, solve

from support import brute_force
from support.towns import COLUMNS, half_widths, lengths, moved, towns, village


def context_for(problem, half_width=0.5, length=2, **settings):
    paths = PathSet(half_width_mi=half_width, max_length_mi=length)
    return Context.create(problem, uniform_tornado(problem, paths), paths, **settings)


def optimize(name, problem, *size, **options):
    return find_optimizer("retrofit", name)(problem, context_for(problem, *size), **options)


@given(towns(most=5), half_widths, lengths)
def test_robust_equals_brute_force(town, half_width, length):
    solution = optimize("robust", town.problem(), half_width, length)
    at_least, at_most = (
        min(
            brute_force.worst_loss(town, names, sets)
            for names in brute_force.feasible_choices(town)
        )
        for sets in brute_force.coverable_sets(town.points, half_width, length)
    )
    assert solution.status == "optimal"
    assert at_least - 1e-6 <= solution.objective <= at_most + 1e-6
    adversary = context_for(town.problem(), half_width, length).adversary
    assert adversary(solution.plan).loss == pytest.approx(solution.objective)


@given(towns(most=8), lengths, st.integers(1, 10))
def test_more_budget_never_hurts(town, length, more):
    poor, rich = (
        optimize("robust", town.problem(budget=town.budget + extra), 0.5, length)
        for extra in (0, more)
    )
    assert rich.objective <= poor.objective + 1e-6


@given(towns(most=8), lengths, st.floats(0, 7), st.floats(-6000, 6000))
def test_shifting_and_turning_the_town_keeps_the_optimum(town, length, angle, shift):
    there = optimize("robust", town.problem(moved(town.points, angle, shift)), 0.5, length)
    assert there.objective == pytest.approx(
        optimize("robust", town.problem(), 0.5, length).objective
    )


@given(towns(most=5))
def test_stochastic_equals_brute_force(town):
    problem = town.problem()
    paths = context_for(problem).draws(8)
    hits = [brute_force.hit_by(town.points, ends.reshape(2, 2), 0.5) for ends in paths.ends]
    best = min(
        np.mean([brute_force.loss(town, names, hit) for hit in hits])
        for names in brute_force.feasible_choices(town)
    )
    solution = optimize("stochastic", problem, draws=8)
    assert solution.status == "optimal"
    assert solution.objective == pytest.approx(best, abs=1e-6)
    assert problem.loss(solution.plan, paths).mean() == pytest.approx(best, abs=1e-6)


@pytest.mark.parametrize("name", ["robust", "stochastic"])
def test_solver_tolerances_do_not_stretch_the_budget(name):
    rows = [(place, "none", 0, "none", 0, 100) for place in "ab"]
    rows += [(place, "R", 5e8 + 0.01, "none", 0, 0) for place in "ab"]
    locations = pd.DataFrame({"location": ["a", "b"], "x_mi": 0, "y_mi": 0})
    problem = Retrofit.from_tables(locations, pd.DataFrame(rows, columns=COLUMNS), budget=1e9)
    solution = optimize(name, problem)
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(100))


@pytest.mark.parametrize("name", ["robust", "stochastic"])
def test_without_time_there_is_a_plan_but_no_claim_of_optimality(name):
    problem = Retrofit.from_tables(*town_tables(), budget=6e6)
    solution = find_optimizer("retrofit", name)(problem, context_for(problem, time_limit=1e-6))
    assert solution.status == "feasible"
    assert solution.gap > 0
    assert not problem.violations(solution.plan)


@given(towns(most=5), st.sampled_from(["robust", "stochastic"]))
def test_the_unit_of_loss_does_not_matter(town, name):
    problem = town.problem()
    tiny = replace(
        problem,
        dislocated=problem.dislocated * 1e-7,
        retrofit_dislocated=problem.retrofit_dislocated * 1e-7,
    )
    options = {"draws": 20} if name == "stochastic" else {}
    usual, small = (optimize(name, each, **options).objective for each in (problem, tiny))
    assert small * 1e7 == pytest.approx(usual, rel=1e-5, abs=1e-6)


@given(towns(), st.sampled_from(["greedy", "random"]), st.sampled_from([0, 0.6, 1]))
def test_baselines_keep_to_their_share(town, name, share):
    problem = town.problem()
    plan = optimize(name, problem, budget_share=share).plan
    assert problem.spending(problem.slots(plan)) <= share * town.budget


def test_greedy_takes_the_best_rates_first():
    assert optimize("greedy", village()).plan == {"retrofit": {"007": "clips", "C": "clips"}}


@pytest.mark.parametrize(
    ("length", "budget", "optimum"),
    [
        (5, 0, 16_318),
        (5, 15e6, 13_331),
        (5, 30e6, 13_028),
        (math.inf, 0, 17_293),
        (math.inf, 15e6, 14_139),
        (math.inf, 30e6, 13_825),
    ],
)
def test_joplin_optima(shared, length, budget, optimum):
    overrides = {"problem.budget": budget, "worst_case.max_length_mi": length}
    plan = solve(load_study(shared / "cases/joplin", overrides), "robust")
    assert (plan["status"], plan["objective"], plan["bound"]) == ("optimal", optimum, optimum)
