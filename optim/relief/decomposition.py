"""Staging and shelters by Benders decomposition, in one branch-and-cut tree.

`extensive` states the model and its symbols. The master program keeps the design, and knows each
scenario's cost Q_s only through the planes of `cuts`:

    minimize    sum_j F_j z_j + sum_k G_k y_k + w W + (1 - w) sum_g theta_g
    subject to  W >= C_s(z, y)                               optimality cuts
                theta_g >= sum_{s in g} P_s C_s(z, y)
                sum_g theta_g >= C_mean(z, y)
                0 >= U_s(z, y)                               feasibility cuts
                enough room, stock and suppliers for the largest need, and `must_reach`
                z and y binary, W >= 0, theta >= 0

    z, y      the open destinations and suppliers (`_open`); free destinations are always open
    W         the cost of the worst scenario (`_worst`)
    theta_g   the part of the mean cost that falls to the scenarios in group g (`_means`)
    C_s       a plane under the cost of scenario s
    U_s       a plane under the number of people whom the design cannot serve in scenario s
    C_mean    a plane under the cost of one scenario with the mean people and the fewest days

The cost is convex in the people and rises with the days, so the mean scenario costs at most the
mean cost (Jensen's inequality). All planes are therefore valid, and the master's optimum is a lower
bound.

Most cuts come from the mean scenario, and from the few critical scenarios that have ever been the
worst or unserved. Only an integral design that passes those is evaluated in all scenarios, which
gives an upper bound. Costs are in a `unit` that follows from a guess at the objective. If the guess
proves far off, the search starts again with a better one.

Dalal (2014, chapters 3 and 4) also solves these models by the method of Benders (1962). The single
tree, the cuts and the screening of scenarios are our own.
"""

import math
import time
from contextlib import suppress

import numpy as np
from threadpoolctl import threadpool_limits

from ...scenarios.arrays import Floats, Ints
from ...scenarios.kernels.warm import SolverError
from ...scenarios.relief.network import Design
from ...scenarios.relief.problem import ReliefProblem
from ...scenarios.relief.recourse import UNSERVED_ROUNDING, Recourse
from ..protocol import Context, Solution
from ..risk import Risk
from ..solvers.branch_and_cut import BranchAndCut, cardinality_first, is_integral
from ..solvers.cut_program import CutProgram
from ..solvers.tolerances import INTEGRALITY, MIN_VIOLATION
from .cuts import Cut, cut_at
from .extensive import solve_extensive
from .task import DEFAULT_DRAWS, Result, Task

_MOST_GROUPS = 12  # estimates of the mean; more give tighter cuts, but each adds rows that stay
# Nodes between cuts. They are many, since a cut needs a flow, or else a far slower linear program.
_NODES_PER_FLOW, _NODES_PER_PROGRAM = 50, 500
_SCALED_GUESS = 100  # what the guess at the objective comes to in the master
_COST_CAP = 1e4  # in the master; vast costs would spoil its scale, and capping keeps bounds valid
# The bound is only trusted if the objective is within these factors of the guess.
_MOST_BELOW = 100  # a scaled objective under 1 is blurred by the simplex's absolute tolerances
_MOST_ABOVE = 30  # a scaled objective over 3,000 comes too near `_COST_CAP`
_ZERO_SHARE = 1e-7  # a facility that is open by less is open by rounding alone
_EMPTY_CUT = 1e-9  # a feasibility cut with less of its level left is met by the free facilities
_LEAST_SHORTFALL = 1e-6  # well above rounding, so that a new feasibility cut moves the solution


def solve_benders(task: Task, gap: float, deadline: float) -> Result:
    """Solve a task with one size of each destination. If that fails, the extensive form does."""
    network, design = task.problem.network, task.first_design
    assert design
    best = Result(design, math.inf, 0.0)
    with threadpool_limits(1, user_api="blas"), suppress(TimeoutError, SolverError):
        largest = task.recourses[task.largest_first[0]].respond(design, math.inf, deadline)
        guess = largest.cost + network.fixed_cost(design) or 1.0
        while True:
            master = _Master(task, best, guess, deadline)
            try:
                best = master.solve(gap)
            except SolverError:  # its best design is still a good start for the extensive form
                best = Result(master.design, master.objective, 0.0)
                break
            well_scaled = guess / _MOST_BELOW < best.objective < _MOST_ABOVE * guess
            if well_scaled or not 0 < best.objective < math.inf:
                break
            best, guess = best._replace(bound=0.0), best.objective
    return solve_extensive(task, gap, deadline, best) if time.monotonic() < deadline else best


class _Master:
    """The master program, its cuts, and the best design that it has met."""

    def __init__(self, task: Task, best: Result, guess: float, deadline: float) -> None:
        self.task, self.deadline, self.network = task, deadline, task.problem.network
        network, needs, weight = self.network, task.needs, task.risk.weight
        self.design, self.objective = best.design, best.objective
        costs = np.append(network.size_cost, network.supplier_cost)
        self._fixed = np.append(network.room > 0, 0 * network.supplier_cost) * (costs == 0)
        is_choice = (network.size_cost > 0) & (network.room > 0)
        self._chosen = np.flatnonzero(np.append(is_choice, np.ones(len(network.supplier_cost))))
        self._critical, self._evaluated = task.largest_first[:1], set[bytes]()
        self.unit = guess / _SCALED_GUESS

        self.lp = lp = CutProgram()
        self._open = lp.add_variables((costs[self._chosen] / self.unit).clip(max=_COST_CAP), high=1)
        self._count = lp.add_variables(np.zeros(1), high=len(network.supplier_cost))
        self._worst = lp.add_variables(np.array([weight]))
        count = min(len(needs), _MOST_GROUPS)
        self._groups = np.array_split(task.largest_first, count) if weight < 1 else []
        self._means = lp.add_variables(np.full(len(self._groups), 1 - weight))
        mean_people = needs.probabilities @ needs.people
        self._mean_scenario = Recourse.insisting(network, mean_people, needs.days.min())
        self._add_valid_inequalities()

    def solve(self, gap: float) -> Result:
        """Search until the gap is proven or the time is up."""
        integers = cardinality_first(self._open, self._count, len(self.network.supplier_cost))
        nodes = _NODES_PER_FLOW if self.network.is_plain else _NODES_PER_PROGRAM
        tree = BranchAndCut(self.lp, self._separate, self._round_off, *integers, nodes)
        bound = self.unit * tree.search(gap, self.deadline)
        if math.isinf(self.objective) and math.isinf(bound):  # there is a design, so that is false
            bound = 0.0
        return Result(self.design, self.objective, min(bound, self.objective))

    def _add_valid_inequalities(self) -> None:
        """Enough room, enough of each product, enough suppliers for that, and coverage."""
        network, needs = self.network, self.task.needs
        suppliers = self._open[-len(network.supplier_cost) :]
        ones, nothing = np.ones(len(suppliers)), np.zeros(len(network.room))
        self.lp.add_sum(suppliers, self._count)
        people, need = needs.people.sum(axis=1).max(), needs.severity().max()
        self._feasibility_cut(Cut(people, np.append(network.room.clip(max=people), 0 * ones)))
        for stock in network.stock:
            self._feasibility_cut(Cut(need, np.append(nothing, stock)))
            most_stock = np.append(0, np.sort(stock)[::-1].cumsum())  # by the number of suppliers
            fewest = np.searchsorted(most_stock, need * (1 - UNSERVED_ROUNDING))
            self.lp.add_row(self._count, np.ones(1), low=float(fewest))
        for marks in np.unique(self.task.problem.must_reach(), axis=0):
            self.lp.add_row(suppliers, marks.astype(float), low=1)

    def _round_off(self, integers: Floats) -> Floats:
        """Rounding up keeps a design feasible. It is only worth trying until there is one."""
        opened = np.ceil(integers[:-1] - INTEGRALITY)
        if self.objective < math.inf:
            opened = np.append(self.design.sizes, self.design.suppliers)[self._chosen]
        return np.append(opened, opened[-len(self.network.supplier_cost) :].sum())

    def _separate(self, values: Floats, least: float) -> tuple[float, bool]:
        shares = values[self._open].clip(0, 1)
        integral, is_zero = is_integral(shares), shares < _ZERO_SHARE
        marks = self._fixed.copy()
        marks[self._chosen] = shares.round() if integral else np.where(is_zero, 0, shares)
        design = Design(marks[: self.network.room.size, None], marks[self.network.room.size :])
        added = False
        with suppress(TimeoutError):
            added = self._screen(design, values, max(least, MIN_VIOLATION))
            if integral and not added and marks.tobytes() not in self._evaluated:
                self._evaluated.add(marks.tobytes())
                self._evaluate(design, values)
                added = True
        return self.objective / self.unit, added

    def _screen(self, design: Design, values: Floats, least: float) -> bool:
        """Cut with the first critical scenario that can, or else with the mean scenario."""
        weight = self.task.risk.weight
        enough = self.unit * (values[self._worst[0]] + least / weight) if weight else math.inf
        for at in self._critical:
            recourse = self.task.recourses[at]
            response = recourse.respond(design, enough, self.deadline, is_rough=True)
            if not recourse.serves_all(response):
                added = self._feasibility_cut(cut_at(recourse, design, response), values)
            else:
                violation = weight * (response.cost / self.unit - values[self._worst[0]])
                added = violation > least and self._optimality_cut(
                    self._worst, cut_at(recourse, design, response), values
                )
            if added:
                self._mark_critical(at)
                return True
        if weight < 1:
            response = (recourse := self._mean_scenario).respond(design, deadline=self.deadline)
            violation = (1 - weight) * (response.cost / self.unit - values[self._means].sum())
            if violation > least and recourse.serves_all(response):
                return self._optimality_cut(self._means, cut_at(recourse, design, response), values)
        return False

    def _evaluate(self, design: Design, values: Floats) -> None:
        """Solve all scenarios, keep the design if it is the best, and add its cuts."""
        task, responses, costliest = self.task, {}, -math.inf
        for at in dict.fromkeys(self._critical + task.largest_first):
            recourse = task.recourses[at]
            cutoff = costliest if task.risk.weight == 1 else -math.inf
            response = responses[at] = recourse.respond(design, cutoff, self.deadline)
            if not recourse.serves_all(response):
                self._mark_critical(at)
                if not self._feasibility_cut(cut_at(recourse, design, response), values):
                    self._no_good_cut(design)
                return
            costliest = max(costliest, response.cost)
        costs = np.array([responses[at].cost for at in range(len(responses))])
        shares = task.needs.probabilities
        objective = self.network.fixed_cost(design) + task.risk.of(costs, shares)
        if objective < self.objective:
            self.design, self.objective = design, objective

        def cut(at: int) -> Cut:
            return cut_at(task.recourses[at], design, responses[at])

        # A design is evaluated only once, so it gets all its cuts, violated or not.
        if task.risk.weight:
            self._mark_critical(worst := int(costs.argmax()))
            self._optimality_cut(self._worst, cut(worst))
        for variable, rows in zip(self._means, self._groups, strict=True):
            levels, savings = zip(*map(cut, rows), strict=True)
            mean = Cut(shares[rows] @ np.array(levels), shares[rows] @ np.array(savings))
            self._optimality_cut(np.array([variable]), mean)

    def _mark_critical(self, scenario: int) -> None:
        self._critical = list(dict.fromkeys([scenario, *self._critical]))

    def _on_choices(self, cut: Cut) -> tuple[float, Floats]:
        """A cut without what is always open. No facility needs to save more than the level."""
        level = cut.level - cut.saving @ self._fixed
        return level, cut.saving[self._chosen].clip(max=max(level, 0))

    def _optimality_cut(self, estimates: Ints, cut: Cut, values: Floats | None = None) -> bool:
        """Keep the sum of `estimates` above a cut, unless `values` do so already."""
        level, saving = self._on_choices(cut)
        level, saving = level / self.unit, saving / self.unit
        size = max(math.sqrt(max(level, 0)) / math.sqrt(_SCALED_GUESS), 1)  # shrinks high cuts
        if values is not None:
            violation = level - saving @ values[self._open] - values[estimates].sum()
            if violation <= MIN_VIOLATION * size:
                return False
        row = np.append(np.ones(len(estimates)), saving) / size
        self.lp.add_row(np.append(estimates, self._open), row, low=level / size)
        return True

    def _feasibility_cut(self, cut: Cut, values: Floats | None = None) -> bool:
        """Ask that a count of the unserved be 0, if `values` break that."""
        level, saving = self._on_choices(cut)
        is_met = values is not None and saving @ values[self._open] > level * (1 - _LEAST_SHORTFALL)
        if is_met or level <= _EMPTY_CUT * cut.level:
            return False
        self.lp.add_row(self._open, saving / level, low=1 - UNSERVED_ROUNDING)
        return True

    def _no_good_cut(self, design: Design) -> None:
        """Ask for some further facility, where a design falls short by too little for a cut."""
        self.lp.add_row(self._open, 1 - np.append(*design)[self._chosen], low=1)


def serving_given(problem: ReliefProblem, context: Context, *, gap: float) -> Solution:
    """The least mean cost of serving the context's scenarios, in place of the problem's own."""
    task = Task(problem, context.scenarios(None, DEFAULT_DRAWS), Risk(0, 1))
    return task.prove(solve_benders, gap, context)
