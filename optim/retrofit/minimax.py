"""The two-stage robust plan, by column-and-constraint generation."""

import time

import numpy as np

from ...scenarios.arrays import resolution
from ...scenarios.retrofit import Retrofit
from ...scenarios.settings import Share, checked
from ..properties import declares
from ..protocol import DEFAULT_GAP, Context, Solution, within
from .extensive import ExtensiveForm


@declares(exact=True)
@checked
def robust(problem: Retrofit, context: Context, *, gap: Share = DEFAULT_GAP) -> Solution:
    """Minimise the worst case, with a proof.

    The best plan against the paths found so far bounds the optimum from below. The adversary's
    answer to that plan bounds it from above, and joins those paths.
    """
    step = resolution(np.append(problem.dislocated, problem.retrofit_dislocated))
    best = np.zeros(len(problem.locations), dtype=np.int64)
    worst = context.adversary(problem.plan(best), time_limit=context.time_left)
    upper, lower = worst.bound, 0.0
    hits = worst.scenarios.hits(problem.points)
    master_gap = max(gap / 2, 0.002)  # a rough answer does while it still draws out new paths
    while not within(upper, lower, gap) and context.time_left:
        deadline = time.monotonic() + 0.9 * context.time_left
        slots, bound = ExtensiveForm(problem, hits).solve(best, master_gap, 0.9 * step, deadline)
        # Every loss is a multiple of the step, so the bound rounds up to one.
        lower = max(lower, step * np.ceil(bound / step - 1e-4) if step else bound)
        worst = context.adversary(problem.plan(slots), time_limit=context.time_left)
        if worst.bound < upper:
            best, upper = slots, worst.bound
        hit = worst.scenarios.hits(problem.points)
        recovery = problem.recovery(slots)
        if worst.loss > recovery.losses_of(hits).max() * (1 + 1e-12):
            hits = np.vstack([hits, hit])
        elif master_gap > gap / 2:
            master_gap = gap / 2
        else:
            break
    return Solution.bounded(problem.plan(best), upper, lower, gap, "worst")
