"""Branch and cut for two-stage problems, over one growing linear program.

    minimize    c x + sum_g theta_g
    subject to  x keeps the first-stage rules, and some x are integers
                theta_g >= a_k + b_k x     for each cut k on theta_g that has been found

    x          the first-stage decisions, of which `integers` are integer
    theta_g    an estimate of one part of the second-stage cost
    a_k, b_k   a plane under that part, from the problem's `Separator`

Each problem builds this master program for itself, mostly as a `CutProgram`. Its cuts hold in every
node, so the whole search shares it. Every cut lies under the true cost, so a node's linear program
bounds all plans in that node. The bound that is returned is the least over all leaves, whether they
are closed or still open.

A node is solved and cut until the separator adds nothing. It is closed if its solution is integral,
or if its bound is within the gap of the best plan. Otherwise it is split on a fractional variable
of the highest priority, chosen by the product of its pseudocosts down and up. The search dives into
the nearer child, and after a dive takes the open node with the least bound.

Sources: Benders (1962) for the cuts, Laporte and Louveaux (1993) for adding them within one tree,
and Achterberg (2007) for the product rule.
"""

import heapq
import math
import time
from collections.abc import Callable
from itertools import count
from typing import Protocol

import numpy as np

from ...scenarios.arrays import Floats, Ints
from .tolerances import INTEGRALITY, LEAST_SCALE, VIOLATION_OF_GAP

Separator = Callable[[Floats, float], tuple[float, bool]]
"""Takes a solution of the master, and the violation up to which cuts are not worth adding. Returns
the objective of the best plan so far, and whether it added cuts."""

_Limits = dict[int, tuple[float, float]]
_Branching = tuple[int, int, float]  # down or up, the variable, and how far it has to move
_Node = tuple[float, int, _Limits, _Branching | None]  # with its parent's bound and a tie-breaker

_NODES_PER_CUT = 12  # fewer give tighter bounds, and more give quicker nodes
_VIOLATION_OF_CUTOFF = 0.5  # a fractional node takes only cuts that get it halfway to the cutoff
_MOST_REPEATS = 3  # a separator may need a second look at one solution, but hardly more
_LEAST_GAIN = 1e-3  # of the average pseudocost, so that a side that gains 0 does not hide the other


class Relaxation(Protocol):
    """A master program without its integers. `CutProgram` describes the methods."""

    def set_bounds(self, variables: Ints, low: Floats, high: Floats) -> None:
        """Change the bounds of some variables."""

    def solve(self, deadline: float, cutoff: float = math.inf) -> tuple[float, Floats | None]:
        """A lower bound, and any solution that attains it."""


class Progress:
    """Notices when cuts are violated by so little that the solver takes them as met."""

    def __init__(self) -> None:
        self._last, self._repeats = b"", 0

    def has_stalled(self, solution: Floats) -> bool:
        """Whether this solution has come up several times in a row."""
        self._repeats = self._repeats + 1 if solution.tobytes() == self._last else 0
        self._last = solution.tobytes()
        return self._repeats >= _MOST_REPEATS


def is_integral(values: Floats) -> bool:
    """Whether all values are integers, to within `INTEGRALITY`."""
    return bool((abs(values - values.round()) <= INTEGRALITY).all())


def cardinality_first(binaries: Ints, total: Ints, most: int) -> tuple[Ints, Floats, Ints]:
    """The `integers`, `high` and `priority` that branch first on a `total` of up to `most`."""
    integers = np.append(binaries, total)
    high = np.append(np.ones(len(binaries)), most)
    return integers, high, np.isin(integers, total).astype(np.int64)


class BranchAndCut:
    """The search tree over a master program.

    Parameters
    ----------
    lp
        The master program.
    separate
        Adds cuts to `lp`, and keeps the best plan.
    round_off
        Guesses integer values for `integers` from fractional ones.
    integers, low, high
        The integer variables and their bounds. `low` is 0 by default.
    priority
        Variables of a higher priority are branched on first.
    nodes_per_cut
        Below the root, only one fractional solution in so many is separated.
    best
        The objective of a plan that is already known.
    offset
        A constant that `lp` leaves out. The gap is a fraction of the objective plus this.
    """

    def __init__(
        self,
        lp: Relaxation,
        separate: Separator,
        round_off: Callable[[Floats], Floats],
        integers: Ints,
        high: Floats,
        priority: Ints,
        nodes_per_cut: int = _NODES_PER_CUT,
        best: float = math.inf,
        offset: float = 0.0,
        low: Floats | None = None,
    ) -> None:
        self.low = np.zeros(len(high)) if low is None else low
        self.lp, self.separate, self.round_off = lp, separate, round_off
        self._fractional = count(1)
        self._tried: set[bytes] = set()
        self.integers, self.high, self.priority = integers, high, priority
        self.best, self.offset, self.nodes_per_cut = best, offset, nodes_per_cut
        # The rise in the bound per unit, down and up, summed over the branchings so far.
        self._gains, self._counts = np.zeros((2, len(integers))), np.zeros((2, len(integers)))

    def search(self, gap: float, deadline: float, bound: float = 0.0) -> float:
        """Search until the best plan is within `gap` or `deadline` comes. Returns the bound."""
        order = count()
        open_nodes: list[_Node] = []
        node: _Node | None = (bound, 0, {}, None)
        closed = math.inf
        while node is not None:
            parent, _, limits, branching = node
            node = None
            if parent >= self._cutoff(gap):
                closed = min(closed, parent)
            else:
                bound, values = self._solve(limits, parent, gap, deadline)
                if branching and math.isfinite(bound):
                    side, at, distance = branching
                    self._gains[side, at] += (bound - parent) / distance
                    self._counts[side, at] += 1
                if values is None:
                    closed = min(closed, bound)
                else:
                    self._try(self.round_off(values), gap, deadline)
                    children = self._split(limits, values)
                    node, other = ((bound, next(order), *child) for child in children)
                    heapq.heappush(open_nodes, other)
            if time.monotonic() > deadline:
                return min([closed, self.best, *(each[0] for each in [*open_nodes, node] if each)])
            if node is None and open_nodes:
                node = heapq.heappop(open_nodes)
        return min(closed, self.best)

    def _cutoff(self, gap: float) -> float:
        """The bound from which a node can hold nothing that is better by more than `gap`."""
        return self.best - gap * abs(self.best + self.offset) if self.best < math.inf else math.inf

    def _try(self, guess: Floats, gap: float, deadline: float) -> None:
        """Let the separator see the best solution that has these integers."""
        if guess.tobytes() not in self._tried:
            self._tried.add(guess.tobytes())
            self._solve({at: (v, v) for at, v in enumerate(guess.tolist())}, 0.0, gap, deadline)

    def _solve(
        self, limits: _Limits, bound: float, gap: float, deadline: float
    ) -> tuple[float, Floats | None]:
        """A node's bound, and its integer variables' values if it has to be split."""
        low, high = self.low.copy(), self.high.copy()
        if limits:
            low[list(limits)], high[list(limits)] = zip(*limits.values(), strict=True)
        self.lp.set_bounds(self.integers, low, high)
        progress = Progress()
        while time.monotonic() < deadline:
            proven, solution = self.lp.solve(deadline, cutoff=self._cutoff(gap))
            bound = max(bound, proven)
            if solution is None:
                break
            values = solution[self.integers].clip(low, high)
            integral = is_integral(values)
            least = VIOLATION_OF_GAP * gap * abs(bound + self.offset)
            if not integral and limits:
                if next(self._fractional) % self.nodes_per_cut:
                    return bound, values
                least = max(least, _VIOLATION_OF_CUTOFF * (self._cutoff(gap) - bound))
            self.best, added = self.separate(solution, least)
            if not added or progress.has_stalled(solution):
                return bound, None if integral or bound >= self._cutoff(gap) else values
        return bound, None

    def _split(self, limits: _Limits, values: Floats) -> list[tuple[_Limits, _Branching]]:
        """The two children, the nearer first."""
        distance = np.array([values - np.floor(values), np.ceil(values) - values])
        fractional = distance.min(axis=0) > INTEGRALITY
        average = (self._gains.sum() + LEAST_SCALE) / (self._counts.sum() + 1)
        pseudocost = np.where(self._counts, self._gains / np.maximum(self._counts, 1), average)
        score = np.maximum(pseudocost * distance, _LEAST_GAIN * average).prod(axis=0)
        candidates = fractional & (self.priority == self.priority[fractional].max())
        at = int(np.where(candidates, score, -1).argmax())
        low, high = limits.get(at, (float(self.low[at]), float(self.high[at])))
        ranges = (low, math.floor(values[at])), (math.ceil(values[at]), high)
        sides = np.argsort(distance[:, at]).tolist()
        return [(limits | {at: ranges[side]}, (side, at, distance[side, at])) for side in sides]
