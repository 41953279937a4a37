"""The second stage: spend what the retrofits left on the locations that were hit.

    loss = sum_i w_i + min sum_{i in H} sum_k g_ik r_ik
    subject to  sum_{i in H} sum_k c_ik r_ik <= B - the cost of the retrofits
                sum_k r_ik = 1    for each i in H,    r binary

    H      the locations that the path hits (`hit`)
    w_i    the people whom the retrofit of location i dislocates; their sum is `upfront`
    r_ik   1 if location i gets recovery k
    g, c   the people who stay dislocated, and the cost, given the location's retrofit
    B      the budget

This is a multiple-choice knapsack, whose gains are the people that a recovery brings home as
against the free one (`unaided`). The model is from Ansari's paper, sections 3 to 6.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..kernels.knapsack import Menu, best_remainders
from ..tornado.paths import Paths

_CELLS_AT_ONCE = 1 << 22  # paths times locations in a block, which takes 4 MB


class Recovery(NamedTuple):
    """A plan's loss as a function of the locations hit. It never falls when more are hit.

    Attributes
    ----------
    upfront
        People dislocated by the retrofits themselves.
    unaided
        People dislocated at each location if it is hit and no money is spent on it.
    menu
        What each recovery costs, and how many people it brings home.
    """

    upfront: float
    unaided: Floats
    menu: Menu

    def loss(self, hit: Bools) -> float:
        """People dislocated when the locations marked in `hit` are hit."""
        return float(self.losses_of(hit[None])[0])

    def losses_of(self, hits: Bools) -> Floats:
        """The same for each row of `hits`."""
        return self.upfront + np.maximum(best_remainders(self.menu, hits, self.unaided), 0)

    def losses(self, points: Floats, paths: Paths) -> Floats:
        """People dislocated by each path, for locations at `points`."""
        step = _CELLS_AT_ONCE // len(points) + 1
        blocks = (paths[at : at + step] for at in range(0, len(paths) or 1, step))
        return np.concatenate([self.losses_of(block.hits(points)) for block in blocks])


class Aftermath(NamedTuple):
    """What some tornadoes leave behind, place by place, once the best recovery is chosen.

    Attributes
    ----------
    first
        Tornado i has the entries `first[i]` to `first[i + 1]` of the other arrays.
    place
        A number for the location, or for the part of it, that is hit.
    leaving, late
        The people who leave, and those of them who are still away after `recovery_days`.
    is_paid
        Whether it gets a paid recovery.
    """

    first: Ints
    place: Ints
    leaving: Floats
    late: Floats
    is_paid: Bools

    def total(self, values: Floats) -> Floats:
        """The sum of each tornado's entries."""
        count = len(self.first) - 1
        return np.bincount(np.arange(count).repeat(np.diff(self.first)), values, count).astype(
            float
        )
