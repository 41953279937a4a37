import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from hazardbench.optim import Context
from hazardbench.optim.location import distributionally_robust, nominal, reliable, robust
from hazardbench.optim.location.decomposition import minimize
from hazardbench.optim.location.detours import minimize_on_streets
from hazardbench.optim.location.means import ScenarioMean
from hazardbench.scenarios.failures import Outages
from hazardbench.scenarios.location import ReliableLocation
from hazardbench.sim.location import AnyFailures, independent, scenarios

from support.siting import (
    CHANCES,
    chance_table,
    cities,
    context_for,
    correlated_cases,
    independent_cases,
    scenario_table,
    subsets,
)
from support.streets import GridTown


def assert_is_best(solution, plans, value):
    best = min(map(value, plans))
    assert frozenset(solution.plan["open"]) in plans
    assert solution.objective == pytest.approx(value(frozenset(solution.plan["open"])), rel=2e-6)
    assert solution.bound <= best + 1e-7 * best
    assert solution.objective == pytest.approx(best, rel=2e-6)
    assert solution.status == "optimal"


def worst_mean(loss, chances):
    """The linear program over all joint distributions."""
    failures = subsets([name for name in chances if chances[name]])
    losses = np.array([loss(failed) for failed in failures])
    rows = [[name in failed for failed in failures] for name in chances] + [[1] * len(failures)]
    answer = linprog(-losses / (losses.max() or 1), A_eq=rows, b_eq=[*chances.values(), 1])
    return losses @ answer.x


@given(cities(), st.data())
def test_reliable_equals_brute_force_under_any_correlation(city, data):
    problem = city.problem()
    cases = data.draw(correlated_cases(problem.parts))
    context = context_for(problem, scenarios(problem, file=scenario_table(cases)))
    assert_is_best(reliable(problem, context), city.plans(), lambda sites: city.mean(sites, cases))
    assert_is_best(nominal(problem, context), city.plans(), lambda sites: city.loss(sites, set()))


@given(cities(most_sites=4), st.data())
def test_reliable_equals_brute_force_when_it_ignores_correlation(city, data):
    problem = city.problem()
    cases = data.draw(correlated_cases(problem.parts))
    chances = {
        name: min(sum(w for f, w in cases.items() if name in f), 1) for name in problem.parts
    }
    context = context_for(problem, scenarios(problem, file=scenario_table(cases)))
    solution, apart = (
        reliable(problem, context, ignore_correlation=True),
        independent_cases(chances),
    )
    assert_is_best(solution, city.plans(), lambda sites: city.mean(sites, apart))


@given(cities(), st.integers(0, 3))
def test_robust_equals_brute_force(city, most):
    problem = city.problem()
    context = context_for(problem, independent(problem, site_probability=0), max_failures=most)
    failures = subsets(problem.parts, most)
    solution = robust(problem, context)
    assert_is_best(solution, city.plans(), lambda sites: max(city.loss(sites, f) for f in failures))


@given(cities(most_sites=3), st.data())
def test_distributionally_robust_equals_brute_force(city, data):
    problem = city.problem()
    chances = {name: data.draw(CHANCES) for name in problem.parts}
    context = context_for(problem, independent(problem, file=chance_table(chances)))
    assert_is_best(
        distributionally_robust(problem, context),
        city.plans(),
        lambda sites: worst_mean(lambda failed: city.loss(sites, failed), chances),
    )


@pytest.mark.slow
@settings(max_examples=6)
@given(st.integers(0, 10**6), st.data())
def test_the_optimizers_equal_brute_force_on_streets(tmp_path_factory, seed, data):
    town = GridTown(seed, columns=3)
    problem = town.problem(tmp_path_factory.mktemp("town"), [1, 102, 203])
    cases, plans = data.draw(correlated_cases(problem.access.crossings)), subsets(problem.sites)
    table = scenario_table(cases).assign(failed=[";".join(each) + ";" for each in cases])
    context = context_for(problem, scenarios(problem, file=table), max_failures=2)

    def mean(sites):
        return sum(weight * town.loss(sites, failed) for failed, weight in cases.items())

    def worst(sites):
        return max(town.loss(sites, failed) for failed in subsets(problem.parts, 2))

    def any_correlation(sites):
        chances = {name: sum(w for f, w in cases.items() if name in f) for name in problem.parts}
        return worst_mean(lambda failed: town.loss(sites, failed), chances)

    assert_is_best(reliable(problem, context), plans, mean)
    assert_is_best(robust(problem, context), plans, worst)
    assert_is_best(distributionally_robust(problem, context), plans, any_correlation)


@pytest.mark.slow
@given(st.integers(0, 10**6), st.sampled_from([0.1, 0.5]), st.sampled_from([None, 0, 1]))
def test_leaving_out_long_detours_changes_no_optimum(tmp_path_factory, seed, chance, backups):
    town = GridTown(seed, columns=5)
    problem = town.problem(tmp_path_factory.mktemp("town"), town.junctions[::2], penalty=25)
    problem = problem.with_rules(max_backups=backups)
    chances = np.where(np.arange(len(problem.parts)) < len(problem.sites), 0.05, chance)
    outages = Outages(
        np.random.default_rng(seed).random((30, len(chances))) < chances, problem.parts
    )
    found = minimize_on_streets(problem, outages, 1e-6, 60)
    plain = minimize(ScenarioMean.over(problem, outages), None, 1e-6, 60)
    assert (found.objective, found.bound) == pytest.approx((plain.objective,) * 2, rel=3e-6)
    assert problem.loss_of_sites(found.opened, outages).mean() == pytest.approx(found.objective)


@pytest.mark.parametrize("seed", range(4))
def test_the_bound_needs_no_local_search_on_cases_that_branch(seed, monkeypatch):
    """Unrelated costs make the relaxation fractional, and the tree has to find the plan itself."""
    monkeypatch.setattr(
        "hazardbench.optim.location.master.polish",
        lambda _, sites, value, *__: (sites, value(sites, np.inf)),
    )
    costs = np.random.default_rng(seed).integers(1, 30, (25, 11))
    customer, site = np.indices(costs.shape).reshape(2, -1)
    problem = ReliableLocation.from_tables(
        pd.DataFrame({"site": range(11), "fixed_cost": 35}),
        pd.DataFrame({"customer": range(25), "demand": 1, "penalty": 60}),
        pd.DataFrame({"customer": customer, "site": site, "unit_cost": costs.ravel()}),
    )

    def mean(sites):
        in_order = np.sort(costs[:, list(map(int, sites))])
        service = in_order @ (0.8 * 0.2 ** np.arange(len(sites))) + 60 * 0.2 ** len(sites)
        return 35 * len(sites) + service.sum()

    context = context_for(problem, independent(problem, site_probability=0.2))
    assert_is_best(reliable(problem, context), subsets(problem.sites), mean)


@pytest.mark.parametrize(
    ("size", "best"), [(4, 436.271), (5, 683.842), (6, 941.984), (7, 1277.687), (8, 1650.781)]
)
def test_the_rail_grids_reach_the_best_known_values(size, best):
    problem = ReliableLocation.rail_grid(size)
    solution = reliable(problem, context_for(problem, independent(problem)))
    assert (solution.status, round(solution.objective, 3)) == ("optimal", best)


@pytest.mark.parametrize("optimizer", [reliable, robust, distributionally_robust])
def test_without_time_there_is_a_plan_and_no_claim_of_proof(optimizer):
    problem = ReliableLocation.rail_grid(6).with_rules(site_count=4)
    context = Context.create(problem, independent(problem), AnyFailures(), time_limit=1e-6)
    solution = optimizer(problem, context)
    assert (solution.status, problem.violations(solution.plan)) == ("feasible", [])


def test_the_orlib_optima(shared):
    folder = shared / "data/benchmarks/orlib"
    for name, optimum in pd.read_csv(folder / "optimal_values.csv").to_numpy():
        problem = ReliableLocation.from_orlib(folder / f"{name}.txt")
        solution = reliable(problem, context_for(problem, independent(problem, site_probability=0)))
        assert (solution.status, solution.objective) == (
            "optimal",
            pytest.approx(optimum, abs=1e-3),
        )
