"""The built-in optimizers for the retrofit problem.

    stochastic:   minimize over x   sum_s p_s L(x, s)
    robust:       minimize over x   max over s in U   L(x, s)

    x         the retrofit of each location (`slots`)
    s         the locations that a tornado hits (a row of `hits`)
    L(x, s)   the people dislocated, after the best recovery that the money left can buy
    p_s       the probability of s in the training draws (`weights`)
    U         the paths of the uncertainty set

`extensive` writes both as integer programs. `stochastic` takes a first plan from `sample`, and
improves and bounds it by `splits`. It solves the extensive form if a gap remains.

`robust` is column-and-constraint generation, as in section 4 of Ansari, Borrero and González. Its
loop is `solvers.scenario_generation`.

For a town with fragility curves, `cutting_planes` takes the place of the integer programs in both.
"""

import numpy as np

from ...scenarios import Plan
from ...scenarios.arrays import Ints, distinct_rows, resolution
from ...scenarios.kernels.knapsack import make_menu
from ...scenarios.retrofit import Retrofit, WindRetrofit
from ...scenarios.settings import Count, Share, checked
from ...scenarios.tornado import Paths
from ..properties import declares
from ..protocol import DEFAULT_GAP, Context, Solution
from ..solvers.scenario_generation import least_worst_case
from ..solvers.tolerances import SOLVER_GAP_SHARE
from .cutting_planes import CuttingPlanes
from .extensive import ExtensiveForm
from .sample import Sample, first_plan
from .splits import SplitSearch

_VARIANTS = ["fragility"]
_DEFAULT_DRAWS = 1000  # more bring the sample nearer the hazard, but each new hit adds variables
_DEFAULT_WIND_DRAWS = 50_000  # with fewer, a few large tornadoes decide which homes are chosen
_FEW_LOCATIONS, _LARGE_TOWN_GAP = 20, 1e-3  # many like locations make many plans nearly equal
_MOST_RECOVERIES = 100_000  # beyond this, building the model alone would take too long
_FEW_RECOVERIES = 500  # up to this, the extensive form alone is the quicker
_START_SHARE, _MODEL_SHARE = 0.2, 0.95  # of the time left; each leaves some for the step after it
_FIRST_GAP = 0.002  # a rough master is quick, and will do while it yields new paths
_CLOSING_SOLVER = "GSCIP"  # HiGHS is quicker on a rough master, but slower to close its last gap
# The shares of the land under US tornadoes that has winds of EF0 to EF5. Only `greedy` uses them.
_LAND_BY_BAND = np.array([0.636, 0.245, 0.091, 0.022, 0.005, 0.0004])
_STEP_GAP = 0.9  # of the step between losses; an absolute gap under one step proves the optimum
_STEP_NOISE = 1e-4  # of a step; a solver's tolerance must not round the bound up by a whole one


@declares(exact=True, variants=_VARIANTS)
@checked
def stochastic(
    problem: Retrofit, context: Context, *, draws: Count | None = None, gap: Share | None = None
) -> Solution:
    """Minimize the mean loss on training draws (sample average approximation).

    It searches the splits of the budget between retrofits and recovery, with Lagrangian bounds. If
    a gap remains, it solves the extensive form, up to 100,000 recovery variables. The objective and
    the bound are those of the sample, so they are optimistic. A town with fragility curves is
    solved by cutting planes instead, at any size.

    Parameters
    ----------
    draws
        Plan on this many training draws. By default it plans on all scenarios of a hazard that
        lists them, or else on 1,000 draws. With fragility curves that is 50,000, since most
        tornadoes then do little.
    gap
        Stop once the bound is within this fraction of the objective. The default is 1e-6, or 1e-3
        for a town with fragility curves and over 20 locations.

    Returns
    -------
    Solution
        The retrofits, their mean loss in people dislocated, and a bound. The criterion is "mean".
    """
    gap = _default_gap(problem) if gap is None else gap
    if isinstance(problem, WindRetrofit):
        training = context.scenarios(draws, _DEFAULT_WIND_DRAWS, in_time=True)
        planes = CuttingPlanes(problem, training, training.probabilities)
        deadline = context.deadline(_MODEL_SHARE)
        best, bound = planes.solve(planes.best, SOLVER_GAP_SHARE * gap, deadline)
        return Solution.bounded(problem.plan(best), planes.objective, bound, gap, "mean")
    training = context.scenarios(draws, _DEFAULT_DRAWS, in_time=True)
    hits = training.hits(problem.points)
    distinct, which = distinct_rows(hits)
    hits, weights = hits[distinct], np.bincount(which, training.probabilities).astype(np.float64)
    sample = Sample(problem, hits, weights)
    search = SplitSearch(sample, first_plan(sample, context.deadline(_START_SHARE)), gap)
    size = hits.sum() * problem.recovery_cost[0, :, 1:].size
    if size > _FEW_RECOVERIES:
        search.run(context.deadline(_MODEL_SHARE))
    bound = search.bound
    if size <= _MOST_RECOVERIES and bound < search.enough and context.time_left:
        deadline, (outside, *spending) = context.deadline(_MODEL_SHARE), search.open_range()
        model = ExtensiveForm(problem, hits, weights, *spending)
        slots, inside = model.solve(search.best, SOLVER_GAP_SHARE * gap, 0, deadline)
        search.offer(slots)
        bound = min(max(bound, min(inside, outside)), search.objective)
    return Solution.bounded(problem.plan(search.best), search.objective, bound, gap, "mean")


def _default_gap(problem: Retrofit) -> float:
    is_large = isinstance(problem, WindRetrofit) and len(problem.locations) > _FEW_LOCATIONS
    return _LARGE_TOWN_GAP if is_large else DEFAULT_GAP


@declares(exact=True, variants=_VARIANTS)
@checked
def robust(problem: Retrofit, context: Context, *, gap: Share | None = None) -> Solution:
    """Minimize the worst case, with a proof.

    The method is column-and-constraint generation. It plans against the tornado paths found so far,
    adds the adversary's worst path for that plan, and repeats until the bounds meet.

    Parameters
    ----------
    gap
        Stop once the bound is within this fraction of the objective. The default is as for
        `stochastic`.

    Returns
    -------
    Solution
        The retrofits, their worst case in people dislocated, and a bound. The criterion is "worst".
    """
    gap = _default_gap(problem) if gap is None else gap

    def master(known: Paths, best: Plan, master_gap: float, deadline: float) -> tuple[Plan, float]:
        slots, bound = _robust_master(problem, known, problem.slots(best), master_gap, deadline)
        return problem.plan(slots), bound

    nothing = problem.plan(np.zeros(len(problem.locations), dtype=np.int64))
    gaps = max(gap / 2, _FIRST_GAP), gap / 2
    return least_worst_case(problem, context, nothing, master, gap, gaps)


def _robust_master(
    problem: Retrofit, known: Paths, start: Ints, gap: float, deadline: float
) -> tuple[Ints, float]:
    """The best retrofit slots against the `known` paths, and a bound on their largest loss."""
    if isinstance(problem, WindRetrofit):
        return CuttingPlanes(problem, known).solve(start, gap, deadline)
    step = resolution(np.append(problem.dislocated, problem.retrofit_dislocated))
    master = ExtensiveForm(problem, known.hits(problem.points))
    solver = _CLOSING_SOLVER if gap < _FIRST_GAP else None
    slots, bound = master.solve(start, gap, _STEP_GAP * step, deadline, solver)
    # Every loss is a multiple of the step, so the bound rounds up to one.
    return slots, step * np.ceil(bound / step - _STEP_NOISE) if step else bound


@declares(invariant=["names", "order", "units"], monotone=True, variants=_VARIANTS)
def none(problem: Retrofit, context: Context) -> Solution:
    """Retrofit nothing, and keep the whole budget for recovery.

    This is the baseline that shows what retrofits are worth.

    Returns
    -------
    Solution
        The empty plan, with no claims.
    """
    return Solution({"retrofit": {}})


@declares(invariant=["names", "units"], variants=_VARIANTS)
@checked
def greedy(problem: Retrofit, context: Context, *, budget_share: Share = 1) -> Solution:
    """Buy the retrofits that keep the most people home per dollar, were every location hit.

    It ignores where tornadoes go, and what recovery could do. With fragility curves, it weighs each
    wind by how much land tornadoes cover with it.

    Parameters
    ----------
    budget_share
        The share of the budget, from 0 to 1, that retrofits may use. The rest is left for recovery.

    Returns
    -------
    Solution
        The retrofits, with no claims.
    """
    loss = problem.dislocated[:, :, 0] + problem.retrofit_dislocated
    if isinstance(problem, WindRetrofit):
        loss = problem.damage(np.empty(0)).unaided @ _LAND_BY_BAND
    limit = budget_share * problem.budget
    menu = make_menu(problem.retrofit_cost, loss[:, :1] - loss, limit)
    slots = np.zeros(len(loss), dtype=np.int64)
    for location, slot in zip(menu.upgrade_item, menu.upgrade_slot, strict=True):
        extra = menu.cost[location, slot] - menu.cost[location, slots[location]]
        if extra <= limit:
            slots[location], limit = slot, limit - extra
    return Solution(problem.plan(slots))


@declares(randomised=True, invariant=["names", "units"], variants=_VARIANTS)
@checked
def random(problem: Retrofit, context: Context, *, budget_share: Share = 1) -> Solution:
    """Visit the locations in random order, and give each a random retrofit that still fits.

    This is the baseline for spending the money without a plan.

    Parameters
    ----------
    budget_share
        The share of the budget, from 0 to 1, that retrofits may use. The rest is left for recovery.

    Returns
    -------
    Solution
        The retrofits, with no claims.
    """
    left = budget_share * problem.budget
    slots = np.zeros(len(problem.locations), dtype=np.int64)
    for location in context.rng.permutation(len(slots)):
        if len(affordable := np.flatnonzero(problem.retrofit_cost[location, 1:] <= left)):
            slots[location] = 1 + context.rng.choice(affordable)
            left -= problem.retrofit_cost[location, slots[location]]
    return Solution(problem.plan(slots))
