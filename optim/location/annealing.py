"""Good sites among very many, by simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983).

It minimizes the loss of a day without failures, for customers who need one site. That takes one
pass over the customers for each move, given their nearest two open sites. A move opens a site,
closes one, or swaps one for a neighbor or for any other. Its random numbers have a fixed seed.
"""

import time
from typing import NamedTuple

import numpy as np

from ...scenarios.arrays import Bools, Floats, Ints, kernel, subroutine
from ...scenarios.location.siting import Siting
from .local_search import BUDGET_SLACK, neighbors, round_off

_STAGES = 50  # temperatures; the clock is read between them
_HOTTEST, _COLDEST = 0.03, 0.002  # of the loss for each open site: from loose to frozen
_OPENS, _CLOSES, _JUMPS = 0.05, 0.10, 0.15  # cumulative shares of the moves; the rest are near


class _Instance(NamedTuple):
    """By site. The last one stands for no site: it is free, and its costs are the penalties."""

    costs: Floats  # of each customer's whole demand
    fixed_cost: Floats
    may_close: Bools
    near: Ints
    budget: float
    may_resize: bool


def anneal(problem: Siting, start: Bools, sweeps: int, seed: int, deadline: float) -> Bools:
    """Sites that keep the rules, after `sweeps` moves for each site from those of `start`."""
    costs = np.vstack([problem.travel_cost.T.clip(max=problem.penalty), problem.penalty])
    instance = _Instance(
        np.ascontiguousarray(costs * problem.demand),
        np.append(problem.fixed_cost, 0.0),
        ~problem.must_open,
        np.ascontiguousarray(neighbors(problem)),
        problem.budget * (1 + BUDGET_SLACK),
        problem.site_count is None,
    )
    rng, moves = np.random.default_rng(seed), sweeps * len(start) // _STAGES + 1
    best = round_off(problem, start.astype(float))
    least = _move(instance, best, rng.random((moves, 4)), 0.0)
    opened = best.copy()
    for heat in [*np.geomspace(_HOTTEST, _COLDEST, _STAGES), 0.0]:
        if time.monotonic() > deadline:
            break
        temperature = heat * least / max(best.sum(), 1)
        if (loss := _move(instance, opened, rng.random((moves, 4)), temperature)) < least:
            best, least = opened.copy(), loss
    return best


@kernel
def _move(instance: _Instance, opened: Bools, chances: Floats, temperature: float) -> float:
    """Try one move on `opened` for each row of `chances`. Returns the loss at the end."""
    costs, fixed_cost, may_close, near, budget, may_resize = instance
    none, customers = len(opened), costs.shape[1]
    members, count, spent = np.empty(none, np.int64), 0, 0.0
    for site in range(none):
        if opened[site]:
            members[count], count, spent = site, count + 1, spent + fixed_cost[site]
    nearest, first, second = np.empty(customers, np.int64), np.empty(customers), np.empty(customers)
    for customer in range(customers):
        _rank(costs, members[:count], customer, nearest, first, second)
    for move in range(len(chances)):
        kind, at = chances[move, 0], int(chances[move, 1] * count)
        old = none if kind < _OPENS or count == 0 else members[at]
        new = int(chances[move, 2] * none)
        if _OPENS <= kind < _CLOSES:
            new = none
        elif kind >= _JUMPS and old != none:
            new = near[old, int(chances[move, 2] * near.shape[1])]
        change = fixed_cost[new] - fixed_cost[old]
        is_barred = (old != none and not may_close[old]) or (new != none and opened[new])
        if is_barred or spent + change > budget or (not may_resize and max(old, new) == none):
            continue
        offered = costs[new]
        for customer in range(customers):
            kept = second[customer] if nearest[customer] == old else first[customer]
            change += min(kept, offered[customer]) - first[customer]
        if change >= -temperature * np.log(1 - chances[move, 3]):
            continue
        spent += fixed_cost[new] - fixed_cost[old]
        if old != none:
            opened[old], members[at], count = False, members[count - 1], count - 1
        if new != none:
            opened[new], members[count], count = True, new, count + 1
        for customer in range(customers):
            if min(costs[old, customer], offered[customer]) <= second[customer]:
                _rank(costs, members[:count], customer, nearest, first, second)
    for customer in range(customers):
        spent += first[customer]
    return spent


@subroutine
def _rank(
    costs: Floats, members: Ints, customer: int, nearest: Ints, first: Floats, second: Floats
) -> None:
    """Find a customer's `nearest` open site, its cost, and that of the next."""
    site, least, next_least = len(costs) - 1, costs[-1, customer], costs[-1, customer]
    for member in members:
        if costs[member, customer] < least:
            site, least, next_least = member, costs[member, customer], least
        else:
            next_least = min(next_least, costs[member, customer])
    nearest[customer], first[customer], second[customer] = site, least, next_least
