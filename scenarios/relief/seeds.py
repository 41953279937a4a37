"""Quick, rough responses, from whose columns the linear program of a response starts.

`likely_trips` is for a network whose destinations nearly all fill up, where the exact flow is slow.
It smooths the choice of each group g among the destinations j,

    x_gj = n_g exp(-(t_gj + pi_j) / T) / sum_k exp(-(t_gk + pi_k) / T)

and in turn sets each entry price pi_j to the least at which the destination takes its load. That is
Sinkhorn's (1967) scaling, at a temperature T that falls step by step (Schmitzer, 2019).

`rationed` supplies given trips within the limits on stock and hubs. Each destination in turn takes
the cheapest deliveries that are left.
"""

import numpy as np
from scipy.sparse import csr_array

from ..arrays import TINY, Floats, Ints
from .network import Design, Network, Response

_STAGES, _COOLING = 17, 0.5  # temperatures, and the factor between them; the last is of near ties
_ROUNDS = 40  # at each temperature
_GOLDEN = 0.618034  # its multiples spread most evenly
_NEGLIGIBLE = 12  # temperatures above a group's best trip, from which one gets next to nobody
_MOST_MOVE = 8  # temperatures by which a price may move at one, since far trips were left out
_TRIPS_PER_GROUP = 3  # more save rounds of pricing, but make a larger program
_LEFT_BY_ROUNDING = 1e-12  # of a destination's load


def likely_trips(
    travel: Floats, people: Floats, room: Floats, rates: Floats, penalty: float
) -> tuple[Ints, Floats]:
    """A few pairs of group and destination for each group, and shares of the destinations' loads.

    `room` and `rates`, the costs of taking in a person, are by destination and size.
    """
    room = np.where(np.isfinite(rates), room.clip(max=people.sum()), 0)
    steps = _price_steps(room, np.where(room > 0, rates, 0)).clip(max=penalty)
    prices = steps.min(axis=1)
    travel = np.where(room.any(axis=1), travel, np.inf)
    groups = np.flatnonzero((people > 0) & np.isfinite(travel).any(axis=1))
    travel, people, room = travel[groups], people[groups], np.where(room > 0, room, TINY)
    if not len(groups):
        return np.empty((0, 2), np.int64), np.empty(0)
    temperature = float(np.median((travel + prices).min(axis=1)) + np.median(prices)) or 1.0
    group, to = np.nonzero(np.isfinite(travel))
    cost = travel[group, to]
    for _ in range(_STAGES):
        starts = np.searchsorted(group, np.arange(len(people) + 1))
        totals = cost + prices[to]
        excess = (totals - np.minimum.reduceat(totals, starts[:-1])[group]) / temperature
        appeal = csr_array((np.exp(-excess), to, starts), travel.shape)
        transposed, floors = appeal.T, (steps - prices[:, None]) / temperature
        rise = np.zeros(len(prices))  # in temperatures
        for _ in range(_ROUNDS):
            wanted = transposed @ (people / (appeal @ np.exp(-rise))) + TINY
            filled = np.log(wanted)[:, None] - np.log(room)
            rise = np.maximum(floors, filled).min(axis=1).clip(-_MOST_MOVE, _MOST_MOVE)
        prices, temperature = prices + temperature * rise, _COOLING * temperature
        group, to, cost, excess = (it[excess < _NEGLIGIBLE] for it in (group, to, cost, excess))
    shares = np.exp(-excess - rise[to])
    shares /= np.bincount(group, shares)[group]
    # Evenly spaced picks, which start at another place in each group.
    offsets = np.arange(len(people))[:, None] * _GOLDEN % 1 + np.arange(_TRIPS_PER_GROUP)
    picks = np.arange(len(people))[:, None] + offsets / _TRIPS_PER_GROUP
    picked = np.unique(np.searchsorted(shares.cumsum(), picks).clip(max=len(to) - 1))
    loads = np.bincount(to, shares * people[group], len(room))
    group, to = group[picked], to[picked]
    return np.column_stack([groups[group], to]), loads[to] / np.bincount(to)[to]


def _price_steps(room: Floats, rates: Floats) -> Floats:
    """By destination and size, the entry price from which that size beats all smaller ones."""
    cost = room * rates
    more_room, more_cost = room[:, :, None] - room[:, None], cost[:, :, None] - cost[:, None]
    upgrades = np.where(more_room > 0, more_cost / np.where(more_room > 0, more_room, 1), 0)
    return np.where(room > 0, np.maximum(upgrades.max(axis=2), rates), np.inf)


def rationed(network: Network, design: Design, response: Response, days: float) -> Response:
    """The trips of a `response`, with deliveries that keep the limits, as far as they go.

    Its cost is infinite if they fall short, or if the response leaves people out.
    """
    group, to = response.trips.T
    loads = np.bincount(to, response.travellers, len(network.room))
    opened, ends = np.flatnonzero(design.suppliers), np.flatnonzero(loads)
    intake = (network.intake_cost * (design.sizes > 0)).sum(axis=1)
    cost = float(response.travellers @ network.travel_cost[group, to] + loads @ intake)
    deliveries, supplied = [], []
    for product, costs in enumerate(network.supply_cost):
        stock = (network.stock[product] * design.suppliers)[opened] / days
        throughput, costs = network.throughput[product] / days, costs[opened][:, :, ends]
        costs[stock <= 0], costs[:, throughput <= 0] = np.inf, np.inf
        for at in np.argsort(-loads[ends], kind="stable").tolist():
            left, ways = loads[ends[at]], costs[:, :, at]
            while left > _LEFT_BY_ROUNDING * loads[ends[at]]:
                if not ways.size or np.isinf(ways.flat[way := int(ways.argmin())]):
                    cost = np.inf
                    break
                supplier, hub = divmod(way, ways.shape[1])
                amount = min(left, stock[supplier], throughput[hub])
                deliveries.append((product, opened[supplier], hub, ends[at]))
                supplied.append(amount)
                cost, left = cost + days * amount * ways[supplier, hub], left - amount
                stock[supplier] -= amount
                throughput[hub] -= amount
                if stock[supplier] <= 0:
                    costs[supplier] = np.inf
                if throughput[hub] <= 0:
                    costs[:, hub] = np.inf
    return response._replace(
        cost=np.inf if response.unserved.any() else cost,
        deliveries=np.array(deliveries, np.int64).reshape(-1, 4),
        supplied=np.array(supplied, float),
    )
