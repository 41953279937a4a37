"""The multiple-choice knapsack, solved exactly for many subsets of the same items.

    maximize    sum_ik g_ik x_ik
    subject to  sum_ik c_ik x_ik <= B
                sum_k x_ik = 1    for each item i that is `offered`
                x binary

    x_ik     1 if item i takes the option in slot k (`choice`); slot 0 is free, and gains nothing
    g, c, B  `gain`, `cost` and `budget`

The linear relaxation takes upgrades in order of gain per cost, and sets the `price` of the budget
at the first one that does not fit. That gives an upper bound, and its whole part is a solution. A
dynamic program then revises that solution one item at a time, starting with the items whose rates
are nearest to the price. It keeps a state only if no other dominates it, and if its bound beats the
best solution so far. The best solution is optimal once no state or no item is left.

Sources: Sinha and Zoltners (1979) for the relaxation, and Pisinger (1995) for the expanding core.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints, kernel, resolution, subroutine
from ..errors import InputError

EXACT = np.nan  # a target that no comparison meets
_MOST_CHANGES = 20_000_000  # each takes 24 bytes, so a harder instance is refused
_FIRST_CHANGES = 64  # the table of changes starts so small, and doubles
_STEP_MARGIN = 0.999  # of the gains' resolution, so that rounding cannot hide a whole step
_LEAST_STEP = 1e-12  # of the largest gain, where gains have no resolution: less is rounding
_TOO_HARD = (
    "too many combinations of options are almost equally good to find the best exactly. "
    "Round the options' losses to whole numbers."
)


class Menu(NamedTuple):
    """Options by item (row) and slot (column), and the upgrades along each item's convex hull."""

    cost: Floats
    gain: Floats
    budget: float
    least_step: float  # a better solution is better by at least this
    upgrade_item: Ints
    upgrade_slot: Ints
    upgrade_rate: Floats  # gain per cost, falling
    is_divisible: bool = False  # any share of an option may be taken, as in the relaxation


def make_menu(cost: Floats, gain: Floats, budget: float, is_divisible: bool = False) -> Menu:
    """Prepare a knapsack. Slot 0 must cost and gain nothing; an absent option costs infinity."""
    useful = (is_divisible | (cost <= budget)) & (gain > 0)
    useful[:, 0] = True
    cost, gain = np.where(useful, cost, np.inf), np.where(useful, gain, 0.0)
    items = np.arange(len(cost))
    slot, ceiling = np.zeros(len(cost), dtype=np.int64), np.full(len(cost), np.inf)
    upgrades = [(items[:0], slot[:0], ceiling[:0])]
    for _ in range(cost.shape[1] - 1):
        extra_gain = gain - gain[items, slot, None]
        extra_cost = np.maximum(cost - cost[items, slot, None], 0)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            rate = np.where(extra_gain > 0, extra_gain / extra_cost, 0)
        best = rate.argmax(axis=1)
        ceiling = np.minimum(ceiling, rate[items, best])  # rounding must not reorder upgrades
        moves = ceiling > 0
        slot = np.where(moves, best, slot)
        upgrades.append((items[moves], slot[moves], ceiling[moves]))
    item, to_slot, rates = (np.concatenate(column) for column in zip(*upgrades, strict=True))
    order = np.argsort(-rates, kind="stable")
    step = max(_STEP_MARGIN * resolution(gain), _LEAST_STEP * float(gain.max(initial=0)))
    hull = item[order], to_slot[order], rates[order]
    return Menu(cost, gain, float(budget), step, *hull, is_divisible)


def upgrade_costs(menu: Menu) -> Floats:
    """What each upgrade costs beyond the one before it of the same item."""
    order = np.argsort(menu.upgrade_item, kind="stable")
    items = menu.upgrade_item[order]
    costs, extra = menu.cost[items, menu.upgrade_slot[order]], np.empty(len(order))
    extra[order] = np.where(np.diff(items, prepend=-1), costs, np.diff(costs, prepend=0))
    return extra.clip(0)


def best_choice(menu: Menu, offered: Bools | None = None) -> Ints:
    """The slot of each item in an optimal solution; 0 for the items not `offered`."""
    offered = np.ones(len(menu.cost), dtype=bool) if offered is None else offered
    return np.asarray(best_choices(menu, offered[None])[0])


def best_choices(menu: Menu, offered: Bools) -> Ints:
    """The same for each row of `offered`."""
    choices = np.empty(offered.shape, np.int64)
    _pack_rows(menu, np.ascontiguousarray(offered), np.zeros(offered.shape[1]), choices)
    return choices


def best_remainders(menu: Menu, offered: Bools, amounts: Floats) -> Floats:
    """For each row of `offered`, the sum of its items' `amounts` less the most that they gain."""
    return _pack_rows(menu, offered, amounts, np.empty((1, len(amounts)), np.int64))


@kernel
def _pack_rows(menu: Menu, offered: Bools, amounts: Floats, choices: Ints) -> Floats:
    """`choices` has a row for each of `offered`, or just one if they are not wanted."""
    remainders = np.empty(len(offered))
    for row in range(len(offered)):
        total, count = 0.0, 0
        for item in range(len(amounts)):
            total, count = total + amounts[item] * offered[row, item], count + offered[row, item]
        if count or len(choices) == len(offered):
            total -= pack(menu, offered[row], choices[row % len(choices)], EXACT)
        remainders[row] = total
    return remainders


@kernel
def pack(menu: Menu, offered: Bools, choice: Ints, target: float) -> float:
    """The most that the `offered` items can gain, with their slots written to `choice`.

    Unless `target` is EXACT, it may stop at any solution once it knows whether the optimum
    reaches `target`.
    """
    for item in range(len(choice)):
        choice[item] = 0
    spent = gained = 0.0
    for upgrade in range(len(menu.upgrade_item)):
        item, slot = menu.upgrade_item[upgrade], menu.upgrade_slot[upgrade]
        if not offered[item]:
            continue
        extra_cost = menu.cost[item, slot] - menu.cost[item, choice[item]]
        if spent + extra_cost > menu.budget:
            price, left = menu.upgrade_rate[upgrade], menu.budget - spent
            if menu.is_divisible:
                return float(gained + price * left)
            if gained >= target or gained + price * left < target:
                return gained
            return _revise(menu, offered, choice, left, gained, price)
        spent += extra_cost
        gained += menu.gain[item, slot] - menu.gain[item, choice[item]]
        choice[item] = slot
    return gained


@subroutine
def _revise(
    menu: Menu, offered: Bools, choice: Ints, left: float, gained: float, price: float
) -> float:
    """Improve the relaxation's whole part, which leaves `left` unspent, to the optimum."""
    ceiling = gained + price * left
    distances = np.empty(len(offered))
    items = np.empty(len(offered), np.int64)
    slack = price * left - menu.least_step
    waiting = _candidates(menu, offered, choice, price, slack, items, distances)
    # A state is (overspend, gain, its last change); a change is (the one before, item, slot).
    states = np.empty((1, 3))
    states[0, 0], states[0, 1], states[0, 2] = -left, gained, 0
    changes, made = np.empty((_FIRST_CHANGES, 3), np.int64), 1
    best, best_change = gained, 0
    while len(states) and waiting:
        nearest = 0
        for at in range(waiting):
            if distances[at] < distances[nearest]:
                nearest = at
        item, distance, waiting = items[nearest], distances[nearest], waiting - 1
        for at in range(nearest, waiting):
            items[at], distances[at] = items[at + 1], distances[at + 1]
        before = states
        for slot in range(menu.cost.shape[1]):
            cost = menu.cost[item, slot] - menu.cost[item, choice[item]]
            gain = menu.gain[item, slot] - menu.gain[item, choice[item]]
            if slot == choice[item] or ceiling + gain - price * cost < best + menu.least_step:
                continue
            if made + len(before) > len(changes):
                earlier, changes = changes, np.empty((2 * (made + len(before)), 3), np.int64)
                for at in range(3 * made):
                    changes[at // 3, at % 3] = earlier[at // 3, at % 3]
            merged = np.empty((len(states) + len(before), 3))
            count = kept = moved = 0
            highest = -np.inf
            while kept < len(states) or moved < len(before):
                moves = kept == len(states) or (
                    moved < len(before) and before[moved, 0] + cost < states[kept, 0]
                )
                if moves:
                    over, value = before[moved, 0] + cost, before[moved, 1] + gain
                    change = int(before[moved, 2])
                    moved += 1
                else:
                    over, value, change = states[kept, 0], states[kept, 1], int(states[kept, 2])
                    kept += 1
                # Items still to come trade at rates at least `distance` from the price.
                rate = price + distance if over > 0 else max(price - distance, 0.0)
                if min(value - highest, value - rate * over - best) < menu.least_step:
                    continue
                if moves:
                    changes[made, 0], changes[made, 1], changes[made, 2] = change, item, slot
                    change, made = made, made + 1
                if over <= 0 and value > best:
                    best, best_change = value, change
                merged[count, 0], merged[count, 1], merged[count, 2] = over, value, change
                highest = value
                count += 1
            states = merged[:count]
        if made > _MOST_CHANGES:
            raise InputError(_TOO_HARD)
    while best_change:
        choice[changes[best_change, 1]] = changes[best_change, 2]
        best_change = changes[best_change, 0]
    return best


@subroutine
def _candidates(
    menu: Menu,
    offered: Bools,
    choice: Ints,
    price: float,
    slack: float,
    items: Ints,
    distances: Floats,
) -> int:
    """How many `items` can change for at most `slack`, at what `distances` from `price`."""
    count = 0
    for item in range(len(offered)):
        if not offered[item]:
            continue
        distance = np.inf
        for slot in range(menu.cost.shape[1]):
            cost = menu.cost[item, slot] - menu.cost[item, choice[item]]
            regret = price * cost - menu.gain[item, slot] + menu.gain[item, choice[item]]
            if cost != 0 and regret <= slack:
                distance = min(distance, max(regret, 0.0) / abs(cost))
        if distance < np.inf:
            items[count], distances[count], count = item, distance, count + 1
    return count
