"""The least worst case, by scenario generation (Zeng and Zhao, 2013).

    minimize over x   max over s in U   L(x, s)

    x         a plan
    U         the uncertainty set
    L(x, s)   its loss in the scenario s

The master takes the maximum over only the `known` scenarios, so its bound is a `lower` bound. The
adversary's worst case of the master's plan is an `upper` bound, and joins the known scenarios. If
it is no worse than those, the master's own gap is tightened.
"""

from collections.abc import Callable, Sequence
from typing import Any

from ...scenarios import Plan, Problem
from ..protocol import Context, Solution, within
from .tolerances import MASTER_TIME_SHARE

_SEARCH_SHARE = 0.4  # of the time left, for one worst case, so that some plan follows it
_NEW_SCENARIO = 1e-9  # a worst case that tops the known ones by less is one of them, plus rounding

Master = Callable[[Any, Plan, float, float], tuple[Plan, float]]
"""From the known scenarios, the best plan so far, a gap and a deadline: a plan, and a bound."""


def least_worst_case(
    problem: Problem,
    context: Context,
    start: Plan,
    master: Master,
    gap: float,
    master_gaps: Sequence[float],
) -> Solution:
    """Improve on the plan `start`, for a loss that is never negative. `master_gaps` get tighter."""
    best, worst = start, context.adversary(start, time_limit=_SEARCH_SHARE * context.time_left)
    known, upper, lower, reached = worst.scenarios, worst.bound, 0.0, worst.loss
    gaps = list(dict.fromkeys(master_gaps))
    while gaps and not within(upper, lower, gap) and context.time_left:
        plan, bound = master(known, best, gaps[0], context.deadline(MASTER_TIME_SHARE))
        lower = max(lower, bound)
        worst = context.adversary(plan, time_limit=_SEARCH_SHARE * context.time_left)
        if worst.bound < upper:
            best, upper, reached = plan, worst.bound, worst.loss
        if worst.loss > problem.loss(plan, known).max() * (1 + _NEW_SCENARIO):
            known = known.join([known, worst.scenarios])
        else:
            del gaps[0]
    if reached < upper and not within(upper, lower, gap) and context.time_left:
        upper = min(upper, context.adversary(best, time_limit=context.time_left).bound)
    return Solution.bounded(best, upper, lower, gap, "worst")
