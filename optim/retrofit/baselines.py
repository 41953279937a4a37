"""Plans that need no model of the hazard."""

import numpy as np

from ...scenarios.kernels.knapsack import make_menu
from ...scenarios.retrofit import Retrofit
from ...scenarios.settings import Share, checked
from ..properties import declares
from ..protocol import Context, Solution


@declares(invariant=["names", "order", "units"], monotone=True)
def none(problem: Retrofit, context: Context) -> Solution:
    """Retrofit nothing, and keep the whole budget for recovery."""
    return Solution({"retrofit": {}})


@declares(invariant=["names", "units"])
@checked
def greedy(problem: Retrofit, context: Context, *, budget_share: Share = 1) -> Solution:
    """Buy the retrofits that keep the most people home per dollar, were every location hit."""
    loss = problem.dislocated[:, :, 0] + problem.retrofit_dislocated
    limit = budget_share * problem.budget
    menu = make_menu(problem.retrofit_cost, loss[:, :1] - loss, limit)
    slots = np.zeros(len(loss), dtype=np.int64)
    for location, slot in zip(menu.upgrade_item, menu.upgrade_slot, strict=True):
        extra = menu.cost[location, slot] - menu.cost[location, slots[location]]
        if extra <= limit:
            slots[location], limit = slot, limit - extra
    return Solution(problem.plan(slots))


@declares(randomised=True, invariant=["names", "units"])
@checked
def random(problem: Retrofit, context: Context, *, budget_share: Share = 1) -> Solution:
    """Visit the locations in random order, and give each a random retrofit that still fits."""
    left = budget_share * problem.budget
    slots = np.zeros(len(problem.locations), dtype=np.int64)
    for location in context.rng.permutation(len(slots)):
        if len(affordable := np.flatnonzero(problem.retrofit_cost[location, 1:] <= left)):
            slots[location] = 1 + context.rng.choice(affordable)
            left -= problem.retrofit_cost[location, slots[location]]
    return Solution(problem.plan(slots))
