"""The mean of the planes in `recourse` when parts fail independently, without listing scenarios.

A customer looks at its routes in order, and each part that it has not yet seen splits the cases in
two. This tree is small, because a route that works ends the search. Summed over its leaves,

    level = sum_b w_b N L_b,    saving_j = sum_b w_b sum_{r from j} a_br (L_b - c_r)

    w_b    the probability of leaf b (`weight`)
    L_b    the cost of the route at which its search ends (`last`)
    c_r    the cost of a route r that comes before that one
    a_br   at least the chance that r is the first of its site's routes that works, given the leaf

Any L gives a valid plane, so a branch that can add little is cut short, and what it might have
added goes to the `doubt`. The tree is our own.

If only sites fail, a chain is quicker. A customer goes down its list of sites, and all that matters
is how much service it has so far. So the cases merge into a chain of few states, however many sites
it needs:

    P_r+1(a) = q_r P_r(a) + (1 - q_r) P_r(a - y_r),    for a < N
    G_r(a)   = c_r+1 - c_r + F_r+1(a)    for a < N, and else 0
    F_r(a)   = q_r G_r(a) + (1 - q_r) G_r(a + y_r)

    level = N (c_0 + F_0(0)),    saving_r = (1 - q_r) sum_a P_r(a) G_r(a + y_r)

    r, c_r, q_r   a site's rank on the list, its cost, and its chance of failure
    P_r(a)        the chance of having the amount a before site r (`looking`)
    F_r, G_r      the mean of L - c_r, before and after site r is tried (`farther`)

The penalty is the cost that follows the last site. The recursion is our own.
"""

import numpy as np

from ..arrays import Floats, Ints, kernel, subroutine
from .recourse import FULL, NO_PART, Routes, Terms

_MOST_LEAVES = 200_000  # in one customer's tree; more would narrow the doubt, and take longer
_LOOSENING = 30  # of the tolerance after a tree was too large; less would waste more attempts
_LEAST_TOLERANCE = 1e-15  # of the penalty, so that a tolerance of 0 loosens too
_STEPS_PER_SITE = 60  # divisible by the denominators that relaxations mostly have
_NEGLIGIBLE = 1e-20  # a chance of still looking that is lost in the rounding of the mean


@kernel
def tree_planes(
    routes: Routes, terms: Terms, opened: Floats, chances: Floats, tolerance: float
) -> tuple[Floats, Floats, Floats]:
    """What `scenario_planes` gives, and how far each plane may lie under the mean at `opened`.

    A branch is left once it cannot add more than `tolerance` to the mean unit cost.
    """
    customers = len(terms.demand)
    level, doubt = np.zeros(customers), np.zeros(customers)
    saving = np.zeros((customers, len(opened)))
    for customer in range(customers):
        enough, done = tolerance, False
        while not done:
            saving[customer] = 0.0
            level[customer], doubt[customer], done = _walk(
                routes, terms, customer, opened, chances, enough, saving[customer]
            )
            enough = max(_LOOSENING * enough, _LEAST_TOLERANCE * terms.penalty[customer])
    return level, saving, doubt


@subroutine
def _walk(
    routes: Routes,
    terms: Terms,
    customer: int,
    opened: Floats,
    chances: Floats,
    enough: float,
    saving: Floats,
) -> tuple[float, float, bool]:
    """One customer's level and doubt, and whether its tree was small enough to finish."""
    cost, needs, penalty = routes.cost, routes.needs, terms.penalty[customer]
    start, end = routes.first[customer], routes.first[customer + 1]
    clear = 1 - chances  # by part, given what this branch has seen
    used_at, left = np.full(len(opened), end), np.empty(len(opened))
    seen, seen_at = np.empty(len(chances), np.int64), np.empty(len(chances), np.int64)
    lacking_then, weight_then = np.empty(len(chances)), np.empty(len(chances))
    route, lacking, weight, depth, level, doubt = start, float(terms.needed), 1.0, 0, 0.0, 0.0
    for _ in range(_MOST_LEAVES):
        while route < end:
            site = needs[route, 0]
            if opened[site] > 0 and used_at[site] >= route:
                if weight * (penalty - cost[route]) <= enough:
                    doubt += weight * lacking * (penalty - cost[route])
                    break
                used_at[site] = end
                if clear[site] > 0 and _passable(needs, route, clear) > 0:
                    for part in needs[route]:
                        if part != NO_PART and clear[part] < 1:
                            seen[depth], seen_at[depth] = part, route
                            lacking_then[depth], weight_then[depth] = lacking, weight
                            weight, clear[part], depth = weight * clear[part], 1.0, depth + 1
                    used_at[site], lacking = route, lacking - opened[site]
                    if lacking <= 1 - FULL:
                        break
            route += 1

        last = cost[route] if route < end else penalty
        level += weight * terms.needed * last
        # Crossings not yet seen may serve a closed site's routes together. The sum of the routes'
        # chances can only overrate the site, which keeps the plane under the mean.
        for nearer in range(start, route):
            left[needs[nearer, 0]] = 1.0
        for nearer in range(start, route):
            site = needs[nearer, 0]
            share = min(_passable(needs, nearer, clear), left[site])
            left[site] -= share
            saving[site] += weight * clear[site] * share * (last - cost[nearer])

        while depth and clear[seen[depth - 1]] == 0:
            depth -= 1
            clear[seen[depth]] = 1 - chances[seen[depth]]
        if not depth:
            return level, doubt, True
        part, route, lacking = seen[depth - 1], seen_at[depth - 1], lacking_then[depth - 1]
        weight, clear[part] = weight_then[depth - 1] * chances[part], 0.0
    return level, doubt, False


@subroutine
def _passable(needs: Ints, route: int, clear: Floats) -> float:
    """The chance that all crossings of a route are clear."""
    chance = 1.0
    for at in range(1, needs.shape[1]):
        if needs[route, at] == NO_PART:
            break
        chance *= clear[needs[route, at]]
    return chance


@kernel
def chain_planes(
    routes: Routes, terms: Terms, opened: Floats, chances: Floats
) -> tuple[Floats, Floats]:
    """What `scenario_planes` gives. There must be one route at most from a site to a customer.

    The states round the shares of `opened`. That only decides where a customer stops looking, and
    any such rule gives a valid plane.
    """
    steps = 1 if np.all(opened == np.floor(opened)) else _STEPS_PER_SITE
    full, customers = terms.needed * steps, len(terms.demand)
    level, saving = np.zeros(customers), np.zeros((customers, len(opened)))
    looking = np.empty((len(opened) + 1, full))  # by rank: the chance of each amount short of full
    for customer in range(customers):
        start, end = routes.first[customer], routes.first[customer + 1]
        cost = np.append(routes.cost[start:end], terms.penalty[customer])
        site = routes.needs[start:end, 0]
        looking[0] = 0.0
        looking[0, 0], ranks = 1.0, 0
        while ranks < len(site) and looking[ranks].sum() > _NEGLIGIBLE:
            gain, fails = round(opened[site[ranks]] * steps), chances[site[ranks]]
            for have in range(full):
                before = looking[ranks, have - gain] if have >= gain else 0.0
                looking[ranks + 1, have] = fails * looking[ranks, have] + (1 - fails) * before
            ranks += 1
        # By amount: the mean cost of the site that ends the search.
        farther = np.zeros(full + steps)
        for rank in range(ranks - 1, -1, -1):
            gain, fails = round(opened[site[rank]] * steps), chances[site[rank]]
            farther[:full] += cost[rank + 1] - cost[rank]
            for have in range(full):
                if_it_works = (1 - fails) * farther[have + gain]
                saving[customer, site[rank]] += looking[rank, have] * if_it_works
                farther[have] = fails * farther[have] + if_it_works
        level[customer] = terms.needed * (cost[0] + farther[0])
    return level, saving
