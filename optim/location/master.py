"""The master program of reliable location, and its Benders cuts.

The problem is to minimize offset + sum_j f_j y_j + sum_i d_i E[q_i(y)], or its worst value over
several distributions. The master program is

    minimize    sum_j f_j y_j + sum_g theta_g + eta
    subject to  y_j = 1 for the sites that must be open
                sum_j y_j = p,  sum_j f_j y_j <= B                            where these are set
                theta_g >= sum_{i in g} d_i (a_i - sum_j s_ij y_j)            `_cut_customers`
                eta + sum_{g in G} theta_g
                    >= sum_{g in G} sum_{i in g} d_i (a_i - sum_j s_ij y_j)   `_cut_excess`
                y binary, theta >= 0, eta >= 0

    y_j         1 if site j is open (`sites`)
    f_j, d_i    `problem.fixed_cost` and `problem.demand`
    p, B        `problem.site_count` and `problem.budget`
    q_i(y)      the cost of a unit of customer i's demand, which `means` defines
    theta_g     the cost of the customers in group g under the base distribution (`_estimates`)
    eta         what the worst distribution adds to that (`_excess`); 0 without a `Pool`
    a_i, s_ij   `level` and `saving` of a plane under E[q_i]. It is for the base distribution in
                `_cut_customers`, and for one of the pool in `_cut_excess`.
    G           all groups; or, if nothing fails in the base, those with a customer who is worse off

Each plane lies under the true cost, so the master's optimum is a lower bound. Groups can be left
out of G because no failure makes a customer better off. With `max_backups` the planes may not reach
the cost of an integral y. `_cut_backups` then adds a cut that equals that cost at y, and is at most
0 wherever a list of backups differs (after Laporte and Louveaux, 1993). Upper bounds come from
rounding and local search.

Costs are in a `unit` that makes the first plan cost 1 for each estimate. If the best plan turns out
to cost far less, the search starts again in a smaller unit.

The model is from chapters 4 and 5 of Ouyang, Xie and An (2018), "Positioning, Planning and
Operation of Emergency Response Resources and Coordination between Jurisdictions". They solve it by
Lagrangian relaxation; this method is our own choice.
"""

import math

import numpy as np

from ...scenarios.arrays import OVERSHOOT, TINY, Bools, Floats, Ints
from ..solvers.branch_and_cut import is_integral
from ..solvers.clock import after
from ..solvers.cut_program import CutProgram
from ..solvers.tolerances import MIN_VIOLATION
from .local_search import neighbors, polish, round_off
from .means import Mean, Planes
from .minimax import Pool

_MOST_ESTIMATES = 400  # more give tighter cuts, but a slower master
_POLISH_TIME_SHARE = 0.2  # of the time left, or local search could leave none for a bound
_RESCALE_BELOW = 0.01  # of the first plan's cost; below it the absolute tolerances are too coarse
_COST_CAP = 2.0  # times the first plan's cost; a plan that costs this much cannot be the best
_STEEPEST = 1e3  # times that cap; a cut with a higher constant would be badly scaled
_OVER_BUDGET = 2  # times the budget; any cost above the budget keeps a site closed, so cap it
_ZERO_SHARE, _ZERO_SAVING = 1e-9, 1e-10  # less is rounding, and would only make cuts dense
_WEAK_CUT = 0.1  # of the mean violation; a cut that is violated by less is not worth its row
_CUTS_PER_PURGE = 3  # for each estimate, so that a purge comes only every few rounds
# The error allowed in the planes, as a share of the least violation. They must be all but exact at
# an integral solution, where they close the node. Elsewhere rough ones are quicker, and as valid.
_INTEGRAL_ERROR, _FRACTIONAL_ERROR = 1e-9, 3e-3


class Master:
    """The master program, its cuts, and the best sites that it has met."""

    def __init__(self, mean: Mean, pool: Pool | None, opened: Bools, deadline: float) -> None:
        self.problem = problem = mean.problem
        self.mean, self.pool, self.deadline = mean, pool, deadline
        self._near, self._seen = neighbors(problem), set[bytes]()
        self.opened, self.objective = self._polish(opened)
        self._first_cost = self.objective - problem.offset
        count = min(len(problem.customers), _MOST_ESTIMATES)
        self.unit = self._first_cost / count or 1.0
        self._cap = _COST_CAP * count
        # If there are many customers, those with like nearest sites share an estimate.
        rank = np.argsort(np.argsort(problem.preference[:, 0], kind="stable"))
        self._weights = np.zeros((count, len(rank)))
        self._weights[rank * count // len(rank), np.arange(len(rank))] = problem.demand / self.unit

        self.lp = lp = CutProgram()
        self.sites = lp.add_variables((problem.fixed_cost / self.unit).clip(max=self._cap), high=1)
        self._estimates = lp.add_variables(np.ones(count))
        self._excess = lp.add_variables(np.ones(1))
        self.total = lp.add_variables(np.zeros(1), high=len(opened))
        lp.add_sum(self.sites, self.total)
        lp.add_row(self.sites, problem.must_open.astype(float), low=problem.must_open.sum())
        if problem.site_count is not None:
            lp.add_row(self.total, np.ones(1), problem.site_count, problem.site_count)
        if problem.fixed_cost.sum() > problem.budget:
            shares = problem.fixed_cost / max(problem.budget, TINY)
            lp.add_row(self.sites, shares.clip(max=_OVER_BUDGET), high=1 + OVERSHOOT)

    @property
    def well_scaled(self) -> bool:
        """Whether the objective is still of the size for which the numbers were scaled."""
        cost = self.objective - self.problem.offset
        return cost >= _RESCALE_BELOW * self._first_cost or cost <= 0

    @property
    def scaled_objective(self) -> float:
        """That of the best plan, as the master counts: in its `unit`, and without the offset."""
        return (self.objective - self.problem.offset) / self.unit

    def cutoff(self, gap: float) -> float:
        """The scaled bound that proves the best plan to within `gap`."""
        return self.scaled_objective - gap * abs(self.objective) / self.unit

    def scaled_losses(self, shares: Floats, failed: Bools) -> Floats:
        """The scaled loss of these shares of the sites, in each row of `failed`."""
        routes = self.mean.routes.only(shares[self.mean.routes.site] > 0)
        return (self.problem.losses(routes, shares, failed) - self.problem.offset) / self.unit

    def _loss(self, opened: Bools, cutoff: float) -> float:
        return self.pool.loss(opened, cutoff) if self.pool else self.mean.loss(opened)

    def _polish(self, opened: Bools) -> tuple[Bools, float]:
        until = after(_POLISH_TIME_SHARE, self.deadline)
        return polish(self.problem, opened, self._loss, self._near, min(until, self.deadline))

    def round_off(self, integers: Floats) -> Floats:
        """Try the rounded sites ourselves, which is cheap, and show the tree only the best."""
        self._try(round_off(self.problem, integers[:-1]))
        return np.append(self.opened, self.opened.sum()).astype(float)

    def _try(self, opened: Bools) -> None:
        if opened.tobytes() in self._seen or not self.problem.allows(opened):
            return
        self._seen.add(opened.tobytes())
        # Sites that are worse as they stand may polish into the best. Try that ever more rarely.
        now_and_then = math.isqrt(len(self._seen)) ** 2 == len(self._seen)
        if now_and_then or self._loss(opened, self.objective) < self.objective:
            opened, objective = self._polish(opened)
            if objective < self.objective:
                self.opened, self.objective = opened, objective

    def separate(
        self, values: Floats, least: float, holes: Bools | None = None
    ) -> tuple[float, bool]:
        """The `Separator`. The rows of `holes` are further scenarios that bound the worst case."""
        shares = values[self.sites].clip(0, 1)
        shares[shares < _ZERO_SHARE] = 0
        if integral := is_integral(shares):
            shares = shares.round()
            self._try(shares > 0)
        self.lp.purge(extra=_CUTS_PER_PURGE * len(self._estimates))
        least = max(least, MIN_VIOLATION)
        error = _INTEGRAL_ERROR if integral else _FRACTIONAL_ERROR
        tolerance = error * least / max(self._weights.sum(), TINY)
        planes = self.mean.planes(shares, self.mean.routes, tolerance, self.deadline)
        added = self._cut_customers(planes, values, least)
        if self.pool:
            estimate = values[self._estimates].sum() + values[self._excess].sum() + least
            above = self.problem.offset + self.problem.fixed_cost @ shares + self.unit * estimate
            for pool_planes, customers in self.pool.planes(shares, above, holes):
                added |= self._cut_excess(pool_planes, customers, values, least)
        if integral and not added and self.problem.max_backups is not None:
            added = self._cut_backups(shares > 0, values, least, tolerance)
        return self.scaled_objective, added

    def _cut_customers(self, planes: Planes, values: Floats, least: float) -> bool:
        level, saving = self._weights @ planes.level, self._weights @ planes.saving
        scale = self._scale(level, saving @ values[self.sites])
        level, saving = scale * level, scale[:, None] * saving
        violation = (level - saving @ values[self.sites] - values[self._estimates]).clip(0)
        violation[violation < MIN_VIOLATION] = 0
        if violation.sum() <= least:
            return False
        for at in np.flatnonzero(violation > _WEAK_CUT * violation.mean()):
            self._add_cut(self._estimates[[at]], level[at], saving[at])
        return True

    def _cut_excess(self, planes: Planes, customers: Bools, values: Floats, least: float) -> bool:
        estimates = self._weights @ customers > 0
        weights = self._weights[estimates].sum(axis=0)
        variables = np.append(self._estimates[estimates], self._excess)
        return self._cut(variables, weights @ planes.level, weights @ planes.saving, values, least)

    def _cut_backups(self, opened: Bools, values: Floats, least: float, tolerance: float) -> bool:
        """Add the integer cuts for a limit on backups, which fall to 0 once a list changes."""
        problem, shares = self.problem, opened.astype(float)
        if self.pool:
            service = self.pool.known_loss(opened) - problem.offset - problem.fixed_cost @ shares
            level = service / self.unit * (1 - shares.sum())
            saving = service / self.unit * (1 - 2 * shares)
            variables = np.append(self._estimates, self._excess)
            return self._cut(variables, level, saving, values, least)
        routes = problem.usable(self.mean.routes, opened)
        costs = self.mean.planes(shares, routes, tolerance).at(shares)
        listed = opened[problem.preference]
        counts = np.zeros(listed.shape, bool)  # the sites up to the end of each list
        before_end = listed.cumsum(axis=1) - listed < problem.needed + (problem.max_backups or 0)
        np.put_along_axis(counts, problem.preference, before_end, axis=1)
        planes = Planes(costs * (1 - counts @ shares), costs[:, None] * counts * (1 - 2 * shares))
        return self._cut_customers(planes, values, least)

    def _cut(self, theta: Ints, level: float, saving: Floats, values: Floats, least: float) -> bool:
        """Keep the sum of the variables `theta` above a plane, if `values` violate it."""
        [scale] = self._scale(np.array([level]), np.array([saving @ values[self.sites]]))
        level, saving = scale * level, scale * saving
        violated = bool(level - saving @ values[self.sites] - values[theta].sum() > least)
        if violated:
            self._add_cut(theta, level, saving)
        return violated

    def _scale(self, level: Floats, saved: Floats) -> Floats:
        """Factors that shrink the planes of vast penalties. A plane stays valid when it shrinks."""
        height = np.maximum(level - saved, abs(level) / _STEEPEST)
        return np.asarray(self._cap / np.maximum(height, self._cap))

    def _add_cut(self, estimates: Ints, level: float, saving: Floats) -> None:
        if saving.min() >= 0:  # then no site needs to save more than the whole level
            negligible = saving < _ZERO_SAVING
            level -= saving[negligible].sum()
            saving = np.where(negligible, 0, saving.clip(max=level))
        size = max(math.sqrt(abs(level)), 1.0)  # brings the row's numbers nearer to 1
        row = np.append(np.ones(len(estimates)), saving) / size
        self.lp.add_row(np.append(estimates, self.sites), row, low=level / size, droppable=True)
