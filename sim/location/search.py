"""Branch and bound for the failures that cost a plan most.

    maximize    C(F) - sum of price[p] over p in F
    subject to  F holds at most K parts, all of which can fail

    F      the parts, sites or crossings, that fail (`failed`)
    K      `most`
    price  `prices`: 0 for a plain worst case, or the duals of a column generation
    C(F)   the service cost. Each customer pays its demand d times the costs of its n cheapest
           routes that need no part of F, and its penalty for each of the n that it lacks
    n      `terms.needed`: 1 in reliable location, and usually more for sensors

A node of the search has some parts `failed`, others still `free` to fail, and k failures `left`.
Its bound takes, for each customer, working routes that share no free part, cheapest first. Let them
cost c[1] <= ... <= c[m], and let c[m + 1] be the penalty. Leaving out the other routes can only
raise the cost. If further failures cut h[j] of the first j routes, the customer's cost rises by at
most

    d * sum over j of (c[j + 1] - c[j]) * max(h[j] - max(j - n, 0), 0)

A failure cuts at most one of these routes, so h[j] is at most H[j] (`hits`): the lesser of k and
the number of the first j routes that have a free part. Each term is convex in h[j], and so lies
below its chord from 0 to H[j]. The chords are linear in the failures, which gives each part a
`charge`: the most that its failure can add, summed over customers. The bound is the node's own
value plus the k largest positive values of charge less price.

The search is depth first. Among the free parts of the routes in use, it branches on the one with
the highest charge less price, which either fails or is spared for good.

With only sites failing and no prices, this is the r-interdiction median problem of Church, Scaparra
and Middleton (2004). The bound is our own.
"""

import time
from typing import NamedTuple

import numpy as np

from ...scenarios.arrays import Bools, Floats, Ints, kernel, subroutine
from ...scenarios.location.recourse import NO_PART, Routes, Terms, works
from ..adversary import ROUNDING


class SearchResult(NamedTuple):
    """The best failures found, their service cost less their prices, and a bound on that."""

    failed: Bools
    value: float
    bound: float


def worst_failures(
    routes: Routes,
    terms: Terms,
    can_fail: Bools,
    most: int,
    prices: Floats,
    gap: float,
    deadline: float,
) -> SearchResult:
    """Up to `most` failures with the highest service cost less `prices`.

    `gap` is an amount, not a fraction, by which the bound may exceed the value. `deadline` is a
    time on the clock of `time.monotonic`.
    """
    nothing = np.zeros(len(can_fail), bool)
    best, value, closed = nothing, -np.inf, -np.inf
    waiting = [(np.inf, nothing, can_fail, most, 0.0)]
    while waiting and (time.monotonic() < deadline or value == -np.inf):
        bound, failed, free, left, paid = waiting.pop()
        if bound > value + gap:
            cost, rise, part = _bound(routes, terms, failed, free, left, prices)
            if cost - paid > value:
                best, value = failed, cost - paid
            bound = min(bound, cost - paid + rise)
        if bound <= value + gap + ROUNDING * abs(value):
            closed = max(closed, bound)
            continue
        more, fewer = failed.copy(), free.copy()
        more[part], fewer[part] = True, False
        waiting += [
            (bound, failed, fewer, left, paid),
            (bound, more, fewer, left - 1, paid + prices[part]),
        ]
    bound = max([closed, *(each[0] for each in waiting)])
    return SearchResult(best, value, bound if bound > value + ROUNDING * abs(value) else value)


@kernel
def _bound(
    routes: Routes, terms: Terms, failed: Bools, free: Bools, left: int, prices: Floats
) -> tuple[float, float, int]:
    """The service cost, the most that `left` more failures can gain, and the part to branch on."""
    first, cost, needs, needed = routes.first, routes.cost, routes.needs, terms.needed
    charge, in_use = np.zeros(len(failed)), np.zeros(len(failed), np.bool_)
    claimed_by, disjoint = np.full(len(failed), -1), np.empty(left + needed, np.int64)
    total = 0.0
    for customer, demand in enumerate(terms.demand):
        count, safe = 0, 0
        for route in range(first[customer], first[customer + 1]):
            if works(needs, route, failed) and _claim(needs[route], free, claimed_by, customer):
                disjoint[count], count = route, count + 1
                safe += 0 if _any(needs[route], free) else 1
                if count == len(disjoint) or safe == needed:
                    break
        penalty = terms.penalty[customer]
        for rank in range(needed):
            total += demand * (cost[disjoint[rank]] if rank < count else penalty)
        share, next_cost = 0.0, penalty
        for rank in range(count - 1, -1, -1):
            route, hits = disjoint[rank], min(rank + 1 - safe, left)
            short = hits - max(rank + 1 - needed, 0)
            if short > 0:
                share += demand * (next_cost - cost[route]) * short / hits
            for part in needs[route]:
                if part != NO_PART and free[part]:
                    charge[part] += share
                    in_use[part] |= rank < needed
            next_cost, safe = cost[route], safe - (0 if _any(needs[route], free) else 1)
    gains = np.maximum(charge - prices, 0.0)
    if not left or not in_use.any():
        return total, 0.0, 0
    branch_on = int(np.argmax(np.where(in_use, charge - prices, -np.inf)))
    return total, np.sort(gains)[-left:].sum(), branch_on


@subroutine
def _claim(parts: Ints, free: Bools, claimed_by: Ints, customer: int) -> bool:
    """Claim a route's free parts for the customer, unless it has claimed one of them already."""
    for part in parts:
        if part != NO_PART and claimed_by[part] == customer:
            return False
    for part in parts:
        if part != NO_PART and free[part]:
            claimed_by[part] = customer
    return True


@subroutine
def _any(parts: Ints, marks: Bools) -> bool:
    for part in parts:  # noqa: SIM110 (numba compiles no generators here)
        if part != NO_PART and marks[part]:
            return True
    return False
