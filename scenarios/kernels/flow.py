"""Min-cost flow on fractional data, with duals, by successive shortest paths.

    minimize    sum_a c_a f_a
    subject to  the flow into each node less the flow out of it meets that node's need
                0 <= f_a <= u_a    for each arc a

Here u is `capacity` and c is proportional to `Network.length`. The array `residual` holds u_a - f_a
at 2a and f_a at 2a + 1. The flow starts at zero, and each step sends as much as it can along a
shortest path of the residual network. Such a step creates no cycle of negative cost, so the flow is
optimal once all needs are met (Ahuja, Magnanti and Orlin, Network Flows, 1993).

The needs come in two forms. Both use the same network, residual capacities and augmentation, and
each finds its paths in the way that suits its size. An optimizer that stops at a gap can return
another plan if a result here changes in its last bit, so even the order of the sums matters.

**Needs at the nodes** (`route` and `least_duals`, for pre-positioning).

    minimize    sum_a c_a f_a + p sum_i s_i + h sum_i e_i
    subject to  b_i + inflow_i - outflow_i + s_i = e_i    for each node i
                0 <= f_a <= u_a,  s_i >= 0,  e_i >= 0

    b     `balance`: stock less demand
    s, p  `short`, and its `penalty` per unit
    e, h  `left`: what is left over, and its `holding` cost per unit
    c     `per_length` times the arc's length

One Bellman-Ford search prices every node, starting from -h where there is a surplus and from p
elsewhere. Every deficit is then served along that tree, as far as its path has room.

**Needs of very many groups** (`transport`, for relief).

    minimize    sum_gd t_gd x_gd + sum_dk c_dk f_dk
    subject to  sum_d x_gd = n_g                   for each group g
                sum_g x_gd = sum_k f_dk <= r_d     for each destination d
                sum_d f_dk <= q_k                  for each supplier k
                x >= 0,  f >= 0

    x, t     `traveling`, and its `cost` per person
    f, c     the people supplied, and the `onward` cost per person
    n, r, q  `people`, `room` and `stock`

A destination is two nodes, an entrance and an exit, joined by an arc of capacity r. The groups are
no nodes at all. They come in one by one, and a *move* from entrance d to entrance e stands for the
group at d with the least t_ge - t_gd. So a search takes a time that depends on the destinations
and suppliers alone. It is Dijkstra's, on costs that the nodes' prices keep nonnegative, and it
stops at the first supplier with stock left. The final prices are optimal duals.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints, kernel, subroutine

# A label must fall by this share of penalty plus holding, or rounding could cycle without end.
_LEAST_IMPROVEMENT = 1e-13
# A step that undoes earlier flow costs this share of the last destination's cost. Of equally cheap
# paths the shortest then wins, or a trickle could go to and fro without end.
_TIE_BREAK = 1e-14
# `via` holds the half-arc into each node of a path, or _ROOT, or _MOVE - d for a move from d.
_ROOT, _MOVE = -1, -2
_NOBODY = -1
Rates = tuple[float, float, float]  # the costs of a unit: per length, short, and left over


class Network(NamedTuple):
    """Directed arcs. Half-arc 2a runs along arc a, and 2a + 1 against it at the opposite length.

    `origin` and `length` are by half-arc. Those that start at node i are
    `leaving[first[i]:first[i + 1]]`.
    """

    origin: Ints
    length: Floats
    first: Ints
    leaving: Ints


class _Groups(NamedTuple):
    """Where the groups are, and for each move its cheapest group and what a person of it costs."""

    cost: Floats
    traveling: Floats
    mover: Ints
    move_cost: Floats
    stale: Bools  # a group has left this destination since its moves were found
    tie_break: float


def make_network(nodes: int, tail: Ints, head: Ints, length: Floats) -> Network:
    """The network of these arcs, whose lengths must not be negative."""
    origin = np.column_stack([tail, head]).ravel().astype(np.int64)
    leaving = np.argsort(origin, kind="stable")
    first = np.searchsorted(origin[leaving], np.arange(nodes + 1))
    return Network(origin, np.column_stack([length, -length]).ravel(), first, leaving)


@subroutine
def _bottleneck(
    origin: Ints, residual: Floats, via: Ints, node: int, amount: float
) -> tuple[float, int]:
    """How much of `amount` the arcs that lead to `node` can carry, and where they start."""
    while via[node] >= 0:
        amount, node = min(amount, residual[via[node]]), origin[via[node]]
    return amount, node


@subroutine
def _augment(origin: Ints, residual: Floats, via: Ints, node: int, amount: float) -> int:
    """Send `amount` along the arcs that lead to `node`, and return where they start."""
    while via[node] >= 0:
        residual[via[node]] -= amount
        residual[via[node] ^ 1] += amount
        node = origin[via[node]]
    return node


@kernel
def route(
    network: Network,
    capacity: Floats,
    balance: Floats,
    rates: Rates,
    residual: Floats,
    short: Floats,
) -> float:
    """The least cost. It writes the `residual` by half-arc, and the shortage by node."""
    per_length, penalty, holding = rates
    nodes, origin = len(balance), network.origin
    for arc in range(len(capacity)):
        residual[2 * arc], residual[2 * arc + 1] = capacity[arc], 0.0
    left, price, via = balance.copy(), np.empty(nodes), np.empty(nodes, dtype=np.int64)
    short[:], unserved = 0.0, np.count_nonzero(left < 0)
    while unserved:
        for node in range(nodes):
            price[node] = -holding if left[node] > 0 else penalty
        _bellman_ford(network, residual, rates, price, via, 0)
        for sink in range(nodes):
            if left[sink] < 0:
                amount, root = _bottleneck(origin, residual, via, sink, -left[sink])
                if price[root] < penalty or left[root] > 0:
                    amount = min(amount, left[root])
                    left[root] -= amount
                else:
                    short[root] += amount
                _augment(origin, residual, via, sink, amount)
                _remove_drift(origin, capacity, residual, via, sink)
                left[sink] += amount
                unserved -= left[sink] == 0
    cost = 0.0
    for node in range(nodes):
        cost += penalty * short[node] + holding * left[node]
    for arc in range(len(capacity)):
        cost += per_length * network.length[2 * arc] * residual[2 * arc + 1]
    return cost


@subroutine
def _remove_drift(origin: Ints, capacity: Floats, residual: Floats, via: Ints, node: int) -> None:
    """Make flow and room on the path to `node` sum to the capacity, which a full arc carries."""
    while via[node] >= 0:
        half, arc, node = via[node], via[node] >> 1, origin[via[node]]
        if half == 2 * arc and residual[half] <= 0:
            residual[half + 1] = capacity[arc]
        residual[2 * arc] = capacity[arc] - residual[2 * arc + 1]


@subroutine
def least_duals(
    network: Network, rates: Rates, residual: Floats, short: Floats, value: Floats
) -> None:
    """Write the duals of a routed flow to `value`: what one more unit at each node would save.

    Of all optimal duals these are the least, which gives the strongest cuts at empty nodes.
    """
    _, penalty, holding = rates
    for node in range(len(value)):
        value[node] = -penalty if short[node] > 0 else holding
    _bellman_ford(network, residual, rates, value, np.empty(len(value), np.int64), 1)
    value *= -1


@subroutine
def _bellman_ford(
    network: Network, residual: Floats, rates: Rates, label: Floats, via: Ints, backwards: int
) -> None:
    """Lower each `label` to its shortest distance in the residual network, or in its reverse."""
    per_length, rounding = rates[0], _LEAST_IMPROVEMENT * (rates[1] + rates[2])
    stale, changed = np.ones(len(label), dtype=np.bool_), True
    via[:] = _ROOT
    while changed:
        changed = False
        for node in range(len(label)):
            if not stale[node]:
                continue
            stale[node] = False
            for at in range(network.first[node], network.first[node + 1]):
                half = network.leaving[at]
                if residual[half ^ backwards] > 0:
                    reached = label[node] + per_length * network.length[half ^ backwards]
                    other = network.origin[half ^ 1]
                    if reached < label[other] - rounding:
                        label[other], via[other] = reached, half
                        stale[other] = changed = True


def transport(
    cost: Floats, people: Floats, room: Floats, onward: Floats, stock: Floats
) -> tuple[Floats, Floats, Floats]:
    """The cheapest flow. Every destination needs a supplier, and the last one room for all.

    Returns the people by destination and group, those by destination and supplier, and the prices
    of the entrances, the exits and the suppliers in one array.
    """
    return place(transport_layout(*onward.shape), cost, people, room, onward, stock)


@lru_cache
def transport_layout(count: int, suppliers: int) -> Network:
    """An arc through each destination, and then one from each exit to each supplier."""
    ends, (end, supplier) = np.arange(count), np.divmod(np.arange(count * suppliers), suppliers)
    tail, head = np.append(ends, count + end), np.append(count + ends, 2 * count + supplier)
    return make_network(2 * count + suppliers, tail, head, np.zeros(len(tail)))


@kernel
def place(
    layout: Network, cost: Floats, people: Floats, room: Floats, onward: Floats, stock: Floats
) -> tuple[Floats, Floats, Floats]:
    """Bring in the groups one by one. A path is runs of arcs that are joined by moves."""
    (count, suppliers), (origin, length, first, leaving) = onward.shape, layout
    network = Network(origin, length.copy(), first, leaving)
    residual, price = np.zeros(len(origin)), np.zeros(len(first) - 1)
    for at in range(count):
        residual[2 * at] = room[at]
        price[at] = price[count + at] = onward[at].min()
    for arc, unit_cost in enumerate(onward.ravel(), count):
        network.length[2 * arc], network.length[2 * arc + 1] = unit_cost, -unit_cost
        residual[2 * arc] = np.inf
    left = np.append(np.zeros(2 * count), stock)  # by node
    traveling, via = np.zeros((count, len(people))), np.empty(len(price), np.int64)
    mover, move_cost = np.full((count, count), _NOBODY), np.full((count, count), np.inf)
    tie_break = _TIE_BREAK * cost[:, -1].max() if len(people) else 0.0
    groups = _Groups(cost, traveling, mover, move_cost, np.zeros(count, np.bool_), tie_break)
    for group, waiting in enumerate(people):
        while waiting > 0:
            end = _dijkstra(network, residual, left, price, groups, group, via)
            amount, node = _bottleneck(origin, residual, via, end, min(waiting, left[end]))
            while via[node] != _ROOT:
                before = _MOVE - via[node]
                amount = min(amount, traveling[before, mover[before, node]])
                amount, node = _bottleneck(origin, residual, via, before, amount)
            node = _augment(origin, residual, via, end, amount)
            while via[node] != _ROOT:
                before = _MOVE - via[node]
                moved = mover[before, node]
                traveling[before, moved] -= amount
                groups.stale[before] |= traveling[before, moved] <= 0
                _arrive(groups, moved, node, amount)
                node = _augment(origin, residual, via, before, amount)
            _arrive(groups, group, node, amount)
            waiting, left[end] = waiting - amount, left[end] - amount
    return traveling, residual[2 * count + 1 :: 2].copy().reshape(count, suppliers), price


@subroutine
def _dijkstra(
    network: Network,
    residual: Floats,
    left: Floats,
    price: Floats,
    groups: _Groups,
    group: int,
    via: Ints,
) -> int:
    """The nearest supplier with stock left for a group. It raises the prices on the way there."""
    (origin, length, first, leaving), count = network, len(groups.stale)
    label, reached = np.full(len(price), np.inf), np.full(len(price), np.inf)
    ahead = price.copy()  # infinite once a node is reached, so that nothing improves on it
    for at in range(count):
        label[at], via[at] = groups.cost[group, at] + price[at], _ROOT

    def offer(way: int, other: int, distance: float) -> None:
        better = distance + ahead[other] < label[other]
        via[other] = way if better else via[other]
        label[other] = distance + ahead[other] if better else label[other]

    node, least = 0, -np.inf
    while True:
        if label[node] > least:  # else the last step found the next node at no distance
            node, least = 0, np.inf
            for at in range(len(price)):
                if label[at] <= least:  # of equal ones the last, which is nearest to the end
                    node, least = at, label[at]
        reached[node], label[node], ahead[node], here = least, np.inf, np.inf, least - price[node]
        if left[node] > 0:
            for at in range(len(price)):
                price[at] += max(least - reached[at], 0.0)
            return node
        start = here + groups.tie_break if node >= 2 * count else here
        for at in range(first[node], first[node + 1]):
            half = leaving[at]
            if residual[half] > 0:
                offer(half, origin[half ^ 1], start + length[half])
        if node < count:
            if groups.stale[node]:
                _refresh(groups, node)
            row = groups.move_cost[node]
            for other in range(count):
                offer(_MOVE - node, other, here + groups.tie_break + row[other])
            if residual[2 * node] > 0:
                node += count


@subroutine
def _arrive(groups: _Groups, group: int, at: int, amount: float) -> None:
    """Add people of a group to a destination, whose moves that group may now be cheapest for."""
    cost, traveling, mover, move_cost, _, _ = groups
    traveling[at, group] += amount
    for other in range(cost.shape[1]):
        if cost[group, other] - cost[group, at] < move_cost[at, other]:
            mover[at, other] = group
            move_cost[at, other] = cost[group, other] - cost[group, at]


@subroutine
def _refresh(groups: _Groups, at: int) -> None:
    """Find new moves from a destination, in place of those whose group has left it."""
    cost, traveling, mover, move_cost, stale, _ = groups
    present, stale[at] = np.flatnonzero(traveling[at] > 0), False
    for other in range(cost.shape[1]):
        if mover[at, other] != _NOBODY and traveling[at, mover[at, other]] <= 0:
            mover[at, other], move_cost[at, other] = _NOBODY, np.inf
            for group in present:
                if cost[group, other] - cost[group, at] < move_cost[at, other]:
                    mover[at, other] = group
                    move_cost[at, other] = cost[group, other] - cost[group, at]
