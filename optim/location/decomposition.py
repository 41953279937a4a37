"""Reliable location by Benders decomposition. `master` states the model and its cuts.

A first plan comes from `local_search`. The master is then searched by branch and cut on single
sites or, if an adversary can destroy sites, on `holes`.

With many sites, the simplex method is too slow even for the master's root. Plans then come from
`annealing`, and the bound from `relaxation`. The tree gets the time that these leave.
"""

import time
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from ...scenarios.arrays import Bools
from ..protocol import within
from ..solvers.branch_and_cut import BranchAndCut, cardinality_first
from .annealing import anneal
from .holes import search_holes
from .local_search import greedy_sites
from .master import Master
from .means import Mean
from .minimax import Pool
from .relaxation import relaxed_bounds

_MANY_SITES = 200  # from about here, the sparse relaxation is the quicker way to a gap of 1%
_SWEEPS = (100, 400, 1600, 1600, 3200, 3200, 6400)  # moves for each site, in successive annealings
_NODES_PER_CUT = 4  # low, since cuts cost little here beside a re-solve of the master
_OFFSET_ROUNDING = 1e-7  # of the offset; beside an objective of 0 this much would be a vast gap


class Result(NamedTuple):
    """The best sites found, their objective, and a bound on all others."""

    opened: Bools
    objective: float
    bound: float


def minimize(
    mean: Mean, pool: Pool | None, gap: float, seconds: float, start: Bools | None = None
) -> Result:
    """The sites with the least `mean` loss or, given a `pool` based on it, the least worst one."""
    problem, deadline = mean.problem, time.monotonic() + seconds
    bound = problem.offset
    with threadpool_limits(1, user_api="blas"):
        if len(problem.sites) >= _MANY_SITES and problem.needed == 1:
            if pool is None:
                start, objective, bound = found = _without_tree(mean, gap, deadline, start)
                if within(objective, bound, gap) or time.monotonic() > deadline:
                    return found
            elif start is None:
                start = anneal(problem, problem.must_open, _SWEEPS[0], 0, deadline)
        opened = greedy_sites(problem, mean, deadline) if start is None else start
        while True:
            master = Master(mean, pool, opened, deadline)
            proven = max(bound, _search(master, gap))
            if master.well_scaled:
                is_met = proven >= (master.objective or -_OFFSET_ROUNDING * abs(problem.offset))
                return Result(
                    master.opened, master.objective, master.objective if is_met else proven
                )
            opened = master.opened


def _search(master: Master, gap: float) -> float:
    """Search until the gap is proven or the time is up. Returns the bound."""
    problem, pool = master.problem, master.pool
    best, offset = master.scaled_objective, problem.offset / master.unit
    if best <= 0:
        return problem.offset
    if pool and pool.sites_lost:
        return problem.offset + master.unit * search_holes(master, pool.sites_lost, gap)
    integers = cardinality_first(master.sites, master.total, len(master.sites))
    tree = BranchAndCut(
        master.lp, master.separate, master.round_off, *integers, _NODES_PER_CUT, best, offset
    )
    return problem.offset + master.unit * tree.search(gap, master.deadline)


def _without_tree(mean: Mean, gap: float, deadline: float, start: Bools | None) -> Result:
    """Anneal briefly, raise the bound as far as it goes, and then anneal for ever longer."""
    problem = mean.problem
    best = Result(problem.must_open, np.inf, problem.offset)
    if start is not None:
        best = Result(start, mean.loss(start), best.bound)
    for seed, sweeps in enumerate(_SWEEPS):
        opened = anneal(problem, best.opened, sweeps, seed, deadline)
        if (objective := mean.loss(opened)) < best.objective:
            best = Result(opened, objective, best.bound)
        for bound in () if seed else relaxed_bounds(mean, best.opened, best.objective, deadline):
            best = best._replace(bound=max(best.bound, bound))
            if within(best.objective, best.bound, gap):
                break
        if within(best.objective, best.bound, gap) or time.monotonic() > deadline:
            break
    return best._replace(bound=min(best.bound, best.objective))
