"""The built-in optimizers for staging."""

from ...scenarios.settings import Share, checked
from ...scenarios.staging import Staging
from ..properties import declares
from ..protocol import DEFAULT_GAP, Context, Solution
from ..relief.baseline import cheapest_first
from ..relief.benders import solve_benders
from ..relief.monolith import solve_monolith
from ..relief.task import Task


@declares(exact=True)
@checked
def decomposition(
    problem: Staging, context: Context, *, gap: Share = DEFAULT_GAP, worst_weight: Share = 1
) -> Solution:
    """The least cost of stores and the dearest event, with a proven bound.

    A `worst_weight` below 1 blends the dearest event with the mean one.
    """
    task = Task.of(problem, context, worst_weight)
    return task.solve(lambda task: solve_benders(task, gap, context.time_left), gap)


@declares(exact=True)
@checked
def monolithic(problem: Staging, context: Context, *, gap: Share = DEFAULT_GAP) -> Solution:
    """The same as one integer programme on HiGHS, for reference."""
    task = Task.of(problem, context, 1)
    return task.solve(lambda task: solve_monolith(task, gap, context.time_left), gap)


@declares(invariant=["names", "units"])
def cheapest(problem: Staging, context: Context) -> Solution:
    """Open what is cheapest for its capacity, until all are served. It ignores distance."""
    return Task.of(problem, context, 1).solve(cheapest_first, None)
