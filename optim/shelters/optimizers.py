"""The built-in optimizers for shelters. `relief.extensive` states the model."""

from ...scenarios.settings import Count, Share, checked
from ...scenarios.shelters import Shelters
from ..properties import declares
from ..protocol import DEFAULT_GAP, Context, Solution
from ..relief.decomposition import solve_benders
from ..relief.extensive import solve_extensive
from ..relief.task import Task


@declares(exact=True)
@checked
def decomposition(
    problem: Shelters,
    context: Context,
    *,
    worst_weight: Share = 0.5,
    draws: Count | None = None,
    gap: Share = DEFAULT_GAP,
) -> Solution:
    """The least fixed cost plus weighted worst and mean cost, with a proven bound.

    The method is Benders decomposition within branch and cut. The plan serves everyone in every
    scenario that it was made for, but a fresh storm may still be too large for it.

    Parameters
    ----------
    worst_weight
        The weight w, from 0 to 1, in the objective: fixed cost + w x the cost of the most expensive
        scenario + (1 - w) x the mean cost.
    draws
        Plan on this many training draws. It is only for a problem without its own `scenarios`. The
        default there is all scenarios of a hazard that lists them, or else 100 draws.
    gap
        Stop once the bound is within this fraction of the objective.

    Returns
    -------
    Solution
        The shelters and distribution centers to open, their objective and a bound. If no design
        serves everyone, the status is "infeasible" and the message says why.
    """
    return Task.of(problem, context, worst_weight, draws).prove(solve_benders, gap, context)


@declares(exact=True)
@checked
def monolithic(
    problem: Shelters,
    context: Context,
    *,
    worst_weight: Share = 0.5,
    draws: Count | None = None,
    gap: Share = DEFAULT_GAP,
) -> Solution:
    """The same as decomposition, as one integer program on HiGHS, for reference.

    Parameters
    ----------
    worst_weight
        The weight w, from 0 to 1, in the objective: fixed cost + w x the cost of the most expensive
        scenario + (1 - w) x the mean cost.
    draws
        Plan on this many training draws. It is only for a problem without its own `scenarios`. The
        default there is all scenarios of a hazard that lists them, or else 100 draws.
    gap
        Stop once the bound is within this fraction of the objective.

    Returns
    -------
    Solution
        The shelters and distribution centers to open, their objective and a bound. If no design
        serves everyone, the status is "infeasible" and the message says why.
    """
    return Task.of(problem, context, worst_weight, draws).prove(solve_extensive, gap, context)


@declares(invariant=["names", "units"])
@checked
def cheapest(
    problem: Shelters, context: Context, *, worst_weight: Share = 0.5, draws: Count | None = None
) -> Solution:
    """Open what is cheapest for its capacity, until all are served. It ignores distance.

    It opens shelters, and then distribution centers, in order of fixed cost per unit of capacity.
    It is a baseline for the exact optimizers. `worst_weight` changes its objective, not its plan.

    Parameters
    ----------
    worst_weight
        The weight w, from 0 to 1, in the objective: fixed cost + w x the cost of the most expensive
        scenario + (1 - w) x the mean cost.
    draws
        Plan on this many training draws. It is only for a problem without its own `scenarios`. The
        default there is all scenarios of a hazard that lists them, or else 100 draws.

    Returns
    -------
    Solution
        The shelters and distribution centers to open and their objective, with no bound. If no
        design serves everyone, the status is "infeasible" and the message says why.
    """
    return Task.of(problem, context, worst_weight, draws).guess()
