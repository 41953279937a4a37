"""The L-shaped method for a program with integers, in one branch-and-cut tree.

The relaxation is solved first, for its cuts. The tree then branches on the first stage's integers,
and adds the same cuts as it goes.

Integers in the second stage need the variables that link the stages to be binary, and make each
evaluation slow. So a first tree finds the best plan for the relaxed second stage. A second one
evaluates exactly only the plans that the relaxed cuts cannot rule out. Each gets the cut of Laporte
and Louveaux (1993):

    sum_g theta_g >= Q - (Q - L) (the number of linking variables that differ from that plan's)

    theta_g    the master's estimates of the second stage's cost
    Q          that cost under the plan, or a bound below it that already rules the plan out
    L          a bound below it for all plans
"""

import math
import time

import numpy as np

from ...scenarios.arrays import Bools, Floats, Ints
from ..solvers.branch_and_cut import BranchAndCut, is_integral
from ..solvers.clock import after
from ..solvers.tolerances import SOLVER_GAP_SHARE
from .l_shaped import LShaped, Result

_ROOT_GAP = 1e-3  # the tree adds whatever cuts it needs beyond that
_RELAXED_GAP_SHARE = 0.25  # of the gap; the rest is for what the second stage's integers add
_RELAXED_TIME_SHARE = 0.5  # for the first tree; the rest is for exact evaluations


def with_integers(method: LShaped, start: Floats, gap: float, linking: Bools | None) -> Result:
    """Solve from a `start`. `linking` marks the variables of a second stage that has integers."""
    root = method.solve(start, _ROOT_GAP)
    if root.x is None:
        return root
    method.master.keep_active_cuts()
    tree = _Tree(method)
    if linking is None:
        return tree.search(root.bound, gap, method.deadline)
    relaxed_gap = _RELAXED_GAP_SHARE * gap
    relaxed = tree.search(root.bound, relaxed_gap, after(_RELAXED_TIME_SHARE, method.deadline))
    if relaxed.bound == math.inf:
        return relaxed
    tree = _Tree(method, linking)
    if relaxed.x is not None:
        method.evaluate(relaxed.x, None)
        tree.evaluate_whole(relaxed.x, method.deadline)
        if not tree.has_priced(relaxed.x) and time.monotonic() > method.deadline:
            return relaxed._replace(objective=math.inf)
    return tree.search(relaxed.bound, gap, method.deadline)


class _Tree:
    """The master as a `Relaxation`, whose solutions are x and then the estimates."""

    def __init__(self, method: LShaped, linking: Bools | None = None) -> None:
        self.method, self.first, self.linking = method, method.first, linking
        self.x: Floats | None = None
        self.objective, self._seen = math.inf, set[bytes]()
        self._low, self._high = self.first.low.copy(), self.first.high.copy()
        self._integers = np.flatnonzero(self.first.integer)

    def search(self, bound: float, gap: float, deadline: float) -> Result:
        at = self._integers
        low, high = np.ceil(self.first.low[at]), np.floor(self.first.high[at])
        priority = np.zeros(len(at), np.int64)
        tree = BranchAndCut(
            self, self._separate, self._round_off, at, high, priority, best=self.objective, low=low
        )
        bound = max(bound, tree.search(SOLVER_GAP_SHARE * gap, deadline, bound))
        return Result(self.x, self.objective, min(bound, self.objective))

    def has_priced(self, x: Floats) -> bool:
        return x.tobytes() in self._seen

    def set_bounds(self, variables: Ints, low: Floats, high: Floats) -> None:
        self._low[variables], self._high[variables] = low, high

    def solve(self, deadline: float, cutoff: float = math.inf) -> tuple[float, Floats | None]:
        if (self._low > self._high).any():
            return math.inf, None
        found, estimates = self.method.master.solve(
            self._low, self._high, deadline - time.monotonic()
        )
        if found.values is None or found.bound >= cutoff:
            return found.bound, None
        return found.bound, np.append(found.values, estimates)

    def evaluate_whole(self, x: Floats, deadline: float) -> bool:
        """Price x exactly, just after its relaxation. Says whether that gave a cut."""
        assert self.linking is not None
        method, cost = self.method, float(self.first.cost @ x)
        losses, flips = method.planes.value.copy(), self.linking * (1 - 2 * x)
        for row in np.flatnonzero(~method.planes.is_whole).tolist():
            if method.chances @ losses >= self.objective:
                break
            losses[row] = method.oracle.whole_loss(x, row, deadline)
            if math.isnan(losses[row]):
                return False
        self._keep(x, value := float(method.chances @ losses))
        self._seen.add(x.tobytes())
        if math.isinf(value):
            method.master.add_feasibility_cut(1, -flips, x)
            return True
        if (least := method.master.least_estimate()) == -math.inf:
            return False
        drop, groups = max(value - cost - least, 0), np.arange(len(method.master.has_cut))
        method.master.add_optimality_cut(groups, value - cost, -drop * flips, x, stays=True)
        return True

    def _separate(self, solution: Floats, least: float) -> tuple[float, bool]:
        x, estimates = np.split(solution, [len(self.first.cost)])
        x, is_whole = x.clip(self.first.low, self.first.high), is_integral(x[self._integers])
        if is_whole:
            x[self._integers] = x[self._integers].round() + 0.0
        value, added = self.method.evaluate(x, estimates, least)
        if is_whole and self.linking is None:
            self._keep(x, value)
        elif is_whole and not added and x.tobytes() not in self._seen:
            added = self.evaluate_whole(x, self.method.deadline)
        return self.objective, added

    def _round_off(self, integers: Floats) -> Floats:
        """Rounding is only worth a try while there is no plan, or if trying is quick."""
        is_slow = self.linking is not None and self.x is not None
        return self.x[self._integers] if is_slow and self.x is not None else integers.round() + 0.0

    def _keep(self, x: Floats, value: float) -> None:
        if value < self.objective:
            self.x, self.objective = x, value
