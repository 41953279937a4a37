"""Good sets of sites, by greedy construction and local search. They prove no bound.

    minimize    F(y)
    subject to  y opens the sites that must be open, and keeps the site count and the budget

    y   a mark for each open site (`opened`)
    F   any `Objective` (`value`): a mean loss, a worst case, or a position error

`greedy_sites` adds one site at a time (Kuehn and Hamburger, 1963). `polish` visits the sites in
turn, and takes the first move that lowers F: opening the site, closing it, or swapping it for a
closed neighbor. It ends after a full round without a move. This is the interchange heuristic of
Teitz and Bart (1968), with swaps limited to neighbors. `relocate` also tries a few distant swaps.
"""

import math
import time
from collections.abc import Callable, Iterator
from itertools import product

import numpy as np

from ...scenarios.arrays import Bools, Floats, Ints
from ...scenarios.location.siting import Siting
from ..solvers.tolerances import ROUNDING
from .means import Mean

Objective = Callable[[Bools, float], float]
"""The objective of some sites. If it is no lower than the cutoff, any such number will do."""

_NEIGHBORS, _FAR_MOVES = 8, 4  # sites tried in each kind of move; more find more, but take longer
BUDGET_SLACK = 1e-10  # for rounding in a sum of costs; less than `Siting.allows` forgives
_LEAST_COST = 1e-12  # gives a free site a vast but finite gain per unit of cost
_GAIN_PRECISION = 1e-9  # of the least penalty; rarer failures would hardly reorder the gains


def round_off(problem: Siting, shares: Floats) -> Bools:
    """Sites that keep the rules, the most open ones of `shares` first."""
    opened = problem.must_open.copy()
    count = round(shares.sum()) if problem.site_count is None else problem.site_count
    for site in np.argsort(-shares, kind="stable"):
        cost = problem.fixed_cost @ opened + problem.fixed_cost[site]
        affordable = cost <= problem.budget * (1 + BUDGET_SLACK)
        opened[site] |= opened.sum() < count and affordable
    return opened


def greedy_sites(problem: Siting, mean: Mean, deadline: float, start: Bools | None = None) -> Bools:
    """Open the site that gains most, while one does or the count asks for more.

    Under a budget, gains count per unit of cost. From a `start`, sites need not pay for themselves.
    """
    opened, count = (problem.must_open if start is None else start).copy(), problem.site_count
    per = np.maximum(problem.fixed_cost, _LEAST_COST) if problem.budget < math.inf else 1.0
    tolerance = _GAIN_PRECISION * problem.penalty.min()
    while opened.sum() != count and time.monotonic() < deadline:
        # The slopes of the planes are what each closed site would save.
        saved = problem.demand @ mean.planes(opened.astype(float), mean.routes, tolerance).saving
        gains = saved - problem.fixed_cost * (start is None)
        room = problem.budget * (1 + BUDGET_SLACK) - problem.fixed_cost @ opened
        options = ~opened & (problem.fixed_cost <= room) & ((gains > 0) | (count is not None))
        if not options.any():
            break
        opened[np.where(options, gains / per, -np.inf).argmax()] = True
    return round_off(problem, opened.astype(float))


def neighbors(problem: Siting) -> Ints:
    """For each site, the few whose costs to the customers are most alike."""
    costs = np.minimum(problem.travel_cost, problem.penalty[:, None])
    squares = (costs**2).sum(axis=0)
    apart = squares + squares[:, None] - 2 * costs.T @ costs
    np.fill_diagonal(apart, np.inf)
    return np.argsort(apart, axis=1, kind="stable")[:, :_NEIGHBORS]


def polish(
    problem: Siting, opened: Bools, value: Objective, near: Ints, deadline: float
) -> tuple[Bools, float]:
    """Sites that no opening, closing or move to a `near` site improves, and their objective."""
    current, site, since_change = value(opened, math.inf), 0, 0
    while since_change < len(opened) and time.monotonic() < deadline:
        since_change += 1
        for trial in filter(problem.allows, _moves(opened, site, near)):
            if _is_better(new := value(trial, current), current):
                opened, current, since_change = trial, new, 0
                break
        site = (site + 1) % len(opened)
    return opened, current


def relocate(
    problem: Siting, opened: Bools, value: Objective, near: Ints, deadline: float
) -> tuple[Bools, float]:
    """`polish`, with far moves too: from the sites that are missed least to those wanted most."""

    def best_flips(sites: Ints) -> list[int]:
        values = {
            site: value(_flipped(opened, site), math.inf)
            for site in sites.tolist()
            if time.monotonic() < deadline
        }
        return sorted(values, key=values.__getitem__)[:_FAR_MOVES]

    while True:
        opened, current = polish(problem, opened, value, near, deadline)
        moves = product(best_flips(np.flatnonzero(opened)), best_flips(np.flatnonzero(~opened)))
        trials = filter(problem.allows, (_flipped(opened, *move) for move in moves))
        better = next((each for each in trials if _is_better(value(each, current), current)), None)
        if better is None:
            return opened, current
        opened = better


def _is_better(new: float, old: float) -> bool:
    return new < old - ROUNDING * abs(old)


def _moves(opened: Bools, site: int, near: Ints) -> Iterator[Bools]:
    yield _flipped(opened, site)
    if opened[site]:
        yield from (_flipped(opened, site, other) for other in near[site] if not opened[other])


def _flipped(opened: Bools, *sites: int) -> Bools:
    changed = opened.copy()
    changed[list(sites)] ^= True
    return changed
