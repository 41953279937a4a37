"""The built-in optimizers for evacuation."""

from ...scenarios.evacuation import Evacuation
from ...scenarios.settings import Share, checked
from ..properties import declares
from ..protocol import DEFAULT_GAP, Context, Solution
from ..relief.baseline import cheapest_first
from ..relief.monolith import solve_monolith
from ..relief.task import Task
from .dive import solve_by_diving


@declares(exact=True)
@checked
def decomposition(problem: Evacuation, context: Context, *, gap: Share = DEFAULT_GAP) -> Solution:
    """The least cost of a full evacuation, with a proven bound."""
    task = Task.of(problem, context, 1)
    return task.solve(lambda task: solve_by_diving(task, gap, context.time_left), gap)


@declares(exact=True)
@checked
def monolithic(problem: Evacuation, context: Context, *, gap: Share = DEFAULT_GAP) -> Solution:
    """The same as one integer programme on HiGHS, for reference."""
    task = Task.of(problem, context, 1)
    return task.solve(lambda task: solve_monolith(task, gap, context.time_left), gap)


@declares(invariant=["names", "units"])
def cheapest(problem: Evacuation, context: Context) -> Solution:
    """Open what is cheapest for its capacity, until all are served. It ignores distance."""
    return Task.of(problem, context, 1).solve(cheapest_first, None)
