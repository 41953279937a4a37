"""Branch and bound on how the budget is split between retrofits and recovery.

A node is a range of what the retrofits cost. `relaxations` bounds the plans in it, and suggests
some. The node with the least bound is cut in half, which rules out the recoveries that no longer
fit. That closes most of the gap. It ends once the least bound belongs to a very narrow range, and
leaves the ranges that are still open to the extensive form. The method is our own.
"""

import heapq
import time
from typing import NamedTuple

from ...scenarios.arrays import Ints
from .relaxations import Relaxations
from .sample import Sample

_NARROWEST = 1 / 512  # of the budget; within less, the split hardly changes the bound
_WIDEST_PACKED = 1 / 8  # of the budget; in a wider range, packing counts too much money twice


class Range(NamedTuple):
    """A bound on the plans whose retrofits cost from `least` to `most`."""

    bound: float
    least: float
    most: float


class SplitSearch:
    """The search on a `sample` to a relative `gap`, and the `best` slots that it has met."""

    def __init__(self, sample: Sample, start: Ints, gap: float) -> None:
        self.sample, self.gap, self.best = sample, gap, start
        self.objective = sample.mean_loss(start)
        self.ranges = [Range(0.0, 0.0, sample.problem.spending_limit)]
        self._seen = {start.tobytes()}

    @property
    def bound(self) -> float:
        """No plan has a lower mean loss."""
        return min(self.ranges[0].bound, self.objective)

    @property
    def enough(self) -> float:
        """The bound that proves the gap."""
        return (1 - self.gap) * self.objective

    def offer(self, slots: Ints) -> tuple[float, float]:
        """Keep a plan if it is the best. Returns the best mean loss, and `enough`."""
        problem = self.sample.problem
        if slots.tobytes() not in self._seen and problem.spending(slots) <= problem.spending_limit:
            self._seen.add(slots.tobytes())
            if (loss := self.sample.mean_loss(slots)) < self.objective:
                self.best, self.objective = slots, loss
        return self.objective, self.enough

    def run(self, deadline: float) -> None:
        """Search until the gap is proven, the ranges are narrow or `deadline` comes."""
        self.ranges = [self._bounded(self.ranges[0], deadline)]
        narrowest = _NARROWEST * self.sample.problem.spending_limit
        while self.bound < self.enough and time.monotonic() < deadline:
            bound, least, most = self.ranges[0]
            if most - least <= narrowest:
                return
            middle = (least + most) / 2
            heapq.heapreplace(self.ranges, self._bounded(Range(bound, least, middle), deadline))
            heapq.heappush(self.ranges, self._bounded(Range(bound, middle, most), deadline))

    def open_range(self) -> Range:
        """The spending of the best plan and of all that may be better, and a bound on the rest."""
        spent = self.sample.problem.spending(self.best)
        still_open = [each for each in self.ranges if each.bound < self.enough]
        closed = (each.bound for each in self.ranges if each.bound >= self.enough)
        least = min([spent, *(each.least for each in still_open)])
        most = max([spent, *(each.most for each in still_open)])
        return Range(min([self.objective, *closed]), least, most)

    def _bounded(self, node: Range, deadline: float) -> Range:
        relaxations = Relaxations(self.sample, node.least, node.most, self.offer, deadline)
        bound, credits = relaxations.by_prices(self.best)
        is_narrow = node.most - node.least <= _WIDEST_PACKED * self.sample.problem.spending_limit
        if is_narrow and bound < self.enough:
            bound = relaxations.by_packing(credits, bound)
        return node._replace(bound=max(bound, node.bound))
