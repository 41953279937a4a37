"""The built-in optimizers for reliable location.

All but `existing` run `decomposition` on the model of `master`. They differ in
the distribution of failures: one from `means`, or the worst of many from `minimax`.
"""

import time
from typing import cast

import numpy as np

from ...scenarios import InputError
from ...scenarios.arrays import Bools, Floats
from ...scenarios.failures import Outages, Profile
from ...scenarios.failures.readers import lone_parts
from ...scenarios.files.planfile import Criterion
from ...scenarios.location import ReliableLocation
from ...scenarios.location.siting import Siting
from ...scenarios.settings import Count, Share, checked
from ...sim.location.adversary import InterdictionAdversary
from ..properties import declares
from ..protocol import DEFAULT_GAP, Context, Solution
from .decomposition import minimize
from .detours import minimize_on_streets
from .means import IndependentMean, Mean, ScenarioMean
from .minimax import Pool, nested, worst_distribution

DEFAULT_DRAWS = 2000  # more bring the sample nearer the hazard, but every cut visits them all
_DRAWS_FOR_MARGINALS = 20_000  # gives each chance a standard error under 0.004
_ORACLE_SHARE = 0.25  # of the time left, for one worst case, since a search needs many
_LEAST_SECONDS = 0.1  # so that the last plan is still evaluated once the time is up
_NESTED_SHARE = 1 / 3  # of the time, for the start; the search over all distributions is harder


@declares(exact=True)
@checked
def reliable(
    problem: Siting,
    context: Context,
    *,
    ignore_correlation: bool = False,
    draws: Count | None = None,
    gap: Share = DEFAULT_GAP,
) -> Solution:
    """The least mean loss, with a proven bound.

    It chooses the sites by branch and cut. The mean is exact if the hazard lists its scenarios, or
    if parts fail independently and the routes are listed. Otherwise it is the mean of training
    draws, and the bound holds for those draws.

    Parameters
    ----------
    ignore_correlation
        Plan as if each part failed as often as it does, but independently of the others.
    draws
        Plan on this many training draws, even where the exact mean is known. By default, 2,000 are
        used where it is not.
    gap
        Stop once the bound is within this fraction of the objective.

    Returns
    -------
    Solution
        The sites to open, their mean loss and a bound. The criterion is "mean", or "mean-
        independent" with `ignore_correlation`.
    """
    criterion: Criterion = "mean-independent" if ignore_correlation else "mean"
    if problem.access.listed is not None:
        mean = mean_loss(problem, context, draws, ignore_correlation)
        return _solve(context, mean, None, gap, criterion)
    scenarios = _training(problem, context, draws, ignore_correlation)
    opened, objective, bound = minimize_on_streets(problem, scenarios, gap, context.time_left)
    return Solution.bounded(problem.plan(opened), objective, bound, gap, criterion)


@declares(exact=True)
@checked
def nominal(problem: Siting, context: Context, *, gap: Share = DEFAULT_GAP) -> Solution:
    """The least loss when nothing fails.

    This is classic facility location. It shows what it costs to ignore failures.

    Parameters
    ----------
    gap
        Stop once the bound is within this fraction of the objective.

    Returns
    -------
    Solution
        The sites to open, their loss without failures and a bound. The criterion is "nominal".
    """
    return _solve(context, ScenarioMean.over(problem, problem.calm()), None, gap, "nominal")


@declares(exact=True)
@checked
def robust(problem: Siting, context: Context, *, gap: Share = DEFAULT_GAP) -> Solution:
    """The least loss under the worst `max_failures` failures.

    It runs branch and cut, and adds the adversary's worst cases as it meets them. If sites can
    fail, it branches on how many are open in a neighborhood.

    Parameters
    ----------
    gap
        Stop once the bound is within this fraction of the objective.

    Returns
    -------
    Solution
        The sites to open, their worst case and a bound. The criterion is "worst".
    """

    def oracle(opened: Bools) -> tuple[Outages, float]:
        seconds = max(_ORACLE_SHARE * context.time_left, _LEAST_SECONDS)
        worst = context.adversary(problem.plan(opened), time_limit=seconds)
        return worst.scenarios, worst.bound

    calm = ScenarioMean.over(problem, problem.calm())
    adversary, sites_lost = context.adversary, 0
    if isinstance(adversary, InterdictionAdversary):
        sites_lost = adversary.most if adversary.can_fail[: len(problem.sites)].all() else 0
    return _solve(context, calm, Pool(calm, oracle, sites_lost), gap, "worst")


@declares(exact=True)
@checked
def distributionally_robust(
    problem: Siting, context: Context, *, gap: Share = DEFAULT_GAP
) -> Solution:
    """The least mean loss under the worst correlation, given only how often each part fails.

    Those chances come from the hazard's profile or listed scenarios, or else from 20,000 training
    draws. If no route needs two parts that can fail, the worst distribution is the nested one, in
    which a part fails whenever a safer one does. Otherwise it is found by column generation.

    Parameters
    ----------
    gap
        Stop once the bound is within this fraction of the objective.

    Returns
    -------
    Solution
        The sites to open, their worst mean loss and a bound. The criterion is "worst-mean".
    """
    chances = failure_chances(problem, context)
    mean, routes = ScenarioMean.over(problem, nested(problem, chances)), problem.access.listed
    uncertain = np.append((chances > 0) & (chances < 1), False)
    # Parts in series do most harm if they fail in turn. Without any, failing together is worst.
    if routes is None:
        in_series = uncertain[len(problem.sites) :].any()
    else:
        in_series = (uncertain[problem.usable(routes).needs].sum(axis=1) > 1).any()

    def oracle(opened: Bools) -> tuple[Outages, float]:
        deadline = time.monotonic() + max(_ORACLE_SHARE * context.time_left, _LEAST_SECONDS)
        return worst_distribution(problem, chances, opened, gap / 2, deadline)

    best = minimize(mean, None, gap, context.time_left * (_NESTED_SHARE if in_series else 1))
    bound = best.bound  # the nested distribution is one of all, so its bound holds
    if in_series:
        best = minimize(mean, Pool(mean, oracle), gap, context.time_left, best.opened)
    plan, bound = problem.plan(best.opened), min(max(bound, best.bound), best.objective)
    return Solution.bounded(plan, best.objective, bound, gap, "worst-mean")


@declares(invariant=["names", "order", "units"], monotone=True)
def existing(problem: ReliableLocation, context: Context) -> Solution:
    """The sites that stand today.

    It opens the sites that have 1 in the column `existing`, as a baseline for other policies.

    Returns
    -------
    Solution
        The plan, with no claims.

    Raises
    ------
    InputError
        If no site exists.
    """
    if not problem.existing.any():
        raise InputError(
            "no site exists. Give the sites a column 'existing' with 1 for those that do."
        )
    return Solution(problem.plan(problem.existing))


def mean_loss(
    problem: Siting, context: Context, draws: int | None, ignore_correlation: bool = False
) -> Mean:
    """The mean on which `reliable` plans."""
    profile, routes = getattr(context.hazard, "profile", None), problem.access.listed
    independent = ignore_correlation or (profile is not None and profile.is_independent)
    if independent and routes is not None and draws is None:
        return IndependentMean(problem, failure_chances(problem, context), problem.usable(routes))
    return ScenarioMean.over(problem, _training(problem, context, draws, ignore_correlation))


def _training(
    problem: Siting, context: Context, draws: int | None, ignore_correlation: bool
) -> Outages:
    if ignore_correlation:
        alone = Profile(lone_parts(problem.parts, failure_chances(problem, context)))
        return alone.sample(context.rng, draws or DEFAULT_DRAWS)
    return cast(Outages, context.scenarios(draws, DEFAULT_DRAWS, in_time=True))


def failure_chances(problem: Siting, context: Context) -> Floats:
    """How often each part fails: by the hazard's profile, or else in its training draws."""
    if (profile := getattr(context.hazard, "profile", None)) is not None:
        return np.asarray(profile.chances(problem.parts))
    outages = context.scenarios(None, _DRAWS_FOR_MARGINALS).over(problem.parts)
    return np.asarray(outages.weights @ outages.failed / outages.weights.sum()).clip(0, 1)


def _solve(
    context: Context, mean: Mean, pool: Pool | None, gap: float, criterion: Criterion
) -> Solution:
    opened, objective, bound = minimize(mean, pool, gap, context.time_left)
    return Solution.bounded(mean.problem.plan(opened), objective, bound, gap, criterion)
