"""The decomposition for evacuation."""

from ...scenarios.evacuation import Evacuation
from ...scenarios.settings import Share, checked
from ..properties import declares
from ..protocol import DEFAULT_GAP, Context, Solution
from ..relief.task import Task
from .dive import solve_by_diving


@declares(exact=True)
@checked
def decomposition(problem: Evacuation, context: Context, *, gap: Share = DEFAULT_GAP) -> Solution:
    """The least cost of a full evacuation, with a proven bound."""
    return Task.of(problem, context, 1).prove(solve_by_diving, gap, context)
