"""The plan with the least mean loss on training draws."""

import time

import numpy as np

from ...scenarios.kernels.knapsack import best_choice, make_menu
from ...scenarios.retrofit import Retrofit
from ...scenarios.retrofit.recovery import Recovery
from ...scenarios.settings import Count, Share, checked
from ..properties import declares
from ..protocol import DEFAULT_GAP, Context, Solution, within
from .extensive import ExtensiveForm
from .local_search import Sample, good_plan

_DEFAULT_DRAWS = 1000
_MOST_RECOVERIES = 100_000  # beyond this, building the model alone would take too long


@declares(exact=True)
@checked
def stochastic(
    problem: Retrofit, context: Context, *, draws: Count | None = None, gap: Share = DEFAULT_GAP
) -> Solution:
    """Minimise the mean loss on training draws (sample average approximation).

    The objective and the bound are those of the sample, so they are optimistic.
    """
    training = context.scenarios(draws, _DEFAULT_DRAWS)
    hits, pattern = np.unique(training.hits(problem.points), axis=0, return_inverse=True)
    weights = np.bincount(pattern.ravel(), training.probabilities).astype(np.float64)
    sample = Sample(problem, hits, weights)
    best = good_plan(sample, deadline=time.monotonic() + 0.5 * context.time_left)
    bound = _simple_bound(sample)
    size = hits.sum() * problem.recovery_cost[0, :, 1:].size
    if size <= _MOST_RECOVERIES and not within(sample.mean_loss(best), bound, gap):
        deadline = time.monotonic() + 0.95 * context.time_left
        model = ExtensiveForm(problem, hits, sample.weights)
        slots, proven = model.solve(best, 0.99 * gap, 0, deadline)
        best, bound = min(best, slots, key=sample.mean_loss), max(bound, proven)
    return Solution.bounded(problem.plan(best), sample.mean_loss(best), bound, gap, "mean")


def _simple_bound(sample: Sample) -> float:
    """The mean loss if retrofits had the whole budget, and each recovery had it all again."""
    problem = sample.problem
    unaided = sample.unaided
    gain = unaided[:, :1] - unaided
    unit = max(gain.max(), 1e-9) / 1e4  # rounding gains up keeps the bound and eases the knapsack
    menu = make_menu(problem.retrofit_cost, np.ceil(gain / unit), problem.spending_limit)
    retrofitted = unit * menu.gain[np.arange(len(gain)), best_choice(menu)].sum()
    saved = (problem.dislocated[:, :, :1] - problem.dislocated).reshape(len(gain), -1)
    menu = make_menu(problem.recovery_cost.reshape(saved.shape), saved, problem.spending_limit)
    most = saved.max(axis=1)
    recovered = sample.hits @ most - Recovery(0.0, most, menu).losses_of(sample.hits)
    return max(float(unaided[:, 0].sum() - retrofitted - sample.weights @ recovered), 0.0)
