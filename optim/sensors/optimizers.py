"""The heuristics for sensor placement."""

import math
import time
from dataclasses import replace

from ...scenarios import InputError
from ...scenarios.sensors import Sensors
from ...scenarios.settings import Amount, Count, checked
from ..location.local_search import greedy_sites, neighbours, relocate
from ..location.master import minimise
from ..location.optimizers import mean_loss
from ..protocol import Context, Solution
from .position_error import PositionError

_START_GAP = 1e-3


@checked
def greedy(problem: Sensors, context: Context, *, draws: Count | None = None) -> Solution:
    """Install the sensor that gains most, while one pays. A heuristic."""
    mean = mean_loss(problem, context, draws)
    opened = greedy_sites(
        problem, lambda sites, _: mean.loss(sites), time.monotonic() + context.time_left
    )
    return Solution(problem.plan(opened), mean.loss(opened), criterion="mean")


@checked
def geometry(
    problem: Sensors,
    context: Context,
    *,
    budget: Amount | None = None,
    draws: Count = 500,
    trials: Count = 48,
) -> Solution:
    """The least mean position error that local search finds. A heuristic, with no bound.

    It starts from the plan of `reliable`. Unless it or the problem has a `budget`, or the problem a
    number of sites, it spends no more than that plan does.
    """
    if budget is not None:
        if problem.site_count is not None:
            raise InputError("'budget' does not go with 'problem.site_count'. Remove one of them.")
        problem = replace(problem, budget=min(budget, problem.budget))
    mean, deadline = mean_loss(problem, context, None), time.monotonic() + context.time_left
    start = minimise(problem, mean, None, _START_GAP, context.time_left / 3).opened
    if math.isinf(problem.budget) and problem.site_count is None:
        problem = replace(problem, budget=float(problem.fixed_cost @ start))
    error = PositionError(problem, context.draws(draws), trials, context.rng)
    opened, objective = relocate(problem, start, error, neighbours(problem), deadline)
    return Solution(problem.plan(opened), objective, criterion="position-error")
