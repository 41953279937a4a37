"""Branching for the worst case, where an adversary destroys up to K sites.

The master's relaxation opens many sites a little, so that no K failures hurt it. Branching on one
site hardly changes that. This search branches on a *hole* H, the sites nearest to some customer:

    sum_{j in H} y_j >= K + 1    or    sum_{j in H} y_j <= K

In the second case the adversary can destroy all that is open in H. So the scenario in which all of
H fails, however large it is, bounds the worst case in that branch, and gives cuts there. Both
branches cut off a solution that opens less than K + 1 in H and underrates that scenario. The hole
with the largest product of these two violations is taken. If there is none, the search branches on
one site. The rule is our own.

Such cuts hold only in their branch, so each node keeps its own rows of the master. The
node with the least bound comes first.
"""

import heapq
import math
import time
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...scenarios.arrays import Bools, Floats, Ints, distinct_rows
from ..solvers.branch_and_cut import Progress, is_integral
from ..solvers.cut_program import Snapshot
from ..solvers.tolerances import VIOLATION_OF_GAP
from .master import Master

_SHORTFALLS = (0.1, 0.5, 0.99, 1.5)  # by which the holes that are tried may open less than K + 1
_MOST_CENTERS = 150  # customers whose holes are tried; each hole costs a pass over all customers
_LEAST_HARM = 0.05  # of what a node lacks to be closed; a hole that adds less is not worth a branch
_VIOLATION_OF_LACK = 0.05  # of the same; cuts that add less take longer than branching does
_MOST_SAVED_ROWS = 1e6  # of all waiting nodes, about 0.5 GB; further ones start from the root's


class _Branch(NamedTuple):
    """From `low` to `high` of the `sites` are open."""

    sites: Ints
    low: float = -math.inf
    high: float = math.inf


@dataclass(order=True)
class _Node:
    bound: float
    branches: tuple[_Branch, ...] = field(compare=False)
    shares: Floats | None = field(compare=False)  # None once it needs no splitting
    snapshot: Snapshot | None = field(compare=False)


def search_holes(master: Master, lost: int, gap: float) -> float:
    """Search until the best plan is within `gap` or the time is up. Returns the scaled bound."""
    root = _solve(master, (), 0.0, lost, gap)
    first, waiting, closed = master.lp.snapshot(), [root], math.inf
    while waiting and time.monotonic() < master.deadline:
        node = heapq.heappop(waiting)
        if node.shares is None or node.bound >= master.cutoff(gap):
            closed = min(closed, node.bound)
            continue
        master.round_off(np.append(node.shares, 0))
        for branch in _split(master, node, lost, gap):
            branches = (*node.branches, branch)
            master.lp.restore(node.snapshot or first)
            for sites, low, high in [branch] if node.snapshot else branches:
                master.lp.add_row(master.sites[sites], np.ones(len(sites)), low, high)
            child = _solve(master, branches, node.bound, lost, gap)
            if child.shares is not None and len(first.rows) * len(waiting) < _MOST_SAVED_ROWS:
                child.snapshot = master.lp.snapshot()
            heapq.heappush(waiting, child)
    return min([closed, master.scaled_objective, *(each.bound for each in waiting)])


def _solve(
    master: Master, branches: tuple[_Branch, ...], bound: float, lost: int, gap: float
) -> _Node:
    """Cut until that is no longer worth it."""
    holes, progress = _doomed(master, branches, lost), Progress()
    while True:
        proven, values = master.lp.solve(master.deadline, master.cutoff(gap))
        bound = max(bound, proven)
        if values is None:
            return _Node(bound, branches, None, None)
        shares = values[master.sites].clip(0, 1)
        least = VIOLATION_OF_GAP * gap * abs(bound + master.problem.offset / master.unit)
        if not (integral := is_integral(shares)):
            least = _VIOLATION_OF_LACK * (master.scaled_objective - bound)
        if not master.separate(values, least, holes)[1] or progress.has_stalled(values):
            return _Node(bound, branches, None if integral else shares, None)


def _doomed(master: Master, branches: tuple[_Branch, ...], lost: int) -> Bools:
    """The holes in which these branches allow no more sites than can be `lost`."""
    doomed = [each.sites for each in branches if each.high <= lost]
    holes = np.zeros((len(doomed), len(master.problem.parts)), bool)
    for hole, sites in zip(holes, doomed, strict=True):
        hole[sites] = True
    return holes


def _split(master: Master, node: _Node, lost: int, gap: float) -> list[_Branch]:
    shares, bound = node.shares, node.bound
    assert shares is not None
    holes = _candidates(master, shares, lost)
    harm = master.scaled_losses(shares, holes) - bound
    worth = harm * (lost + 1 - holes[:, : len(shares)] @ shares)
    worth[harm <= _LEAST_HARM * (master.cutoff(gap) - bound)] = 0
    for known in _doomed(master, node.branches, lost):  # its cuts may be too steep to bind
        worth[(holes <= known).all(axis=1)] = 0
    if worth.max() > 0:
        sites, most = np.flatnonzero(holes[worth.argmax()]), lost
    else:
        sites, most = np.array([abs(shares - 0.5).argmin()]), 0
    return [_Branch(sites, high=most), _Branch(sites, low=most + 1)]


def _candidates(master: Master, shares: Floats, lost: int) -> Bools:
    """Around some customers, the largest holes in which less than `lost` + 1 is open."""
    problem = master.problem
    order = problem.preference[:: len(problem.customers) // _MOST_CENTERS + 1]
    opened_before = np.empty(order.shape)
    np.put_along_axis(opened_before, order, shares[order].cumsum(axis=1), axis=1)
    holes = np.vstack([opened_before <= lost + 1 - shortfall for shortfall in _SHORTFALLS])
    holes = holes[distinct_rows(holes)[0]]
    return np.pad(holes, ((0, 0), (0, len(problem.parts) - len(shares))))
