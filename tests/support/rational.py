"""Tiny linear programs in exact arithmetic, which no range of numbers can upset."""

import math
from fractions import Fraction

import numpy as np


def minimize(costs, rows):
    """The least cost of x >= 0, for costs >= 0 and rows ({column: coefficient}, least sum).

    It is the dual simplex method with Bland's rule, on a sparse dictionary.
    """
    reduced, value = {at: Fraction(cost) for at, cost in enumerate(costs)}, Fraction(0)
    basis = {
        len(costs) + at: ({key: Fraction(it) for key, it in terms.items()}, -Fraction(low))
        for at, (terms, low) in enumerate(rows)
    }
    while (leaving := min((key for key, row in basis.items() if row[1] < 0), default=-1)) >= 0:
        terms, level = basis.pop(leaving)
        if not (ratios := [(reduced.get(key, 0) / it, key) for key, it in terms.items() if it > 0]):
            return math.inf
        pivot = terms.pop(entering := min(ratios)[1])
        terms = {key: -it / pivot for key, it in terms.items()} | {leaving: 1 / pivot}

        def substituted(row, constant):
            if factor := row.pop(entering, 0):
                for key, it in terms.items():  # noqa: B023
                    row[key] = row.get(key, 0) + factor * it
            return row, constant - factor * level / pivot  # noqa: B023

        reduced, value = substituted(reduced, value)
        basis = {key: substituted(*row) for key, row in basis.items()}
        basis[entering] = terms, -level / pivot
    return float(value)


def relief_cost(network, design, people, days, slack=1e-12):
    """The least cost of serving everybody. Limits get a little `slack`, for rounding."""
    room, intake = network.open_room(design), (network.intake_cost * design.sizes).sum(axis=1)
    trips = np.argwhere(np.isfinite(network.travel_cost) & (room > 0) & (people[:, None] > 0))
    ways = np.argwhere(np.isfinite(network.supply_cost) & (design.suppliers > 0)[:, None, None])
    ways = ways[room[ways[:, 3]] > 0]
    costs = [*(network.travel_cost[*trips.T] + intake[trips[:, 1]])]
    costs += [*(days * network.supply_cost[*ways.T])]

    def of_trips(marks, sign):
        return dict.fromkeys(np.flatnonzero(marks).tolist(), sign)

    def of_ways(product, axis, at, sign):
        marks = (ways[:, 0] == product) & (ways[:, axis] == at)
        return dict.fromkeys((len(trips) + np.flatnonzero(marks)).tolist(), sign)

    rows = [(of_trips(trips[:, 0] == at, 1), count) for at, count in enumerate(people)]
    limits = [(of_trips(trips[:, 1] == at, -1), most) for at, most in enumerate(room)]
    for product, (stock, throughput) in enumerate(
        zip(network.stock, network.throughput, strict=True)
    ):
        for at in range(len(room)):
            rows.append((of_ways(product, 3, at, 1) | of_trips(trips[:, 1] == at, -1), 0))
        for axis, amounts in ((1, stock), (2, throughput)):
            limits += [(of_ways(product, axis, at, -1), it / days) for at, it in enumerate(amounts)]
    rows += [(terms, -most * (1 + slack)) for terms, most in limits if most < math.inf]
    return minimize(costs, rows)
