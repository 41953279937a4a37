"""A training sample, and a good first plan for it, which proves no bound.

`extensive` states the model. Retrofits and recoveries are tied together by their one budget B. If a
part b of it (`limit`) is set aside for retrofits, they can be chosen by a multiple-choice knapsack:

    minimize    sum_lr a_lr x_lr
    subject to  sum_lr c_lr x_lr <= b,  sum_r x_lr = 1,  x binary

    x_lr   1 if location l takes retrofit r (`slots`)
    c_lr   `problem.retrofit_cost`
    a_lr   what that choice adds to the mean loss if no recovery is paid for (`unaided`)

Of the plans for a grid of b from 0 to B, the one with the least true mean loss is taken.
"""

import time
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...scenarios.arrays import Bools, Floats, Ints
from ...scenarios.kernels.knapsack import best_choice, make_menu
from ...scenarios.retrofit import Retrofit
from ..solvers.tolerances import LEAST_SCALE

_SPLITS = 21  # every 5% of the budget
_GAIN_STEPS = 1e3  # gains are rounded to so many steps, since integers keep the knapsack easy


@dataclass(frozen=True)
class Sample:
    """Distinct sets of hit locations (rows), and their probabilities."""

    problem: Retrofit
    hits: Bools
    weights: Floats

    @cached_property
    def struck(self) -> tuple[Ints, Ints]:
        """The row and the location of each hit."""
        draw, place = np.nonzero(self.hits)
        return draw, place

    @cached_property
    def unaided(self) -> Floats:
        """The mean loss by location and retrofit, if no recovery were paid for."""
        chance = self.weights @ self.hits
        return self.problem.retrofit_dislocated + chance[:, None] * self.problem.dislocated[:, :, 0]

    def mean_loss(self, slots: Ints) -> float:
        """The mean loss with the retrofits in `slots`."""
        return float(self.weights @ self.problem.recovery(slots).losses_of(self.hits))


def first_plan(sample: Sample, deadline: float) -> Ints:
    """Try splits of the budget between retrofits and recovery, from the middle outwards."""
    problem, shares = sample.problem, np.linspace(0, 1, _SPLITS)
    best, least = np.zeros(len(problem.locations), np.int64), np.inf
    for share in shares[np.argsort(abs(shares - 0.5), kind="stable")]:
        slots = _knapsack(problem, sample.unaided, share * problem.budget)
        if (loss := sample.mean_loss(slots)) < least:
            best, least = slots, loss
        if time.monotonic() > deadline:
            break
    return best


def _knapsack(problem: Retrofit, loss: Floats, limit: float) -> Ints:
    """The retrofits with the least total `loss` that cost at most `limit`."""
    gain = loss[:, :1] - loss
    gain = (gain * _GAIN_STEPS / max(gain.max(), LEAST_SCALE)).round()
    return best_choice(make_menu(problem.retrofit_cost, gain, limit))
