"""The optimizers that evacuation and staging share. Both plan for their dearest scenario."""

from ...scenarios.relief.problem import ReliefProblem
from ...scenarios.settings import Share, checked
from ..properties import declares
from ..protocol import DEFAULT_GAP, Context, Solution
from .baseline import cheapest_first
from .monolith import solve_monolith
from .task import Task


@declares(exact=True)
@checked
def monolithic(problem: ReliefProblem, context: Context, *, gap: Share = DEFAULT_GAP) -> Solution:
    """The same as decomposition, as one integer programme on HiGHS, for reference."""
    return Task.of(problem, context, 1).prove(solve_monolith, gap, context)


@declares(invariant=["names", "units"])
def cheapest(problem: ReliefProblem, context: Context) -> Solution:
    """Open what is cheapest for its capacity, until all are served. It ignores distance."""
    return Task.of(problem, context, 1).solve(cheapest_first)
