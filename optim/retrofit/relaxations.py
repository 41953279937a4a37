"""Two Lagrangian bounds on the mean loss of the plans that spend from `least` to `most`.

`extensive` states the model and its symbols. With g_lrk = d_lr0 - d_lrk for the people whom a
recovery brings home, and a_lr for the mean loss without any (`unaided`), the mean loss is

    sum_lr a_lr x_lr - sum_s p_s G_s(x),    G_s(x) = the most that recoveries gain in scenario s

Both bounds credit each retrofit with an amount m_slr >= 0 (`credit`) in each scenario that hits it:

    G_s(x) <= sum_lr m_slr x_lr + max sum_lrk (g_lrk - m_slr) y_slrk

The maximum no longer ties y to x, and what is left for x is one knapsack (`_choose`).

`by_prices` puts a price on money in each scenario, and credits a retrofit with all the profit of
its best recovery. At the best prices, that is the linear relaxation. They are found by the method
of Frank and Wolfe (1956). It is tight if recoveries are small beside the budget.

`by_packing` keeps the recoveries whole, in the money that `least` leaves. A dynamic program finds
the maximum, with costs rounded down to a grid. The credits move by Polyak's (1969) subgradient
steps. It is the tighter one if few recoveries fit, and the range of spending is narrow.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...scenarios.arrays import TINY, Floats, Ints, kernel
from ...scenarios.kernels.knapsack import make_menu, upgrade_costs
from .sample import Sample

_PRICE_ROUNDS, _PACKING_ROUNDS = 30, 80  # the bounds then have nearly all that they will gain
_TRIAL_ROUNDS = 15  # packing that is still behind the prices by then stays behind
_ROUNDS_PER_PLAN = 4  # pricing a plan exactly takes longer than a round
_CELLS = 256  # of the grid of money; rounding then frees under 0.4% of it for each recovery
_PATIENCE, _SHRINK = 4, 0.6  # after so many rounds without a gain, the step shrinks by this factor
_MOMENTUM = 0.6  # the share of the last direction in the next, which damps zigzags

Offer = Callable[[Ints], tuple[float, float]]
"""Takes a plan's slots. Returns the best mean loss so far, and the bound that would be enough."""


@dataclass(frozen=True, eq=False)
class Relaxations:
    """Those of a `sample`, for the plans whose retrofits cost from `least` to `most`."""

    sample: Sample
    least: float
    most: float
    offer: Offer
    deadline: float

    def by_prices(self, start: Ints) -> tuple[float, Floats]:
        """The bound, and its credits by hit and retrofit. The search begins at the plan `start`."""
        problem, (draw, place) = self.sample.problem, self.sample.struck
        shares = np.eye(problem.retrofit_cost.shape[1])[start]
        gain, cost = self._gain[place], self._cost[place]
        bound, credits, enough = -np.inf, np.zeros(gain.shape[:2]), np.inf
        for round_ in range(_PRICE_ROUNDS):
            prices = self._prices(shares)
            credit = (gain - prices[draw, None, None] * cost).max(axis=2)
            price = float(self.sample.weights @ prices)
            chosen, slots, value = self._choose(credit, price)
            if (value := value - price * problem.spending_limit) > bound:
                bound, credits = value, credit
            if round_ % _ROUNDS_PER_PLAN == 0:
                _, enough = self.offer(slots)
            if bound >= enough or time.monotonic() > self.deadline:
                break
            shares += (chosen - shares) * 2 / (round_ + 3)
        return bound, credits

    def by_packing(self, credit: Floats, known: float) -> float:
        """The bound, if it beats one that is `known`. The search begins at these credits."""
        weights, (draw, place) = self.sample.weights, self.sample.struck
        first, gain = np.searchsorted(draw, np.arange(len(weights) + 1)), self._gain[place]
        money = max(self.sample.problem.spending_limit - self.least, TINY)
        cells = np.floor(self._cost / money * _CELLS).clip(max=_CELLS).astype(np.int64)[place]
        most, direction = gain.max(axis=2), np.zeros(credit.shape)
        bound, step, idle, best, enough = -np.inf, 1.0, 0, np.inf, np.inf
        for round_ in range(_PACKING_ROUNDS):
            gains, packed = _pack_all(first, gain - credit[:, :, None], cells)
            chosen, slots, value = self._choose(credit, 0.0)
            value -= float(weights @ gains)
            if round_ % _ROUNDS_PER_PLAN == 0:
                best, enough = self.offer(slots)
            bound, idle = max(bound, value), 0 if value > bound else idle + 1
            is_behind = round_ >= _TRIAL_ROUNDS and bound < known
            if bound >= enough or is_behind or time.monotonic() > self.deadline:
                break
            if idle > _PATIENCE:
                step, idle = _SHRINK * step, 0
            slope = packed - chosen[place]
            direction = np.where((credit > 0) | (slope > 0), slope, 0) + _MOMENTUM * direction
            if not (length := weights[draw] @ (most * direction**2).sum(axis=1)):
                break
            credit = (credit + step * (best - value) / length * most * direction).clip(0, most)
        return max(bound, known)

    @cached_property
    def _gain(self) -> Floats:
        """By location, retrofit and recovery; 0 for those that no such plan can afford."""
        problem = self.sample.problem
        spent = np.maximum(problem.retrofit_cost, self.least)[:, :, None]
        fits = spent + problem.recovery_cost <= problem.spending_limit
        return np.where(fits, problem.dislocated[:, :, :1] - problem.dislocated, 0).clip(0)

    @cached_property
    def _cost(self) -> Floats:
        return np.where(self._gain > 0, self.sample.problem.recovery_cost, 0)

    @cached_property
    def _upgrades(self) -> tuple[Ints, Ints, Floats, Floats]:
        """All scenarios' upgrades, best first: where each one's start, whose, costs and rates."""
        _, slots, recoveries = self._gain.shape
        cost, gain = (each.reshape(-1, recoveries) for each in (self._cost, self._gain))
        menu = make_menu(cost, gain, np.inf)
        draw, upgrade = np.nonzero(self.sample.hits[:, menu.upgrade_item // slots])
        first = np.searchsorted(draw, np.arange(len(self.sample.hits) + 1))
        costs = upgrade_costs(menu)[upgrade]
        return first, menu.upgrade_item[upgrade], costs, menu.upgrade_rate[upgrade]

    def _prices(self, shares: Floats) -> Floats:
        """In each scenario, what the last unit of money gains under these shares of retrofits."""
        problem, (first, option, costs, rates) = self.sample.problem, self._upgrades
        spent = max(float(problem.retrofit_cost[shares > 0] @ shares[shares > 0]), self.least)
        total = np.append(0, (costs * shares.ravel()[option]).cumsum())
        money = max(problem.spending_limit - spent, 0)
        last = np.searchsorted(total, total[first[:-1]] + money, side="right") - 1
        prices = np.where(last < first[1:], np.append(rates, 0)[last], 0)
        return np.where(np.isfinite(prices), prices, 0)

    def _choose(self, credit: Floats, price: float) -> tuple[Floats, Ints, float]:
        """The best shares of retrofits, if money beyond `least` has this `price`.

        Also returns their whole part, and their mean loss less the credits, plus that of the money.
        """
        sample, (draw, place) = self.sample, self.sample.struck
        loss, cost = sample.unaided.copy(), sample.problem.retrofit_cost
        for slot, column in enumerate(credit.T):
            loss[:, slot] -= np.bincount(place, sample.weights[draw] * column, len(loss))
        menu = make_menu(cost, loss[:, :1] - loss, self.most)
        extra = upgrade_costs(menu)
        money = min(max(extra[menu.upgrade_rate > price].sum(), self.least), self.most)
        whole = int(np.searchsorted(extra.cumsum(), money, side="right"))
        slots = np.zeros(len(loss), np.int64)
        slots[menu.upgrade_item[:whole]] = menu.upgrade_slot[:whole]  # the last of an item stays
        shares = np.eye(loss.shape[1])[slots]
        if whole < len(extra):
            part, item = (money - extra[:whole].sum()) / extra[whole], menu.upgrade_item[whole]
            shares[item] *= 1 - part
            shares[item, menu.upgrade_slot[whole]] = part
        return shares, slots, float(loss[shares > 0] @ shares[shares > 0] + price * money)


@kernel
def _pack_all(first: Ints, gain: Floats, cells: Ints) -> tuple[Floats, Floats]:
    """The most that each scenario's hits can gain, and a 1 for the retrofits that this presumes."""
    hits, slots, recoveries = gain.shape
    totals, packed = np.zeros(len(first) - 1), np.zeros((hits, slots))
    longest = 0
    for draw in range(len(totals)):
        longest = max(longest, first[draw + 1] - first[draw])
    table = np.zeros((longest + 1, _CELLS + 1))  # by the hits considered, and the cells of money
    for draw in range(len(totals)):
        count = first[draw + 1] - first[draw]
        for at in range(count):
            hit, before, after = first[draw] + at, table[at], table[at + 1]
            for cell in range(_CELLS + 1):
                after[cell] = before[cell]
            for slot in range(slots):
                for recovery in range(recoveries):
                    value, dearer = gain[hit, slot, recovery], after[cells[hit, slot, recovery] :]
                    for cell in range(len(dearer) if value > 0 else 0):
                        dearer[cell] = max(dearer[cell], before[cell] + value)
        totals[draw], left = table[count, _CELLS], _CELLS
        for at in range(count - 1, -1, -1):
            hit, most, taken, spent = first[draw] + at, table[at, left], -1, 0
            for slot in range(slots):
                for recovery in range(recoveries):
                    value, size = gain[hit, slot, recovery], cells[hit, slot, recovery]
                    if size <= left and table[at, left - size] + value > most:
                        most, taken, spent = table[at, left - size] + value, slot, size
            if taken >= 0:
                packed[hit, taken], left = 1.0, left - spent
    return totals, packed
