"""The heuristics for sensor placement. Neither proves a bound.

`greedy` minimizes the problem's own loss, installation cost less expected gain, which is that of
chapter 5 of Ouyang, Xie and An (2018). `geometry` is our own, and solves

    minimize    E(y)
    subject to  sum_j f_j y_j <= B,  or  sum_j y_j = p

    y_j    1 if site j has a sensor (`opened`)
    E(y)   the mean position error, which `position_error` defines
    f_j    `problem.fixed_cost`
    B, p   the budget and `problem.site_count`

Its method is iterated local search: search to a local optimum with `relocate`, move a few sensors
of the best layout at random, search again, and keep the better of the two.
"""

import math
import time
from dataclasses import replace

import numpy as np

from ...scenarios import InputError
from ...scenarios.arrays import Bools
from ...scenarios.sensors import Sensors
from ...scenarios.settings import Amount, Count, Natural, checked
from ..location.decomposition import minimize
from ..location.local_search import greedy_sites, neighbors, relocate
from ..location.optimizers import mean_loss
from ..properties import declares
from ..protocol import Context, Solution
from .position_error import PositionError

_START_GAP, _START_SHARE = 1e-3, 1 / 3  # gap and share of the time; a start need not be optimal
_SHAKES_TIMES_SITES = 120  # a search takes longer with more sites, so those get fewer shakes
_MOVES_PER_SHAKE = 3  # local search would undo one move, and many would lose a good layout


@declares(invariant=["names", "units"])
@checked
def greedy(problem: Sensors, context: Context, *, draws: Count | None = None) -> Solution:
    """Install the sensor that gains most, while one pays. A heuristic.

    Under a budget, it takes the sensor that gains most for its cost. With a `site_count`, it goes
    on until it has that many.

    Parameters
    ----------
    draws
        Plan on this many training draws, even where the exact mean is known. By default, 2,000 are
        used where it is not.

    Returns
    -------
    Solution
        The sites to equip and their mean loss, with no bound. The criterion is "mean".
    """
    mean = mean_loss(problem, context, draws)
    opened = greedy_sites(problem, mean, context.deadline())
    return Solution(problem.plan(opened), mean.loss(opened), criterion="mean")


@checked
def geometry(
    problem: Sensors,
    context: Context,
    *,
    budget: Amount | None = None,
    draws: Count = 2000,
    trials: Count = 64,
    shakes: Natural | None = None,
) -> Solution:
    """The least mean position error that local search finds. A heuristic, with no bound.

    The problem's own loss adds up accuracies, and cannot see that sensors in a row fix no position.
    This optimizer starts from the plan of `reliable`, and then opens, closes and moves sensors
    while the error of simulated position fixes falls.

    Parameters
    ----------
    budget
        The most to spend on sensors; the problem's own budget holds too. If neither is set and
        there is no `site_count`, it spends no more than the plan of `reliable`. It cannot be given
        together with `site_count`.
    draws
        The number of training draws of failures.
    trials
        The number of noisy position fixes for each target and each set of working sensors.
    shakes
        How often to move three sensors at random and search again. The default is 120 divided by
        the number of sites, rounded down.

    Returns
    -------
    Solution
        The sites to equip. The objective is their mean position error, in the unit of the
        coordinates, and the criterion is "position-error".
    """
    if budget is not None:
        if problem.site_count is not None:
            raise InputError("'budget' does not go with 'problem.site_count'. Remove one of them.")
        problem = replace(problem, budget=min(budget, problem.budget))
    mean, deadline = mean_loss(problem, context, None), context.deadline()
    start = minimize(mean, None, _START_GAP, _START_SHARE * context.time_left).opened
    if math.isinf(problem.budget) and problem.site_count is None:
        problem = replace(problem, budget=float(problem.fixed_cost @ start))
    start = greedy_sites(problem, mean, deadline, start)  # no move helps until three give a fix
    error = PositionError(problem, context.draws(draws), trials, context.rng)
    near = neighbors(problem)
    opened, objective = relocate(problem, start, error, near, deadline)
    for _ in range(_SHAKES_TIMES_SITES // len(opened) if shakes is None else shakes):
        if problem.allows(shaken := _shake(opened, context.rng)) and time.monotonic() < deadline:
            other, value = relocate(problem, shaken, error, near, deadline)
            opened, objective = (other, value) if value < objective else (opened, objective)
    return Solution(problem.plan(opened), objective, criterion="position-error")


def _shake(opened: Bools, rng: np.random.Generator) -> Bools:
    moves, shaken = min(_MOVES_PER_SHAKE, opened.sum(), (~opened).sum()), opened.copy()
    for marks in (opened, ~opened):
        shaken[rng.permutation(np.flatnonzero(marks))[:moves]] ^= True
    return shaken
