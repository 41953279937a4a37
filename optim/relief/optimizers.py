"""The optimizers that evacuation and staging share. Both plan for their costliest scenario.

`extensive` states the model.
"""

from ...scenarios.relief.problem import ReliefProblem
from ...scenarios.settings import Share, checked
from ..properties import declares
from ..protocol import DEFAULT_GAP, Context, Solution
from .extensive import solve_extensive
from .task import Task


@declares(exact=True)
@checked
def monolithic(problem: ReliefProblem, context: Context, *, gap: Share = DEFAULT_GAP) -> Solution:
    """The same as decomposition, as one integer program on HiGHS, for reference.

    It minimizes the fixed cost plus the cost of the most expensive scenario, as `decomposition`
    does by default.

    Parameters
    ----------
    gap
        Stop once the bound is within this fraction of the objective.

    Returns
    -------
    Solution
        The facilities to open, their objective and a bound. If no design serves everyone, the
        status is "infeasible" and the message says why.
    """
    return Task.of(problem, context, 1).prove(solve_extensive, gap, context)


@declares(invariant=["names", "units"])
def cheapest(problem: ReliefProblem, context: Context) -> Solution:
    """Open what is cheapest for its capacity, until all are served. It ignores distance.

    It opens shelters at their largest size, and then suppliers, in order of fixed cost per unit of
    capacity. It is a baseline for the exact optimizers.

    Returns
    -------
    Solution
        The facilities to open and their objective, with no bound. If no design serves everyone, the
        status is "infeasible" and the message says why.
    """
    return Task.of(problem, context, 1).guess()
