"""The master program of the L-shaped method.

    minimize    c x + sum_g theta_g
    subject to  the first stage's constraints and bounds
                theta_g >= a_k + b_k x      optimality cuts, each for one group g of scenarios
                0 >= a_k + b_k x            feasibility cuts

Integers are left to the caller, who sets bounds. Money is in a `unit` that brings the objective
near 1,000, where the solvers' absolute tolerances do no harm.
"""

import math
import time

import numpy as np

from ...scenarios.arrays import Floats, Ints
from ...scenarios.kernels.highs import Answer, LinearProgram
from ..solvers.cut_program import CutProgram
from ..solvers.tolerances import PURGE_GROWTH

_ZERO_SLOPE = 1e-12  # of a cut's largest; less is rounding, and would only make rows dense


class Master:
    """The `first` stage, an estimate for each of some `groups`, and the cuts so far."""

    def __init__(self, first: LinearProgram, groups: int, unit: float) -> None:
        self.first, self.unit, self._lp = first, unit, CutProgram()
        self.has_cut = np.zeros(groups, bool)
        self._x = self._lp.add_variables(first.cost / unit, first.high, first.low)
        self._estimates = self._lp.add_variables(np.ones(groups), high=0)
        for row, (low, high) in enumerate(zip(first.row_low, first.row_high, strict=True)):
            own = slice(*first.matrix.indptr[row : row + 2])
            self._lp.add_row(self._x[first.matrix.indices[own]], first.matrix.data[own], low, high)

    def add_optimality_cut(
        self, groups: Ints, value: float, slopes: Floats, x: Floats, stays: bool = False
    ) -> None:
        """Keep the sum of these groups' estimates above the plane through `value` at `x`."""
        if not self.has_cut[groups].all():
            self._lp.set_bounds(self._estimates[groups], -math.inf, math.inf)
            self.has_cut[groups] = True
        self._add(self._estimates[groups], value / self.unit, slopes / self.unit, x, stays)

    def add_feasibility_cut(self, value: float, slopes: Floats, x: Floats) -> None:
        """Keep the plane through `value` at `x` at 0 or below."""
        size = min(abs(slopes).max(), 1) or 1  # small rows would pass within the tolerance
        self._add(np.empty(0, np.int64), value / size, slopes / size, x, stays=True)

    def solve(self, low: Floats, high: Floats, seconds: float) -> tuple[Answer, Floats]:
        """The relaxation within these bounds on x, and the groups' estimates there.

        Both are in the user's money. Until every group has a cut, there is no bound.
        """
        self._lp.purge(PURGE_GROWTH)
        self._lp.set_bounds(self._x, low, high)
        ending, value, values, _ = self._lp.outcome(time.monotonic() + seconds)
        bound = self.unit * value if self.has_cut.all() or ending == "infeasible" else -math.inf
        if values is None:
            return Answer(ending, None, math.inf, bound), np.empty(0)
        estimates = np.where(self.has_cut, self.unit * values[self._estimates], -np.inf)
        return Answer(ending, values[self._x], self.unit * value, bound), estimates

    def keep_active_cuts(self) -> None:
        """Never drop the cuts that count at present, so that the master stays bounded."""
        self._lp.keep_active_rows()

    def least_estimate(self) -> float:
        """A bound below the sum of the estimates, for any x."""
        self._lp.set_costs(self._x, 0)
        self._lp.set_bounds(self._x, self.first.low, self.first.high)
        least = self._lp.outcome(math.inf).bound
        self._lp.set_costs(self._x, self.first.cost / self.unit)
        return self.unit * least

    def _add(self, estimates: Ints, value: float, slopes: Floats, x: Floats, stays: bool) -> None:
        used = np.flatnonzero(abs(slopes) > _ZERO_SLOPE * abs(slopes).max())
        values = np.append(-slopes[used], np.ones(len(estimates)))
        low = float(value - slopes[used] @ x[used])
        self._lp.add_row(np.append(self._x[used], estimates), values, low, droppable=not stays)
