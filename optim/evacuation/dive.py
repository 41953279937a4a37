"""Evacuation by column generation and diving.

`relief.extensive` states the model and its symbols; here it has one scenario. In its linear
relaxation z_jl = u_jl / R_jl, so a shelter pays its fixed cost by the person:

    minimize    sum_ij t_ij x_ij + sum_jl (v_jl + F_jl / R_jl) u_jl
                    + sum_pkhj c_pkhj q_pkhj + sum_k G_k y_k
    subject to  sum_l u_jl / R_jl <= 1,  0 <= y_k <= 1
                the model's rows on people, supplies, stock and hubs

    u_jl                 `program.loads`
    y_k                  `program.supplier_shares`
    v_jl + F_jl / R_jl   `rates`

`ResponseProgram` solves this by column generation, and its optimum is the lower bound. That bound
is nearly tight, so a good rounding proves a small gap. Each step of the dive gives every shelter in
use the cheapest size that holds its load, and fixes those for which this adds least (`extra`). It
also opens the most used suppliers, and then solves again. The dive ends once rounding up all the
rest is within half the gap of the bound.

The model is from chapter 2 of Dalal (2014), who solves it by Benders decomposition. The dive is our
own. This module is not named `decomposition`, because the optimizer of that name would hide it.
"""

import math
from contextlib import suppress

import numpy as np

from ...scenarios.arrays import TINY
from ...scenarios.kernels.warm import SolverError
from ...scenarios.relief.column_generation import ResponseProgram
from ...scenarios.relief.network import Design, Network
from ...scenarios.relief.recourse import Recourse
from ..relief.extensive import solve_extensive
from ..relief.task import Result, Task
from ..solvers.clock import LAST_PRICING, after
from ..solvers.tolerances import INTEGRALITY

_NEGLIGIBLE = 1e-9  # a supplier's share, or a load's share above its room, that is only rounding
_DIVE_SHARE = 0.85  # of the time left; the rest is for pricing the design
_STEPS = 3  # a step fixes one in so many fractional shelters; larger steps are quicker but rougher
_OPEN_FROM = 0.7  # a supplier that is used this much would most likely be opened anyway
_CLOSE_BELOW = 0.5  # once the open ones have enough stock, one that is used less is not worth it


def solve_by_diving(task: Task, gap: float, deadline: float) -> Result:
    """Dive from the relaxation. If that leaves more than `gap`, the extensive form takes over."""
    network, people, days = task.problem.network, task.needs.people[0], task.needs.days[0]
    best = Result(network.everything(), math.inf, 0.0)
    # A person may have to pay a share of the fixed costs, which the penalty has to outweigh.
    rent = (network.size_cost.max() + network.supplier_cost.max()) / max(people.sum(), TINY)
    attempts = Recourse.insisting(network, people, days, rent).attempts if people.any() else []
    until = after(_DIVE_SHARE, deadline)
    with suppress(TimeoutError, SolverError):
        for recourse in attempts:
            program = recourse.relaxation()
            response = program.solve(deadline=until)
            best = best._replace(bound=response.cost)
            if recourse.serves_all(response):
                design = _dive(network, program, best.bound * (1 + gap / 2), until)
                best = Result(design, task.value(design, deadline + LAST_PRICING), best.bound)
                break
    return solve_extensive(task, gap, deadline, best)


def _dive(network: Network, program: ResponseProgram, target: float, deadline: float) -> Design:
    """Fix facilities and solve again, until rounding up all the rest costs at most `target`.

    Rounding up keeps all people served.
    """
    design = Design(np.zeros(network.room.shape), np.zeros(len(network.supplier_cost)))
    free, undecided = np.ones(len(network.room), bool), np.ones(len(design.suppliers), bool)
    rows, need = np.arange(len(free)), program.loads.sum()
    rates = network.intake_cost + network.size_cost / np.maximum(network.room, TINY)
    while True:
        shares, loads = program.supplier_shares, program.loads.sum(axis=1)
        fits = network.room >= loads[:, None] * (1 - _NEGLIGIBLE)
        costs = np.where(fits, network.size_cost + network.intake_cost * loads[:, None], np.inf)
        size = costs.argmin(axis=1)
        paid = (np.where(program.loads > 0, rates, 0) * program.loads).sum(axis=1)
        extra = np.where(free & (loads > 0), costs[rows, size] - paid, 0)
        unsettled = np.flatnonzero(extra > INTEGRALITY * paid)
        used = shares > _NEGLIGIBLE
        rounded = Design(np.eye(fits.shape[1])[size] * (loads > 0)[:, None], used.astype(float))
        fixed = network.fixed_cost(design) + network.supplier_cost @ (rounded.suppliers - shares)
        settled = not len(unsettled) and not (undecided & used).any()
        if settled or program.cost + fixed + extra.sum() <= target:
            return rounded
        chosen = unsettled[np.argsort(extra[unsettled])[: len(unsettled) // _STEPS + 1]]
        design.sizes[chosen, size[chosen]], free[chosen] = 1, False
        if (network.stock @ design.suppliers >= need).all():
            undecided &= shares >= _CLOSE_BELOW
        threshold = min(_OPEN_FROM, shares.max(initial=0, where=undecided))
        opened = undecided & used & (shares >= threshold)
        design.suppliers[opened], undecided[opened] = 1, False
        program.set_design(design, free, undecided)
        try:
            program.solve(deadline=deadline)
        except TimeoutError:
            return rounded
