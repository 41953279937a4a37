"""A good plan for a sample, to start the exact solver from. It proves nothing."""

import time
from dataclasses import dataclass

import numpy as np

from ...scenarios.arrays import Bools, Floats, Ints
from ...scenarios.kernels.knapsack import best_choice, make_menu
from ...scenarios.retrofit import Retrofit

_SPLITS, _SPLITS_REFINED, _ROUNDS = 21, 5, 3


@dataclass(frozen=True)
class Sample:
    """Distinct sets of hit locations (rows), and their probabilities."""

    problem: Retrofit
    hits: Bools
    weights: Floats

    @property
    def unaided(self) -> Floats:
        """The mean loss by location and retrofit, if no recovery were paid for."""
        chance = self.weights @ self.hits
        return self.problem.retrofit_dislocated + chance[:, None] * self.problem.dislocated[:, :, 0]

    def mean_loss(self, slots: Ints) -> float:
        """The mean loss with the retrofits in `slots`."""
        return float(self.weights @ self.problem.recovery(slots).losses_of(self.hits))


def good_plan(sample: Sample, deadline: float) -> Ints:
    """Try splits of the budget between retrofits and recovery, and refine the best few."""
    problem, unaided = sample.problem, sample.unaided
    plans = {
        limit: _buy(problem, unaided, limit) for limit in np.linspace(0, problem.budget, _SPLITS)
    }
    losses = {limit: sample.mean_loss(slots) for limit, slots in plans.items()}
    for limit in sorted(losses, key=losses.__getitem__)[:_SPLITS_REFINED]:
        for _ in range(_ROUNDS):
            effects = _effects(sample, plans[limit], problem.budget - limit, deadline)
            slots = plans[limit] if effects is None else _buy(problem, effects, limit)
            if (loss := sample.mean_loss(slots)) >= losses[limit]:
                break
            plans[limit], losses[limit] = slots, loss
    return plans[min(losses, key=losses.__getitem__)]


def _buy(problem: Retrofit, loss: Floats, limit: float) -> Ints:
    """The retrofits with the least total `loss` that cost at most `limit`."""
    gain = loss[:, :1] - loss
    gain = (gain * 1e3 / max(gain.max(), 1e-9)).round()  # whole numbers keep the knapsack easy
    return best_choice(make_menu(problem.retrofit_cost, gain, limit))


def _effects(sample: Sample, slots: Ints, reserve: float, deadline: float) -> Floats | None:
    """What each single change of retrofit adds to the mean loss, with `reserve` for recovery."""
    problem = sample.problem
    effects = problem.retrofit_dislocated.copy()
    current = problem.recovery(slots, reserve)
    before = current.losses_of(sample.hits) - current.upfront
    for location, slot in np.argwhere(problem.retrofit_cost <= problem.budget):
        if time.monotonic() > deadline:
            return None
        struck = sample.hits[:, location]
        if slot != slots[location] and struck.any():
            changed = slots.copy()
            changed[location] = slot
            recovery = problem.recovery(changed, reserve)
            after = recovery.losses_of(sample.hits[struck]) - recovery.upfront
            effects[location, slot] += sample.weights[struck] @ (after - before[struck])
    return effects
