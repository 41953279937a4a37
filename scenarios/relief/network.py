"""The arrays of a relief network, the decisions on it, and a response to one scenario."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints, ReadOnlyArrays, kernel
from ..plans import whole_numbers


class Design(NamedTuple):
    """The decisions of a plan as arrays. A plan has only 0 and 1, and a relaxation has shares.

    Attributes
    ----------
    sizes : array, shape (destinations, sizes)
        1 where the destination is open at that size.
    suppliers : array, shape (suppliers,)
        1 where the supplier is open.
    """

    sizes: Floats
    suppliers: Floats

    def whole(self) -> "Design":
        """The same without a solver's rounding."""
        return Design(*(whole_numbers(each).astype(float) for each in self))


@dataclass(frozen=True, eq=False)
class Network(ReadOnlyArrays):
    """Groups of people travel to destinations, which suppliers serve through hubs.

    A cost is infinite where there is no way. Supplies count in person-days: what one person needs
    of a product in one day. A direct delivery goes through a hub without limit.

    Attributes
    ----------
    travel_cost : array, shape (groups, destinations)
        Dollars per person.
    room : array, shape (destinations, sizes)
        People. It is 0 for a size that the destination does not have, and it may be infinite.
    size_cost : array, shape (destinations, sizes)
        Dollars to open the destination at that size.
    intake_cost : array, shape (destinations, sizes)
        Dollars per person taken in.
    supply_cost : array, shape (products, suppliers, hubs, destinations)
        Dollars per person-day.
    stock : array, shape (products, suppliers)
        Person-days that an open supplier has.
    supplier_cost : array, shape (suppliers,)
        Dollars to open the supplier.
    throughput : array, shape (products, hubs)
        Person-days that the hub can pass on. It may be infinite.
    """

    travel_cost: Floats
    room: Floats
    size_cost: Floats
    intake_cost: Floats
    supply_cost: Floats
    stock: Floats
    supplier_cost: Floats
    throughput: Floats

    @property
    def is_plain(self) -> bool:
        """Whether there is one product and no choice of hubs, which makes a response a flow."""
        products, _, hubs, _ = self.supply_cost.shape
        return bool(products == hubs == 1)

    def fixed_cost(self, design: Design) -> float:
        """What it costs to open a design."""
        return float((self.size_cost * design.sizes).sum() + self.supplier_cost @ design.suppliers)

    def open_room(self, design: Design) -> Floats:
        """The people whom each destination can take under a design."""
        return np.asarray((np.where(design.sizes > 0, self.room, 0) * design.sizes).sum(axis=1))

    def offers(self, design: Design, free: Bools | None = None) -> tuple[Floats, Floats]:
        """By destination and size, the room and the cost of a person; infinite where it is closed.

        A destination that is `free` offers all its sizes, and pays its fixed cost by the person.
        """
        is_free = np.zeros((len(self.room), 1), bool) if free is None else free[:, None]
        allowed = (self.room > 0) & (is_free | (design.sizes > 0))
        rent = self.size_cost / np.where(self.room > 0, self.room, np.inf)
        rates = np.where(allowed, self.intake_cost + rent * is_free, np.inf)
        return np.where(allowed, self.room, 0), rates

    def everything(self) -> Design:
        """Every supplier, and every destination at its largest."""
        largest = np.eye(self.room.shape[1])[self.room.argmax(axis=1)]
        return Design(largest * (self.room > 0), np.ones(len(self.supplier_cost)))

    def without_trips(self, too_long: Bools) -> "Network":
        """The same without the marked trips."""
        return replace(self, travel_cost=np.where(too_long, np.inf, self.travel_cost))

    def typical_cost(self, response: "Response", days: float) -> float:
        """The mean cost of a person in a response."""
        trips = response.travellers @ self.travel_cost[*response.trips.T]
        supplies = days * response.supplied @ self.supply_cost[*response.deliveries.T]
        return float((trips + supplies) / (response.travellers.sum() or 1))

    @cached_property
    def usual_cost(self) -> float:
        """What a person costs who takes the cheapest ways, for one day; 0 only if all is free."""
        supply = self.supply_cost.min(axis=(1, 2)).sum(axis=0)
        least = (self.travel_cost + self.intake_cost.min(axis=1) + supply).min(axis=1)
        if len(known := least[np.isfinite(least) & (least > 0)]):
            return float(np.quantile(known, 0.5, method="lower"))
        parts = (each[each > 0] for each in (self.travel_cost, self.intake_cost, self.supply_cost))
        return min(self.costliest_person(1), *(float(it.min(initial=np.inf)) for it in parts))

    def costliest_person(self, days: float) -> float:
        """A bound on what one person's travel, intake and supplies can cost."""
        travel, supply = self._costliest
        return travel + days * supply

    @cached_property
    def free_of_charge(self) -> "Network":
        """The same ways and limits at no cost."""
        travel, supply = (
            np.where(np.isinf(c), np.inf, 0.0) for c in (self.travel_cost, self.supply_cost)
        )
        return replace(
            self, travel_cost=travel, supply_cost=supply, intake_cost=0 * self.intake_cost
        )

    @cached_property
    def _costliest(self) -> tuple[float, float]:
        def largest(costs: Floats) -> float:
            return float(costs.max(initial=0, where=np.isfinite(costs)))

        travel = largest(self.travel_cost) + largest(self.intake_cost)
        return travel, sum(map(largest, self.supply_cost))


class Prices(NamedTuple):
    """What more would save: room for a person, and a day's supplies in stock or at a hub."""

    room: Floats
    stock: Floats
    throughput: Floats


class Response(NamedTuple):
    """The best way to serve one scenario.

    Attributes
    ----------
    cost : float
        Dollars, with the penalty for the unserved and without the fixed costs.
    unserved : array, shape (groups,)
        People.
    trips : array, shape (trips, 2)
        The positions of each trip's group and destination.
    travellers : array, shape (trips,)
        People on the trip.
    deliveries : array, shape (deliveries, 4)
        The positions of each delivery's product, supplier, hub and destination.
    supplied : array, shape (deliveries,)
        The people whom the delivery supplies.
    prices : Prices
        The duals of room, stock and throughput, in dollars per person or person-day.
    """

    cost: float
    unserved: Floats
    trips: Ints
    travellers: Floats
    deliveries: Ints
    supplied: Floats
    prices: Prices


@kernel
def cheapest_supply(supply_cost: Floats, stock: Floats, throughput: Floats) -> tuple[Floats, Ints]:
    """By product and destination, the least cost at these prices, and its supplier and hub.

    A supplier whose price is infinite is closed.
    """
    products, suppliers, hubs, destinations = supply_cost.shape
    least = np.full((products, destinations), np.inf)
    way = np.zeros((products, destinations, 2), np.int64)
    for product in range(products):
        for supplier in range(suppliers):
            if stock[product, supplier] == np.inf:
                continue
            for hub in range(hubs):
                price = stock[product, supplier] + throughput[product, hub]
                for at in range(destinations):
                    if supply_cost[product, supplier, hub, at] + price < least[product, at]:
                        least[product, at] = supply_cost[product, supplier, hub, at] + price
                        way[product, at, 0], way[product, at, 1] = supplier, hub
    return least, way
