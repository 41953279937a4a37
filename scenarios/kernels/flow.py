"""Min-cost flow with shortages and leftovers, on fractional data, with duals.

Each node has a balance of stock less demand. What is left over pays a holding cost, and what is
short pays a penalty, so there is always a solution. Successive shortest paths serve each deficit
from a surplus or from the penalty, whichever is cheaper.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, kernel


class Network(NamedTuple):
    """Directed arcs. Half-arc 2a runs along arc a and 2a + 1 against it; `origin` is its start.

    The half-arcs that start at node i are `leaving[first[i]:first[i + 1]]`.
    """

    origin: Ints
    length: Floats
    first: Ints
    leaving: Ints


def make_network(nodes: int, tail: Ints, head: Ints, length: Floats) -> Network:
    """The network of these arcs, whose lengths must not be negative."""
    origin = np.column_stack([tail, head]).ravel().astype(np.int64)
    leaving = np.argsort(origin, kind="stable")
    first = np.searchsorted(origin[leaving], np.arange(nodes + 1))
    return Network(origin, np.array(length, dtype=float), first, leaving)


@kernel
def route(
    network: Network,
    capacity: Floats,
    balance: Floats,
    rates: tuple[float, float, float],
    flow: Floats,
    short: Floats,
) -> float:
    """The least cost, with the `flow` by arc and the shortage by node written to those arrays.

    `rates` are the costs of a unit: per length, short, and left over.
    """
    per_length, penalty, holding = rates
    nodes = len(balance)
    flow[:], short[:] = 0.0, 0.0
    left, price = np.empty(nodes), np.empty(nodes)
    via = np.empty(nodes, dtype=np.int64)
    unserved = 0
    for node in range(nodes):
        left[node] = balance[node]
        unserved += balance[node] < 0
    while unserved:
        for node in range(nodes):
            price[node] = -holding if left[node] > 0 else penalty
        _relax(network, capacity, flow, per_length, 1e-13 * (penalty + holding), price, via, 0)
        for sink in range(nodes):
            if left[sink] < 0:
                _augment(network, capacity, flow, left, short, via, sink, price, penalty)
                unserved -= left[sink] == 0
    cost = 0.0
    for node in range(nodes):
        cost += penalty * short[node] + holding * left[node]
    for arc in range(len(flow)):
        cost += per_length * network.length[arc] * flow[arc]
    return cost


@kernel
def unit_values(
    network: Network,
    capacity: Floats,
    rates: tuple[float, float, float],
    flow: Floats,
    short: Floats,
    value: Floats,
) -> None:
    """Write the duals of a routed flow to `value`: what one more unit at each node would save.

    Of all optimal duals these are the least, which gives the strongest cuts at empty nodes.
    """
    per_length, penalty, holding = rates
    for node in range(len(value)):
        value[node] = -penalty if short[node] > 0 else holding
    via = np.empty(len(value), dtype=np.int64)
    _relax(network, capacity, flow, per_length, 1e-13 * (penalty + holding), value, via, 1)
    for node in range(len(value)):
        value[node] = -value[node]


@kernel
def _relax(
    network: Network,
    capacity: Floats,
    flow: Floats,
    per_length: float,
    rounding: float,
    label: Floats,
    via: Ints,
    backwards: int,
) -> None:
    """Lower each `label` to its shortest distance over half-arcs with room (Bellman and Ford)."""
    nodes = len(label)
    stale = np.ones(nodes, dtype=np.bool_)
    via[:] = -1
    changed = True
    while changed:
        changed = False
        for node in range(nodes):
            if not stale[node]:
                continue
            stale[node] = False
            for at in range(network.first[node], network.first[node + 1]):
                half = network.leaving[at]
                arc, against = half >> 1, (half & 1) != backwards
                if flow[arc] <= 0 if against else flow[arc] >= capacity[arc]:
                    continue
                step = per_length * network.length[arc]
                reached = label[node] + (-step if against else step)
                other = network.origin[half ^ 1]
                if reached < label[other] - rounding:
                    label[other], via[other] = reached, half
                    stale[other] = changed = True


@kernel
def _augment(
    network: Network,
    capacity: Floats,
    flow: Floats,
    left: Floats,
    short: Floats,
    via: Ints,
    sink: int,
    price: Floats,
    penalty: float,
) -> None:
    """Send `sink` as much as its shortest path still allows."""
    amount, root = -left[sink], sink
    while via[root] >= 0:
        half = via[root]
        amount = min(amount, flow[half >> 1] if half & 1 else capacity[half >> 1] - flow[half >> 1])
        root = network.origin[half]
    if price[root] < penalty or left[root] > 0:
        amount = min(amount, left[root])
        left[root] -= amount
    else:
        short[root] += amount
    left[sink] += amount
    while via[sink] >= 0:
        half, arc = via[sink], via[sink] >> 1
        if half & 1:
            flow[arc] -= amount
        else:  # an arc that fills must be exactly full, or rounding would leave a sliver of room
            flow[arc] = capacity[arc] if amount >= capacity[arc] - flow[arc] else flow[arc] + amount
        sink = network.origin[half]
