"""The L-shaped method with a trust region, for a program without its integers.

    minimize    F(x) = sum_s p_s L_s(x)    over the x that the first stage allows

    L_s(x)    the loss in scenario s, which is infinite without a feasible second stage
    p_s       its probability

The relaxed L_s is convex, so each evaluation gives planes under it, which `master` gathers by
groups (Van Slyke and Wets, 1969; Birge and Louveaux, 1988). A scenario without recourse gives
a feasibility cut.

The next x is the master's best within a box around the best x so far. The box grows after a step
that gains what was promised, and shrinks after steps that lose (Linderoth and Wright, 2003). The
bound is always that of the master without the box, and so holds for all x.

`integers` goes on from here for a program that has any.
"""

import math
import time
from typing import NamedTuple, Protocol

import numpy as np

from ...scenarios.arrays import Floats, Ints
from ...scenarios.kernels.highs import LinearProgram
from ...scenarios.twostage.recourse import Planes
from ..protocol import within
from ..solvers.tolerances import MIN_VIOLATION, ROUNDING
from .master import Master

_MOST_GROUPS = 50  # more give tighter cuts, but the master then takes longer than the scenarios
_MOST_FEASIBILITY_CUTS = 20  # of one evaluation, since most say the same
_SCALED_OBJECTIVE = 1e3
_FIRST_RADIUS = 0.1  # of the start's largest value
_ACCEPTED, _GOOD = 1e-4, 0.5  # the shares of the promised gain for a step, and for a larger box
_WIDER_IF_GOOD, _WIDER_IF_FLAT, _MOST_SHRINKING = 2, 4, 4  # factors of its radius
_SETBACKS_BEFORE_SHRINKING = 3  # steps that each lost more than they promised to gain
_GRAVE_SETBACK = 3  # times the promised gain; one step that loses so much shrinks it at once
_MOST_BREAKDOWNS = 5  # of the master's solver, before the search ends with what it has
_UNBOUNDED = 1e12  # times the first radius: a box that is still too small shows there is no optimum
_BOUND_EVERY = 10  # evaluations, so that a solve that is cut short has a recent bound


class Oracle(Protocol):
    """The scenarios' losses, as a `Recourse` gives them."""

    def planes(self, x: Floats, rows: Ints) -> Planes:
        """The relaxed losses at x, with their slopes."""

    def whole_loss(self, x: Floats, row: int, deadline: float) -> float:
        """The true loss where the relaxed one is not whole."""


class Result(NamedTuple):
    """The best x found, if any, its objective, and a bound.

    The objective is infinite if there is no x, or if there was no time to price it.
    """

    x: Floats | None
    objective: float
    bound: float


class UnboundedError(Exception):
    """The objective falls without end."""


class LShaped:
    """One solve of the relaxation. `radius` is that of the box, if an earlier solve found one."""

    def __init__(
        self,
        first: LinearProgram,
        oracle: Oracle,
        probabilities: Floats,
        deadline: float,
        radius: float = math.nan,
    ) -> None:
        self.first, self.oracle, self.chances = first, oracle, probabilities
        self.deadline, self.radius = deadline, radius
        count = len(probabilities)
        self._group = np.arange(count) * min(count, _MOST_GROUPS) // count
        self._starts = np.unique(self._group, return_index=True)[1]
        self._master: Master | None = None
        self.pace = 0.0  # the seconds of the quickest evaluation, since the first may compile

    def solve(self, x: Floats, gap: float) -> Result:
        """Search from an `x` that keeps the first stage's constraints, until the gap is proven."""
        low, high = self.first.low, self.first.high
        if math.isnan(self.radius):
            self.radius = _FIRST_RADIUS * max(float(abs(x).max()), 1)
        widest, centre, setbacks, breakdowns = _UNBOUNDED * self.radius, x, 0, 0
        value, _ = self.evaluate(x, None)
        best, steps = Result(x if value < math.inf else None, value, -math.inf), 0
        while self._seconds > self.pace / 2:
            if self.radius > widest:
                raise UnboundedError
            box = np.maximum(low, centre - self.radius), np.minimum(high, centre + self.radius)
            step, estimates = self.master.solve(*box, self._seconds)
            steps, breakdowns = steps + 1, breakdowns + (step.ending == "stopped")
            if breakdowns > _MOST_BREAKDOWNS:
                break
            is_flat = step.values is None or (
                best.x is not None and within(best.objective, step.objective, gap / 2)
            )
            if is_flat or not steps % _BOUND_EVERY:
                whole, far_estimates = self.master.solve(low, high, self._seconds)
                best = best._replace(bound=min(max(best.bound, whole.bound), best.objective))
                if best.bound == math.inf or (best.x is not None and within(*best[1:], gap)):
                    break
                if is_flat:
                    self.radius *= _WIDER_IF_FLAT
                    if whole.values is None or abs(whole.values - centre).max() > self.radius:
                        continue
                    step, estimates = whole, far_estimates
            assert step.values is not None
            x = step.values.clip(low, high)
            value, added = self.evaluate(x, estimates)
            if best.x is None:
                centre, best = x, best._replace(x=x if value < math.inf else None, objective=value)
                continue
            share = (best.objective - value) / max(best.objective - step.objective, ROUNDING)
            if share >= _GOOD and abs(x - centre).max() >= self.radius * (1 - _ACCEPTED):
                self.radius *= _WIDER_IF_GOOD
            if share >= _ACCEPTED or (not added and value < best.objective):
                centre, best, setbacks = x, best._replace(x=x, objective=value), 0
            elif not added:  # the solvers' tolerances allow no more
                return best._replace(
                    bound=max(best.bound, self.master.solve(low, high, self._seconds)[0].bound)
                )
            elif share < 0 and value < math.inf:
                setbacks, excess = setbacks + 1, -share
                if excess > (1 if setbacks >= _SETBACKS_BEFORE_SHRINKING else _GRAVE_SETBACK):
                    self.radius, setbacks = self.radius / min(excess, _MOST_SHRINKING), 0
        return best

    @property
    def master(self) -> Master:
        """It is made at the first evaluation, which gives its unit."""
        assert self._master
        return self._master

    @property
    def _seconds(self) -> float:
        return self.deadline - time.monotonic()

    def evaluate(
        self, x: Floats, estimates: Floats | None, least: float = 0.0
    ) -> tuple[float, bool]:
        """The relaxed F(x), and whether it gave cuts that the master's `estimates` violate.

        Cuts are left out if together they are violated by no more than `least`.
        """
        start = time.monotonic()
        self.planes = planes = self.oracle.planes(x, np.arange(len(self.chances)))
        self.pace = min(self.pace or math.inf, time.monotonic() - start)
        weights, cost = self.chances * ~planes.is_infeasible, self.first.cost
        if self._master is None:
            steepest = max(abs(weights @ planes.slopes).max(), abs(cost).max())
            now = float(abs(cost) @ abs(x)) / _SCALED_OBJECTIVE
            size = max(abs(float(weights @ planes.value)), now) or self.radius * steepest or 1
            self._master = Master(self.first, len(self._starts), size / _SCALED_OBJECTIVE)
        failing = np.flatnonzero(planes.is_infeasible)
        furthest = failing[np.argsort(-planes.value[failing], kind="stable")]
        for row in furthest[:_MOST_FEASIBILITY_CUTS]:
            self.master.add_feasibility_cut(planes.value[row], planes.slopes[row], x)
        values = np.add.reduceat(self.chances * (planes.value - cost @ x), self._starts)
        slopes = np.add.reduceat(self.chances[:, None] * (planes.slopes - cost), self._starts)
        is_new = ~np.isin(np.arange(len(values)), self._group[failing])
        if estimates is not None:
            is_new &= values > estimates + MIN_VIOLATION * self.master.unit
            is_new &= (values - estimates)[is_new].sum() > least
        for group in np.flatnonzero(is_new):
            self.master.add_optimality_cut(np.array([group]), values[group], slopes[group], x)
        value = math.inf if len(failing) else float(self.chances @ planes.value)
        return value, bool(len(failing) or is_new.any())
