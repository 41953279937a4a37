"""The root of the master program as a sparse linear program, for many sites.

    minimize    sum_j f_j y_j + sum_i theta_i
    subject to  theta_i >= d_i (a_i - sum_j s_ij y_j)     for each cut found so far
                the site count and the budget, 0 <= y <= 1, and 0 <= theta_i <= d_i P_i

`master` explains the symbols. Here each customer has its own estimate, so a cut holds only the
sites near it. The program is very degenerate, which suits HiGHS's interior point method. Cuts are
taken halfway between its solution and the last such point (Ben-Ameur and Neto, 2007).

The bound is computed from the duals, by weak duality, so the solver's tolerances cannot raise it.
"""

import time
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csr_array, eye_array, hstack, vstack

from ...scenarios.arrays import OVERSHOOT, TINY, Bools, Floats
from ...scenarios.location.siting import Siting
from .means import Mean

_MOST_ROUNDS, _LEAST_GAIN = 30, 1e-4  # it ends once the last cuts' value is this near the bound
_PLANE_ERROR = 3e-3  # of the mean unit cost; exact planes at a diffuse point take far longer
_ZERO_SAVING = 1e-5  # of a cut's level; smaller ones would make the rows dense, and add little
_VIOLATED = 1e-5  # in the unit in which a customer costs 1


def relaxed_bounds(mean: Mean, opened: Bools, objective: float, deadline: float) -> Iterator[float]:
    """Bounds on the `mean` loss, round by round. The sites `opened` have this `objective`."""
    problem, sites = mean.problem, len(opened)
    if (unit := (objective - problem.offset) / len(problem.customers)) <= 0:
        return
    demand, estimates = problem.demand / unit, eye_array(len(problem.customers), format="csr")
    cost = np.append(problem.fixed_cost / unit, np.ones(len(demand)))
    low = np.append(problem.must_open, 0 * demand)
    high = np.append(np.ones(sites), demand * problem.penalty * problem.needed)
    rows, limits = _rules(problem)
    tolerance = _PLANE_ERROR * len(demand) / max(demand.sum(), TINY)
    point, values = (opened + opened.mean()) / 2, 0 * cost
    for _ in range(_MOST_ROUNDS):
        if time.monotonic() > deadline:
            return
        planes = mean.planes(point, mean.routes, tolerance, deadline)
        level, saving = demand * planes.level, demand[:, None] * planes.saving
        at_point = cost[:sites] @ point + (level - saving @ point).sum()
        is_small = (saving >= 0) & (saving < _ZERO_SAVING * level[:, None])
        level, saving = level - (saving * is_small).sum(axis=1), saving * ~is_small
        new = np.flatnonzero(level - saving @ values[:sites] > values[sites:] + _VIOLATED)
        rows = vstack([rows, hstack([csr_array(saving[new]), estimates[new]])], format="csr")
        limits = np.append(limits, level[new])
        program: dict[str, Any] = {"A_ub": -rows, "b_ub": -limits, "bounds": np.c_[low, high]}
        seconds = max(deadline - time.monotonic(), TINY)
        found = linprog(cost, **program, method="highs-ipm", options={"time_limit": seconds})
        if not found.success or found.x is None:
            return
        values, duals = found.x, (-found.ineqlin.marginals).clip(0)
        reduced = cost - rows.T @ duals
        bound = float(duals @ limits + np.minimum(reduced * low, reduced * high).sum())
        yield problem.offset + unit * bound
        if abs(at_point - bound) <= _LEAST_GAIN * bound:
            return
        point = (point + values[:sites].clip(0, 1)) / 2


def _rules(problem: Siting) -> tuple[csr_array, Floats]:
    """The site count and the budget, as rows that have to reach their limits."""
    ones = np.ones(len(problem.sites))
    rules = [(ones, float(problem.site_count or 0))]
    if problem.site_count is not None:
        rules.append((-ones, -problem.site_count))
    if problem.fixed_cost.sum() > problem.budget:
        rules.append((-problem.fixed_cost / max(problem.budget, TINY), -1 - OVERSHOOT))
    rows, limits = (np.array(each) for each in zip(*rules, strict=True))
    return csr_array(np.pad(rows, ((0, 0), (0, len(problem.customers))))), limits
