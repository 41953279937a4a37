"""The built-in optimizers for pre-positioning.

`extensive` states the model, and `decomposition` solves it faster. `robust` uses that as the master
of `solvers.scenario_generation`.
"""

import math
import time
from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Literal, cast

import numpy as np
from pydantic import Field

from ...scenarios import InputError, Plan
from ...scenarios.arrays import SOLVER_ROUNDING, TINY, Floats, Ints
from ...scenarios.errors import warn
from ...scenarios.prepositioning import Impacts, Prepositioning
from ...scenarios.settings import Count, Share, checked
from ..properties import declares
from ..protocol import DEFAULT_GAP, Context, Solution, within
from ..risk import Risk
from ..solvers.scenario_generation import least_worst_case
from ..solvers.tolerances import SOLVER_GAP_SHARE
from .decomposition import Master
from .extensive import solve_extensive
from .service import ServiceMaster, beyond_means, out_of_reach

_VARIANTS = ["budget", "existing"]
_DEFAULT_DRAWS = 200  # more bring the sample nearer the hazard, but every cut solves them all
# A region has many places that are nearly as good as each other, and few seasons that matter.
_REGION_GAP, _REGION_DRAWS = 0.01, 1000
_MOST_REGION_FLOWS = 200_000  # variables, beyond which the extensive form would only use up memory
_FEW_FLOWS = 20_000  # variables, up to which the solvers find a good plan within seconds
_SPARE_SHARE = 0.2  # of the time left, at most, for a plan in case they find none
_NEARLY_MET = 1e-7  # of all demand, by which a solver's tolerances may miss a target
_DRAWS_FOR_MEAN = 1000  # more, since they are only averaged
_ROUGH_GAPS = (1e-2, 1e-3, 1e-4, 1e-5)  # a rough master is quick, and will do for new scenarios
_FALLBACK_GAP_SHARE = 0.9  # a wider margin than usual, since the fallback meets ill-scaled models
_ZERO_STOCK, _DIGITS = 1e-11, 11  # beyond so many digits, stock is a solver's rounding

_Result = tuple[Ints, Floats, float]  # facilities, stock and a bound
_Level = Annotated[float, Field(ge=0, lt=1)]


@declares(invariant=["names", "order", "units"], monotone=True, variants=_VARIANTS)
def none(problem: Prepositioning, context: Context) -> Solution:
    """Open and buy nothing, and pay for every shortage that the existing stock leaves.

    This is the baseline that shows what preparing is worth.

    Returns
    -------
    Solution
        What exists, which by default is the empty plan, with no claims.
    """
    return Solution(problem.plan(*problem.idle))


@declares(exact=True, variants=_VARIANTS)
@checked
def stochastic(
    problem: Prepositioning,
    context: Context,
    *,
    draws: Count | None = None,
    gap: Share | None = None,
    cvar_weight: Share = 0,
    cvar_level: _Level = 0.95,
    service: Share | None = None,
) -> Solution:
    """Minimize the mean cost, or a blend with its CVaR, by decomposition.

    The method is the L-shaped method within branch and cut. If its numbers are too badly scaled to
    prove the gap, the extensive form takes over for the time that is left.

    Parameters
    ----------
    draws
        Plan on this many training draws. By default it plans on all scenarios of a hazard that
        lists them, or else on 200 draws, or 1,000 for a region from the census.
    gap
        Stop once the bound is within this fraction of the objective. The default is 1e-6, or 0.01
        for a region from the census.
    cvar_weight
        The weight w, from 0 to 1, in the objective (1 - w) x mean + w x CVaR.
    cvar_level
        The level of the CVaR, below 1. At 0.95 it is the mean cost of the worst 5% of outcomes.
    service
        Ask instead for the plan with the least up-front cost that can meet this share of all
        expected demand, for each commodity. The criterion is then "upfront".

    Returns
    -------
    Solution
        The facilities and stock, with their objective and a bound on those scenarios. The criterion
        is "mean", or "mean-cvar" with a `cvar_weight`.
    """
    impacts, gap = _training(problem, context, draws), _gap(problem, gap)
    if service is not None:
        return _serving(problem, impacts, service, gap, context, cvar_weight, None)
    return _decompose(problem, impacts, Risk(cvar_weight, cvar_level), gap, context.deadline())


@declares(exact=True, variants=_VARIANTS)
@checked
def extensive_form(
    problem: Prepositioning,
    context: Context,
    *,
    draws: Count | None = None,
    gap: Share | None = None,
    cvar_weight: Share = 0,
    cvar_level: _Level = 0.95,
    service: Share | None = None,
    solver: Literal["highs", "scip"] = "highs",
) -> Solution:
    """The same as stochastic, as one large integer program: slow, but plain.

    Use it as a reference for the decomposition, or for an optimizer of your own.

    Parameters
    ----------
    draws
        Plan on this many training draws. By default it plans on all scenarios of a hazard that
        lists them, or else on 200 draws, or 1,000 for a region from the census.
    gap
        Stop once the bound is within this fraction of the objective. The default is 1e-6, or 0.01
        for a region from the census.
    cvar_weight
        The weight w, from 0 to 1, in the objective (1 - w) x mean + w x CVaR.
    cvar_level
        The level of the CVaR, below 1. At 0.95 it is the mean cost of the worst 5% of outcomes.
    service
        Ask instead for the plan with the least up-front cost that can meet this share of all
        expected demand, for each commodity. The criterion is then "upfront".
    solver
        The solver to use. Both come with OR-Tools.

    Returns
    -------
    Solution
        The facilities and stock, with their objective and a bound on those scenarios. The criterion
        is "mean", or "mean-cvar" with a `cvar_weight`.
    """
    impacts, gap = _training(problem, context, draws), _gap(problem, gap)
    name, risk = {"highs": "HIGHS", "scip": "GSCIP"}[solver], Risk(cvar_weight, cvar_level)
    if service is not None:
        return _serving(problem, impacts, service, gap, context, cvar_weight, name)
    return _solve_whole(problem, impacts, risk, gap, context, name)


@declares(exact=True, variants=_VARIANTS)
@checked
def mean_value(
    problem: Prepositioning,
    context: Context,
    *,
    draws: Count | None = None,
    gap: Share | None = None,
) -> Solution:
    """Plan for one scenario: the mean of demand, surviving stock and capacity.

    What its plan costs beyond that of `stochastic` is the value of the stochastic solution.

    Parameters
    ----------
    draws
        Average this many training draws. By default it averages all scenarios of a hazard that
        lists them, or else 1,000 draws.
    gap
        Stop once the bound is within this fraction of the objective. The default is 1e-6, or 0.01
        for a region from the census.

    Returns
    -------
    Solution
        The facilities and stock, with their cost in that one scenario and a bound. The criterion is
        "mean-value".
    """
    mean, gap = context.scenarios(draws, _DRAWS_FOR_MEAN, in_time=True).mean(), _gap(problem, gap)
    found = _solve_whole(problem, mean, Risk(), gap, context, "HIGHS")
    return replace(found, criterion="mean-value")


@declares(exact=True, variants=_VARIANTS)
@checked
def robust(problem: Prepositioning, context: Context, *, gap: Share | None = None) -> Solution:
    """Minimize the worst case of the study's uncertainty set, by scenario generation.

    It plans against the scenarios found so far, adds the adversary's worst case of that plan, and
    repeats until the bounds meet.

    Parameters
    ----------
    gap
        Stop once the bound is within this fraction of the objective. The default is 1e-6, or 0.01
        for a region from the census.

    Returns
    -------
    Solution
        The facilities and stock, their worst case and a bound. The criterion is "worst".
    """
    gap = _gap(problem, gap)

    def master(known: Impacts, _: Plan, master_gap: float, deadline: float) -> tuple[Plan, float]:
        found = _decompose(problem, known, Risk(1, 1), master_gap, deadline)
        return cast(Plan, found.plan), found.bound or 0

    gaps = [*(each for each in _ROUGH_GAPS if each > gap), gap]
    return least_worst_case(problem, context, problem.plan(*problem.idle), master, gap, gaps)


def _gap(problem: Prepositioning, asked: float | None) -> float:
    return (_REGION_GAP if problem.from_census else DEFAULT_GAP) if asked is None else asked


def _training(problem: Prepositioning, context: Context, draws: int | None) -> Impacts:
    impacts: Impacts = context.scenarios(
        draws, _REGION_DRAWS if problem.from_census else _DEFAULT_DRAWS, in_time=True
    )
    if not problem.from_census:
        return impacts
    # Most seasons do nothing to one region, and one scenario can stand for them all.
    is_harmed = impacts.demand.any(axis=(1, 2)) | (impacts.surviving < 1).any(axis=1)
    if not len(calm := np.flatnonzero(~is_harmed)):
        return impacts
    one = replace(impacts[calm[:1]], weights=impacts.weights[calm].sum(keepdims=True))
    return Impacts.join([impacts[np.flatnonzero(is_harmed)], one]) if is_harmed.any() else one


def _can_fall_back(problem: Prepositioning, impacts: Impacts) -> bool:
    flows = impacts.capacity.size * len(problem.commodities.names)
    return not problem.from_census or flows <= _MOST_REGION_FLOWS


def _serving(
    problem: Prepositioning,
    impacts: Impacts,
    service: float,
    gap: float,
    context: Context,
    cvar_weight: float,
    solver: str | None,
) -> Solution:
    """The cheapest plan for a target. With a `solver`, it is found by the extensive form alone."""
    if cvar_weight or problem.shared_capacity:
        other = "'cvar_weight'" if cvar_weight else "'problem.shared_capacity'"
        raise InputError(f"'service' does not work together with {other}. Remove one.")
    if cause := out_of_reach(problem, impacts, service):
        return Solution(None, status="infeasible", message=cause)
    best, bounds = None, [0.0]
    for facilities, stock, bound in _attempts(problem, impacts, service, gap, context, solver):
        plan, bounds = _tidied(problem, facilities, stock), [*bounds, bound]
        if problem.service(plan, impacts).min() >= service - _NEARLY_MET:
            best = min(best or plan, plan, key=problem.upfront_loss)
        if bound == math.inf or (best and within(problem.upfront_loss(best), max(bounds), gap)):
            break
    if best:
        cost = problem.upfront_loss(best)
        solution = Solution.bounded(best, cost, _trusted(bounds, cost), gap, "upfront")
        return replace(solution, service=service)
    if max(bounds) < math.inf:
        return Solution(None, status="failed", message="It found no plan for 'service' in time.")
    return Solution(None, status="infeasible", message=beyond_means(problem, service))


def _attempts(
    problem: Prepositioning,
    impacts: Impacts,
    service: float,
    gap: float,
    context: Context,
    solver: str | None,
) -> Iterator[_Result]:
    """Ever slower ways to meet a target, of which the first nearly always proves the gap."""
    # The tie-break weighs on existing stock too, and so can cost the bound more than the gap.
    for tie_break in [gap, 0][: 2 if problem.existing else 1] if solver is None else ():
        master = ServiceMaster(problem, impacts, service, tie_break)
        bound = master.solve(SOLVER_GAP_SHARE * gap, context.deadline())
        yield master.facilities, master.stock, bound if master.well_scaled else 0.0
    if solver or (context.time_left and _can_fall_back(problem, impacts)):
        limits = _FALLBACK_GAP_SHARE * gap, context.time_left
        yield solve_extensive(problem, impacts, Risk(), *limits, solver, service)


def _solve_whole(
    problem: Prepositioning, impacts: Impacts, risk: Risk, gap: float, context: Context, solver: str
) -> Solution:
    """By the extensive form. If that is large, a rough decomposition first finds a spare plan."""
    plans = []
    if impacts.capacity.size * len(problem.commodities.names) > _FEW_FLOWS or problem.from_census:
        master = Master(problem, impacts, risk)
        master.solve(_ROUGH_GAPS[0], context.deadline(_SPARE_SHARE))
        plans = [(master.facilities, master.stock)]
    facilities, stock, bound = solve_extensive(
        problem, impacts, risk, SOLVER_GAP_SHARE * gap, context.time_left, solver
    )
    return _best(problem, impacts, risk, gap, [(facilities, stock), *plans], bound)


def _decompose(
    problem: Prepositioning, impacts: Impacts, risk: Risk, gap: float, deadline: float
) -> Solution:
    """The decomposition's answer. Where its arithmetic gives out, the extensive form takes over."""
    master = Master(problem, impacts, risk)
    bound = master.solve(SOLVER_GAP_SHARE * gap, deadline)
    bound = bound if master.well_scaled else 0.0
    plans = [(master.facilities, master.stock)]
    left = deadline - time.monotonic()
    if not within(master.objective, bound, gap) and left > 0 and _can_fall_back(problem, impacts):
        found = solve_extensive(problem, impacts, risk, _FALLBACK_GAP_SHARE * gap, left, None)
        plans, bound = [*plans, found[:2]], max(bound, found[2])
    return _best(problem, impacts, risk, gap, plans, bound)


def _best(
    problem: Prepositioning,
    impacts: Impacts,
    risk: Risk,
    gap: float,
    candidates: list[tuple[Ints, Floats]],
    bound: float,
) -> Solution:
    """The best of the solvers' facilities and stock, each priced anew."""
    plans = [_tidied(problem, *each) for each in candidates]
    values = [risk.of(problem.loss(plan, impacts), impacts.probabilities) for plan in plans]
    plan, objective = plans[int(np.argmin(values))], min(values)
    return risk.stated(Solution.bounded(plan, objective, _trusted([bound], objective), gap, None))


def _trusted(bounds: list[float], objective: float) -> float:
    """The largest of the solvers' bounds that a plan with this objective does not prove wrong."""
    sound = [each for each in bounds if each <= objective + SOLVER_ROUNDING * abs(objective)]
    if len(sound) < len(bounds):
        warn(
            "a solver's bound lay above the cost of a plan, so it is wrong and is left out. Bring "
            "the study's largest and smallest numbers closer together."
        )
    return min(max(sound, default=0.0), objective)


def _tidied(problem: Prepositioning, facilities: Ints, stock: Floats) -> Plan:
    """The plan without a solver's rounding, and so within its limits."""
    there, had = problem.idle
    facilities = (
        np.where(problem.room(facilities) <= problem.room(there), there, facilities)
        if problem.existing
        else facilities
    )
    stock = problem.fit(facilities, np.where(stock > _ZERO_STOCK * stock.max(axis=0), stock, 0))
    bought = (stock.sum(axis=0) - had.sum(axis=0)).clip(0)
    if (excess := problem.spending(facilities, stock) - problem.budget) > 0 and bought.any():
        given_back = bought * min(excess / max(bought @ problem.commodities.price, TINY), 1)
        stock = stock * (1 - given_back / np.maximum(stock.sum(axis=0), TINY))
    stock = np.vectorize(lambda x: float(f"{x:.{_DIGITS}g}"))(stock)
    return problem.plan(
        *(problem.idle if problem.beyond_limits(facilities, stock) else (facilities, stock))
    )
