"""Pre-positioning by the L-shaped method, in one branch-and-cut tree.

`extensive` states the model and its symbols. The master program keeps the first stage, and knows
each scenario's cost Q_s only through cuts:

    minimize    sum_il (F_l - F_l-1) o_il + sum_ik q_k r_ik
                    + (1 - w) sum_Gj P_G theta_Gj + w (t + sum_s p_s e_s / (1 - alpha))
    subject to  o_il >= o_i,l+1,  sum_i o_il = n_l
                sum_k b_k r_ik <= sum_l (M_il - M_i,l-1) o_il
                theta_Gj >= sum_{s in G} (p_s / P_G) C_sj(r)
                phi_sj >= C_sj(r),  sum_j phi_sj <= t + e_s       for the scenarios met in the tail
                o binary, all others >= 0

    C_sj(r) = Q_sj(r') + slope_sj (r - r'),  the cut at a stock r' that has been tried

    o_il       1 if node i has size l or a larger one (`_steps`); dominated sizes are left out
    n_l        how many nodes do, which the tree branches on before their places
    G, P_G     a group of like scenarios (`_groups`), and its probability
    j          a block of commodities (`_blocks`): one each, or all together if they share links
    theta_Gj   the mean cost of a block in a group (`_mean`)
    phi_sj     the cost of a block in one scenario (`_tail`)
    t, e_s     the value at risk (`_threshold`), and a scenario's excess over it

Q_sj is the value of a linear program with r on its right-hand side. It is therefore convex, and the
duals of the flow give a `slope` whose cut lies under it. Leaving a scenario out of the tail only
lowers the objective. So the master's optimum is a lower bound. Shortage is allowed, so no
feasibility cuts are needed, and every stock that is tried gives a plan and an upper bound.

A budget is one more row. Existing stock e adds the rows sum_i r_ik >= sum_i e_ik, and for each
commodity an estimate of the cost of moving it (`_moving`), which is convex in r and has its own
cuts. The master then counts the price of e too, which `_paid` takes off again.

Costs are in a `unit` that depends on the cost of doing nothing. Stock is in a `stock_unit` that can
save at most one such unit.

Sources: Van Slyke and Wets (1969) for the method, Birge and Louveaux (1988) for several estimates,
and Ben-Ameur and Neto (2007) for the in-out separation at the root. Rawls (2008, chapter 4) joins
the L-shaped method with Lagrangian relaxation, as a heuristic; the tree is our own choice.
"""

import math

import numpy as np
from threadpoolctl import threadpool_limits

from ...scenarios.arrays import TINY, Floats, Ints
from ...scenarios.prepositioning import Impacts, Prepositioning
from ...scenarios.prepositioning.problem import CLOSED
from ...scenarios.prepositioning.recourse import Shipping, shipping_cost
from ...scenarios.prepositioning.supplies import Commodities
from ..risk import Risk
from ..solvers.branch_and_cut import BranchAndCut
from ..solvers.cut_program import CutProgram
from ..solvers.tolerances import LEAST_SCALE, MIN_VIOLATION, PURGE_GROWTH, ROUNDING
from .extensive import useful_room

_MOST_ESTIMATES = 100  # more give tighter cuts, but a slower master
_TAIL_CUTS_PER_ROUND = 30  # a scenario that enters the tail adds variables, which stay for good
_WEAK_CUT = 0.3  # of the mean violation; a cut that is violated by less is not worth its row
_SCALED_NOTHING = 1e4  # what doing nothing costs in the master; a good plan costs a part of that
_LEAST_SCALED_OBJECTIVE = 3  # below it, the simplex's absolute tolerances could decide the gap
_NEAR_INTEGRAL = 1e-5  # above `INTEGRALITY`, so that every integral node has its stock fitted
_OVERFLOW, _STRAY_STOCK = 1e-9, 1e-7  # relative and absolute; rounding must not open a facility
_BEYOND_BUDGET = 1e-6  # in units: what the simplex may overspend, which is trimmed at the end
_LEAST_MASS = 1e-12  # keeps the groups defined where no scenario has any demand
_IN_OUT_STEPS = (0.3, 1.0)  # towards the master's solution; the full step if the first cuts nothing
_ROOT_GAP_SHARE, _LEAST_ROOT_GAP = 0.3, 1e-4  # progress at the root tails off, so branch from here
_ROOT_VIOLATION = 0.1  # of the gap; under `_ROOT_GAP_SHARE`, so that the cuts go on until then


class Master:
    """The master program, its cuts, and the best plan that it has met."""

    def __init__(
        self,
        problem: Prepositioning,
        impacts: Impacts,
        risk: Risk,
        goods: Commodities | None = None,
    ) -> None:
        """`goods` are the commodities as the scenarios price them, if not as the problem does."""
        self.problem, self.impacts, self.risk, self.lp = problem, impacts, risk, CutProgram()
        goods, (self.facilities, self.stock) = goods or problem.commodities, problem.idle
        self._goods = goods
        self._unserved = risk.of(impacts.demand.sum(axis=1) @ goods.penalty, impacts.probabilities)
        self.objective, paid = self._idle_objective(), float(self.stock.sum(axis=0) @ goods.price)
        held = float(self.stock.sum(axis=0) @ goods.holding)
        self.unit = max(self._unserved, paid + held, LEAST_SCALE) / _SCALED_NOTHING
        self._paid = paid / self.unit
        self.stock_unit = self.unit / np.where(goods.penalty > 0, goods.penalty + goods.holding, 1)
        self._stock = self.lp.add_variables(self._stock_cost())
        self._add_facilities()
        self._add_limits()

        # One estimate of the mean cost for each group of like scenarios and each block of
        # commodities. Those that share links form one block.
        self._blocks = np.eye(len(goods.names))
        if problem.shared_capacity:
            self._blocks = np.ones((1, len(goods.names)))
        self._groups = _group(impacts, max(_MOST_ESTIMATES // len(self._blocks), 1))
        self._groups *= impacts.probabilities
        mass = self._groups.sum(axis=1, keepdims=True)
        self._groups /= np.maximum(mass, TINY)  # cuts of like size keep the simplex stable
        self._mass = (1 - risk.weight) * mass
        self._mean = self.lp.add_variables(self._estimate_cost().repeat(len(self._blocks), axis=1))
        # A scenario gets estimates of its own only once it shows up in the tail.
        self._threshold = self.lp.add_variables(np.array([risk.weight]))
        self._tail: dict[int, Ints] = {}
        self._excess_cost, self._last_cut = risk.excess_cost(impacts.probabilities), np.empty(0)

    def solve(self, gap: float, deadline: float) -> float:
        """Improve the plan until it is within `gap` or `deadline` comes. Returns the bound."""
        # On a busy machine, BLAS threads make these small inversions ten times slower.
        with threadpool_limits(1, user_api="blas"):
            bound = self._solve_relaxation(gap, deadline)
            tree = BranchAndCut(
                self.lp, self.separate, self._round_off, *self._integers, offset=-self._paid
            )
            return self.unit * max(tree.search(gap, deadline, bound) - self._paid, 0)

    @property
    def well_scaled(self) -> bool:
        """Whether the bound can be trusted. Vast penalties push real costs below the tolerances."""
        return self.objective >= _LEAST_SCALED_OBJECTIVE * self.unit or not self.objective

    def separate(self, values: Floats, least: float) -> tuple[float, bool]:
        """Try the stock of a solution, and add its cuts if they are violated by over `least`."""
        point, steps = values[self._stock], values[self._steps]
        if np.allclose(steps, steps.round(), rtol=0, atol=_NEAR_INTEGRAL):
            # Slightly too much stock must not call for the next larger facility.
            facilities = np.append(CLOSED, self._sizes)[steps.round().sum(axis=1).astype(int)]
            point = self.problem.fit(facilities, point * self.stock_unit) / self.stock_unit
        added, _ = self._cut(values, point, least)
        return self.objective / self.unit + self._paid, added

    def _idle_objective(self) -> float:
        if not self.problem.existing:
            return self._unserved
        return self.risk.of(self._ship(self.stock).cost.sum(axis=1), self.impacts.probabilities)

    def _stock_cost(self) -> Floats:
        price = self.problem.commodities.price * self.stock_unit / self.unit
        return np.tile(price, (len(self.stock), 1))

    def _estimate_cost(self) -> Floats:
        return np.asarray(self._mass)

    def _ship(self, stock: Floats) -> Shipping:
        return shipping_cost(self._goods, stock, self.impacts, self.problem.shared_capacity, True)

    def _worth_of_cuts(self, violation: float, levels: Floats) -> float:
        """What cuts with this `violation`, and these `levels` by scenario, may add to the bound."""
        return violation

    def _round_off(self, integers: Floats) -> Floats:
        """Round the totals, and give the largest facilities to the nodes with the most of one."""
        totals = np.floor(integers[self._steps.size :] + 0.5)
        steps = integers[: self._steps.size].reshape(self._steps.shape)
        rank = np.argsort(np.argsort(-steps.sum(axis=1), kind="stable"))
        return np.append(rank[:, None] < totals, totals)

    def _add_facilities(self) -> None:
        """A step is 1 if a node has at least that size. Each size also has a total."""
        sizes, nodes = self.problem.sizes, len(self.facilities)
        order = np.lexsort((sizes.fixed_cost, -sizes.capacity))
        cheapest = np.minimum.accumulate(np.append(np.inf, sizes.fixed_cost[order]))[:-1]
        self._sizes = order[sizes.fixed_cost[order] < cheapest][::-1]  # each larger and costlier
        self._step_cost = np.diff(self.problem.facility_cost[:, self._sizes], prepend=0) / self.unit
        count = len(self._sizes)
        room = np.diff(useful_room(self.problem, self.impacts)[:, self._sizes], prepend=0)
        self._steps = steps = self.lp.add_variables(self._step_cost, high=1)
        volume = self.problem.commodities.volume * self.stock_unit
        for node in range(nodes):
            row = np.append(volume, -room[node]) / volume.max()
            self.lp.add_row(np.append(self._stock[node], steps[node]), row, high=0)
            for step in range(count - 1):
                self.lp.add_row(steps[node, step : step + 2], np.array([1.0, -1.0]), low=0)
        totals = self.lp.add_variables(np.zeros(count), high=nodes)
        for total, column in zip(totals, steps.T, strict=True):
            self.lp.add_sum(column, total)
        is_total = np.repeat([0, 1], [steps.size, len(totals)])
        # Until the large facilities have a place, the relaxation spreads them over all nodes.
        priority = 2 * np.tile(np.arange(count), nodes + 1) + is_total
        self._integers = np.append(steps, totals), np.where(is_total, nodes, 1.0), priority

    def _add_limits(self) -> None:
        """The budget, and what exists."""
        problem, existing = self.problem, self.problem.existing
        if problem.budget < math.inf:
            variables = np.append(self._steps, self._stock)
            costs = np.append(self._step_cost, Master._stock_cost(self))
            self.lp.add_row(variables, costs, high=problem.budget / self.unit + self._paid)
        if not existing:
            return
        for step in self._steps[
            (self._step_cost.cumsum(axis=1) == 0) & (self.facilities != CLOSED)[:, None]
        ]:
            self.lp.add_row(np.array([step]), np.ones(1), low=1)
        for group in existing.groups:
            for stock, units in zip(
                self._stock.T, group @ existing.stock / self.stock_unit, strict=True
            ):
                self.lp.add_row(stock, group, low=units)
        self._moving = self.lp.add_variables(np.ones(self._stock.shape[1]))

    def _least_at_root(self, gap: float, bound: float) -> float:
        return _ROOT_VIOLATION * max(gap, _LEAST_ROOT_GAP) * (bound - self._paid)

    def _solve_relaxation(self, gap: float, deadline: float) -> float:
        """In-out separation: cut between the master's solution and the best point so far."""
        center, bound = self.stock / self.stock_unit, 0.0
        at_center = self.objective / self.unit + self._paid
        goods, sizes = self.problem.commodities, self.problem.sizes
        rate = (sizes.fixed_cost / np.maximum(sizes.capacity, TINY)).min()
        price = (goods.price + rate * goods.volume) * self.stock_unit / self.unit
        while at_center - bound > max(_ROOT_GAP_SHARE * gap, _LEAST_ROOT_GAP) * (
            at_center - self._paid
        ):
            proven, values = self.lp.solve(deadline)
            bound = max(bound, proven)
            if values is None:
                break
            least = self._least_at_root(gap, bound)
            for step in _IN_OUT_STEPS:
                point = center + step * (values[self._stock] - center)
                added, recourse = self._cut(values, point, least)
                if (value := recourse + point.sum(axis=0) @ price) < at_center:
                    center, at_center = point, value
                if added:
                    break
            else:
                break
        return bound

    def _cut(self, values: Floats, point: Floats, least: float) -> tuple[bool, float]:
        """Add the cuts at the stock `point` that `values` violate. Also returns its recourse."""
        stock = np.maximum(point, 0) * self.stock_unit
        shipping = self._ship(stock)
        recourse = self.risk.of(shipping.cost.sum(axis=1), self.impacts.probabilities)
        self._keep_if_best(stock, shipping)
        moving, move_cuts, move_violation = self._cuts_on_moving(values, stock)
        recourse += moving
        slope = shipping.slope * (self.stock_unit[:, None] / self.unit)
        at_stock = np.einsum("skn,nk->sk", slope, stock / self.stock_unit)
        constant = shipping.cost / self.unit - at_stock
        level = (constant + np.einsum("skn,nk->sk", slope, values[self._stock])) @ self._blocks.T

        violation = self._mass * (self._groups @ level - values[self._mean])
        tail_violation = np.zeros(len(level))
        if self.risk.weight:
            known = np.full(len(level), values[self._threshold[0]])
            for scenario, estimates in self._tail.items():
                known[scenario] = max(known[scenario], values[estimates].sum())
            tail_violation = (level.sum(axis=1) - known) * self._excess_cost
        total = np.maximum(violation, 0).sum() + np.maximum(tail_violation, 0).sum()
        # A solution that survived its own cuts differs from the truth by rounding alone.
        last = self._last_cut
        stalled = values.shape == last.shape and np.allclose(values, last, ROUNDING, ROUNDING)
        worth = self._worth_of_cuts(float(total), level) + move_violation
        if worth <= max(least, MIN_VIOLATION) or stalled:
            return False, recourse / self.unit

        self._last_cut = values
        self.lp.purge(PURGE_GROWTH)
        for variables, row, low in move_cuts:
            self.lp.add_row(variables, row, low=low, droppable=True)
        weak = _WEAK_CUT * total / (violation.size + np.count_nonzero(tail_violation > 0))
        for group, block in np.argwhere(violation > weak):
            members = np.flatnonzero(self._groups[group])
            share = self._groups[group, members]
            cut = share @ constant[members], np.tensordot(share, slope[members], 1)
            self._add_cut(self._mean[group, block], block, *cut)
        for scenario in np.argsort(-tail_violation)[:_TAIL_CUTS_PER_ROUND].tolist():
            if tail_violation[scenario] > weak:
                for block, estimate in enumerate(self._tail_estimates(scenario)):
                    self._add_cut(estimate, block, constant[scenario], slope[scenario])
        return True, recourse / self.unit

    def _cuts_on_moving(
        self, values: Floats, stock: Floats
    ) -> tuple[float, list[tuple[Ints, Floats, float]], float]:
        """The cost of moving to `stock`, the cuts there that `values` violate, and by how much."""
        if not self.problem.existing:
            return 0.0, [], 0.0
        moving, rates = self.problem.existing.moving(stock), self.problem.commodities.transport_cost
        cuts, total = [], 0.0
        for good, rate in enumerate(rates / self.unit):
            slope, variables = rate * moving.slope[0, good], self._stock[:, good]
            low = rate * moving.cost[0, good] - slope @ stock[:, good]
            cut = (
                np.append(variables, self._moving[good]),
                np.append(-slope * self.stock_unit[good], 1),
            )
            if (violation := low - cut[1] @ values[cut[0]]) > 0:
                cuts.append((*cut, low))
                total += violation
        return float(moving.cost[0] @ rates), cuts, total

    def _add_cut(self, estimate: int, block: int, constant: Floats, slope: Floats) -> None:
        members = self._blocks[block] > 0
        variables = np.append(self._stock.T[members], estimate)
        row = np.append(-slope[members], 1)
        self.lp.add_row(variables, row, low=constant[members].sum(), droppable=True)

    def _tail_estimates(self, scenario: int) -> Ints:
        if scenario not in self._tail:
            estimates = self._tail[scenario] = self.lp.add_variables(np.zeros(len(self._blocks)))
            excess = self.lp.add_variables(self._excess_cost[[scenario]])
            variables = np.concatenate([estimates, self._threshold, excess])
            self.lp.add_row(variables, np.append(np.ones(len(estimates)), [-1, -1]), high=0)
        return self._tail[scenario]

    def _keep_if_best(self, stock: Floats, shipping: Shipping) -> None:
        self._keep(stock, self.risk.of(shipping.cost.sum(axis=1), self.impacts.probabilities))

    def _keep(self, stock: Floats, recourse: float) -> None:
        """Any stock is a plan, with the cheapest facilities that hold it, within the limits."""
        problem, facilities = self.problem, self._holding(stock)
        limit = problem.budget + _BEYOND_BUDGET * self.unit
        if problem.spending(facilities, stock) > limit:
            return
        if problem.existing and problem.existing.lacking(stock).any():
            return
        if (objective := problem.outlay(facilities, stock) + recourse) < self.objective:
            self.facilities, self.stock, self.objective = facilities, stock, objective

    def _holding(self, stock: Floats) -> Ints:
        """The cheapest facilities that hold it. One that exists stays, unless it is too small."""
        volume, there = stock @ self.problem.commodities.volume, self.problem.idle[0]
        room = np.append(0, self.problem.sizes.capacity[self._sizes])
        stray = _STRAY_STOCK * (self.problem.commodities.volume * self.stock_unit).max()
        needed = np.searchsorted(room * (1 + _OVERFLOW) + stray, volume).clip(max=len(room) - 1)
        is_enough = volume <= self.problem.room(there) * (1 + _OVERFLOW) + stray
        return np.where(is_enough, there, np.append(CLOSED, self._sizes)[needed])


def _group(impacts: Impacts, most: int) -> Floats:
    """Which scenario (column) is in which group (row). Those hit in the same place go together."""
    demand = impacts.demand.sum(axis=2)
    order = np.lexsort((demand.sum(axis=1), demand.argmax(axis=1)))
    group = np.arange(len(order))
    if len(order) > most:
        mass = np.sqrt(demand.sum(axis=1) * impacts.probabilities)[order] + _LEAST_MASS
        group = (most * (mass.cumsum() - mass / 2) / mass.sum()).astype(int)
    member = np.zeros((group.max() + 1, len(order)))
    member[group, order] = 1
    return member[member.any(axis=1)]
