"""The extensive form of the retrofit problem: one choice of retrofits, and a recovery per scenario.

    minimize    sum_lr u_lr x_lr + (sum_s p_s L_s,  or  max_s L_s)
    subject to  sum_r x_lr = 1                                     one retrofit at each location
                sum_k y_slrk <= x_lr                               at most one paid recovery
                sum_lr c_lr x_lr + sum_lrk e_lrk y_slrk <= B       in each scenario s
                x and y binary

    L_s = sum_{l hit in s} sum_r (d_lr0 x_lr - sum_k (d_lr0 - d_lrk) y_slrk)

    l, r, k   location, retrofit and recovery. Retrofit 0 is none, and recovery 0 is the free one.
    x_lr      1 if location l takes retrofit r (`_retrofit`)
    y_slrk    1 if it is hit in scenario s, and takes the paid recovery k (`_recovery`)
    c, u      `problem.retrofit_cost` and `problem.retrofit_dislocated`
    e, d      `problem.recovery_cost` and `problem.dislocated`
    B, p      `problem.spending_limit` and `weights`

The code substitutes x_l0 = 1 - sum_{r > 0} x_lr, and holds the cost of the retrofits in the one
variable `_spent`. Options that are dominated, too expensive or of no help get no variable. If a
solution fits the budget only within the solver's tolerances, a cover inequality cuts it off, and
the model is solved again.

With the maximum, this is the master problem of Ansari, Borrero and González, "Two-stage Robust
Optimization Approach for Enhanced Community Resilience Under Tornado Hazards", sections 3 and 4.
"""

import math
import time

import numpy as np

from ...scenarios.arrays import Bools, Floats, Ints
from ...scenarios.kernels.knapsack import best_choices
from ...scenarios.retrofit import Retrofit
from ..solvers.milp import Model
from ..solvers.tolerances import LEAST_SCALE

# The solvers' tolerances are absolute, and suit numbers of about this size. The budget is scaled to
# the first, and the largest loss at a location up to the second.
_SCALED_BUDGET, _SCALED_LOSS = 1000, 100
_LEAST_LOSS = 1e-12  # keeps the scale above 0 where nobody can be dislocated


class ExtensiveForm:
    """Minimizes the loss over the rows of `hits`: the mean by `weights`, or else the largest.

    Its bound holds for the plans whose retrofits cost from `least_spent` to `most_spent`.
    """

    def __init__(
        self,
        problem: Retrofit,
        hits: Bools,
        weights: Floats | None = None,
        least_spent: float = 0.0,
        most_spent: float = math.inf,
    ) -> None:
        self.problem, self.hits, self.model = problem, hits, Model()
        model, count = self.model, len(hits)
        shares = np.zeros(count) if weights is None else weights
        cost_unit = max(problem.budget, LEAST_SCALE) / _SCALED_BUDGET
        most = max(problem.dislocated.max(), problem.retrofit_dislocated.max(), _LEAST_LOSS)
        self._loss_unit = min(most / _SCALED_LOSS, 1.0)
        dislocated = problem.dislocated / self._loss_unit
        unaided, upfront = dislocated[:, :, 0], problem.retrofit_dislocated / self._loss_unit
        extra_loss, extra_upfront = unaided - unaided[:, :1], upfront - upfront[:, :1]

        useful = _undominated(problem)
        useful &= (hits.sum(axis=0) > 0)[:, None] | (extra_upfront < 0)
        useful[:, 0] = False
        self._bought = place, slot = np.nonzero(useful)
        retrofit = np.full(useful.shape, -1)
        extra_mean = extra_upfront + (shares @ hits)[:, None] * extra_loss
        retrofit[useful] = self._retrofit = model.add_binaries(extra_mean[useful])
        model.offset = float(upfront[:, 0].sum() + shares @ hits @ unaided[:, 0])
        model.add_rows(len(useful), (place, self._retrofit, 1), high=1)
        most_spent, self._least_spent = (
            min(most_spent, problem.spending_limit),
            least_spent / cost_unit,
        )
        self._spent = model.add_variables(0, self._least_spent, most_spent / cost_unit)
        self._cost = problem.retrofit_cost[useful] / cost_unit
        model.add_rows(1, (0, self._retrofit, self._cost), (0, self._spent, -1), high=0)

        saved = unaided[:, :, None] - dislocated
        affordable = problem.retrofit_cost.clip(least_spent)[:, :, None] + problem.recovery_cost
        helps = (saved > 0) & (affordable <= problem.spending_limit)
        helps[:, 1:] &= useful[:, 1:, None]
        self._paid = draw, at, under, option = np.nonzero(hits[:, :, None, None] & helps)
        self._recovery = model.add_binaries(-shares[draw] * saved[at, under, option])
        model.add_rows(
            count,
            (draw, self._recovery, problem.recovery_cost[at, under, option] / cost_unit),
            (np.arange(count), self._spent, 1),
            high=problem.spending_limit / cost_unit,
        )
        self._tie_to_retrofits(retrofit)

        self._largest = None
        if weights is None:
            self._largest = model.add_variables(1)
            hit_draw, bought = np.nonzero(hits[:, place])
            model.add_rows(
                count,
                (hit_draw, self._retrofit[bought], extra_loss[place, slot][bought]),
                (draw, self._recovery, -saved[at, under, option]),
                (np.arange(count), self._largest, -1),
                high=-(unaided[:, 0] @ hits.T),
            )

    def solve(
        self,
        start: Ints,
        gap: float,
        absolute_gap: float,
        deadline: float,
        solver: str | None = None,
    ) -> tuple[Ints, float]:
        """The best retrofit slots found from `start`, and a bound on the model's objective."""
        bound = 0.0
        while time.monotonic() < deadline:
            outcome = self.model.solve(
                gap=gap,
                absolute_gap=absolute_gap / self._loss_unit,
                time_limit=deadline - time.monotonic(),
                hint=self._solution(start),
                solver=solver,
            )
            if outcome.values is None:
                break
            bound = max(bound, outcome.bound * self._loss_unit)
            if not self._forbid_overspending(outcome.values):
                return self._slots(outcome.values), bound
        return start, bound

    def _forbid_overspending(self, values: Floats) -> bool:
        """Cut off each purchase that only fits the budget within the solver's tolerances."""
        spent = self.problem.spending(self._slots(values))
        bought, paid = values[self._retrofit] > 0.5, values[self._recovery] > 0.5
        draw, cost = self._paid[0], self.problem.recovery_cost[self._paid[1:]]
        over = spent + np.bincount(draw, cost * paid, len(self.hits)) > self.problem.spending_limit
        for scenario in np.flatnonzero(over):
            purchase = np.append(self._retrofit[bought], self._recovery[paid & (draw == scenario)])
            self.model.add_rows(1, (0, purchase, 1), high=len(purchase) - 1)
        return bool(over.any())

    def _slots(self, values: Floats) -> Ints:
        place, slot = (axis[values[self._retrofit] > 0.5] for axis in self._bought)
        slots = np.zeros(len(self.problem.locations), dtype=np.int64)
        slots[place] = slot
        return slots

    def _solution(self, slots: Ints) -> Floats:
        """The values of all variables for these retrofits, less any that the model leaves out."""
        values = np.zeros(self.model.size)
        values[self._retrofit] = slots[self._bought[0]] == self._bought[1]
        values[self._spent] = max(float(self._cost @ values[self._retrofit]), self._least_spent)
        slots = self._slots(values)
        recovery = self.problem.recovery(slots)
        chosen = best_choices(recovery.menu, self.hits)
        draw, at, under, option = self._paid
        values[self._recovery] = (slots[at] == under) & (chosen[draw, at] == option)
        if self._largest is not None:
            largest = recovery.losses_of(self.hits).max() - recovery.upfront
            values[self._largest] = largest / self._loss_unit
        return values

    def _tie_to_retrofits(self, retrofit: Ints) -> None:
        """At most one recovery for each hit, and only one of the retrofit that was chosen."""
        groups, row = np.unique(np.column_stack(self._paid[:3]), axis=0, return_inverse=True)
        _, at, under = groups.T
        retrofitted = np.flatnonzero(under > 0)
        bare_row, rival = np.nonzero((under == 0)[:, None] & (retrofit[at] >= 0))
        self.model.add_rows(
            len(groups),
            (row.ravel(), self._recovery, 1),
            (retrofitted, retrofit[at, under][retrofitted], -1),
            (bare_row, retrofit[at[bare_row], rival], 1),
            high=under == 0,
        )


def _undominated(problem: Retrofit) -> Bools:
    """The retrofits that fit the budget, less those that another matches in every respect."""
    cost, upfront = problem.retrofit_cost, problem.retrofit_dislocated
    kept = cost <= problem.spending_limit
    for slot in range(cost.shape[1] - 1, 0, -1):
        kept[:, slot], candidate = False, kept[:, slot].copy()
        # Indices: location, rival retrofit, this retrofit's recovery, the rival's recovery.
        own_cost = problem.recovery_cost[:, slot, None, :, None]
        own_loss = problem.dislocated[:, slot, None, :, None]
        matched = problem.recovery_cost[:, :, None] <= own_cost
        matched &= problem.dislocated[:, :, None] <= own_loss
        rivals = (matched.any(axis=3) | np.isinf(own_cost[..., 0])).all(axis=2) & kept
        rivals &= (cost <= cost[:, slot, None]) & (upfront <= upfront[:, slot, None])
        kept[:, slot] = candidate & ~rivals.any(axis=1)
    return kept
