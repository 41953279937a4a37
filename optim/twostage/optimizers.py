"""The built-in optimizers for two-stage programs.

Each asks for a feasible second stage in every scenario on which it plans, whatever the penalty. Its
objective is worked out anew from its plan, and its bound holds to the solvers' tolerances.
"""

import math
from collections.abc import Callable

from ...scenarios.files.planfile import Criterion
from ...scenarios.programs.sample import Sample
from ...scenarios.settings import Count, Share, checked
from ...scenarios.twostage import TwoStage
from ..properties import declares
from ..protocol import DEFAULT_GAP, Context, Solution
from .l_shaped import Result, UnboundedError
from .methods import last_resort, least_mean, least_worst, solve_whole

DEFAULT_DRAWS = 1000
_MEAN_DRAWS = 10_000  # from which the mean scenario is taken


@declares(exact=True)
@checked
def stochastic(
    problem: TwoStage, context: Context, *, draws: Count | None = None, gap: Share = DEFAULT_GAP
) -> Solution:
    """The least mean loss, with a proven bound, by the L-shaped method.

    A trust region steadies it, and integer recourse gets the integer L-shaped method. That needs
    binary variables to link the stages; otherwise the extensive form is solved. So is a small
    problem with integers in the first stage alone.

    Parameters
    ----------
    draws
        Plan on this many training draws, even if the hazard lists its scenarios. By default, 1,000
        are used if it does not.
    gap
        Stop once the bound is within this fraction of the objective.

    Returns
    -------
    Solution
        The plan, its mean loss and a bound. The criterion is "mean".
    """
    sample = problem.sample(context.scenarios(draws, DEFAULT_DRAWS, in_time=True)).merged()
    return _solution(problem, sample, least_mean, gap, context, "mean")


@declares(exact=True)
@checked
def extensive_form(
    problem: TwoStage, context: Context, *, draws: Count | None = None, gap: Share = DEFAULT_GAP
) -> Solution:
    """The least mean loss, as one program with all scenarios in it, on HiGHS.

    Parameters
    ----------
    draws, gap
        As for `stochastic`.

    Returns
    -------
    Solution
        The plan, its mean loss and a bound. The criterion is "mean".
    """
    sample = problem.sample(context.scenarios(draws, DEFAULT_DRAWS, in_time=True)).merged()
    return _solution(problem, sample, solve_whole, gap, context, "mean")


@declares(exact=True)
@checked
def mean_value(
    problem: TwoStage, context: Context, *, draws: Count | None = None, gap: Share = DEFAULT_GAP
) -> Solution:
    """The best plan for the one scenario in which every random number is at its mean.

    Parameters
    ----------
    draws
        Take the mean of this many training draws, even if the hazard lists its scenarios. By
        default, 10,000 are used if it does not.
    gap
        As for `stochastic`.

    Returns
    -------
    Solution
        The plan, its loss in that scenario and a bound. The criterion is "mean-value".
    """
    sample = problem.sample(context.scenarios(draws, _MEAN_DRAWS, in_time=True).mean())
    return _solution(problem, sample, solve_whole, gap, context, "mean-value")


@declares(exact=True)
@checked
def robust(problem: TwoStage, context: Context, *, gap: Share = DEFAULT_GAP) -> Solution:
    """The least loss in the worst scenario of the uncertainty set, with a proven bound.

    It solves for a few scenarios at once, and adds those that cost the plan most, until none costs
    more than the bound allows (Zeng and Zhao, 2013).

    Parameters
    ----------
    gap
        Stop once the bound is within this fraction of the objective.

    Returns
    -------
    Solution
        The plan, its worst case and a bound. The criterion is "worst".
    """
    sample = problem.sample(context.adversary.scenarios).merged()  # type: ignore[attr-defined]
    return _solution(problem, sample, least_worst, gap, context, "worst")


def _solution(
    problem: TwoStage,
    sample: Sample,
    method: Callable[[Sample, float, float], Result],
    gap: float,
    context: Context,
    criterion: Criterion,
) -> Solution:
    try:
        x, objective, bound = method(sample, gap, context.deadline())
    except UnboundedError:
        message = "The objective improves without end. Look for a missing bound, or a wrong sense."
        return Solution(None, status="failed", message=message)
    if x is None and bound < math.inf:
        x, objective, bound = last_resort(sample, criterion == "worst", bound)
    if x is not None:
        return Solution.bounded(problem.plan(x), objective, min(bound, objective), gap, criterion)
    if bound < math.inf:
        message = "No plan was found within 'time_limit'."
        if not context.timed_out:
            message = "HiGHS gave up. Rescale the model, so that its numbers lie closer together."
        return Solution(None, status="failed", message=message)
    first = problem.first.program
    if first._replace(cost=0 * first.cost).solve().ending == "infeasible":
        return Solution(
            None, status="infeasible", message="No plan keeps the first stage's constraints."
        )
    message = (
        "No plan has a feasible second stage in every scenario planned on. Give the constraints "
        "that can fail a slack with a cost."
    )
    return Solution(None, status="infeasible", message=message)
